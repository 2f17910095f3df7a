"""Two facts that spare a sweep its two largest dilates, when every region has lattice vertices.

The count off the hyperplanes is then a polynomial of degree d. Its leading coefficient is that of
the polytope alone, which reciprocity gives from dilates of half the size. And if the hyperplanes
meet in an interior point, the open count at 0 is, up to sign, the number of regions of their
arrangement, which is T(2, 0) (Zaslavsky, Facing up to arrangements, 1975).
"""

from __future__ import annotations

from dataclasses import replace
from math import comb

from insideout.algebra.generating import GeneratingFunction, Plain
from insideout.algebra.sparse import sparse_vectors
from insideout.engine.model.problem import Problem
from insideout.engine.model.reciprocity import reciprocity_sign
from insideout.engine.sweep.swept import SweptSeries
from insideout.engine.sweep.trellis import Trellis
from insideout.running.run import Run


def first_dilation(problem: Problem) -> int:
    return 0 if problem.concurrent and not problem.boundary else 1


def value_at_zero(run: Run, problem: Problem) -> int:
    from insideout.engine.choosing.subsets import subset_sums
    from insideout.engine.subsets.sums import At

    normals = sparse_vectors([row[:-1] for row in problem.hyperplanes])
    sums = subset_sums(run, normals, At(2, 0), ("regions", problem))
    return reciprocity_sign(problem.dim) * sum(int(p(2, 0)) for p in sums.values())


def _series_without_holes(problem: Problem, trellis: Trellis) -> Plain:
    whole = Trellis(tuple(replace(step, holes=()) for step in trellis.steps), trellis.mirrored)
    return SweptSeries(problem.facets, whole, ((1, problem.dim + 1),), 0).plain()


def last_value(run: Run, problem: Problem, trellis: Trellis, values: list[int]) -> int:
    """Extend d consecutive values by one: the d-th difference is the normalised volume."""
    series = GeneratingFunction.from_plain(run.call(_series_without_holes, problem, trellis))
    d, volume = problem.dim, abs(int(series.numerator(1)))
    return volume - sum((-1) ** (d - i) * comb(d, i) * value for i, value in enumerate(values))
