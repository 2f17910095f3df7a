"""What the searches through regions and through flats have in common."""

from __future__ import annotations

import time
from abc import abstractmethod
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import zip_longest
from statistics import fmean
from typing import Any

from insideout.algebra.generating import GeneratingFunction
from insideout.engine.choosing.measures import SERIES, Goal, Tally, ValueGoal, tally_for
from insideout.engine.choosing.survey import Survey
from insideout.engine.choosing.ways import Estimate, PointMethod
from insideout.engine.model.problem import Problem
from insideout.engine.model.reciprocity import reciprocity_sign
from insideout.engine.symmetry.group import Symmetry
from insideout.engine.symmetry.orbits import orbit_count
from insideout.engine.triangulation.bulk import bulk_seconds
from insideout.errors import ConsistencyError, PeriodLimitError
from insideout.kernels.loading import is_compiled
from insideout.routes import Route, Switch, is_on, is_wanted
from insideout.running.costs import HOPELESS_SECONDS
from insideout.running.keys import record
from insideout.running.run import Run

_MAX_PROBES = 40
# Past this, no sample could make a job feasible, and one piece alone may take hours.
_BEYOND_DOUBT_SECONDS = 1e5 * HOPELESS_SECONDS


@dataclass(frozen=True)
class Search:
    """The context of a task. Without a goal, nothing is measured."""

    problem: Problem
    symmetry: Symmetry
    goal: Goal | None
    bulk: bool = False
    cones: bool = False

    def key_text(self) -> str:
        return record("Search", problem=self.problem, symmetry=self.symmetry, goal=self.goal)

    def tally(self) -> Tally | None:
        if self.goal is None:
            return None
        return tally_for(
            self.goal, unimodular=self.problem.unimodular, bulk=self.bulk, cones=self.cones
        )


def search_estimate(
    survey: Survey, n_pieces: float, searching: float, series: float, patience: float = 0
) -> Estimate:
    """Add the time of a search to that of its series, of which Normaliz may take `patience`."""
    problem, at = survey.problem, survey.at
    if at is not None and (survey.has_long_period or is_on(Switch.VALUES_OF_PIECES)):
        goal = ValueGoal(at if problem.boundary else -at)
        return Estimate(searching + series, Search(problem, survey.symmetry, goal))
    bulk = (is_compiled() and not problem.unimodular and series > patience) or is_on(
        Route.TRIANGULATED_PIECE
    )
    bulk &= not is_wanted(Route.NORMALIZ_PIECE)
    seconds = searching + (bulk_seconds(series, n_pieces) if bulk else series)
    return Estimate(seconds, Search(survey.problem, survey.symmetry, SERIES, bulk))


class SearchMethod(PointMethod):
    """A method that sums over closed pieces. For an open count, that sum is read at -k."""

    @abstractmethod
    def total(self, run: Run, search: Search) -> tuple[Any, int]:
        """Return the total over the pieces, and the number of regions as found without it."""

    @abstractmethod
    def probe(self, survey: Survey, search: Search, seed: int) -> list[tuple[float, float]]:
        """Do random tasks; give for each level how many things it has, and the time of one."""

    def sampled(self, survey: Survey, estimate: Estimate, seconds: float) -> Estimate:
        if not survey.problem.hyperplanes or estimate.seconds > _BEYOND_DOUBT_SECONDS:
            return estimate
        deadline = time.perf_counter() + seconds
        probes = [self.probe(survey, estimate.prepared, 0)]  # this one also loads and builds tables
        while time.perf_counter() < deadline and len(probes) < _MAX_PROBES:
            probes.append(self.probe(survey, estimate.prepared, len(probes)))
        total = 0.0
        for level in zip_longest(*(probes[1:] or probes)):
            found = [pair for pair in level if pair]
            n = sum(count for count, _ in found) / len(level)
            total += orbit_count(n, survey.symmetry) * fmean(each for _, each in found)
        return replace(estimate, seconds=total)

    def sign(self, problem: Problem) -> int:
        """Give the factor that takes the total at -k to the open count."""
        return reciprocity_sign(problem.dim)

    def function(self, run: Run, problem: Problem, prepared: Search) -> GeneratingFunction:
        total, at_zero = self.total(run, prepared)
        function = GeneratingFunction.from_plain(total).reduced()
        if not problem.boundary:
            function = function.reflected().scaled(self.sign(problem))
            at_zero *= reciprocity_sign(problem.dim)
        if function.numerator[0] != at_zero:
            raise ConsistencyError("the value at 0 is not the number of regions")
        return function

    def value(self, run: Run, problem: Problem, prepared: Search, k: int) -> int:
        if prepared.goal == SERIES:
            with suppress(PeriodLimitError):
                return super().value(run, problem, prepared, k)
        search = replace(prepared, goal=ValueGoal(k if problem.boundary else -k))
        value: int = self.total(run, search)[0]
        return value if problem.boundary else value * self.sign(problem)
