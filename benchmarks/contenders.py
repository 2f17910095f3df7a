"""insideout, Normaliz, LattE and isl on one polytope, each as the first call of a fresh process.

A contender imports its library and prepares its input, and returns the call that is timed. That
call returns a function for the answer: the count, or the first coefficients of the series.
"""

import importlib
import json
import os
import re
import select
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from fractions import Fraction
from functools import partial
from importlib.util import find_spec
from itertools import product
from pathlib import Path

from families import Input

N_TERMS = 10
STARTING_SECONDS = 30
LATTE_PRIMAL = ("--irrational-all-primal", "--exponential", "--maxdet=500")


def polytope_of(given):
    from insideout import Polytope

    if given.points:
        points = [[Fraction(x, p[-1]) if p[-1] > 1 else x for x in p[:-1]] for p in given.points]
        return partial(Polytope.from_vertices, points)
    A, b = [[-x for x in r[:-1]] for r in given.inequalities], [r[-1] for r in given.inequalities]
    A_eq, b_eq = [r[:-1] for r in given.equations], [-r[-1] for r in given.equations]
    return partial(Polytope, A, b, A_eq=A_eq, b_eq=b_eq)


def ours(given):
    build = polytope_of(given)
    if given.task == "count":
        return lambda: partial(int, build().count(1))
    return lambda: partial(build().ehrhart_series().coefficients, N_TERMS)


def expanded(numerator, exponents, shift):
    terms = [*[0] * shift, *numerator, *[0] * N_TERMS][:N_TERMS]
    for e, i in product(exponents, range(N_TERMS)):
        terms[i] += terms[i - e] if i >= e else 0
    return terms


def by_normaliz(given):
    import PyNormaliz_cpp as normaliz

    if given.points and all(point[-1] == 1 for point in given.points):
        data = {"polytope": [point[:-1] for point in given.points]}
    else:
        data = {
            "vertices": given.points,
            "inhom_inequalities": given.inequalities,
            "inhom_equations": given.equations,
        }
    data = {kind: list(map(list, rows)) for kind, rows in data.items() if rows}
    normaliz.NmzSetNumberOfNormalizThreads(1)

    def call():
        cone = normaliz.NmzCone(**data)
        if given.task == "count":
            return partial(int, normaliz.NmzResult(cone, "NumberLatticePoints"))
        normaliz.NmzCompute(cone, ["EhrhartSeries", "NoQuasiPolynomial"])
        return partial(expanded, *normaliz.NmzResult(cone, "EhrhartSeries"))

    return call


def run_latte(*arguments):
    folder = Path(find_spec("sage_wheels").submodule_search_locations[0], "bin")
    environment = {**os.environ, "PATH": f"{folder}:{os.environ['PATH']}"}
    command = [folder / "count", *arguments]
    return subprocess.run(command, env=environment, capture_output=True, text=True)


def by_latte(given, options=()):
    """LattE finishes a whole function only for a lattice polytope."""
    rows = given.points or (*given.inequalities, *given.equations)
    lines = [f"{len(rows)} {given.dim + 1}", *[" ".join(map(str, (r[-1], *r[:-1]))) for r in rows]]
    marked = range(len(given.inequalities) + 1, len(rows) + 1) if given.equations else ()
    lines += [" ".join(map(str, ("linearity", len(marked), *marked)))] if marked else []
    Path("polytope").write_text("\n".join([*lines, ""]))
    flags = ["--vrep"] * bool(given.points) + ["--ehrhart-polynomial"] * (given.task == "series")

    def answer(text):
        if given.task == "count":
            return int(Path("numOfLatticePoints").read_text())
        terms = re.findall(r"([+-]) ([\d/]+) \* t\^(\d+)", text)
        return [
            int(sum(Fraction(s + c) * k ** int(e) for s, c, e in terms)) for k in range(N_TERMS)
        ]

    def call():
        (done := run_latte(*flags, *options, "polytope")).check_returncode()
        return partial(answer, done.stdout)

    return call


def by_isl(given):
    """isl leaves a whole function unexpanded, so it only counts. It is handed the facets."""
    import islpy

    names = [f"x{i}" for i in range(given.dim)]
    relations = [
        " + ".join([*[f"{a}*{x}" for a, x in zip(row, names, strict=False) if a], str(row[-1])])
        + sign
        for rows, sign in ((given.inequalities, " >= 0"), (given.equations, " = 0"))
        for row in rows
    ]
    text = f"{{ [{', '.join(names)}] : {' and '.join(relations)} }}"

    def answer(count):
        return int(str(count.eval(islpy.Set("{ : }").sample_point())))

    return lambda: partial(answer, islpy.Set(text).card())


# Each with its library; LattE is a program.
CONTENDERS = {
    "insideout": (ours, "insideout"),
    "Normaliz": (by_normaliz, "PyNormaliz_cpp"),
    "LattE": (by_latte, None),
    "LattE, primal": (partial(by_latte, options=LATTE_PRIMAL), None),
    "isl": (by_isl, "islpy"),
}


def seconds_of(call):
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def first_call(name, given, say):
    prepare, library = CONTENDERS[name]
    if library:
        imports = seconds_of(partial(importlib.import_module, library))
    else:  # a program's start stands for its imports, and is taken off its time
        imports = min(seconds_of(partial(run_latte, "--help")) for _ in range(3))
    call = prepare(given)
    say(imports)
    start = time.perf_counter()
    answer = call()
    seconds = time.perf_counter() - start
    say(seconds if library else max(seconds - imports, seconds / 10))
    say(answer())


def timed(name, given, limit):
    """Run on one core; None if the contender gives no answer."""
    if name == "isl":
        if given.task != "count":
            return None
        given = Input(given.name, given.task, *polytope_of(given)()._given.halfspaces)
    core = max(os.sched_getaffinity(0))
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "input").write_text(json.dumps(vars(given)))
        with subprocess.Popen(
            [sys.executable, Path(__file__).resolve(), name],
            cwd=folder,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            bufsize=0,
            process_group=0,
            preexec_fn=lambda: os.sched_setaffinity(0, [core]),
        ) as child:
            result = {}
            try:
                for key, patience in (
                    ("imports", STARTING_SECONDS),
                    ("seconds", limit),
                    ("answer", None),
                ):
                    if not select.select([child.stdout], [], [], patience)[0]:
                        return {**result, "seconds": limit, "mark": "timed out"}
                    result[key] = json.loads(child.stdout.readline())
            except ValueError:
                return None
            finally:
                with suppress(ProcessLookupError):
                    os.killpg(child.pid, signal.SIGKILL)
    return result


if __name__ == "__main__":
    sys.set_int_max_str_digits(0)
    with os.fdopen(os.dup(1), "w") as replies:
        os.dup2(2, 1)  # isl prints its warnings there
        stated = Input(**json.loads(Path("input").read_text()))
        first_call(sys.argv[1], stated, lambda x: print(json.dumps(x), file=replies, flush=True))
