"""The method "cones": Brion's sum over vertex cones (see `engine.cones`).

A lone polytope is one sum, cut into tasks. With hyperplanes, the cones measure each flat.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from insideout.algebra.generating import GeneratingFunction
from insideout.engine.choosing.measures import SERIES, ValueGoal
from insideout.engine.choosing.survey import Survey
from insideout.engine.choosing.ways import Estimate, PointMethod, Topic
from insideout.engine.cones.counting import ConeSum, plan_cones, replanned
from insideout.engine.cones.layout import FUNCTION, VALUE
from insideout.engine.cones.tasks import kept_in_checkpoint, runner_for
from insideout.engine.flats.walk import FlatsMethod
from insideout.engine.model.problem import Problem
from insideout.engine.model.reciprocity import reciprocal, reciprocity_sign
from insideout.running.run import Run

_PLANNING_SECONDS = 0.005


class ConesMethod(PointMethod):
    name = "cones"
    topics = frozenset({Topic.POINTS, Topic.POINTS_WITH_BOUNDARY})

    def first_guess(self, survey: Survey) -> float | None:
        # Elsewhere the flats come to the cones by themselves, for the pieces on which those win.
        return _PLANNING_SECONDS if survey.is_large_polytope else None

    def estimate(self, survey: Survey) -> Estimate:
        problem, at = survey.problem, survey.at
        if problem.hyperplanes or not problem.dim:
            estimate = FlatsMethod().estimate(survey)
            goal = SERIES if at is None else ValueGoal(at if problem.boundary else -at)
            search = replace(estimate.prepared, goal=goal, bulk=False, cones=True)
            return replace(estimate, prepared=search)
        if at is None:
            plan = plan_cones(problem.facets, FUNCTION)
        else:
            plan = plan_cones(problem.facets, VALUE, at if problem.boundary else -at)
        return Estimate(plan.seconds, plan)

    def sampled(self, survey: Survey, estimate: Estimate, seconds: float) -> Estimate:
        if not isinstance(estimate.prepared, ConeSum):
            return FlatsMethod().sampled(survey, estimate, seconds)
        plan = replanned(estimate.prepared, seconds)
        return Estimate(plan.seconds, plan)

    def function(self, run: Run, problem: Problem, prepared: Any) -> GeneratingFunction:
        if not isinstance(prepared, ConeSum):
            return FlatsMethod().function(run, problem, prepared)
        closed = kept_in_checkpoint(run, prepared).function(runner_for(run, prepared))
        return closed if problem.boundary else reciprocal(closed, problem.dim)

    def value(self, run: Run, problem: Problem, prepared: Any, k: int) -> int:
        if not isinstance(prepared, ConeSum):
            return FlatsMethod().value(run, problem, prepared, k)
        value = kept_in_checkpoint(run, prepared).value(runner_for(run, prepared))
        return value if problem.boundary else value * reciprocity_sign(problem.dim)
