"""A step of a sweep in compiled code; `advance` says what it does, and proves its bounds.

The new array is filled row by row. Along a row each form changes by a constant, so those that do
not change are looked at once, and most rows are plain differences of two rows of prefix sums.
"""

from __future__ import annotations

import numpy as np

from insideout.algebra.lattices import Array
from insideout.backends.jit import Kernel, Kernels

_UNBOUNDED = 2**40


def _floor(value: int, divisor: int) -> int:
    return value if divisor == 1 else value // divisor


@Kernel
def sum_along(lane: Array, stride: int, sums: Array) -> None:
    """Write at each place the sum of the earlier entries that lie whole strides before it."""
    step = np.uint64(stride)
    for i in range(step):
        sums[i] = 0
    for i in range(np.uint64(len(lane))):
        sums[i + step] = sums[i] + lane[i]


@Kernel
def fill(
    old: Array, new: Array, stop: int, shape: Array, forms: Array, n_conditions: int, summed: bool
) -> None:
    """Fill the new array at least up to `stop`.

    A form is its change along each axis, its slope in u, and its value at the first cell. The
    first is the old address; conditions and then holes follow. If `summed`, `old` has prefix sums.
    """
    inner, length = len(shape) - 1, shape[-1]
    pace, stride = forms[0, inner], forms[0, inner + 1]
    values, index = forms[:, inner + 2].copy(), np.zeros(len(shape), np.int64)
    firsts, lasts = np.empty(length, np.int64), np.empty(length, np.int64)
    reach, varies = 0, False
    for f in range(1, len(forms)):
        if forms[f, inner + 1]:
            reach, varies = _UNBOUNDED, varies or forms[f, inner] != 0 or not summed
    for row in range(0, stop, length):
        # The cells from low to high can be nonzero, and for them u lies from first to last.
        low, high, first, last = 0, length - 1, -reach, reach
        for f in range(1, n_conditions + 1):
            change, slope = forms[f, inner], forms[f, inner + 1]
            if not slope:
                if change > 0:
                    low = max(low, -_floor(values[f], change))
                elif change < 0:
                    high = min(high, _floor(values[f], -change))
                elif values[f] < 0:
                    high = -1
            elif not change and slope > 0:
                first = max(first, -_floor(values[f], slope))
            elif not change:
                last = min(last, _floor(values[f], -slope))
        for f in range(n_conditions + 1, len(forms)):
            if not (forms[f, inner] or forms[f, inner + 1] or values[f]):
                high = -1
        if first > last or low > high:
            low, high = 0, -1
        for j in range(low):
            new[np.uint64(row + j)] = 0
        for j in range(high + 1, length):
            new[np.uint64(row + j)] = 0
        base, n = values[0] + pace * low, high + 1 - low
        if varies:
            for j in range(n):
                firsts[j], lasts[j] = first, last
            for f in range(1, n_conditions + 1):
                change, slope = forms[f, inner], forms[f, inner + 1]
                value = values[f] + change * low
                for j in range(n if change and slope > 0 else 0):
                    firsts[j] = max(firsts[j], -_floor(value + change * j, slope))
                for j in range(n if change and slope < 0 else 0):
                    lasts[j] = min(lasts[j], _floor(value + change * j, -slope))
            for j in range(n):
                count = np.uint64(0)
                if firsts[j] <= lasts[j]:
                    count = old[np.uint64(base + pace * j + stride * firsts[j])]
                    if summed:
                        count = old[np.uint64(base + pace * j + stride * (lasts[j] + 1))] - count
                new[np.uint64(row + low + j)] = count
        elif summed:
            start, end = base + stride * first, base + stride * (last + 1)
            for j in range(n):
                count = old[np.uint64(end + pace * j)] - old[np.uint64(start + pace * j)]
                new[np.uint64(row + low + j)] = count
        else:
            for j in range(n):
                new[np.uint64(row + low + j)] = old[np.uint64(base + pace * j)]
        for f in range(n_conditions + 1, len(forms)):
            change, slope = forms[f, inner], forms[f, inner + 1]
            value = values[f] + change * low
            if not slope:
                j = -_floor(value if change > 0 else -value, abs(change)) if change else -1
                if 0 <= j < n and value + change * j == 0:
                    new[row + low + j] = 0
                continue
            for j in range(n):
                u = -_floor(value if slope > 0 else -value, abs(slope))
                inside = firsts[j] <= u <= lasts[j] if varies else first <= u <= last
                if inside and value + slope * u == 0:
                    place = base + pace * j + stride * u
                    count = old[np.uint64(place)]
                    if summed:
                        count = old[np.uint64(place + stride)] - count
                    new[np.uint64(row + low + j)] -= count
                value += change
        for axis in range(inner - 1, -1, -1):
            index[axis] += 1
            steps = 1 if index[axis] < shape[axis] else 1 - shape[axis]
            for f in range(len(forms)):
                values[f] += steps * forms[f, axis]
            if steps == 1:
                break
            index[axis] = 0


def _load() -> None:
    lane, sums = np.ones(1, np.uint64), np.ones(2, np.uint64)
    sum_along(lane, 1, sums)
    fill(sums, lane, 1, np.ones(1, np.int64), np.zeros((1, 3), np.int64), 0, False)


SWEEP = Kernels((sum_along, fill), _load, compiling_seconds=4)
