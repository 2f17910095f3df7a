"""Reduced coordinates for a polyhedron, on the lattice of its affine hull.

A row (a, b) stands for the affine form a·y + b·t, at the integer points y of the t-th dilate.
"""

from __future__ import annotations

from dataclasses import dataclass
from math import gcd

from insideout.algebra.exact import Matrix, Vector, primitive
from insideout.algebra.lattices import (
    Rows,
    dot,
    flint_matrix,
    identity,
    kernel,
    pairings,
    reduced_basis,
    transpose,
)
from insideout.backends import polyhedra


@dataclass(frozen=True)
class Chart:
    """Coordinates (y, t) on the lattice points of a polytope's affine hull and its dilates.

    The rows of `basis` are those points, with the dilation last. Only the last row has one, so
    the dilates k = step·t are the only ones with lattice points.
    """

    basis: Matrix
    facets: Matrix

    @property
    def dim(self) -> int:
        return len(self.basis) - 1

    @property
    def step(self) -> int:
        return self.basis[-1][-1]


def dilated(rows: Rows, k: int, *, strict: bool = False) -> list[Vector]:
    """Give the rows of the k-th dilate; with `strict`, those of its interior's integer points."""
    return [(*row[:-1], k * row[-1] - strict) for row in rows]


def dilation_row(dim: int) -> Vector:
    return (0,) * dim + (1,)


def tightest(rows: Rows) -> Matrix:
    """Keep, as a primitive row, the strongest inequality of each direction."""
    best: dict[Vector, tuple[int, int]] = {}
    for *linear, constant in rows:
        scale = gcd(*linear)
        if scale:
            direction = tuple(linear) if scale == 1 else tuple([x // scale for x in linear])
            known = best.get(direction)
            if known is None or constant * known[1] < known[0] * scale:
                best[direction] = constant, scale
    return tuple(
        (*direction, constant)
        if scale == 1
        else primitive([*[x * scale for x in direction], constant])
        for direction, (constant, scale) in best.items()
    )


def subspace_basis(equations: Rows, dim: int) -> Matrix | None:
    """Solve equations over the integers; only the last vector of the basis has t ≠ 0."""
    solutions = kernel([(row[-1], *row[:-1]) for row in equations], dim + 1)
    if not solutions or not solutions[0][0]:
        return None
    return tuple((*row[1:], row[0]) for row in (*solutions[1:], solutions[0]))


def _least_squares_centre(facets: Matrix) -> Vector | None:
    """Try the point of least squared slack, which spares most polytopes a linear program.

    If it is interior, its slacks are a positive dependency of the normals: a proof of boundedness.
    """
    normals = flint_matrix([row[:-1] for row in facets])
    constants = flint_matrix([(-row[-1],) for row in facets])
    try:
        solution = (normals.transpose() * normals).solve(normals.transpose() * constants)
    except ZeroDivisionError:
        return None
    numerators, denominator = solution.numer_denom()
    point = (*map(int, numerators.entries()), int(denominator))
    return point if all(dot(row, point) > 0 for row in facets) else None


def central_point(facets: Matrix, dim: int) -> Vector:
    """Return a point in the relative interior of the cone; its t is 0 if the polytope is empty."""
    if not facets:
        return dilation_row(dim)
    normals = flint_matrix([row[:-1] for row in facets])
    if len(facets) <= dim and normals.rank() == len(facets):
        # Independent normals, as of an orthant: every slack can be 1.
        weights = (normals * normals.transpose()).solve(
            flint_matrix([(1 - row[-1],) for row in facets])
        )
        numerators, denominator = (normals.transpose() * weights).numer_denom()
        return (*map(int, numerators.entries()), int(denominator))
    return _least_squares_centre(facets) or polyhedra.relative_interior(
        (*facets, dilation_row(dim))
    )


def chart_of(inequalities: Rows, equations: Rows, ambient_dim: int) -> Chart | None:
    """Find reduced coordinates for a polyhedron, or None if it is empty."""
    basis = subspace_basis(equations, ambient_dim) if equations else identity(ambient_dim + 1)
    if basis is None:
        return None
    rows = pairings(inequalities, basis)
    if any(row[-1] < 0 and not any(row[:-1]) for row in rows):
        return None
    centre = central_point(tightest(rows), len(basis) - 1)
    if not centre[-1]:
        return None
    if implied := [
        original
        for original, row in zip(inequalities, rows, strict=True)
        if any(row) and not dot(row, centre)
    ]:
        return chart_of(inequalities, [*equations, *implied], ambient_dim)
    nearby = [*[x // centre[-1] for x in centre[:-1]], 1]
    origin = tuple(dot(nearby, column) for column in transpose(basis))
    directions = (
        reduced_basis(basis[:-1], flint_matrix(transpose(rows)[:-1])) if rows else basis[:-1]
    )
    basis = (*directions, origin)
    return Chart(basis, tightest(pairings(inequalities, basis)))


def recession_direction(chart: Chart) -> Vector | None:
    """Return a direction in which a polyhedron is unbounded, in the user's coordinates."""
    if chart.dim == 0 or (chart.facets and _least_squares_centre(chart.facets)):
        return None
    normals = [row[:-1] for row in chart.facets]
    lines = kernel(normals, chart.dim)
    if lines:
        direction = lines[0]
    elif len(normals) == chart.dim:
        direction = central_point(tuple((*row, 0) for row in normals), chart.dim)[:-1]
    else:
        direction = polyhedra.relative_interior(normals)
    if not any(direction):
        return None
    return primitive([dot(direction, column) for column in transpose(chart.basis[:-1])][:-1])
