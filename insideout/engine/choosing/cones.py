"""The route of the vertex cones, for a polytope without hyperplanes (see `engine.cones`)."""

from __future__ import annotations

from typing import Any

from insideout.engine.choosing.survey import Survey
from insideout.engine.choosing.ways import Estimate, Way
from insideout.engine.cones.counting import ConeSum, plan_cones, replanned
from insideout.engine.cones.layout import FUNCTION, VALUE
from insideout.engine.cones.tasks import kept_in_checkpoint, runner_for
from insideout.engine.model import prices
from insideout.engine.model.reciprocity import reciprocal, reciprocity_sign
from insideout.routes import Route
from insideout.running.run import Run

_PLANNING_STEPS = 25_000


class Cones(Way[Survey]):
    route, method = Route.CONES, "cones"
    sampled_from = 2.0  # they report their time left from the sample

    def applies(self, job: Survey) -> bool:
        return not job.problem.hyperplanes and job.problem.dim > 0

    def guess(self, job: Survey) -> float:
        return prices.steps(_PLANNING_STEPS)

    def estimate(self, job: Survey) -> Estimate:
        problem, at = job.problem, job.at or 0
        plan = plan_cones(
            problem.facets, VALUE if at else FUNCTION, at if problem.boundary else -at
        )
        return Estimate(plan.seconds, plan)

    def sampled(self, job: Survey, estimate: Estimate, seconds: float) -> Estimate:
        plan = replanned(estimate.prepared, seconds)
        return Estimate(plan.seconds, plan)

    def run(self, run: Run, job: Survey, prepared: ConeSum) -> Any:
        problem, plan = job.problem, kept_in_checkpoint(run, prepared)
        if job.at is None:
            closed = plan.function(runner_for(run, plan))
            return (closed if problem.boundary else reciprocal(closed, problem.dim)).plain()
        value = plan.value(runner_for(run, plan))
        return value if problem.boundary else value * reciprocity_sign(problem.dim)
