"""The counts modulo k that follow from Tutte's sum, by inclusion and exclusion.

The vectors of Z_k^n on which the forms in J vanish number k^(n - rank J) · ∏ gcd(a, k), over the
invariant factors a of J.
"""

from __future__ import annotations

from flint import fmpq, fmpq_poly, fmpz_poly

from insideout.algebra import parts
from insideout.algebra.cyclotomic import divisors, prime_powers
from insideout.algebra.exact import Vector
from insideout.algebra.quasipolynomial import QuasiPolynomial, from_parts, from_polynomial
from insideout.engine.subsets.sums import Sums

# Polynomials in k, by the invariant factors whose gcds with k multiply them.
Terms = dict[Vector, fmpz_poly]


def gcd_product(factors: Vector, power: int = 1) -> QuasiPolynomial:
    """Return k ↦ ∏ gcd(a, k)^power, each factor as a sum over the common divisors of a and k."""

    def jordan_totient(d: int) -> fmpq_poly:
        value = fmpq(1)
        for p, e in prime_powers(d):
            value *= fmpq(p**e) ** power - fmpq(p ** (e - 1)) ** power
        return fmpq_poly([value])

    function = parts.from_multiples({1: fmpq_poly([1])})
    for a in factors:
        function = parts.product(
            function, parts.from_multiples({d: jordan_totient(d) for d in divisors(a)})
        )
    return from_parts(function)


def function_of(terms: Terms) -> QuasiPolynomial:
    products = (
        from_polynomial(fmpq_poly(p)) * gcd_product(factors)
        if factors
        else from_polynomial(fmpq_poly(p))
        for factors, p in terms.items()
    )
    return sum(products, QuasiPolynomial([]))


def _along(sums: Sums, axis: int, degree: int) -> Terms:
    """Put 1 - k for one variable and 0 for the other, with the sign of the degree."""
    terms = {}
    for factors, polynomial in sums.items():
        coefficients = [0] * (1 + polynomial.degrees()[axis])
        for powers, c in polynomial.terms():
            if not powers[1 - axis]:
                coefficients[powers[axis]] = -c if degree % 2 else c
        terms[factors] = fmpz_poly(coefficients)(fmpz_poly([1, -1]))
    return terms


def coloring_terms(sums: Sums, rank: int, dim: int) -> Terms:
    """Count the points of Z_k^dim at which no form vanishes."""
    return {factors: p.left_shift(dim - rank) for factors, p in _along(sums, 0, rank).items()}


def flow_terms(sums: Sums, nullity: int) -> Terms:
    """Count the dependencies over Z_k in which no coefficient vanishes."""
    return _along(sums, 1, nullity)
