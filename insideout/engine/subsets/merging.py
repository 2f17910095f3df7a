"""The sum without symmetry: take the vectors in turn, and merge the choices that act alike.

This extends to lattices the method of Sekine, Imai and Tani for Tutte polynomials of graphs (1995).
See `states` for what is remembered of a choice, and `layout` for the order.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from itertools import accumulate, islice

from insideout.algebra.sparse import Columns, Line, SparseMatrix, compacted, dense_vectors
from insideout.engine.model import prices
from insideout.engine.model.ordering import MAX_VECTORS, narrow_order
from insideout.engine.subsets.exact import ExactLevel, Frame, move_weights
from insideout.engine.subsets.layout import (
    Step,
    greedy_order,
    short_rows,
    steps_of,
    widths_of,
)
from insideout.engine.subsets.packed import Moves, PackedLevel
from insideout.engine.subsets.snapshots import Level, Snapshots
from insideout.engine.subsets.sums import ONE, PLAIN, ZERO, At, Polynomial, Sums, Weights
from insideout.engine.subsets.twinned import Idle, twin_steps
from insideout.errors import InsideOutError, LimitError
from insideout.running.run import Run

_STAGE = "facets"
_START = ExactLevel.of(Frame(), [()], [ONE])

_STEPS_AN_EXACT_STATE, _WORDS_A_PACKED_STATE = 400, 500
_WORDS_TO_MOVE = 4  # for each word of a packed level, with its carries
# FLINT's work for each word of a polynomial that it adds, and of one that it multiplies.
_WORDS_TO_ADD, _WORDS_TO_MULTIPLY = 2, 30
_LEAST_FOR_A_TREE, _VECTORS_A_PRODUCT = 64, 3
_QUICK_SECONDS = 0.002
# A beam of 1 costs about this much for each cube of the number of vectors.
_WORDS_A_BEAM = 4
_ORDERING_SHARE, _LONGEST_ORDERING_SECONDS = 0.2, 5.0
# With this many rows open at once, finding better coordinates is not worth a try.
_HOPELESS_WIDTH = 500


@dataclass(frozen=True)
class Merging:
    """An order of the vectors, their coordinates, and the estimates of both kinds of level.

    If twins are sorted, `twinned` has the steps, and `rows` are those that were given.
    """

    order: Sequence[int]
    rows: list[Line]
    exact_seconds: float = math.inf
    packed_seconds: float = math.inf
    words: float = 0
    twinned: Sequence[tuple[Step, int | Idle]] = ()
    # After each vector: the number of open coordinates, and the guessed log2 of that of the states.
    cuts: Sequence[tuple[int, float]] = ()

    def steps(self) -> Iterable[tuple[Step, int | Idle]]:
        return self.twinned or zip(steps_of(self.rows, len(self.order)), self.order, strict=True)

    @property
    def seconds(self) -> float:
        return min(self.exact_seconds, self.packed_seconds)


def _suits_a_tree(n_states: float, n_vectors: int) -> bool:
    """Tell whether to multiply transfer matrices in a tree, at the cube of their side."""
    return n_vectors >= max(_LEAST_FOR_A_TREE, _VECTORS_A_PRODUCT * n_states**3)


def _state_bits(width: int, n_vectors: int, rank: int) -> float:
    """Take the states at a cut to be about the flats of a matroid whose rank is its width."""
    density = math.log2(1 + n_vectors / max(rank, 1)) / 1.4
    return width * (1 + width / 12 * density**2) / 1.15


def merging_in(order: Sequence[int], columns: Columns, at: At) -> Merging:
    rows, m = short_rows(tuple(columns[j] for j in order)), len(order)
    return _priced(order, rows, [(w, _state_bits(w, m, len(rows))) for w in widths_of(rows, m)], at)


def twin_merging_in(
    order: Sequence[int], columns: Columns, kinds: Sequence[int], at: At
) -> Merging:
    """Take a graph's states to be about the partitions of a multiset of its classes of twins.

    For other vectors, sorting the twins saves about one coordinate.
    """
    is_graph = max(map(len, columns)) <= 2
    steps, rows = list(twin_steps(columns, kinds, order)), list(SparseMatrix(columns).rows.values())

    def cut(step: Step) -> tuple[int, float]:
        width = len(step.vector) - step.closes - (bool(step.twins) and not is_graph)
        plain = _state_bits(width, len(order), len(rows))
        sizes = Counter(number for number, _ in step.twins).values()
        partitions = 1.2 * sum(map(math.sqrt, sizes)) * math.sqrt(math.log2(1 + len(sizes)))
        return width, min(plain, partitions) if sizes and is_graph else plain

    plan = _priced(order, rows, [cut(step) for step, j in steps if isinstance(j, int)], at)
    return replace(plan, twinned=steps)


def repriced(plan: Merging, bits_a_rank: float, at: At) -> Merging:
    """Give each open coordinate at most its share of the log2 of the number of all flats.

    The first guess takes dense vectors to be generic, and those of a graph have far fewer flats.
    """
    if not plan.rows:
        return plan
    cuts = [(width, min(bits, width * bits_a_rank)) for width, bits in plan.cuts]
    return replace(_priced(plan.order, plan.rows, cuts, at), twinned=plan.twinned)


def _priced(
    order: Sequence[int], rows: list[Line], cuts: list[tuple[int, float]], at: At
) -> Merging:
    m, rank = len(order), min(len(rows), len(order))
    most = [2 ** min(bits, 300) for _, bits in cuts]
    states = list(accumulate(most, lambda before, bound: min(2 * before, bound), initial=1.0))
    lengths = [n for n, value in zip((rank, m - rank), at, strict=True) if value is None]
    words = math.prod(n + 1 for n in lengths) * (1 + m / 64)
    moved = sum(n * words * (i / m) ** (1 + len(lengths)) for i, n in enumerate(states))
    arithmetic = prices.WORD * _WORDS_TO_ADD * moved
    if _suits_a_tree(max(states), m):
        arithmetic = min(arithmetic, prices.WORD * _WORDS_TO_MULTIPLY * max(states) ** 3 * words)
    exact = prices.steps(_STEPS_AN_EXACT_STATE * sum(states)) + arithmetic
    packed = prices.words(_WORDS_A_PACKED_STATE * sum(states) + _WORDS_TO_MOVE * moved)
    return Merging(order, rows, exact, packed, words, cuts=cuts)


def plan_merging(columns: Columns, at: At, least_seconds: Callable[[Merging], float]) -> Merging:
    """Search for an order, the harder the longer the job looks.

    Given the best plan so far, `least_seconds` gives the time of the job, by that or another way.
    """
    m, matrix = len(columns), SparseMatrix(columns)

    def raw_widths(order: Sequence[int]) -> list[int]:
        place = {j: i for i, j in enumerate(order)}
        return widths_of([[place[j] for j in row] for row in matrix.rows.values()], m)

    def better(best: Merging, order: Sequence[int]) -> Merging:
        if max(raw_widths(order)) > _HOPELESS_WIDTH < m:
            return best
        return min(best, merging_in(order, columns, at), key=lambda plan: plan.seconds)

    order = greedy_order(matrix, 0, depth_first=False)
    best = better(Merging(order, []), order)
    if best.exact_seconds < _QUICK_SECONDS * math.sqrt(m):
        return best
    # Where one greedy walk ends is a good place to start another.
    orders = [greedy_order(matrix, order[-1], depth_first=deep) for deep in (False, True)]
    for order in sorted([*orders, list(range(m))], key=lambda o: sum(raw_widths(o)))[:2]:
        best = better(best, order)
    searching = 0.0  # seconds, for this beam and those before it
    for beam in (2, 8, 32, 128, 512) if m <= MAX_VECTORS else ():
        budget = min(_ORDERING_SHARE * least_seconds(best), _LONGEST_ORDERING_SECONDS)
        if (searching := searching + prices.WORD * _WORDS_A_BEAM * beam * m**3) < budget:
            best = better(best, narrow_order(dense_vectors(*compacted(columns)), beam))
    return best


def sums_by_merging(
    run: Run,
    plan: Merging,
    weights: Sequence[Weights],
    at: At,
    packs_from: float,
    start: tuple[int, Level] = (0, _START),
) -> Sums:
    """Sum over the subsets; `weights` are in the order of the columns that were planned.

    A level of `packs_from` states or more is packed into arrays, if its numbers fit.
    """
    m, snapshots = len(plan.twinned or plan.order), Snapshots(run)
    done, level = snapshots.latest() or start

    @cache
    def exact_weights(j: int | Idle | None) -> list[list[Polynomial]]:
        if isinstance(j, Idle):  # at x = 2, the corank has no weight
            return move_weights(Weights(ZERO, ONE), at._replace(x=2) if j is Idle.DEPENDENT else at)
        return move_weights(PLAIN if j is None else weights[j], at)

    moves_of = cache(lambda j: Moves.of(exact_weights(j)))

    def advanced(level: Level, step: Step, j: int | Idle | None) -> Level:
        n = len(level.states)
        lazily = _suits_a_tree(n, m)
        if isinstance(level, ExactLevel) and n >= packs_from and moves_of(j):
            level = PackedLevel.of(level, run.tick) or level
        if isinstance(level, PackedLevel):
            if (moves := moves_of(j)) and (following := level.advanced(run, step, moves)):
                return following
            level = level.exact()
        return level.advanced(step, exact_weights(j), run.tick, lazily=lazily)

    run.report(_STAGE, done, m)
    try:
        for step, j in islice(plan.steps(), done, None):
            is_plain = isinstance(j, int) and weights[j] is PLAIN
            done, level = done + 1, advanced(level, step, None if is_plain else j)
            snapshots.save_if_due(done, level)
            run.report(_STAGE, done, m)
    except (KeyboardInterrupt, LimitError):
        with suppress(InsideOutError):  # the first error is the one to report
            snapshots.save(done, level)
        raise
    return (level if isinstance(level, ExactLevel) else level.exact()).sums(run.tick)
