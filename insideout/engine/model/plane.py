"""The vertices of segments and polygons, for which a call to Normaliz costs more than the work."""

from __future__ import annotations

from math import gcd

from insideout.algebra.exact import Matrix, Vector

MAX_SIDES = 40


def _cross(u: Vector, v: Vector) -> Vector:
    return u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]


def vertices(facets: Matrix) -> list[Vector]:
    """List the vertices (y, t) in order, from inequalities with distinct directions."""
    if len(facets[0]) == 2:
        return [(-b, a) if a > 0 else (b, -a) for a, b in facets]
    following = {}
    for side in facets:
        # Clip the side's line: among the rows that stop it in each direction, keep the first.
        ends: list[Vector | None] = [None, None]
        for row in facets:
            if turn := side[0] * row[1] - side[1] * row[0]:
                end = ends[turn > 0]
                if end is None or row[0] * end[0] + row[1] * end[1] + row[2] * end[2] < 0:
                    ends[turn > 0] = _cross(side, row) if turn > 0 else _cross(row, side)
        start, stop = ends
        assert start is not None and stop is not None
        x, y, _t = _cross(start, stop)
        if x * side[0] + y * side[1] > 0:
            divisors = gcd(*start), gcd(*stop)
            following[tuple([c // divisors[0] for c in start])] = tuple(
                [c // divisors[1] for c in stop]
            )
    cycle = [min(following, key=lambda vertex: vertex[2])]
    while len(cycle) < len(following):
        cycle.append(following[cycle[-1]])
    return cycle
