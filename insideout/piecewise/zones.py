"""Zones: convex polyhedra that may lack some of their faces, held by both rows and rays.

A zone is cut down by one row at a time, by Motzkin's double description method (Fukuda and Prodon,
Double description method revisited, 1996). Rows end in their constant. A ray that ends in 0 is a
direction, and any other is a vertex times its last entry.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache, cached_property, lru_cache, reduce
from math import gcd
from operator import and_, mul

from insideout.algebra.exact import Vector, negated, primitive
from insideout.algebra.lattices import identity

# A row, and whether it must be positive; if not, it may also be zero.
Bound = tuple[Vector, bool]


def opposite(bound: Bound) -> Bound:
    return negated(bound[0]), not bound[1]


@lru_cache(maxsize=1 << 14)
def rounded(bound: Bound) -> Vector:
    """Give the tightest row that is nonnegative at the same integer points."""
    (*linear, constant), is_strict = bound
    scale = gcd(*linear) or 1
    return tuple([x // scale for x in (*linear, constant - is_strict)])


def _combined(a: int, left: Vector, b: int, right: Vector) -> Vector:
    return primitive([a * x + b * y for x, y in zip(left, right, strict=True)])


class Zone:
    """A nonempty zone. Its first bound says that the last coordinate is positive.

    For each ray, `tight` has the bounds that vanish on it, as bits; `strict` has the strict ones.
    """

    def __init__(
        self,
        bounds: tuple[Bound, ...],
        strict: int,
        rays: Sequence[Vector],
        tight: Sequence[int],
        lines: Sequence[Vector],
    ) -> None:
        self.bounds, self.strict = bounds, strict
        self.rays, self.tight, self.lines = rays, tight, lines
        self._minima: dict[Vector, int | None] = {}

    @property
    def n(self) -> int:
        return len(self.rays[0]) - 1

    def _with(
        self, bound: Bound, rays: list[Vector], tight: list[int], lines: Sequence[Vector]
    ) -> Zone | None:
        strict = self.strict | bound[1] << len(self.bounds)
        if reduce(and_, tight, strict):
            return None
        return Zone((*self.bounds, bound), strict, rays, tight, lines)

    def _halved(self, bound: Bound, line: Vector) -> Zone | None:
        """Cut a line in half, and slide all else along it onto the row."""
        row, bit = bound[0], 1 << len(self.bounds)
        slope = sum(map(mul, row, line))
        ray = line if slope > 0 else negated(line)

        def slid(vector: Vector) -> Vector:
            value = sum(map(mul, row, vector))
            return _combined(abs(slope), vector, -value, ray) if value else vector

        tight = [*[mask | bit for mask in self.tight], bit - 1]
        lines = [slid(other) for other in self.lines if other is not line]
        return self._with(bound, [*map(slid, self.rays), ray], tight, lines)

    def _on_row(self, values: list[int]) -> tuple[list[Vector], list[int]]:
        """Give the rays on which a row with these values vanishes, with the new ones on edges."""
        rays, tight, bit = self.rays, self.tight, 1 << len(self.bounds)
        found = [ray for ray, value in zip(rays, values, strict=True) if not value]
        masks = [mask | bit for mask, value in zip(tight, values, strict=True) if not value]
        needed = len(rays[0]) - len(self.lines) - 2
        below = [j for j, value in enumerate(values) if value < 0]
        for i, value in enumerate(values):
            if value > 0:
                for j in below:
                    common = tight[i] & tight[j]
                    if common.bit_count() >= needed and (
                        len([0 for mask in tight if mask & common == common]) == 2
                    ):
                        found.append(_combined(value, rays[j], -values[j], rays[i]))
                        masks.append(common | bit)
        return found, masks

    def _side(
        self, bound: Bound, values: list[int], on_row: tuple[list[Vector], list[int]]
    ) -> Zone | None:
        kept = [i for i, value in enumerate(values) if value > 0]
        rays, tight = [self.rays[i] for i in kept], [self.tight[i] for i in kept]
        return self._with(bound, rays + on_row[0], tight + on_row[1], self.lines)

    def _crossing_line(self, row: Vector) -> Vector | None:
        return next((line for line in self.lines if sum(map(mul, row, line))), None)

    def reaches(self, rays: Iterable[int]) -> bool:
        """Tell whether the zone holds a point of the face with these rays."""
        return not reduce(and_, [self.tight[i] for i in rays], self.strict)

    def cut(self, bound: Bound) -> Zone | None:
        """Give the part that keeps to a bound: None if that is empty, or this very zone."""
        row = bound[0]
        if self.lines and (line := self._crossing_line(row)):
            return self._halved(bound, line)
        values = [sum(map(mul, row, ray)) for ray in self.rays]
        if min(values) >= 0 and not (
            bound[1] and self.reaches(i for i, value in enumerate(values) if not value)
        ):
            return self
        return self._side(bound, values, self._on_row(values))

    def split(self, bound: Bound) -> tuple[Zone | None, Zone | None]:
        """Give the part that keeps to a bound, and the rest."""
        row, other = bound[0], opposite(bound)
        if self.lines and (line := self._crossing_line(row)):
            return self._halved(bound, line), self._halved(other, line)
        values = [sum(map(mul, row, ray)) for ray in self.rays]
        on_row = self._on_row(values)
        return self._side(bound, values, on_row), self._side(other, [-x for x in values], on_row)

    def within(self, bounds: Iterable[Bound]) -> Zone | None:
        zone: Zone | None = self
        for bound in bounds:
            zone = zone and zone.cut(bound)
        return zone

    def least(self, row: Vector) -> int | None:
        """Bound an integer row from below on the zone's integer points, where it is bounded."""
        if row not in self._minima:
            self._minima[row] = self._least(row)
        return self._minima[row]

    def _least(self, row: Vector) -> int | None:
        low, values = None, []
        for ray in self.rays:
            values.append(value := sum(map(mul, row, ray)))
            if not ray[-1]:
                if value < 0:
                    return None
            elif low is None or value <= (low - 1) * ray[-1]:
                low = -(-value // ray[-1])
        if low is None or (self.lines and self._crossing_line(row)):
            return None
        if self.strict == 1:
            return low
        excesses = [value - low * ray[-1] for value, ray in zip(values, self.rays, strict=True)]
        return low + (
            min(excesses) >= 0 and not self.reaches(i for i, x in enumerate(excesses) if not x)
        )

    def holds(self, ray: Vector) -> bool:
        """Tell whether the rounded rows allow a point or a direction."""
        return all(sum(map(mul, row, ray)) >= 0 for row in self.rows)

    @cached_property
    def is_wide(self) -> bool:
        """Tell whether it holds boxes of every size. A quasipolynomial on it is then unique."""
        far = [mask for mask in self.tight if mask & 1]
        return reduce(and_, far, (1 << len(self.bounds)) - 1) == 1

    @cached_property
    def needed(self) -> tuple[Bound, ...]:
        """The bounds, less the first and those that others imply."""
        faces = [
            sum([1 << r for r, mask in enumerate(self.tight) if mask >> i & 1])
            for i in range(len(self.bounds))
        ]
        everything, kept = (1 << len(self.rays)) - 1, [0]
        proper = {face for face in faces if face != everything}
        # Of two bounds on one face, a strict one says more.
        for i in sorted(
            range(1, len(faces)), key=lambda i: (-faces[i].bit_count(), not self.bounds[i][1])
        ):
            face, is_strict = faces[i], self.bounds[i][1]
            covering = [j for j in kept if faces[j] & face == face and faces[j] != everything]
            is_facet = not any(other != face and other & face == face for other in proper)
            if is_strict:
                is_needed = not any(self.bounds[j][1] for j in covering)
            else:
                is_needed = is_facet and not covering
            if is_needed or face == everything:
                kept.append(i)
        return tuple(self.bounds[i] for i in sorted(kept[1:]))

    @cached_property
    def rows(self) -> tuple[Vector, ...]:
        """Rows that are nonnegative at exactly the zone's integer points."""
        return tuple(sorted(set(map(rounded, self.needed)), reverse=True))

    def tightened(self) -> Zone | None:
        """Give the closed zone of the rounded rows, which has the same integer points."""
        return zone_of(self.rows, self.n)


@cache
def everywhere(n: int) -> Zone:
    *axes, origin = identity(n + 1)
    return Zone(((origin, True),), 1, [origin], [0], axes)


def zone_of(rows: Iterable[Vector], n: int) -> Zone | None:
    """Give a closed zone with the integer points at which some rows are nonnegative."""
    return everywhere(n).within((rounded((row, False)), False) for row in rows)
