"""Quasipolynomials in several variables, in a canonical form.

As in `algebra.parts`, the function is a sum of parts. The part of a character (order, form) is the
trace of a(p, ζ)·ζ^(form·p), where the rational polynomial a is reduced modulo the cyclotomic
polynomial in ζ. So equality is literal, and coprime periods never multiply.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache, cached_property
from itertools import product
from math import lcm
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly

from insideout.algebra.cyclotomic import ramanujan_terms
from insideout.algebra.exact import Rational, Vector, from_flint, to_flint
from insideout.algebra.generating import padded
from insideout.algebra.lattices import Array, Rows, dot, identity, transpose
from insideout.algebra.parts import Parts, collected
from insideout.piecewise.residues import Character, Residues, residues_of

# A polynomial of `ring_of`, times a function that a table of integers gives.
Tabled = tuple[Any, Array]


@cache
def ring_of(n: int) -> Any:
    """Give the polynomials in n variables and one more, which here stands for ζ."""
    return fmpq_mpoly_ctx.get(("x", n + 1), "lex")


@cache
def _monomials(n: int) -> list[Vector]:
    return [*identity(n + 1)[:n], (0,) * (n + 1)]


def affine(form: Sequence[int], denominator: int = 1) -> Any:
    """Give the polynomial of a row that ends in its constant."""
    n = len(form) - 1
    return ring_of(n).from_dict(dict(zip(_monomials(n), form, strict=True))) / denominator


def _traces(wave: Any, order: int) -> Array:
    """Tabulate the trace of wave(ζ)·ζ^r for an integer polynomial, by Ramanujan's sums."""
    coefficients = np.array(list(map(int, padded(wave, order))), dtype=object)
    table, opposite = np.zeros(order, dtype=object), -np.arange(order)
    for d, weight in ramanujan_terms(order):
        table += (weight * coefficients.reshape(-1, d).sum(axis=0))[opposite % d]
    return table


def _waves(part: Any) -> dict[Vector, fmpq_poly]:
    """Give the polynomial in ζ that goes with each monomial."""
    found: defaultdict[Vector, dict[int, Any]] = defaultdict(dict)
    for (*powers, j), coefficient in part.terms():
        found[(*map(int, powers), 0)][int(j)] = coefficient
    return {
        powers: fmpq_poly([wave.get(j, 0) for j in range(max(wave) + 1)])
        for powers, wave in found.items()
    }


class Quasi:
    """A quasipolynomial in n variables. No part is zero."""

    def __init__(self, n: int, parts: dict[Character, Any]) -> None:
        self.n, self.parts = n, parts

    @staticmethod
    def of(polynomial: Any) -> Quasi:
        n = polynomial.context().nvars() - 1
        return Quasi(n, {} if polynomial.is_zero() else {(1, (0,) * n): polynomial})

    @staticmethod
    def constant(n: int, value: Rational) -> Quasi:
        return Quasi.of(ring_of(n).constant(to_flint(value)))

    @staticmethod
    def of_tables(n: int, classes: Residues, terms: Sequence[Tabled]) -> Quasi:
        """Add up polynomials, each times a function on the classes."""
        ring, zeros, parts = ring_of(n), (0,) * n, {}
        if classes.size == 1 or not terms:
            return Quasi.of(sum((p * int(table[0]) for p, table in terms), ring.constant(0)))
        for character, waves in classes.transform(np.array([t for _, t in terms], dtype=object)):
            part = ring.constant(0)
            for (polynomial, _), wave in zip(terms, waves, strict=True):
                if wave.length() == 1:
                    part += polynomial * wave[0]
                elif wave.length():
                    entries = {(*zeros, j): c for j, c in enumerate(wave.numer().coeffs())}
                    part += polynomial * ring.from_dict(entries) / wave.denom()
            if not part.is_zero():
                parts[character] = part
        return Quasi(n, parts)

    @cached_property
    def tables(self) -> dict[Character, list[Tabled]]:
        """Each part, as polynomials times tables that are indexed by the value of its form."""
        ring, found = ring_of(self.n), {}
        for (order, form), part in self.parts.items():
            found[order, form] = (
                [(part, np.array([1, -1][:order], dtype=object))]
                if order <= 2
                else [
                    (ring.term(fmpq(1, wave.denom()), powers), _traces(wave.numer(), order))
                    for powers, wave in _waves(part).items()
                ]
            )
        return found

    @property
    def polynomial(self) -> Any:
        """The part that does not oscillate."""
        return self.parts.get((1, (0,) * self.n), ring_of(self.n).constant(0))

    @property
    def degree(self) -> int:
        found = (
            polynomial.total_degree() for terms in self.tables.values() for polynomial, _ in terms
        )
        return int(max(found, default=-1))

    @property
    def periods(self) -> Vector:
        """The least period in each variable."""
        return tuple(
            lcm(*[int(fmpq(form[i], order).q) for order, form in self.parts]) for i in range(self.n)
        )

    def __call__(self, point: Sequence[int]) -> Rational:
        value = fmpq()
        for (order, form), terms in self.tables.items():
            r = dot(form, point) % order
            value += sum([polynomial(*point, 0) * table[r] for polynomial, table in terms])
        return from_flint(value)

    def __bool__(self) -> bool:
        return bool(self.parts)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Quasi) and self.parts == other.parts

    def __hash__(self) -> int:
        return hash(frozenset(self._fingerprints))

    @cached_property
    def _fingerprints(self) -> list[Any]:
        point = [3 * i * i + 2 for i in range(self.n + 1)]
        return [(key, part(*point).p) for key, part in self.parts.items()]

    def __add__(self, other: Quasi) -> Quasi:
        return total(self.n, [(1, self), (1, other)])

    def __sub__(self, other: Quasi) -> Quasi:
        return total(self.n, [(1, self), (-1, other)])

    def scaled(self, factor: Any) -> Quasi:
        """Multiply by one of FLINT's numbers, or by a polynomial without ζ."""
        return Quasi(
            self.n, {key: part * factor for key, part in self.parts.items() if factor != 0}
        )

    def __mul__(self, other: Quasi) -> Quasi:
        n, found = self.n, []
        for (a, left), (b, right) in product(self.parts, other.parts):
            if 1 in (a, b):
                part = self.parts[a, left] * other.parts[b, right]
                found.append(Quasi(n, {max((a, left), (b, right)): part}))
                continue
            classes = residues_of([[x * b for x in left], [x * a for x in right]], a * b, n)
            i, j = (classes.values([(*f, 0)], order)[0] for order, f in ((a, left), (b, right)))
            pairs = product(self.tables[a, left], other.tables[b, right])
            terms = [(p * q, first[i] * second[j]) for (p, first), (q, second) in pairs]
            found.append(Quasi.of_tables(n, classes, terms))
        return total(n, ((1, term) for term in found))

    def composed(self, forms: Rows, m: int, denominator: int = 1) -> Quasi:
        """Substitute affine forms in m variables over a denominator; a fraction gives 0."""
        ring, found = ring_of(m), []
        images = [*[affine(form, denominator) for form in forms], ring.gen(m)]
        for (order, form), terms in self.tables.items():
            moved = [polynomial.compose(*images, ctx=ring) for polynomial, _ in terms]
            if (modulus := order * denominator) == 1:
                found.append(Quasi.of(moved[0]))
                continue
            phase = [dot(form, column) for column in transpose(forms, m + 1)]
            classes = residues_of([phase, *[[order * x for x in row] for row in forms]], modulus, m)
            is_whole = ~classes.values(forms, denominator).any(axis=0).astype(bool)
            r = (classes.values([phase], modulus)[0] // denominator).astype(np.int64)
            tables = [np.where(is_whole, table[r], 0) for _, table in terms]
            found.append(Quasi.of_tables(m, classes, list(zip(moved, tables, strict=True))))
        return total(m, ((1, term) for term in found))

    def single_parts(self) -> Parts:
        """Give a function of one variable in the form of `algebra.parts`."""
        return collected(
            (order, [*[fmpq_poly()] * powers[0], wave])
            for (order, _), part in self.parts.items()
            for powers, wave in _waves(part).items()
        )

    @staticmethod
    def of_single_parts(parts: Parts) -> Quasi:
        def polynomial(part: Sequence[fmpq_poly]) -> Any:
            terms = {(j, i): c for j, a in enumerate(part) for i, c in enumerate(a.coeffs())}
            return ring_of(1).from_dict(terms)

        return Quasi(1, {(order, (1 % order,)): polynomial(p) for order, p in parts.items()})

    def plain(self) -> tuple[Any, ...]:
        """List the parts: the order, the form, and each term's powers and coefficient."""
        return tuple(
            (order, form, tuple([(*map(int, powers), str(c)) for powers, c in part.terms()]))
            for (order, form), part in sorted(self.parts.items())
        )

    @staticmethod
    def from_plain(n: int, plain: Any) -> Quasi:
        parts = {
            (order, tuple(form)): ring_of(n).from_dict({tuple(t[:-1]): fmpq(t[-1]) for t in terms})
            for order, form, terms in plain
        }
        return Quasi(n, parts)

    def __reduce__(self) -> tuple[Any, ...]:
        return Quasi, (self.n, {key: Sent(part) for key, part in self.parts.items()})


class Sent:
    """Stands for a polynomial of `ring_of` in a pickle, since FLINT's cannot be pickled."""

    def __init__(self, polynomial: Any) -> None:
        self._polynomial = polynomial

    def __reduce__(self) -> tuple[Any, ...]:
        return _parsed, (self._polynomial.context().nvars() - 1, str(self._polynomial))


def _parsed(n: int, text: str) -> Any:
    return fmpq_mpoly(text, ring_of(n))


def total(n: int, terms: Iterable[tuple[int, Quasi]]) -> Quasi:
    """Add up integer multiples."""
    parts: dict[Character, Any] = {}
    for factor, function in terms:
        for key, part in function.parts.items():
            if (known := parts.get(key)) is None:
                parts[key] = part if factor == 1 else part * factor
            elif factor == -1:
                parts[key] = known - part
            else:
                parts[key] = known + (part if factor == 1 else part * factor)
    return Quasi(n, {key: part for key, part in parts.items() if not part.is_zero()})
