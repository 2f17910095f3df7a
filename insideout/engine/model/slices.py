"""The series of a polyhedron's slices, from their single counts.

Past the highest vertex, all slices have one combinatorial type, so Brion's sum makes their count a
quasipolynomial. Its denominator is that of the recession cone. So finitely many counts determine
the series.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from insideout.algebra.cyclotomic import MAX_ORDER, Poles, degree_of
from insideout.algebra.exact import Matrix
from insideout.algebra.generating import GeneratingFunction
from insideout.algebra.lattices import identity
from insideout.backends import normaliz
from insideout.engine.model.poles import vertex_poles
from insideout.errors import ConsistencyError


class Interpolation(NamedTuple):
    """The first `length` slices determine a series with these poles."""

    generators: Matrix
    poles: Poles
    length: int

    def series(self, count: Callable[[int], int]) -> GeneratingFunction:
        *values, spare = map(count, range(self.length + 1))
        series = GeneratingFunction.from_values(values, 0, self.poles)
        if series.values(self.length + 1)[-1] != spare:
            raise ConsistencyError("the counts of some slices do not fit their denominator")
        return series


def interpolation_for(rows: Matrix) -> Interpolation | None:
    """Plan for the rows in (y, t, 1), with t ≥ 0; give None if the series would be too long."""
    width = len(rows[0])
    generators = normaliz.generators([*rows, *identity(width)[-2:]])[0]
    heights = [g[-2] // g[-1] for g in generators if g[-1]]
    if not heights:
        return Interpolation(generators, (), 0)
    degrees = Counter(g[-2] for g in generators if not g[-1])
    if max(*heights, *degrees, 0) > MAX_ORDER:
        return None
    poles = vertex_poles(degrees, width - 2)
    return Interpolation(generators, poles, max(heights) + 1 + degree_of(poles))
