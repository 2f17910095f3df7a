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
from insideout.kernels.loading import all_fit, compiled
from insideout.kernels.tableau import Tableau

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


def rooted(facets: Matrix) -> tuple[Matrix, Fraction]:
    """Put the facets of one vertex last; also give the greatest sum of their slacks at k = 1."""
    d = len(facets[0]) - 1
    cobasis = pivot_columns(transpose([row[:-1] for row in facets]))
    basis = sorted(set(range(len(facets))) - set(cobasis))
    rows, determinant = _tableau(facets, [facets[i] for i in basis], cobasis)
    table = Tableau(rows.tolist(), determinant)

    def pivot(r: int, j: int) -> None:
        basis[r], cobasis[j] = cobasis[j], basis[r]
        table.exchange(r, j)

    def least_positive(row: list[int]) -> int | None:
        return min((j for j in range(d) if row[j] > 0), key=cobasis.__getitem__, default=None)

    # Bland's rule, first for the dual simplex method and then for the primal one.
    while violated := [r for r, slack in enumerate(table.column(d)) if slack < 0]:
        r = min(violated, key=basis.__getitem__)
        pivot(r, least_positive(table.row(r)) or 0)
    ordered = tuple(facets[i] for i in (*sorted(basis), *sorted(cobasis)))
    objective = [*[table.determinant] * d, 0]
    table = Tableau([*map(table.row, range(len(basis))), objective], table.determinant)
    while (j := least_positive(table.row(len(basis)))) is not None:
        slacks, slopes = table.column(d), table.column(j)
        blocking = (r for r, slope in enumerate(slopes) if slope < 0)
        pivot(min(blocking, key=lambda r: (Fraction(slacks[r], -slopes[r]), basis[r])), j)
    return ordered, Fraction(table.row(len(basis))[d], table.determinant)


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
