"""Running a trellis at one dilation, on dense arrays of exact counts.

A count is held in lanes of uint64, lane i weighing 2^(32·i). Prefix sums may wrap around, but
their differences are exact, since a lane is carried into the next before a true sum could overflow.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from math import prod
from typing import Any

import numpy as np

from insideout.algebra.exact import to_text
from insideout.algebra.lattices import INT64_SAFE, Array, dot
from insideout.engine.trellis import Constraint, Step, Trellis, cells, integer_range, lowest
from insideout.errors import LimitError

MAX_CELLS = 250_000_000
_CHUNK = 1 << 16
_LANE_BITS = np.uint64(32)
_LANE_MASK = np.uint64(2**32 - 1)

Box = list[tuple[int, int]]


@dataclass(frozen=True)
class _Allowed:
    """The integer values that a form may take at one dilation."""

    low: int | None
    high: int | None
    excluded: list[int]


def _allowed(constraint: Constraint, k: int, strict: bool) -> _Allowed:
    low = None if constraint.low is None else lowest(constraint.low, k, strict=strict)
    high = None if constraint.high is None else -lowest(-constraint.high, k, strict=strict)
    return _Allowed(
        low, high, [int(x * k) for x in constraint.excluded if (x * k).denominator == 1]
    )


def count_points(trellis: Trellis, k: int, *, strict: bool) -> int:
    """Count the points of the k-th dilate, k ≥ 1; with `strict`, those of its interior."""
    sizes = cells(trellis, k, strict=strict)
    if 0 in sizes:
        return 0
    if max(sizes, default=0) > MAX_CELLS:
        raise LimitError(
            f"a sweep at dilation {to_text(k)} needs an array of {to_text(max(sizes))} counts, "
            f"and the limit is {MAX_CELLS}; try another method"
        )
    lanes, box, factor = [np.ones(1, dtype=np.uint64)], [], 1
    for step in trellis:
        allowed = _allowed(step.constraint, k, strict)
        if step.lookup[-1][-1] and not any(row[-1] for row in step.lookup[:-1]):
            # No other form depends on this one, so its values just multiply the count.
            assert allowed.low is not None and allowed.high is not None
            missed = sum(allowed.low <= x <= allowed.high for x in allowed.excluded)
            factor *= max(0, allowed.high - allowed.low + 1 - missed)
            allowed = _Allowed(0, 0, [])
        new_box = [integer_range(*side, k, strict=strict) for side in step.box]
        lanes, box = _advance(lanes, box, new_box, step, allowed), new_box
    return factor * sum(int(lane[0]) << 32 * i for i, lane in enumerate(lanes))


def _carried(lanes: list[Array], terms: int) -> list[Array]:
    """Make room in every lane for a sum of so many entries."""
    for i, lane in enumerate(lanes):
        if int(lane.max()) * terms >= 2**63:
            if i + 1 == len(lanes):
                lanes.append(np.zeros_like(lane))
            lanes[i + 1] += lane >> _LANE_BITS
            lane &= _LANE_MASK
    return lanes


def _prefix_sums(lane: Array, stride: int) -> Array:
    """Sum along lines of the flat array, after one row of zeros."""
    sums = np.zeros((-(-len(lane) // stride) + 1, stride), dtype=np.uint64)
    sums.ravel()[stride : stride + len(lane)] = lane
    if stride < 64:
        return np.cumsum(sums, axis=0, out=sums).ravel()
    for i in range(2, len(sums)):
        sums[i] += sums[i - 1]
    return sums.ravel()


def _chunks(box: Box, dtype: Any) -> Iterator[tuple[list[Any], tuple[int, ...]]]:
    """Cover a box in row-major order by blocks that fit the cache, as broadcasting coordinates."""
    sides = [high - low + 1 for low, high in box]
    axis = next((a for a in range(len(box)) if prod(sides[a + 1 :]) <= _CHUNK), None)
    if axis is None:
        yield [], (1,)
        return

    def values(a: int, start: int, stop: int) -> Array:
        offsets = np.arange(start, stop).astype(dtype, copy=False)
        return np.asarray(offsets + box[a][0]).reshape(-1, *[1] * (len(box) - a - 1))

    inner = [values(a, 0, sides[a]) for a in range(axis + 1, len(box))]
    rows = _CHUNK // prod(sides[axis + 1 :])
    for outer in product(*[range(low, high + 1) for low, high in box[:axis]]):
        for start in range(0, sides[axis], rows):
            stop = min(start + rows, sides[axis])
            yield [*outer, values(axis, start, stop), *inner], (stop - start, *sides[axis + 1 :])


def _form(row: Sequence[int], grid: list[Any], constant: int) -> Any:
    value: Any = constant
    for coefficient, axis in zip(row, grid, strict=False):
        if coefficient:
            value = value + (axis if coefficient == 1 else coefficient * axis)
    return value


def _advance(lanes: list[Array], old: Box, new: Box, step: Step, allowed: _Allowed) -> list[Array]:
    """Give each new state the sum of the old counts on its line u ↦ lookup·(state, u)."""
    sides = [high - low + 1 for low, high in old]
    strides = [prod(sides[j + 1 :]) for j in range(len(sides))]
    lookup: Sequence[Sequence[int]] = step.lookup
    if dot(strides, [row[-1] for row in lookup]) < 0:
        lookup = [(*row[:-1], -row[-1]) for row in lookup]
    address = [dot(strides, column) for column in zip(*lookup, strict=True)]
    origin, stride = -dot(strides, [low for low, _ in old]), address[-1]
    summed = any(row[-1] for row in lookup)
    # A line with a stride outside this range has one point in the old box at most.
    use_sums = 0 < stride < len(lanes[0])
    if use_sums:
        _carried(lanes, max(sides))
        for i, lane in enumerate(lanes):
            lanes[i] = _prefix_sums(lane, stride)

    # Each limit is (row, low, high); those that hold on the whole new box are left out.
    reach = [_reach(row, new) for row in lookup]
    limits = []
    for row, (least, most), (low, high) in zip(
        lookup, reach, [*old, (allowed.low, allowed.high)], strict=True
    ):
        low = low if row[-1] or (low is not None and low > least) else None
        high = high if row[-1] or (high is not None and high < most) else None
        if low is not None or high is not None:
            limits.append((row, low, high))
    numbers = [*address, *allowed.excluded, allowed.low or 0, allowed.high or 0]
    numbers += [x for group in (*old, *new, *reach, *lookup) for x in group]
    fits = (max(map(abs, numbers)) + 1) ** 2 * 8 * (len(new) + 1) + abs(origin) < INT64_SAFE
    dtype: Any = np.int64 if fits else object

    size = prod(high - low + 1 for low, high in new)
    results = [np.empty(size, dtype=np.uint64) for _ in lanes]
    done = 0
    for grid, shape in _chunks(new, dtype):
        zero = np.zeros(1, dtype=dtype)
        valid: Any = True
        first: Any = None
        last: Any = None
        for row, low, high in limits:
            slope = row[-1]
            value = _form(row, grid, 0) + zero
            if slope < 0:
                value, slope = -value, -slope
                low, high = (None if high is None else -high), (None if low is None else -low)
            if low is not None and slope:
                bound = low - value if slope == 1 else -((value - low) // slope)
                first = bound if first is None else np.maximum(first, bound)
            elif low is not None:
                valid = valid & (value >= low)
            if high is not None and slope:
                bound = high - value if slope == 1 else (high - value) // slope
                last = bound if last is None else np.minimum(last, bound)
            elif high is not None:
                valid = valid & (value <= high)
        base = _form(address[:-1], grid, origin) + zero
        holes = []
        for excluded in allowed.excluded:
            gap, slope = excluded - _form(lookup[-1], grid, 0) + zero, lookup[-1][-1]
            if not slope:
                valid = valid & (gap != 0)
            elif use_sums:
                u = gap // slope
                holes.append((base + stride * u, (gap % slope == 0) & (first <= u) & (u <= last)))
            else:
                valid = valid & (gap != slope * first)
        if summed:
            valid = valid & (first <= last)
        start = base + stride * first if summed else base
        for lane, result in zip(lanes, results, strict=True):
            counts = _take(lane, start)
            if use_sums:
                counts = _take(lane, base + stride * (last + 1)) - counts
                for place, inside in holes:
                    counts = counts - (_take(lane, place + stride) - _take(lane, place)) * inside
            np.multiply(counts, valid, out=result[done : done + prod(shape)].reshape(shape))
        done += prod(shape)
    return results


def _reach(row: Sequence[int], box: Box) -> tuple[int, int]:
    least = most = 0
    for coefficient, (low, high) in zip(row, box, strict=False):
        if coefficient:
            least += coefficient * (low if coefficient > 0 else high)
            most += coefficient * (high if coefficient > 0 else low)
    return least, most


def _take(lane: Array, places: Array) -> Array:
    """Read entries; a place outside the lane belongs to a state that is masked afterwards."""
    if places.dtype == object:
        places = np.clip(places, 0, len(lane)).astype(np.int64)
    return lane.take(places, mode="clip")
