"""The weighted count of a formula's solutions: as a series in the parameter, or at one value."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import Any

from flint import fmpq_poly

from insideout.algebra.exact import from_flint
from insideout.algebra.generating import GeneratingFunction, total
from insideout.algebra.lattices import identity
from insideout.algebra.series import EhrhartSeries, exact_series
from insideout.engine.choosing.measures import Value
from insideout.engine.choosing.methods import warn_of_stand_in
from insideout.engine.choosing.unions import FEW_PIECES, over_pieces, sum_over_polytopes
from insideout.engine.choosing.ways import AUTO
from insideout.engine.model.charts import dilation_row
from insideout.engine.model.slices import interpolation_for
from insideout.reductions.cases import Cell, cell_of, cells_of, open_inequality
from insideout.reductions.logic import AND, AT_LEAST, Condition, joined, with_rows
from insideout.reductions.pieces import (
    as_question,
    count_slice,
    series_of_question,
    slices_of,
    sum_pieces,
)
from insideout.reductions.subspaces import without_clauses, without_hyperplanes
from insideout.reductions.weights import unweighted
from insideout.routes import Route, note
from insideout.running.run import Run
from insideout.running.tasks import in_batches

_LARGEST_BATCH = 256
# A named method finds a series with constants from single counts, if it needs no more than these.
_MOST_NAMED_COUNTS = 1000


@dataclass(frozen=True)
class Sum:
    """A weight over the solutions of a formula, whose rows hold n variables, k and a constant."""

    formula: Condition
    n: int
    weight: Any

    def terms(self, run: Run) -> Iterator[tuple[fmpq_poly, list[tuple[int, Cell]]]]:
        """Yield polynomials in k, each with a signed sum of cells that have no clauses."""
        natural = joined(AND, [self.formula, (AT_LEAST, identity(self.n + 2)[self.n])])
        grouped: dict[str, tuple[fmpq_poly, list[tuple[int, Cell]]]] = {}
        for cell in run.call(cells_of, natural, self.n, self.n + 2):
            for factor, part in unweighted(cell, self.weight):
                signed = (
                    run.call(without_clauses, part, run.settings.symmetry)
                    if part.clauses
                    else [(1, part)]
                )
                grouped.setdefault(str(factor), (factor, []))[1].extend(signed)
                run.tick()
        yield from grouped.values()


def _by_named_method(run: Run, pieces: list[tuple[int, Cell]]) -> list[GeneratingFunction] | None:
    """Interpolate the method's own single counts; where that cannot be, warn and give None."""
    method, solved = run.settings.method, [(w, s) for w, cell in pieces if (s := slices_of(cell))]
    if run.has_saved(sum_pieces, None, in_batches(pieces, _LARGEST_BATCH)):
        warn_of_stand_in(method, "the checkpoint holds work that any method may have done")
        return None
    # The row 1 ≥ 0 gives the width, where a cell has no other.
    plans = [
        run.call(interpolation_for, (*s.inequalities, dilation_row(s.dim + 1))) for _, s in solved
    ]
    if not all(plans) or sum(plan.length for plan in plans if plan) > _MOST_NAMED_COUNTS:
        warn_of_stand_in(
            method, f"the constants would need over {_MOST_NAMED_COUNTS} single counts"
        )
        return None
    note(Route.INTERPOLATION)
    return [
        slices.in_parameter(plan.series(partial(count_slice, run, slices))).scaled(weight)
        for (weight, slices), plan in zip(solved, plans, strict=True)
        if plan
    ]


def _series_of_cells(run: Run, cells: list[tuple[int, Cell]]) -> GeneratingFunction:
    found, pieces = [], []
    for weight, cell in cells:
        run.tick()
        if not cell.hyperplanes and len(cells) > FEW_PIECES and run.settings.method == AUTO:
            pieces.append((weight, cell))
        elif (slices := slices_of(cell)) is None:
            continue
        elif homogeneous := as_question(slices):
            found.append(slices.in_parameter(series_of_question(run, *homogeneous)).scaled(weight))
        else:
            flats = run.call(without_hyperplanes, cell, run.settings.symmetry)
            pieces += [(weight * sign, flat) for sign, flat in flats]
    is_named = pieces and run.settings.method != AUTO
    if is_named and (named := _by_named_method(run, pieces)) is not None:
        return total([*found, *named])
    totals = over_pieces(run, sum_pieces, None, pieces, _LARGEST_BATCH) if pieces else ()
    return total([*found, *map(GeneratingFunction.from_plain, totals)])


def series_of_sum(run: Run, summed: Sum) -> EhrhartSeries:
    result = EhrhartSeries([], [])
    for factor, cells in summed.terms(run):
        whole, length = factor.numer(), factor.degree() + 1
        values = [int(whole(k)) for k in range(length)]
        series = _series_of_cells(run, cells)
        if length > 1:
            series = series.pointwise(GeneratingFunction.from_values(values, 0, ((1, length),)))
        result += exact_series(series.scaled(1 if length > 1 else values[0]), int(factor.denom()))
    return result


def _count_of_cells(run: Run, cells: list[tuple[int, Cell]], k: int) -> int:
    count, pieces = 0, []
    for weight, cell in cells:
        run.tick()
        if (slices := slices_of(cell)) is None or (t := slices.dilation_at(k)) is None:
            continue
        if slices.hyperplanes or len(cells) <= FEW_PIECES or run.settings.method != AUTO:
            count += weight * count_slice(run, slices, t)
        else:
            rows = tuple((*row[:-2], row[-2] * t + row[-1]) for row in slices.inequalities)
            pieces.append((weight, rows, (), slices.dim))
    if pieces:
        count += sum_over_polytopes(run, pieces, Value(1), signed=False)
    return count


def value_of_sum(run: Run, summed: Sum, k: int) -> Fraction:
    if open_inequality(cell_of(summed.formula, summed.n)):  # at one k, fewer cases are possible
        fixed = with_rows(summed.formula, lambda row: (*row[:-2], 0, row[-2] * k + row[-1]))
        summed = replace(summed, formula=fixed)
    terms = summed.terms(run)
    return sum(
        (Fraction(from_flint(p(k))) * _count_of_cells(run, cells, k) for p, cells in terms),
        Fraction(),
    )
