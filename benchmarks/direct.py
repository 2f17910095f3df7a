"""Direct counts that confirm the long series. They use nothing from insideout."""

from collections import Counter
from itertools import combinations, permutations, product

import numpy as np

BLOCKS = [[0, 1, 4, 5], [2, 3, 6, 7], [8, 9, 12, 13], [10, 11, 14, 15]]
COLUMNS = [list(range(j, 16, 4)) for j in range(4)]


def _squares(line_sum, below, groups):
    """Choose three rows of distinct positive entries; the column sums force the fourth."""
    rows = [row for row in permutations(range(1, below), 4) if sum(row) == line_sum]
    pairs = np.array([(*a, *b) for a, b in product(rows, repeat=2)], dtype=np.int16).reshape(-1, 8)
    pairs, total = pairs[(pairs[:, :4] != pairs[:, 4:]).all(axis=1)], 0
    for first in rows:
        top = np.tile(np.array(first, dtype=np.int16), (len(pairs), 1))
        squares = np.hstack([top, pairs, line_sum - top - pairs[:, :4] - pairs[:, 4:]])
        squares = squares[((squares > 0) & (squares < below)).all(axis=1)]
        for group in [[12, 13, 14, 15], *groups]:
            squares = squares[squares[:, group].sum(axis=1) == line_sum]
            for i, j in combinations(group, 2):
                squares = squares[squares[:, i] != squares[:, j]]
        total += len(squares)
    return total


def squares_by_sum(k, groups=COLUMNS):
    return _squares(k, k, groups)


def squares_by_entry(k, groups=COLUMNS):
    return sum(_squares(line_sum, k, groups) for line_sum in range(4 * k))


def sudoku_by_sum(k):
    return squares_by_sum(k, COLUMNS + BLOCKS)


def sudoku_by_entry(k):
    return squares_by_entry(k, COLUMNS + BLOCKS)


def complete_graph_flows(k, n=7):
    """Remove one vertex at a time, keeping the sorted excesses of those that are left."""
    values = [x for x in range(1 - k, k) if x]
    states = Counter({(0,) * n: 1})
    for left in range(n - 1, 0, -1):
        by_sum = {}
        for outflow in product(values, repeat=left):
            by_sum.setdefault(sum(outflow), []).append(outflow)
        following = Counter()
        for (excess, *others), ways in states.items():
            for outflow in by_sum.get(excess, ()):
                following[tuple(sorted(map(int.__add__, others, outflow)))] += ways
        states = following
    return states[0,]


def queens(k, n=6):
    """Place labelled queens on a board of side k - 1, row by row."""

    def placements(row, placed):
        if len(placed) == n or row == k - 1:
            return len(placed) == n
        free = (c for c in range(k - 1) if all(abs(c - d) not in (0, row - r) for r, d in placed))
        return placements(row + 1, placed) + sum(
            placements(row + 1, [*placed, (row, c)]) for c in free
        )

    return placements(0, []) * len(list(permutations(range(n))))
