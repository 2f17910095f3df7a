"""Sums over an explicit list of polytopes, as in a disjoint union."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from insideout.algebra.exact import Matrix
from insideout.engine.choosing.measures import Goal, RunningTotal, Tally, tally_for
from insideout.engine.model.charts import chart_of
from insideout.engine.model.reciprocity import reciprocity_sign
from insideout.running.keys import saved_as
from insideout.running.run import Run
from insideout.running.tasks import in_batches, workspace

# (weight, inequalities, equations, ambient dimension)
WeightedPolytope = tuple[int, Matrix, Matrix, int]
# (goal, whether a polytope of dimension d counts (-1)^d times, whether all are unimodular)
_Context = tuple[Goal, bool, bool]

_LARGEST_BATCH = 64


def _tally(context: _Context) -> Tally:
    return tally_for(context[0], unimodular=context[2])


@saved_as("measure_polytopes")
def measure_polytopes(context: _Context, polytopes: Sequence[WeightedPolytope]) -> Any:
    _, signed, _ = context
    charts = ((weight, chart_of(*description)) for weight, *description in polytopes)  # type: ignore[arg-type]
    return workspace(_tally, context).of(
        (weight * (reciprocity_sign(chart.dim) if signed else 1), chart.facets, chart.step)
        for weight, chart in charts
        if chart
    )


def sum_over_polytopes(
    run: Run, polytopes: Sequence[WeightedPolytope], goal: Goal, *, signed: bool, unimodular: bool
) -> Any:
    """Total the closed counts; `signed`, that is the total of the interior counts at -k."""
    total = RunningTotal(goal)
    batches = in_batches(polytopes, _LARGEST_BATCH)
    for subtotal in run.map(measure_polytopes, (goal, signed, unimodular), batches, "pieces"):
        total.add(subtotal)
    return total.value()
