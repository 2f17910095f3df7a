"""Inclusion and exclusion without a walk: a set's indicator as a signed sum of those of flats.

Indicators multiply by intersecting their flats. A flat is held as its equations, in a canonical
form: over the rationals for a statement, and over the integers for a count modulo k.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable
from itertools import product
from math import gcd, prod

from flint import fmpq_poly

from insideout.algebra.cyclotomic import divisors
from insideout.algebra.exact import Matrix, Vector
from insideout.algebra.lattices import hermite, torsion
from insideout.algebra.parts import from_multiples
from insideout.algebra.quasipolynomial import QuasiPolynomial, from_parts
from insideout.engine.flats.intervals import MAX_LISTED_FLATS
from insideout.errors import LimitError

Indicator = dict[Matrix, int]


def intersection(
    left: Indicator, right: Indicator, canonical: Callable[[Matrix], Matrix | None], limit: int
) -> Indicator:
    """Multiply; `canonical` gives None for equations without a solution."""
    found: Counter[Matrix] = Counter()
    for (one, a), (other, b) in product(left.items(), right.items()):
        if (flat := canonical(one + other) if other else one) is not None:
            found[flat] += a * b
        if len(found) > limit:
            raise LimitError(f"the equations meet in more than the limit of {limit} flats")
    return {flat: c for flat, c in found.items() if c}


def _solvable_lattice(rows: Matrix) -> Matrix | None:
    basis = hermite(rows)
    return basis if not basis or any(basis[-1][:-1]) else None


def _solutions_modulo(factors: Vector, augmented: Vector) -> QuasiPolynomial:
    """Give ∏ gcd(a, k) over the factors of A where those of (A | b) give the same, and else 0."""
    terms: dict[int, int] = {}
    for d in divisors(max(factors, default=1)):
        count, other = (prod(gcd(a, d) for a in group) for group in (factors, augmented))
        terms[d] = count * (count == other) - sum(c for e, c in terms.items() if d % e == 0)
    return from_parts(from_multiples({d: fmpq_poly([c]) for d, c in terms.items()}))


def affine_count_modulo(rows: Matrix, n: int) -> QuasiPolynomial:
    """Count the points of Z_k^n off the rows (a, b), for large k, by inclusion and exclusion.

    A system that has no real solution has none modulo a large k (Kamiya, Takemura and Terao,
    Periodicity of non-central integral arrangements modulo positive integers, 2011).
    """
    signed: Indicator = {(): 1}
    for row in rows:
        signed = intersection(signed, {(): 1, (row,): -1}, _solvable_lattice, MAX_LISTED_FLATS)
    polynomials: defaultdict[tuple[Vector, Vector], list[int]] = defaultdict(lambda: [0] * (n + 1))
    for lattice, sign in signed.items():
        polynomials[torsion([row[:-1] for row in lattice]), torsion(lattice)][n - len(lattice)] += (
            sign
        )
    terms = (QuasiPolynomial(p) * _solutions_modulo(*key) for key, p in polynomials.items())
    return sum(terms, QuasiPolynomial([]))
