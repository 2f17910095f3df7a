"""Sweeping each dilate along a trellis (see `sweep.trellis`), and interpolating the counts."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from itertools import chain

from insideout.algebra.cyclotomic import Poles, degree_of
from insideout.algebra.exact import up_to_sign
from insideout.algebra.generating import GeneratingFunction
from insideout.engine.choosing.measures import POLES
from insideout.engine.choosing.shape import has_few_vertices
from insideout.engine.choosing.survey import Survey
from insideout.engine.choosing.ways import Estimate, PointMethod, Topic
from insideout.engine.flats.walk import sum_over_flats
from insideout.engine.model.ordering import beam_for, narrow_order, widths
from insideout.engine.model.problem import Problem
from insideout.engine.search import Search
from insideout.engine.sweep.frontier import (
    arrays_of,
    cell_seconds,
    count_points,
    forms_to_fix,
    grouped,
    peak_bytes,
    sweep_seconds,
)
from insideout.engine.sweep.shortcuts import first_dilation, last_value, value_at_zero
from insideout.engine.sweep.slices import Fixing, fixings
from insideout.engine.sweep.trellis import Outline, Trellis
from insideout.routes import Switch, is_on
from insideout.running.costs import refuse_if_hopeless
from insideout.running.keys import saved_as, tag_of
from insideout.running.run import Run

_Prepared = tuple[Trellis, Search | None]

_MAX_ROWS_OUTLINED_AT_ONCE = 200
_MAX_DIMENSION_AFTER_CONES, _PLANNING_SECONDS = 20, 0.01
# A sweep that takes gigabytes must win clearly.
_BULKY_BYTES = 1_500_000_000
_BULKY_HANDICAP = 10
_WORTH_SHORTCUTS_SECONDS = 0.05
_LEAST_DIMENSION_FOR_SHORTCUTS = 2


@saved_as("sweep_dilates")
def sweep_dilates(
    context: tuple[Problem, Trellis], dilations: range
) -> tuple[tuple[int, int], ...]:
    problem, trellis = context
    counts = count_points(trellis, dilations, strict=not problem.boundary)
    return tuple(zip(dilations, counts, strict=True))


@saved_as("sweep_slices")
def sweep_slices(
    context: tuple[Problem, Trellis], slices: Sequence[tuple[int, Fixing, int]]
) -> tuple[tuple[int, int], ...]:
    """Count slices, each given as its dilation, its fixed forms and its multiplicity."""
    problem, trellis = context
    return tuple(
        (
            k,
            n
            * count_points(trellis, range(k, k + 1), strict=not problem.boundary, fixing=fixing)[0],
        )
        for k, fixing, n in slices
    )


def _is_saved(run: Run, context: tuple[Problem, Trellis], batch: range) -> bool:
    return run.saved_task(tag_of(sweep_dilates), context, batch) is not None


def swept_values(run: Run, problem: Problem, trellis: Trellis, dilations: range) -> list[int]:
    """Count the positive dilates off the hyperplanes."""
    context, strict = (problem, trellis), not problem.boundary
    whole, slices = [], []
    for batch in grouped(trellis, dilations, strict=strict):
        arrays = arrays_of(trellis, batch, strict=strict)
        forms = forms_to_fix(arrays) if len(batch) == 1 else []
        if forms and not _is_saved(run, context, batch):
            slices += [((batch[0], *part),) for part in fixings(arrays, forms, trellis.mirrored)]
        else:
            whole.append(batch)
    seconds = sweep_seconds(trellis, dilations, strict=strict)
    if seconds < math.inf:  # or else the sweep says that it does not fit
        refuse_if_hopeless(seconds, "this sweep", run.settings.force)
    values: Counter[int] = Counter()
    peak = peak_bytes(trellis, dilations[-1], strict=strict)
    for pairs in chain(
        run.map(sweep_slices, context, slices, "slices of dilates", peak) if slices else (),
        run.map(sweep_dilates, context, whole, "dilations", peak),
    ):
        values.update(dict(pairs))
    return [values[k] for k in dilations]


def _takes_shortcuts(run: Run, problem: Problem, trellis: Trellis) -> bool:
    """Decide for a unimodular problem; a run that has swept its largest dilates keeps to them."""
    if not problem.hyperplanes or problem.dim < _LEAST_DIMENSION_FOR_SHORTCUTS:
        return False
    dilations, strict = range(1, problem.dim + 2), not problem.boundary
    if _is_saved(run, (problem, trellis), grouped(trellis, dilations, strict=strict)[0]):
        return False
    seconds = sweep_seconds(trellis, dilations, strict=strict)
    return seconds > _WORTH_SHORTCUTS_SECONDS or is_on(Switch.SLICES)


def _width_seconds(problem: Problem, k: int) -> float:
    """Estimate a sweep from the dimensions of its states alone."""
    forms = list({up_to_sign(row[:-1]): None for row in (*problem.facets, *problem.hyperplanes)})
    ordered = [forms[i] for i in narrow_order(forms, beam_for(0))]
    return cell_seconds(sum((k + 1) ** width for width in widths(ordered)))


def _dilations(survey: Survey) -> range:
    return range(1, survey.problem.dim + 2) if survey.k is None else range(survey.k, survey.k + 1)


class SweepMethod(PointMethod):
    name = "sweep"
    topics = frozenset({Topic.POINTS, Topic.POINTS_WITH_BOUNDARY})

    def first_guess(self, survey: Survey) -> float | None:
        """Guess without any linear program."""
        problem, last = survey.problem, _dilations(survey)[-1]
        # A whole function needs a proven period. For a lone polytope, see `halves`.
        if problem.hyperplanes:
            if survey.k is None and not problem.unimodular:
                return None
        elif survey.k is None or survey.has_long_period or has_few_vertices(problem.facets):
            return None
        if len(problem.facets) + len(problem.hyperplanes) > _MAX_ROWS_OUTLINED_AT_ONCE:
            return _width_seconds(problem, last - 1)
        # Planning in full takes linear programs, and a sample of a small polytope's cones does not.
        if survey.is_large_polytope and problem.dim <= _MAX_DIMENSION_AFTER_CONES:
            return max(_PLANNING_SECONDS, cell_seconds(survey.outline.rough_cells(last - 1)))
        return cell_seconds(survey.outline.rough_cells(last - 1))

    def estimate(self, survey: Survey) -> Estimate:
        """Plan the sweep in full, searching harder for an order the longer it looks."""
        problem, dilations = survey.problem, _dilations(survey)

        def planned(outline: Outline) -> tuple[float, Trellis]:
            trellis = outline.trellis()
            return sweep_seconds(trellis, dilations, strict=not problem.boundary), trellis

        best = planned(survey.outline)
        if (beam := beam_for(best[0])) > beam_for(0):
            best = min(best, planned(Outline(problem, beam)), key=lambda pair: pair[0])
        seconds, trellis = best
        needs_poles = survey.k is None and not problem.unimodular
        poles_search = Search(problem, survey.symmetry, POLES) if needs_poles else None
        is_bulky = peak_bytes(trellis, dilations[-1], strict=True) > _BULKY_BYTES
        return Estimate(seconds, (trellis, poles_search), _BULKY_HANDICAP if is_bulky else 1)

    def function(self, run: Run, problem: Problem, prepared: _Prepared) -> GeneratingFunction:
        """Bound the denominator by unimodularity or by the vertices of every flat; interpolate."""
        trellis, poles_search = prepared
        poles: Poles = ((1, problem.dim + 1),)
        if poles_search is not None:
            poles = sum_over_flats(run, poles_search)[0]
            dilations = range(1, degree_of(poles) + 1)
            seconds = sweep_seconds(trellis, dilations, strict=not problem.boundary)
            refuse_if_hopeless(
                seconds, f"a sweep up to dilation {dilations[-1]}", run.settings.force
            )
            run.expect(seconds)
        elif _takes_shortcuts(run, problem, trellis):
            first = first_dilation(problem)
            values = swept_values(run, problem, trellis, range(1, first + problem.dim))
            if not first:
                values.insert(0, value_at_zero(run, problem))
            values.append(last_value(run, problem, trellis, values))
            return GeneratingFunction.from_values(values, first, poles)
        values = swept_values(run, problem, trellis, range(1, degree_of(poles) + 1))
        return GeneratingFunction.from_values(values, 1, poles)

    def value(self, run: Run, problem: Problem, prepared: _Prepared, k: int) -> int:
        if k <= 0:
            return super().value(run, problem, prepared, k)
        return swept_values(run, problem, prepared[0], range(k, k + 1))[0]
