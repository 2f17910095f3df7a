"""The share of one vertex in the count, as a quasipolynomial in the parameters.

Take a generic linear form c, and sum exp(τ·c·y) over the lattice points of the vertex's cone. The
share is the constant term in τ (Verdoolaege, Seghir, Beyls, Loechner and Bruynooghe, Counting
integer points in parametric polytopes using Barvinok's rational functions, 2007). In a unimodular
cone, the points are the vertex plus Σ (s_i + φ_i)·ray_i, for natural numbers s_i. The *gap* φ_i
lies in [0, 1), and depends only on the parameters' residues.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from math import factorial, lcm, prod
from typing import Any

import numpy as np
from flint import fmpq, fmpq_poly, fmpz_poly

from insideout.algebra.exact import Vector
from insideout.algebra.lattices import Array, dot, rows_of
from insideout.engine.parametric.unimodular import Cone
from insideout.piecewise.quasi import Quasi, affine, ring_of
from insideout.piecewise.residues import Residues, residues_of


@dataclass(frozen=True)
class Vertex:
    """The coordinates are the rows of a FLINT matrix, as affine forms, over the denominator."""

    forms: Any
    denominator: int
    cones: Sequence[Cone]

    @cached_property
    def classes(self) -> Residues:
        rows = rows_of(self.forms) if self.denominator > 1 else ()
        return residues_of(rows, self.denominator, self.forms.ncols() - 1)

    def gaps(self, cone: Cone, classes: Residues) -> Array:
        """Give a table for each gap, times the denominator."""
        return classes.values(rows_of(-cone.normals * self.forms), self.denominator)


@cache
def _todd_series(d: int) -> fmpq_poly:
    """Expand x/(exp(x) - 1) up to degree d."""
    return fmpq_poly([fmpq.bernoulli(j) / factorial(j) for j in range(d + 1)])


@lru_cache(maxsize=1 << 14)
def _todd_factor(slope: int, d: int) -> fmpz_poly:
    return _todd_series(d).numer()(fmpz_poly([0, slope]))


def _constant_term(cone: Cone, slopes: Vector) -> fmpq_poly:
    """Give a cone's share, as a polynomial in the value of c at its first lattice point."""
    d, series = len(slopes), fmpz_poly([1])
    for slope in slopes:
        series = series.mul_low(_todd_factor(slope, d), d + 1)
    top = [series[d - j] * (factorial(d) // factorial(j)) for j in range(d + 1)]
    bottom = (-_todd_series(d).denom()) ** d * factorial(d) * prod(slopes) * cone.sign
    return fmpq_poly(top) / bottom


def _at(polynomial: fmpq_poly, value: Any) -> Any:
    univariate = ring_of(0).from_dict({(j,): c for j, c in enumerate(polynomial.numer().coeffs())})
    return univariate.compose(value, ctx=value.context()) / polynomial.denom()


def share(vertex: Vertex, direction: Any, slopes: Sequence[Vector]) -> Quasi:
    """Give the share in the number of points. For each cone, `slopes` has c at its rays."""
    r, q = vertex.forms.ncols() - 1, vertex.denominator
    form = (direction * vertex.forms).entries()
    terms = list(map(_constant_term, vertex.cones, slopes))
    if q == 1:
        return Quasi.of(_at(sum(terms, fmpq_poly()), affine(form)))
    # Each term is expanded in powers of q times the value of c at the vertex.
    terms = [term(fmpq_poly([0, 1], q)) for term in terms]
    classes, scale = vertex.classes, lcm(*[int(term.denom()) for term in terms])
    d = len(slopes[0])
    tables = np.zeros((d + 1, classes.size), dtype=object)
    for cone, own, term in zip(vertex.cones, slopes, terms, strict=True):
        shifts = np.array(own, dtype=object) @ vertex.gaps(cone, classes)
        rows = [
            np.full(classes.size, int(c), dtype=object) for c in (term * scale).numer().coeffs()
        ]
        for low in range(d):  # Taylor's shift, by Horner's rule
            for j in reversed(range(low, d)):
                rows[j] = rows[j] + rows[j + 1] * shifts
        tables += rows
    value, powers = affine(form), [ring_of(r).constant(fmpq(1, scale))]
    for _ in range(d):
        powers.append(powers[-1] * value)
    return Quasi.of_tables(r, classes, list(zip(powers, tables, strict=True)))


@lru_cache(maxsize=4096)
def _power_sum(power: int, order: int, gap: int | None, n: int) -> Any:
    """Expand x^(power + 1)·Σ (s + φ)^power·exp((s + φ)·x) over s ≥ 0, up to x^order.

    In the ring of n variables and x, the variable `gap` is φ; with None, φ is 0. The sum is a
    derivative of the generating function of Bernoulli's polynomials.
    """
    ring = ring_of(n)
    x, phi = ring.gen(n), ring.constant(0) if gap is None else ring.gen(gap)
    found = ring.constant(-((-1) ** power) * factorial(power))
    for j in range(power + 1, order + 1):
        found -= _at(fmpq_poly.bernoulli_poly(j), phi) * x**j / (j * factorial(j - power - 1))
    return found


def _weighted_term(
    vertex: Vertex, cone: Cone, direction: Any, slopes: Vector, weight: Any, has_gap: list[bool]
) -> Any:
    """Give a cone's share as a polynomial in the gaps and then the parameters.

    The weight is homogeneous in the d variables and a last one, τ. So after the substitution each
    power of s_i + φ_i comes with the power of τ that clears its pole.
    """
    d, r = len(slopes), vertex.forms.ncols() - 1
    ring = ring_of(d + r)
    *names, tau = ring.gens()
    corner = [
        dot(row, [*names[d:], ring.constant(1)]) / vertex.denominator
        for row in rows_of(vertex.forms)
    ]
    point = [tau * y + dot(row, names) for y, row in zip(corner, rows_of(cone.edges), strict=True)]
    powers = weight.monomial(0)
    order = int(sum(powers[:d]) + powers[-1]) + d
    series, beyond = weight.compose(*point, *names[d:], tau), tau ** (order + 1)
    for i, slope in enumerate(slopes):
        rest, series, power = series, ring.constant(0), 0
        while not rest.is_zero():
            rest, factor = divmod(rest, names[i])
            if not factor.is_zero():
                summed = _power_sum(power, order, i if has_gap[i] else None, d + r)
                series += factor * summed.compose(*names, tau * slope) / slope ** (power + 1)
            power += 1
        series %= beyond
    value, found = dot(map(int, direction.entries()), corner), ring.constant(0)
    for j in reversed(range(order + 1)):  # Horner's rule for the exponential of τ·value
        series, coefficient = divmod(series, tau)
        found = found * value / (j + 1) + coefficient
    return found * cone.sign


def weighted_share(vertex: Vertex, direction: Any, slopes: Sequence[Vector], weight: Any) -> Quasi:
    """Give the share in the sum of a weight, which `homogenised` has prepared."""
    d, r, classes = len(slopes[0]), vertex.forms.ncols() - 1, vertex.classes
    ring, terms = ring_of(r), []
    for cone, own in zip(vertex.cones, slopes, strict=True):
        gaps = vertex.gaps(cone, classes).astype(object)
        term = _weighted_term(vertex, cone, direction, own, weight, list(map(any, gaps)))
        by_gaps: defaultdict[Vector, dict[Vector, Any]] = defaultdict(dict)
        for powers, coefficient in term.terms():
            by_gaps[tuple(map(int, powers[:d]))][powers[d:]] = coefficient
        for powers, entries in by_gaps.items():
            table: Any = prod((gap**e for gap, e in zip(gaps, powers, strict=True)), start=1)
            terms.append((ring.from_dict(entries) / vertex.denominator ** sum(powers), table))
    return Quasi.of_tables(r, classes, terms)


def homogenised(weight: Any, d: int) -> Any:
    """Bring the terms to one degree in the first d variables, by powers of the spare last one."""
    top = max(sum(powers[:d]) for powers in weight.monoms())
    terms = {(*powers[:-1], top - sum(powers[:d])): c for powers, c in weight.terms()}
    return weight.context().from_dict(terms)
