"""The loop of one step of a sweep; `advance` says what it does, and proves its bounds.

The new array is filled row by row. Along a row each form changes by a constant, so those that do
not change are looked at once, and most rows are plain differences of two rows of prefix sums.
"""

from typing import Any

import cython
import numpy as np

if not cython.compiled:
    from insideout.kernels.arrays import integers, shared, zeros
    from insideout.kernels.types import Flag, Int, Ints, Nothing, Table, Word, Words
    from insideout.kernels.wide import wrapped_difference, wrapped_sum


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _floor(value: Int, divisor: Int) -> Int:
    return value if divisor == 1 else value // divisor


def prefix_sums(lane: Any, stride: Int) -> Any:
    """Give for each place the sum of the earlier entries that lie whole strides before it."""
    found = np.empty(len(lane) + stride, np.uint64)
    found[:stride] = 0
    counts: Words = shared(lane)
    sums: Words = shared(found)
    for i in range(len(counts)):
        sums[i + stride] = wrapped_sum(sums[i], counts[i])
    return found


@cython.final
@cython.cclass
class Filler:
    """Sets each cell of a box to the sum of the old counts at the addresses that u may take.

    A form is affine in the cell and in u. Form 0 is the address. The next `n_conditions` must be
    nonnegative, and the rest, the holes, must be nonzero.
    """

    shape: Ints
    changes: Table  # by axis and form
    paces: Ints  # the changes along a row
    slopes: Ints  # the changes with u
    corner: Ints  # the values at the first cell
    n_conditions: Int
    is_summed: Flag  # the old array holds prefix sums; otherwise u has one value at most
    reach: Int  # no u is this large; 0 if no form needs it
    is_ragged: Flag  # the range of u may vary along a row
    old: Words
    new: Words
    # The present row: its indices, and the forms' values at its first cell.
    index: Ints
    values: Ints
    # Its cells from `low` up to `end` can be nonzero. There u runs from `first` to `last`, or if
    # ragged, from `firsts` to `lasts` of each cell.
    low: Int
    end: Int
    first: Int
    last: Int
    firsts: Ints
    lasts: Ints

    def __init__(
        self,
        shape: Any,
        changes: Any,
        slopes: Any,
        corner: Any,
        n_conditions: Int,
        is_summed: Flag,
        reach: Int,
    ) -> None:
        self.shape, self.changes = integers(shape), integers(changes)
        self.paces, self.slopes = integers(changes[len(shape) - 1]), integers(slopes)
        self.corner, self.n_conditions, self.is_summed = integers(corner), n_conditions, is_summed
        self.reach, self.is_ragged = 0, False
        for f in range(1, len(self.slopes)):
            if self.slopes[f]:
                self.reach = reach
                self.is_ragged |= self.paces[f] != 0 or not is_summed
        length = shape[len(shape) - 1] if self.is_ragged else 0
        self.firsts, self.lasts = zeros(length), zeros(length)

    def fill(self, old: Any, new: Any, stop: Int) -> None:
        """Fill the new array at least up to `stop`."""
        self.old, self.new = shared(old), shared(new)
        self.index, self.values = zeros(len(self.shape)), integers(self.corner)
        start: Int = 0
        while start < stop:
            self._bound_row()
            self._clear_ends(start)
            if self.low < self.end:
                if self.is_ragged:
                    self._bound_cells()
                    self._fill_ragged_row(start)
                else:
                    self._fill_even_row(start)
                for hole in range(self.n_conditions + 1, len(self.slopes)):
                    if self.slopes[hole]:
                        self._remove_terms(hole, start)
                    elif self.paces[hole]:
                        self._clear_cell(hole, start)
            self._next_row()
            start += self.shape[len(self.shape) - 1]
        self.old = self.new = np.empty(0, np.uint64)  # the caller may free them now

    @cython.cfunc
    @cython.inline
    def _bound_row(self) -> Nothing:
        """Apply the conditions that involve only the cell, or only u."""
        low: Int = 0
        high, first, last = self.shape[len(self.shape) - 1] - 1, -self.reach, self.reach
        for f in range(1, self.n_conditions + 1):
            value, pace, slope = self.values[f], self.paces[f], self.slopes[f]
            if slope == 0:
                if pace > 0:
                    low = max(low, -_floor(value, pace))
                elif pace < 0:
                    high = min(high, _floor(value, -pace))
                elif value < 0:
                    high = -1
            elif pace == 0 and slope > 0:
                first = max(first, -_floor(value, slope))
            elif pace == 0:
                last = min(last, _floor(value, -slope))
        for hole in range(self.n_conditions + 1, len(self.slopes)):
            if self.values[hole] == 0 and self.paces[hole] == 0 and self.slopes[hole] == 0:
                high = -1
        if first > last or low > high:
            low, high = 0, -1
        self.low, self.end, self.first, self.last = low, high + 1, first, last

    @cython.cfunc
    @cython.inline
    def _clear_ends(self, start: Int) -> Nothing:
        for cell in range(start, start + self.low):
            self.new[cell] = 0
        for cell in range(start + self.end, start + self.shape[len(self.shape) - 1]):
            self.new[cell] = 0

    @cython.cfunc
    @cython.inline
    def _bound_cells(self) -> Nothing:
        """Apply the conditions that involve both the cell and u."""
        low, end, first, last = self.low, self.end, self.first, self.last
        for j in range(low, end):
            self.firsts[j], self.lasts[j] = first, last
        for f in range(1, self.n_conditions + 1):
            value, pace, slope = self.values[f], self.paces[f], self.slopes[f]
            if pace and slope > 0:
                for j in range(low, end):
                    self.firsts[j] = max(self.firsts[j], -_floor(value + pace * j, slope))
            elif pace and slope < 0:
                for j in range(low, end):
                    self.lasts[j] = min(self.lasts[j], _floor(value + pace * j, -slope))

    @cython.cfunc
    @cython.inline
    def _fill_ragged_row(self, start: Int) -> Nothing:
        base, pace, stride, is_summed = (
            self.values[0],
            self.paces[0],
            self.slopes[0],
            self.is_summed,
        )
        for j in range(self.low, self.end):
            count: Word = 0
            if self.firsts[j] <= self.lasts[j]:
                count = self.old[base + pace * j + stride * self.firsts[j]]
                if is_summed:
                    beyond = self.old[base + pace * j + stride * (self.lasts[j] + 1)]
                    count = wrapped_difference(beyond, count)
            self.new[start + j] = count

    @cython.cfunc
    @cython.inline
    def _fill_even_row(self, start: Int) -> Nothing:
        base, pace, stride = self.values[0], self.paces[0], self.slopes[0]
        if self.is_summed:
            before, beyond = base + stride * self.first, base + stride * (self.last + 1)
            for j in range(self.low, self.end):
                self.new[start + j] = wrapped_difference(
                    self.old[beyond + pace * j], self.old[before + pace * j]
                )
        else:
            for j in range(self.low, self.end):
                self.new[start + j] = self.old[base + pace * j]

    @cython.cfunc
    @cython.inline
    def _clear_cell(self, hole: Int, start: Int) -> Nothing:
        """Clear the cell, if any, at which a hole without u vanishes."""
        value, pace = self.values[hole], self.paces[hole]
        j = -_floor(value if pace > 0 else -value, abs(pace))
        if self.low <= j < self.end and value + pace * j == 0:
            self.new[start + j] = 0

    @cython.cfunc
    @cython.inline
    def _remove_terms(self, hole: Int, start: Int) -> Nothing:
        """Take from each cell the term, if any, for the u at which a hole vanishes."""
        base, pace, stride = self.values[0], self.paces[0], self.slopes[0]
        sign: Int = 1 if self.slopes[hole] > 0 else -1
        value, change = sign * self.values[hole], sign * self.paces[hole]
        slope, first, last = sign * self.slopes[hole], self.first, self.last
        is_ragged, is_summed = self.is_ragged, self.is_summed
        for j in range(self.low, self.end):
            u = -_floor(value + change * j, slope)
            if is_ragged:
                first, last = self.firsts[j], self.lasts[j]
            if first <= u <= last and value + change * j + slope * u == 0:
                address = base + pace * j + stride * u
                term = self.old[address]
                if is_summed:
                    term = wrapped_difference(self.old[address + stride], term)
                self.new[start + j] = wrapped_difference(self.new[start + j], term)

    @cython.cfunc
    @cython.inline
    def _next_row(self) -> Nothing:
        for axis in range(len(self.shape) - 2, -1, -1):
            self.index[axis] += 1
            is_over: Flag = self.index[axis] == self.shape[axis]
            steps = 1 - self.shape[axis] if is_over else 1
            for f in range(len(self.values)):
                self.values[f] += steps * self.changes[axis, f]
            if not is_over:
                break
            self.index[axis] = 0
