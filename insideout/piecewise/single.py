"""With one parameter k ≥ 0: between guarded sums, series, formulas and quasipolynomials."""

from __future__ import annotations

from collections.abc import Sequence
from math import lcm

import numpy as np

from insideout.algebra.cyclotomic import MAX_ORDER, degree_of
from insideout.algebra.exact import shown
from insideout.algebra.generating import GeneratingFunction
from insideout.algebra.lattices import Array
from insideout.algebra.quasipolynomial import QuasiPolynomial, from_parts
from insideout.algebra.series import EhrhartSeries
from insideout.errors import PeriodLimitError
from insideout.piecewise.function import PiecewiseQuasiPolynomial, from_pieces, pieces_of
from insideout.piecewise.overlay import GuardedSum
from insideout.piecewise.quasi import Quasi, total
from insideout.piecewise.residues import MAX_CLASSES
from insideout.piecewise.zones import rounded

_MOST_EXCEPTIONS = 12


def _stretches(terms: GuardedSum) -> list[tuple[int, Quasi]]:
    """List where each stretch of k begins, from 0 on, with the sum on it."""
    changes: dict[int, list[tuple[int, Quasi]]] = {0: []}
    for guard, function in terms.items():
        rows = list(map(rounded, guard))
        first = max([0, *[-constant for slope, constant in rows if slope > 0]])
        last = min([constant for slope, constant in rows if slope < 0], default=None)
        if last is None or first <= last:
            changes.setdefault(first, []).append((1, function))
            if last is not None:
                changes.setdefault(last + 1, []).append((-1, function))
    found, current = [], Quasi(1, {})
    for start in sorted(changes):
        current = total(1, [(1, current), *changes[start]])
        found.append((start, current))
    return found


def _denominator(functions: Sequence[Quasi]) -> int:
    polynomials = (p for f in functions for terms in f.tables.values() for p, _ in terms)
    return lcm(*[int(c.q) for polynomial in polynomials for c in polynomial.coeffs()])


def _values(function: Quasi, start: int, end: int, scale: int) -> Array:
    """Give the values on a range, times a multiple of their denominators."""
    ks = np.arange(start, end)
    columns = [np.zeros(len(ks), dtype=object) for _ in range(function.degree + 1)]
    for (order, _), terms in function.tables.items():
        for polynomial, table in terms:
            for (power, _), coefficient in polynomial.terms():
                columns[power] += (table * int(coefficient * scale))[ks % order]
    found, exact_ks = np.zeros(len(ks), dtype=object), ks.astype(object)
    for column in reversed(columns):
        found = found * exact_ks + column
    return found


def series_of(terms: GuardedSum) -> tuple[GeneratingFunction, int]:
    """Give the series of the values from k = 0 on, times the least integer that makes it whole."""
    starts, functions = zip(*_stretches(terms), strict=True)
    if starts[-1] > MAX_ORDER:
        raise PeriodLimitError(
            f"the series has {shown(starts[-1])} terms before its last piece, and the limit is "
            f"{MAX_ORDER}; formula() gives the pieces, and count(k) single values"
        )
    poles = tuple((n, len(part)) for n, part in functions[-1].single_parts().items())
    ends, scale = [*starts[1:], starts[-1] + degree_of(poles)], _denominator(functions)
    stretches = zip(functions, starts, ends, strict=True)
    values = np.concatenate([_values(*stretch, scale) for stretch in stretches]).tolist()
    series = GeneratingFunction.from_values(values, 0, poles)
    common = int(series.numerator.content().gcd(scale))
    return GeneratingFunction(series.numerator // common, poles), scale // common


def last_piece(formula: PiecewiseQuasiPolynomial) -> QuasiPolynomial:
    """Give the quasipolynomial for large k, which knows from where on it holds."""
    terms = {
        tuple((row, False) for row in rows): function
        for function, zones in formula._parts
        for rows in zones
    }
    *earlier, (start, function) = _stretches(terms)
    for first, other in reversed(earlier):
        if other == function:
            start = first
        while start > first and other([start - 1]) == function([start - 1]):
            start -= 1
        if start > first:
            break
    return from_parts(function.single_parts(), start, formula._repr_latex_)


def formula_of(series: EhrhartSeries, name: str) -> PiecewiseQuasiPolynomial | None:
    """Give the pieces of a series, unless many terms come before its quasipolynomial holds."""
    start, function = series.agrees_from, series.quasipolynomial()
    early = [(k, value) for k, value in enumerate(series.coefficients(start)) if value]
    if len(early) > _MOST_EXCEPTIONS or max(function._parts, default=1) > MAX_CLASSES:
        return None
    terms: GuardedSum = {(((1, -start), False),): Quasi.of_single_parts(function._parts)}
    for k, value in early:
        terms[((1, -k), False), ((-1, k), False)] = Quasi.constant(1, value)
    return from_pieces([name], (), pieces_of(terms, 1))


def eventual(series: EhrhartSeries, name: str) -> QuasiPolynomial:
    """Give a series' quasipolynomial, which a notebook shows with the pieces before it."""

    def display() -> str | None:
        formula = formula_of(series, name)
        return None if formula is None else formula._repr_latex_()

    return from_parts(series.quasipolynomial()._parts, series.agrees_from, display)
