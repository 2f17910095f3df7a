"""The primes that a sum over cones is taken modulo, and their tables of constants."""

from __future__ import annotations

import hashlib
import itertools
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import accumulate
from math import lcm, prod
from typing import Any, NamedTuple

from flint import fmpq, fmpz, nmod

from insideout.algebra.cyclotomic import prime_powers
from insideout.algebra.exact import Vector

PRIME_BITS = 62
# An order up to this leaves some hundreds of primes.
_MAX_ORDER_BITS = 51
_SMALL_ORDERS = range(2, 65)


def order_for(wanted: Iterable[int], n_primes: int) -> int:
    """Choose an order of roots of unity that many wanted ones divide, above all the first."""
    order, limit = 1, 2 ** (_MAX_ORDER_BITS - (n_primes // 64).bit_length())
    for n in (*wanted, *_SMALL_ORDERS):
        if lcm(order, n) < limit:
            order = lcm(order, n)
    return order


@lru_cache(maxsize=4096)
def _prime_below(bound: int, order: int) -> int:
    candidates = range((bound - 2) // order * order + 1, order, -order)
    return next(p for p in candidates if fmpz(p).is_prime())


def primes_for(order: int, modulus: int, used: Sequence[int] = ()) -> Vector:
    """List more primes that are 1 modulo the order, until the product of all passes `modulus`."""
    found: list[int] = []
    p, product = 2**PRIME_BITS, prod(used)
    while product <= modulus:
        if (p := _prime_below(p, order)) not in used:
            found.append(p)
            product *= p
    return tuple(found)


def _root_of_unity(p: int, order: int) -> int:
    roots = (nmod(base, p) ** ((p - 1) // order) for base in itertools.count(2))
    return int(
        next(z for z in roots if all(z ** (order // q) != 1 for q, _ in prime_powers(order)))
    )


class Constants(NamedTuple):
    """What the expansions need modulo one prime; each list goes by n = 0, ..., d."""

    prime: int
    order: int
    root: int  # of unity, of that order
    reciprocals: list[int]  # 1/n
    factorials: list[int]  # 1/n!
    todd: list[int]  # the coefficients of u·d/du log(u / (e^u - 1))
    direction: list[int]  # of length d


@lru_cache(maxsize=256)
def constants_for(p: int, order: int, d: int) -> Constants:
    reciprocals = [0, *[pow(n, -1, p) for n in range(1, d + 1)]]
    factorials = list(accumulate(reciprocals[1:], lambda a, b: a * b % p, initial=1))
    # With B_1 = +1/2, the coefficients are -B_n/n!.
    bernoulli = [fmpq.bernoulli(n) * (-1) ** n for n in range(d + 1)]
    todd = [
        -int(b.p) * pow(int(b.q), -1, p) * f for b, f in zip(bernoulli, factorials, strict=True)
    ]
    # Any direction will do that is orthogonal to no edge, but saved sums rest on this one.
    direction = [int.from_bytes(hashlib.sha256(f"{p} {i}".encode()).digest()) for i in range(d)]
    return Constants(p, order, _root_of_unity(p, order), reciprocals, factorials, todd, direction)


def released(held: Any, p: int) -> Any:
    """Take the factor 2^64 from saved residues: an integer, or an array of Python's integers."""
    return held * pow(2, -64, p) % p


def recovered(residues: Sequence[Any], primes: Sequence[int]) -> Any:
    """Apply the Chinese remainder theorem to integers, or to arrays of Python integers."""
    value, modulus = 0, 1
    for residue, p in zip(residues, primes, strict=True):
        value = value + (residue - value) * pow(modulus, -1, p) % p * modulus
        modulus *= p
    return value
