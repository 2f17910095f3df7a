"""Counting one polyhedron, less some hyperplanes, for every value of its one parameter.

If the rows all pass through one integer point, perhaps after x ≥ 1 is read as x > 0, that point is
the apex of a cone, and the engine counts the dilates of its slice. Other polyhedra have routes of
their own.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from flint import fmpz_poly

from insideout.algebra.cyclotomic import MAX_ORDER
from insideout.algebra.exact import Matrix, Vector
from insideout.algebra.generating import GeneratingFunction, Plain, pointwise_product, total
from insideout.algebra.lattices import blocks, dot, kernel, pairings
from insideout.engine.choosing.pieces import Piece, measured
from insideout.engine.choosing.slices import series_of_slices
from insideout.engine.model.charts import subspace_basis
from insideout.engine.model.description import Description
from insideout.engine.model.reciprocity import reciprocal
from insideout.geometry.counting import Question
from insideout.reductions.cases import Cell, cell_of
from insideout.reductions.logic import AND, AT_LEAST, FALSE, NONZERO_AT, Condition, atom, joined
from insideout.running.keys import saved_as
from insideout.running.run import Run
from insideout.running.tasks import workspace

_EVERY_K = GeneratingFunction(fmpz_poly([1]), ((1, 1),))
_MAX_APEX_STEPS = 400
_REMEMBERED = 20_000


@dataclass(frozen=True)
class Slices:
    """A cell in the lattice of its equations: rows are forms in (y, t, 1), at k = start + step·t.

    With a step of 0, the equations fix k, and only t = 0 counts.
    """

    dim: int
    inequalities: Matrix
    hyperplanes: Matrix
    start: int
    step: int
    # The least and the greatest t, or None for no bound.
    first: int
    last: int | None

    def in_parameter(self, series: GeneratingFunction) -> GeneratingFunction:
        """Restrict a series in t to its range, and write it in k."""
        series = series.delayed(-self.first)
        if self.last is not None:
            if self.last > MAX_ORDER:
                series.delayed(self.last)  # this says that it is too long
            series = GeneratingFunction(fmpz_poly(series.values(self.last + 1 - self.first)), ())
        return series.delayed(self.first).stretched(self.step or 1).delayed(self.start)

    def dilation_at(self, k: int) -> int | None:
        t, rest = divmod(k - self.start, self.step) if self.step else (0, k - self.start)
        return None if rest or t < self.first or (self.last is not None and t > self.last) else t


def slices_of(cell: Cell) -> Slices | None:
    """Solve the equations over the integers; None if no point is left."""
    basis = kernel([row[::-1] for row in cell.equations], cell.n + 2)
    if not basis or basis[0][0] != 1:
        return None
    origin, *directions = basis
    rise = directions.pop(0) if directions and directions[0][1] else (0,) * len(origin)
    frame = [row[::-1] for row in (*directions[::-1], rise, origin)]
    kinds = {AT_LEAST: cell.inequalities, NONZERO_AT: cell.hyperplanes}
    formula = joined(
        AND, [atom(k, row) for k, rows in kinds.items() for row in pairings(rows, frame)]
    )
    if formula == FALSE or origin[1] < 0:
        return None
    solved = cell_of(formula, len(directions))
    strongest = {row[:-1]: row for row in sorted(solved.inequalities, reverse=True)}
    limits = [row[-2:] for row in strongest.values() if not any(row[:-2])]
    first = max([0, *[-c for slope, c in limits if slope > 0]])
    last = min([c for slope, c in limits if slope < 0], default=None) if rise[1] else 0
    if last is not None and last < first:
        return None
    rows = tuple(row for row in strongest.values() if any(row[:-2]))
    return Slices(solved.n, rows, solved.hyperplanes, origin[1], rise[1], first, last)


def _apex(inequalities: Matrix, hyperplanes: Matrix) -> Vector | None:
    """Find an integer point on all the hyperplanes, at which each inequality is 0 or -1."""
    width = len(inequalities[0])
    for lift in (1, 0):  # all strict, and then all weak
        rows = [*hyperplanes, *[(*row[:-1], row[-1] + lift) for row in inequalities]]
        basis = subspace_basis(rows, width - 1)
        if basis and basis[-1][-1] == 1:
            return basis[-1]
    pending = [(hyperplanes, sorted(inequalities, key=lambda row: row.count(0)))]
    for _ in range(_MAX_APEX_STEPS):
        if not pending:
            break
        fixed, rest = pending.pop()
        basis = subspace_basis(fixed, width - 1)
        if basis and basis[-1][-1] == 1:
            values = list(zip(rest, pairings(rest, basis), strict=True))
            if all(any(v[:-1]) or v[-1] in (0, -1) for _, v in values):
                if not (free := [row for row, v in values if any(v[:-1])]):
                    return basis[-1]
                row = free.pop()
                pending += [((*fixed, (*row[:-1], row[-1] + lift)), free) for lift in (1, 0)]
    return None


def as_question(slices: Slices) -> tuple[Question, int] | None:
    """Give a question whose count at t - delay is that of the slice t, and the delay."""
    rows = slices.inequalities
    if not rows or not slices.step or (apex := _apex(rows, slices.hyperplanes)) is None:
        return None
    polytope = Description(slices.dim, tuple(row[:-1] for row in rows))
    if polytope.chart is None or polytope.chart.dim < slices.dim:
        return None
    strict = [row for row in rows if dot(row, apex)]
    boundary = len(strict) < len(rows)
    removed = tuple(row[:-1] for row in (*slices.hyperplanes, *(strict if boundary else ())))
    return Question(None, polytope, removed, boundary), apex[-2]


def is_dilated(formula: Condition, n: int) -> bool:
    """Tell whether a formula with one parameter gives the dilates of an inside-out polytope."""
    cell = cell_of(formula, n)
    return not cell.clauses and bool((slices := slices_of(cell)) and as_question(slices))


def series_of_question(run: Run, question: Question, delay: int) -> GeneratingFunction:
    function = question.function(run)
    if question.hyperplanes or not question.boundary:  # then the apex is left out
        function, delay = function.delayed(-1), delay + 1
    return function.delayed(delay)


def count_slice(run: Run, slices: Slices, t: int) -> int:
    if found := as_question(slices):
        question, t = found[0], t - found[1]
        is_closed = question.boundary and not question.hyperplanes
        return question.value(run, t) if t > 0 else int(t == 0 and is_closed)
    hyperplanes = tuple((*row[:-2], row[-2] * t + row[-1]) for row in slices.hyperplanes)
    if not slices.dim:
        return int(all(map(any, hyperplanes)))
    # On integers, a row is nonnegative where that row plus 1 is positive.
    rows = tuple(
        (*row[:-2], row[-2] * t + row[-1] + bool(hyperplanes)) for row in slices.inequalities
    )
    polytope = Description(slices.dim, rows)
    if hyperplanes and (polytope.chart is None or polytope.chart.dim < slices.dim):
        return 0
    return Question(None, polytope, hyperplanes, not hyperplanes).value(run, 1)


def _factors(rows: Matrix) -> list[Matrix]:
    """Split rows by the variables that they share, each group in its own variables."""
    return sorted(
        tuple(sorted((*[rows[i][j] for j in columns], *rows[i][-2:]) for i in members))
        for members, columns in blocks([row[:-2] for row in rows])
    )


class PieceSums:
    """Sums the series of many polyhedra, and remembers their direct factors."""

    def __init__(self, _context: object = None) -> None:
        self._factor = lru_cache(_REMEMBERED)(self._factor_series)
        self._product = lru_cache(_REMEMBERED)(self._product_series)

    def _factor_series(self, rows: Matrix) -> GeneratingFunction:
        dim = len(rows[0]) - 2
        found = as_question(Slices(dim, rows, (), 0, 1, 0, None))
        if found is None or found[0].hyperplanes:
            return series_of_slices(rows)
        question, delay = found
        assert question.chart is not None
        closed = GeneratingFunction.from_plain(measured(Piece(question.chart.facets, False, None)))
        if question.boundary:
            return closed.delayed(delay)
        return reciprocal(closed, dim).delayed(-1).delayed(delay + 1)

    def _product_series(self, factors: tuple[Matrix, ...]) -> GeneratingFunction:
        series = list(map(self._factor, factors))
        return pointwise_product(series) if series else _EVERY_K

    def series(self, slices: Slices) -> GeneratingFunction:
        return slices.in_parameter(self._product(tuple(_factors(slices.inequalities))))


@saved_as("sum_pieces")
def sum_pieces(context: None, pieces: Sequence[tuple[int, Cell]]) -> Plain:
    sums = workspace(PieceSums, context)
    solved = ((weight, slices_of(cell)) for weight, cell in pieces)
    return total(sums.series(slices).scaled(weight) for weight, slices in solved if slices).plain()
