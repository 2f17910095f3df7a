"""A triangular basis of a subgroup of (Z/m)^d, from which its elements are listed in turn."""

import cython

if not cython.compiled:
    from insideout.kernels.arrays import zeros
    from insideout.kernels.types import Int, Nothing, Table


@cython.final
@cython.cclass
class Subgroup:
    """Row c of `basis` starts in column c, and has m / basis[c, c] cosets over the later rows.

    The modulus m is a determinant whose points can be listed, so its square is far from overflow.
    """

    basis: Table  # with one more row, for the generator that is being added

    def __init__(self, d: Int) -> None:
        self.basis = zeros(d + 1, d)

    @cython.cfunc
    def generate(self, rows: Table, first: Int, divisor: Int, modulus: Int, order: Int) -> Nothing:
        """Take d rows from `first` on, over a common divisor; they generate this many elements."""
        d = self.basis.shape[1]
        for i in range(d):
            for j in range(d):
                self.basis[i, j] = modulus if i == j else 0
        for i in range(first, first + d):
            for j in range(d):
                self.basis[d, j] = (rows[i, j] if divisor == 1 else rows[i, j] // divisor) % modulus
            if self._absorb(modulus) == order:
                break

    @cython.cfunc
    def _absorb(self, modulus: Int) -> Int:
        """Clear the last row by Euclid's algorithm with the others; give the group's order."""
        d = self.basis.shape[1]
        order: Int = 1
        for c in range(d):
            while self.basis[d, c]:
                quotient = self.basis[c, c] // self.basis[d, c]
                for j in range(c, d):
                    rest = (self.basis[c, j] - quotient * self.basis[d, j]) % modulus
                    self.basis[c, j], self.basis[d, j] = self.basis[d, j], rest
            order *= modulus // self.basis[c, c]
        return order
