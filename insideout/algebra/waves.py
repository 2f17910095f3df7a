"""Exact sines, cosines and square roots: numbers in the field of the n-th roots of unity."""

from __future__ import annotations

from collections import Counter
from fractions import Fraction
from math import lcm
from typing import Any

from flint import fmpq_poly

from insideout.algebra.cyclotomic import cyclotomic, prime_powers
from insideout.algebra.exact import Rational, from_flint, to_flint
from insideout.errors import LimitError

_MAX_ORDER = 5000


class Wave:
    """A rational polynomial in exp(2πi/order). Arithmetic gives a rational number where it can."""

    def __init__(self, order: int, polynomial: fmpq_poly) -> None:
        self._order, self._polynomial = order, polynomial

    def _beside(self, other: Any) -> tuple[int, fmpq_poly, fmpq_poly]:
        """Write both numbers in one field."""
        if not isinstance(other, Wave):
            return self._order, self._polynomial, fmpq_poly([to_flint(other)])
        n = _modest(lcm(self._order, other._order))
        left, right = (
            w._polynomial(fmpq_poly([1]).left_shift(n // w._order)) for w in (self, other)
        )
        return n, left, right

    def __add__(self, other: Any) -> Any:
        n, left, right = self._beside(other)
        return _reduced(n, left + right)

    def __mul__(self, other: Any) -> Any:
        n, left, right = self._beside(other)
        return _reduced(n, left * right)

    def __neg__(self) -> Any:
        return self * -1

    def inverse(self) -> Any:
        return _reduced(self._order, self._polynomial.xgcd(fmpq_poly(cyclotomic(self._order)))[1])

    @property
    def is_real(self) -> bool:
        coefficients = [self._polynomial[-j % self._order] for j in range(self._order)]
        return bool(
            fmpq_poly(coefficients) % fmpq_poly(cyclotomic(self._order)) == self._polynomial
        )

    def __pow__(self, exponent: int) -> Any:
        base, result = self if exponent >= 0 else self.inverse(), 1
        for bit in bin(abs(exponent))[2:]:
            result = result * result * (base if bit == "1" else 1)
        return result

    __radd__ = __add__
    __rmul__ = __mul__


def _modest(order: int) -> int:
    if order > _MAX_ORDER:
        raise LimitError(f"the formula needs roots of unity of an order past {_MAX_ORDER}")
    return order


def _reduced(order: int, polynomial: fmpq_poly) -> Any:
    polynomial %= fmpq_poly(cyclotomic(order))
    return Wave(order, polynomial) if polynomial.degree() > 0 else from_flint(polynomial[0])


def turn(fraction: Rational) -> Any:
    """Give exp(2πi·fraction)."""
    n = _modest(fraction.denominator)
    return _reduced(n, fmpq_poly([1]).left_shift(fraction.numerator % n))


def cosine(multiple: Rational) -> Any:
    """Give cos(π·multiple)."""
    return (turn(Fraction(multiple, 2)) + turn(Fraction(-multiple, 2))) * Fraction(1, 2)


def square_root(number: Rational) -> Any:
    """Give the nonnegative root, by Gauss's sums."""
    if number < 0:
        raise ValueError
    root: Any = Fraction(bool(number), number.denominator)
    for p, e in prime_powers(number.numerator * number.denominator or 1):
        root *= p ** (e // 2)
        if e % 2:  # the sum of exp(2πi·j²/4p) over j < 4p is (1 + i)·2√p
            squares = Counter(j * j % (4 * p) for j in range(_modest(4 * p)))
            gauss = _reduced(4 * p, fmpq_poly([squares[j] for j in range(4 * p)]))
            root = root * gauss * (turn(Fraction(1, 4)) + 1).inverse() * Fraction(1, 2)
    return root
