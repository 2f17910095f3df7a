"""Running a trellis: counting the points of dilates, step by step, and what that costs."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from insideout.algebra.exact import Vector, to_text
from insideout.algebra.lattices import Array
from insideout.engine.model.prices import steps as python_steps
from insideout.engine.model.prices import words
from insideout.engine.sweep.advance import Advance
from insideout.engine.sweep.slices import (
    CACHED_CELLS,
    Arrays,
    Fixing,
    Window,
    largest_array,
    slicing_forms,
    windows,
)
from insideout.engine.sweep.trellis import Step, Trellis, box_of, cells, size_of
from insideout.errors import LimitError
from insideout.routes import Switch, is_on
from insideout.running.costs import bounded

MAX_CELLS = 250_000_000
_PYTHON_STEPS_A_STEP = 5000
# A dilate with more cells than this is cut into tasks, if that repeats little.
_CELLS_PER_TASK, _WASTE_FOR_TASKS = 10**9, 1.25
# An array this small costs less to fill than to set up.
_CHEAP_CELLS = 15_000


def grouped(trellis: Trellis, dilations: range, *, strict: bool) -> list[range]:
    """Cut dilations into runs that are swept together, the largest first."""
    groups, last = [], dilations.stop - 1
    while last >= dilations.start:
        each = sum(cells(trellis, range(last, last + 1), strict=strict)) // max(
            1, len(trellis.steps)
        )
        length = max(1, min(_CHEAP_CELLS // max(each, 1), last + 1 - dilations.start))
        groups.append(range(last + 1 - length, last + 1))
        last -= length
    return groups


def arrays_of(trellis: Trellis, dilations: range, *, strict: bool) -> Arrays:
    boxes = [box_of(step, dilations, strict=strict) for step in trellis.steps]
    states = [step.state for step in trellis.steps]
    return Arrays([(), *states], [[(dilations[0], dilations[-1])], *boxes])


def forms_to_fix(arrays: Arrays) -> list[Vector]:
    """Choose the forms by whose values one dilate is cut into tasks."""
    if 0 in arrays.sizes():
        return []
    if is_on(Switch.SLICES):
        return slicing_forms(arrays, MAX_CELLS, 0, math.inf)[:2]
    return slicing_forms(arrays, MAX_CELLS, _CELLS_PER_TASK, _WASTE_FOR_TASKS)


def _one_task(trellis: Trellis, k: int, strict: bool) -> tuple[Arrays, int]:
    """Give the arrays of one slice of a dilate, and the number of slices."""
    arrays, n_slices = arrays_of(trellis, range(k, k + 1), strict=strict), 1
    for form in forms_to_fix(arrays):
        n_slices, arrays = n_slices * len(arrays.values(form)), arrays.one_slice(form)
    return arrays, n_slices


def peak_bytes(trellis: Trellis, k: int, *, strict: bool) -> int:
    """Give the memory of a task: its largest array, its prefix sums and the next, in one lane."""
    return 24 * largest_array(_one_task(trellis, k, strict)[0])


class _Sweeper(NamedTuple):
    steps: list[Step]
    strict: bool

    def through(
        self, parts: list[int | Window], arrays: Arrays, lanes: list[Array], mirrored: bool
    ) -> list[Array]:
        for part in parts:
            if isinstance(part, Window):
                lanes = self._in_slices(part, arrays, lanes, mirrored)
            else:
                step = Advance(self.steps[part], *arrays.boxes[part : part + 2], strict=self.strict)
                lanes = step.apply(lanes, mirrored=mirrored)
        return lanes

    def _in_slices(
        self, window: Window, arrays: Arrays, lanes: list[Array], mirrored: bool
    ) -> list[Array]:
        def shape(i: int) -> tuple[int, int, int]:
            box, axis = arrays.boxes[i], arrays.axis(i, window.form)
            return size_of(box[:axis]), len(values), size_of(box[axis + 1 :])

        values = arrays.values(window.form)
        results: list[Array] = []
        before, after = shape(window.first), shape(window.last)
        for place, value in enumerate(values):
            if mirrored and value < 0:
                continue
            cut = [lane.reshape(before)[:, place].flatten() for lane in lanes]
            inside = arrays.fixed({window.form: value})
            for i, lane in enumerate(
                self.through(window.inside, inside, cut, mirrored and not value)
            ):
                if i == len(results):
                    results.append(np.zeros(after, dtype=np.uint64))
                results[i][:, place] = lane.reshape(after[::2])
                if mirrored and value:
                    results[i][:, -1 - place] = lane[::-1].reshape(after[::2])
        lanes.clear()
        return [result.ravel() for result in results]


def count_points(
    trellis: Trellis, dilations: range, *, strict: bool, fixing: Fixing = ()
) -> list[int]:
    """Count the points of consecutive positive dilates; with `strict`, of their interiors."""
    arrays = arrays_of(trellis, dilations, strict=strict)
    if 0 in arrays.sizes():
        return [0] * len(dilations)
    arrays = arrays.fixed(dict(fixing))
    parts = windows(arrays, 0, len(trellis.steps), 1 if is_on(Switch.SLICES) else CACHED_CELLS)
    if (largest := largest_array(arrays, parts)) > MAX_CELLS:
        if len(dilations) > 1:
            return [count_points(trellis, range(k, k + 1), strict=strict)[0] for k in dilations]
        raise LimitError(
            f"a sweep at dilation {to_text(dilations[0])} needs an array of {to_text(largest)} "
            f"counts, and the limit is {MAX_CELLS}; try another method"
        )
    # Freeing one large block makes glibc keep later ones, which halves the page faults.
    np.empty(1 << 21)
    free = [step for step in trellis.steps if step.is_free]
    steps = [replace(s, limits=(), holes=()) if s.is_free else s for s in trellis.steps]
    sweeper = _Sweeper(steps, strict)
    mirrored = trellis.mirrored and len(dilations) == 1 and not any(value for _, value in fixing)
    lanes = sweeper.through(parts, arrays, [np.ones(len(dilations), dtype=np.uint64)], mirrored)
    return [
        math.prod(_n_values(step, k, strict) for step in free)
        * sum(int(lane[j]) << 32 * i for i, lane in enumerate(lanes))
        for j, k in enumerate(dilations)
    ]


def _n_values(step: Step, k: int, strict: bool) -> int:
    (b, *_, a), (d, *_, c) = sorted(step.limits, key=lambda row: row[-1])
    low, high = -((d * k - strict) // c), (b * k - strict) // -a
    missed = sum(not h[0] * k % h[-1] and low <= -h[0] * k // h[-1] <= high for h in step.holes)
    return max(0, high - low + 1 - missed)


def sweep_seconds(trellis: Trellis, dilations: range, *, strict: bool) -> float:
    """Estimate the sweeps of increasing dilates; infinite if the last does not fit in memory."""
    last = dilations[-1]
    arrays, n_slices = _one_task(trellis, last, strict)
    if max(arrays.sizes()) > MAX_CELLS and largest_array(arrays) > MAX_CELLS:
        return math.inf
    sizes = [bounded(n_slices * size) for size in arrays.sizes()[1:]]
    # An array with d axes grows like k^d.
    repeats = [
        min(len(dilations), bounded(last) / (len(step.box) + 1) + 0.5) for step in trellis.steps
    ]
    weights = [1 + 2 * step.sums + 0.3 * len(step.holes) for step in trellis.steps]
    work = sum(map(math.prod, zip(sizes, repeats, weights, strict=True)))
    n_runs = min(len(dilations), 1 + math.sqrt(work / 1e5))
    filling = words(work / (1.7 if trellis.mirrored else 1))
    return filling + python_steps(_PYTHON_STEPS_A_STEP * len(sizes) * n_runs)
