"""The loop that takes cones from a stack, and splits each or adds it to the sums."""

from typing import Any

import cython
import numpy as np

if not cython.compiled:
    from insideout.engine.cones.characters import Characters, exponent_of
    from insideout.engine.cones.layout import (
        DENOMINATOR,
        DETERMINANT,
        FUNCTION,
        IS_SPLIT,
        MAX_CHARACTERS,
        N_FACTS,
        SIGN,
        VALUE,
        VOLUME,
    )
    from insideout.engine.cones.shares import Shares
    from insideout.engine.cones.splitting import Splitter
    from insideout.kernels.arithmetic import magnitude
    from insideout.kernels.arrays import lengthened, zeros
    from insideout.kernels.types import Flag, Int, Nothing, Table, Tables

# A cone costs as much to set up as this many characters, so none with fewer is split.
_CHARACTERS_PER_CONE = cython.declare(Int, 24)


@cython.final
@cython.cclass
class Adder:
    """A stack of cones, and the sums of those that have left it, modulo each prime.

    A cone is added wholly or not at all.
    """

    goal: Int
    k: Any
    order: Int  # of the roots of unity that the primes have
    cones: Tables
    facts: Table
    n_cones: Int
    n_products: Int  # the work done so far
    splitter: Splitter
    characters: Characters
    shares: list[Shares]
    first_rows: dict[Any, Any]  # for each denominator, where its rows of the sums begin
    n_rows: Int

    def __init__(self, goal: Int, k: Any, constants_by_prime: Any) -> None:
        d = len(constants_by_prime[0].direction)
        self.goal, self.k, self.order = goal, k, constants_by_prime[0].order
        self.cones, self.facts = zeros(1, 2 * d + 2, d), zeros(1, N_FACTS)
        self.n_cones = self.n_products = self.n_rows = 0
        self.splitter, self.characters, self.first_rows = Splitter(d), Characters(d), {}
        self.shares = [Shares(constants, k) for constants in constants_by_prime]

    def height(self) -> Int:
        return self.n_cones

    def work_done(self) -> Int:
        return self.n_products

    def totals(self) -> tuple[Any, Any]:
        """Give the first row of each denominator, and for each prime `Shares.totals`."""
        return self.first_rows, [shares.totals() for shares in self.shares]

    def push(self, cones: Any, facts: Any) -> None:
        top = self.n_cones
        self.n_cones += len(cones)
        self._reserve(self.n_cones)
        np.asarray(self.cones)[top : self.n_cones] = cones
        np.asarray(self.facts)[top : self.n_cones] = facts

    def pop(self, n: Int) -> tuple[Any, Any]:
        self.n_cones -= n
        taken = slice(self.n_cones, self.n_cones + n)
        return np.asarray(self.cones)[taken].copy(), np.asarray(self.facts)[taken].copy()

    def work(self, budget: Int) -> Flag:
        """Take at least one step, and about `budget` products; False if the top cone overflows."""
        end = self.n_products + budget
        while self.n_cones and self.n_products <= end:
            if not self._step():
                return False
        return True

    @cython.cfunc
    def _reserve(self, n: Int) -> Nothing:
        if n > len(self.cones):
            self.cones, self.facts = lengthened(self.cones, n), lengthened(self.facts, n)

    @cython.cfunc
    def _step(self) -> Flag:
        """Split the top cone if it must be split or if that pays, and else add it."""
        top = self.n_cones - 1
        cone: Table = self.cones[top]
        if self.goal == VOLUME:
            return self._add(cone, 1)
        size, d = self.facts[top, DETERMINANT], cone.shape[1]
        exponent = exponent_of(cone, size)
        has_roots: Flag = size <= MAX_CHARACTERS and self.order % exponent == 0
        # Splitting would turn each of these waves into q residues.
        has_waves: Flag = self.goal == FUNCTION and self._denominator() > self._n_residues()
        if has_roots and (size <= _CHARACTERS_PER_CONE or has_waves):
            return self._add(cone, exponent)
        if not self.splitter.choose(cone, size):
            return False
        self.n_products += 10 * d * d * d
        if has_roots and size <= self._characters_of_parts():
            return self._add(cone, exponent)
        self._reserve(self.n_cones + d)
        height = self.splitter.split(self.cones, self.facts, top)
        self.n_cones = height or self.n_cones
        return height > 0

    @cython.cfunc
    def _characters_of_parts(self) -> Int:
        total: Int = 0
        for j in range(len(self.splitter.weights)):
            if self.splitter.weights[j]:
                total += magnitude(self.splitter.weights[j]) + _CHARACTERS_PER_CONE
        return total

    @cython.cfunc
    def _denominator(self) -> Int:
        return self.facts[self.n_cones - 1, DENOMINATOR]

    @cython.cfunc
    def _n_residues(self) -> Int:
        """Tell for how many residues of k the top cone has a share of its own."""
        is_split: Flag = self.facts[self.n_cones - 1, IS_SPLIT] == 1
        return self._denominator() if self.goal == FUNCTION and is_split else 1

    @cython.cfunc
    def _add(self, cone: Table, exponent: Int) -> Flag:
        top, d, q = self.n_cones - 1, cone.shape[1], self._denominator()
        size, sign = self.facts[top, DETERMINANT], self.facts[top, SIGN]
        if self.goal != VOLUME:
            multiple: Int = self.k % q if self.goal == VALUE and q > 1 else 1
            if not self.characters.find_offsets(cone, q, multiple, self._n_residues()):
                return False
            self.characters.list_for(cone, size, exponent)
        shares: Shares
        for shares in self.shares:
            shares.expansion.find_rates(cone, size, sign, q)
            self.n_products += 200 + 10 * d
            if self.goal == VOLUME:
                shares.add_volume()
            else:
                self.n_products += shares.expansion.expand(self.characters)
        if self.goal == VALUE:
            self._add_value(q)
        elif self.goal == FUNCTION and self._n_residues() > 1:
            self._add_residues(q)
        elif self.goal == FUNCTION:
            self._add_waves(q)
        self.n_cones = top
        return True

    @cython.cfunc
    def _add_value(self, q: Int) -> Nothing:
        self._set_phases(1, q)
        shares: Shares
        for shares in self.shares:
            shares.add_value(self.characters)

    @cython.cfunc
    def _add_waves(self, q: Int) -> Nothing:
        first_row = self._first_row(q)
        self.characters.find_phases(1, q)
        shares: Shares
        for shares in self.shares:
            shares.add_waves(self.characters, first_row, q)

    @cython.cfunc
    def _add_residues(self, q: Int) -> Nothing:
        first_row = self._first_row(q)
        shares: Shares
        for residue in range(q):
            self._set_phases(residue, q)
            for shares in self.shares:
                shares.add_residue(self.characters, first_row + q + residue)

    @cython.cfunc
    def _set_phases(self, residue: Int, q: Int) -> Nothing:
        """Also count the work of adding up the terms with these phases."""
        d = self.cones.shape[2]
        self.characters.find_phases(residue, q)
        self.n_products += len(self.shares) * d * (self.characters.size + d)

    @cython.cfunc
    def _first_row(self, q: Int) -> Int:
        shares: Shares
        if q not in self.first_rows:
            self.first_rows[q] = self.n_rows
            self.n_rows += 2 * q
            for shares in self.shares:
                shares.reserve(self.n_rows)
        row: Int = self.first_rows[q]
        return row
