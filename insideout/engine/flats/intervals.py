"""The Möbius function on all the intervals of an arrangement's flats, and its counts modulo k.

Weisner's recurrence (see `flats`) holds in each interval [X, Y], with |Y| - |X| for |Y|. It is
linear, so the flats X of one rank and size can be carried together, and by orbits of Y.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from math import gcd, prod

from flint import fmpq_poly

from insideout.algebra.cyclotomic import divisors
from insideout.algebra.exact import Matrix, Vector
from insideout.algebra.lattices import bits, hermite, mask_of, torsion
from insideout.algebra.parts import from_multiples
from insideout.algebra.quasipolynomial import QuasiPolynomial, from_parts
from insideout.engine.choosing.survey import symmetry_of
from insideout.engine.flats.restriction import Flats
from insideout.engine.model.problem import Problem
from insideout.engine.symmetry.orbits import orbits_of
from insideout.errors import LimitError

MAX_LISTED_FLATS = 1_000_000
# The sum of μ(X, Y), by the rank of X, the hyperplanes through X, and the rank of Y.
Intervals = tuple[tuple[int, int, int, int], ...]


def _too_many() -> LimitError:
    return LimitError(f"the arrangement has more than the limit of {MAX_LISTED_FLATS} flats")


def interval_table(problem: Problem, use_symmetry: bool, repeats: Vector) -> Intervals:
    """Tabulate the intervals, where each hyperplane counts as often as `repeats` says."""
    flats = Flats(problem)
    orbits = orbits_of(symmetry_of(problem, use_symmetry and len(set(repeats)) == 1), signs=False)
    table: Counter[tuple[int, int, int]] = Counter()
    level: dict[int, tuple[int, Counter[tuple[int, int]]]] = {0: (0, Counter())}

    def size(flat: int) -> int:
        return sum(repeats[i] for i in bits(flat))

    for rank in range(problem.dim + 1):
        following: dict[int, tuple[int, Counter[tuple[int, int]]]] = {}
        for flat, shares in level.values():
            own, groups = size(flat), flats.restricted(flat)[2]
            sums = {key: share // (own - key[1]) for key, share in shares.items()}
            sums[rank, own] = orbits.size(flat)
            table.update({(*key, rank): n for key, n in sums.items()})
            for (label, member), group in zip(orbits.neighbours(flat, groups), groups, strict=True):
                added = sum(repeats[i] for i in group)
                following.setdefault(label, (member, Counter()))[1].subtract(
                    {key: n * added for key, n in sums.items()}
                )
            if len(following) > MAX_LISTED_FLATS:
                raise _too_many()
        level = following
    return tuple((*key, n) for key, n in table.items())


def flats_with_covers(problem: Problem) -> dict[int, tuple[int, int, list[int]]]:
    """Give each flat's rank, its Möbius value and its covers."""
    flats, found, level = Flats(problem), {}, Counter({0: 1})
    for rank in range(problem.dim + 1):
        following: Counter[int] = Counter()
        for flat, share in level.items():
            mobius, groups = share // max(1, flat.bit_count()), flats.restricted(flat)[2]
            found[flat] = rank, mobius, [flat | mask_of(group) for group in groups]
            for group in groups:
                following[flat | mask_of(group)] -= mobius * len(group)
            if len(found) + len(following) > MAX_LISTED_FLATS:
                raise _too_many()
        level = following
    return found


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
    signed: Counter[Matrix] = Counter({(): 1})
    for row in rows:
        for lattice, sign in list(signed.items()):
            larger = hermite([*lattice, row])
            if sign and (not larger or any(larger[-1][:-1])):
                signed[larger] -= sign
        if len(signed) > MAX_LISTED_FLATS:
            raise _too_many()
    polynomials: defaultdict[tuple[Vector, Vector], list[int]] = defaultdict(lambda: [0] * (n + 1))
    for lattice, sign in signed.items():
        polynomials[torsion([row[:-1] for row in lattice]), torsion(lattice)][n - len(lattice)] += (
            sign
        )
    terms = (QuasiPolynomial(p) * _solutions_modulo(*key) for key, p in polynomials.items())
    return sum(terms, QuasiPolynomial([]))
