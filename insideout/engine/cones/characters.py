"""The characters χ of a cone's group Z^d / WZ^d, and their values at its first point.

The cone's points are written by their slacks x = Wy - h ≥ 0, with h = ceil(k·WV/q). A character is
held as the powers of one root of unity that it gives to the unit vectors.
"""

import cython

if not cython.compiled:
    from insideout.kernels.arithmetic import common_divisor
    from insideout.kernels.arrays import zeros
    from insideout.kernels.groups import Subgroup
    from insideout.kernels.types import Flag, Int, Ints, Nothing, Table
    from insideout.kernels.wide import add_product, fits, product_modulo


@cython.cfunc
def exponent_of(cone: Table, determinant: Int) -> Int:
    """Give the least common multiple of the characters' orders."""
    d, divisor = cone.shape[1], determinant
    for i in range(d):
        for j in range(d):
            if divisor == 1:
                return determinant
            if cone[d + i, j]:
                divisor = common_divisor(cone[d + i, j], divisor)
    return determinant // divisor


@cython.final
@cython.cclass
class Characters:
    """Those of one cone after another; the first is always χ = 1."""

    size: Int
    exponent: Int  # the order of the root of unity
    powers: Table  # by character and unit vector
    poles: Ints  # for each character, to how many unit vectors it gives 1
    phases: Ints  # for each character, the power that it gives to h
    offsets: Ints  # WV, less multiples of q
    gaps: Ints  # q·h - k·WV
    subgroup: Subgroup

    def __init__(self, d: Int) -> None:
        self.powers, self.poles, self.phases = zeros(1, d), zeros(1), zeros(1)
        self.offsets, self.gaps, self.subgroup = zeros(d), zeros(d), Subgroup(d)

    @cython.cfunc
    def list_for(self, cone: Table, determinant: Int, exponent: Int) -> Nothing:
        """List what the rows of W⁻¹ generate modulo 1."""
        d, self.size, self.exponent = len(self.offsets), determinant, exponent
        if determinant > len(self.powers):
            self.powers = zeros(2 * determinant, d)
            self.poles, self.phases = zeros(2 * determinant), zeros(2 * determinant)
        self.poles[0] = d
        if determinant > 1:
            self.subgroup.generate(cone, d, determinant // exponent, exponent, determinant)
            self._list_subgroup()

    @cython.cfunc
    def _list_subgroup(self) -> Nothing:
        d, exponent = len(self.offsets), self.exponent
        listed: Int = 1
        for c in range(d):
            end = listed * (exponent // self.subgroup.basis[c, c])
            for x in range(listed, end):
                pole: Int = 0
                for j in range(d):
                    entry: Int = self.powers[x - listed, j] + self.subgroup.basis[c, j]
                    entry -= exponent if entry >= exponent else 0
                    self.powers[x, j] = entry
                    pole += entry == 0
                self.poles[x] = pole
            listed = end

    @cython.cfunc
    def find_offsets(self, cone: Table, q: Int, multiple: Int, n_residues: Int) -> Flag:
        """Set the offsets to W·(multiple·V mod q); False if a residue times them could overflow."""
        d = len(self.offsets)
        for i in range(d):
            self.offsets[i] = 0
        if q == 1:
            return True
        for j in range(d):
            coordinate = product_modulo(cone[2 * d, j] % q, multiple, q)
            for i in range(d):
                self.offsets[i] = add_product(self.offsets[i], cone[i, j], coordinate)
                if not fits(add_product(0, self.offsets[i], n_residues)):
                    return False
        return True

    @cython.cfunc
    def find_phases(self, residue: Int, q: Int) -> Nothing:
        """Set the phases and the gaps for h = ceil(residue·offsets / q)."""
        for x in range(self.size):
            self.phases[x] = 0
        for j in range(len(self.gaps)):
            self.gaps[j] = -residue * self.offsets[j] % q if q > 1 else 0
        if q > 1 and self.size > 1:
            for j in range(len(self.gaps)):
                slack = (residue * self.offsets[j] + self.gaps[j]) // q % self.exponent
                for x in range(self.size):
                    self.phases[x] += self.powers[x, j] * slack
            for x in range(self.size):
                self.phases[x] = self.phases[x] % self.exponent
