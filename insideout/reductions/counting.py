"""The weighted count of a formula's solutions: as a series in the parameter, or at one value."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from math import comb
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
from insideout.engine.choosing.weights import Weighted, sum_of_weight
from insideout.piecewise.quasi import Sent, ring_of
from insideout.piecewise.single import series_of
from insideout.reductions.cases import Cell, cell_of, cells_of, open_inequality
from insideout.reductions.logic import AND, AT_LEAST, Condition, atoms_of, joined, with_rows
from insideout.reductions.parametric import ParametricSum, guarded_sum
from insideout.reductions.pieces import (
    as_question,
    count_slice,
    series_of_question,
    slices_of,
    sum_pieces,
)
from insideout.reductions.subspaces import without_clauses, without_hyperplanes
from insideout.reductions.weights import unweighted
from insideout.running.run import Run

_LARGEST_BATCH = 256


@dataclass(frozen=True)
class Sum:
    """A weight over the solutions of a formula, whose rows hold n variables, k and a constant."""

    formula: Condition
    n: int
    weight: Any

    def __reduce__(self) -> tuple[Any, ...]:
        return Sum, (self.formula, self.n, Sent(self.weight))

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
    if pieces and run.settings.method != AUTO:
        warn_of_stand_in(run.settings.method, "with constants, it applies only to single counts")
    totals = over_pieces(run, sum_pieces, None, pieces, _LARGEST_BATCH) if pieces else ()
    return total([*found, *map(GeneratingFunction.from_plain, totals)])


def _series_by_fibres(run: Run, summed: Sum) -> EhrhartSeries:
    ring = ring_of(summed.n)  # for the fibres, its spare variable is k
    summed = replace(summed, weight=summed.weight.compose(*ring.gens(), ring.gen(summed.n)))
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


def _value_by_fibres(run: Run, summed: Sum, k: int) -> Fraction:
    if open_inequality(cell_of(summed.formula, summed.n)):  # at one k, fewer cases are possible
        fixed = with_rows(summed.formula, lambda row: (*row[:-2], 0, row[-2] * k + row[-1]))
        summed = replace(summed, formula=fixed)
    terms = summed.terms(run)
    return sum(
        (Fraction(from_flint(p(k))) * _count_of_cells(run, cells, k) for p, cells in terms),
        Fraction(),
    )


def _series_by_cones(run: Run, summed: Sum) -> EhrhartSeries:
    terms = guarded_sum(run, ParametricSum(summed.formula, summed.n, [False], summed.weight))
    return exact_series(*series_of(terms))


def _value_by_cones(run: Run, summed: Sum, k: int) -> Fraction:
    fixed = with_rows(summed.formula, lambda row: (*row[:-2], row[-2] * k + row[-1]))
    terms = guarded_sum(run, ParametricSum(fixed, summed.n, [], summed.weight))
    return sum((Fraction(function(())) for function in terms.values()), Fraction())


def _chosen(
    run: Run,
    summed: Sum,
    by_cones: Callable[[Run], Any],
    by_fibres: Callable[[Run], Any],
    zero: Any,
) -> Any:
    """Without a weight in the variables there are no fibres, and that way is the plain count."""
    n, degrees = summed.n, summed.weight.degrees()[: summed.n]
    if max(degrees, default=0) < 1:
        return by_fibres(run)
    cell, degree = cell_of(summed.formula, n), int(summed.weight.total_degree())
    n_open = len(set(atoms_of(summed.formula))) - len(cell.inequalities) - len(cell.equations)
    dim = max(0, n - len(cell.equations))
    n_flats = sum(comb(n_open, rank) for rank in range(dim + 1))
    n_vertices = min(2**dim, comb(max(dim, len(cell.inequalities)), dim))
    # Each fibre adds to the dimension, and so takes longer.
    n_fibres = comb(degree + sum(map(bool, degrees)), degree) * (1 + degree) * (1 + n_open)
    return sum_of_weight(run, Weighted(by_cones, by_fibres, n_flats * n_vertices, n_fibres, zero))


def series_of_sum(run: Run, summed: Sum) -> EhrhartSeries:
    cones, fibres = (partial(way, summed=summed) for way in (_series_by_cones, _series_by_fibres))
    series: EhrhartSeries = _chosen(run, summed, cones, fibres, EhrhartSeries([], []))
    return series


def value_of_sum(run: Run, summed: Sum, k: int) -> Fraction:
    """Sum at one k, which the weight must not hold."""
    cones, fibres = (
        partial(way, summed=summed, k=k) for way in (_value_by_cones, _value_by_fibres)
    )
    value: Fraction = _chosen(run, summed, cones, fibres, Fraction())
    return value
