"""The vectors of minimal support in a subspace, and the lattice points that they cut out."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from insideout.algebra.exact import Matrix, Vector, primitive
from insideout.algebra.lattices import (
    Rows,
    dot,
    exact_array,
    exact_product,
    flint_matrix,
    leading_index,
    mask_of,
    rows_of,
)


def elementary_vectors(rows: Rows) -> list[Vector]:
    """List the primitive vectors of minimal support in the row span, one of each pair ±v."""
    if not rows or not rows[0]:
        return []
    reduced, _, rank = flint_matrix(rows).rref()
    found = [primitive(row) for row in rows_of(reduced)[:rank]]
    pivots = [leading_index(row) for row in found]
    # Admit the other coordinates one at a time: each new vector cancels it between two old ones.
    admitted = mask_of(pivots)
    supports = [_support(vector) for vector in found]
    for j in sorted(set(range(len(rows[0]))) - set(pivots)):
        most = admitted.bit_count() - rank + 2
        crossing = [(v, s & admitted) for v, s in zip(found, supports, strict=True) if v[j]]
        pairs = {
            s | t: (v, w)
            for (v, s), (w, t) in combinations(crossing, 2)
            if (s | t).bit_count() <= most
        }
        minimal = [s & admitted for v, s in zip(found, supports, strict=True) if not v[j]]
        for union in sorted(pairs, key=int.bit_count):
            if all(s & ~union for s in minimal):
                v, w = pairs[union]
                found.append(primitive([w[j] * x - v[j] * y for x, y in zip(v, w, strict=True)]))
                supports.append(_support(found[-1]))
                minimal.append(supports[-1] & admitted)
        admitted |= 1 << j
    return found


def _support(vector: Vector) -> int:
    return mask_of(i for i, x in enumerate(vector) if x)


def zonotope_interior(rows: Matrix) -> Iterator[Vector]:
    """Yield the integer points M·w with 0 < w < 1, for a matrix M with independent rows.

    A projection of a zonotope is a zonotope, whose facets come from elementary vectors; so each
    coordinate has an exact range once the earlier ones are fixed.
    """
    levels = [_facets(rows[: i + 1]) for i in range(len(rows))]
    pending: list[Iterator[Vector]] = [iter([()])]
    while pending:
        point = next(pending[-1], None)
        if point is None:
            pending.pop()
        elif len(point) == len(rows):
            yield point
        else:
            table, slopes = levels[len(point)]
            sides = exact_product(table, exact_array([(*point, 1, 0), (*point, 0, 1)]).T)
            low, high = int((sides[:, 0] // slopes).max()), int((sides[:, 1] // slopes).min())
            pending.append(_extended(point, range(low + 1, high + 1)))


def _extended(point: Vector, values: range) -> Iterator[Vector]:
    return ((*point, value) for value in values)


def _facets(rows: Matrix) -> tuple[np.ndarray, np.ndarray]:
    """Tabulate the facets as low - a·(earlier) < slope·(last) ≤ high - 1 - a·(earlier)."""
    matrix = flint_matrix(rows)
    normals = (matrix * matrix.transpose()).solve(
        matrix * flint_matrix(elementary_vectors(rows)).transpose()
    )
    table, slopes = [], []
    for normal in map(primitive, rows_of(normals.numer_denom()[0].transpose())):
        if normal[-1]:
            a = normal if normal[-1] > 0 else [-x for x in normal]
            values = [dot(a, column) for column in zip(*rows, strict=True)]
            low, high = sum(v for v in values if v < 0), sum(v for v in values if v > 0)
            table.append([*[-x for x in a[:-1]], low, high - 1])
            slopes.append(a[-1])
    return exact_array(table), exact_array(slopes)
