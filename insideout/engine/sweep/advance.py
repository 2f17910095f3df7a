"""One step of a sweep, on dense arrays of exact counts indexed by the dilation and the state.

A count may pass 64 bits, so it is spread over several arrays of uint64 called lanes, of which
lane i weighs 2^(32·i). Prefix sums may wrap around, but their differences are exact, since a lane
is carried into the next before a true sum could overflow.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from insideout.algebra.exact import Matrix, Vector, negated
from insideout.algebra.lattices import INT64_SAFE, Array, dot
from insideout.engine.sweep.filling import fill, sum_along
from insideout.engine.sweep.trellis import Box, Step, size_of

_BLOCK = 24_000
_LONG_ROW = 150
_INDEX_TYPES: tuple[Any, ...] = (
    (2**13, np.int64, np.int16),
    (2**30, np.int64, np.int64),
    (math.inf, object, object),
)
_MAX_COMPILED_VALUE = 2**30
_LANE_BITS = np.uint64(32)
_LANE_MASK = np.uint64(2**32 - 1)

# A row and a constant: a condition on row·(k, state, u) + constant.
Affine = tuple[Vector, int]


def _carry(lanes: list[Array], terms: int) -> None:
    """Make room in every lane for a sum of so many entries."""
    for i, lane in enumerate(lanes):
        if int(lane.max()) * terms >= 2**63:
            if i + 1 == len(lanes):
                lanes.append(np.zeros_like(lane))
            lanes[i + 1] += lane >> _LANE_BITS
            lane &= _LANE_MASK


def _prefix_sums(lane: Array, stride: int) -> Array:
    """Sum along lines of the flat array, after one row of zeros."""
    sums = np.empty((-(-len(lane) // stride) + 1, stride), dtype=np.uint64)
    sums[0] = sums[-1] = 0
    sums.ravel()[stride : stride + len(lane)] = lane
    if stride < 128:
        return np.cumsum(sums, axis=0, out=sums).ravel()
    for i in range(2, len(sums)):
        sums[i] += sums[i - 1]
    return sums.ravel()


def _points(box: Box, start: int, stop: int, dtype: Any) -> Array:
    """Give some consecutive points of a box, in row-major order, as columns."""
    if not box:
        return np.zeros((0, 1), dtype=dtype)
    offsets = np.unravel_index(np.arange(start, stop), [high - low + 1 for low, high in box])
    corner = np.array([[low] for low, _ in box], dtype=dtype)
    return np.asarray(np.array(offsets, dtype=dtype) + corner)


def _blocks(
    forms: list[Affine], box: Box, bound: int
) -> Iterator[tuple[list[Array], tuple[int, int]]]:
    """Cover a box by blocks that fit the cache; give the forms' values at u = 0, and the shape.

    A block has one axis for the slow coordinates and a long one for the fast: NumPy is quick only
    on long rows. A form that involves only one of the two is left to broadcast. The first form is
    an address, and the others take the narrowest type in which twice `bound` fits.
    """
    split = len(box)
    while split and size_of(box[split:]) < _LONG_ROW and size_of(box[split - 1 :]) <= _BLOCK:
        split -= 1
    n_slow, n_fast = size_of(box[:split]), size_of(box[split:])
    wide, narrow = next(types for limit, *types in _INDEX_TYPES if bound < limit)
    matrix = np.array([(*row[:-1], constant) for row, constant in forms], dtype=wide)
    fast = matrix[:, split:-1] @ _points(box[split:], 0, n_fast, wide) + matrix[:, -1:]
    fast_parts = [fast[0], *fast[1:].astype(narrow)]
    involved = [(any(row[:split]), any(row[split:-1])) for row, _ in forms]
    height = max(1, _BLOCK // n_fast)
    for start in range(0, n_slow, height):
        stop = min(start + height, n_slow)
        slow = (matrix[:, :split] @ _points(box[:split], start, stop, wide))[:, :, None]
        slow_parts = [slow[0], *slow[1:].astype(narrow)]
        yield (
            [
                (a + (b if has_fast else b[:1])) if has_slow else b
                for a, b, (has_slow, has_fast) in zip(slow_parts, fast_parts, involved, strict=True)
            ],
            (stop - start, n_fast),
        )


def _least(row: Sequence[int], box: Box) -> int:
    return sum(
        [c * (low if c > 0 else high) for c, (low, high) in zip(row, box, strict=False) if c]
    )


def _take(lane: Array, places: Array) -> Array:
    """Read entries; a place outside the lane belongs to a state that is masked afterwards."""
    if places.dtype == object:
        places = np.clip(places, 0, len(lane)).astype(np.int64)
    return lane.take(places, mode="clip")


class Advance:
    """One step: each new state gets the sum of the old counts along its line, as u varies."""

    def __init__(self, step: Step, old: Box, new: Box, *, strict: bool) -> None:
        self._new, self._longest = new, max(high - low + 1 for low, high in old)
        strides = [size_of(old[j + 1 :]) for j in range(len(old))]
        backwards = dot(strides, [row[-1] for row in step.lookup]) < 0

        def oriented(rows: Matrix) -> Matrix:
            return tuple((*row[:-1], -row[-1]) for row in rows) if backwards else rows

        # Holes that remove one term of a sum come before those that clear a whole cell.
        lookup = oriented(step.lookup)
        self._holes = sorted(oriented(step.holes), key=lambda row: not row[-1])
        self._address = [dot(strides, column) for column in zip(*lookup, strict=True)]
        self._origin = -dot(strides, [low for low, _ in old])
        conditions: list[Affine] = [(row, -strict) for row in oriented(step.limits)]
        for row, (low, high) in zip(lookup, old, strict=True):
            conditions += [(row, -low), (negated(row), high)]
        # Each must be nonnegative. Those that are so on the whole new box are left out.
        strongest: dict[Vector, int] = {}
        for row, constant in conditions:
            if new[0][0] == new[0][1]:
                row, constant = (0, *row[1:]), constant + row[0] * new[0][0]
            if row[-1] or _least(row, new) + constant < 0:
                strongest[row] = min(constant, strongest.get(row, constant))
        self._conditions = list(strongest.items())
        self._stride = self._address[-1]
        # With a stride outside this range, a line has one point in the old box at most.
        self._uses_sums = 0 < self._stride < size_of(old)
        reach = [*[max(-low, high, 1) for low, high in new], 1]
        forms = [*self._conditions, *[(row, 0) for row in self._holes]]
        values = max([dot(map(abs, row), reach) + abs(c) for row, c in forms], default=1)
        # This bounds every value, and its product with a slope; an address is bounded apart.
        self._bound = values * max([abs(row[-1]) for row, _ in forms] + [1]) + max(reach)
        if dot(map(abs, self._address), reach) * self._bound + abs(self._origin) >= INT64_SAFE // 4:
            self._bound = INT64_SAFE

    def _compiled(self, lanes: list[Array], forms: list[Affine], mirrored: bool) -> list[Array]:
        corner, size = [low for low, _ in self._new], size_of(self._new)
        shape, changes = [1], [[0] * len(forms)]
        for axis, (low, high) in enumerate(self._new):
            length, along = high - low + 1, [row[axis] for row, _ in forms]
            # An axis that the one before merely continues joins it, for longer rows.
            if length > 1 and changes[-1] == [length * change for change in along]:
                shape[-1], changes[-1] = shape[-1] * length, along
            elif length > 1:
                shape.append(length)
                changes.append(along)
        rest = [[row[-1] for row, _ in forms], [dot(row, corner) + c for row, c in forms]]
        table, results = np.array([*changes, *rest], dtype=np.int64).T.copy(), []
        half = size // 2 if mirrored else 0
        while lanes:
            lane = lanes.pop(0)
            if self._uses_sums:
                counts, lane = lane, np.empty(len(lane) + self._stride, dtype=np.uint64)
                sum_along(counts, self._stride, lane)
                del counts
            new, n_conditions = np.empty(size, dtype=np.uint64), len(self._conditions)
            fill(lane, new, size - half, np.array(shape), table, n_conditions, self._uses_sums)
            new[size - half :] = new[:half][::-1]
            results.append(new)
        return results

    def apply(self, lanes: list[Array], *, mirrored: bool, compiled: bool) -> list[Array]:
        """Give the new lanes; the old ones are used up."""
        if self._uses_sums:
            _carry(lanes, self._longest)
        forms = [
            (tuple(self._address), self._origin),
            *self._conditions,
            *[(h, 0) for h in self._holes],
        ]
        if compiled and self._bound < _MAX_COMPILED_VALUE:
            return self._compiled(lanes, forms, mirrored)
        if self._uses_sums:
            for i, lane in enumerate(lanes):
                lanes[i] = _prefix_sums(lane, self._stride)
        size, done = size_of(self._new), 0
        results = [np.empty(size, dtype=np.uint64) for _ in lanes]
        for values, shape in _blocks(forms, self._new, self._bound):
            end = done + math.prod(shape)
            self._fill(lanes, values, [result[done:end].reshape(shape) for result in results])
            done = end
            if mirrored and size > done >= size - done:
                for result in results:
                    result[done:] = result[size - done - 1 :: -1]
                break
        return results

    def _fill(self, lanes: list[Array], values: list[Array], targets: list[Array]) -> None:
        base = values[0]
        stride = base.dtype.type(self._stride)  # a typed scalar widens the narrow arrays
        tests: list[Any] = []
        first: Any = None
        last: Any = None
        for ((*_, slope), _), value in zip(self._conditions, values[1:], strict=False):
            if not slope:
                tests.append(value >= 0)
                continue
            bound = value if abs(slope) == 1 else value // abs(slope)
            if slope > 0:
                first = -bound if first is None else np.maximum(first, -bound)
            else:
                last = bound if last is None else np.minimum(last, bound)
        gaps = []
        for (*_, slope), value in zip(
            self._holes, values[1 + len(self._conditions) :], strict=True
        ):
            if slope and self._uses_sums:
                u = value * -slope if abs(slope) == 1 else -value // slope
                inside = (first <= u) & (u <= last)
                gaps.append(
                    (
                        base + stride * u,
                        inside if abs(slope) == 1 else inside & (u * slope == -value),
                    )
                )
            else:
                tests.append(value + slope * first != 0 if slope else value != 0)
        start = base
        if first is not None:
            tests.append(first <= last)
            start = base + stride * first
        valid: Any = True
        for test in tests:
            valid = test if valid is True else valid & test
        for lane, target in zip(lanes, targets, strict=True):
            counts = _take(lane, start)
            if self._uses_sums:
                counts = _take(lane, base + stride * (last + 1)) - counts
                for place, inside in gaps:
                    counts = counts - (_take(lane, place + stride) - _take(lane, place)) * inside
            np.multiply(counts, valid, out=target)
