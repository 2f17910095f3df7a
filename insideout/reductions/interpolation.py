"""The series of a polyhedron's slices from their single counts, where Normaliz would take long.

Past the highest vertex, all slices have one combinatorial type, so Brion's sum makes their count a
quasipolynomial. Its denominator is that of the recession cone. So finitely many counts, each of
which the vertex cones give whatever the volume, determine the series.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass

from flint import fmpz_poly

from insideout.algebra.cyclotomic import MAX_ORDER, Poles, degree_of, expanded
from insideout.algebra.exact import Matrix
from insideout.algebra.generating import GeneratingFunction
from insideout.algebra.lattices import essential, identity, typical_determinant
from insideout.backends import normaliz
from insideout.engine.choosing.measures import ValueGoal, tally_for
from insideout.engine.cones.counting import vertex_poles
from insideout.engine.model.charts import chart_of
from insideout.errors import ConsistencyError
from insideout.routes import Switch, is_on
from insideout.running.costs import bounded

_SECONDS_PER_COUNT_AND_ROW = 6e-4
# What Normaliz spends for each unit of determinant and each generator past a simplex's.
_SECONDS_PER_POINT = 3e-7


@dataclass(frozen=True)
class Interpolation:
    """The count of the rows' slice t follows a quasipolynomial with these poles from `start` on."""

    rows: Matrix
    poles: Poles
    start: int

    def series(self) -> GeneratingFunction:
        dim, tally = len(self.rows[0]) - 2, tally_for(ValueGoal(1))

        def count(t: int) -> int:
            chart = chart_of([(*row[:-2], row[-2] * t + row[-1]) for row in self.rows], (), dim)
            return int(tally.of([(1, chart.facets, chart.step)])) if chart else 0

        length = self.start + degree_of(self.poles)
        values = fmpz_poly(list(map(count, range(length + 1))))
        numerator = values.mul_low(expanded(self.poles), length + 1)
        if numerator[length]:
            raise ConsistencyError("the counts of some slices do not fit their denominator")
        return GeneratingFunction(numerator, self.poles)


def planned_interpolation(rows: Matrix) -> Interpolation | None:
    """Plan for the rows in (y, t, 1), with t ≥ 0; give None if Normaliz looks quicker."""
    width = len(rows[0])
    generators = normaliz.generators([*rows, *identity(width)[-2:]])[0]
    heights = [g[-2] // g[-1] for g in generators if g[-1]]
    degrees = Counter(g[-2] for g in generators if not g[-1])
    if not heights or max(*heights, *degrees, 0) > MAX_ORDER:
        return None
    plan = Interpolation(rows, vertex_poles(degrees, width - 2), max(heights) + 1)
    by_counts = (plan.start + degree_of(plan.poles)) * len(rows) * _SECONDS_PER_COUNT_AND_ROW
    spanning = essential(generators)
    points = bounded(typical_determinant(spanning)) * (1 + len(spanning) - len(spanning[0]))
    return (
        plan if by_counts < points * _SECONDS_PER_POINT or is_on(Switch.VALUES_OF_PIECES) else None
    )
