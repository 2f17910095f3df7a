"""insideout, Normaliz, LattE and isl on one polytope, each called as its own users would.

A contender prepares its input, and returns the call that is timed. That call returns a function for
the answer: the count, or the first coefficients of the series.
"""

import contextlib
import multiprocessing
import os
import re
import signal
import subprocess
import tempfile
import time
from contextlib import suppress
from fractions import Fraction
from functools import partial
from importlib.util import find_spec
from itertools import product
from pathlib import Path

import islpy
import PyNormaliz_cpp as normaliz

import insideout

N_TERMS = 10
LATTE = Path(find_spec("sage_wheels").submodule_search_locations[0], "bin")


def polytope_of(given):
    if given.points:
        points = [[Fraction(x, p[-1]) if p[-1] > 1 else x for x in p[:-1]] for p in given.points]
        return partial(insideout.Polytope.from_vertices, points)
    A, b = [[-x for x in r[:-1]] for r in given.inequalities], [r[-1] for r in given.inequalities]
    A_eq, b_eq = [r[:-1] for r in given.equations], [-r[-1] for r in given.equations]
    return partial(insideout.Polytope, A, b, A_eq=A_eq, b_eq=b_eq)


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


def by_latte(given):
    """LattE finishes a whole function only for a lattice polytope."""
    rows = given.points or (*given.inequalities, *given.equations)
    lines = [f"{len(rows)} {given.dim + 1}", *[" ".join(map(str, (r[-1], *r[:-1]))) for r in rows]]
    marked = range(len(given.inequalities) + 1, len(rows) + 1) if given.equations else ()
    lines += [" ".join(map(str, ("linearity", len(marked), *marked)))] if marked else []
    Path("polytope").write_text("\n".join([*lines, ""]))
    flags = ["--vrep"] * bool(given.points) + ["--ehrhart-polynomial"] * (given.task == "series")
    environment = {**os.environ, "PATH": f"{LATTE}:{os.environ['PATH']}"}

    def answer(text):
        if given.task == "count":
            return int(Path("numOfLatticePoints").read_text())
        terms = re.findall(r"([+-]) ([\d/]+) \* t\^(\d+)", text)
        return [
            int(sum(Fraction(s + c) * k ** int(e) for s, c, e in terms)) for k in range(N_TERMS)
        ]

    def call():
        command = [LATTE / "count", *flags, "polytope"]
        done = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
        return partial(answer, done.stdout)

    return call


def by_isl(given):
    """isl leaves a whole function unexpanded, so it only counts. It is handed the facets."""
    if given.task != "count":
        raise NotImplementedError
    halfspaces = polytope_of(given)()._given.halfspaces
    names = [f"x{i}" for i in range(given.dim)]
    relations = [
        " + ".join([*[f"{a}*{x}" for a, x in zip(row, names, strict=False) if a], str(row[-1])])
        + sign
        for rows, sign in zip(halfspaces, (" >= 0", " = 0"), strict=True)
        for row in rows
    ]
    text = f"{{ [{', '.join(names)}] : {' and '.join(relations)} }}"

    def answer(count):
        return int(str(count.eval(islpy.Set("{ : }").sample_point())))

    return lambda: partial(answer, islpy.Set(text).card())


CONTENDERS = {"insideout": ours, "Normaliz": by_normaliz, "LattE": by_latte, "isl": by_isl}


def _serve(name, given, warm_up, connection):
    os.setsid()
    os.sched_setaffinity(0, [max(os.sched_getaffinity(0))])
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
    CONTENDERS[name](warm_up)()
    call = CONTENDERS[name](given)
    connection.send(None)
    start = time.perf_counter()
    answer = call()
    connection.send(time.perf_counter() - start)
    connection.send(answer())


def timed(name, given, warm_up, limit):
    """Run on one core, in a fork that has done one other small task; None if there is no answer."""
    ours, theirs = multiprocessing.Pipe()
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        child = multiprocessing.get_context("fork").Process(
            target=_serve, args=(name, given, warm_up, theirs)
        )
        child.start()
        theirs.close()
        try:
            if not ours.poll(limit + 5) or ours.recv() or not ours.poll(limit):
                return {"seconds": limit, "mark": "timed out"}
            return {"seconds": ours.recv(), "answer": ours.recv()}
        except EOFError:
            return None
        finally:
            with suppress(ProcessLookupError):
                os.killpg(child.pid, signal.SIGKILL)
            child.join()
