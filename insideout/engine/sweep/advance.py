"""One step of a sweep, on dense arrays of exact counts indexed by the dilation and the state.

A count may pass 64 bits, so it is spread over several arrays of uint64 called lanes, of which
lane i weighs 2^(32·i). Prefix sums may wrap around, but their differences are exact, since a lane
is carried into the next before a true sum could overflow.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from insideout.algebra.exact import Matrix, Vector, negated
from insideout.algebra.lattices import Array, dot, exact_array
from insideout.engine.sweep.filling import Filler, prefix_sums
from insideout.engine.sweep.trellis import Box, Step, size_of
from insideout.kernels.arithmetic import within
from insideout.kernels.loading import all_fit, compiled

_LANE_BITS = np.uint64(32)
_LANE_MASK = np.uint64(2**32 - 1)

# A row and a constant: a condition on row·(k, state, u) + constant.
Affine = tuple[Vector, int]


def _carry(lanes: list[Array], terms: int) -> None:
    """Make room in every lane for a sum of so many entries."""
    for i, lane in enumerate(lanes):
        if not within(int(lane.max()) * terms, 2**63):
            if i + 1 == len(lanes):
                lanes.append(np.zeros_like(lane))
            lanes[i + 1] += lane >> _LANE_BITS
            lane &= _LANE_MASK


def _least(row: Sequence[int], box: Box) -> int:
    return sum(
        [c * (low if c > 0 else high) for c, (low, high) in zip(row, box, strict=False) if c]
    )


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
        self._forms = [
            (tuple(self._address), self._origin),
            *self._conditions,
            *[(hole, 0) for hole in self._holes],
        ]

    def _filler(self) -> Filler:
        forms, corner = self._forms, [low for low, _ in self._new]
        shape, changes = [1], [[0] * len(forms)]
        for axis, (low, high) in enumerate(self._new):
            length, along = high - low + 1, [row[axis] for row, _ in forms]
            # An axis that the one before merely continues joins it, for longer rows.
            if length > 1 and changes[-1] == [length * change for change in along]:
                shape[-1], changes[-1] = shape[-1] * length, along
            elif length > 1:
                shape.append(length)
                changes.append(along)
        slopes, values = [row[-1] for row, _ in forms], [dot(row, corner) + c for row, c in forms]
        # No form passes `reach` at u = 0, and so neither does a u at which one vanishes.
        extent = [max(-low, high, 1) for low, high in self._new]
        reach = 1 + max(dot(map(abs, row), extent) + abs(c) for row, c in forms)
        fits = all_fit(exact_array([reach * max(1, *map(abs, slopes))]))
        return (compiled(Filler) if fits else Filler)(
            shape, changes, slopes, values, len(self._conditions), self._uses_sums, reach
        )

    def apply(self, lanes: list[Array], *, mirrored: bool) -> list[Array]:
        """Give the new lanes; the old ones are used up."""
        if self._uses_sums:
            _carry(lanes, self._longest)
        filler, size, results = self._filler(), size_of(self._new), []
        half = size // 2 if mirrored else 0
        while lanes:
            lane = lanes.pop(0)
            if self._uses_sums:
                lane = compiled(prefix_sums)(lane, self._stride)
            new = np.empty(size, dtype=np.uint64)
            filler.fill(lane, new, size - half)
            new[size - half :] = new[:half][::-1]
            results.append(new)
        return results
