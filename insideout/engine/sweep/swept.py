"""A polytope's series, interpolated from sweeps of its small dilates and of their interiors."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from insideout.algebra.cyclotomic import Poles, degree_of
from insideout.algebra.exact import Matrix
from insideout.algebra.generating import GeneratingFunction, Plain
from insideout.backends import normaliz
from insideout.engine.cones.counting import vertex_poles
from insideout.engine.model.ordering import beam_for
from insideout.engine.model.problem import Problem, has_unimodular_rows
from insideout.engine.model.reciprocity import reciprocity_sign
from insideout.engine.sweep.frontier import cell_seconds, count_points, grouped, sweep_seconds
from insideout.engine.sweep.trellis import Outline, Trellis

SWEEP_PLANNING_SECONDS = 0.012


class SweptSeries(NamedTuple):
    """A planned sweep; `poles` is a proven denominator."""

    facets: Matrix
    trellis: Trellis
    poles: Poles
    seconds: float

    def _counts(self, last: int, *, strict: bool) -> list[int]:
        groups = grouped(self.trellis, range(1, last + 1), strict=strict)[::-1]
        return [n for group in groups for n in count_points(self.trellis, group, strict=strict)]

    def function(self) -> GeneratingFunction:
        n, sign = degree_of(self.poles), reciprocity_sign(len(self.facets[0]) - 1)
        half = (n - 1) // 2
        closed = [1, *self._counts(half, strict=False)]
        # If every facet is at distance 1, each interior holds the points of the dilate before.
        reflexive = all(row[-1] == 1 for row in self.facets)
        interiors = closed[: n - 1 - half] if reflexive else self._counts(n - 1 - half, strict=True)
        values = [*[sign * count for count in reversed(interiors)], *closed]
        return GeneratingFunction.from_values(values, -len(interiors), self.poles)

    def plain(self) -> Plain:
        return self.function().plain()


def plan_sweeps(problem: Problem, limit: float) -> SweptSeries | None:
    """Plan the sweeps of a problem without hyperplanes; None if they need over `limit` seconds."""
    dim, facets = problem.dim, problem.facets
    if limit < SWEEP_PLANNING_SECONDS:
        return None
    outline = Outline(problem, beam_for(limit / 1000))
    if cell_seconds(outline.rough_cells(dim // 2)) > limit:
        return None
    poles: Poles = ((1, dim + 1),)
    if not problem.unimodular and not has_unimodular_rows(problem):
        poles = vertex_poles(Counter(vertex[-1] for vertex in normaliz.generators(facets)[0]), dim)
    trellis, last = outline.trellis(), (degree_of(poles) + 1) // 2
    seconds = 2 * sweep_seconds(trellis, range(1, last + 1), strict=False)
    return SweptSeries(facets, trellis, poles, seconds) if seconds <= limit else None
