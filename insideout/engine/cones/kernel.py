"""The loop that takes cones from a stack, and splits each or adds it to the sums.

A single value or a volume is one residue for each prime. A whole function has 2q polynomials in k
for each vertex denominator q. Row e < q is a *wave*: it is multiplied by ζ^(ek), for ζ of order q.
Row q + r counts only where k ≡ r modulo q; split cones go there, as their h is not linear in k.
"""

from __future__ import annotations

import numpy as np

from insideout.algebra.lattices import Array
from insideout.backends.jit import Kernel
from insideout.backends.wide import cross, euclid, fits, plus, power, product_modulo, times
from insideout.engine.cones.characters import (
    DILATION,
    N_SCRATCH_ROWS,
    ONE,
    POLYNOMIAL,
    PREFIXES,
    PRIME,
    ROOT,
    SQUARE,
    TODD,
    TWIST,
    expand,
    exponent_of,
    find_rates,
    invert_rates,
    list_characters,
    tabulate_roots,
)
from insideout.engine.cones.layout import (
    DENOMINATOR,
    DETERMINANT,
    FINISHED,
    IS_SPLIT,
    NO_ROOM,
    OVERFLOW,
    PAUSED,
    SIGN,
    UNLUCKY,
)
from insideout.engine.cones.splitting import find_weights, split

VALUE, FUNCTION, VOLUME = range(3)
# The counters: the height of the stack, the rows and denominators in use, and the work done.
HEIGHT, N_FACTORS, N_SUMS, N_DENOMINATORS, WORK = range(5)

MAX_CHARACTERS = 4096
DIGIT_BITS = 30
# No splitting pays below this; and a cone costs as much as this many characters, to set up.
_FEW_CHARACTERS = 24
_OVERHEAD = 24


def _residue_of(digits: Array, q: int) -> int:
    """Reduce k, given as its sign and then its digits."""
    residue = 0
    for i in range(1, len(digits)):
        residue = (product_modulo(residue, 1 << DIGIT_BITS, q) + digits[i]) % q
    return int(digits[0] * residue % q)


def _find_offsets(
    cone: Array, q: int, multiple: int, n_residues: int, offsets: Array, apex: Array
) -> bool:
    """Set the offsets to W·(multiple·V mod q); False if some residue times them would overflow."""
    d = len(offsets)
    for j in range(d):
        offsets[j], apex[j] = 0, product_modulo(cone[2 * d, j] % q, multiple, q) if q > 1 else 0
    for i in range(d if q > 1 else 0):
        for j in range(d):
            offsets[i] = cross(cone[i, j], apex[j], -1, offsets[i], 1)
            if not fits(offsets[i]):
                return False
        if not fits(cross(offsets[i], n_residues, 0, 0, 1)):
            return False
    return True


def _find_phases(
    offsets: Array,
    r: int,
    q: int,
    exponent: int,
    group: Array,
    size: int,
    gaps: Array,
    phases: Array,
) -> None:
    """For h = ceil(r·offsets / q), find χ(h) for each character, and the gaps q·h - r·offsets."""
    for x in range(size):
        phases[x] = 0
    for j in range(len(offsets)):
        gaps[j] = -r * offsets[j] % q if q > 1 else 0
        h = (r * offsets[j] + gaps[j]) // q % exponent if q > 1 and size > 1 else 0
        for x in range(size if h else 0):
            phases[x] += group[x, j] * h
    for x in range(size if q > 1 else 0):
        phases[x] %= exponent


def _combine(
    terms: Array,
    poles: Array,
    phases: Array,
    size: int,
    factors: Array,
    start: int,
    field: Array,
    scratch: Array,
) -> None:
    p, twist, d = field[PRIME], field[TWIST], scratch.shape[1] - 1
    for n in range(d + 1):
        scratch[POLYNOMIAL, n] = terms[0, n]
    for x in range(1, size):
        root = factors[start + phases[x], d + 1]
        for n in range(poles[x] + 1):
            term = times(terms[x, n], root, p, twist)
            scratch[POLYNOMIAL, n] = plus(scratch[POLYNOMIAL, n], term, p)


def _gap_rate(gaps: Array, units: Array, field: Array) -> int:
    total = 0
    for j in range(len(gaps)):
        total = plus(total, times(gaps[j], units[j], field[PRIME], field[TWIST]), field[PRIME])
    return times(total, field[SQUARE], field[PRIME], field[TWIST])


def _add_polynomial(source: Array, degree: int, slope: int, field: Array, target: Array) -> None:
    """Add a polynomial at slope·k."""
    p, twist, factor = field[PRIME], field[TWIST], field[ONE]
    for n in range(degree + 1):
        target[n] = plus(target[n], times(source[n], factor, p, twist), p)
        factor = times(factor, slope, p, twist)


def _row_for(q: int, denominators: Array, counters: Array, capacity: int) -> int:
    """Find the first row of the sums for a denominator, or make it; -1 if there is no room."""
    row = 0
    for i in range(counters[N_DENOMINATORS]):
        if denominators[i] == q:
            return row
        row += 2 * denominators[i]
    if row + 2 * q > capacity or counters[N_DENOMINATORS] == len(denominators):
        return -1
    denominators[counters[N_DENOMINATORS]] = q
    counters[N_DENOMINATORS], counters[N_SUMS] = counters[N_DENOMINATORS] + 1, row + 2 * q
    return row


@Kernel
def add_cones(
    cones: Array,
    facts: Array,
    counters: Array,
    goal: int,
    digits: Array,
    order: int,
    fields: Array,
    constants: Array,
    factors: Array,
    known: Array,
    starts: Array,
    denominators: Array,
    sums: Array,
    lengths: Array,
    budget: int,
) -> int:
    """Work the stack down, for about `budget` multiplications and at least one step.

    The fields hold roots of unity of the given `order`. `starts` gives, for each exponent, the
    row at which its factors begin, or 0. `lengths` bounds how long each polynomial of `sums` is.
    """
    d, n_primes, kind = cones.shape[2], len(fields), cones.dtype
    square, powers = np.zeros((d + 1, d), kind), np.zeros((d + 1, d), kind)
    weights, short, offsets, gaps = (
        np.zeros(d, kind),
        np.zeros(d, kind),
        np.zeros(d, kind),
        np.zeros(d, kind),
    )
    scratch = np.zeros((N_SCRATCH_ROWS, d + 1), kind)
    units, slopes = np.zeros((n_primes, d), kind), np.zeros(n_primes, kind)
    group, terms = np.zeros((1, d), kind), np.zeros((n_primes, 1, d + 1), kind)
    poles, phases = np.zeros(1, kind), np.zeros(1, kind)
    end = counters[WORK] + budget
    while counters[HEIGHT]:
        if counters[WORK] > end:
            return PAUSED
        top = counters[HEIGHT] - 1
        cone, size, q = cones[top], facts[top, DETERMINANT], facts[top, DENOMINATOR]
        has_residues = goal == FUNCTION and q > 1 and facts[top, IS_SPLIT] == 1
        exponent = exponent_of(cone, size) if goal != VOLUME else 1
        has_roots = size <= MAX_CHARACTERS and order % exponent == 0
        is_leaf = has_roots and (
            size <= _FEW_CHARACTERS or (goal == FUNCTION and q > 1 and not has_residues)
        )
        if goal != VOLUME and not is_leaf:
            if top + d + 1 > len(cones):
                return NO_ROOM
            if not find_weights(cone, size, square[:d], weights):
                return OVERFLOW
            counters[WORK] += 10 * d**3
            parts = 0
            for j in range(d if has_roots else 0):
                parts += abs(weights[j]) + _OVERHEAD if weights[j] else 0
            if size > parts:
                height = split(cones, facts, top, weights, short)
                if height == 0:
                    return OVERFLOW
                counters[HEIGHT] = height
                continue

        # Make all the room first, so that a cone is added wholly or not at all.
        row = _row_for(q, denominators, counters, sums.shape[1]) if goal == FUNCTION else 0
        if row < 0 or (starts[exponent] == 0 and counters[N_FACTORS] + exponent > known.shape[1]):
            return NO_ROOM
        multiple = _residue_of(digits, q) if goal == VALUE and q > 1 else 1
        if goal != VOLUME and not _find_offsets(
            cone, q, multiple, q if has_residues else 1, offsets, short
        ):
            return OVERFLOW
        if starts[exponent] == 0:
            starts[exponent] = counters[N_FACTORS]
            counters[N_FACTORS] += exponent
            for f in range(n_primes):
                tabulate_roots(
                    factors[f],
                    known[f],
                    starts[exponent],
                    exponent,
                    order,
                    fields[f],
                    constants[f, TODD],
                )
        start = starts[exponent]
        if goal != VOLUME:
            if size > len(group):
                group, terms = (
                    np.zeros((2 * size, d), kind),
                    np.zeros((n_primes, 2 * size, d + 1), kind),
                )
                poles, phases = np.zeros(2 * size, kind), np.zeros(2 * size, kind)
            list_characters(cone, size, exponent, square, group)

        for f in range(n_primes):
            field = fields[f]
            p, twist = field[PRIME], field[TWIST]
            apex = find_rates(cone, q, field, constants[f], scratch, units[f])
            slopes[f] = times(times(size, field[SQUARE], p, twist), apex, p, twist)
            lead = invert_rates(facts[top, SIGN] * size, field, scratch)
            if lead == 0:
                return UNLUCKY
            counters[WORK] += 200 + 10 * d
            if goal == VOLUME:  # Lawrence's formula: only the top term of χ = 1 is left
                for j in range(d):
                    lead = times(times(scratch[PREFIXES, j], slopes[f], p, twist), lead, p, twist)
                sums[f, 0, 0] = plus(sums[f, 0, 0], lead, p)
            else:
                counters[WORK] += expand(
                    group,
                    size,
                    lead,
                    factors[f],
                    known[f],
                    start,
                    field,
                    constants[f],
                    scratch,
                    powers,
                    poles,
                    terms[f],
                )

        if goal == FUNCTION and not has_residues:
            _find_phases(offsets, 1, q, exponent, group, size, gaps, phases)
            for x in range(size):
                wave = row + phases[x] * q // exponent
                lengths[wave] = max(lengths[wave], poles[x] + 1)
                for f in range(n_primes):
                    _add_polynomial(terms[f, x], poles[x], slopes[f], fields[f], sums[f, wave])
        elif goal != VOLUME:
            for r in range(q if has_residues else 1):
                _find_phases(
                    offsets, r if has_residues else 1, q, exponent, group, size, gaps, phases
                )
                for f in range(n_primes):
                    field = fields[f]
                    p, twist = field[PRIME], field[TWIST]
                    _combine(terms[f], poles, phases, size, factors[f], start, field, scratch)
                    shift = _gap_rate(gaps, units[f], field)
                    if goal == VALUE:
                        shift = plus(shift, times(slopes[f], field[DILATION], p, twist), p)
                    # Horner's rule, once for a value, and d times to shift the polynomial.
                    for lowest in range(d if has_residues else 1):
                        for n in range(d - 1, lowest - 1, -1):
                            term = times(scratch[POLYNOMIAL, n + 1], shift, p, twist)
                            scratch[POLYNOMIAL, n] = plus(scratch[POLYNOMIAL, n], term, p)
                    if has_residues:
                        lengths[row + q + r] = d + 1
                        _add_polynomial(
                            scratch[POLYNOMIAL], d, slopes[f], field, sums[f, row + q + r]
                        )
                    else:
                        sums[f, 0, 0] = plus(sums[f, 0, 0], scratch[POLYNOMIAL, 0], p)
                counters[WORK] += n_primes * d * (size + d)
        counters[HEIGHT] = top
    return FINISHED


@Kernel
def add_values(rows: Array, lengths: Array, order: int, field: Array, values: Array) -> None:
    """Add to each values[k] what the 2q polynomials of one denominator give at k."""
    p, twist, one, q = field[PRIME], field[TWIST], field[ONE], len(rows) // 2
    longest = 0
    for e in range(2 * q):
        longest = max(longest, lengths[e])
    for e in range(q):
        if lengths[e]:
            # A wave of order n has a root of that order, whether or not q divides `order`.
            divisor = euclid(q, e)
            root = power(field[ROOT], order // (q // divisor) * (e // divisor), one, p, twist)
            factor = one
            for r in range(q):
                for n in range(lengths[e]):
                    rows[q + r, n] = plus(rows[q + r, n], times(rows[e, n], factor, p, twist), p)
                factor = times(factor, root, p, twist)
    argument = r = 0
    for k in range(len(values)):
        value = 0
        for n in range(longest - 1, -1, -1):
            value = plus(times(value, argument, p, twist), rows[q + r, n], p)
        values[k] = plus(values[k], value, p)
        argument, r = plus(argument, one, p), r + 1 if r + 1 < q else 0
