"""Who races against the planner's choice, and for how long.

Estimates can be wrong by orders of magnitude, so they only set the shares. A rival that gets s
seconds for each second of the favourite costs a factor 1 + s if it loses, and 1 + 1/s if it wins.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from functools import cache, partial
from typing import TypeVar

from insideout.algebra.generating import ZERO, GeneratingFunction, Plain
from insideout.algebra.lattices import Rows, typical_determinant
from insideout.backends import normaliz
from insideout.engine.choosing.methods import AUTO
from insideout.engine.choosing.pieces import series_of_hull
from insideout.engine.choosing.shape import guessed_volume
from insideout.engine.model.description import Description, generators_of, in_own_lattice
from insideout.engine.model.reciprocity import reciprocal
from insideout.engine.sweep.diagram import count_in_small_box
from insideout.routes import Route, Switch, is_on, is_wanted
from insideout.running.costs import HOPELESS_SECONDS, bounded
from insideout.running.race import Allowance
from insideout.running.run import Run
from insideout.running.tasks import Task

T = TypeVar("T")

_LARGE_SHARE, _EVEN_SHARE, _SMALL_SHARE = 3.0, 1.25, 0.15
# A rival may take its share of the favourite's forecast in advance, up to this forecast.
_LONGEST_LEAD_SECONDS = 15.0
_FIRST_TURN_SECONDS = 0.009
# On a light polytope Normaliz starts only if the cones are expected to take, or have taken, more.
_BRIEF_FORECAST_SECONDS, _BRIEF_SECONDS = 0.003, 0.015
# The least that Normaliz spends on a point of a simplex, or on a line of a projection.
_SECONDS_PER_VISIT = 5e-8
_TRIFLING_SECONDS = 2e-5
_CLEAR_MARGIN = 3
_MAX_FACETS_PER_DIMENSION = 4
# A runner-up starts once the favourite has overrun its estimate by this factor and this much.
_OVERRUN, _PATIENCE_SECONDS = 2, 0.3
_RUNNER_UP_SHARE = 0.5


def runner_up_allowance(estimate: float, other: float) -> Allowance:
    """Give a runner-up more of the time, the nearer the favourite comes to its estimate."""

    def allowance(own: float, _expected: float) -> float:
        if is_on(Switch.RIVAL_WINS):
            return math.inf
        overrun = own - _OVERRUN * estimate - _PATIENCE_SECONDS
        return overrun * min(_RUNNER_UP_SHARE, own / max(other, _PATIENCE_SECONDS))

    return allowance


def normaliz_function(polytope: Description, closed: bool) -> Plain:
    """Give the closed or the interior count, from the description as it stands."""
    if not (rays := generators_of(polytope)):
        return ZERO.plain()
    points, step = in_own_lattice(rays)
    function = GeneratingFunction.from_plain(series_of_hull(points))
    return (
        (function if closed else reciprocal(function, len(points[0]) - 1)).stretched(step).plain()
    )


def _count_by_rows(inequalities: Rows, equations: Rows) -> int:
    count = count_in_small_box(inequalities, equations)
    return normaliz.count_points(inequalities, equations) if count is None else count


def normaliz_count(polytope: Description, closed: bool, k: int) -> int:
    """Count the k-th dilate or its interior, for k > 0."""
    if not closed:
        if (chart := polytope.chart) is None or k % chart.step:
            return 0
        strict = [(*row[:-1], row[-1] * k // chart.step - 1) for row in chart.facets]
        return _count_by_rows(strict, ()) if chart.dim else 1
    if polytope.points:
        return normaliz.count_in_hull([(*[k * x for x in p[:-1]], p[-1]) for p in polytope.points])
    dilated = ([(*row[:-1], k * row[-1]) for row in rows] for rows in polytope.halfspaces)
    return _count_by_rows(*dilated)


def normaliz_volume(polytope: Description) -> Fraction:
    """Give the volume times the factorial of the dimension."""
    if not (rays := generators_of(polytope)):
        return Fraction(0)
    points, step = in_own_lattice(rays)
    with normaliz.session():
        volume: Fraction = normaliz.GradedCone(points, are_points=True).normalized_volume()
    return volume / Fraction(step) ** (len(points[0]) - 1)


def _has_few_facets(polytope: Description) -> bool:
    chart = polytope.chart if polytope.has_chart else None
    return chart is not None and 0 < len(chart.facets) <= _MAX_FACETS_PER_DIMENSION * chart.dim


def _least_seconds(polytope: Description, k: int | None, has_few_facets: bool) -> float | None:
    """Guess low at Normaliz's time, where the volume can be guessed at all."""
    if k is None and polytope.points:
        return _SECONDS_PER_VISIT * bounded(typical_determinant(polytope.points))
    if k == 0 or not has_few_facets or (chart := polytope.chart) is None:
        return None
    visits, d = math.log(max(guessed_volume(chart.facets), 1e-99)), chart.dim
    if k is not None:
        visits = (visits - math.lgamma(d + 1) + d * math.log(max(1, k // chart.step))) * (d - 1) / d
    return _SECONDS_PER_VISIT * math.exp(min(visits, 99))


def against_normaliz(
    run: Run, polytope: Description, favourite: Callable[[], T], rival: Task, k: int | None = 0
) -> T:
    """Race on a lone polytope: for its count at k > 0, its series (None) or its volume (0)."""
    if run.settings.method != AUTO or (polytope.is_small and not is_wanted(Route.NORMALIZ)):
        return favourite()
    is_light = polytope.is_light
    least_seconds = cache(partial(_least_seconds, polytope, k))

    def allowance(own: float, expected: float) -> float:
        if is_wanted(Route.NORMALIZ):
            return math.inf
        has_few_facets = _has_few_facets(polytope)
        least = least_seconds(has_few_facets)
        if least is not None and least > _CLEAR_MARGIN * max(own, min(expected, HOPELESS_SECONDS)):
            return _SMALL_SHARE * own - _BRIEF_SECONDS
        is_brief = own < _BRIEF_SECONDS and expected < _BRIEF_FORECAST_SECONDS
        if is_light and is_brief and (least is None or least > _TRIFLING_SECONDS):
            return 0.0
        share = _EVEN_SHARE if has_few_facets or is_light else _LARGE_SHARE
        return max(_FIRST_TURN_SECONDS, share * max(own, min(expected, _LONGEST_LEAD_SECONDS)))

    return run.race(favourite, rival, allowance, preempt=not is_light)
