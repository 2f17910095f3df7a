"""Sums over an explicit list of pieces, as in a disjoint union."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from insideout.algebra.exact import Matrix
from insideout.engine.choosing.chooser import SAMPLE_OVERTIME_SECONDS, Decision, rehearsal
from insideout.engine.choosing.measures import Series, Value
from insideout.engine.choosing.methods import PIECE_ROUTES, by_own_pieces
from insideout.engine.model.charts import chart_of
from insideout.engine.model.reciprocity import reciprocity_sign
from insideout.engine.search import RunningTotal
from insideout.routes import names_in, tracing
from insideout.running.costs import duration, seconds_of
from insideout.running.keys import saved_as
from insideout.running.run import Run
from insideout.running.tasks import Task, in_batches

# (weight, inequalities, equations, ambient dimension)
WeightedPolytope = tuple[int, Matrix, Matrix, int]
# (measure, whether a polytope of dimension d counts (-1)^d times, whether all are unimodular)
_Context = tuple[Series | Value, bool, bool]

# Up to this many pieces each get the whole engine; more are summed in batches.
FEW_PIECES = 12
_LARGEST_BATCH, _SAMPLED_PIECES = 64, 8


def over_pieces(
    run: Run, task: Callable[[Any, Any], Any], context: Any, pieces: Sequence[Any], largest: int
) -> Iterator[Any]:
    """Yield the totals of batches, whose tasks choose for each piece; a plan only samples them."""
    if (decisions := rehearsal()) is None:
        yield from run.map(task, context, in_batches(pieces, largest), "pieces")
    elif sample := pieces[:: 1 + len(pieces) // _SAMPLED_PIECES]:
        with tracing() as trace:
            taken = run.attempt(Task(seconds_of, (task, context, sample)), SAMPLE_OVERTIME_SECONDS)
        seconds = (taken or SAMPLE_OVERTIME_SECONDS) * len(pieces) / len(sample)
        method = next((name for name, route in PIECE_ROUTES.items() if route in trace), None)
        routes, bound = ", ".join(names_in(trace)) or "pieces", "" if taken else "over "
        reason = f"{routes} ({len(pieces)} pieces); from a sample: {bound}{duration(seconds)}"
        decisions.append(Decision(method, seconds, reason))


@saved_as("measure_polytopes")
def measure_polytopes(context: _Context, polytopes: Sequence[WeightedPolytope]) -> Any:
    measure, signed, _ = context
    charts = ((weight, chart_of(*description)) for weight, *description in polytopes)  # type: ignore[arg-type]
    return measure.of(
        (weight * (reciprocity_sign(chart.dim) if signed else 1), chart.facets, chart.step)
        for weight, chart in charts
        if chart
    )


def sum_over_polytopes(
    run: Run, polytopes: Sequence[WeightedPolytope], measure: Series | Value, *, signed: bool
) -> Any:
    """Total the closed counts; `signed`, that is the total of the interior counts at -k."""
    total, context = RunningTotal(measure), (measure, signed, measure.unimodular)
    with by_own_pieces(measure.method):
        for subtotal in over_pieces(run, measure_polytopes, context, polytopes, _LARGEST_BATCH):
            total.add(subtotal)
    return total.value()
