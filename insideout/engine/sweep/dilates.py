"""Sweeping dilates along a trellis (see `sweep.trellis`), as tasks."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import chain

from insideout.engine.model.problem import Problem
from insideout.engine.sweep.frontier import (
    arrays_of,
    count_points,
    forms_to_fix,
    grouped,
    peak_bytes,
)
from insideout.engine.sweep.slices import Fixing, fixings
from insideout.engine.sweep.trellis import Trellis
from insideout.running.keys import saved_as
from insideout.running.run import Run

_Slice = tuple[int, Fixing, int]


@saved_as("sweep_dilates")
def sweep_dilates(
    context: tuple[Problem, Trellis], dilations: range
) -> tuple[tuple[int, int], ...]:
    problem, trellis = context
    counts = count_points(trellis, dilations, strict=not problem.boundary)
    return tuple(zip(dilations, counts, strict=True))


@saved_as("sweep_slices")
def sweep_slices(
    context: tuple[Problem, Trellis], slices: Sequence[_Slice]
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


def _tasks(
    run: Run, problem: Problem, trellis: Trellis, dilations: range
) -> tuple[list[tuple[_Slice]], list[range]]:
    """Give the slices of the large dilates, and the runs of the others."""
    strict, whole, slices = not problem.boundary, [], []
    for batch in grouped(trellis, dilations, strict=strict):
        forms = forms_to_fix(arrays := arrays_of(trellis, batch, strict=strict))
        if (
            forms
            and len(batch) == 1
            and not run.has_saved(sweep_dilates, (problem, trellis), [batch])
        ):
            slices += [((batch[0], *part),) for part in fixings(arrays, forms, trellis.mirrored)]
        else:
            whole.append(batch)
    return slices, whole


def has_begun(run: Run, problem: Problem, trellis: Trellis, dilations: range) -> bool:
    """Tell whether a checkpoint holds any work on the largest of these dilates."""
    top = grouped(trellis, dilations, strict=not problem.boundary)[0]
    slices, whole = _tasks(run, problem, trellis, top)
    context = problem, trellis
    return run.has_saved(sweep_slices, context, slices) or run.has_saved(
        sweep_dilates, context, whole
    )


def swept_values(run: Run, problem: Problem, trellis: Trellis, dilations: range) -> list[int]:
    """Count the positive dilates off the hyperplanes."""
    context, (slices, whole) = (problem, trellis), _tasks(run, problem, trellis, dilations)
    values: Counter[int] = Counter()
    peak = peak_bytes(trellis, dilations[-1], strict=not problem.boundary)
    for pairs in chain(
        run.map(sweep_slices, context, slices, "slices of dilates", peak) if slices else (),
        run.map(sweep_dilates, context, whole, "dilations", peak),
    ):
        values.update(dict(pairs))
    return [values[k] for k in dilations]
