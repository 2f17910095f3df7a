"""The integer points of a zone, and whether a quasipolynomial vanishes on them all.

A zone that is not wide has a row with finitely many values. Slicing along such rows ends in wide
zones of sublattices. A quasipolynomial that vanishes on a wide zone is zero, which its canonical
form shows.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import count, product
from math import prod

from insideout.algebra.exact import Matrix, Vector, negated, primitive
from insideout.algebra.lattices import (
    dot,
    flint_matrix,
    identity,
    kernel,
    pairings,
    rows_of,
    transpose,
)
from insideout.errors import LimitError
from insideout.piecewise.quasi import Quasi
from insideout.piecewise.zones import Zone, zone_of

MAX_SLICES = 20_000
# If a wall has no integer point, one is sought within so many steps of it.
_WALL_REACH = 4
_SMALL_BOX = 100


class UndecidedError(LimitError):
    """A zone has too many slices to look at."""


def thinnest(zone: Zone) -> tuple[Vector, int, int]:
    """Give a row with few values on a zone that is not wide, with the least and the greatest."""
    found = []
    for row in dict.fromkeys([*zone.rows, *identity(zone.n + 1)[:-1]]):
        if (high := zone.least(negated(row))) is not None and (low := zone.least(row)) is not None:
            found.append((row, low, -high))
            if low >= -high:
                break
    return min(found, key=lambda option: option[2] - option[1])


def _from_the_middle(low: int, high: int) -> Iterator[int]:
    for i in range(high - low + 1):
        yield (low + high) // 2 + ((i + 1) // 2 if i % 2 else -(i // 2))


def _adapted(row: Vector) -> tuple[Vector, Matrix]:
    """Give a vector on which a primitive row is 1, and short ones that span where it is 0."""
    (_, *unit), *rest = kernel([(-1, *row[:-1])], len(row))
    basis = [vector[1:] for vector in rest]
    return tuple(unit), rows_of(flint_matrix(basis).lll()) if basis[1:] else tuple(basis)


def _wide_slices(
    zone: Zone, forms: Matrix, is_settled: Callable[[Matrix], bool], steps: Iterator[int]
) -> Iterator[tuple[Matrix, Zone]]:
    """Yield wide zones, each with the forms that give the first coordinates from its own."""
    if zone.is_wide:
        yield forms, zone
        return
    row, low, high = thinnest(zone)
    unit, basis = _adapted(row)
    directions = [(*vector, 0) for vector in basis]
    for value in _from_the_middle(low, high):
        if next(steps) > MAX_SLICES:
            raise UndecidedError(f"a piece has more than the limit of {MAX_SLICES} thin slices")
        frame = [*directions, (*[(value - row[-1]) * x for x in unit], 1)]
        inner = zone_of(pairings(zone.rows, frame), len(basis))
        if inner and not is_settled(moved := pairings(forms, frame)):
            yield from _wide_slices(inner, moved, is_settled, steps)


def wide_slices(
    zone: Zone, is_settled: Callable[[Matrix], bool] = lambda _: False
) -> Iterator[tuple[Matrix, Zone]]:
    """Cut a zone up, and pass over the sublattices that are settled."""
    return _wide_slices(zone, identity(zone.n + 1)[:-1], is_settled, count())


def point_from(start: Sequence[int], zone: Zone, depth: int = 0) -> Vector:
    """Walk into a wide zone, until every row is at least `depth`."""
    direction = primitive(
        [sum(c) for c in transpose([r for r in zone.rays if not r[-1]], zone.n + 1)]
    )
    point = (*start, 1)
    length = max([-((dot(r, point) - depth) // dot(r, direction)) for r in zone.rows], default=0)
    return tuple([x + length * d for x, d in zip(start, direction, strict=False)])


def placed(forms: Matrix, point: Vector) -> Vector:
    return tuple([dot(form, (*point, 1)) for form in forms])


def some_point(zone: Zone, depth: int = 0) -> Vector | None:
    """Find an integer point, about this deep inside where there is room; None if there is none."""
    for forms, inner in wide_slices(zone):
        return placed(forms, point_from(range(inner.n), inner, depth))
    return None


def points_at_walls(zones: Iterable[Matrix], n: int, depth: int) -> Iterator[Vector]:
    """Yield for each wall of each zone a point on it or close by, and that point's neighbours."""
    seen = set()
    for rows in zones:
        for row in rows or [identity(n + 1)[-1]]:
            for gap in (0, 1, sum(map(abs, row[:-1])) * _WALL_REACH):
                wall = zone_of([*rows, (*negated(row[:-1]), gap - row[-1])], n)
                with suppress(UndecidedError):
                    if wall and (point := some_point(wall, depth)) is not None:
                        break
            else:
                continue
            moves = [step for j, x in enumerate(row[:-1]) if x for step in ((j, 1), (j, -1))]
            for j, change in [(0, 0), *moves]:
                near = tuple([x + change * (i == j) for i, x in enumerate(point)])
                if near not in seen:
                    seen.add(near)
                    yield near


def few_points(zone: Zone) -> list[Vector] | None:
    """List the integer points of a zone that fits in a small box; None for any other."""
    if zone.lines or not all(ray[-1] for ray in zone.rays):
        return None
    ends = [
        (
            min(-(-ray[j] // ray[-1]) for ray in zone.rays),
            max(ray[j] // ray[-1] for ray in zone.rays),
        )
        for j in range(zone.n)
    ]
    if prod(max(0, high + 1 - low) for low, high in ends) > _SMALL_BOX:
        return None
    if any(high < low for low, high in ends):
        return []
    box = product(*[range(low, high + 1) for low, high in ends])
    return [point for point in box if zone.holds((*point, 1))]


def may_hold_points(zone: Zone) -> bool:
    if not zone.is_wide and (points := few_points(zone)) is not None:
        return bool(points)
    try:
        return zone.is_wide or next(wide_slices(zone), None) is not None
    except UndecidedError:
        return True


def nonzero_slice(function: Quasi, zone: Zone) -> tuple[Matrix, Zone] | None:
    """Find a wide slice on which a function is not zero; None if it vanishes on the zone."""

    def is_zero_on(forms: Matrix) -> bool:
        if (m := len(forms[0]) - 1) == 0:
            return not function(placed(forms, ()))
        return not function.composed(forms, m)

    return next(wide_slices(zone, is_zero_on), None) if function else None
