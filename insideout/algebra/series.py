"""Ehrhart series: the rational generating functions of counting quasipolynomials."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any

from flint import fmpz_poly

from insideout.algebra.cyclotomic import (
    MAX_ORDER,
    Poles,
    degree_of,
    expanded,
    poles_of,
    require_small_order,
)
from insideout.algebra.documents import document, opened
from insideout.algebra.exact import Vector, integer, integer_vector, to_text
from insideout.algebra.generating import GeneratingFunction, expansion
from insideout.algebra.parts import from_generating_function
from insideout.algebra.printing import LATEX, TEXT, Style, binomial_form, series_text
from insideout.algebra.quasipolynomial import QuasiPolynomial, from_parts
from insideout.errors import InputError, LimitError

_TERMS_IN_SUMMARY = 4


class EhrhartSeries:
    """The power series Σ L(k) z^k of a counting function L, as a rational function.

    A closed count starts at k = 0, and an open count at k = 1. Two series are equal when they
    are the same rational function.

    Parameters
    ----------
    numerator : list of int
        Coefficients, constant first.
    exponents : list of int
        The denominator is the product of 1 - z^e over these e.

    Examples
    --------
    >>> series = Polytope.cube(2).ehrhart_series()
    >>> print(series)
    (1 + z)/(1 - z)^3
    >>> series == EhrhartSeries([1, 1], [1, 1, 1])
    True
    >>> series.numerator, series.denominator
    ((1, 1), (1, -3, 3, -1))
    """

    __slots__ = ("_numerator", "_poles")
    _numerator: fmpz_poly
    _poles: Poles

    def __init__(self, numerator: Any, exponents: Any) -> None:
        checked = [integer(e, "an exponent", 1) for e in integer_vector(exponents, "exponents")]
        self._set(fmpz_poly(list(integer_vector(numerator, "numerator"))), poles_of(tuple(checked)))

    def _set(self, numerator: fmpz_poly, poles: Poles) -> None:
        if numerator.degree() > degree_of(poles):
            raise InputError(
                "the numerator of an Ehrhart series cannot exceed its denominator's degree"
            )
        lowest = GeneratingFunction(numerator, poles).reduced()
        self._numerator, self._poles = lowest.numerator, lowest.poles

    @property
    def numerator(self) -> Vector:
        """The coefficients of the numerator in lowest terms, constant first."""
        return tuple(map(int, self._numerator.coeffs()))

    @property
    def denominator(self) -> Vector:
        """The coefficients of the denominator in lowest terms, constant (which is 1) first."""
        return tuple(map(int, expanded(self._poles).coeffs()))

    def coefficients(self, n: int) -> list[int]:
        """Return the coefficients of z^0, ..., z^(n-1).

        Examples
        --------
        >>> Polytope.cube(2).ehrhart_series(interior=True).coefficients(5)
        [0, 0, 1, 4, 9]
        """
        n = integer(n, "n", minimum=0)
        return list(map(int, expansion(self._numerator, expanded(self._poles), n)))

    def quasipolynomial(self) -> QuasiPolynomial:
        """Return the quasipolynomial that gives the coefficients from z^1 on.

        Examples
        --------
        >>> print(Polytope.cube(2).ehrhart_series(interior=True).quasipolynomial())
        (k - 1)^2
        """
        proper = GeneratingFunction(self._numerator % expanded(self._poles), self._poles)
        return from_parts(from_generating_function(proper))

    def __call__(self, k: int) -> int:
        """Evaluate the quasipolynomial, at any integer."""
        return int(self.quasipolynomial()(k))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, EhrhartSeries):
            return NotImplemented
        return (self._numerator, self._poles) == (other._numerator, other._poles)

    def __hash__(self) -> int:
        return hash((self.numerator, self._poles))

    def __reduce__(self) -> tuple[Any, ...]:
        return EhrhartSeries.from_json, (self.to_json(),)

    def _text(self, style: Style) -> str:
        order = next((j for j, c in enumerate(self._numerator.coeffs()) if c), 0)
        first_terms = self.coefficients(order + _TERMS_IN_SUMMARY)
        return series_text(self._numerator, self._poles, first_terms, style)

    def __str__(self) -> str:
        return self._text(TEXT)

    def __repr__(self) -> str:
        return f"<EhrhartSeries {self}>"

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self.to_latex()}$"

    def to_latex(self) -> str:
        """Write the series as a LaTeX formula.

        Examples
        --------
        >>> print(Polytope.cube(1).ehrhart_series().to_latex())
        \\frac{1}{(1 - z)^{2}}
        """
        return self._text(LATEX)

    def to_sympy(self, symbol: Any = None) -> Any:
        """Return a SymPy expression in `symbol` (by default z), over factors 1 - z^e.

        Examples
        --------
        >>> Polytope.cube(2).ehrhart_series().to_sympy()
        (z + 1)/(1 - z)**3
        """
        import sympy

        z = sympy.Symbol("z") if symbol is None else symbol
        top, exponents = binomial_form(self._numerator, self._poles)
        numerator = sympy.Add(*[int(c) * z**j for j, c in enumerate(top.coeffs())])
        return numerator / sympy.Mul(*[1 - z**e for e in exponents])

    def to_json(self) -> str:
        """Write the series as versioned JSON, which `from_json` reads.

        Examples
        --------
        >>> series = Polytope.cube(3).ehrhart_series()
        >>> EhrhartSeries.from_json(series.to_json()) == series
        True
        """
        numerator = [to_text(c) for c in self.numerator]
        return json.dumps(document("series", numerator=numerator, cyclotomic=dict(self._poles)))

    @staticmethod
    def from_json(source: str | bytes | Mapping[str, Any]) -> EhrhartSeries:
        """Read what `to_json` wrote, as text or already parsed; see there for an example."""
        data = opened(source, "series", "numerator", "cyclotomic")
        if not isinstance(data["cyclotomic"], Mapping):
            raise InputError("the field 'cyclotomic' must map orders to multiplicities")
        factors = {
            integer(n, "a cyclotomic order", 1): integer(m, "a multiplicity", 1)
            for n, m in data["cyclotomic"].items()
        }
        require_small_order(max(factors, default=1))
        poles = tuple(sorted(factors.items()))
        if degree_of(poles) > 100 * MAX_ORDER or max(factors.values(), default=0) > 10_000:
            raise LimitError("the denominator of the series is too large")
        series = object.__new__(EhrhartSeries)
        series._set(fmpz_poly(list(integer_vector(data["numerator"], "numerator"))), poles)
        return series


def series_of(function: GeneratingFunction, *, first: int) -> EhrhartSeries:
    """Wrap the series of a function from k = `first` on, which is 0 or 1."""
    series = object.__new__(EhrhartSeries)
    constant = function.numerator[0] if first else 0
    series._set(function.numerator - constant * expanded(function.poles), function.poles)
    return series


def series_of_function(function: QuasiPolynomial) -> EhrhartSeries:
    """Sum an integer-valued function from k = 1 on."""
    poles = tuple((n, len(part)) for n, part in function._parts.items())
    require_small_order(max(function._parts, default=1))
    values = [int(function(k)) for k in range(degree_of(poles))]
    return series_of(GeneratingFunction.from_values(values, 0, poles), first=1)
