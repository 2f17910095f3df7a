"""The normal form of a counting problem.

A row (a, b) stands for the affine form a·y + b·t, at the integer points y of the t-th dilate.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from math import gcd
from typing import Any

from insideout.algebra.exact import Matrix, Vector, negated, primitive, up_to_sign
from insideout.algebra.lattices import (
    Rows,
    blocks,
    dot,
    flint_matrix,
    hermite,
    identity,
    kernel,
    pairings,
    pivot_columns,
    rank,
    reduced_basis,
    rows_of,
    transpose,
)
from insideout.algebra.unimodular import is_known_unimodular
from insideout.backends import normaliz, polyhedra
from insideout.engine import plane

_UNIMODULARITY_BUDGET = 40


@dataclass(frozen=True)
class Problem:
    """A full-dimensional polytope in the lattice Z^dim, and hyperplanes that meet it.

    Attributes
    ----------
    facets
        Rows that are nonnegative on the polytope; none for an arrangement in the whole space.
    hyperplanes
        Distinct primitive rows.
    concurrent
        All the hyperplanes pass through one interior point, so every flat meets the interior.
    unimodular
        Proved: all the vertices of all the regions are lattice points.
    boundary
        Count the closed polytope off the hyperplanes, and not only its interior.
    """

    dim: int
    facets: Matrix
    hyperplanes: Matrix = ()
    concurrent: bool = True
    unimodular: bool = False
    boundary: bool = False

    @property
    def cone(self) -> Matrix:
        """The facets, with t ≥ 0."""
        return (*self.facets, dilation_row(self.dim))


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


def meeting(facets: Matrix, rows: Rows, *, boundary: bool) -> list[bool]:
    """Tell which hyperplanes meet a full-dimensional polytope's interior, or its closure."""
    if not facets or not rows:
        return [True] * len(rows)
    width = len(facets[0])
    if width > polyhedra.MAX_WIDTH_FOR_VERTICES:
        spans: Any = polyhedra.ranges(facets, rows)
    else:
        is_planar = width <= 3 and len(facets) <= plane.MAX_SIDES
        vertices = plane.vertices(facets) if is_planar else normaliz.generators(facets)[0]
        spans = [(min(values), max(values)) for values in pairings(rows, vertices)]
    return [low <= 0 <= high if boundary else low < 0 < high for low, high in spans]


def _is_concurrent(facets: Matrix, hyperplanes: Matrix, dim: int) -> bool:
    if not hyperplanes:
        return True
    basis = subspace_basis(hyperplanes, dim)
    if basis is None:
        return False
    rows = pairings(facets, basis)
    centre = central_point(tightest(rows), len(basis) - 1)
    return centre[-1] > 0 and all(dot(row, centre) > 0 for row in rows)


def problem_of(
    facets: Matrix, hyperplanes: Rows, dim: int, *, boundary: bool = False
) -> Problem | None:
    """Drop the hyperplanes that do not matter; return None if one contains the polytope."""
    if not all(map(any, hyperplanes)):
        return None
    rows = tuple(dict.fromkeys(up_to_sign(primitive(row)) for row in hyperplanes if any(row[:-1])))
    concurrent = _is_concurrent(facets, rows, dim)
    if not concurrent:
        meets = meeting(facets, rows, boundary=boundary)
        rows = tuple(row for row, kept in zip(rows, meets, strict=True) if kept)
        concurrent = not all(meets) and _is_concurrent(facets, rows, dim)
    return Problem(dim, facets, rows, concurrent, boundary=boundary)


def has_unimodular_rows(problem: Problem) -> bool:
    """Try to prove, cheaply, that every basis among the normals has determinant ±1."""
    normals = list(
        dict.fromkeys(up_to_sign(r[:-1]) for r in (*problem.facets, *problem.hyperplanes))
    )
    if not normals:
        return True
    basis = flint_matrix([normals[i] for i in pivot_columns(transpose(normals))])
    if abs(basis.det()) != 1:
        return False
    standard = rows_of((flint_matrix(normals) * basis.inv()).numer_denom()[0])
    return is_known_unimodular(standard, _UNIMODULARITY_BUDGET)


def direct_factors(rows: Matrix) -> list[tuple[list[int], Matrix]]:
    """Split forms into groups that depend on separate summands of the lattice.

    Each group comes as its indices, and as rows in Hermite coordinates of its summand, which
    are the same whatever coordinates the forms came in.
    """
    columns = transpose(rows)
    origin, *directions = hermite([(1, *columns[-1]), *[(0, *c) for c in columns[:-1]]])
    factors = []
    for members, support in blocks(directions):
        frame = transpose([*[directions[i] for i in members], origin])
        factors.append(([j - 1 for j in support], tuple([frame[j] for j in support])))
    return factors


def components(problem: Problem) -> list[Problem]:
    """Split a problem into those whose counts multiply: its matroid components, where valid."""
    factors = direct_factors((*problem.facets, *problem.hyperplanes)) if problem.dim else []
    if len(factors) < 2:
        return [problem]
    parts = []
    for indices, rows in factors:
        n_facets, dim = sum(i < len(problem.facets) for i in indices), len(rows[0]) - 1
        directions = reduced_basis(
            identity(dim + 1)[:-1], flint_matrix(transpose(rows[:n_facets])[:-1])
        )
        reduced = pairings(rows, (*directions, dilation_row(dim)))
        hyperplanes = tuple(map(up_to_sign, reduced[n_facets:]))
        parts.append(
            replace(
                problem,
                dim=dim,
                facets=reduced[:n_facets],
                hyperplanes=hyperplanes,
                concurrent=problem.concurrent or not hyperplanes,
            )
        )
    return parts


def is_centrally_symmetric(facets: Matrix) -> bool:
    """Tell whether y ↦ -y preserves the polytope."""
    return {(*negated(row[:-1]), row[-1]) for row in facets} == set(facets)


def normal_rank(problem: Problem) -> int:
    return rank([row[:-1] for row in problem.hyperplanes])
