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
from insideout.engine.cones.searching import Position, ReverseSearch
from insideout.engine.model.charts import dilation_row
from insideout.kernels.arithmetic import exchange
from insideout.kernels.loading import all_fit, compiled, is_compiled

# A subtree: a cobasis, the least facet left to leave it, and whether its own cone is still due.
Subtree = tuple[Vector, int, int]


def edge_matrix(normals: Rows) -> tuple[Any, int]:
    """Return |det W|·W⁻¹ as a FLINT matrix, and |det W|."""
    matrix = flint_matrix(normals)
    determinant = abs(matrix.det())
    return (matrix.inv() * determinant).numer_denom()[0], int(determinant)


def _tableau(facets: Matrix, forms: Rows, cobasis: Sequence[int]) -> tuple[Array, int]:
    d = len(cobasis)
    inverse, determinant = edge_matrix([*[facets[i] for i in cobasis], dilation_row(d)])
    entries = list(map(int, (flint_matrix(forms) * inverse).entries()))
    return exact_array(entries).reshape(-1, d + 1), determinant


def _exchanged(table: Array, r: int, j: int, determinant: int) -> tuple[Array, int]:
    """Pivot in compiled code, or else on Python's integers."""
    if is_compiled() and all_fit(table, exact_array([determinant])):
        words = table.astype(np.int64)
        if new := compiled(exchange)(words, r, j, determinant):
            return words, new
    table = table.astype(object)
    return table, exchange(table, r, j, determinant)


def rooted(facets: Matrix) -> tuple[Matrix, Fraction]:
    """Put the facets of one vertex last; also give the greatest sum of their slacks at k = 1."""
    d = len(facets[0]) - 1
    cobasis = pivot_columns(transpose([row[:-1] for row in facets]))
    basis = sorted(set(range(len(facets))) - set(cobasis))
    table, determinant = _tableau(facets, [facets[i] for i in basis], cobasis)

    def pivot(r: int, j: int) -> None:
        nonlocal table, determinant
        basis[r], cobasis[j] = cobasis[j], basis[r]
        table, determinant = _exchanged(table, r, j, determinant)

    # Bland's rule, first for the dual simplex method and then for the primal one.
    while violated := np.flatnonzero(table[:, d] < 0).tolist():
        r = min(violated, key=basis.__getitem__)
        pivot(r, min(np.flatnonzero(table[r, :d] > 0).tolist(), key=cobasis.__getitem__))
    ordered = tuple(facets[i] for i in (*sorted(basis), *sorted(cobasis)))
    table = np.vstack([table, exact_array([*[determinant] * d, 0])])
    while gaining := np.flatnonzero(table[-1, :d] > 0).tolist():
        j = min(gaining, key=cobasis.__getitem__)
        slacks, slopes = table[:-1, d].tolist(), table[:-1, j].tolist()
        blocking = (r for r, slope in enumerate(slopes) if slope < 0)
        pivot(min(blocking, key=lambda r: (Fraction(slacks[r], -slopes[r]), basis[r])), j)
    return ordered, Fraction(int(table[-1, d]), determinant)


def whole_tree(facets: Matrix) -> Subtree:
    """Give the root, for facets in the order of `rooted`."""
    return tuple(range(len(facets) - len(facets[0]) + 1, len(facets))), 0, 1


class Walk:
    """A search through one subtree, which can be left and taken up elsewhere."""

    def __init__(self, facets: Matrix, subtree: Subtree, *, max_depth: int = -1) -> None:
        cobasis, first, is_due = subtree
        self._facets, self._max_depth = facets, max_depth
        self._normals = exact_array([row[:-1] for row in facets])
        basis = sorted(set(range(len(facets))) - set(cobasis))
        self._start_at((basis, list(cobasis), [], first, bool(is_due)))
        self.is_finished = False

    def _start_at(self, position: Position) -> None:
        """Build the tableau afresh, and go on in compiled code if it fits."""
        facets, (basis, cobasis, *_) = self._facets, position
        d = len(cobasis)
        objective = [-sum(column) for column in zip(*facets[-d:], strict=True)]
        forms = [*[facets[i] for i in basis], objective, *identity(d + 1)[:d]]
        table, determinant = _tableau(facets, forms, cobasis)
        self._fits = all_fit(table, self._normals, exact_array([determinant]))
        kind = compiled(ReverseSearch) if self._fits else ReverseSearch
        self._search = kind(table, determinant, self._normals, position)

    def cones(self, limit: int) -> tuple[Array, Array]:
        """Give up to `limit` more cones, and their facts: as int64 if compiled code found them."""
        found = self._search.cones(limit, self._max_depth)
        self.is_finished, has_overflowed = self._search.status()
        if not self.is_finished and (has_overflowed or not self._fits):
            self._start_at(self._search.position())
        return found

    def rest(self) -> list[Subtree]:
        """Give the subtrees that are left."""
        if self.is_finished:
            return []
        _, facets, path, first, is_due = self._search.position()
        cobasis = set(facets)
        found = [(tuple(sorted(cobasis)), first, int(is_due))]
        for left, joined in reversed(path):
            cobasis ^= {left, joined}
            found.append((tuple(sorted(cobasis)), left + 1, 0))
        return found
