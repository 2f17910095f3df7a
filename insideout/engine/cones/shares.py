"""The sum of the cones' shares, modulo one prime.

A single value or a volume is one residue. A whole function has 2q polynomials in k for each vertex
denominator q. Row e < q is a *wave*: it is multiplied by ζ^(ek), for ζ of order q. Row q + r counts
only where k ≡ r modulo q; split cones go there, as their h is not linear in k.
"""

from typing import Any

import cython
import numpy as np

if not cython.compiled:
    from insideout.engine.cones.characters import Characters
    from insideout.engine.cones.expansions import Expansion
    from insideout.kernels.arithmetic import common_divisor
    from insideout.kernels.arrays import integers, lengthened, zeros
    from insideout.kernels.types import Int, Ints, Nothing, Table
    from insideout.kernels.wide import Field, field_of, plus, power, times


@cython.final
@cython.cclass
class Shares:
    """The sums so far, and the expansion of the cone that is being added."""

    field: Field
    expansion: Expansion
    dilation: Int  # k, for a single value
    polynomial: Ints  # the cone's share, in t·h
    sums: Table  # the polynomials of a function; a single number is the first entry
    lengths: Ints  # how long each of them is at most

    def __init__(self, constants: Any, k: Any) -> None:
        self.expansion = Expansion(constants)
        self.field, d = self.expansion.field, len(constants.direction)
        self.dilation = times(k % constants.prime, self.field.square, self.field)
        self.polynomial, self.sums, self.lengths = zeros(d + 1), zeros(2, d + 1), zeros(2)

    def totals(self) -> tuple[Any, Any]:
        """Give the lengths and the sums, with each residue held times 2^64."""
        sums = np.asarray(self.sums)
        if not cython.compiled:
            sums = (sums << 64) % self.field.p
        return np.asarray(self.lengths), sums

    @cython.cfunc
    def reserve(self, n_rows: Int) -> Nothing:
        if n_rows > len(self.sums):
            self.sums, self.lengths = (
                lengthened(self.sums, n_rows),
                lengthened(self.lengths, n_rows),
            )

    @cython.cfunc
    def add_volume(self) -> Nothing:
        self.sums[0, 0] = plus(self.sums[0, 0], self.expansion.volume_term(), self.field)

    @cython.cfunc
    def add_value(self, characters: Characters) -> Nothing:
        field = self.field
        self._add_up_terms(characters)
        point = plus(
            self._gap_rate(characters), times(self.expansion.slope, self.dilation, field), field
        )
        self._divide(0, point)
        self.sums[0, 0] = plus(self.sums[0, 0], self.polynomial[0], field)

    @cython.cfunc
    def add_waves(self, characters: Characters, first_row: Int, q: Int) -> Nothing:
        """Add a cone for which h is linear in k, so that each character's term is a wave."""
        for x in range(characters.size):
            for n in range(characters.poles[x] + 1):
                self.polynomial[n] = self.expansion.terms[x, n]
            wave = characters.phases[x] * q // characters.exponent if characters.phases[x] else 0
            self._add_polynomial(first_row + wave, characters.poles[x] + 1)

    @cython.cfunc
    def add_residue(self, characters: Characters, row: Int) -> Nothing:
        """Add a split cone, for the residue of k that the phases and gaps are set to."""
        self._add_up_terms(characters)
        shift = self._gap_rate(characters)
        for lowest in range(len(self.polynomial) - 1):
            self._divide(lowest, shift)
        self._add_polynomial(row, len(self.polynomial))

    @cython.cfunc
    def _add_up_terms(self, characters: Characters) -> Nothing:
        """Set the polynomial to the sum of χ(h) times the term of χ."""
        field, expansion = self.field, self.expansion
        for n in range(len(self.polynomial)):
            self.polynomial[n] = expansion.terms[0, n]
        for x in range(1, characters.size):
            root = expansion.roots.roots[expansion.start + characters.phases[x]]
            for n in range(characters.poles[x] + 1):
                term = times(expansion.terms[x, n], root, field)
                self.polynomial[n] = plus(self.polynomial[n], term, field)

    @cython.cfunc
    def _gap_rate(self, characters: Characters) -> Int:
        field = self.field
        total: Int = 0
        for j in range(len(characters.gaps)):
            total = plus(
                total, times(characters.gaps[j], self.expansion.gap_rates[j], field), field
            )
        return times(total, field.square, field)

    @cython.cfunc
    def _divide(self, lowest: Int, point: Int) -> Nothing:
        """Run Horner's rule down to this place, which gets a Taylor coefficient at the point."""
        field = self.field
        for n in range(len(self.polynomial) - 2, lowest - 1, -1):
            term = times(self.polynomial[n + 1], point, field)
            self.polynomial[n] = plus(self.polynomial[n], term, field)

    @cython.cfunc
    def _add_polynomial(self, row: Int, length: Int) -> Nothing:
        """Add the first terms of the polynomial, at slope·k."""
        field, factor = self.field, self.field.one
        self.lengths[row] = max(self.lengths[row], length)
        for n in range(length):
            term = times(self.polynomial[n], factor, field)
            self.sums[row, n] = plus(self.sums[row, n], term, field)
            factor = times(factor, self.expansion.slope, field)


@cython.cfunc
def _spread_waves(rows: Table, lengths: Ints, order: Int, primitive: Int, field: Field) -> Nothing:
    """Add each wave to the rows of all the residues."""
    q = len(rows) // 2
    for e in range(q):
        if lengths[e]:
            # A wave of order n has a root of that order, whether or not q divides `order`.
            divisor = common_divisor(q, e)
            root = power(primitive, order // (q // divisor) * (e // divisor), field)
            factor = field.one
            for r in range(q, 2 * q):
                for n in range(lengths[e]):
                    rows[r, n] = plus(rows[r, n], times(rows[e, n], factor, field), field)
                factor = times(factor, root, field)


def values_of_sums(sums: Any, constants: Any, n_values: Int) -> Any:
    """Evaluate at 0, ..., n_values - 1 some pairs of lengths and the 2q rows of a denominator."""
    field, found = field_of(constants.prime), zeros(n_values)
    primitive = times(constants.root, field.square, field)
    values: Ints = found
    for lengths, coefficients in sums:
        rows: Table = integers(coefficients)
        _spread_waves(rows, integers(lengths), constants.order, primitive, field)
        q = len(rows) // 2
        longest: Int = int(lengths.max())
        argument: Int = 0
        row = q
        for k in range(n_values):
            value: Int = 0
            for n in range(longest - 1, -1, -1):
                value = plus(times(value, argument, field), rows[row, n], field)
            values[k] = plus(values[k], value, field)
            argument, row = plus(argument, field.one, field), row + 1 if row + 1 < 2 * q else q
    return found
