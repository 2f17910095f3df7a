"""Listing a polytope's vertex cones by reverse search (Avis and Fukuda, 1992), as lrs does.

Facet i is moved outwards by ε^(i+1). The polytope becomes simple, and each of its vertices is a
*cobasis*: d facets whose normals span a simplex in the normal cone of a true vertex. The simplex
method leads from every cobasis to one root. The search runs those paths backwards, and so needs
no memory of where it has been.

A tableau writes, times its determinant, some forms in the slacks of the cobasis and in k. Its rows
are the other slacks, the objective and the coordinates.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from insideout.algebra.exact import Matrix, Vector
from insideout.algebra.lattices import (
    Array,
    Rows,
    exact_array,
    flint_matrix,
    identity,
    pivot_columns,
    transpose,
)
from insideout.backends.jit import Kernel, compiled_as
from insideout.backends.wide import LIMIT, cross, cross_sign, euclid, fits
from insideout.engine.cones.layout import (
    DENOMINATOR,
    DETERMINANT,
    FINISHED,
    IS_SPLIT,
    N_FACTS,
    NO_ROOM,
    OVERFLOW,
    PAUSED,
    SIGN,
    fitting,
)
from insideout.engine.model.charts import dilation_row

# A subtree: a cobasis, the least facet left to leave it, and whether its own cone is still due.
Subtree = tuple[Vector, int, int]

_DETERMINANT, _DEPTH, _FIRST, _IS_DUE, _N_CONES = range(5)
_FIRST_DEPTH = 64


def _pivot_by_loops(table: Array, r: int, j: int, determinant: int) -> int:
    sign, new = 1 if table[r, j] < 0 else -1, abs(table[r, j])
    fitted = True
    for i in range(len(table)):
        factor = sign * table[i, j]
        if i != r and (factor != 0 or new != determinant):
            for c in range(table.shape[1]):
                if c != j and (table[r, c] != 0 or new != determinant):
                    entry = cross(table[i, c], new, -factor, table[r, c], determinant)
                    table[i, c] = entry
                    fitted &= fits(entry)
            table[i, j] = -factor
    for c in range(table.shape[1]):
        table[r, c] *= sign
    table[r, j] = -sign * determinant
    return int(new) if fitted else 0


@compiled_as(lambda: _pivot_by_loops)
def _pivot(table: Array, r: int, j: int, determinant: int) -> int:
    """Exchange row r and column j without fractions; give the new determinant, or 0 on overflow."""
    sign, new = 1 if table[r, j] < 0 else -1, abs(table[r, j])
    row, column = sign * table[r], table[:, j].copy()
    moved = slice(None) if new != determinant else column.nonzero()[0]
    table[moved] = (table[moved] * new + column[moved, None] * row) // determinant
    table[r], table[:, j] = row, -sign * column
    table[r, j] = -sign * determinant
    return int(new)


def _blocking_row(table: Array, basis: Array, place: Array, j: int) -> int:
    """Find the facet at which the edge of column j leaves the perturbed polytope."""
    best, last = -1, table.shape[1] - 1
    for i in range(len(basis)):
        if table[i, j] >= 0:
            continue
        if best < 0:
            best = i
            continue
        order = cross_sign(table[i, last], table[best, j], table[best, last], table[i, j])
        facet, end = 0, min(basis[i], basis[best])
        while order == 0 and facet < end:  # a tie goes to the terms in ε
            if place[facet] < 0:
                c = -1 - place[facet]
                order = cross_sign(table[best, c], table[i, j], table[i, c], table[best, j])
            facet += 1
        if order > 0 or (order == 0 and basis[i] > basis[best]):
            best = i
    return best


def _leads_back(table: Array, basis: Array, cobasis: Array, r: int, j: int) -> bool:
    """Tell whether Bland's rule would undo the pivot on row r and column j."""
    gains = len(basis)
    for c in range(len(cobasis)):
        is_earlier = c != j and cobasis[c] < basis[r]
        if (
            is_earlier
            and cross_sign(table[gains, c], table[r, j], table[gains, j], table[r, c]) < 0
        ):
            return False
    return True


def _write_cone(
    table: Array, normals: Array, cobasis: Array, determinant: int, cone: Array, facts: Array
) -> None:
    d, divisor = len(cobasis), determinant
    first = len(table) - d
    for i in range(d):
        for j in range(d):
            cone[i, j], cone[d + i, j] = normals[cobasis[i], j], table[first + i, j]
        if divisor > 1:
            divisor = euclid(divisor, table[first + i, d])
    for i in range(d):
        cone[2 * d, i], cone[2 * d + 1, i] = table[first + i, d] // divisor, cobasis[i]
    facts[DETERMINANT], facts[SIGN] = determinant, 1
    facts[DENOMINATOR], facts[IS_SPLIT] = determinant // divisor, 0


@Kernel
def walk_on(
    table: Array,
    normals: Array,
    basis: Array,
    cobasis: Array,
    place: Array,
    path: Array,
    state: Array,
    cones: Array,
    facts: Array,
    max_depth: int,
) -> int:
    """Write cones until the subtree ends or `cones` is full.

    `place` holds each facet's row, or -1 - column. `path` holds the facets that left and joined
    the cobasis at each step down.
    """
    while True:
        depth, n = state[_DEPTH], state[_N_CONES]
        if state[_IS_DUE]:
            if n == len(cones):
                return PAUSED
            _write_cone(table, normals, cobasis, state[_DETERMINANT], cones[n], facts[n])
            state[_IS_DUE], state[_N_CONES] = 0, n + 1
        if depth == len(path):
            return NO_ROOM
        r = j = -1
        for facet in range(state[_FIRST], len(place) if depth != max_depth else 0):
            c = -1 - place[facet]
            if c >= 0 and table[len(basis), c] < 0:
                i = _blocking_row(table, basis, place, c)
                if _leads_back(table, basis, cobasis, i, c):
                    r, j = i, c
                    break
        if r >= 0:
            path[depth, 0], path[depth, 1] = cobasis[j], basis[r]
            state[_DEPTH], state[_FIRST], state[_IS_DUE] = depth + 1, 0, 1
        elif depth == 0:
            return FINISHED
        else:
            r, j = place[path[depth - 1, 0]], -1 - place[path[depth - 1, 1]]
            state[_DEPTH], state[_FIRST] = depth - 1, path[depth - 1, 0] + 1
        basis[r], cobasis[j] = cobasis[j], basis[r]
        place[basis[r]], place[cobasis[j]] = r, -1 - j
        state[_DETERMINANT] = _pivot(table, r, j, state[_DETERMINANT])
        if state[_DETERMINANT] == 0:
            return OVERFLOW


def edge_matrix(normals: Rows) -> tuple[Any, int]:
    """Return |det W|·W⁻¹ as a FLINT matrix, and |det W|."""
    matrix = flint_matrix(normals)
    determinant = abs(matrix.det())
    return (matrix.inv() * determinant).numer_denom()[0], int(determinant)


def _tableau(facets: Matrix, forms: Rows, cobasis: Sequence[int]) -> tuple[Array, int]:
    d = len(cobasis)
    inverse, determinant = edge_matrix([*[facets[i] for i in cobasis], dilation_row(d)])
    entries = list(map(int, (flint_matrix(forms) * inverse).entries()))
    return np.array(entries, dtype=object).reshape(-1, d + 1), determinant


def rooted(facets: Matrix) -> tuple[Matrix, Fraction]:
    """Put the facets of one vertex last; also give the greatest sum of their slacks at k = 1."""
    d = len(facets[0]) - 1
    cobasis = pivot_columns(transpose([row[:-1] for row in facets]))
    basis = sorted(set(range(len(facets))) - set(cobasis))
    table, determinant = _tableau(facets, [facets[i] for i in basis], cobasis)

    def exchange(r: int, j: int) -> int:
        basis[r], cobasis[j] = cobasis[j], basis[r]
        return _pivot(table, r, j, determinant)

    # Bland's rule, first for the dual simplex method and then for the primal one.
    while violated := [r for r, slack in enumerate(table[:, d]) if slack < 0]:
        r = min(violated, key=basis.__getitem__)
        determinant = exchange(
            r, min((j for j in range(d) if table[r, j] > 0), key=cobasis.__getitem__)
        )
    ordered = tuple(facets[i] for i in (*sorted(basis), *sorted(cobasis)))
    table = np.vstack([table, np.array([*[determinant] * d, 0], dtype=object)])
    while gaining := [j for j in range(d) if table[-1, j] > 0]:
        j = min(gaining, key=cobasis.__getitem__)
        blocking = (r for r in range(len(basis)) if table[r, j] < 0)
        r = min(blocking, key=lambda r: (Fraction(table[r, d], -table[r, j]), basis[r]))
        determinant = exchange(r, j)
    return ordered, Fraction(table[-1, d], determinant)


def whole_tree(facets: Matrix) -> Subtree:
    """Give the root, for facets in the order of `rooted`."""
    return tuple(range(len(facets) - len(facets[0]) + 1, len(facets))), 0, 1


class Walk:
    """A search through one subtree, which can be left and taken up elsewhere."""

    def __init__(self, facets: Matrix, subtree: Subtree, *, max_depth: int = -1) -> None:
        cobasis, first, is_due = subtree
        self._facets, self._max_depth = facets, max_depth
        self._normals = exact_array([row[:-1] for row in facets])
        self._cobasis = np.array(cobasis, dtype=np.int64)
        self._basis = np.array(sorted(set(range(len(facets))) - set(cobasis)), dtype=np.int64)
        self._place = np.empty(len(facets), dtype=np.int64)
        self._place[self._basis] = range(len(self._basis))
        self._place[self._cobasis] = -1 - np.arange(len(cobasis))
        self._path = np.zeros((_FIRST_DEPTH, 2), dtype=np.int64)
        self._state = [0, 0, first, is_due, 0]
        self._rebuild()
        self.is_finished = False

    def _rebuild(self) -> None:
        facets, d = self._facets, len(self._cobasis)
        objective = [-sum(column) for column in zip(*facets[-d:], strict=True)]
        forms = [*[facets[i] for i in self._basis.tolist()], objective, *identity(d + 1)[:d]]
        self._table, self._state[_DETERMINANT] = _tableau(facets, forms, self._cobasis.tolist())

    def cones(self, limit: int, *, compiled: bool) -> tuple[Array, Array]:
        """Give up to `limit` more cones, and their facts: as int64 if compiled code found them."""
        d = len(self._cobasis)
        compiled = (
            compiled
            and self._state[_DETERMINANT] < LIMIT
            and fitting(self._normals)
            and fitting(self._table)
        )
        kind: Any = np.int64 if compiled else object
        self._table, state = self._table.astype(kind, copy=False), np.array(self._state, kind)
        cones, facts = np.empty((limit, 2 * d + 2, d), kind), np.empty((limit, N_FACTS), kind)
        indices = [self._basis, self._cobasis, self._place, self._path]
        arrays = [array.astype(kind, copy=False) for array in (self._normals, *indices)]
        status = (walk_on if compiled else walk_on.python)(
            self._table, *arrays, state, cones, facts, self._max_depth
        )
        for array, result in zip(indices[:3], arrays[1:], strict=False):
            array[...] = result
        self._path = arrays[-1].astype(np.int64)
        self._state, n = [*state[:_N_CONES].tolist(), 0], state[_N_CONES]
        self.is_finished = status == FINISHED
        if status == NO_ROOM:
            self._path = np.concatenate([self._path, self._path])
        elif status == OVERFLOW:
            self._rebuild()
        return cones[:n], facts[:n]

    def rest(self) -> list[Subtree]:
        """Give the subtrees that are left."""
        if self.is_finished:
            return []
        cobasis = set(self._cobasis.tolist())
        found = [(tuple(sorted(cobasis)), self._state[_FIRST], self._state[_IS_DUE])]
        for left, joined in self._path[: self._state[_DEPTH]].tolist()[::-1]:
            cobasis ^= {left, joined}
            found.append((tuple(sorted(cobasis)), left + 1, 0))
        return found
