"""The sweep of a lone polytope, which reciprocity lets stop at half the dilations."""

from __future__ import annotations

import math

from insideout.algebra.generating import GeneratingFunction
from insideout.engine.choosing.survey import Survey
from insideout.engine.choosing.ways import GOOD_ENOUGH_SECONDS, Estimate, PointMethod, Topic
from insideout.engine.model.problem import Problem
from insideout.engine.model.reciprocity import reciprocal
from insideout.engine.sweep.swept import SweptSeries, plan_sweeps
from insideout.running.run import Run

_MIN_DIMENSION = 6
_LONGEST_SECONDS = 600.0


class SweptSeriesMethod(PointMethod):
    name = "sweep"
    topics = frozenset({Topic.POINTS})

    def first_guess(self, survey: Survey) -> float | None:
        problem = survey.problem
        applies = survey.is_large_polytope and survey.k is None and problem.unimodular
        return GOOD_ENOUGH_SECONDS if applies and problem.dim >= _MIN_DIMENSION else None

    def estimate(self, survey: Survey) -> Estimate:
        plan = plan_sweeps(survey.problem, _LONGEST_SECONDS)
        return Estimate(plan.seconds, plan) if plan else Estimate(math.inf)

    def function(self, run: Run, problem: Problem, prepared: SweptSeries) -> GeneratingFunction:
        closed = GeneratingFunction.from_plain(run.call(prepared.plain)).reduced()
        return closed if problem.boundary else reciprocal(closed, problem.dim)
