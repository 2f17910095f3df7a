"""The steps of the reverse search that `walk` describes."""

from typing import Any

import cython

if not cython.compiled:
    from insideout.engine.cones.layout import DENOMINATOR, DETERMINANT, IS_SPLIT, N_FACTS, SIGN
    from insideout.kernels.arithmetic import common_divisor, exchange
    from insideout.kernels.arrays import integers, zeros
    from insideout.kernels.types import Flag, Int, Ints, Nothing, Table, Tables
    from insideout.kernels.wide import cross_sign

# The basis, the cobasis, the path, the least facet left to leave, and whether the cone is due.
Position = tuple[list[int], list[int], list[tuple[int, int]], int, bool]


@cython.final
@cython.cclass
class ReverseSearch:
    """A place in the tree of cobases, with its tableau.

    After an overflow the determinant is 0 and the tableau is spoilt, but the position is right.
    """

    table: Table
    determinant: Int
    normals: Table
    basis: Ints  # the facet of each row
    cobasis: Ints  # the facet of each column
    place: Ints  # for each facet its row, or -1 - column
    path: list[tuple[int, int]]  # for each step down, the facets that left and joined the cobasis
    first: Int
    is_due: Flag
    is_finished: Flag

    def __init__(self, table: Any, determinant: Int, normals: Any, position: Position) -> None:
        self.table, self.determinant, self.normals = integers(table), determinant, integers(normals)
        self.basis, self.cobasis = integers(position[0]), integers(position[1])
        self.path, self.first, self.is_due = list(position[2]), position[3], position[4]
        self.place, self.is_finished = zeros(len(normals)), False
        for r in range(len(self.basis)):
            self.place[self.basis[r]] = r
        for j in range(len(self.cobasis)):
            self.place[self.cobasis[j]] = -1 - j

    def position(self) -> Position:
        return list(self.basis), list(self.cobasis), list(self.path), self.first, self.is_due

    def status(self) -> tuple[bool, bool]:
        """Tell whether the subtree is finished, and whether the tableau has overflowed."""
        return self.is_finished, self.determinant == 0

    def cones(self, limit: Int, max_depth: Int) -> tuple[Any, Any]:
        """Give the next cones and their facts: `limit` of them, or fewer at the end or overflow."""
        d = len(self.cobasis)
        found, found_facts = zeros(limit, 2 * d + 2, d), zeros(limit, N_FACTS)
        cones: Tables = found
        facts: Table = found_facts
        n: Int = 0
        while self.determinant and not self.is_finished:
            if self.is_due:
                if n == limit:
                    break
                self._write_cone(cones, facts, n)
                self.is_due = False
                n += 1
            if len(self.path) != max_depth and self._step_down():
                continue
            if self.path:
                self._step_up()
            else:
                self.is_finished = True
        return found[:n], found_facts[:n]

    @cython.cfunc
    def _step_down(self) -> Flag:
        """Go to the next child, if there is one."""
        objective = len(self.basis)
        for facet in range(self.first, len(self.place)):
            j = -1 - self.place[facet]
            if j >= 0 and self.table[objective, j] < 0:
                r = self._blocking_row(j)
                if self._leads_back(r, j):
                    self.path.append((self.cobasis[j], self.basis[r]))
                    self.first, self.is_due = 0, True
                    self._pivot(r, j)
                    return True
        return False

    @cython.cfunc
    def _step_up(self) -> Nothing:
        left: Int
        joined: Int
        left, joined = self.path.pop()
        self.first = left + 1
        self._pivot(self.place[left], -1 - self.place[joined])

    @cython.cfunc
    def _pivot(self, r: Int, j: Int) -> Nothing:
        self.basis[r], self.cobasis[j] = self.cobasis[j], self.basis[r]
        self.place[self.basis[r]], self.place[self.cobasis[j]] = r, -1 - j
        self.determinant = exchange(self.table, r, j, self.determinant)

    @cython.cfunc
    def _blocking_row(self, j: Int) -> Int:
        """Find the facet at which the edge of column j leaves the perturbed polytope."""
        best: Int = -1
        for r in range(len(self.basis)):
            if self.table[r, j] < 0 and (best < 0 or self._blocks_sooner(r, best, j)):
                best = r
        return best

    @cython.cfunc
    @cython.inline
    def _blocks_sooner(self, r: Int, other: Int, j: Int) -> Flag:
        slope, other_slope, last = self.table[r, j], self.table[other, j], len(self.cobasis)
        order = cross_sign(self.table[r, last], other_slope, self.table[other, last], slope)
        facet: Int = 0
        while order == 0 and facet < min(self.basis[r], self.basis[other]):
            if self.place[facet] < 0:  # a tie goes to the terms in ε
                c = -1 - self.place[facet]
                order = cross_sign(self.table[other, c], slope, self.table[r, c], other_slope)
            facet += 1
        return order > 0 or (order == 0 and self.basis[r] > self.basis[other])

    @cython.cfunc
    def _leads_back(self, r: Int, j: Int) -> Flag:
        """Tell whether Bland's rule would undo the pivot on row r and column j."""
        objective = len(self.basis)
        gain, pivot = self.table[objective, j], self.table[r, j]
        for c in range(len(self.cobasis)):
            is_earlier: Flag = c != j and self.cobasis[c] < self.basis[r]
            if (
                is_earlier
                and cross_sign(self.table[objective, c], pivot, gain, self.table[r, c]) < 0
            ):
                return False
        return True

    @cython.cfunc
    def _write_cone(self, cones: Tables, facts: Table, n: Int) -> Nothing:
        d, divisor = len(self.cobasis), self.determinant
        coordinates = len(self.table) - d
        for i in range(d):
            for j in range(d):
                cones[n, i, j] = self.normals[self.cobasis[i], j]
                cones[n, d + i, j] = self.table[coordinates + i, j]
            if divisor > 1:
                divisor = common_divisor(self.table[coordinates + i, d], divisor)
        for i in range(d):
            cones[n, 2 * d, i] = self.table[coordinates + i, d] // divisor
            cones[n, 2 * d + 1, i] = self.cobasis[i]
        facts[n, DETERMINANT], facts[n, SIGN] = self.determinant, 1
        facts[n, DENOMINATOR], facts[n, IS_SPLIT] = self.determinant // divisor, 0
