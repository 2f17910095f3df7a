"""Tutte's sum of any vectors: reduced first, and then summand by summand, by merging or orbits."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache, cached_property, partial
from statistics import fmean
from typing import Any

from insideout.algebra.lattices import exact_array, parallel_classes
from insideout.algebra.sparse import Columns, dense_vectors
from insideout.engine.choosing.chains import label_seconds, orbit_count, random_chain
from insideout.engine.choosing.chooser import Choice, carried_out, choose, rehearsal, takes, weighed
from insideout.engine.choosing.ways import Estimate, Way
from insideout.engine.model import prices
from insideout.engine.subsets.closures import VectorFamily, table_by_orbits
from insideout.engine.subsets.merging import Merging, merging_in, plan_merging, sums_by_merging
from insideout.engine.subsets.reduction import Summand, reduced
from insideout.engine.subsets.sums import (
    PLAIN,
    ZERO,
    At,
    Sums,
    Weights,
    collected,
    direct_sum,
    folded,
    from_plain,
    from_table,
    plain,
)
from insideout.engine.subsets.upgrade import upgraded
from insideout.errors import ConsistencyError, LimitError
from insideout.kernels.loading import is_compiled
from insideout.routes import Route, overrides
from insideout.running.memory import total_bytes
from insideout.running.run import Run

# Looking for symmetry costs this much at least, and this much for each pair of vectors.
_STEPS_TO_SEARCH, _STEPS_A_PAIR = 100_000, 200
_STEPS_A_CLOSED_SET, _N_CHAINS = 4000, 4
_MAX_SYMMETRIC_VECTORS = 1500
# With fewer states, a step in arrays costs more to set up than it saves.
_WORTH_PACKING = 6
# Multiplying polynomials takes several times the room of the product.
_BYTES_PER_WORD = 4 * 8


class _Vectors:
    """A summand; `alike` is the same one, as vectors that all have equal weights."""

    def __init__(self, columns: Columns, alike: Columns, at: At, use_symmetry: bool) -> None:
        self.columns, self.alike, self.at, self.use_symmetry = columns, alike, at, use_symmetry

    @cached_property
    def orbits(self) -> Estimate:
        family = VectorFamily.of(self.alike, self.use_symmetry)
        vectors, symmetry = family.vectors, family.symmetry
        rows = tuple((*vectors[group[0]], 0) for group in parallel_classes(exact_array(vectors)))
        n_flats = fmean(sum(random_chain(rows, seed).counts) for seed in range(_N_CHAINS))
        each = prices.steps(_STEPS_A_CLOSED_SET) + label_seconds(symmetry, len(vectors) / 2)
        return Estimate(orbit_count(n_flats, symmetry) * each, family)

    @cached_property
    def merging(self) -> Merging:
        def by_orbits(best: float) -> float:
            is_worth = (
                _CLOSED_SETS.route not in overrides().off and 2 * _CLOSED_SETS.guess(self) < best
            )
            return self.orbits.seconds if is_worth else math.inf

        return plan_merging(self.columns, self.at, by_orbits)

    def described(self) -> str:
        return f"{len(self.columns)} vectors"

    def placeholder(self) -> Any:
        return {}


class _Subsets(Way[_Vectors]):
    """Each is prepared with a plan, and with the weights that the summand's vectors have."""

    method, most_share = "subsets", 0


class _ExactMerging(_Subsets):
    route = Route.EXACT_MERGING

    def estimate(self, job: _Vectors) -> Estimate:
        return Estimate(job.merging.exact_seconds, job.merging)

    def _packs_from(self) -> float:
        return math.inf

    def run(self, run: Run, job: _Vectors, prepared: tuple[Merging, list[Weights]]) -> Sums:
        plan, weights = prepared
        if not plan.rows or plan.words * _BYTES_PER_WORD > total_bytes():
            raise LimitError("the table of subsets is too large for this machine's memory")
        return sums_by_merging(run, plan, weights, job.at, self._packs_from())


class _PackedMerging(_ExactMerging):
    route = Route.PACKED_MERGING

    def guess(self, job: _Vectors) -> float:
        return 0 if is_compiled() else math.inf

    def estimate(self, job: _Vectors) -> Estimate:
        return Estimate(job.merging.packed_seconds, job.merging)

    def _packs_from(self) -> float:
        return 0 if self.route in overrides().forced else _WORTH_PACKING


class _ClosedSets(_Subsets):
    route = Route.CLOSED_SETS

    def guess(self, job: _Vectors) -> float:
        if len(job.alike) > _MAX_SYMMETRIC_VECTORS:
            return math.inf
        return prices.steps(max(_STEPS_TO_SEARCH, _STEPS_A_PAIR * len(job.alike) ** 2))

    def estimate(self, job: _Vectors) -> Estimate:
        return job.orbits

    def run(self, run: Run, job: _Vectors, prepared: tuple[VectorFamily, list[Weights]]) -> Sums:
        family, weights = prepared
        common = weights[0] if _is_uniform(weights) else PLAIN
        return from_table(table_by_orbits(run, family), job.at, common)


_CLOSED_SETS = _ClosedSets()
_MERGINGS = (_PackedMerging(), _ExactMerging())


def _is_uniform(weights: list[Weights]) -> bool:
    return all(each == weights[0] for each in weights)


def _summands(columns: Columns, at: At) -> tuple[Weights, list[Summand]]:
    if not columns or takes(Route.SERIES_PARALLEL):
        return reduced(columns, at)
    return PLAIN, [Summand(columns, [PLAIN] * len(columns), list(range(len(columns))))]


def _pairs(summands: list[Summand], columns: Columns) -> list[tuple[Columns, Columns]]:
    return [
        (s.columns, s.columns if _is_uniform(s.weights) else tuple(columns[j] for j in s.members))
        for s in summands
    ]


def _choices(pairs: list[tuple[Columns, Columns]], at: At, use_symmetry: bool) -> list[Choice]:
    ways = (*_MERGINGS, _CLOSED_SETS)
    chosen = cache(lambda pair: choose(ways, _Vectors(pair[0], pair[1], at, use_symmetry)))
    return list(map(chosen, pairs))


def subsets_seconds(columns: Columns, at: At) -> float:
    pairs = _pairs(reduced(columns, at)[1], columns)
    return sum(choice.estimate.seconds for choice in _choices(pairs, at, True))


def _summed(run: Run, choice: Choice, weights: list[Weights]) -> Sums:
    job, plan = choice.job, choice.estimate.prepared
    assert isinstance(job, _Vectors)
    # A resumed run keeps to its first order, or to closed sets, whatever the estimates say now.
    own = tuple(plan.order) if isinstance(plan, Merging) else ()
    if (order := run.remember("order", lambda: own)) != own:
        if order:
            job.merging = merging_in(order, job.columns, job.at)
        choice = choose(_MERGINGS if order else [_CLOSED_SETS], job)
    estimate = choice.estimate._replace(prepared=(choice.estimate.prepared, weights))
    sums: Sums = carried_out(run, choice._replace(estimate=estimate))
    return sums


def _require_consistent(sums: Sums, n_vectors: int, at: At) -> None:
    """Check the Tutte polynomial: no negative coefficient, T(2, 2) = 2^m and T(0, 0) = 0."""
    total = sum(sums.values(), ZERO)
    known = {2: 2**n_vectors, 0: int(not n_vectors)}
    if any(c < 0 for c in total.coeffs()) or any(
        total(t, t) != value for t, value in known.items() if set(at) <= {None, t}
    ):
        raise ConsistencyError("the table does not hold every subset once")


def _computed(run: Run, columns: Columns, at: At) -> Sums:
    factor, summands = run.call(_summands, columns, at)
    if not factor.taken:
        return {}
    pairs = _pairs(summands, columns)
    choices = run.call(_choices, pairs, at, run.settings.symmetry) if pairs else []
    choices = [weighed(run, choice) for choice in choices]

    def product(left: Sums, right: Sums) -> Sums:
        run.tick()
        return direct_sum(left, right)

    parts: list[Sums] = [{(): factor.taken}]
    for number, (summand, choice) in enumerate(zip(summands, choices, strict=True)):
        compute = partial(_summed, run, choice, summand.weights)
        parts.append(_remembered(run, ("summand", number), compute))
    return folded(product, parts)


def _remembered(run: Run, name: Any, compute: Callable[[], Sums]) -> Sums:
    if run.settings.checkpoint is None:
        return compute()
    return from_plain(run.remember(name, lambda: plain(compute())))


def subset_sums(run: Run, columns: Columns, at: At, name: Any = "subsets") -> Sums:
    """Give Tutte's sum at the wanted values of x and y, by torsion group."""
    if run.has_begun(name):
        length = 1 + max((i for column in columns for i, _ in column), default=0)
        fixed = {variable: value for variable, value in at._asdict().items() if value is not None}
        whole = upgraded(run, dense_vectors(columns, length), name, partial(_computed, run))
        sums = collected((factors, p.subs(fixed)) for factors, p in whole.items())
    else:
        sums = _remembered(run, ("sums", name, *at), partial(_computed, run, columns, at))
    if rehearsal() is None:
        _require_consistent(sums, len(columns), at)
    return sums
