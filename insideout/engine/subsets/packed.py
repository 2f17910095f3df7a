"""A level of merging in arrays, advanced by kernels.

The sum of a state is a dense block of coefficients, by the power of y and then that of x. A
coefficient is spread over several int64 called limbs, of which limb i weighs 2^(32·i). Each level
knows a bound on its limbs, and carries before a step could overflow.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from insideout.algebra.lattices import INT64_SAFE, Array, exact_array, height
from insideout.engine.subsets.exact import ExactLevel, Frame
from insideout.engine.subsets.layout import Step
from insideout.engine.subsets.pushing import Blocks
from insideout.engine.subsets.states import (
    STORED_LIMIT,
    Mover,
)
from insideout.engine.subsets.sums import ZERO, Polynomial, from_terms, terms_of
from insideout.errors import LimitError
from insideout.kernels.arithmetic import within
from insideout.kernels.hashing import distinct_rows
from insideout.kernels.loading import all_fit, compiled
from insideout.running.memory import available_bytes

_LIMB_BITS = 32
_LIMB_MASK = 2**_LIMB_BITS - 1
# How much one step may multiply the bound by, once the limbs have been carried.
_MAX_GROWTH = 2**28
_MAX_TERMS = 200
_STATES_PER_CALL = 8192
_WORTH_CHECKING_BYTES = 10**8


def _blocks(shapes: Array) -> tuple[Array, int]:
    sizes = shapes[:, 0] * shapes[:, 1]
    return np.column_stack([shapes, np.cumsum(sizes) - sizes]), int(sizes.sum())


def _zeros(n_rows: int, width: int, dtype: type) -> Array:
    wanted = n_rows * width * np.dtype(dtype).itemsize
    if wanted > _WORTH_CHECKING_BYTES and wanted > available_bytes():
        raise LimitError(
            f"the table of subsets needs {wanted / 1e9:.1f} GB more, which this machine lacks"
        )
    return np.zeros((n_rows, width), dtype=dtype)


@dataclass(frozen=True)
class Moves:
    """The weights of all kinds of move, as terms.

    Kind 5s + t skips with effect s - 1 and takes with effect t - 1, into one state; s or t is 0
    for a move that only takes or only skips.
    """

    starts: Array
    terms: Array
    degrees: Array
    growths: Array

    @staticmethod
    def of(weights: list[list[Polynomial]]) -> Moves | None:
        """Give None for weights that are too large for machine integers to pay."""
        if max(len(weight) for row in weights for weight in row) > _MAX_TERMS:
            return None
        kinds = [terms_of(a + b) for a in (ZERO, *weights[0]) for b in (ZERO, *weights[1])]
        growths = [sum(abs(term[2]) for term in kind) for kind in kinds]
        if not within(max(growths), _MAX_GROWTH):
            return None
        degrees = [[max((t[axis] for t in kind), default=0) for axis in (0, 1)] for kind in kinds]
        terms = np.array([term for kind in kinds for term in kind], dtype=np.int64).reshape(-1, 3)
        return Moves(np.cumsum([0, *map(len, kinds)]), terms, np.array(degrees), np.array(growths))


@dataclass(frozen=True)
class PackedLevel:
    frame: Frame
    states: Array
    blocks: Array
    limbs: Array
    bound: int

    @staticmethod
    def of(level: ExactLevel, tick: Callable[[], None]) -> PackedLevel | None:
        """Give None if a state does not fit."""
        if not level.states or not within(height(exact_array(level.states)), STORED_LIMIT):
            return None
        sums = list(map(terms_of, level.polynomials(tick)))
        shapes = [[1 + max((t[axis] for t in s), default=0) for axis in (0, 1)] for s in sums]
        blocks, size = _blocks(np.array(shapes, dtype=np.int64))
        values = np.zeros(size, dtype=object)
        for terms, (width, _, start) in zip(sums, blocks.tolist(), strict=True):
            for i, j, coefficient in terms:
                values[start + j * width + i] = coefficient
        limbs = []
        while height(values) > _LIMB_MASK:
            limbs.append(values & _LIMB_MASK)
            values >>= _LIMB_BITS
        packed = np.column_stack([*limbs, values]).astype(np.int64)
        states = np.array(level.states, dtype=np.int16)
        return PackedLevel(level.frame, states, blocks, packed, height(packed))

    def exact(self) -> ExactLevel:
        values = sum(limb.astype(object) << _LIMB_BITS * i for i, limb in enumerate(self.limbs.T))
        sums = [
            from_terms(
                (n % width, n // width, c)
                for n, c in enumerate(values[start : start + width * n_rows])  # type: ignore[index]
                if c
            )
            for width, n_rows, start in self.blocks.tolist()
        ]
        return ExactLevel.of(self.frame, list(map(tuple, self.states.tolist())), sums)

    def _with_room(self, growth: int) -> PackedLevel:
        """Make sure that every limb can be multiplied by the growth."""
        if within(self.bound * growth, INT64_SAFE):
            return self
        if within((bound := height(self.limbs)) * growth, INT64_SAFE):
            return replace(self, bound=bound)
        n_limbs = self.limbs.shape[1]
        is_full = not within((height(self.limbs[:, -1]) + 2 * _LIMB_MASK) * growth, INT64_SAFE)
        limbs = _zeros(len(self.limbs), n_limbs + is_full, np.int64)
        limbs[:, :n_limbs] = self.limbs
        for i in range(limbs.shape[1] - 1):
            limbs[:, i + 1] += limbs[:, i] >> _LIMB_BITS
            limbs[:, i] &= _LIMB_MASK
        return replace(self, limbs=limbs, bound=height(limbs))

    def _moved(self, step: Step, tick: Callable[[], None]) -> tuple[Array, Array] | None:
        cells, vector, n_closed = self.frame.placed(step)
        if not all_fit(exact_array(vector)):
            return None
        n, side = len(self.states), len(vector)
        moved = _zeros(2 * n, side * (side + 1) // 2, np.int16)
        effects, mover = np.zeros(2 * n, np.int64), compiled(Mover)(cells, vector, n_closed)
        for first in range(0, n, _STATES_PER_CALL):
            last = first + _STATES_PER_CALL
            own = slice(2 * first, 2 * last)
            if not mover.move(self.states[first:last], moved[own], effects[own], STORED_LIMIT):
                return None
            tick()
        return moved, effects

    def advanced(self, step: Step, moves: Moves, tick: Callable[[], None]) -> PackedLevel | None:
        """Give None if the numbers grow too large."""
        if (outcome := self._moved(step, tick)) is None:
            return None
        moved, kinds = outcome[0], outcome[1] + 1
        kinds[::2] *= 5
        same = (moved[::2] == moved[1::2]).all(axis=1)
        kinds[::2] += kinds[1::2] * same
        kinds[1::2] *= ~same
        used = np.flatnonzero(moves.growths[kinds])
        firsts, targets = compiled(distinct_rows)(moved, used)
        count = len(firsts)
        growths, shapes = np.zeros(count, dtype=np.int64), np.zeros((2, count), dtype=np.int64)
        np.add.at(growths, targets[used], moves.growths[kinds[used]])
        if not count or not within(growth := int(growths.max()), _MAX_GROWTH):
            return None
        for axis in (0, 1):
            needed = self.blocks[used >> 1, axis] + moves.degrees[kinds[used], axis]
            np.maximum.at(shapes[axis], targets[used], needed)
        states = moved[firsts]
        del moved, outcome
        frame, start = self.frame.after(step).trimmed(lambda pivot: bool(states[:, pivot].any()))
        old, (blocks, size) = self._with_room(growth), _blocks(shapes.T)
        blocks, n_limbs = np.ascontiguousarray(blocks), old.limbs.shape[1]
        limbs = _zeros(size, n_limbs, np.int64)
        sums, old_sums = compiled(Blocks)(blocks, limbs), compiled(Blocks)(old.blocks, old.limbs)
        for first in range(0, len(old.states), _STATES_PER_CALL):
            own = slice(2 * first, 2 * (first + _STATES_PER_CALL))
            sums.pull(old_sums, first, targets[own], kinds[own], moves)
            tick()
        states = np.ascontiguousarray(states[:, start:])
        return PackedLevel(frame, states, blocks, limbs, old.bound * growth)
