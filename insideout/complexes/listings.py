"""Lazy listings of the objects that the six functions and their reciprocity theorems count."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from heapq import merge
from itertools import tee
from typing import Any

from insideout.algebra.exact import Matrix, Vector, integer, integer_vector, shown
from insideout.algebra.lattices import dot, hermite, identity, kernel, leading_index, transpose
from insideout.complexes.complex import CellComplex, as_complex
from insideout.complexes.functions import checked_kind
from insideout.complexes.orientations import coordinate_hyperplanes
from insideout.errors import InputError
from insideout.geometry.region import is_region, sign_vectors

# Signs on some facets, by their labels.
PartialOrientation = dict[Any, int]


def _lattice_points(
    basis: Matrix, bounds: Sequence[tuple[int, int]], nonzero: Sequence[bool], modulus: int
) -> Iterator[Vector]:
    """Search a lattice with a triangular basis, testing each coordinate once it is settled."""
    if modulus:  # reducing the points stands for the rows that are multiples of the modulus
        basis = tuple(filter(any, (tuple(x % modulus for x in row) for row in basis)))
    settled: list[list[int]] = [[] for _ in range(len(basis) + 1)]
    for j, column in enumerate(transpose(basis, len(bounds))):
        settled[max((i + 1 for i, x in enumerate(column) if x), default=0)].append(j)

    def moves(point: Vector, row: Vector) -> Iterator[Vector]:
        j = leading_index(row)
        first, last = -((point[j] - bounds[j][0]) // row[j]), (bounds[j][1] - point[j]) // row[j]
        # Small entries first: they meet fewer dead ends, and make better witnesses.
        middle = max(first, min(-(point[j] // row[j]), last + 1))
        rising, falling = range(middle, last + 1), range(middle - 1, first - 1, -1)
        for c in merge(rising, falling, key=lambda c: abs(point[j] + c * row[j])):
            moved = [x + c * y for x, y in zip(point, row, strict=True)]
            yield tuple([x % modulus for x in moved] if modulus else moved)

    pending: list[Iterator[Vector]] = [iter([(0,) * len(bounds)])]
    while pending:
        depth, point = len(pending) - 1, next(pending[-1], None)
        if point is None:
            pending.pop()
        elif all(
            bounds[j][0] <= point[j] <= bounds[j][1] and (point[j] or not nonzero[j])
            for j in settled[depth]
        ):
            if depth == len(basis):
                yield point
            else:
                pending.append(moves(point, basis[depth]))


def _neighbours_first(X: CellComplex) -> list[int]:
    """Order the ridges breadth first through shared facets, so that a conflict shows early."""
    supports = [[r for r, x in enumerate(column) if x] for column in X._columns]
    found: dict[int, None] = {}
    for root in range(len(X.ridges)):
        queue = [root]
        for r in queue:
            if r not in found:
                found[r] = None
                queue += [s for f, x in enumerate(X.boundary[r]) if x for s in supports[f]]
    return list(found)


def _colorings(
    X: CellComplex, box: tuple[int, int], modulus: int, nonzero: bool
) -> Iterator[tuple[Vector, Vector]]:
    """Search the lattice of all (c, c∂), with each facet right after the last of its ridges."""
    n, m, ridges = len(X.ridges), len(X.facets), _neighbours_first(X)
    turn = {r: i for i, r in enumerate(ridges)}
    last = [max((turn[r] for r, x in enumerate(column) if x), default=-1) for column in X._columns]
    order = sorted(range(n + m), key=lambda j: (turn[j], 0) if j < n else (last[j - n], 1))
    basis = tuple(
        tuple(int(j == r) if j < n else X.boundary[r][j - n] for j in order) for r in ridges
    )
    reach = [box[1] * sum(map(abs, column)) for column in X._columns]
    bounds = [box if j < n or modulus else (-reach[j - n], reach[j - n]) for j in order]
    place = sorted(range(n + m), key=order.__getitem__)
    for point in _lattice_points(basis, bounds, [nonzero and j >= n for j in order], modulus):
        yield tuple(point[i] for i in place[:n]), tuple(point[i] for i in place[n:])


def _vectors(
    X: CellComplex, kind: str, bound: int, modulus: int, nonzero: bool
) -> Iterator[tuple[Vector, Vector]]:
    """Yield each vector with its values on the facets; within the bound, or modulo `modulus`."""
    n, m = len(X.ridges), len(X.facets)
    box = (0, modulus - 1) if modulus else (-bound, bound)
    if kind == "chromatic":
        return _colorings(X, box, modulus, nonzero)
    if kind == "flow":
        slack = [[modulus * x for x in row] for row in identity(n)]
        basis = [
            w[:m] for w in kernel([(*a, *b) for a, b in zip(X.boundary, slack, strict=True)], m + n)
        ]
    elif modulus:
        basis = [*X.cut_basis, *[tuple(modulus * x for x in row) for row in identity(m)]]
    else:
        basis = list(X.tension_basis)
    return ((v, v) for v in _lattice_points(hermite(basis), [box] * m, [nonzero] * m, modulus))


def _nowhere_zero(X: Any, kind: str, k: int, modular: bool) -> Iterator[Vector]:
    k = integer(k, "k", minimum=1)
    return (v for v, _ in _vectors(as_complex(X), kind, k - 1, k if modular else 0, nonzero=True))


def proper_colorings(X: Any, k: int, *, modular: bool = False) -> Iterator[Vector]:
    """Yield the colorings c with c∂ nowhere zero: in (-k, k), or with `modular` in 0, ..., k - 1.

    Examples
    --------
    >>> list(proper_colorings([[2]], 4, modular=True))
    [(1,), (3,)]
    """
    return _nowhere_zero(X, "chromatic", k, modular)


def nowhere_zero_tensions(X: Any, k: int, *, modular: bool = False) -> Iterator[Vector]:
    """Yield the nowhere-zero tensions: in (-k, k), or with `modular` over Z_k.

    Examples
    --------
    >>> list(nowhere_zero_tensions([[2, 4]], 3))
    [(1, 2), (-1, -2)]
    """
    return _nowhere_zero(X, "tension", k, modular)


def nowhere_zero_flows(X: Any, k: int, *, modular: bool = False) -> Iterator[Vector]:
    """Yield the nowhere-zero flows: in (-k, k), or with `modular` over Z_k.

    Examples
    --------
    >>> next(nowhere_zero_flows(catalog.get("pyramid"), 4, modular=True))
    (1, 1, 1, 3, 3)
    """
    return _nowhere_zero(X, "flow", k, modular)


def compatible_pairs(X: Any, kind: str, k: int) -> Iterator[tuple[Vector, Vector]]:
    """Yield the pairs (orientation, vector) that an integral function counts at -k, up to sign.

    The vector is a coloring c, a tension or a flow with entries in [-k, k]. The orientation is
    acyclic (for flows: totally cyclic), and no entry of c∂ or the vector has the opposite sign.

    Parameters
    ----------
    X : CellComplex, matrix or NetworkX graph
    kind : {"coloring", "tension", "flow"}
    k : int, at least 0

    Examples
    --------
    >>> sorted(compatible_pairs([[1]], "coloring", 1))
    [((-1,), (-1,)), ((-1,), (0,)), ((1,), (0,)), ((1,), (1,))]
    """
    X, kind, k = as_complex(X), checked_kind(kind), integer(k, "k", minimum=0)
    return (
        (
            tuple(
                sigma.get(f) or (1 if x > 0 else -1) for f, x in zip(X.facets, values, strict=True)
            ),
            vector,
        )
        for vector, values, sigma in _with_signs(X, kind, k, 0)
    )


def _with_signs(
    X: CellComplex, kind: str, bound: int, modulus: int
) -> Iterator[tuple[Vector, Vector, PartialOrientation]]:
    """Pair each vector with the signs that small tensions or flows can have on its zeros."""
    unread: dict[Vector, Iterator[Vector]] = {}

    def restrictions(zeros: Vector) -> Iterator[Vector]:
        if zeros not in unread:
            unread[zeros] = sign_vectors(*coordinate_hyperplanes(X, kind, zeros))
        unread[zeros], copy = tee(unread[zeros])
        return copy

    if not (X.coloops if kind == "flow" else X.loops):
        for vector, values in _vectors(X, kind, bound, modulus, nonzero=False):
            zeros = tuple(f for f, x in enumerate(values) if not x)
            for signs in restrictions(zeros):
                yield vector, values, {X.facets[f]: s for f, s in zip(zeros, signs, strict=True)}


def modular_pairs(X: Any, kind: str, k: int) -> Iterator[tuple[Vector, PartialOrientation]]:
    """Yield the paper's set C_k, Ψ_k or Φ_k, which a modular function counts at -k, up to sign.

    A pair is a coloring c, a tension or a flow over Z_k, and signs on the facets where c∂ or the
    vector is zero that extend to an acyclic (for flows: totally cyclic) orientation. The theorem
    needs a complex without loops (for flows: without coloops); otherwise the set is empty.

    Parameters
    ----------
    X : CellComplex, matrix or NetworkX graph
    kind : {"coloring", "tension", "flow"}
    k : int, at least 1

    Examples
    --------
    >>> list(modular_pairs([[1, 1]], "flow", 2))
    [((0, 0), {0: 1, 1: -1}), ((0, 0), {0: -1, 1: 1}), ((1, 1), {})]
    """
    X, kind, k = as_complex(X), checked_kind(kind), integer(k, "k", minimum=1)
    return ((vector, sigma) for vector, _, sigma in _with_signs(X, kind, 0, k))


def pair_of_point(
    X: Any, kind: str, k: int, label: Any, point: Any
) -> tuple[Vector, PartialOrientation]:
    """Map an integer point of the k-th dilate of a closed piece of a modular union to its pair.

    For flows, this is a bijection from the points of `modular_flow_polytope` to Φ_k. For
    tensions it maps those of `modular_tension_polytope` onto Ψ_k, ``X.gamma(k)`` to one. For
    colorings the point has ridges - rank further entries, in 0, ..., k - 1, and the map is a
    bijection to C_k. A facet gets the sign -1 on the lower face of its slab, and +1 on the upper.

    Parameters
    ----------
    X : CellComplex, matrix or NetworkX graph
    kind : {"coloring", "tension", "flow"}
    k : int, at least 1
    label : the label of the piece
    point : list of int

    Examples
    --------
    >>> pair_of_point([[1, 1]], "flow", 2, (1,), (0, 2))
    ((0, 0), {0: -1, 1: 1})
    """
    X, kind, k = as_complex(X), checked_kind(kind), integer(k, "k", minimum=1)
    label, point = integer_vector(label, "label"), integer_vector(point, "point")
    n, m = len(X.ridges), len(X.facets)
    lengths = {"flow": (n, m), "tension": (m, X.rank), "chromatic": (m, n)}[kind]
    if (len(label), len(point)) != lengths:
        raise InputError(f"the label needs {lengths[0]} entries, and the point {lengths[1]}")
    if kind == "flow":
        heights, inside = (
            point,
            all(dot(row, point) == k * b for row, b in zip(X.boundary, label, strict=True)),
        )
    else:
        heights = tuple(
            dot(point, a) - k * z for a, z in zip(transpose(X.cut_basis, m), label, strict=True)
        )
        inside = all(0 <= x < k for x in point[X.rank :])
    if not inside or not all(0 <= h <= k for h in heights):
        raise InputError(
            f"the point {shown(point)} is not in dilate {k} of the piece {shown(label)}"
        )
    zeros = tuple(f for f, h in enumerate(heights) if not h % k)
    signs = tuple(1 if heights[f] else -1 for f in zeros)
    if not is_region(*coordinate_hyperplanes(X, kind, zeros), signs):
        raise InputError(f"{shown(label)} is not the label of a piece")
    vector = heights
    if kind == "chromatic":
        # A unimodular change of coordinates that takes ∂ to the cut basis above zero rows.
        change = hermite([(*row, *unit) for row, unit in zip(X.boundary, identity(n), strict=True)])
        vector = tuple(dot(point, column) for column in transpose(change)[m:])
    return tuple(x % k for x in vector), {X.facets[f]: s for f, s in zip(zeros, signs, strict=True)}
