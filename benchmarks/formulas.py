"""Formulas in several parameters, beside isl's `card` in one run, on one core.

python benchmarks/formulas.py [FILE.json ...] [--only PATTERN] [--reach]

A file lists more cases: each has a statement (`relations`, `parameters`) or a set (`isl`), and
`values`. Each time is the first call of a fresh process, from the text to the result, without the
imports. Both programs must agree with each other near the origin, and with the file's values.
"""

import argparse
import json
import os
import random
import re
import time
from io import StringIO
from itertools import combinations
from multiprocessing import get_context
from pathlib import Path
from statistics import geometric_mean

ISL_SECONDS, REACH_SECONDS, LONG_FOR_ISL, ALLOWANCE = 20, 1800, 0.4, 0.05
N_POINTS, MOST_KEPT_PIECES = 20, 100


def stated(relations, parameters):
    return {"relations": "; ".join(relations), "parameters": list(parameters)}


def kostant(rank):
    roots, names = list(combinations(range(rank + 1), 2)), "abcdefgh"[:rank]
    sums = [" + ".join(f"x{i}_{j}" for i, j in roots if i <= r < j) for r in range(rank)]
    equations = [f"{total} = {name}" for total, name in zip(sums, names, strict=True)]
    return stated([*[f"x{i}_{j} >= 0" for i, j in roots], *equations], names)


def tables(m, n):
    cells = [[f"x{i}_{j}" for j in range(n)] for i in range(m)]
    margins = {f"r{i + 1}": row for i, row in enumerate(cells)}
    margins |= {f"c{j + 1}": [row[j] for row in cells] for j in range(n - 1)}
    sums = [f"{' + '.join(line)} = {name}" for name, line in margins.items()]
    return stated([*[f"{x} >= 0" for row in cells for x in row], *sums], margins)


def riders(q, moves=((1, 0), (0, 1), (1, 1), (1, -1))):
    """Labelled pieces that attack along these lines, on an m by n board."""
    lines = [f"1 <= x{i} <= m; 1 <= y{i} <= n" for i in range(q)]
    for i, j in combinations(range(q), 2):
        lines += [f"{b}*(x{i} - x{j}) != {a}*(y{i} - y{j})" for a, b in moves]
    return stated(lines, "mn")


def list_colorings(edges, colours):
    lines = [f"1 <= x{v} <= {name}" for v, name in enumerate(colours)]
    return stated([*lines, *[f"x{u} != x{v}" for u, v in edges]], sorted(set(colours)))


CASES = {
    "Kostant's function of A4": kostant(4),
    "3 by 3 tables": tables(3, 3),
    "2 by 4 tables": tables(2, 4),
    "3 queens": riders(3),
    "4 bishops": riders(4, ((1, 1), (1, -1))),
    "2 nightriders": riders(2, ((1, 2), (2, 1), (1, -2), (2, -1))),
    "colorings of a wheel from three lists": list_colorings(
        [(i, (i + 1) % 5) for i in range(5)] + [(i, 5) for i in range(5)], "aabbbc"
    ),
    "partitions into 7 parts of at most m": stated(
        ["1 <= a <= b <= c <= d <= e <= f <= g <= m", "a + b + c + d + e + f + g = n"], "mn"
    ),
    "a banded loop nest": stated(
        ["0 <= i < n", "i - w <= j <= i + w", "0 <= j < m", "0 <= l <= i", "l <= j"], "mnw"
    ),
    "a skewed tile": stated(
        ["0 <= i < m", "0 <= j < n", "8*t <= i + j <= 8*t + 3", "i <= 2*j + 5"], "mn"
    ),
    "triangles with bounded sides": stated(
        ["1 <= x <= a", "1 <= y <= b", "1 <= z <= c", "x + y > z", "y + z > x", "z + x > y"], "abc"
    ),
}
REACH = {
    "Kostant's function of A5": kostant(5),
    "4 queens": riders(4),
    "5 queens": riders(5),
    "3 by 4 tables": tables(3, 4),
}


def by_insideout(case, points, workers=1):
    import insideout as io

    read, state = io.read_polytope, io.CountingProblem
    started = time.perf_counter()
    problem = (
        read(StringIO(case["isl"]), "isl")
        if "isl" in case
        else state(case["relations"], parameter=case["parameters"])
    )
    formula = problem.formula(workers=workers)
    seconds = time.perf_counter() - started
    return seconds, len(formula.pieces), [formula(*point) for point in points]


def reach(name, case):
    """Time a formula on all cores, confirm it by single counts, and keep it unless it is huge."""
    from long_series import keep

    import insideout as io
    from insideout.routes import Route, without

    problem, started = (
        io.CountingProblem(case["relations"], parameter=case["parameters"]),
        time.perf_counter(),
    )
    formula = problem.formula()
    seconds, confirmed = time.perf_counter() - started, []
    for point in points_for(case):
        with without(Route.PARAMETRIC):
            count = problem.count(dict(zip(case["parameters"], point, strict=True)))
        assert formula(*point) == count, f"{name} differs at {point}"
        confirmed += [[point, count]] * bool(count)
    if len(formula.pieces) <= MOST_KEPT_PIECES:
        keep(f"{name.replace(' ', '-')}-m-by-n", {"confirmed": confirmed}, formula=formula)
    return (
        f"{seconds:.1f} s, {len(formula.pieces)} pieces, {len(confirmed)} nonzero values confirmed"
    )


def notation_of(case):
    if "isl" in case:
        return case["isl"]
    names, text = case["parameters"], re.sub(r"(\d)\*\(", r"\1 * (", case["relations"])
    variables = sorted(set(re.findall(r"[a-z]\w*", text)) - {*names, "and", "or", "mod"})
    signs = [f"{name} >= 0" for name in names]
    condition = " and ".join(f"({line})" for line in (*text.split(";"), *signs))
    return f"[{', '.join(names)}] -> {{ [{', '.join(variables)}] : {condition} }}"


def by_isl(case, points):
    import islpy
    from trials.formulas import isl_value

    notation, started = notation_of(case), time.perf_counter()
    function = islpy.Set(notation).card()
    seconds = time.perf_counter() - started
    return seconds, len(function.get_pieces()), [isl_value(function, point) for point in points]


def _answer(sender, one_core, function, arguments):
    if one_core:
        os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
    sender.send(function(*arguments))


def fresh(function, arguments, limit, one_core=True):
    """Give the result of a call in a new process, or None if it takes too long."""
    context = get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_answer, args=(sender, one_core, function, arguments))
    process.start()
    sender.close()
    result = receiver.recv() if receiver.poll(limit) else None
    process.kill()
    process.join()
    return result


def points_for(case):
    if "values" in case:
        return [point for point, _ in case["values"]]
    chooser = random.Random(0)
    return [[chooser.randint(0, 14) for _ in case["parameters"]] for _ in range(N_POINTS)]


def compare(cases):
    ratios, misses = [], []
    print("| Problem | insideout | isl | Pieces | isl's pieces |\n|---|---|---|---|---|")
    for name, case in cases.items():
        points = points_for(case)
        seconds, n_pieces, values = fresh(by_insideout, (case, points), REACH_SECONDS)
        theirs, their_pieces, expected = fresh(by_isl, (case, points), ISL_SECONDS) or (
            ISL_SECONDS,
            None,
            None,
        )
        for wanted in (expected, [value for _, value in case.get("values", ())]):
            assert not wanted or values == wanted, f"{name}: the values differ"
        shown = f"{theirs:.3f} s" if expected else f"over {ISL_SECONDS} s"
        print(f"| {name} | {seconds:.3f} s | {shown} | {n_pieces} | {their_pieces} |", flush=True)
        ratios += [theirs / seconds] * (theirs >= LONG_FOR_ISL and bool(expected))
        if seconds > 2 * theirs + ALLOWANCE or (expected and n_pieces > their_pieces):
            misses.append(name)
    print(
        f"\nOver twice isl's time plus {ALLOWANCE} s, or with more pieces: {misses} of {len(cases)}"
    )
    if ratios:
        print(f"Where isl needs {LONG_FOR_ISL} s ({len(ratios)}): {geometric_mean(ratios):.1f}x")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--only", default="", help="a pattern for the names")
    parser.add_argument("--reach", action="store_true", help="time the long cases, on all cores")
    arguments = parser.parse_args()
    cases = dict(REACH if arguments.reach else {} if arguments.files else CASES)
    for file in arguments.files:
        cases |= {c.get("name") or c["file"]: c for c in json.loads(file.read_text())["cases"]}
    cases = {name: case for name, case in cases.items() if re.search(arguments.only, name)}
    if not arguments.reach:
        return compare(cases)
    for name, case in cases.items():
        print(
            f"{name}: {fresh(reach, (name, case), REACH_SECONDS, one_core=False) or 'stopped'}",
            flush=True,
        )
    return None


if __name__ == "__main__":
    main()
