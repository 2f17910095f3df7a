"""The bridge from a user's object to the engine: a polytope, some hyperplanes and a question."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import Any

from insideout.algebra.exact import Matrix, integer
from insideout.algebra.generating import ZERO, GeneratingFunction, Plain
from insideout.algebra.lattices import pairings
from insideout.algebra.parts import value_of
from insideout.algebra.series import EhrhartSeries, series_of
from insideout.engine.choosing import solve
from insideout.engine.choosing.chooser import choose, explained, sampled
from insideout.engine.choosing.methods import AUTO, require_applicable, topic_of
from insideout.engine.choosing.polytopes import against_normaliz, normaliz_count, normaliz_function
from insideout.engine.choosing.ways import Topic
from insideout.engine.model.charts import Chart
from insideout.engine.model.description import Description
from insideout.engine.model.problem import Problem, problem_of
from insideout.engine.model.reciprocity import reciprocal
from insideout.errors import InputError
from insideout.geometry.constructions import Construction
from insideout.running.run import Run
from insideout.running.tasks import Task

_SAMPLE_SECONDS = 0.5


@dataclass(frozen=True)
class Plan:
    """What the planner would do, and why.

    Attributes
    ----------
    method : str
        The method for the costliest component.
    seconds : float
        An estimate for one core, from a short sample of the real work.
    reason : str
        A line for each component, with the estimates that were compared.

    Examples
    --------
    >>> flow_polytope(catalog.get("petersen")).plan().method in ("regions", "sweep")
    True
    """

    method: str
    seconds: float
    reason: str

    def __str__(self) -> str:
        return self.reason


def normalized_volume_of(run: Run, polytope: Description) -> Fraction:
    if run.settings.method not in (AUTO, "cones"):
        raise InputError(f"method {run.settings.method!r} does not apply to a volume; use cones")
    if isinstance(polytope, Construction) and run.settings.method == AUTO:
        return polytope.normalized_volume(run)
    return solve.normalized_volume(run, polytope)


def dilation(k: Any) -> int:
    value = integer(k, "k")
    if value < 0:
        raise InputError(
            f"count needs k >= 0, not {value}; for negative k, call ehrhart_quasipolynomial()(k)"
        )
    return value


@dataclass(frozen=True)
class Question:
    """Count a polytope off some hyperplanes: its interior, or with `boundary` its closure.

    `subject` identifies the user's object to a checkpoint.
    """

    subject: Any
    polytope: Description
    hyperplanes: Matrix = ()
    boundary: bool = False
    unimodular: bool = False

    @property
    def chart(self) -> Chart | None:
        return self.polytope.chart

    def problem(self) -> Problem | None:
        """Return the normal form, or None if there is nothing to count."""
        chart = self.chart
        if chart is None:
            return None
        rows = pairings(self.hyperplanes, chart.basis)
        problem = problem_of(chart.facets, rows, chart.dim, boundary=self.boundary)
        return problem and replace(problem, unimodular=self.unimodular)

    def _require_method(self, run: Run) -> None:
        topic = topic_of(boundary=self.boundary, has_hyperplanes=bool(self.hyperplanes))
        require_applicable(run.settings.method, topic)

    def _construction(self, run: Run) -> Construction | None:
        """Give the shortcut, unless there are hyperplanes or a method is named."""
        applies = not self.hyperplanes and run.settings.method == AUTO
        return self.polytope if applies and isinstance(self.polytope, Construction) else None

    def _prepared(self, run: Run) -> Problem | None:
        solve.charted(run, self.polytope)
        return run.call(self.problem) if self.hyperplanes else self.problem()

    def _planned_function(self, run: Run) -> Plain:
        problem = self._prepared(run)
        if problem is None or self.chart is None:
            return ZERO.plain()
        return solve.counting_function(run, problem).stretched(self.chart.step).plain()

    def _planned_value(self, run: Run, k: int) -> int:
        problem = self._prepared(run)
        if problem is None or self.chart is None or k % self.chart.step:
            return 0
        if not k:
            return value_of(solve.counting_function(run, problem), 0)
        return solve.counting_value(run, problem, k // self.chart.step)

    def function(self, run: Run) -> GeneratingFunction:
        self._require_method(run)
        if construction := self._construction(run):
            return construction.function(run, self.boundary)
        planned = partial(self._planned_function, run)
        rival = Task(normaliz_function, (self.polytope, self.boundary))
        return GeneratingFunction.from_plain(
            planned()
            if self.hyperplanes
            else against_normaliz(run, self.polytope, planned, rival, None)
        )

    def value(self, run: Run, k: int) -> int:
        """Evaluate the quasipolynomial at any integer."""
        self._require_method(run)
        if construction := self._construction(run):
            return construction.value(run, self.boundary, k)
        if self.hyperplanes or k <= 0:
            return self._planned_value(run, k)
        rival = Task(normaliz_count, (self.polytope, self.boundary, k))
        return against_normaliz(run, self.polytope, partial(self._planned_value, run, k), rival, k)

    def series(
        self, options: Mapping[str, Any], *, first: int, reciprocated: bool = False
    ) -> EhrhartSeries:
        """Sum from k = `first` on; `reciprocated` turns an open count into the closed one."""
        with Run(options, self.subject) as run:
            function = self.function(run)
        if reciprocated and self.chart is not None:
            function = reciprocal(function, self.chart.dim)
        return series_of(function, first=first)

    def count(self, options: Mapping[str, Any], k: int, *, at_zero: int | None = None) -> int:
        """Evaluate at k; `at_zero` overrides the quasipolynomial at 0."""
        with Run(options, self.subject) as run:
            self._require_method(run)
            return at_zero if k == 0 and at_zero is not None else self.value(run, k)

    def n_regions(self, options: Mapping[str, Any]) -> int:
        with Run(options, self.subject) as run:
            require_applicable(run.settings.method, Topic.REGIONS)
            problem = self._prepared(run)
            return 0 if problem is None else solve.number_of_regions(run, problem)

    def plan(self, options: Mapping[str, Any], k: int | None) -> Plan:
        with Run({**options, "checkpoint": None}, self.subject) as run:
            self._require_method(run)
            problem, settings = self._prepared(run), run.settings
            if problem is None or self.chart is None or (k is not None and k % self.chart.step):
                return Plan("flats", 0.0, "there is nothing to count")
            t = None if k is None else k // self.chart.step or None
            choices = run.call(choose, problem, settings.method, settings.symmetry, t)
            found = {c.problem: c for c in choices}
            for part, choice in found.items():
                found[part] = sampled(run, choice, t, _SAMPLE_SECONDS)
        choices = [found[choice.problem] for choice in choices]
        costliest = max(choices, key=lambda choice: choice.estimate.seconds)
        return Plan(
            costliest.method.name,
            sum(choice.estimate.seconds for choice in choices),
            "\n".join(explained(choices)),
        )
