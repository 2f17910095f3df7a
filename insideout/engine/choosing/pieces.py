"""The closed Ehrhart series of one full-dimensional polytope, by whichever route is cheapest."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from math import lcm

from insideout.algebra.exact import Matrix
from insideout.algebra.generating import GeneratingFunction, Plain, total
from insideout.algebra.lattices import typical_determinant
from insideout.backends import normaliz, polyhedra
from insideout.engine.choosing.shape import guessed_volume, has_few_vertices
from insideout.engine.cones.counting import plan_cones
from insideout.engine.cones.layout import FUNCTION
from insideout.engine.cones.summing import require_short_period
from insideout.engine.cones.tasks import runner_for
from insideout.engine.model.problem import Problem, has_unimodular_rows
from insideout.engine.sweep.swept import SWEEP_PLANNING_SECONDS, plan_sweeps
from insideout.engine.triangulation.bulk import terms_of
from insideout.engine.triangulation.segments import segment_terms
from insideout.routes import Route, is_wanted
from insideout.running.costs import bounded
from insideout.running.run import Run
from insideout.running.tasks import Task

_SECONDS_PER_SIMPLEX = 2.5e-6
_MIN_SWEPT_DIMENSION = 6
_SHORT_PERIOD = 720
_FEW_POINTS = 2000
_SECONDS_PER_POINT = 1.5e-7
_SECONDS_PER_CONE = 2e-4
_WORTH_CONES_SECONDS = 0.03
# Pieces are of a kind if they share their dimension, and their estimates lie within this factor.
_SPREAD_OF_A_KIND = 4
_WINS_TO_BE_TRUSTED, _RETRIAL = 3, 32


def closed_terms(
    facets: Matrix, *, unimodular: bool, referee: Referee | None = None
) -> list[GeneratingFunction]:
    """Return terms that sum to the series; adding them is left to a larger, cheaper sum."""
    dim = len(facets[0]) - 1
    if is_wanted(Route.CONE_PIECE):
        return [plan_cones(facets, FUNCTION).function()]
    if dim == 1:
        return segment_terms(facets)
    if dim == 2 and not is_wanted(Route.NORMALIZ_PIECE) and (terms := terms_of(facets)):
        return terms
    if not has_few_vertices(facets):
        if dim >= _MIN_SWEPT_DIMENSION or is_wanted(Route.SWEPT_PIECE):
            limit = 1.0 if is_wanted(Route.SWEPT_PIECE) else series_seconds(facets)
            if plan := plan_sweeps(Problem(dim, facets, unimodular=unimodular), limit):
                return [plan.function()]
        if dim >= polyhedra.MAX_WIDTH_FOR_WALLS:
            # Redundant rows can lead Normaliz through a polytope with 2^dim vertices.
            facets = tuple(facets[i] for i in polyhedra.walls(facets))
    with normaliz.session():
        cone = normaliz.GradedCone(facets)
        typical, excess = typical_determinant(cone.rays), len(cone.rays) - dim
        least = _SECONDS_PER_POINT * bounded(typical) * excess
        likely = least + _SECONDS_PER_SIMPLEX * excess**2
        if likely < _WORTH_CONES_SECONDS:
            return normaliz_terms(cone, typical)
        return (referee or Referee()).terms(facets, cone, least, likely)


def normaliz_terms(cone: normaliz.GradedCone, typical: int) -> list[GeneratingFunction]:
    """Ask for the series in the form that suits its period and the typical determinant."""
    denominators, dim = [ray[-1] for ray in cone.rays], len(cone.rays[0]) - 1
    require_short_period(max(denominators), dim)
    if lcm(*denominators) <= _SHORT_PERIOD:
        return [cone.series()]
    if (typical + 1) * (len(denominators) - dim) ** (dim // 3 + 1) <= _FEW_POINTS:
        return cone.stanley_series()
    return [cone.cyclotomic_series()]


def series_of_hull(points: Matrix) -> Plain:
    """Have Normaliz find the series of the hull of some points that span their space."""
    with normaliz.session():
        cone = normaliz.GradedCone(points, are_points=True)
        return total(normaliz_terms(cone, typical_determinant(points))).plain()


class Referee:
    """Races Normaliz against the vertex cones on a few pieces of a kind, and keeps the winner."""

    def __init__(self) -> None:
        self._winners: defaultdict[tuple[int, int], list[bool]] = defaultdict(list)
        self._seen: Counter[tuple[int, int]] = Counter()

    def terms(
        self, facets: Matrix, cone: normaliz.GradedCone, least: float, likely: float
    ) -> list[GeneratingFunction]:
        """Take a piece for which Normaliz needs at least `least` seconds."""
        kind = len(facets[0]), round(math.log(likely, _SPREAD_OF_A_KIND))
        self._seen[kind] += 1
        latest = self._winners[kind][-_WINS_TO_BE_TRUSTED:] if self._seen[kind] % _RETRIAL else []
        if latest.count(False) == _WINS_TO_BE_TRUSTED:
            return normaliz_terms(cone, typical_determinant(cone.rays))
        plan = plan_cones(facets, FUNCTION)
        is_trusted = latest.count(True) == _WINS_TO_BE_TRUSTED and plan.seconds < 1
        if is_trusted or plan.seconds < least:
            return [plan.function()]
        finished: list[Plain] = []

        def by_cones() -> Plain:
            run.expect(plan.seconds)
            run.tick()
            finished.append(plan.function(runner_for(run, plan)).plain())
            return finished[0]

        with Run({"workers": 1}, None) as run:
            rival = Task(series_of_hull, (tuple(map(tuple, cone.rays)),))
            plain = run.race(by_cones, rival, max)
        self._winners[kind].append(bool(finished))
        return [GeneratingFunction.from_plain(plain)]


def cone_seconds(dim: int, n_rows: int, volume: float) -> float:
    """Estimate one Normaliz series: its simplices are limited by both the volume and the shape."""
    if dim <= 2:
        return 1.5e-4 * dim
    most = bounded(math.factorial(min(dim, 60)) * max(1, n_rows - dim) ** (min(dim, 60) // 3))
    return 6e-4 + 6e-7 * dim * dim * n_rows + _SECONDS_PER_SIMPLEX * min(volume, most)


def series_seconds(facets: Matrix) -> float:
    dim = len(facets[0]) - 1
    if has_few_vertices(facets):
        return cone_seconds(dim, len(facets), len(facets) ** 2 / 10)
    volume = guessed_volume(facets) if dim > 4 else 0
    seconds = cone_seconds(dim, len(facets), volume)
    # A roomy polytope goes by its vertex cones, which are few if its normals are unimodular.
    if volume > 3**dim * math.factorial(dim):
        cones = 2 * math.comb(len(facets) - (dim + 1) // 2, dim // 2)
        if (by_cones := 2 * _SECONDS_PER_CONE * bounded(cones)) < seconds and has_unimodular_rows(
            Problem(dim, facets)
        ):
            return by_cones
    return seconds


def swept_piece_seconds(by_normaliz: float) -> float:
    """Guess the time of a lattice polytope that may be swept, which grows slower than volume."""
    excess = by_normaliz / SWEEP_PLANNING_SECONDS
    return SWEEP_PLANNING_SECONDS * float(excess**0.3) if excess > 1 else by_normaliz


def piece_seconds(facets: Matrix, unimodular: bool) -> float:
    seconds = series_seconds(facets)
    return swept_piece_seconds(seconds) if unimodular else seconds
