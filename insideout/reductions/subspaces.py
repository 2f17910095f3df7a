"""Inclusion and exclusion over the conditions of a cell that are made of equations.

The indicator of such a condition is a signed sum of those of flats, and indicators multiply by
intersecting their flats. Collecting equal flats gives Möbius inversion on the intersection poset.
Flats that a symmetry of the cell exchanges are then counted once.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import reduce
from math import gcd
from typing import Any

from insideout.algebra.exact import Matrix, Vector, negated, primitive
from insideout.algebra.lattices import dot, flint_matrix, transpose
from insideout.backends.bliss import Graph
from insideout.engine.flats.indicators import intersection
from insideout.reductions.cases import Cell
from insideout.reductions.logic import (
    AT_LEAST,
    NONZERO_AT,
    OR,
    ZERO_AT,
    Condition,
    is_atom,
    negation,
)

# Coefficients by flat, which is held as its equations in reduced echelon form.
Expansion = dict[Matrix, int]
# For each variable: the variable that it goes to, and whether it is reflected.
_Map = list[tuple[int, bool]]

MAX_FLATS = 100_000
_WORTH_SYMMETRY = 24


def _flat(rows: Matrix) -> Matrix | None:
    """Give the canonical equations; None if they plainly have no integer solution."""
    if not rows:
        return ()
    reduced, scale, n_rows = flint_matrix(rows).rref()
    entries, width = list(map(int, (reduced if scale > 0 else -reduced).entries())), len(rows[0])
    found = tuple(primitive(entries[i * width : (i + 1) * width]) for i in range(n_rows))
    return found if all(gcd(*row[:-1]) == 1 for row in found) else None


def _product(left: Expansion, right: Expansion) -> Expansion:
    return intersection(left, right, _flat, MAX_FLATS)


def _complement(expansion: Expansion) -> Expansion:
    found = {flat: -c for flat, c in expansion.items()}
    found[()] = found.get((), 0) + 1
    return {flat: c for flat, c in found.items() if c}


def _expansion(formula: Condition) -> Expansion:
    kind, content = formula
    if kind == ZERO_AT:
        return {(content,): 1}
    if kind in (NONZERO_AT, OR):
        return _complement(_expansion(negation(formula)))
    return reduce(_product, map(_expansion, content), {(): 1})


def _centres(cell: Cell) -> list[Vector]:
    """Give for each variable the sum of its two bounds, or 0; reflections are taken about these."""
    zero = (0,) * (len(cell.inequalities[0]) - cell.n)
    bounds = [row for row in cell.inequalities if sum(map(abs, row[: cell.n])) == 1]
    centres = []
    for j in range(cell.n):
        own = [[-row[j] * x for x in row[cell.n :]] for row in bounds if row[j]]
        centres.append(tuple(map(sum, zip(*own, strict=True))) if len(own) == 2 else zero)
    return centres


def _symmetries(cell: Cell, centres: list[Vector]) -> list[_Map]:
    """Find the signed permutations of the centred variables that keep the cell's formula."""
    n, edges = cell.n, [(2 * j, 2 * j + 1) for j in range(cell.n)]
    labels: list[Any] = [("variable", centre) for centre in centres for _ in "+-"]

    def vertex(label: Any, neighbours: Iterable[int]) -> int:
        listed = list(neighbours)
        edges.extend((len(labels), other) for other in listed)
        labels.append(label)
        return len(labels) - 1

    def row_vertex(row: Vector) -> int:
        rest = [
            2 * x + dot(row, column) for x, column in zip(row[n:], transpose(centres), strict=True)
        ]
        terms = [vertex(abs(a), [2 * j + (a < 0)]) for j, a in enumerate(row[:n]) if a]
        return vertex(("row", *rest), terms)

    def formula_vertex(formula: Condition, depth: int) -> int:
        kind, content = formula
        if not is_atom(formula):
            return vertex((kind, depth), [formula_vertex(part, depth + 1) for part in content])
        sides = [content] if kind == AT_LEAST else [content, negated(content)]
        return vertex((kind, depth), map(row_vertex, sides))

    rows = {AT_LEAST: cell.inequalities, ZERO_AT: cell.equations, NONZERO_AT: cell.hyperplanes}
    for part in (*[(kind, row) for kind in rows for row in rows[kind]], *cell.clauses):
        formula_vertex(part, 0)
    colours = {label: i for i, label in enumerate(dict.fromkeys(labels))}
    generators = Graph(len(labels), edges).generators([colours[label] for label in labels])
    return [[(g[2 * j] >> 1, bool(g[2 * j] & 1)) for j in range(n)] for g in generators]


def _image(row: Vector, symmetry: _Map, centres: list[Vector]) -> Vector:
    n = len(symmetry)
    image = [0] * n + list(row[n:])
    for a, (j, is_reflected), centre in zip(row, symmetry, centres, strict=False):
        image[j] = -a if is_reflected else a
        if a and is_reflected:
            image[n:] = [x + a * c for x, c in zip(image[n:], centre, strict=True)]
    return tuple(image)


def _by_orbits(expansion: Expansion, cell: Cell) -> Expansion:
    centres = _centres(cell)
    symmetries, left, merged = _symmetries(cell, centres), dict(expansion), {}
    for first in expansion:
        if first in left:
            merged[first], orbit = left.pop(first), [first]
            for flat in orbit:  # the list grows as it is read
                for symmetry in symmetries:
                    image = _flat(tuple(_image(row, symmetry, centres) for row in flat))
                    if image in left:
                        merged[first] += left.pop(image)
                        orbit.append(image)
    return merged


def without_clauses(cell: Cell, use_symmetry: bool) -> list[tuple[int, Cell]]:
    """Write a cell as a signed sum of cells that have no clauses."""
    return _expanded(cell, cell.clauses, replace(cell, clauses=()), use_symmetry)


def without_hyperplanes(cell: Cell, use_symmetry: bool) -> list[tuple[int, Cell]]:
    conditions = tuple((NONZERO_AT, row) for row in cell.hyperplanes)
    return _expanded(cell, conditions, replace(cell, hyperplanes=()), use_symmetry)


def _expanded(
    cell: Cell, conditions: tuple[Condition, ...], rest: Cell, use_symmetry: bool
) -> list[tuple[int, Cell]]:
    start = _flat(cell.equations)
    if start is None:
        return []
    expansion = reduce(_product, map(_expansion, conditions), {start: 1})
    if use_symmetry and len(expansion) > _WORTH_SYMMETRY and cell.inequalities and cell.n:
        expansion = _by_orbits(expansion, cell)
    return [(c, replace(rest, equations=flat)) for flat, c in sorted(expansion.items())]
