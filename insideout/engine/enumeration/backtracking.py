"""A sweep that lists its partial points, for small dilates whose states would fill no array.

Coordinates are fixed one at a time, for many partial points at once. A point is dropped as soon as
it lies on a hyperplane, or no choice of the later coordinates within their ranges can save it.
For a lone polytope of large determinants, the exact projections to the first coordinates take the
place of those ranges: Normaliz's project-and-lift, with a proven bound in place of GMP.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from math import ceil, floor
from typing import Any

import numpy as np

from insideout.algebra.generating import GeneratingFunction
from insideout.algebra.lattices import INT64_SAFE, Array, dot, identity, transpose
from insideout.backends import normaliz, polyhedra
from insideout.engine.choosing.shape import guessed_volume
from insideout.engine.choosing.survey import Survey
from insideout.engine.choosing.ways import Estimate, PointMethod, Topic
from insideout.engine.model.problem import Problem, hermite_frame
from insideout.engine.sweep.frontier import SECONDS_PER_STEP, cell_seconds
from insideout.routes import Route, is_wanted
from insideout.running.costs import HOPELESS_SECONDS, bounded
from insideout.running.keys import saved_as
from insideout.running.run import Run
from insideout.running.tasks import workspace

_CELLS_AT_ONCE = 2**17
_SAMPLE = 200
_MAX_RANGE = 2**10
_MAX_PROJECTED_DIMENSION = 9
_MAX_DIMENSION = 30
_MAX_SHARES = 4096
# Only a job this long pays for the linear programs of the estimate.
_WORTH_ESTIMATING_SECONDS = 0.5


class Backtracking:
    """The k-th dilate of a problem. Unless it `applies`, it is too wide for this or for int64."""

    def __init__(self, problem: Problem, k: int, *, projects: bool = False) -> None:
        self._levels: list[tuple[Array, Array]] = []
        if projects:
            self._project(problem, k)
            return
        # In Hermite coordinates, each row depends on as few of the last coordinates as it can.
        rows = transpose(hermite_frame((*problem.facets, *problem.hyperplanes)))
        facets, holes = rows[: len(problem.facets)], rows[len(problem.facets) :]
        ranges = polyhedra.ranges(facets, identity(problem.dim + 1)[:-1])
        box = [(ceil(k * low), floor(k * high)) for low, high in ranges]
        reach = [*[1 + max(map(abs, ends)) for ends in box], k]
        self.applies = all(high - low < _MAX_RANGE for low, high in box) and all(
            dot(map(abs, row), reach) < INT64_SAFE // 2 for row in rows
        )
        for j, (low, high) in enumerate(box if self.applies else ()):
            # A row here is a constant, and the coefficients up to that of coordinate j.
            limits = [(-low, *[0] * j, 1), (high, *[0] * j, -1)]
            for row in (row for row in facets if row[j]):
                later = zip(row[j + 1 : -1], box[j + 1 :], strict=True)
                room = sum(max(a * least, a * most) for a, (least, most) in later)
                limits.append((k * row[-1] + room - (not problem.boundary), *row[: j + 1]))
            due = [(k * r[-1], *r[: j + 1]) for r in holes if r[j] and not any(r[j + 1 : -1])]
            self._levels.append((np.array(limits), np.array(due, np.int64).reshape(-1, j + 2)))

    def _project(self, problem: Problem, k: int) -> None:
        # A reduced chart has its longest lines first, and those should be counted and not listed.
        facets = [(*row[-2::-1], row[-1]) for row in problem.facets]
        vertices, _ = normaliz.generators(facets)
        reach = [1 + max(abs(k * v[j]) // v[-1] for v in vertices) for j in range(problem.dim)]
        self.applies = max(reach) < _MAX_RANGE
        for j in range(problem.dim if self.applies else 0):
            is_last = j == problem.dim - 1
            rows = facets if is_last else normaliz.hull([(*v[: j + 1], v[-1]) for v in vertices])[0]
            if any(dot(map(abs, r), [*reach[: j + 1], k]) >= INT64_SAFE // 2 for r in rows):
                self.applies = False
                return
            limits = [(reach[j], *[0] * j, 1), (reach[j], *[0] * j, -1)]
            limits += [(k * r[-1] - (not problem.boundary), *r[:-1]) for r in rows if r[j]]
            self._levels.append((np.array(limits), np.zeros((0, j + 2), np.int64)))

    def _intervals(self, points: Array) -> tuple[Array, Array]:
        """Give the least next coordinate of each point (1, x_0, ...), and how many follow it."""
        limits = self._levels[points.shape[1] - 1][0]
        slopes = limits[:, -1]
        steps = points @ limits[:, :-1].T // np.abs(slopes)
        low, high = -steps[:, slopes > 0].min(axis=1), steps[:, slopes < 0].min(axis=1)
        return low, np.maximum(high - low + 1, 0)

    def _choices(self, points: Array) -> tuple[Array, Array]:
        """Give the least next coordinate of each point, and a table of the free ones."""
        holes = self._levels[points.shape[1] - 1][1]
        low, lengths = self._intervals(points)
        # The last column stays empty, and takes the holes that are out of range.
        free = np.arange(lengths.max(initial=0) + 1) < lengths[:, None]
        roots, rests = np.divmod(-(points @ holes[:, :-1].T), holes[:, -1])
        places = np.where(rests == 0, roots - low[:, None], -1).clip(-1, free.shape[1] - 1)
        np.put_along_axis(free, places, values=False, axis=1)
        return low, free

    def _extended(self, points: Array) -> Array:
        low, free = self._choices(points)
        parents, offsets = free.nonzero()
        return np.column_stack([points[parents], low[parents] + offsets])

    def _in_chunks(self, points: Array) -> Iterator[Array]:
        limits, holes = self._levels[points.shape[1] - 1]
        size = 1 + _CELLS_AT_ONCE // max(len(limits) + len(holes), int(limits[0, 0] + limits[1, 0]))
        return (points[i : i + size] for i in range(0, len(points), size))

    def _completions(self, points: Array) -> int:
        if points.shape[1] == len(self._levels):
            last = self._choices if len(self._levels[-1][1]) else self._intervals
            return sum(int(last(chunk)[1].sum()) for chunk in self._in_chunks(points))
        return sum(self._completions(self._extended(chunk)) for chunk in self._in_chunks(points))

    def count(self, part: int = 0, n_parts: int = 1) -> int:
        """Count one of several shares of the points."""
        points = np.ones((1, 1), dtype=np.int64)
        while 0 < len(points) < 4 * n_parts and points.shape[1] < len(self._levels):
            points = self._extended(points)
        return self._completions(points[part::n_parts])

    def work(self) -> float:
        """Estimate the array cells that the count would touch, by following a sample."""
        chooser = np.random.default_rng(0)
        points, weight, total = np.ones((1, 1), dtype=np.int64), 1.0, 0.0
        for j, (limits, holes) in enumerate(self._levels):
            cells = (len(limits) + len(holes) + 2) * (1 + j / 8) + (limits[0, 0] + limits[1, 0]) / 8
            total += weight * len(points) * float(cells)
            points = self._extended(points)
            if len(points) > _SAMPLE:
                weight = bounded(weight * len(points) / _SAMPLE)
                points = points[chooser.choice(len(points), _SAMPLE, replace=False)]
        return total


@saved_as("lift_share")
def lift_share(context: tuple[Problem, int], share: tuple[int, int]) -> int:
    return workspace(_lifting, context).count(*share)


def _lifting(context: tuple[Problem, int]) -> Backtracking:
    return Backtracking(*context, projects=True)


def _lifting_seconds(survey: Survey) -> float:
    """Guess from the volume; infinite where the cones are cheap, or projections may be dear."""
    problem, d = survey.problem, survey.problem.dim
    if problem.hyperplanes or d > _MAX_PROJECTED_DIMENSION or not survey.has_long_period:
        return math.inf
    logarithm = math.log(guessed_volume(problem.facets) + 1e-99) - math.lgamma(d + 1)
    lines = math.exp(min((logarithm + d * math.log(survey.k or 1)) * (d - 1) / d, 99))
    return cell_seconds(lines * len(problem.facets))


@saved_as("count_share")
def count_share(context: tuple[Problem, int], share: tuple[int, int]) -> int:
    return workspace(_backtracking, context).count(*share)


def _backtracking(context: tuple[Problem, int]) -> Backtracking:
    return Backtracking(*context)


class BacktrackingMethod(PointMethod):
    name = "sweep"
    topics = frozenset({Topic.POINTS, Topic.POINTS_WITH_BOUNDARY})

    def first_guess(self, survey: Survey) -> float | None:
        if survey.k is None or not 0 < survey.problem.dim <= _MAX_DIMENSION:
            return None
        if is_wanted(Route.ENUMERATION):
            return 0
        is_quick = survey.is_large_polytope and _lifting_seconds(survey) < _WORTH_ESTIMATING_SECONDS
        return SECONDS_PER_STEP if is_quick else _WORTH_ESTIMATING_SECONDS

    def estimate(self, survey: Survey) -> Estimate:
        assert survey.k is not None
        projects = _lifting_seconds(survey) < math.inf
        search = Backtracking(survey.problem, survey.k, projects=projects)
        if not search.applies:
            return Estimate(math.inf)
        seconds = SECONDS_PER_STEP * survey.problem.dim + cell_seconds(search.work())
        # Each share takes about a second.
        n_shares = min(4 ** ceil(math.log(1 + seconds, 4)), _MAX_SHARES)
        if is_wanted(Route.ENUMERATION):
            return Estimate(0, (n_shares, projects))
        return Estimate(seconds if seconds < HOPELESS_SECONDS else math.inf, (n_shares, projects))

    def function(self, run: Run, problem: Problem, prepared: Any) -> GeneratingFunction:
        raise AssertionError("backtracking is planned only for one dilate")

    def value(self, run: Run, problem: Problem, prepared: tuple[int, bool], k: int) -> int:
        n_shares, projects = prepared
        shares = [(i, n_shares) for i in range(n_shares)]
        return sum(run.map(lift_share if projects else count_share, (problem, k), shares, "points"))
