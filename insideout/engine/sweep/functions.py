"""Whole functions from as few sweeps as a proven denominator allows.

Without hyperplanes, reciprocity gives the values at negative k, and so halves the dilations.

With them, two facts spare the two largest dilates if every region has lattice vertices. The count
is then a polynomial of degree d, whose leading coefficient is that of the polytope alone. And if
the hyperplanes meet in an interior point, the open count at 0 is, up to sign, the number of regions
(Zaslavsky, Facing up to arrangements, 1975).
"""

from __future__ import annotations

from dataclasses import replace
from math import comb

from insideout.algebra.cyclotomic import Poles, degree_of
from insideout.algebra.exact import Matrix
from insideout.algebra.generating import GeneratingFunction, Plain
from insideout.engine.model.problem import Problem
from insideout.engine.model.reciprocity import reciprocity_sign
from insideout.engine.sweep.dilates import swept_values
from insideout.engine.sweep.frontier import count_points, grouped
from insideout.engine.sweep.trellis import Trellis
from insideout.running.run import Run


def by_halves(facets: Matrix, trellis: Trellis, poles: Poles) -> Plain:
    """Give the closed count of a polytope, from small dilates and their interiors."""

    def counts(last: int, *, strict: bool) -> list[int]:
        groups = grouped(trellis, range(1, last + 1), strict=strict)[::-1]
        return [n for group in groups for n in count_points(trellis, group, strict=strict)]

    n, sign = degree_of(poles), reciprocity_sign(len(facets[0]) - 1)
    half = (n - 1) // 2
    closed = [1, *counts(half, strict=False)]
    # If every facet is at distance 1, each interior holds the points of the dilate before.
    is_reflexive = all(row[-1] == 1 for row in facets)
    interiors = closed[: n - 1 - half] if is_reflexive else counts(n - 1 - half, strict=True)
    values = [*[sign * count for count in reversed(interiors)], *closed]
    return GeneratingFunction.from_values(values, -len(interiors), poles).reduced().plain()


def knows_zero(problem: Problem) -> bool:
    return problem.concurrent and not problem.boundary


def shortened_dilations(problem: Problem) -> range:
    return range(1, problem.dim + 1 - knows_zero(problem))


def shortened(run: Run, problem: Problem, trellis: Trellis, n_regions: int) -> GeneratingFunction:
    """Give the polynomial of a unimodular problem; `n_regions` matters only if it `knows_zero`."""
    d, poles = problem.dim, ((1, problem.dim + 1),)
    values = swept_values(run, problem, trellis, shortened_dilations(problem))
    if knows_zero(problem):
        values.insert(0, reciprocity_sign(d) * n_regions)
    whole = Trellis(tuple(replace(step, holes=()) for step in trellis.steps), trellis.mirrored)
    volume = abs(sum(run.call(by_halves, problem.facets, whole, poles)[0]))
    # The d-th difference of d + 1 consecutive values is the normalised volume.
    values.append(volume - sum((-1) ** (d - i) * comb(d, i) * x for i, x in enumerate(values)))
    return GeneratingFunction.from_values(values, int(not knows_zero(problem)), poles)
