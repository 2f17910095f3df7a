"""The method "regions": walk across walls, visiting one region of each orbit.

A region is a bit mask, with a bit set for each hyperplane whose negative side it is on. The
closed count is the sum of the regions' Ehrhart functions, and reciprocity gives the open one (Beck
and Zaslavsky, Inside-out polytopes, 2006).
"""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from insideout.algebra.exact import Matrix, negated
from insideout.algebra.lattices import dot, essential, mask_of
from insideout.backends import polyhedra
from insideout.engine.model.charts import central_point
from insideout.engine.model.problem import Problem
from insideout.engine.search import RunningTotal, Search
from insideout.engine.symmetry.orbits import orbits_of
from insideout.running.keys import saved_as
from insideout.running.run import Run
from insideout.running.tasks import in_batches, workspace

_LARGEST_BATCH = 64


def sided(rows: Matrix, region: int) -> list[tuple[int, ...]]:
    return [negated(row) if region >> i & 1 else row for i, row in enumerate(rows)]


def first_region(problem: Problem) -> int:
    """Nudge an interior point along the axes; every row starts positive, so a tie is positive."""
    centre = central_point(problem.facets, problem.dim)
    return mask_of(i for i, row in enumerate(problem.hyperplanes) if dot(row, centre) < 0)


class Walls:
    """Finds the hyperplanes across which a region has a neighbour."""

    def __init__(self, problem: Problem) -> None:
        self._size = len(problem.hyperplanes)
        # Around a common interior point the polytope plays no part.
        bounds = () if problem.concurrent else problem.facets or problem.cone
        self._rows = essential((*problem.hyperplanes, *bounds))

    def of(self, region: int) -> list[int]:
        if not self._size:
            return []
        return [i for i in polyhedra.walls(sided(self._rows, region)) if i < self._size]


def all_regions(problem: Problem) -> Iterator[int]:
    """Yield every region, by distance from the first; only one layer is held at a time."""
    walls, first = Walls(problem), first_region(problem)
    layer = [first]
    while layer:
        following: dict[int, None] = {}
        for region in layer:
            yield region
            for i in walls.of(region):
                if not (region ^ first) >> i & 1:
                    following[region ^ 1 << i] = None
        layer = list(following)


class _Workspace:
    def __init__(self, search: Search) -> None:
        self.walls = Walls(search.problem)
        self.orbits = orbits_of(search.symmetry, signs=True)


@saved_as("label_region")
def label_region(search: Search, regions: Sequence[int]) -> tuple[tuple[int, int], ...]:
    return tuple(map(workspace(_Workspace, search).orbits.label, regions))


@saved_as("visit_regions")
def visit_regions(search: Search, regions: Sequence[int]) -> tuple[Any, int, Any]:
    """Return the orbits' total, how many regions they hold, and the orbits next to them."""
    space, problem = workspace(_Workspace, search), search.problem
    weights = [space.orbits.size(region) for region in regions]
    neighbours: dict[int, int] = {}
    for region in regions:
        neighbours.update(space.orbits.neighbours(region, [[i] for i in space.walls.of(region)]))
    pieces = (
        (weight, [*problem.facets, *sided(problem.hyperplanes, region)], 1)
        for weight, region in zip(weights, regions, strict=True)
    )
    total = search.measure.of(pieces) if search.measure else None
    return total, sum(weights), tuple(neighbours.items())


def _visit_layer(
    run: Run, search: Search, layer: dict[int, int], previous: dict[int, int], depth: int
) -> tuple[Any, int, Any]:
    total, n_regions = RunningTotal(search.measure), 0
    following: dict[int, int] = {}
    batches = in_batches(sorted(layer.values()), _LARGEST_BATCH)
    stage = f"orbits of regions at distance {depth}"
    for subtotal, weight, neighbours in run.map(visit_regions, search, batches, stage):
        total.add(subtotal)
        n_regions += weight
        for label, member in neighbours:
            if label not in layer and label not in previous:
                following[label] = min(member, following.get(label, member))
    return total.value(), n_regions, tuple(following.items())


def sum_over_regions(run: Run, search: Search) -> tuple[Any, int]:
    """Return the total over the closed regions, and their number."""
    start = [(run.call(first_region, search.problem),)]
    (labelled,) = run.map(label_region, search, start, "the first region")
    layer = dict(labelled)
    previous: dict[int, int] = {}
    total, n_regions, depth = RunningTotal(search.measure), 0, 0
    while layer:
        visit = partial(_visit_layer, run, search, layer, previous, depth)
        subtotal, weight, following = run.remember(("regions", search, depth), visit)
        total.add(subtotal)
        n_regions += weight
        previous, layer, depth = layer, dict(following), depth + 1
    return total.value(), n_regions


def random_region(search: Search, seed: int) -> int:
    problem, chooser = search.problem, random.Random(seed)
    walls, region = workspace(_Workspace, search).walls, first_region(problem)
    for _ in range(problem.dim):
        region ^= 1 << chooser.choice(walls.of(region))
    return region
