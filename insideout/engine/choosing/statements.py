"""The routes that take a statement as it stands: listing, and the sparse sweep."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from insideout.algebra.cyclotomic import MAX_ORDER
from insideout.algebra.series import EhrhartSeries
from insideout.engine.choosing import sparse
from insideout.engine.choosing.chooser import settled
from insideout.engine.choosing.ways import AUTO, DeclinedError, Way
from insideout.routes import Route, overrides
from insideout.running.costs import HOPELESS_SECONDS
from insideout.running.run import Run

# From this many clauses on, a formula's cases may well outnumber its solutions.
_MANY_CLAUSES = 8
_LEAST_VARIABLES_FOR_DISTRIBUTIONS = 6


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

    def run(self, run: Run, job: Distribution, prepared: None) -> EhrhartSeries:
        assert job.plain is not None
        counts = sparse.sparse_counts(run, job.plain, kept=job.plain.n - 1)
        if (last := max(counts, default=(0,))[0]) > MAX_ORDER:
            raise DeclinedError
        return EhrhartSeries([counts.get((k,), 0) for k in range(last + 1)], [])


def series_of_statement(run: Run, job: Distribution) -> Any:
    least = 0 if Route.SPARSE in overrides().forced else _LEAST_VARIABLES_FOR_DISTRIBUTIONS
    rows = job.plain if run.settings.method == AUTO else None
    if rows is None or rows.n <= least or not sparse.is_boxed(rows):
        return job.by_polytopes(run)
    return settled(run, [_SweptDistribution(), _Reduced()], job)


def count_of_statement(run: Run, job: Stated) -> Any:
    ways, method = (_Reduced(), _SweptCount(), _Listed()), run.settings.method
    return settled(run, ways, job, method, preempt=job.n_clauses >= _MANY_CLAUSES)
