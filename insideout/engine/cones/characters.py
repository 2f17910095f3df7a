"""One simplicial cone's share of the count, modulo a prime.

Write the cone's points by their slacks x = Wy - h ≥ 0, with h = ceil(k·WV/q). For a generic
direction c and rates t = cW⁻¹, the share is the constant term in s of

    exp(s·t·h) / |det W| · Σ_χ χ(h) / Π_j (1 - χ(e_j)·exp(s·t_j)),

where χ runs over the characters of Z^d / WZ^d (Brion and Vergne, Residue formulae, vector partition
functions and lattice points in rational polytopes, 1997). The term of χ has a pole whose order is
the number of j with χ(e_j) = 1, so only that many coefficients are needed. They come from adding
the factors' logarithms, and taking one exponential.

A character is a row of powers of one root of unity. Residues are held as `wide.times` says.
"""

from __future__ import annotations

from insideout.algebra.lattices import Array
from insideout.backends.wide import euclid, inverse, plus, power, times

# The columns of a field's row: the prime, its twist, 1, R², a root of unity, and k.
PRIME, TWIST, ONE, SQUARE, ROOT, DILATION = range(6)
# The rows of a field's constants: 1/n, 1/n!, the coefficients of u·d/du log(u / (e^u - 1)), and c.
RECIPROCALS, FACTORIALS, TODD, DIRECTION = range(4)
# Scratch rows.
RATES, PREFIXES, LOGARITHM, EXPONENTIAL, POLYNOMIAL, RUNNING = range(6)
N_SCRATCH_ROWS = 6


def exponent_of(cone: Array, determinant: int) -> int:
    """Give the least common multiple of the characters' orders."""
    d, divisor = cone.shape[1], determinant
    for i in range(d):
        for j in range(d):
            if divisor == 1:
                return determinant
            if cone[d + i, j] != 0:
                divisor = euclid(divisor, cone[d + i, j])
    return determinant // divisor


def list_characters(
    cone: Array, determinant: int, exponent: int, basis: Array, group: Array
) -> None:
    """Fill `group` with what the rows of W⁻¹ generate modulo 1, from a triangular basis."""
    d, order = cone.shape[1], 1
    for j in range(d):
        group[0, j] = 0
    if determinant == 1:
        return
    for i in range(d):
        for j in range(d):
            basis[i, j] = exponent if i == j else 0
    for i in range(d):
        if order == determinant:
            break
        for j in range(d):
            basis[d, j] = cone[d + i, j] // (determinant // exponent) % exponent
        order = 1
        for c in range(d):
            while basis[d, c]:
                quotient = basis[c, c] // basis[d, c]
                for j in range(c, d):
                    rest = (basis[c, j] - quotient * basis[d, j]) % exponent
                    basis[c, j], basis[d, j] = basis[d, j], rest
            order *= exponent // basis[c, c]
    size = 1
    for c in range(d):
        end = size * (exponent // basis[c, c])
        for x in range(size, end):
            for j in range(d):
                entry = group[x - size, j] + basis[c, j]
                group[x, j] = entry - exponent if entry >= exponent else entry
        size = end


def tabulate_roots(
    factors: Array, known: Array, start: int, exponent: int, order: int, field: Array, todd: Array
) -> None:
    """Start a row for each power ζ of a root: 1/(1 - ζ), room for its logarithm, and last ζ."""
    p, twist, one, last = field[PRIME], field[TWIST], field[ONE], factors.shape[1] - 1
    root, product = power(field[ROOT], order // exponent, one, p, twist), one
    for i in range(1, last):
        factors[start, i] = todd[i]
    factors[start, last], known[start] = one, last
    for e in range(start + 1, start + exponent):
        factors[e, last], factors[e, 0] = times(factors[e - 1, last], root, p, twist), product
        product, known[e] = times(one - factors[e, last], product, p, twist), 0
    product = inverse(product, p, twist)  # one inversion serves all the rows
    for e in range(start + exponent - 1, start, -1):
        factors[e, 0] = times(factors[e, 0], product, p, twist)
        product = times(one - factors[e, last], product, p, twist)


def _extend_logarithm(
    factors: Array, row: int, first: int, last: int, field: Array, constants: Array
) -> None:
    """Expand g = ζe^u / (1 - ζe^u), the logarithmic derivative, by g' = g + g²."""
    p, twist = field[PRIME], field[TWIST]
    for n in range(first, last + 1):
        if n == 1:
            factors[row, 1] = plus(factors[row, 0], p - field[ONE], p)
            continue
        total = factors[row, n - 1]
        for i in range(1, n):
            total = plus(total, times(factors[row, i], factors[row, n - i], p, twist), p)
        factors[row, n] = times(total, constants[RECIPROCALS, n - 1], p, twist)


def find_rates(
    cone: Array, q: int, field: Array, constants: Array, scratch: Array, units: Array
) -> int:
    """Set the rates, scaled by q·|det W|, and `units` to the same over q; return c·V."""
    d, p, twist, apex = cone.shape[1], field[PRIME], field[TWIST], 0
    for j in range(d):
        units[j] = 0
    for i in range(d):
        c = constants[DIRECTION, i]
        apex = plus(apex, times(cone[2 * d, i], c, p, twist), p)
        for j in range(d):
            if cone[d + i, j] != 0:
                units[j] = plus(units[j], times(cone[d + i, j], c, p, twist), p)
    scale = times(q, field[SQUARE], p, twist)
    for j in range(d):
        scratch[RATES, j] = units[j] if q == 1 else times(units[j], scale, p, twist)
    return apex


def invert_rates(weight: int, field: Array, scratch: Array) -> int:
    """Set the prefixes' row to the -1/t_j, and return 1/weight; 0 if a rate vanishes."""
    p, twist, d = field[PRIME], field[TWIST], scratch.shape[1] - 1
    product = times(weight, field[SQUARE], p, twist)
    for j in range(d):
        scratch[PREFIXES, j] = product
        product = times(scratch[RATES, j], product, p, twist)
    product = inverse(product, p, twist)
    for j in range(d - 1, -1, -1):
        scratch[PREFIXES, j] = times(-scratch[PREFIXES, j], product, p, twist)
        product = times(scratch[RATES, j], product, p, twist)
    return product


def _trivial_logarithm(field: Array, constants: Array, scratch: Array, squares: Array) -> None:
    """Add the logarithms for χ = 1, of which only the first and the even coefficients are not 0."""
    p, twist, d, total = field[PRIME], field[TWIST], scratch.shape[1] - 1, 0
    for j in range(d):
        total = plus(total, scratch[RATES, j], p)
        squares[j] = scratch[RUNNING, j] = times(scratch[RATES, j], scratch[RATES, j], p, twist)
        scratch[LOGARITHM, j + 1] = 0
    scratch[LOGARITHM, 1] = times(total, constants[TODD, 1], p, twist)
    for i in range(2, d + 1, 2):
        total = 0
        for j in range(d):
            total = plus(total, scratch[RUNNING, j], p)
            scratch[RUNNING, j] = times(scratch[RUNNING, j], squares[j], p, twist)
        scratch[LOGARITHM, i] = times(total, constants[TODD, i], p, twist)


def expand(
    group: Array,
    size: int,
    lead: int,
    factors: Array,
    known: Array,
    start: int,
    field: Array,
    constants: Array,
    scratch: Array,
    powers: Array,
    poles: Array,
    terms: Array,
) -> int:
    """Write each character's term, without χ(h), as a polynomial in t·h; return the work done."""
    p, twist, d = field[PRIME], field[TWIST], group.shape[1]
    n_powers = work = 0
    for x in range(size):
        pole, product = 0, lead
        for j in range(d):
            e = group[x, j]
            pole += e == 0
            product = times(factors[start + e, 0] if e else scratch[PREFIXES, j], product, p, twist)
        poles[x], scratch[EXPONENTIAL, 0] = pole, product
        if x == 0:
            _trivial_logarithm(field, constants, scratch, powers[0])
        elif pole:
            while n_powers < pole:
                n_powers += 1
                for j in range(d):
                    lower = powers[n_powers - 1, j] if n_powers > 1 else field[ONE]
                    powers[n_powers, j] = times(lower, scratch[RATES, j], p, twist)
            for i in range(1, pole + 1):
                scratch[LOGARITHM, i] = 0
            for j in range(d):
                row = start + group[x, j]
                if known[row] < pole:
                    _extend_logarithm(factors, row, known[row] + 1, pole, field, constants)
                    known[row] = pole
                for i in range(1, pole + 1):
                    term = times(factors[row, i], powers[i, j], p, twist)
                    scratch[LOGARITHM, i] = plus(scratch[LOGARITHM, i], term, p)
        for n in range(1, pole + 1):
            total = 0
            for i in range(n, 0, -1):
                if scratch[LOGARITHM, i] != 0:
                    term = times(scratch[LOGARITHM, i], scratch[EXPONENTIAL, n - i], p, twist)
                    total = plus(total, term, p)
            scratch[EXPONENTIAL, n] = times(total, constants[RECIPROCALS, n], p, twist)
        for n in range(pole + 1):
            terms[x, n] = times(scratch[EXPONENTIAL, pole - n], constants[FACTORIALS, n], p, twist)
        work += (pole + 2) * d
    return work
