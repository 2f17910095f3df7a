"""The primes that a sum over cones is taken modulo, and their tables of constants."""

from __future__ import annotations

import hashlib
import itertools
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import accumulate
from math import lcm, prod
from typing import Any

import numpy as np
from flint import fmpq, fmpz

from insideout.algebra.cyclotomic import prime_powers
from insideout.algebra.exact import Matrix, Vector
from insideout.algebra.lattices import Array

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
    roots = (pow(base, (p - 1) // order, p) for base in itertools.count(2))
    return next(z for z in roots if all(pow(z, order // q, p) != 1 for q, _ in prime_powers(order)))


@lru_cache(maxsize=256)
def _constants(p: int, order: int, d: int, unit: int) -> tuple[Vector, Matrix]:
    reciprocals = [0, *[pow(n, -1, p) for n in range(1, d + 1)]]
    factorials = list(accumulate(reciprocals[1:], lambda a, b: a * b % p, initial=1))
    # With B_1 = +1/2, the coefficients are -B_n/n!.
    bernoulli = [fmpq.bernoulli(n) * (-1) ** n for n in range(d + 1)]
    todd = [
        -int(b.p) * pow(int(b.q), -1, p) * f for b, f in zip(bernoulli, factorials, strict=True)
    ]
    # Any direction will do that is orthogonal to no edge; its scale does not matter.
    direction = [int.from_bytes(hashlib.sha256(f"{p} {i}".encode()).digest()) for i in range(d + 1)]
    twist = (pow(p, -1, 2**64) + 2**63) % 2**64 - 2**63
    field = p, twist, unit % p, unit**2 % p, _root_of_unity(p, order) * unit % p
    rows = reciprocals, factorials, todd, direction
    return field, tuple(tuple(x * unit % p for x in row) for row in rows)


def unit_of(*, compiled: bool) -> int:
    """Give the factor R with which residues are held."""
    return 2**64 if compiled else 1


def field_arrays(
    primes: Vector, order: int, d: int, k: int, *, compiled: bool
) -> tuple[Array, Array]:
    """Give each prime's row and its constants, as `characters` reads them."""
    unit = unit_of(compiled=compiled)
    kind: Any = np.int64 if compiled else object
    tables = [_constants(p, order, d, unit) for p in primes]
    fields = [(*field, k * unit % field[0]) for field, _ in tables]
    return np.array(fields, dtype=kind), np.array([rows for _, rows in tables], dtype=kind)


def recovered(residues: Sequence[Any], primes: Sequence[int]) -> Any:
    """Apply the Chinese remainder theorem to integers, or to arrays of Python integers."""
    value, modulus = 0, 1
    for residue, p in zip(residues, primes, strict=True):
        value = value + (residue - value) * pow(modulus, -1, p) % p * modulus
        modulus *= p
    return value
