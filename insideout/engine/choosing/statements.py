"""The routes for what only statements ask: slices with constants, weights, and listing."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import closing
from functools import cached_property
from typing import Any, NamedTuple

from insideout.algebra.cyclotomic import MAX_ORDER
from insideout.algebra.exact import Matrix
from insideout.algebra.generating import ZERO, GeneratingFunction, Plain
from insideout.algebra.lattices import essential, identity, typical_determinant
from insideout.algebra.series import EhrhartSeries
from insideout.backends import normaliz
from insideout.engine.choosing import sparse
from insideout.engine.choosing.chooser import carried_out, choose, rehearsing, settled
from insideout.engine.choosing.ways import AUTO, DeclinedError, Estimate, Way
from insideout.engine.model import prices
from insideout.engine.parametric.guarded import Family, Summer, without_floors
from insideout.engine.parametric.vertices import Lifted
from insideout.errors import ConsistencyError, PeriodLimitError
from insideout.piecewise.overlay import GuardedSum, TooLargeError
from insideout.piecewise.single import series_of
from insideout.routes import Route, overrides
from insideout.running.costs import HOPELESS_SECONDS
from insideout.running.run import InnerRun, Run

_STEPS_A_VERTEX, _STEPS_A_CLASS = 4000, 100
_STEPS_A_FIBRE, _STEPS_A_CALL = 50_000, 20_000
_RACED_FROM_SECONDS = 0.5
# From this many clauses on, a formula's cases may well outnumber its solutions.
_MANY_CLAUSES = 8
_LEAST_VARIABLES_FOR_DISTRIBUTIONS = 6


class _Polyhedron:
    """Rows in (y, t, 1), asked for the series of their slices t ≥ 0."""

    def __init__(self, rows: Matrix) -> None:
        self.rows, self.dim = rows, len(rows[0]) - 2

    @cached_property
    def lifted(self) -> Lifted:
        return Lifted(self.rows, self.dim + 2, force=True)

    def described(self) -> str:
        return f"dimension {self.dim}"

    def placeholder(self) -> Any:
        return ZERO.plain()


def _guarded_sum(rows: Matrix) -> GuardedSum:
    return Summer().of(Family(len(rows[0]) - 2, 1, rows))


def _by_normaliz(rows: Matrix) -> Plain:
    series, delay = normaliz.graded_points(rows)
    return series.delayed(delay).plain()


class _SlicedByCones(Way[_Polyhedron]):
    route = Route.PARAMETRIC

    def estimate(self, job: _Polyhedron) -> Estimate:
        rays = job.lifted.rays
        longest = max((ray[-2] for ray in rays if not ray[-1]), default=1)
        each = _STEPS_A_VERTEX + _STEPS_A_CLASS * longest
        return Estimate(prices.steps(each * job.lifted.n_edges_guessed()))

    def run(self, run: Run, job: _Polyhedron, prepared: None) -> Plain:
        try:
            terms = run.call(_guarded_sum, job.rows)
        except (TooLargeError, PeriodLimitError):
            raise DeclinedError from None
        series, divisor = series_of(terms)
        if divisor != 1:
            raise ConsistencyError("the vertices' shares do not add up to integers")
        return series.plain()


class _SlicedByNormaliz(Way[_Polyhedron]):
    route, only_races = Route.NORMALIZ_SLICES, True

    def estimate(self, job: _Polyhedron) -> Estimate:
        if job.lifted.is_empty:
            return Estimate(0)
        spanning = essential(job.lifted.rays)
        excess = 1 + len(spanning) - len(spanning[0])
        n_simplices = excess * math.isqrt(excess)
        seconds = prices.points(typical_determinant(spanning) * n_simplices)
        return Estimate(seconds + prices.steps(_STEPS_A_CALL))

    def run(self, run: Run, job: _Polyhedron, prepared: None) -> Plain:
        return run.call(_by_normaliz, job.rows)


def series_of_slices(rows: Matrix) -> GeneratingFunction:
    """Sum the slices t ≥ 0 of rows in (y, t, 1), inside a task."""
    width = len(rows[0])
    family, factor = without_floors(Family(width - 2, 1, (*rows, identity(width)[-2])))
    job = _Polyhedron(tuple(filter(any, family.inequalities)))
    cones, run = _SlicedByCones(), InnerRun()
    is_long = cones.estimate(job).seconds > _RACED_FROM_SECONDS
    # Normaliz cannot be interrupted, so it starts only in a race, or where the cones decline.
    with rehearsing(None), closing(run):
        choice = choose([_SlicedByNormaliz(), cones], job)._replace(may_race=is_long)
        series = GeneratingFunction.from_plain(carried_out(run, choice, preempt=is_long))
    return series.scaled(factor)


class Weighted(NamedTuple):
    """A sum of a weight in both ways, with guesses of the work that each has to do."""

    by_cones: Callable[[Run], Any]
    by_fibres: Callable[[Run], Any]
    n_vertices: int
    n_fibres: int
    zero: Any

    def described(self) -> str:
        return f"about {self.n_vertices} vertices"

    def placeholder(self) -> Any:
        return self.zero


class _WeightedCones(Way[Weighted]):
    route, method = Route.PARAMETRIC, "cones"

    def guess(self, job: Weighted) -> float:
        return prices.steps(2 * _STEPS_A_VERTEX * job.n_vertices)

    def run(self, run: Run, job: Weighted, prepared: None) -> Any:
        try:
            return job.by_cones(run)
        except (TooLargeError, PeriodLimitError):
            raise DeclinedError from None


class _Fibres(Way[Weighted]):
    route = None

    def guess(self, job: Weighted) -> float:
        return prices.steps(_STEPS_A_FIBRE * job.n_fibres)

    def run(self, run: Run, job: Weighted, prepared: None) -> Any:
        return job.by_fibres(run)


def sum_of_weight(run: Run, job: Weighted) -> Any:
    method = run.settings.method
    # Work that a checkpoint holds without this mark was done on fibres.
    is_free = run.remember("weights may go by cones", lambda: not run.has_saved_anything())
    takes_cones = is_free and method in (AUTO, _WeightedCones.method)
    return settled(run, [_Fibres(), *[_WeightedCones()] * takes_cones], job, method)


class Stated(NamedTuple):
    """A statement's count at given values of its parameters, in each way."""

    by_polytopes: Callable[[Run], Any]
    by_listing: Callable[[], Any]
    n_clauses: int
    # If it asks only for the number of points that keep to some rows: those rows.
    plain: sparse.Plain | None

    def described(self) -> str:
        return f"{self.n_clauses} clauses"

    def placeholder(self) -> Any:
        return 0


class _Reduced(Way[Any]):
    route = None

    def run(self, run: Run, job: Stated | Distribution, prepared: None) -> Any:
        return job.by_polytopes(run)


class _Listed(Way[Stated]):
    route, only_races, doubt = Route.LISTING, True, 4.0

    def guess(self, job: Stated) -> float:
        return 0 if job.n_clauses >= _MANY_CLAUSES else HOPELESS_SECONDS / 2

    def run(self, run: Run, job: Stated, prepared: None) -> Any:
        return run.call(job.by_listing)


class _SweptCount(Way[Stated]):
    """Solving the equations, as the other routes do first, would hide the rows' structure."""

    route, only_races, doubt, patience, most_share = Route.SPARSE, True, 32.0, 0.003, 3.0

    def applies(self, job: Stated) -> bool:
        return job.plain is not None

    def guess(self, job: Stated) -> float:
        assert job.plain is not None
        is_wide = job.plain.n >= sparse.LEAST_VARIABLES and (job.plain.equations or job.n_clauses)
        return 0 if is_wide or job.n_clauses >= _MANY_CLAUSES else math.inf

    def run(self, run: Run, job: Stated, prepared: None) -> int:
        assert job.plain is not None
        return sum(sparse.sparse_counts(run, job.plain).values())


class Distribution(NamedTuple):
    """A statement's series. In the plain rows, if there are any, the last variable is k."""

    by_polytopes: Callable[[Run], Any]
    plain: sparse.Plain | None

    def described(self) -> str:
        return "a finite distribution"

    def placeholder(self) -> Any:
        return EhrhartSeries([], [])


class _SweptDistribution(Way[Distribution]):
    """Where k is bounded too, one sweep gives every term."""

    route = Route.SPARSE

    def applies(self, job: Distribution) -> bool:
        least = 0 if self.route in overrides().forced else _LEAST_VARIABLES_FOR_DISTRIBUTIONS
        return job.plain is not None and job.plain.n > least and sparse.is_boxed(job.plain)

    def run(self, run: Run, job: Distribution, prepared: None) -> EhrhartSeries:
        assert job.plain is not None
        counts = sparse.sparse_counts(run, job.plain, kept=job.plain.n - 1)
        if (last := max(counts, default=(0,))[0]) > MAX_ORDER:
            raise DeclinedError
        return EhrhartSeries([counts.get((k,), 0) for k in range(last + 1)], [])


def series_of_statement(run: Run, job: Distribution) -> Any:
    if run.settings.method != AUTO or not (swept := _SweptDistribution()).applies(job):
        return job.by_polytopes(run)
    return settled(run, [swept, _Reduced()], job)


def count_of_statement(run: Run, job: Stated) -> Any:
    ways, method = (_Reduced(), _SweptCount(), _Listed()), run.settings.method
    return settled(run, ways, job, method, preempt=job.n_clauses >= _MANY_CLAUSES)
