"""Direct enumeration from the definitions. It shares no code with the engine, on purpose."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import combinations
from math import comb, gcd, lcm, prod
from typing import Any

import numpy as np
from flint import fmpz_mat
from numpy.typing import NDArray

from insideout.errors import LimitError

Array = NDArray[Any]
Rows = Sequence[Sequence[int]]

_CELLS_A_POINT = 24
_MAX_MASK_BITS = 30
# NumPy's integers serve only below this.
INT64_SAFE = 2**62


def require(size: int, budget: int, things: str) -> None:
    if size > budget:
        count = size if size < 10**15 else "very many"
        raise LimitError(
            f"too large: it would enumerate {count} {things}, and the budget is {budget}"
        )


def _matrix(rows: Rows, width: int) -> Any:
    return fmpz_mat(len(rows), width, [x for row in rows for x in row])


def _lists(matrix: Any) -> list[list[int]]:
    return [[int(x) for x in row] for row in matrix.tolist()]


def evaluate(points: Array, forms: Rows, constants: Sequence[int] = ()) -> Array:
    """Give form·point + constant, with a row for each point, without overflow."""
    constants = constants or [0] * len(forms)
    size = max(abs(int(points.max())), abs(int(points.min())), 1) if points.size else 1
    largest = max(
        (size * sum(map(abs, f)) + abs(c) for f, c in zip(forms, constants, strict=True)), default=0
    )
    dtype: Any = np.int64 if max(size, largest) < INT64_SAFE else object
    matrix = np.array(forms, dtype=dtype).reshape(len(forms), points.shape[1])
    return np.asarray(points.astype(dtype) @ matrix.T + np.array(constants, dtype=dtype))


def grid(bounds: Sequence[tuple[int, int]], budget: int) -> Array:
    sides = [max(0, high - low + 1) for low, high in bounds]
    require(prod(sides), budget * _CELLS_A_POINT // max(len(bounds), _CELLS_A_POINT), "points")
    dtype: Any = np.int64 if all(abs(x) < INT64_SAFE for pair in bounds for x in pair) else object
    points, rest = np.empty((prod(sides), len(sides)), dtype=dtype), np.arange(prod(sides))
    for j, side in enumerate(sides):
        rest, digit = np.divmod(rest, max(side, 1))
        points[:, j] = digit.astype(dtype) + bounds[j][0]
    return points


def solutions(
    equations: Rows, sides: Sequence[int], bounds: Sequence[tuple[int, int]], budget: int
) -> Array:
    """List the integer solutions of equations·x = sides in a box, by trying the free variables."""
    n = len(bounds)
    augmented = _matrix([[*row, b] for row, b in zip(equations, sides, strict=True)], n + 1)
    reduced, _, rank = augmented.rref()
    rows = _lists(reduced)[:rank]
    pivots = [next(j for j, x in enumerate(row) if x) for row in rows]
    if n in pivots:
        return np.zeros((0, n), dtype=np.int64)
    points = grid([(0, 0) if j in pivots else pair for j, pair in enumerate(bounds)], budget)
    if any(abs(x) >= INT64_SAFE for pair in bounds for x in pair):
        points = points.astype(object)
    for pivot, row in zip(pivots, rows, strict=True):
        multiple = evaluate(points, [[-x for x in row[:-1]]], row[-1:])[:, 0]
        value = multiple // row[pivot]
        kept = (
            (multiple % row[pivot] == 0) & (value >= bounds[pivot][0]) & (value <= bounds[pivot][1])
        )
        points = points[kept]
        points[:, pivot] = value[kept]
    return points


def null_vectors(rows: Rows, width: int) -> list[list[int]]:
    """Return integer vectors that span the kernel over the rationals."""
    basis, nullity = _matrix(rows, width).nullspace()
    return [[x // gcd(*v) for x in v] for v in _lists(basis.transpose())[:nullity]]


def solutions_modulo(equations: Rows, width: int, k: int, budget: int) -> Array:
    """List the x in Z_k^width with equations·x = 0, testing each equation once it is complete."""
    rows = [[x % k for x in row] for row in equations]
    points = np.zeros((1, 0), dtype=np.int64)
    for j in range(width):
        require(len(points) * k, budget, "vectors")
        points = np.column_stack([points.repeat(k, axis=0), np.tile(np.arange(k), len(points))])
        complete = [row[: j + 1] for row in rows if row[j] and not any(row[j + 1 :])]
        points = points[~(evaluate(points, complete) % k).any(axis=1)]
    return points


def span_modulo(rows: Rows, width: int, k: int, budget: int) -> Array:
    """List the combinations of the rows over Z_k, adding one coset after another."""
    points = np.zeros((1, width), dtype=np.int64)
    for row in rows:
        step = np.array([x % k for x in row], dtype=np.int64)
        order = next(c for c in range(1, k + 1) if (points == c * step % k).all(axis=1).any())
        require(len(points) * order, budget, "vectors")
        points = np.concatenate([(points + c * step) % k for c in range(order)])
    return points


def masks(flags: Array) -> Array:
    """Turn each row of booleans into a bit mask."""
    return np.asarray(flags @ (1 << np.arange(flags.shape[1], dtype=np.int64)))


def circuits(rows: Rows, width: int, budget: int) -> set[tuple[int, int]]:
    """Find the flows of minimal support, in both directions, as masks (positive, negative)."""
    flows = null_vectors(rows, width)
    if not flows:
        return set()
    require(comb(width, len(flows) - 1), budget // 8, "sets of facets")
    found, basis = set(), _matrix(flows, width)
    for zeros in combinations(zip(*flows, strict=True), len(flows) - 1):
        weights = null_vectors(zeros, len(flows))
        if len(weights) == 1:
            flow = (_matrix(weights, len(flows)) * basis).entries()
            up, down = (sum(1 << f for f, x in enumerate(flow) if sign * x > 0) for sign in (1, -1))
            found |= {(up, down), (down, up)}
    return found


def orientations(rows: Rows, width: int, budget: int) -> tuple[Array, Array]:
    """Return the acyclic and the totally cyclic orientations, as masks of the reversed facets.

    A nonnegative flow is a sum of nonnegative ones of minimal support, so those suffice.
    """
    require(2**width, min(budget, 2**_MAX_MASK_BITS), "orientations")
    candidates = np.arange(2**width)
    covered = np.zeros_like(candidates)
    for up, down in circuits(rows, width, budget):
        covered[candidates & (up | down) == down] |= up | down
    return candidates[covered == 0], candidates[covered == 2**width - 1]


def n_compatible(values: Array, allowed: Array, budget: int) -> int:
    """Count the pairs of a row of values and an orientation that opposes none of its signs."""
    keys = masks(values != 0) << _MAX_MASK_BITS | masks(values < 0)
    patterns, repeats = np.unique(keys, return_counts=True)
    require(len(patterns) * len(allowed), 1000 * budget, "pairs")
    return sum(
        n * int(np.count_nonzero(allowed & (key >> _MAX_MASK_BITS) == key % 2**_MAX_MASK_BITS))
        for key, n in zip(patterns.tolist(), repeats.tolist(), strict=True)
    )


def n_extendable(values: Array, allowed: Array, budget: int) -> int:
    """Count the pairs of a row of values and signs on its zeros that extend to an orientation."""
    zero_sets, repeats = np.unique(masks(values == 0), return_counts=True)
    require(len(zero_sets) * len(allowed), 100 * budget, "pairs")
    return sum(
        n * len(np.unique(allowed & zeros))
        for zeros, n in zip(zero_sets.tolist(), repeats.tolist(), strict=True)
    )


def subset_types(columns: Rows, height: int, budget: int) -> Counter[tuple[int, tuple[int, ...]]]:
    """Count the sets of columns by their size and their nonzero invariant factors."""
    require(2 ** len(columns), budget // 12, "sets of facets")
    found: Counter[tuple[int, tuple[int, ...]]] = Counter()
    for size in range(len(columns) + 1):
        for chosen in combinations(columns, size):
            smith = _matrix(chosen, height).snf()
            found[
                size, tuple(int(smith[i, i]) for i in range(min(size, height)) if smith[i, i])
            ] += 1
    return found


def integer_rows(
    matrix: Iterable[Sequence[int | Fraction]], sides: Iterable[int | Fraction]
) -> tuple[list[list[int]], list[int]]:
    """Clear the denominators of each row together with its right-hand side."""
    whole = [[*row, b] for row, b in zip(matrix, sides, strict=True)]
    scaled = [[int(x * lcm(*[y.denominator for y in row])) for x in row] for row in whole]
    return [row[:-1] for row in scaled], [row[-1] for row in scaled]
