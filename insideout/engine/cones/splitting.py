"""Cutting a simplicial cone into signed ones of smaller determinant.

A short integer vector w takes the place of each normal in turn (Barvinok, A polynomial time
algorithm for counting integral points in polyhedra, 1994). Cones of normals that have lower
dimension are left out, since their duals hold a line and so count for nothing.
"""

import cython
import numpy as np

if not cython.compiled:
    from insideout.algebra.lattices import flint_matrix, rows_of
    from insideout.engine.cones.layout import DENOMINATOR, DETERMINANT, IS_SPLIT, N_FACTS, SIGN
    from insideout.kernels.arithmetic import magnitude
    from insideout.kernels.arrays import zeros
    from insideout.kernels.types import (
        Flag,
        Float,
        Floats,
        FloatTable,
        Int,
        Ints,
        Nothing,
        Table,
        Tables,
    )
    from insideout.kernels.wide import add_product, cross, divisor_of, fits

_LOVASZ_FACTOR = cython.declare(Float, 0.9)
# A row is reduced by another if its coefficient is clearly above 1/2, and known well enough.
_LEAST_QUOTIENT = cython.declare(Float, 0.51)
_GREATEST_QUOTIENT = cython.declare(Float, 2.0**50)
_LEAST_NORM = cython.declare(Float, 1e-9)
_MAX_DIMENSION_FOR_PAIRS = cython.declare(Int, 12)


@cython.final
@cython.cclass
class Shortener:
    """LLL in floating point, after Schnorr and Euchner (1994). Floats only choose exact steps."""

    rows: Table
    # Of the rows made orthogonal: the coefficients, the squared norms, and one row's products.
    coefficients: FloatTable
    norms: Floats
    products: Floats

    def __init__(self, d: Int) -> None:
        self.rows, self.coefficients = zeros(d, d), np.zeros((d, d))
        self.norms, self.products = np.zeros(d), np.zeros(d)

    @cython.cfunc
    def shorten(self) -> Flag:
        """Shorten the rows, as the basis of a lattice; False on overflow."""
        if not cython.compiled:  # floats cannot hold numbers of any size
            self.rows[:] = rows_of(flint_matrix(self.rows.tolist()).lll())
            return True
        d = len(self.rows)
        i: Int = 0
        for _ in range(100 * d * d):  # rounding could make it circle
            if i == d:
                break
            self._orthogonalise(i)
            n_steps = self._reduce_row(i)
            if n_steps < 0:
                return False
            if n_steps == 0:
                i += -1 if self._swap_if_shorter(i) else 1
        return True

    @cython.cfunc
    def _orthogonalise(self, i: Int) -> Nothing:
        for j in range(i + 1):
            product: Float = 0.0
            for c in range(len(self.rows)):
                entry: Float = self.rows[i, c]
                product += entry * self.rows[j, c]
            for c in range(j):
                product -= self.coefficients[j, c] * self.products[c]
            self.products[j] = product
            if j < i:
                self.coefficients[i, j] = product / self.norms[j]
        self.norms[i] = max(self.products[i], _LEAST_NORM)

    @cython.cfunc
    def _reduce_row(self, i: Int) -> Int:
        """Subtract multiples of the earlier rows; give how many were used, or -1 on overflow."""
        n_steps: Int = 0
        for j in range(i - 1, -1, -1):
            coefficient = self.coefficients[i, j]
            if _LEAST_QUOTIENT < abs(coefficient) < _GREATEST_QUOTIENT:
                quotient = cython.cast(Int, coefficient + (0.5 if coefficient > 0 else -0.5))
                for c in range(len(self.rows)):
                    self.rows[i, c] = add_product(self.rows[i, c], -quotient, self.rows[j, c])
                    if not fits(self.rows[i, c]):
                        return -1
                for c in range(j):
                    self.coefficients[i, c] -= quotient * self.coefficients[j, c]
                n_steps += 1
        return n_steps

    @cython.cfunc
    def _swap_if_shorter(self, i: Int) -> Flag:
        if i == 0:
            return False
        lean = self.coefficients[i, i - 1]
        if self.norms[i] >= (_LOVASZ_FACTOR - lean * lean) * self.norms[i - 1]:
            return False
        for c in range(len(self.rows)):
            self.rows[i, c], self.rows[i - 1, c] = self.rows[i - 1, c], self.rows[i, c]
        return True


@cython.final
@cython.cclass
class Splitter:
    """Chooses w = weights·W / |det W|, and cuts a cone by it.

    The weights are the determinants of the new cones, and at most half the old one.
    """

    shortener: Shortener
    weights: Ints
    normal: Ints  # w
    determinant: Int

    def __init__(self, d: Int) -> None:
        self.shortener, self.weights, self.normal = Shortener(d), zeros(d), zeros(d)

    @cython.ccall
    def choose(self, cone: Table, determinant: Int) -> Flag:
        """Try the short rows, and sums and differences of two of them; False on overflow."""
        d, self.determinant = len(self.weights), determinant
        for i in range(d):
            for j in range(d):
                self.shortener.rows[i, j] = cone[d + i, j]
        if not self.shortener.shorten():
            return False
        least: Int = 0
        for i in range(d):
            least = self._try(i, 0, i, least)
            if d <= _MAX_DIMENSION_FOR_PAIRS:
                for other in range(i):
                    least = self._try(i, 1, other, self._try(i, -1, other, least))
        for j in range(d):
            if self.weights[j] > 0:
                return True
        for j in range(d):  # w must not lie in the opposite cone
            self.weights[j] = -self.weights[j]
        return True

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def _weight(self, i: Int, sign: Int, other: Int, j: Int) -> Int:
        """Give entry j of row i + sign·other, as its least residue modulo the determinant."""
        entry = self.shortener.rows[i, j] + sign * self.shortener.rows[other, j]
        half = self.determinant >> 1
        return entry if -half < entry < half else (entry + half) % self.determinant - half

    @cython.cfunc
    def _try(self, i: Int, sign: Int, other: Int, least: Int) -> Int:
        """Take these weights if their total size is the least so far; give that (0 for none)."""
        size: Int = 0
        for j in range(len(self.weights)):
            size += magnitude(self._weight(i, sign, other, j))
            if not fits(size) or 0 < least <= size:
                break
        if size == 0 or 0 < least <= size:
            return least
        for j in range(len(self.weights)):
            self.weights[j] = self._weight(i, sign, other, j)
        return size

    @cython.ccall
    def split(self, cones: Tables, facts: Table, top: Int) -> Int:
        """Replace the top cone of a stack by its parts; give the new height, or 0 on overflow.

        The stack needs d free places. On overflow the cone is left as it was.
        """
        d = len(self.weights)
        for c in range(d):
            total: Int = 0
            for j in range(d):
                total = add_product(total, self.weights[j], cones[top, j, c])
                if not fits(total):
                    return 0
            self.normal[c] = total // self.determinant
        last = top
        for i in range(d):
            if self.weights[i]:
                last += 1
                if not self._write_part(cones, facts, top, i, last):
                    return 0
        for r in range(2 * d + 2):
            for c in range(d):
                cones[top, r, c] = cones[last, r, c]
        for c in range(N_FACTS):
            facts[top, c] = facts[last, c]
        return last

    @cython.cfunc
    def _write_part(self, cones: Tables, facts: Table, whole: Int, i: Int, part: Int) -> Flag:
        """Write the cone that has w for its normal i; False on overflow."""
        d, size, old = len(self.weights), magnitude(self.weights[i]), divisor_of(self.determinant)
        sign: Int = 1 if self.weights[i] > 0 else -1
        for r in range(d):
            edge = sign * cones[whole, d + r, i]
            for c in range(d):
                cones[part, r, c] = self.normal[c] if r == i else cones[whole, r, c]
                entry = cross(cones[whole, d + r, c], size, edge, self.weights[c], old)
                if not fits(entry):
                    return False
                cones[part, d + r, c] = entry
            cones[part, d + r, i] = edge
            cones[part, 2 * d, r], cones[part, 2 * d + 1, r] = cones[whole, 2 * d, r], 0
        facts[part, DETERMINANT], facts[part, SIGN] = size, sign * facts[whole, SIGN]
        facts[part, DENOMINATOR], facts[part, IS_SPLIT] = facts[whole, DENOMINATOR], 1
        return True
