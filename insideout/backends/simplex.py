"""An exact simplex method, for the programs that cdd is absent for or unsuited to.

Normaliz is no substitute there: it lists rays, and a wide cone can have astronomically many.
"""

from __future__ import annotations

from fractions import Fraction
from itertools import count

from insideout.algebra.lattices import Rows
from insideout.errors import ConsistencyError
from insideout.kernels.tableau import Tableau


class _Program:
    """The x with b + a·x ≥ 0, for rows (b, a) with b ≥ 0, and some objectives c·x.

    Variables below n are the x, and the later ones the slacks. Row i of the tableau gives the
    variable basic[i], and column j > 0 belongs to the variable free[j].
    """

    def __init__(self, rows: Rows, objectives: Rows) -> None:
        self.m, self.n = m, n = len(rows), len(objectives[0])
        self.table = Tableau([*rows, *[(0, *objective) for objective in objectives]])
        self.basic, self.free = list(range(n, n + m)), [-1, *range(n)]

    def optimise(self, number: int) -> list[int]:
        """Go on from the present point to a maximum of one objective, and give its row."""
        m, n, free = self.m, self.n, self.free
        for iteration in count():
            gains = self.table.row(m + number)
            useful = [j for j in range(1, n + 1) if gains[j] > 0 or (gains[j] and free[j] < n)]
            if not useful:
                break
            if iteration < 4 * (m + n):
                s = max(useful, key=lambda j: abs(gains[j]))
            else:  # Bland's rule cannot cycle
                s = min(useful, key=free.__getitem__)
            r = self._blocking_row(s, 1 if gains[s] > 0 else -1)
            self.table.exchange(r, s)
            self.basic[r], free[s] = free[s], self.basic[r]
        return gains

    def _blocking_row(self, s: int, sign: int) -> int:
        """Find the slack that vanishes first, and of several the earliest."""
        slacks, slopes, basic, best = self.table.column(0), self.table.column(s), self.basic, -1
        for i in range(self.m):
            if slopes[i] * sign < 0 and basic[i] >= self.n:
                lead = sign * (slacks[i] * slopes[best] - slacks[best] * slopes[i])
                if best < 0 or lead > 0 or (lead == 0 and basic[i] < basic[best]):
                    best = i
        if best < 0:
            raise ConsistencyError("a linear program is unbounded")
        return best


def maximise(rows: Rows, objective: tuple[int, ...]) -> tuple[list[Fraction], list[int]]:
    """Maximise c·x over b + a·x ≥ 0, for rows (b, a) with b ≥ 0; the maximum must be finite.

    Return an optimal x, and the rows with a positive weight in the dual solution.
    """
    program, n = _Program(rows, [objective]), len(objective)
    gains, point = program.optimise(0), [Fraction(0)] * n
    for variable, value in zip(program.basic, program.table.column(0), strict=False):
        if variable < n:
            point[variable] = Fraction(value, program.table.determinant)
    return point, [program.free[j] - n for j in range(1, n + 1) if gains[j]]


def maxima(rows: Rows, objectives: Rows) -> list[Fraction]:
    """Give the maximum of each objective; each starts where the one before has ended."""
    found = []
    # Every pivot updates all the objectives, so they go in groups no larger than the rows.
    for first in range(0, len(objectives), len(rows)):
        program = _Program(rows, group := objectives[first : first + len(rows)])
        for number in range(len(group)):
            found.append(Fraction(program.optimise(number)[0], program.table.determinant))
    return found
