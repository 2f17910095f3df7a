"""Segments and polygons, for which a call to Normaliz would cost far more than the work."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from math import gcd

from flint import fmpz_poly

from insideout.algebra.cyclotomic import poles_of
from insideout.algebra.exact import Matrix, Vector
from insideout.algebra.generating import GeneratingFunction

MAX_SIDES = 40
_MAX_POINTS = 600
_MAX_DENOMINATOR = 5000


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


def segment_terms(facets: Matrix) -> list[GeneratingFunction]:
    """Sum floor(k·high) + floor(-k·low) + 1."""
    terms = [GeneratingFunction(fmpz_poly([1]), ((1, 1),))]
    for slope, constant in facets:
        period = abs(slope)
        poles = poles_of((1, period))
        jumps = [constant * (k + 1) // period - constant * k // period for k in range(period)]
        terms.append(GeneratingFunction(fmpz_poly([0, *jumps]), poles))
    return terms


def _parallelepiped(inverse: Matrix, determinant: int) -> Iterator[Vector]:
    """List the group that the rows generate modulo the determinant, coset by coset."""
    points = {(0, 0, 0): None}
    for p, q, r in inverse:
        subgroup, (a, b, c) = list(points), (p % determinant, q % determinant, r % determinant)
        while (a, b, c) not in points:
            for x, y, z in subgroup:
                points[(x + a) % determinant, (y + b) % determinant, (z + c) % determinant] = None
            a, b, c = (a + p) % determinant, (b + q) % determinant, (c + r) % determinant
    return iter(points)


def polygon_terms(facets: Matrix) -> list[GeneratingFunction] | None:
    """Cut a fan of triangles, each later one open along its first side; None if they are large."""
    apex, *others = vertices(facets)
    terms: list[GeneratingFunction] = []
    for u, v in itertools.pairwise(others):
        normals = _cross(u, v), _cross(v, apex), _cross(apex, u)
        determinant = sum(a * b for a, b in zip(apex, normals[0], strict=True))
        d, e, f = degrees = apex[2], u[2], v[2]
        if determinant > _MAX_POINTS or max(degrees) > _MAX_DENOMINATOR:
            return None
        numerator, instead_of_zero = [0] * (d + e + f), determinant if terms else 0
        for x, y, z in _parallelepiped(tuple(zip(*normals, strict=True)), determinant):
            numerator[(d * x + e * y + f * (z or instead_of_zero)) // determinant] += 1
        terms.append(GeneratingFunction(fmpz_poly(numerator), poles_of(tuple(sorted(degrees)))))
    return terms
