"""Cutting a sweep into slices, by the value of a form that is a coordinate of several states.

Array i is the one before step i. A window is a run of steps through which one coordinate passes
unchanged. Taken one value of it at a time, the arrays inside the window never exist whole, and
they fit the cache. Fixing coordinates for a whole sweep gives independent tasks, at the price of
repeating the steps that lack them.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import product
from typing import NamedTuple

from insideout.algebra.exact import Matrix, Vector
from insideout.engine.sweep.trellis import Box, size_of

# Forms with their values.
Fixing = tuple[tuple[Vector, int], ...]

CACHED_CELLS = 1_500_000
MAX_SLICES = 100_000


class Arrays(NamedTuple):
    """The coordinates and the box of each array; axis 0 of a box is the dilation."""

    states: list[Matrix]
    boxes: list[Box]

    def sizes(self) -> list[int]:
        return list(map(size_of, self.boxes))

    def axis(self, i: int, form: Vector) -> int:
        return 1 + self.states[i].index(form)

    def values(self, form: Vector) -> range:
        i = next(i for i, state in enumerate(self.states) if form in state)
        low, high = self.boxes[i][self.axis(i, form)]
        return range(low, high + 1)

    def fixed(self, values: Mapping[Vector, int]) -> Arrays:
        boxes = [
            [
                box[0],
                *[
                    (values[f],) * 2 if f in values else ends
                    for f, ends in zip(state, box[1:], strict=True)
                ],
            ]
            for state, box in zip(self.states, self.boxes, strict=True)
        ]
        return Arrays(self.states, boxes)

    def one_slice(self, form: Vector) -> Arrays:
        return self.fixed({form: self.values(form)[0]})

    def free_forms(self, i: int) -> list[Vector]:
        pairs = zip(self.states[i], self.boxes[i][1:], strict=True)
        return [form for form, (low, high) in pairs if low < high]


class Window(NamedTuple):
    """The steps from array `first` to array `last`, done for each value of the form."""

    form: Vector
    first: int
    last: int
    inside: list[int | Window]


def windows(arrays: Arrays, first: int, last: int, room: int) -> list[int | Window]:
    """Arrange the steps between two arrays, so that few arrays of over `room` cells exist whole."""
    sizes = arrays.sizes()
    peak = max(range(first + 1, last), key=sizes.__getitem__, default=None)
    if peak is None or sizes[peak] <= room:
        return list(range(first, last))

    def end(form: Vector, places: range) -> int:
        """Find the smallest array that the form reaches, and of those the furthest."""
        best = peak
        for i in places:
            if form not in arrays.states[i]:
                break
            best = i if best == peak or sizes[i] <= sizes[best] else best
        return best

    options = []
    for form in arrays.free_forms(peak):
        a, b = end(form, range(peak - 1, first - 1, -1)), end(form, range(peak + 1, last + 1))
        if a < peak < b:
            options.append((max(sizes[a], sizes[b]), -sum(sizes[a + 1 : b]), form, a, b))
    if not options:
        return windows(arrays, first, peak, room) + windows(arrays, peak, last, room)
    *_, form, a, b = min(options)
    window = Window(form, a, b, windows(arrays.one_slice(form), a, b, room))
    return [*windows(arrays, first, a, room), window, *windows(arrays, b, last, room)]


def largest_array(arrays: Arrays, parts: list[int | Window] | None = None) -> int:
    """Give the size of the largest array that ever exists."""
    if parts is None:
        parts = windows(arrays, 0, len(arrays.boxes) - 1, CACHED_CELLS)
    sizes = arrays.sizes()
    return max(
        (
            max(sizes[part.last], largest_array(arrays.one_slice(part.form), part.inside))
            if isinstance(part, Window)
            else sizes[part + 1]
            for part in parts
        ),
        default=1,
    )


def slicing_forms(arrays: Arrays, most_cells: int, most_work: float, waste: float) -> list[Vector]:
    """Choose forms to fix for a whole sweep.

    Some are needed while an array has over `most_cells`. More are wanted while a slice has over
    `most_work` cells in all, as long as the total work grows by less than the factor `waste`.
    """
    forms: list[Vector] = []
    n_slices, whole = 1, sum(arrays.sizes())
    while True:
        sizes = arrays.sizes()
        is_needed = max(sizes) > most_cells and largest_array(arrays) > most_cells
        if not is_needed and sum(sizes) <= most_work:
            return forms
        options = [
            (n_slices * len(arrays.values(form)) * sum(arrays.one_slice(form).sizes()), form)
            for form in arrays.free_forms(sizes.index(max(sizes)))
            if arrays.values(form).stop - arrays.values(form).start <= MAX_SLICES // n_slices
        ]
        if not options or (not is_needed and min(options)[0] > waste * whole):
            return forms
        forms.append(form := min(options)[1])
        n_slices, arrays = n_slices * len(arrays.values(form)), arrays.one_slice(form)


def fixings(arrays: Arrays, forms: list[Vector], mirrored: bool) -> Iterator[tuple[Fixing, int]]:
    """List the slices, each with the number of those that have the same count."""
    for values in product(*map(arrays.values, forms)):
        opposite = tuple(-value for value in values)
        if not mirrored or values >= opposite:
            yield tuple(zip(forms, values, strict=True)), 1 + (mirrored and values != opposite)
