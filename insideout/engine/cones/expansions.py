"""One simplicial cone's share of the count, modulo a prime.

For a generic direction c and rates t = cW⁻¹, the share is the constant term in s of

    exp(s·t·h) / |det W| · Σ_χ χ(h) / Π_j (1 - χ(e_j)·exp(s·t_j)),

with h and χ as in `characters` (Brion and Vergne, Residue formulae, vector partition functions and
lattice points in rational polytopes, 1997). The term of χ has a pole whose order is the number of j
with χ(e_j) = 1, so only that many coefficients are needed. They come from adding the factors'
logarithms, and taking one exponential. A series L stands for its logarithmic form: the coefficients
of s·d/ds log L.
"""

from typing import Any

import cython

from insideout.errors import ConsistencyError

if not cython.compiled:
    from insideout.engine.cones.characters import Characters
    from insideout.engine.cones.layout import MAX_CHARACTERS
    from insideout.kernels.arrays import integers, lengthened, zeros
    from insideout.kernels.types import Int, Ints, Nothing, Table
    from insideout.kernels.wide import Field, field_of, inverse, plus, power, times


@cython.cfunc
def _as_residues(numbers: Any, field: Field) -> Any:
    one: Any = field.one
    return integers([x * one % field.p for x in numbers])


@cython.final
@cython.cclass
class Roots:
    """What is known of the factor 1/(1 - ζe^u), in a row for each power ζ of some roots of unity.

    For ζ = 1 the factor is -u/(1 - e^u), which leaves its pole out.
    """

    field: Field
    order: Int
    primitive: Int  # a root of that order
    reciprocals: Ints  # 1/n
    todd: Ints  # the logarithmic form for ζ = 1
    starts: Ints  # for each order, the first of its rows, or 0
    n_rows: Int
    roots: Ints  # ζ
    leads: Ints  # 1/(1 - ζ)
    logarithms: Table
    n_known: Ints  # how far each logarithm has been expanded

    def __init__(self, constants: Any) -> None:
        self.field = field = field_of(constants.prime)
        self.order, self.primitive = constants.order, times(constants.root, field.square, field)
        self.reciprocals = _as_residues(constants.reciprocals, field)
        self.todd = _as_residues(constants.todd, field)
        self.starts, self.n_rows = zeros(MAX_CHARACTERS + 1), 1
        self.roots, self.leads, self.n_known = zeros(2), zeros(2), zeros(2)
        self.logarithms = zeros(2, len(self.todd))

    @cython.cfunc
    def start_of(self, order: Int) -> Int:
        """Give the row of ζ = 1, which the other powers of a root of this order follow."""
        if not self.starts[order]:
            self.starts[order] = self.n_rows
            self.n_rows += order
            if self.n_rows > len(self.roots):
                self.roots = lengthened(self.roots, self.n_rows)
                self.leads = lengthened(self.leads, self.n_rows)
                self.logarithms = lengthened(self.logarithms, self.n_rows)
                self.n_known = lengthened(self.n_known, self.n_rows)
            self._tabulate(self.starts[order], order)
        return self.starts[order]

    @cython.cfunc
    def _tabulate(self, start: Int, order: Int) -> Nothing:
        field = self.field
        for n in range(len(self.todd)):
            self.logarithms[start, n] = self.todd[n]
        self.roots[start], self.n_known[start] = field.one, len(self.todd)
        root, product = power(self.primitive, self.order // order, field), field.one
        for row in range(start + 1, start + order):
            self.roots[row], self.leads[row] = times(self.roots[row - 1], root, field), product
            product = times(field.one - self.roots[row], product, field)
        product = inverse(product, field)  # one inversion serves all the rows
        for row in range(start + order - 1, start, -1):
            self.leads[row] = times(self.leads[row], product, field)
            product = times(field.one - self.roots[row], product, field)

    @cython.cfunc
    def extend(self, row: Int, last: Int) -> Nothing:
        """Expand g = ζe^u / (1 - ζe^u), the logarithmic derivative, by g' = g + g²."""
        field = self.field
        self.logarithms[row, 1] = plus(self.leads[row], field.p - field.one, field)
        for n in range(max(2, self.n_known[row] + 1), last + 1):
            total = self.logarithms[row, n - 1]
            for i in range(1, n):
                term = times(self.logarithms[row, i], self.logarithms[row, n - i], field)
                total = plus(total, term, field)
            self.logarithms[row, n] = times(total, self.reciprocals[n - 1], field)
        self.n_known[row] = last


@cython.final
@cython.cclass
class Expansion:
    """The terms of one cone after another. The direction is scaled by q·|det W| for each."""

    field: Field
    roots: Roots
    start: Int  # where the rows for this cone's characters begin among the roots
    factorials: Ints  # 1/n!
    direction: Ints
    rates: Ints  # t
    gap_rates: Ints  # t/q
    pole_leads: Ints  # -1/t
    slope: Int  # t·h is slope·k plus the gaps times their rates
    lead: Int  # ±1/|det W|
    rate_powers: Table
    n_powers: Int
    logarithm: Ints
    exponential: Ints
    terms: Table  # each character's term without χ(h), as a polynomial in t·h

    def __init__(self, constants: Any) -> None:
        self.roots = Roots(constants)
        self.field, d = self.roots.field, len(constants.direction)
        self.factorials = _as_residues(constants.factorials, self.field)
        self.direction = _as_residues(constants.direction, self.field)
        self.rates, self.gap_rates, self.pole_leads = zeros(d), zeros(d), zeros(d)
        self.rate_powers, self.terms = zeros(d + 2, d), zeros(1, d + 1)
        self.logarithm, self.exponential = zeros(d + 1), zeros(d + 1)

    @cython.cfunc
    def find_rates(self, cone: Table, determinant: Int, sign: Int, q: Int) -> Nothing:
        field, d = self.field, len(self.rates)
        apex: Int = 0
        for j in range(d):
            self.gap_rates[j] = 0
        for i in range(d):
            component = self.direction[i]
            apex = plus(apex, times(cone[2 * d, i], component, field), field)
            for j in range(d):
                if cone[d + i, j]:
                    term = times(cone[d + i, j], component, field)
                    self.gap_rates[j] = plus(self.gap_rates[j], term, field)
        scale = times(q, field.square, field)
        for j in range(d):
            self.rates[j] = times(self.gap_rates[j], scale, field)
        size = times(determinant, field.square, field)
        self.slope = times(apex, size, field)
        self._invert_rates(times(sign * size, field.one, field))

    @cython.cfunc
    def _invert_rates(self, weight: Int) -> Nothing:
        """Set the leads, all by one inversion."""
        field, product = self.field, weight
        for j in range(len(self.rates)):
            self.pole_leads[j] = product
            product = times(self.rates[j], product, field)
        if product == 0:  # about one cone in 10^16
            raise ConsistencyError("an edge of a cone vanishes modulo a prime")
        product = inverse(product, field)
        for j in range(len(self.rates) - 1, -1, -1):
            self.pole_leads[j] = times(-self.pole_leads[j], product, field)
            product = times(self.rates[j], product, field)
        self.lead = product

    @cython.cfunc
    def volume_term(self) -> Int:
        """Give the top term of χ = 1, which is the cone's share in Lawrence's formula (1991)."""
        field, product = self.field, self.lead
        for j in range(len(self.rates)):
            product = times(times(self.pole_leads[j], self.slope, field), product, field)
        return product

    @cython.cfunc
    def expand(self, characters: Characters) -> Int:
        """Write each character's term; return about how many products that took."""
        field, d = self.field, len(self.rates)
        if characters.size > len(self.terms):
            self.terms = zeros(2 * characters.size, d + 1)
        self.start, self.n_powers = self.roots.start_of(characters.exponent), 0
        work: Int = 0
        for x in range(characters.size):
            pole, product = characters.poles[x], self.lead
            for j in range(d):
                e = characters.powers[x, j]
                factor = self.roots.leads[self.start + e] if e else self.pole_leads[j]
                product = times(factor, product, field)
            if pole == 0:
                self.terms[x, 0] = product
            else:
                if x == 0:
                    self._add_todd_logarithms()
                else:
                    self._add_logarithms(characters, x)
                self._write_term(x, pole, product)
            work += (pole + 2) * d
        return work

    @cython.cfunc
    def _add_todd_logarithms(self) -> Nothing:
        """Do χ = 1, for which only the first and the even coefficients are not 0."""
        field, d = self.field, len(self.rates)
        total: Int = 0
        for j in range(d):
            total = plus(total, self.rates[j], field)
            self.rate_powers[0, j] = field.one
            self.rate_powers[2, j] = times(self.rates[j], self.rates[j], field)
            self.logarithm[j + 1] = 0
        self.logarithm[1] = times(total, self.roots.todd[1], field)
        for n in range(2, d + 1, 2):
            total = 0
            for j in range(d):
                term = times(self.rate_powers[n - 2, j], self.rate_powers[2, j], field)
                self.rate_powers[n, j], total = term, plus(total, term, field)
            self.logarithm[n] = times(total, self.roots.todd[n], field)

    @cython.cfunc
    def _add_logarithms(self, characters: Characters, x: Int) -> Nothing:
        field, d, pole = self.field, len(self.rates), characters.poles[x]
        while self.n_powers < pole:
            self.n_powers += 1
            for j in range(d):
                lower = self.rate_powers[self.n_powers - 1, j]
                self.rate_powers[self.n_powers, j] = times(lower, self.rates[j], field)
        for j in range(d):
            row = self.start + characters.powers[x, j]
            if self.roots.n_known[row] < pole:
                self.roots.extend(row, pole)
        for n in range(1, pole + 1):
            total: Int = 0
            for j in range(d):
                coefficient = self.roots.logarithms[self.start + characters.powers[x, j], n]
                total = plus(total, times(coefficient, self.rate_powers[n, j], field), field)
            self.logarithm[n] = total

    @cython.cfunc
    def _write_term(self, x: Int, pole: Int, lead: Int) -> Nothing:
        """Take the exponential, and the constant term of its product with exp(s·t·h) / s^pole."""
        field = self.field
        self.exponential[0] = lead
        for n in range(1, pole + 1):
            total: Int = 0
            for i in range(n, 0, -1):
                if self.logarithm[i]:
                    term = times(self.logarithm[i], self.exponential[n - i], field)
                    total = plus(total, term, field)
            self.exponential[n] = times(total, self.roots.reciprocals[n], field)
        for n in range(pole + 1):
            self.terms[x, n] = times(self.exponential[pole - n], self.factorials[n], field)
