"""The engine's form of a quasipolynomial f: the rational function Σ f(k) z^k over k ≥ 0."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from math import gcd, lcm
from typing import Any

from flint import fmpz_poly

from insideout.algebra.cyclotomic import (
    MAX_ORDER,
    Poles,
    common_poles,
    cyclotomic,
    degree_of,
    divisors,
    expanded,
    require_small_order,
    vanishes_at_order,
)
from insideout.algebra.exact import shown
from insideout.errors import PeriodLimitError

Plain = tuple[tuple[int, ...], Poles]
# Up to this order a trial division costs less than a test.
_SHORT_ORDER = 30


def padded(polynomial: Any, length: int) -> list[Any]:
    """List exactly `length` coefficients."""
    coefficients = polynomial.coeffs()[:length]
    return [*coefficients, *[0] * (length - len(coefficients))]


def expansion(numerator: Any, denominator: fmpz_poly, length: int) -> list[Any]:
    """Expand a quotient of polynomials whose denominator starts with 1."""
    inverse, known = fmpz_poly([1]), 1
    while known < length:
        known = min(2 * known, length)
        inverse = inverse.mul_low(2 - denominator.mul_low(inverse, known), known)
    return padded(numerator.truncate(length) * inverse, length)


def product_poles(left: Poles, right: Poles) -> Poles:
    """Bound the denominator of a pointwise product."""
    orders = common_poles(((lcm(a, b), i + j - 1),) for a, i in left for b, j in right)
    for order, _ in orders:
        require_small_order(order)
    return common_poles(tuple((n, m) for n in divisors(order)) for order, m in orders)


def stretched_poles(poles: Poles, step: int) -> Poles:
    """Substitute z^step for z in a denominator."""
    if poles:
        require_small_order(step)
    # A root of order n·d has its step-th power of order n exactly when gcd(n·d, step) = d.
    return tuple(
        sorted((n * d, m) for n, m in poles for d in divisors(step) if gcd(n * d, step) == d)
    )


def _times(numerator: fmpz_poly, poles: list[tuple[int, int]]) -> fmpz_poly:
    return numerator * expanded(tuple(sorted(poles))) if poles else numerator


@dataclass(frozen=True, slots=True)
class GeneratingFunction:
    """An integer polynomial over a product of cyclotomic ones.

    Its degree is negative, except in `reductions`, where the first terms may follow no formula.
    """

    numerator: fmpz_poly
    poles: Poles

    @classmethod
    def from_plain(cls, plain: Plain) -> GeneratingFunction:
        return cls(fmpz_poly(list(plain[0])), plain[1])

    @classmethod
    def from_values(cls, values: Sequence[int], first: int, poles: Poles) -> GeneratingFunction:
        """Recover f from f(first), f(first + 1), ..., given a proven denominator.

        From 0 on, values beyond the denominator's degree are first terms that follow no formula.
        """
        length = max(degree_of(poles), 0 if first else len(values))
        shifted = cls(fmpz_poly(list(values)).mul_low(expanded(poles), length), poles)
        if first == 0:
            return shifted
        if first < 0:
            return cls.from_values(shifted.values(length - first)[-first:], 0, poles)
        earlier = shifted.reflected().values(first + 1)[:0:-1]
        return cls.from_values([*earlier, *values][:length], 0, poles)

    def plain(self) -> Plain:
        return tuple(map(int, self.numerator.coeffs())), self.poles

    def values(self, n: int) -> list[int]:
        """Return f(0), ..., f(n - 1)."""
        return list(map(int, expansion(self.numerator, expanded(self.poles), n)))

    def scaled(self, factor: int) -> GeneratingFunction:
        return GeneratingFunction(self.numerator * factor, self.poles)

    def stretched(self, step: int) -> GeneratingFunction:
        """Return the function that is f(k / step) at the multiples of step, and 0 elsewhere."""
        if step == 1 or self.numerator.is_zero():
            return self
        poles = stretched_poles(self.poles, step)
        return GeneratingFunction(self.numerator.inflate(step), poles)

    def reciprocal_numerator(self) -> fmpz_poly:
        """Return the numerator of F(1/z), over the same denominator."""
        reverse = fmpz_poly(padded(self.numerator, degree_of(self.poles) + 1)[::-1])
        return -reverse if dict(self.poles).get(1, 0) % 2 else reverse

    def reflected(self) -> GeneratingFunction:
        """Return k ↦ f(-k), whose series from k = 1 on is -F(1/z)."""
        constant = self.numerator[0] * expanded(self.poles)
        return GeneratingFunction(constant - self.reciprocal_numerator(), self.poles)

    def reduced(self) -> GeneratingFunction:
        """Cancel to lowest terms."""
        if self.numerator.is_zero():
            return ZERO
        numerator, poles = self.numerator, []
        for n, multiplicity in self.poles:
            while multiplicity and (n <= _SHORT_ORDER or vanishes_at_order(numerator, n)):
                quotient, remainder = divmod(numerator, cyclotomic(n))
                if not remainder.is_zero():
                    break
                numerator, multiplicity = quotient, multiplicity - 1
            if multiplicity:
                poles.append((n, multiplicity))
        return GeneratingFunction(numerator, tuple(poles))

    def __add__(self, other: GeneratingFunction) -> GeneratingFunction:
        if self.poles == other.poles:
            return GeneratingFunction(self.numerator + other.numerator, self.poles)
        mine = dict(self.poles)
        i_lack, they_lack, common = [], [], []
        for pole in other.poles:
            if (excess := mine.pop(pole[0], 0) - pole[1]) > 0:
                they_lack.append((pole[0], excess))
                common.append((pole[0], pole[1] + excess))
                continue
            if excess:
                i_lack.append((pole[0], -excess))
            common.append(pole)
        return GeneratingFunction(
            _times(self.numerator, i_lack) + _times(other.numerator, [*they_lack, *mine.items()]),
            tuple(sorted([*common, *mine.items()])),
        )

    def pointwise(self, other: GeneratingFunction) -> GeneratingFunction:
        """Multiply the two functions value by value."""
        poles = product_poles(self.poles, other.poles)
        n = degree_of(poles) + max(self.n_exceptions, other.n_exceptions)
        values = [a * b for a, b in zip(self.values(n), other.values(n), strict=True)]
        return GeneratingFunction.from_values(values, 0, poles).reduced()

    @property
    def n_exceptions(self) -> int:
        """The least k from which the terms are those of a quasipolynomial."""
        return max(0, int(self.numerator.degree()) - degree_of(self.poles) + 1)

    def delayed(self, steps: int) -> GeneratingFunction:
        """Multiply by z^steps, and drop the negative powers."""
        if self.numerator.is_zero():
            return self
        if abs(steps) > MAX_ORDER:
            raise PeriodLimitError(
                f"the series is shifted by {shown(abs(steps))} terms, and the limit is "
                f"{MAX_ORDER}; count(k) still gives single values"
            )
        if steps >= 0:
            return GeneratingFunction(self.numerator.left_shift(steps), self.poles)
        rest = self.numerator - fmpz_poly(self.values(-steps)) * expanded(self.poles)
        return GeneratingFunction(rest.right_shift(-steps), self.poles)


ZERO = GeneratingFunction(fmpz_poly(), ())


def total(functions: Iterable[GeneratingFunction]) -> GeneratingFunction:
    """Add in a balanced tree, like denominators first, so that most sums stay small."""
    layer = sorted(functions, key=lambda function: function.poles[::-1])
    while len(layer) > 1:
        paired = [a + b for a, b in zip(layer[::2], layer[1::2], strict=False)]
        layer = paired + layer[2 * len(paired) :]
    return layer[0] if layer else ZERO


def pointwise_product(
    factors: Sequence[GeneratingFunction], tick: Callable[[], None] = lambda: None
) -> GeneratingFunction:
    """Multiply the functions of one or more series, in a balanced tree; `tick` may interrupt."""
    if len(factors) == 1:
        return factors[0]
    tick()
    halves = factors[: len(factors) // 2], factors[len(factors) // 2 :]
    return pointwise_product(halves[0], tick).pointwise(pointwise_product(halves[1], tick))
