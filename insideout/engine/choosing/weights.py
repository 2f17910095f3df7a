"""The routes for the sum of a weight: by parametric cones, or as plain counts with fibres."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from insideout.engine.choosing.chooser import settled
from insideout.engine.choosing.slices import STEPS_A_VERTEX
from insideout.engine.choosing.ways import AUTO, Way, declining
from insideout.engine.model import prices
from insideout.errors import PeriodLimitError
from insideout.piecewise.overlay import TooLargeError
from insideout.routes import Route
from insideout.running.run import Run

_STEPS_A_FIBRE = 50_000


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
        return prices.steps(2 * STEPS_A_VERTEX * job.n_vertices)

    def run(self, run: Run, job: Weighted, prepared: None) -> Any:
        with declining(TooLargeError, PeriodLimitError):
            return job.by_cones(run)


class _Fibres(Way[Weighted]):
    route = None

    def guess(self, job: Weighted) -> float:
        return prices.steps(_STEPS_A_FIBRE * job.n_fibres)

    def run(self, run: Run, job: Weighted, prepared: None) -> Any:
        return job.by_fibres(run)


def sum_of_weight(run: Run, job: Weighted) -> Any:
    method = run.settings.method
    takes_cones = run.began_with("weights may go by cones") and method in (
        AUTO,
        _WeightedCones.method,
    )
    return settled(run, [_Fibres(), *[_WeightedCones()] * takes_cones], job, method)
