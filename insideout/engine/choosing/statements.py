"""The routes for what only statements ask: slices with constants, and counts by listing."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

from insideout.algebra.exact import Matrix
from insideout.algebra.generating import ZERO, GeneratingFunction
from insideout.algebra.lattices import essential, identity, typical_determinant
from insideout.backends import normaliz
from insideout.engine.choosing.chooser import rehearsing, settled
from insideout.engine.choosing.measures import Value
from insideout.engine.choosing.ways import Estimate, Way
from insideout.engine.model import prices
from insideout.engine.model.charts import chart_of
from insideout.engine.model.slices import Interpolation, interpolation_for
from insideout.routes import Route
from insideout.running.costs import HOPELESS_SECONDS
from insideout.running.run import InnerRun, Run

_STEPS_A_COUNTED_ROW = 3000
# From this many clauses on, a formula's cases may well outnumber its solutions.
_MANY_CLAUSES = 8


class _Polyhedron:
    """Rows in (y, t, 1), asked for the series of their slices t ≥ 0."""

    def __init__(self, rows: Matrix) -> None:
        self.rows, self.dim = rows, len(rows[0]) - 2

    @cached_property
    def interpolation(self) -> Interpolation | None:
        return interpolation_for(self.rows)

    def described(self) -> str:
        return f"dimension {self.dim}"

    def placeholder(self) -> Any:
        return ZERO


class _Interpolated(Way[_Polyhedron]):
    route, most_share = Route.INTERPOLATION, 0

    def applies(self, job: _Polyhedron) -> bool:
        return job.interpolation is not None

    def guess(self, job: _Polyhedron) -> float:
        assert job.interpolation is not None
        return prices.steps(_STEPS_A_COUNTED_ROW * job.interpolation.length * len(job.rows))

    def run(self, run: Run, job: _Polyhedron, prepared: None) -> GeneratingFunction:
        def count(t: int) -> int:
            rows = [(*row[:-2], row[-2] * t + row[-1]) for row in job.rows]
            chart = chart_of(rows, (), job.dim)
            return Value(1).of([(1, chart.facets, chart.step)]) if chart else 0

        assert job.interpolation is not None
        return job.interpolation.series(count)


class _SlicedByNormaliz(Way[_Polyhedron]):
    route, most_share = Route.NORMALIZ_SLICES, 0

    def estimate(self, job: _Polyhedron) -> Estimate:
        if job.interpolation is None or not job.interpolation.length:
            return Estimate(0)
        spanning = essential(job.interpolation.generators)
        excess = 1 + len(spanning) - len(spanning[0])
        n_simplices = excess * math.isqrt(excess)
        return Estimate(prices.points(typical_determinant(spanning) * n_simplices))

    def run(self, run: Run, job: _Polyhedron, prepared: None) -> GeneratingFunction:
        series, delay = normaliz.graded_points([*job.rows, identity(job.dim + 2)[job.dim]])
        return series.delayed(delay)


def series_of_slices(rows: Matrix) -> GeneratingFunction:
    """Sum the slices t ≥ 0 of rows in (y, t, 1), inside a task."""
    with rehearsing(None):
        ways = _SlicedByNormaliz(), _Interpolated()
        series: GeneratingFunction = settled(InnerRun(), ways, _Polyhedron(rows))
    return series


class Stated(NamedTuple):
    """A statement's count at given values of its parameters, in both ways."""

    by_polytopes: Callable[[Run], Any]
    by_listing: Callable[[], Any]
    n_clauses: int

    def described(self) -> str:
        return f"{self.n_clauses} clauses"

    def placeholder(self) -> Any:
        return 0


class _Reduced(Way[Stated]):
    route = None

    def run(self, run: Run, job: Stated, prepared: None) -> Any:
        return job.by_polytopes(run)


class _Listed(Way[Stated]):
    route, only_races, doubt = Route.LISTING, True, 4.0

    def guess(self, job: Stated) -> float:
        return 0 if job.n_clauses >= _MANY_CLAUSES else HOPELESS_SECONDS / 2

    def run(self, run: Run, job: Stated, prepared: None) -> Any:
        return run.call(job.by_listing)


def count_of_statement(run: Run, job: Stated) -> Any:
    ways, method = (_Reduced(), _Listed()), run.settings.method
    return settled(run, ways, job, method, preempt=job.n_clauses >= _MANY_CLAUSES)
