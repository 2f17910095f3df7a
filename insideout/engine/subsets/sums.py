"""Tutte's sum over the subsets J of some vectors, kept apart by the torsion group of J.

J adds (x - 1)^corank · (y - 1)^nullity, where the corank is the rank of all the vectors less that
of J, and the nullity is |J| less the rank of J. The torsion group is that of the quotient by the
lattice that J generates, given by its invariant factors above 1.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

from flint import fmpz_mpoly_ctx

from insideout.algebra.exact import Matrix, Vector
from insideout.algebra.lattices import torsion

T = TypeVar("T")

RING = fmpz_mpoly_ctx.get(("x", "y"), "lex")
ZERO, ONE = RING.constant(0), RING.constant(1)
_SYMBOLS = fmpz_mpoly_ctx.get(("corank", "nullity", "taken", "skipped"), "lex")

Polynomial = Any
Sums = dict[Vector, Polynomial]
# How many subsets have each (size, rank, invariant factors above 1).
SubsetTable = Counter[tuple[int, int, Vector]]


class At(NamedTuple):
    """The values of x and y at which the sum is wanted; None keeps a variable."""

    x: int | None = None
    y: int | None = None

    @property
    def per_corank(self) -> Polynomial:
        return RING.gen(0) - 1 if self.x is None else RING.constant(self.x - 1)

    @property
    def per_nullity(self) -> Polynomial:
        return RING.gen(1) - 1 if self.y is None else RING.constant(self.y - 1)


EVERYWHERE, COLORINGS, FLOWS = At(), At(y=0), At(x=0)


@dataclass(frozen=True)
class Weights:
    """What a subset is multiplied by if it takes a vector, and if it skips it."""

    taken: Polynomial
    skipped: Polynomial

    def __reduce__(self) -> Any:
        """Travel to and from workers as terms, since FLINT cannot pickle these polynomials."""
        return (
            "PLAIN" if self is PLAIN else (_weights, (terms_of(self.taken), terms_of(self.skipped)))
        )


PLAIN = Weights(ONE, ONE)


def _weights(taken: Matrix, skipped: Matrix) -> Weights:
    return Weights(from_terms(taken), from_terms(skipped))


def folded(operation: Callable[[T, T], T], values: Sequence[T]) -> T:
    """Combine in a balanced tree, which keeps the operands small for as long as possible."""
    while len(values) > 1:
        odd = values[len(values) & ~1 :]
        values = [*map(operation, values[::2], values[1::2]), *odd]
    return values[0]


def terms_of(polynomial: Polynomial) -> Matrix:
    """List (power of x, power of y, coefficient)."""
    pairs = zip(polynomial.monoms(), polynomial.coeffs(), strict=True)
    return tuple([(int(i), int(j), int(c)) for (i, j), c in pairs])


def from_terms(terms: Iterable[Sequence[int]]) -> Polynomial:
    return RING.from_dict({(i, j): c for i, j, c in terms})


def collected(parts: Iterable[tuple[Vector, Polynomial]]) -> Sums:
    sums: Sums = {}
    for factors, polynomial in parts:
        sums[factors] = sums[factors] + polynomial if factors in sums else polynomial
    return {factors: polynomial for factors, polynomial in sums.items() if polynomial}


def direct_sum(left: Sums, right: Sums) -> Sums:
    def group(both: Vector) -> Vector:
        return torsion([[a * (i == j) for j in range(len(both))] for i, a in enumerate(both)])

    return collected(
        (group(a + b) if a and b else a + b, p * q)
        for a, p in left.items()
        for b, q in right.items()
    )


def from_table(table: SubsetTable, at: At, weights: Weights = PLAIN) -> Sums:
    """Sum over counted subsets of vectors that all have the same weights."""
    m, top, _ = max(table)
    by_group: defaultdict[Vector, dict[Vector, int]] = defaultdict(dict)
    for (size, rank, factors), n in table.items():
        powers = (0, 0) if weights == PLAIN else (size, m - size)
        by_group[factors][top - rank, size - rank, *powers] = n
    values = at.per_corank, at.per_nullity, weights.taken, weights.skipped
    return collected(
        (factors, _SYMBOLS.from_dict(terms).compose(*values, ctx=RING))
        for factors, terms in by_group.items()
    )


def plain(sums: Sums) -> tuple[tuple[Vector, Matrix], ...]:
    return tuple((factors, terms_of(polynomial)) for factors, polynomial in sorted(sums.items()))


def from_plain(data: Iterable[tuple[Vector, Matrix]]) -> Sums:
    return {factors: from_terms(terms) for factors, terms in data}
