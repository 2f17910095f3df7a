"""Counting one dilate of a problem by enumeration, in shares that are tasks."""

from __future__ import annotations

from math import ceil, floor

from insideout.algebra.exact import Matrix
from insideout.algebra.lattices import identity, transpose
from insideout.backends import normaliz, polyhedra
from insideout.engine.enumeration.levels import Enumerator, Level, levels_by_ranges
from insideout.engine.model.charts import dilated
from insideout.engine.model.problem import Problem, hermite_frame
from insideout.running.keys import saved_as
from insideout.running.run import Run
from insideout.running.tasks import workspace

# A problem and the dilation.
Context = tuple[Problem, int]
# Into how many shares a count may be cut.
N_SHARES = [4**n for n in range(7)]


def by_ranges(context: Context) -> Enumerator:
    (problem, k), n_facets = context, len(context[0].facets)
    # In Hermite coordinates, each row depends on as few of the last coordinates as it can.
    rows = transpose(hermite_frame((*problem.facets, *problem.hyperplanes)))
    ranges = polyhedra.ranges(rows[:n_facets], identity(problem.dim + 1)[:-1])
    box = [(ceil(k * low), floor(k * high)) for low, high in ranges]
    facets = dilated(rows[:n_facets], k, strict=not problem.boundary)
    return Enumerator(levels_by_ranges(facets, dilated(rows[n_facets:], k), box), box)


def by_projections(context: Context) -> Enumerator:
    """For a polytope without hyperplanes, in whose projections no partial point is in vain."""
    problem, k = context
    # A reduced chart has its longest lines first, and those should be counted and not listed.
    facets: Matrix = tuple((*row[-2::-1], row[-1]) for row in problem.facets)
    vertices, levels, box = normaliz.generators(facets)[0], [], []
    for j in range(problem.dim):
        is_last = j == problem.dim - 1
        rows = facets if is_last else normaliz.hull([(*v[: j + 1], v[-1]) for v in vertices])[0]
        levels.append(
            Level(dilated([row for row in rows if row[j]], k, strict=not problem.boundary))
        )
        reach = 1 + max(abs(k * v[j]) // v[-1] for v in vertices)
        box.append((-reach, reach))
    return Enumerator(levels, box)


@saved_as("count_share")
def count_share(context: Context, share: tuple[int, int]) -> int:
    return workspace(by_ranges, context).count(*share)


@saved_as("lift_share")
def lift_share(context: Context, share: tuple[int, int]) -> int:
    return workspace(by_projections, context).count(*share)


def count_in_shares(run: Run, context: Context, n_shares: int, projects: bool) -> int:
    shares = [(i, n_shares) for i in range(n_shares)]
    return sum(run.map(lift_share if projects else count_share, context, shares, "points"))


def begun_shares(run: Run, context: Context) -> tuple[int, bool] | None:
    """Find how a checkpoint's count was cut, and whether it went by projections."""
    for n in N_SHARES:
        for task in (count_share, lift_share):
            # Shares are handed out in order, so if any has finished, one of the first has.
            if run.has_saved(task, context, [(i, n) for i in range(min(n, 256))]):
                return n, task is lift_share
    return None
