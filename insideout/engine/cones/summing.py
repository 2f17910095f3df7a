"""Summing some of a polytope's cones for a limited time: the task of the method "cones"."""

from __future__ import annotations

import base64
import math
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from insideout.algebra.exact import Matrix, Vector, to_text
from insideout.algebra.lattices import Array, exact_array
from insideout.engine.cones.fields import field_arrays, primes_for, unit_of
from insideout.engine.cones.kernel import (
    DIGIT_BITS,
    FUNCTION,
    HEIGHT,
    MAX_CHARACTERS,
    N_DENOMINATORS,
    N_FACTORS,
    N_SUMS,
    VALUE,
    WORK,
    add_cones,
    add_values,
)
from insideout.engine.cones.layout import (
    DENOMINATOR,
    DETERMINANT,
    N_FACTS,
    NO_ROOM,
    OVERFLOW,
    UNLUCKY,
    fitting,
)
from insideout.engine.cones.walk import Subtree, Walk, whole_tree
from insideout.errors import ConsistencyError, PeriodLimitError
from insideout.overrides import Route, is_forced
from insideout.running.keys import record, saved_as

# A cone that is still to be added: its rows and its facts.
PlainCone = tuple[Matrix, Vector]
# Pieces of work. Cones have two entries, and subtrees three.
Work = Subtree | PlainCone
# For a denominator (0 for a single number): the polynomials' lengths and coefficients, packed.
PackedSums = tuple[tuple[int, str, str], ...]

MAX_DENOMINATOR_TIMES_RANK = 10**6
# Compiled code is about this much faster.
COMPILED_GAIN = 70

_COMPILED_STEP, _PYTHON_STEP = 1_000_000, 10_000
_COMPILED_CONES, _PYTHON_CONES = 64, 4
_STACK_LEVELS = 4
_N_LARGE_KERNELS = 2
_OVERTIME_SECONDS = 0.004
_SECONDS_PER_PRODUCT = 4e-9
# The user's time is lost to a compiler only once Python has taken this share of it.
_PATIENCE = 0.5


class _Interpreter:
    """Counts the time that this process has spent on kernels without compiling them."""

    seconds = 0.0


def count_as_interpreted(seconds: float) -> None:
    _Interpreter.seconds += seconds


def starting_seconds() -> float:
    if add_cones.is_loaded or add_cones.is_cached:
        return add_cones.starting_seconds()
    return _N_LARGE_KERNELS * add_cones.starting_seconds()


def should_compile(seconds_in_python: float = 0.0) -> bool:
    """Tell whether loading the compiled code pays, given what is left to do without it."""
    if is_forced(Route.COMPILED) or is_forced(Route.UNCOMPILED):
        return is_forced(Route.COMPILED)
    spent = _Interpreter.seconds + seconds_in_python
    return add_cones.is_loaded or (spent > 0.1 and spent > _PATIENCE * starting_seconds())


@dataclass(frozen=True)
class Job:
    """What is summed, and modulo what. The facets are in the order of `walk.rooted`."""

    facets: Matrix
    goal: int
    k: int
    order: int
    primes: Vector

    @property
    def dim(self) -> int:
        return len(self.facets[0]) - 1

    def key_text(self) -> str:
        return record(
            "Cones",
            facets=self.facets,
            goal=self.goal,
            k=self.k,
            order=self.order,
            primes=self.primes,
        )


def _packed(array: Array) -> str:
    return base64.b64encode(array.astype("<i8").tobytes()).decode()


def unpacked(packed: tuple[int, str, str], n_primes: int, d: int) -> tuple[Array, Array]:
    """Give the lengths, and the coefficients by prime, row and power."""
    lengths, entries = (np.frombuffer(base64.b64decode(text), "<i8") for text in packed[1:])
    sums = np.zeros((n_primes, len(lengths), d + 1), dtype=np.int64)
    sums[:, np.arange(d + 1) < lengths[:, None]] = entries.reshape(n_primes, -1)
    return lengths.astype(np.int64), sums


def _grown(array: Array, axis: int, size: int) -> Array:
    if array.shape[axis] >= size:
        return array
    shape = [*array.shape[:axis], max(size, 2 * array.shape[axis]), *array.shape[axis + 1 :]]
    larger = np.zeros(shape, dtype=array.dtype)
    larger[tuple(map(slice, array.shape))] = array
    return larger


class _Adder:
    """The arrays of `add_cones`, for compiled code or for Python's integers."""

    def __init__(self, job: Job, compiled: bool) -> None:
        d, n = job.dim, len(job.primes)
        self._job, self.compiled = job, compiled
        kind: Any = np.int64 if compiled else object
        self._fields, self._constants = field_arrays(
            job.primes, job.order, d, job.k, compiled=compiled
        )
        shifts = range(0, job.k.bit_length(), DIGIT_BITS)[::-1]
        digits = [abs(job.k) >> shift & (1 << DIGIT_BITS) - 1 for shift in shifts]
        self._digits = np.array([-1 if job.k < 0 else 1, *digits], kind)
        self._counters = np.array([0, 1, 0, 0, 0], kind)
        self._cones, self._facts = np.zeros((0, 2 * d + 2, d), kind), np.zeros((0, N_FACTS), kind)
        self._factors, self._known = np.zeros((n, 64, d + 2), kind), np.zeros((n, 64), kind)
        self._starts, self._denominators = np.zeros(MAX_CHARACTERS + 1, kind), np.zeros(8, kind)
        self._sums, self._lengths = np.zeros((n, 2, d + 1), kind), np.zeros(2, kind)

    @property
    def height(self) -> int:
        return int(self._counters[HEIGHT])

    @property
    def seconds(self) -> float:
        """Price the multiplications so far; a clock would mostly show the cost of the calls."""
        return (
            int(self._counters[WORK])
            * _SECONDS_PER_PRODUCT
            * (1 if self.compiled else COMPILED_GAIN)
        )

    def _reserve(self, n: int) -> None:
        self._cones, self._facts = _grown(self._cones, 0, n), _grown(self._facts, 0, n)

    def push(self, cones: Array, facts: Array) -> None:
        top, end = self.height, self.height + len(cones)
        self._reserve(end)
        self._cones[top:end], self._facts[top:end], self._counters[HEIGHT] = cones, facts, end

    def pop(self, n: int) -> tuple[Array, Array]:
        end = self.height
        self._counters[HEIGHT] = end - n
        return self._cones[end - n : end].copy(), self._facts[end - n : end].copy()

    def work(self, budget: int) -> int:
        job = self._job
        while True:
            status: int = (add_cones if self.compiled else add_cones.python)(
                self._cones, self._facts, self._counters, job.goal, self._digits, job.order,
                self._fields, self._constants, self._factors, self._known, self._starts,
                self._denominators, self._sums, self._lengths, budget,
            )  # fmt: skip
            if status == UNLUCKY:  # about one cone in 10^16
                raise ConsistencyError("an edge of a cone vanishes modulo a prime")
            if status != NO_ROOM:
                return status
            self._make_room()

    def _make_room(self) -> None:
        counters, facts = self._counters.tolist(), self._facts[self.height - 1].tolist()
        self._reserve(self.height + _STACK_LEVELS * (self._job.dim + 1))
        rows = counters[N_FACTORS] + min(facts[DETERMINANT], MAX_CHARACTERS)
        self._factors, self._known = _grown(self._factors, 1, rows), _grown(self._known, 1, rows)
        if self._job.goal == FUNCTION:
            rows = counters[N_SUMS] + 2 * facts[DENOMINATOR]
            self._sums, self._lengths = _grown(self._sums, 1, rows), _grown(self._lengths, 0, rows)
            self._denominators = _grown(self._denominators, 0, counters[N_DENOMINATORS] + 1)

    def packed(self) -> Iterator[tuple[int, str, str]]:
        """Yield the sums, each held with the factor R of compiled code."""
        sums, lengths = self._sums, self._lengths.astype(np.int64)
        if not self.compiled:
            sums = sums * unit_of(compiled=True) % self._fields[:, :1, None]
        if self._job.goal != FUNCTION:
            yield 0, _packed(np.ones(1)), _packed(sums[:, 0, 0])
        row = 0
        for q in self._denominators[: self._counters[N_DENOMINATORS]].tolist():
            rows, row = slice(row, row + 2 * q), row + 2 * q
            used = np.arange(self._job.dim + 1) < lengths[rows, None]
            yield q, _packed(lengths[rows]), _packed(sums[:, rows][:, used])


def require_short_period(q: int, dim: int) -> None:
    if q * (dim + 1) > MAX_DENOMINATOR_TIMES_RANK:
        raise PeriodLimitError(
            f"a vertex has denominator {to_text(q)}, which is too large for a whole series; "
            "count(k) still gives single values"
        )


class Summation:
    """Works through subtrees and cones. What overflows compiled code takes a step in Python."""

    def __init__(self, job: Job, compiled: bool) -> None:
        self._job, self._compiled = job, compiled
        self._adders: dict[bool, _Adder] = {}
        self._walk: Walk | None = None
        self.denominators: Counter[int] = Counter()

    def _adder(self, compiled: bool) -> _Adder:
        if compiled not in self._adders:
            self._adders[compiled] = _Adder(self._job, compiled)
        return self._adders[compiled]

    def push(self, cones: Array, facts: Array) -> None:
        if self._compiled and cones.dtype == object:
            for cone, own in zip(cones, facts, strict=True):
                self._adder(fitting(cone) and fitting(own)).push(cone[None], own[None])
        else:
            self._adder(self._compiled).push(cones, facts)

    def _step(self, pending: list[Work]) -> bool:
        """Do a millisecond or two of work; False if there is none."""
        if adder := next((a for a in self._adders.values() if a.height), None):
            if adder.compiled and adder.work(_COMPILED_STEP) == OVERFLOW:
                self._adder(False).push(*adder.pop(1))
                adder = self._adder(False)
            if not adder.compiled and self._compiled:
                top = adder.height - 1
                adder.work(0)
                self.push(*adder.pop(adder.height - top))
            elif not adder.compiled:
                adder.work(_PYTHON_STEP)
        elif self._walk and not self._walk.is_finished:
            cones, facts = self._walk.cones(
                _COMPILED_CONES if self._compiled else _PYTHON_CONES, compiled=self._compiled
            )
            self.denominators.update(facts[:, DENOMINATOR].tolist())
            if self._job.goal == FUNCTION:
                require_short_period(max(self.denominators, default=1), self._job.dim)
            self.push(cones, facts)
        elif not pending:
            return False
        else:
            work: Any = pending.pop()
            if len(work) == 2:
                self.push(*[exact_array(part)[None].astype(object) for part in work])
            else:
                self._walk = Walk(self._job.facets, work)
        return True

    def advance(self, pending: list[Work], seconds: float) -> bool:
        """Take work from the list for about this long; tell whether all is done."""
        started, n_steps = time.perf_counter(), 0
        while self._step(pending):
            n_steps += 1
            # The first steps only open a subtree, and cones are dear to hand back.
            holds_cones = any(adder.height for adder in self._adders.values())
            allowed = seconds + _OVERTIME_SECONDS * holds_cones
            if n_steps > 2 and time.perf_counter() - started > allowed:
                return False
        return True

    def step_once(self) -> float:
        """Split or add the only cone on the stacks; give the seconds that this stands for."""
        before = sum(adder.seconds for adder in self._adders.values())
        (adder,) = (adder for adder in self._adders.values() if adder.height)
        if adder.work(0) == OVERFLOW:
            self._adder(False).push(*adder.pop(1))
            self._adder(False).work(0)
        return sum(adder.seconds for adder in self._adders.values()) - before

    def take_rest(self) -> list[Work]:
        """Remove the work that is begun and not done."""
        rest: list[Work] = list(self._walk.rest()[::-1]) if self._walk else []
        self._walk = None
        for adder in self._adders.values():
            cones, facts = (array.tolist() for array in adder.pop(adder.height))
            rest += [(tuple(map(tuple, c)), tuple(f)) for c, f in zip(cones, facts, strict=True)]
        return rest

    def sums(self) -> PackedSums:
        return tuple(part for adder in self._adders.values() for part in adder.packed())


@dataclass(frozen=True)
class Shift:
    """A job, with how long each task may work on it and whether it must be compiled."""

    job: Job
    seconds: float
    compiled: bool

    def key_text(self) -> str:
        return self.job.key_text()  # a saved result says itself what it left undone


# The sums, how many vertex cones had each denominator, the work left, and the microseconds taken.
Outcome = tuple[PackedSums, tuple[tuple[int, int], ...], tuple[Work, ...], int]


def load_kernels() -> None:
    """Count a segment with compiled code, so that no clock runs while that loads."""
    if not add_cones.is_loaded:
        job = Job(((-1, 1), (1, 0)), VALUE, 1, 2, primes_for(2, 1))
        Summation(job, compiled=True).advance([whole_tree(job.facets)], math.inf)
        rows, empty = np.zeros((2, 2), np.int64), np.zeros(0, np.int64)
        add_values(rows, rows[0], 1, np.ones(6, np.int64), empty)


@saved_as("sum_cones")
def sum_cones(shift: Shift, works: Sequence[Work]) -> Outcome:
    if shift.compiled:
        load_kernels()
    started = time.perf_counter()
    summation, pending = Summation(shift.job, shift.compiled), list(works)
    summation.advance(pending, shift.seconds)
    rest = (*pending, *summation.take_rest())
    taken = round((time.perf_counter() - started) * 1e6)
    return summation.sums(), tuple(summation.denominators.items()), rest, taken
