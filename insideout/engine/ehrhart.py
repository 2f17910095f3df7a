"""The closed Ehrhart series of one full-dimensional polytope, by whichever route is cheapest."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from functools import cache
from math import comb, isqrt, lcm

from flint import fmpz_poly

from insideout.algebra.cyclotomic import Poles, degree_of, poles_of
from insideout.algebra.exact import Matrix, to_text
from insideout.algebra.generating import GeneratingFunction
from insideout.algebra.lattices import flint_matrix
from insideout.backends import normaliz
from insideout.engine import estimates
from insideout.engine.barvinok import VertexCones
from insideout.engine.frontier import count_points
from insideout.engine.problem import Problem
from insideout.engine.trellis import Trellis, outline_of
from insideout.errors import PeriodLimitError

_MIN_SWEPT_DIMENSION = 7
_SHORT_PERIOD = 120
_FEW_POINTS = 400
_MODEST_DETERMINANT = 3000


def vertex_poles(denominators: Iterable[int], dim: int) -> Poles:
    """Bound the denominator of a series: a simplex has at most dim + 1 of the vertices."""
    repeats = Counter(denominators)
    exponents = tuple(e for e, n in repeats.items() for _ in range(min(n, dim + 1)))
    return tuple((n, min(m, dim + 1)) for n, m in poles_of(exponents))


def closed_terms(facets: Matrix, *, unimodular: bool) -> list[GeneratingFunction]:
    """Return terms that sum to the series; adding them is left to a larger, cheaper sum."""
    dim = len(facets[0]) - 1
    if dim == 1:
        return _segment(facets)
    if unimodular and dim >= _MIN_SWEPT_DIMENSION and (trellis := _worthwhile_trellis(facets)):
        return [_by_sweeps(trellis, dim)]
    with normaliz.session():
        return _by_normaliz(facets, dim)


def _segment(facets: Matrix) -> list[GeneratingFunction]:
    """Sum floor(k·high) + floor(-k·low) + 1."""
    terms = [GeneratingFunction(fmpz_poly([1]), ((1, 1),))]
    for slope, constant in facets:
        period = abs(slope)
        poles = poles_of((1, period))
        jumps = [constant * (k + 1) // period - constant * k // period for k in range(period)]
        terms.append(GeneratingFunction(fmpz_poly([0, *jumps]), poles))
    return terms


def _worthwhile_trellis(facets: Matrix) -> Trellis | None:
    problem = Problem(len(facets[0]) - 1, facets)
    by_normaliz = estimates.series_seconds(facets)
    if by_normaliz < estimates.SWEEP_PLANNING_SECONDS:
        return None
    outline = outline_of(problem, estimates.beam_for(by_normaliz / 1000))
    if estimates.cell_seconds(outline.rough_cells(problem.dim // 2)) > by_normaliz:
        return None
    trellis = outline.trellis()
    by_sweeps = 2 * estimates.sweep_seconds(trellis, range(1, problem.dim // 2 + 1), strict=False)
    return trellis if by_sweeps < by_normaliz else None


def _by_sweeps(trellis: Trellis, dim: int) -> GeneratingFunction:
    """Interpolate a lattice polytope's polynomial from small dilates and, by reciprocity, interiors."""
    closed = cache(lambda k: count_points(trellis, k, strict=False) if k else 1)
    # The interior of a reflexive polytope's dilate holds the points of the dilate before.
    reflexive = all(
        s.constraint.low in (None, -1) and s.constraint.high in (None, 1) for s in trellis
    )
    first = dim // 2 - dim
    interiors = [
        closed(k - 1) if reflexive else count_points(trellis, k, strict=True)
        for k in range(-first, 0, -1)
    ]
    values = [*[(-1) ** dim * n for n in interiors], *map(closed, range(dim // 2 + 1))]
    return GeneratingFunction.from_values(values, first, ((1, dim + 1),))


def _by_normaliz(facets: Matrix, dim: int) -> list[GeneratingFunction]:
    cone = normaliz.GradedCone(facets)
    denominators = [ray[-1] for ray in cone.rays]
    if max(denominators) * (dim + 1) > normaliz.MAX_DEGREE_TIMES_RANK:
        raise PeriodLimitError(
            f"a vertex has denominator {to_text(max(denominators))}, which is too large for a "
            "whole series; count(k) still gives single values"
        )
    # By Cauchy and Binet, the root mean square determinant of dim + 1 of the vertices.
    rays = flint_matrix(cone.rays)
    typical = isqrt(int((rays.transpose() * rays).det()) // comb(len(denominators), dim + 1))
    if typical > _MODEST_DETERMINANT:
        poles = vertex_poles(denominators, dim)
        n = degree_of(poles)
        if estimates.prefers_vertex_cones(cone.determinant_sum(), len(denominators), dim, n):
            values = list(map(VertexCones(facets).value, range(n)))
            return [GeneratingFunction.from_values(values, 0, poles)]
    if lcm(*denominators) <= _SHORT_PERIOD:
        return [cone.series()]
    if (typical + 1) * (len(denominators) - dim) ** (dim // 3 + 1) <= _FEW_POINTS:
        return cone.stanley_series()
    return [cone.cyclotomic_series()]
