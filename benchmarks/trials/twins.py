"""For the sparse sweep: tables and flows with slightly broken symmetry, and very long counts."""

from itertools import combinations

import numpy as np

import insideout as io
from insideout.routes import Route, forcing
from trials.geometric import require

TESTS = {"=": np.equal, "<=": np.less_equal, "!=": np.not_equal}


def incidences(rng):
    """Give the rows of a table's margins or of a complete graph, and a domain for the entries."""
    if rng.random() < 0.5:
        m, n = rng.choice([(2, 4), (3, 3), (2, 5), (2, 3)])
        rows = [[int(j // n == i) for j in range(m * n)] for i in range(m)]
        return rows + [[int(j % n == i) for j in range(m * n)] for i in range(n)], (
            0,
            rng.choice([1, 2]),
        )
    size, sign = rng.choice([4, 5]), rng.choice([1, -1])
    edges = [rng.sample(edge, 2) for edge in combinations(range(size), 2)]
    rows = [[(v == head) + sign * (v == tail) for head, tail in edges] for v in range(size)]
    return rows, rng.choice([(-1, 1), (0, 2), (-1, 1)])


def check_twins(rng, tally):
    rows, domain = incidences(rng)
    n = len(rows[0])
    domains, holes = [domain] * n, [rng.choice([None, None, 0, 1])] * n
    signs = [rng.choice(["=", "=", "<=", "!="])] * len(rows)
    for _ in range(rng.choice([0, 1, 1, 2])):
        i, j, flaw = rng.randrange(len(rows)), rng.randrange(n), rng.randrange(5)
        if flaw == 0:
            rows[i][j] += rng.choice([1, -2])
        elif flaw == 1:
            domains[j] = (domain[0] + rng.choice([1, -1]), domain[1])
        elif flaw == 2:
            holes[j] = rng.choice([None, 0, 1, -1])
        elif flaw == 3:
            signs[i] = rng.choice(list(TESTS))
        else:
            rows[i] = [-x for x in rows[i]]
    axes = [
        [x for x in range(low, high + 1) if x != hole] or [low]
        for (low, high), hole in zip(domains, holes, strict=True)
    ]
    points = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, n)
    sums = points @ np.array(rows).T
    ends = sums[rng.randrange(len(points))]
    holds = np.all([TESTS[sign](sums[:, i], ends[i]) for i, sign in enumerate(signs)], axis=0)
    names = rng.sample([f"x{j}" for j in range(n)], n)
    lines = [f"{low} <= {x} <= {high}" for x, (low, high) in zip(names, domains, strict=True)]
    lines += [
        f"{x} != {hole}"
        for x, hole, axis in zip(names, holes, axes, strict=True)
        if hole not in (None, *axis)
    ]
    for row, sign, end in zip(rows, signs, ends, strict=True):
        lines.append(
            f"{' + '.join(f'{a}*{x}' for a, x in zip(row, names, strict=True))} {sign} {end}"
        )
    for _ in range(rng.choice([0, 0, 1, 3])):
        picks = [
            (*rng.sample(range(n), 2), rng.choice(list(TESTS)), rng.randint(-1, 2))
            for _ in range(3)
        ]
        a, b, c = (TESTS[sign](points[:, i] - 2 * points[:, j], end) for i, j, sign, end in picks)
        word = rng.choice(["and", "or"])
        holds &= a | (b & c if word == "and" else b | c)
        first, second, third = (
            f"{names[i]} - 2*{names[j]} {sign} {end}" for i, j, sign, end in picks
        )
        lines.append(f"{first} or ({second} {word} {third})")
    rng.shuffle(lines)
    chosen = rng.sample(range(n), rng.choice([1, 2, n]))
    statistic = f"k = 30 + {' + '.join(names[j] for j in chosen)}"
    with forcing(Route.SPARSE):
        count = io.CountingProblem(lines).count(workers=1)
        series = io.CountingProblem([*lines, statistic]).ehrhart_series(workers=1)
    require(count == holds.sum(), "twins", lines)
    expected = np.bincount(30 + points[holds][:, chosen].sum(axis=1), minlength=60).tolist()
    require(series.coefficients(60) == expected, "distribution", lines, statistic)
    tally["values enumerated"] += 61


def check_long_count(rng, tally):
    """Count the points of a large box on two rows, of which there are often more than 2^64."""
    n = rng.randint(26, 40)
    rows = [[rng.choice(entries) for _ in range(n)] for entries in ([1, 1, -1, 2], [0, 0, 1, -1])]
    kinds = [range(low := rng.randint(-3, 1), low + rng.randint(5, 9)) for _ in range(2)]
    axes = [rng.choice(kinds) for _ in range(n)]
    middles = [
        sum(a * axis[len(axis) // 2] for a, axis in zip(row, axes, strict=True)) for row in rows
    ]
    ends = [middle + rng.randint(-9, 9) for middle in middles]
    signs = [rng.choice(list(TESTS)) for _ in rows]
    # counts[i, j] is the number of points so far at which the rows are least + (i, j).
    counts, least = np.ones((1, 1), object), np.zeros(2, int)
    for column, axis in zip(np.array(rows).T, axes, strict=True):
        moves = np.outer(axis, column)
        lowest = moves.min(axis=0)
        following = np.zeros(counts.shape + moves.max(axis=0) - lowest, object)
        for i, j in moves - lowest:
            following[i : i + counts.shape[0], j : j + counts.shape[1]] += counts
        counts, least = following, least + lowest
    kept = [
        TESTS[sign](first + np.arange(length), end)
        for sign, first, length, end in zip(signs, least, counts.shape, ends, strict=True)
    ]
    expected = counts[np.ix_(*kept)].sum()
    lines = [f"{axis[0]} <= x{j} <= {axis[-1]}" for j, axis in enumerate(axes)]
    for row, sign, end in zip(rows, signs, ends, strict=True):
        lines.append(f"{' + '.join(f'{a}*x{j}' for j, a in enumerate(row))} {sign} {end}")
    with forcing(Route.SPARSE):
        require(io.CountingProblem(lines).count(workers=1) == expected, "long count", lines)
    tally["sparse counts past 64 bits"] += expected >= 2**64
