"""From a problem in normal form to its function, its value or its Möbius numbers."""

from __future__ import annotations

import logging
from fractions import Fraction
from functools import partial, reduce
from math import factorial, prod
from typing import Any

from insideout.algebra.exact import Matrix
from insideout.algebra.generating import GeneratingFunction, Plain
from insideout.engine.choosing import chains as sampling
from insideout.engine.choosing.chooser import Choice, choose, explained, sampled
from insideout.engine.choosing.cones import ConesMethod
from insideout.engine.choosing.methods import AUTO
from insideout.engine.choosing.polytopes import (
    against_normaliz,
    normaliz_volume,
    runner_up_allowance,
)
from insideout.engine.choosing.survey import symmetry_of
from insideout.engine.cones.counting import plan_cones
from insideout.engine.cones.layout import VOLUME
from insideout.engine.cones.tasks import kept_in_checkpoint, runner_for
from insideout.engine.flats.walk import FlatsMethod, sum_over_flats
from insideout.engine.model.charts import Chart
from insideout.engine.model.description import Description, is_small
from insideout.engine.model.problem import Problem, direct_factors, normal_rank
from insideout.engine.regions.walk import sum_over_regions
from insideout.engine.search import Search
from insideout.engine.symmetry.orbits import orbit_count
from insideout.running.costs import HOPELESS_SECONDS, refuse_if_hopeless
from insideout.running.run import Run
from insideout.running.tasks import Task

logger = logging.getLogger("insideout")

_SECONDS_PER_FLAT = 2e-4
_LONG_SECONDS, _SAMPLING_SHARE, _LONGEST_SAMPLE_SECONDS = 2.0, 0.02, 1.5


def _plan(run: Run, problem: Problem, k: int | None) -> list[Choice]:
    choices = run.call(choose, problem, run.settings.method, run.settings.symmetry, k)
    # A resumed run keeps to its first choices, whatever the estimates say now.
    methods = run.remember("methods", lambda: [choice.method.name for choice in choices])
    choices = [
        choice
        if choice.method.name == method
        else run.call(choose, choice.problem, method, run.settings.symmetry, k)[0]
        for choice, method in zip(choices, methods, strict=True)
    ]
    distinct = {choice.problem: choice for choice in choices}
    run.expect(sum(choice.estimate.seconds for choice in distinct.values()))
    run.tick()
    for part, choice in distinct.items():
        # The cones report their time left from the sample; a refusal must rest on one too.
        threshold = _LONG_SECONDS if isinstance(choice.method, ConesMethod) else HOPELESS_SECONDS
        if choice.estimate.seconds > threshold:
            seconds = min(_SAMPLING_SHARE * choice.estimate.seconds, _LONGEST_SAMPLE_SECONDS)
            distinct[part] = sampled(run, choice, k, seconds)
    choices = [distinct[choice.problem] for choice in choices]
    seconds = sum(choice.estimate.seconds for choice in distinct.values())
    for line in explained(choices):
        logger.info("method %s", line)
    if run.settings.method == "sweep":  # a sweep that is too large says so itself
        run.expect(seconds)
    else:
        run.refuse_if_hopeless(seconds, "this count")
    return choices


def _answer(run: Run, choice: Choice, k: int | None) -> Any:
    """Give one factor's function as plain data, or its value."""
    method, problem, prepared = choice.method, choice.problem, choice.estimate.prepared
    if k is None:
        return method.function(run, problem, prepared).plain()
    return method.value(run, problem, prepared, k)


def _answer_alone(problem: Problem, method: str, symmetry: bool, k: int | None) -> Any:
    with Run({"method": method, "symmetry": symmetry, "workers": 1}, None) as run:
        return (
            counting_function(run, problem).plain()
            if k is None
            else counting_value(run, problem, k)
        )


def _answers(run: Run, problem: Problem, k: int | None) -> list[Any]:
    """Answer for each direct factor, with the next best method as a rival."""
    choices, found = _plan(run, problem, k), {}
    for part, choice in {choice.problem: choice for choice in choices}.items():
        runner_up = choice.runner_up
        if len(choices) > 1 and isinstance(choice.method, ConesMethod):
            runner_up = FlatsMethod.name, 0.0  # a rival on the whole product would be too slow
        if run.settings.method != AUTO or runner_up is None:
            found[part] = _answer(run, choice, k)
        else:
            rival = Task(_answer_alone, (part, runner_up[0], run.settings.symmetry, k))
            allowance = runner_up_allowance(choice.estimate.seconds, runner_up[1])
            found[part] = run.race(partial(_answer, run, choice, k), rival, allowance)
    return [found[choice.problem] for choice in choices]


def counting_function(run: Run, problem: Problem) -> GeneratingFunction:
    """Return the count off the hyperplanes: of the interior, or with `boundary` of the closure."""

    def compute() -> Plain:
        factors = map(GeneratingFunction.from_plain, _answers(run, problem, None))
        return reduce(GeneratingFunction.pointwise, factors).plain()

    name = ("function", run.settings.method, problem)
    return GeneratingFunction.from_plain(run.remember(name, compute))


def counting_value(run: Run, problem: Problem, k: int) -> int:
    """Evaluate `counting_function` at a nonzero integer, without finding it if that is cheaper."""
    name = ("value", run.settings.method, problem, k)
    value: int = run.remember(name, lambda: prod(_answers(run, problem, k)))
    return value


def _factor_volume(run: Run, facets: Matrix) -> Fraction:
    dim = len(facets[0]) - 1
    if is_small(dim, len(facets)) and run.settings.method != ConesMethod.name:
        return normaliz_volume(Description(dim, facets)) / factorial(dim)
    plan = run.call(plan_cones, facets, VOLUME)
    run.refuse_if_hopeless(plan.seconds, "this volume")
    return kept_in_checkpoint(run, plan).normalized_volume(runner_for(run, plan)) / factorial(dim)


def charted(run: Run, polytope: Description) -> Chart | None:
    """Find the chart under the run's limits."""
    if not polytope.has_chart:
        polytope.adopt(run.call(polytope.findings))
    run.tick()
    return polytope.chart


def normalized_volume(run: Run, polytope: Description) -> Fraction:
    """Give the volume times the factorial of the dimension, in the lattice of the affine hull."""

    def by_factors() -> Fraction:
        if (chart := charted(run, polytope)) is None or not chart.dim:
            return Fraction(chart is not None)
        volumes = [_factor_volume(run, rows) for _, rows in direct_factors(chart.facets)]
        return prod(volumes, start=Fraction(factorial(chart.dim), chart.step**chart.dim))

    return against_normaliz(run, polytope, by_factors, Task(normaliz_volume, (polytope,)))


def _search_without_goal(run: Run, problem: Problem) -> Search:
    symmetry = run.call(symmetry_of, problem, run.settings.symmetry)
    if problem.hyperplanes and problem.concurrent:
        counts = sampling.random_chain(problem.hyperplanes, 0).counts[: normal_rank(problem) - 1]
        seconds = _SECONDS_PER_FLAT * sum(orbit_count(n, symmetry) for n in counts)
        refuse_if_hopeless(seconds, "listing the flats", run.settings.force)
    return Search(problem, symmetry, None)


def whitney_numbers(run: Run, problem: Problem) -> list[int]:
    """Return the sum of μ over the flats of each rank."""
    return list(
        run.remember(
            ("whitney", problem), lambda: sum_over_flats(run, _search_without_goal(run, problem))[1]
        )
    )


def number_of_regions(run: Run, problem: Problem) -> int:
    """Count the regions by Zaslavsky's theorem, or with method "regions" by visiting them."""
    method = run.settings.method
    if method == "regions":
        return run.remember(
            ("regions", problem),
            lambda: sum_over_regions(run, _search_without_goal(run, problem))[1],
        )
    return sum(map(abs, whitney_numbers(run, problem)))
