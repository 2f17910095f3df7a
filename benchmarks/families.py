"""Polytopes to time beside the peers: members of classic families, and those of a folder."""

import json
import random
from dataclasses import dataclass
from itertools import combinations, permutations, product
from math import comb


@dataclass(frozen=True)
class Input:
    """A task, "count" or "series", on points (x, q) or on rows (a, b) that mean a.x + b >= 0."""

    name: str
    task: str
    inequalities: tuple = ()
    equations: tuple = ()
    points: tuple = ()

    @property
    def dim(self):
        return len((*self.points, *self.inequalities, *self.equations)[0]) - 1


def unit(n, i, value=1):
    return tuple(value * (j == i) for j in range(n))


def orthant(n):
    return tuple(unit(n + 1, i) for i in range(n))


def hull(points):
    return {"points": tuple((*point, 1) for point in points)}


def knapsack(chooser, n, low, high, total):
    weights = [chooser.randint(low, high) for _ in range(n)]
    return {"inequalities": orthant(n), "equations": ((*weights, -total),)}


def random_inequalities(chooser, d, size):
    box = [(*unit(d, i, sign), size) for i in range(d) for sign in (1, -1)]
    cuts = [
        (*[chooser.randint(-5, 5) for _ in range(d)], chooser.randint(size, 4 * size))
        for _ in range(d)
    ]
    return {"inequalities": (*box, *cuts)}


def random_hull(chooser, d, n, size):
    return hull([chooser.randint(-size, size) for _ in range(d)] for _ in range(n))


def tables(rows, columns):
    cells = list(product(range(len(rows)), range(len(columns))))
    sums = [
        (*[int(cell[axis] == i) for cell in cells], -total)
        for axis, totals in enumerate((rows, columns))
        for i, total in enumerate(totals)
    ]
    return {"inequalities": orthant(len(cells)), "equations": tuple(sums)}


def random_tables(chooser, m, n, size):
    table = [[chooser.randint(1, size) for _ in range(n)] for _ in range(m)]
    return tables(list(map(sum, table)), list(map(sum, zip(*table, strict=True))))


def magic_squares(n):
    square = tables([1] * n, [1] * n)
    cells = list(product(range(n), repeat=2))
    diagonals = [(*[int(j == at(i)) for i, j in cells], -1) for at in (int, lambda i: n - 1 - i)]
    return {**square, "equations": (*square["equations"], *diagonals)}


def election(n, duels, plurality=()):
    """Profiles in which each pair of `duels` is won by its first, as is each of `plurality`."""
    orders = list(permutations(range(n)))
    rows = [(*[1 if o.index(a) < o.index(b) else -1 for o in orders], 0) for a, b in duels]
    rows += [(*[(o[0] == a) - (o[0] == b) for o in orders], 0) for a, b in plurality]
    return {
        "inequalities": (*orthant(len(orders)), *rows),
        "equations": ((1,) * len(orders) + (-1,),),
    }


def symmetric_edges(n):
    edges = [[(j == i) - (j == (i + 1) % n) for j in range(n)] for i in range(n)]
    return hull([*edges, *[[-x for x in edge] for edge in edges]])


def cuts(n):
    sides = product((0, 1), repeat=n - 1)
    return hull([u ^ v for u, v in combinations((0, *side), 2)] for side in sides)


def grid_order(n):
    d = n * n
    steps = [(i, j) for i in range(d) for j in (i + n, *[i + 1] * (i % n < n - 1)) if j < d]
    rows = [tuple((x == j) - (x == i) for x in range(d + 1)) for i, j in steps]
    return {"inequalities": (*rows, unit(d + 1, 0), (*unit(d, d - 1, -1), 1))}


def permutohedron(n):
    subsets = [s for s in product((0, 1), repeat=n) if 0 < sum(s) < n]
    rows = tuple((*s, -comb(sum(s) + 1, 2)) for s in subsets)
    return {"inequalities": rows, "equations": ((1,) * n + (-comb(n + 1, 2),),)}


def complete_flows(n):
    """The unit flows from the first to the last vertex of K_n (Chan, Robbins and Yuen, 2000)."""
    edges = list(combinations(range(n), 2))
    rows = [(*[(u == x) - (v == x) for u, v in edges], -(x == 0)) for x in range(n - 1)]
    return {"inequalities": orthant(len(edges)), "equations": tuple(rows)}


def binary_program(chooser, n, n_rows):
    cube = [*orthant(n), *[(*unit(n, i, -1), 1) for i in range(n)]]
    cuts = [(*[-chooser.randint(1, 99) for _ in range(n)], 20 * n) for _ in range(n_rows)]
    return {"inequalities": (*cube, *cuts)}


def generated(seed):
    chooser = random.Random(seed)
    wins = [(0, 1), (0, 2), (0, 3)]
    counts = {
        "knapsack, 4 items": knapsack(chooser, 4, 10**3, 10**4, 10**8),
        "knapsack, 6 items": knapsack(chooser, 6, 10**3, 10**4, 10**8),
        "random inequalities, dimension 4": random_inequalities(chooser, 4, 1000),
        "random inequalities, dimension 6": random_inequalities(chooser, 6, 1000),
        "4x4 tables": random_tables(chooser, 4, 4, 100),
        "4x5 tables": random_tables(chooser, 4, 5, 1000),
        "random hull, dimension 5": random_hull(chooser, 5, 12, 6),
        "0/1 program, 22 variables": binary_program(chooser, 22, 3),
    }
    series = {
        "denumerant, 8 coins": knapsack(chooser, 8, 1, 50, 1),
        "random hull, dimension 4": random_hull(chooser, 4, 14, 5),
        "random hull, dimension 6": random_hull(chooser, 6, 16, 4),
        "4x4 tables": random_tables(chooser, 4, 4, 20),
        "cross-polytope, dimension 10": {
            "inequalities": tuple((*s, 1) for s in product((1, -1), repeat=10))
        },
        "cyclic polytope, dimension 5": hull([t**i for i in range(1, 6)] for t in range(9)),
        "permutohedron of order 6": permutohedron(6),
        "order polytope of the 4x4 grid": grid_order(4),
        "symmetric edges of a 13-cycle": symmetric_edges(13),
        "cut polytope of K5": cuts(5),
        "flow polytope of K8": complete_flows(8),
        "Birkhoff polytope B5": tables([1] * 5, [1] * 5),
        "4x4 magic squares with repeats": magic_squares(4),
        "Condorcet winner, 4 candidates": election(4, wins),
    }
    tasks = {"count": counts, "series": series}
    return [
        Input(name, task, **data) for task, found in tasks.items() for name, data in found.items()
    ]


def in_folder(folder):
    """Yield the polytopes that can be read; an index.json may give files, tasks and formats."""
    import insideout  # here, since the peers' processes import this module too

    index = folder / "index.json"
    files = [{"file": str(p.relative_to(folder))} for p in sorted(folder.rglob("*")) if p.is_file()]
    for entry in json.loads(index.read_text())["cases"] if index.exists() else files:
        try:
            polytope = insideout.read_polytope(folder / entry["file"], entry.get("format"))
        except insideout.InsideOutError:
            continue
        if isinstance(polytope, insideout.InsideOutPolytope) and polytope.include_boundary:
            polytope = None if polytope.arrangement.A else polytope.polytope
        if isinstance(polytope, insideout.Polytope) and polytope.ambient_dim:
            given, task = polytope._given, entry.get("task", entry.get("asks", ""))
            data = ((), (), given.points) if given.points else given.halfspaces
            yield Input(entry["file"], "series" if task == "series" else "count", *data)
