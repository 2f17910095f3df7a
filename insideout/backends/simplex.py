"""An exact simplex method, for the programs that cdd is absent for or unsuited to.

Normaliz is no substitute there: it lists rays, and a wide cone can have astronomically many.
"""

from __future__ import annotations

from fractions import Fraction
from itertools import count

from flint import fmpz_mat

from insideout.algebra.lattices import Rows
from insideout.errors import ConsistencyError


def maximise(rows: Rows, objective: tuple[int, ...]) -> tuple[list[Fraction], list[int]]:
    """Maximise c·x over b + a·x ≥ 0, for rows (b, a) with b ≥ 0; the maximum must be finite.

    Return an optimal x, and the rows with a positive weight in the dual solution.
    """
    m, n = len(rows), len(objective)
    # Row i says: scale · (variable basic[i]) = table[i, 0] + Σ table[i, j] · (variable free[j]).
    table, scale = fmpz_mat([*map(list, rows), [0, *objective]]), 1
    basic, free = list(range(n, n + m)), [-1, *range(n)]
    for iteration in count():
        gains = {j: table[m, j] for j in range(1, n + 1)}
        useful = [j for j, gain in gains.items() if gain > 0 or (gain and free[j] < n)]
        if not useful:
            break
        if iteration < 4 * (m + n):
            s = max(useful, key=lambda j: abs(gains[j]))
        else:  # Bland's rule cannot cycle
            s = min(useful, key=free.__getitem__)
        column = [table[i, s] for i in range(m + 1)]
        blocking = [i for i in range(m) if basic[i] >= n and column[i] * gains[s] < 0]
        if not blocking:
            raise ConsistencyError("a linear program is unbounded")
        r = min(blocking, key=lambda i: (Fraction(int(table[i, 0]), abs(int(column[i]))), basic[i]))
        pivot, row = column[r], [table[r, j] for j in range(n + 1)]
        column[r], row[s] = pivot + scale, pivot - scale
        update = table * pivot - fmpz_mat(m + 1, 1, column) * fmpz_mat(1, n + 1, row)
        table, scale = update / (scale if pivot > 0 else -scale), abs(pivot)
        basic[r], free[s] = free[s], basic[r]
    point = [Fraction(0)] * n
    for i, variable in enumerate(basic):
        if variable < n:
            point[variable] = Fraction(int(table[i, 0]), int(scale))
    return point, [free[j] - n for j in range(1, n + 1) if table[m, j]]
