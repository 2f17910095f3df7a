"""The inner loops, compiled and not, against enumeration by NumPy and plain sums."""

from collections import Counter
from itertools import combinations, permutations, product

import numpy as np
from flint import fmpz_mat

import insideout as io
from insideout.routes import Route, Switch, forcing, without
from trials.geometric import random_row, require
from trials.statements import box

SUBSET_ROUTES = [
    Route.PACKED_MERGING,
    Route.EXACT_MERGING,
    Switch.UNCOMPILED,
    Route.CLOSED_SETS,
    Route.TWIN_MERGING,
]
SWEEP_ROUTES = [(), (Switch.SLICES,), (Switch.UNCOMPILED,), (Switch.UNCOMPILED, Switch.SLICES)]


def random_columns(rng):
    """Draw a signed graph or a sparse matrix, and put some columns in series or in parallel."""
    n = rng.randint(2, 4)
    if rng.random() < 0.5:
        columns = [[0] * n for _ in range(rng.randint(2, 7))]
        for column in columns:
            column[rng.randrange(n)] -= 1
            column[rng.randrange(n)] += rng.choice([1, 1, 1, -1])
    else:
        columns = [random_row(rng, n, rng.choice([1, 1, 2, 6])) for _ in range(rng.randint(1, 6))]
    while len(columns) < 8 and rng.random() < 0.6:
        chosen = rng.choice(columns)
        if rng.random() < 0.5 or len(chosen) > 5:
            columns.append([rng.choice([1, -1]) * x for x in chosen])
        else:
            for column in columns:
                column.append(rng.choice([1, -1, 1, 2]) * (column is chosen))
            columns.append([0] * (len(chosen) - 1) + [rng.choice([1, -1])])
    return columns


def some_reductions(rng):
    """Choose which to switch off, since no route may rely on one that runs before it."""
    return [route for route in (Route.PEELING, Route.SERIES_PARALLEL) if rng.random() < 0.3]


def check_subsets(rng, tally):
    columns, k = random_columns(rng), rng.randint(2, 4)
    matrix = np.array(columns)
    X, (m, n) = io.CellComplex(matrix.T), matrix.shape
    flows = (~(matrix.T @ box(m, 1, k - 1) % k).any(axis=0)).sum()
    colorings = (matrix @ box(n, 0, k - 1) % k).all(axis=0).sum()
    x, y, tutte = rng.randint(2, 9), rng.randint(2, 9), 0
    for size in range(m + 1):
        for chosen in combinations(columns, size):
            rank = fmpz_mat(list(chosen)).rank() if size else 0
            tutte += (x - 1) ** (X.rank - rank) * (y - 1) ** (size - rank)
    with forcing(route := rng.choice(SUBSET_ROUTES)), without(*some_reductions(rng)):
        options = {"method": rng.choice(["auto", "subsets"]), "workers": 1}
        require(io.modular_flow(X, **options)(k) == flows, "flows", route)
        require(io.modular_chromatic(X, **options)(k) == colorings, "colorings", route)
        require(io.tutte_polynomial(X, **options)(x, y) == tutte, "Tutte", route)
    tally["values enumerated"] += 3


def twinned_columns(rng):
    """Draw a few orbits of columns under permutations of rows; then change signs, and spoil one."""
    n = rng.randint(3, 6)
    cut, columns = rng.randint(2, n), []
    while len(columns) < 5:
        seed = [0] * n
        for i in rng.sample(range(n), rng.choice([1, 2, 2, 2, 3])):
            seed[i] = rng.choice([1, -1, 1, -1, 2])
        columns += {(*head, *seed[cut:]) for head in permutations(seed[:cut])}
    if rng.random() < 0.5:
        columns.append(rng.choice([rng.choice(columns), random_row(rng, n, 2), [0] * n]))
    if n < 6 and rng.random() < 0.4:  # a row that depends on the others
        n, weights = n + 1, random_row(rng, n, 1)
        columns = [(*column, int(np.dot(weights, column))) for column in columns]
    signs = [rng.choice([1, 1, -1]) for _ in range(n)]
    rng.shuffle(columns)
    return [[a * x for a, x in zip(signs, column, strict=True)] for column in columns[:24]]


def check_twinned_subsets(rng, tally):
    matrix, k = np.array(twinned_columns(rng)), rng.randint(2, 6)
    X, found = io.CellComplex(matrix.T), []
    colorings = (matrix @ box(matrix.shape[1], 0, k - 1) % k).all(axis=0).sum()
    for route in (Route.TWIN_MERGING, Route.PACKED_MERGING)[: 1 + (len(matrix) < 16)]:
        with forcing(route), without(*some_reductions(rng)):
            options = {"method": "subsets", "workers": 1}
            require(io.modular_chromatic(X, **options)(k) == colorings, "colorings", route)
            found.append(io.arithmetic_tutte_polynomial(X, **options) if len(matrix) < 16 else 0)
    require(found[0] == found[-1], "arithmetic Tutte")
    tally["values enumerated"] += 1


def check_sweep(rng, tally):
    n, low = rng.randint(2, 6), rng.choice([0, -1, -1])
    k, is_central = rng.randint(2, 3 if n > 4 else 6), rng.random() < 0.6

    def row():
        entries = [0] * n
        for j in rng.sample(range(n), rng.randint(1, min(n, 3))):
            entries[j] = rng.choice([1, 1, -1, -1, 1, 2, -3])
        return entries

    slabs = [row() for _ in range(rng.randint(0, 3))]
    planes = [row() for _ in range(rng.randint(1, 7))]
    sides = [0 if is_central else rng.choice([0, 1, -1]) for _ in planes]
    cube, has_boundary = io.Polytope.cube(n, low, 1), rng.random() < 0.3
    A = [*cube.A, *slabs, *[[-x for x in slab] for slab in slabs]]
    b = [*cube.b, *[1] * (2 * len(slabs))]
    problem = io.InsideOutPolytope(
        io.Polytope(A, b), io.Arrangement(planes, sides), include_boundary=has_boundary
    )
    points = box(n, low * k, k)
    inside = (np.array(A) @ points <= k * np.array(b)[:, None] - (not has_boundary)).all(axis=0)
    direct = (
        inside & (np.array(planes) @ points != k * np.array(sides)[:, None]).all(axis=0)
    ).sum()
    with forcing(*(routes := rng.choice(SWEEP_ROUTES))):
        require(problem.count(k, method="sweep", workers=1) == direct, "sweep", routes)
    if n < 4:
        with forcing(Route.TRIANGULATED_PIECE):
            require(problem.count(k, method="flats", workers=1) == direct, "flats")
    tally["values enumerated"] += 1


def check_arrangement(rng, tally):
    """Compare with Whitney's sum over the subsets that meet; half the cases are symmetric."""
    n, size = rng.randint(1, 4), rng.choice([1, 1, 2, 1000, 2**19, 2**33])
    rows = [
        (*random_row(rng, n, size), rng.choice([0, 0, 1, -1])) for _ in range(rng.randint(1, 7))
    ]
    if rng.random() < 0.5:
        rows = sorted(
            {(*p, *r[min(n, 3) :]) for r in rows[:2] for p in permutations(r[: min(n, 3)])}
        )
    rows, whitney = [row for row in rows[:8] if any(row[:-1])], Counter({n: 1})
    for size in range(1, len(rows) + 1):
        for chosen in combinations(rows, size):
            rank = fmpz_mat([row[:-1] for row in chosen]).rank()
            whitney[n - rank] += (-1) ** size * (fmpz_mat(list(chosen)).rank() == rank)
    arrangement = io.Arrangement([r[:-1] for r in rows], [r[-1] for r in rows], ambient_dim=n)
    ways = (Switch.UNCOMPILED, Switch.LABELS, Switch.UNLISTED_GROUP)
    with forcing(*(routes := [way for way in ways if rng.random() < 1 / 3])):
        found = arrangement.characteristic_polynomial(workers=1)
    require(found == io.QuasiPolynomial([whitney[j] for j in range(n + 1)]), "Whitney", routes)
    tally["values enumerated"] += 1


def check_small_box(rng, tally):
    """Cut a box with a few values a side by random rows, and count it by the sparse sweep."""
    n, size = rng.randint(1, 7), rng.choice([1, 1, 3, 40, 2**14, 2**30, 2**61])
    lows = [rng.randint(-2, 1) for _ in range(n)]
    highs = [low + rng.randint(0, 2) for low in lows]
    points = np.array(list(product(*map(range, lows, np.add(highs, 1).tolist()))), object)
    rows = np.array([random_row(rng, n, size) for _ in range(rng.randint(1, 4))], object)
    ends = [row @ rng.choice(points) + rng.choice([0, 0, 0, 1, -1]) for row in rows]
    n_equations = rng.randint(0, min(2, len(rows)))
    slacks = np.array(ends, object) - points @ rows.T
    holds = (slacks >= 0).all(axis=1) & (slacks[:, :n_equations] == 0).all(axis=1)
    units = np.eye(n, dtype=int)
    A = [*units.tolist(), *(-units).tolist(), *rows[n_equations:].tolist()]
    b = [*highs, *[-low for low in lows], *ends[n_equations:]]
    polytope = io.Polytope(A, b, A_eq=rows[:n_equations].tolist(), b_eq=ends[:n_equations])
    # The sweep declines the largest entries, and forcing it would keep Normaliz from racing.
    with forcing(*[Route.SPARSE] * (size < 2**61)):
        require(polytope.count(1, workers=1) == holds.sum(), "small box")
    tally["values enumerated"] += 1
