"""The method "sweep": count each dilate over a frontier, and interpolate with a proven period."""

from __future__ import annotations

from collections.abc import Sequence

from insideout.algebra.cyclotomic import Poles, degree_of
from insideout.algebra.generating import GeneratingFunction
from insideout.engine import estimates
from insideout.engine.flats import sum_over_flats
from insideout.engine.frontier import count_points
from insideout.engine.problem import Problem
from insideout.engine.running.run import Run
from insideout.engine.search import Search
from insideout.engine.symmetry import Symmetry
from insideout.engine.tallies import POLES
from insideout.engine.trellis import Trellis


def sweep_dilates(
    context: tuple[Trellis, bool], dilations: Sequence[int]
) -> tuple[tuple[int, int], ...]:
    trellis, strict = context
    return tuple((k, count_points(trellis, k, strict=strict)) for k in dilations)


def swept_values(
    run: Run, problem: Problem, trellis: Trellis, dilations: Sequence[int]
) -> list[int]:
    """Count at positive dilations, the largest first."""
    context, batches = (trellis, not problem.boundary), [(k,) for k in reversed(dilations)]
    values = dict(
        pair for pairs in run.map(sweep_dilates, context, batches, "dilations") for pair in pairs
    )
    return [values[k] for k in dilations]


def _proven_poles(run: Run, problem: Problem, symmetry: Symmetry) -> Poles:
    """Bound the denominator by unimodularity, or else by the vertices of every flat's polytope."""
    if problem.unimodular:
        return ((1, problem.dim + 1),)
    poles: Poles = sum_over_flats(run, Search(problem, symmetry, POLES))[0]
    return poles


def swept_function(
    run: Run, problem: Problem, symmetry: Symmetry, trellis: Trellis
) -> GeneratingFunction:
    """Return the count off the hyperplanes: of the interior, or with `boundary` of the closure."""
    poles = _proven_poles(run, problem, symmetry)
    dilations = range(1, degree_of(poles) + 1)
    seconds = estimates.sweep_seconds(trellis, dilations, strict=not problem.boundary)
    estimates.refuse_if_hopeless(
        seconds, f"a sweep of {len(dilations)} dilates", run.settings.force
    )
    run.expect(seconds)
    return GeneratingFunction.from_values(swept_values(run, problem, trellis, dilations), 1, poles)
