"""Time this installation beside an earlier commit, on one core, and compare answers and memory.

python benchmarks/release.py COMMIT [PATTERN]

The commit is installed in build/releases. Each case is the first call of a fresh process, with the
imports left out. A commit that compiled at run time has all its kernels loaded beforehand.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from cases import ALL, FUNCTIONS, Case
from contenders import polytope_of
from families import generated

ROOT = Path(__file__).resolve().parents[1]
REPEATED_BELOW_SECONDS = 2

FURTHER_CASES = [
    *[Case(f"random-cubic:40,{seed}", "Tutte polynomial") for seed in (1, 2)],
    *[Case(name, "Tutte polynomial") for name in ("petersen", "grid:2,100", "grid:8,8")],
    *[Case(f"random-cubic:26,{seed}", "flows") for seed in (1, 2)],
    Case("linial:9", "polynomial"),
]
TIMER = """
import hashlib, importlib.util, json, os, resource, sys, time
import insideout as io
from insideout import *

if importlib.util.find_spec("insideout.backends.jit"):
    from insideout.engine.methods import flats
    from insideout.engine.methods.subsets import merging
    from insideout.engine.series import bulk, cones, filling

    cones.summing.load_kernels()
    for kernels in (bulk.BULK, flats.FLATS, merging.MERGING, filling.SWEEP):
        kernels.load()
call = compile(sys.stdin.read(), "the case", "eval")
start = time.perf_counter()
result = eval(call)
seconds = time.perf_counter() - start
text = result.to_json() if hasattr(result, "to_json") else str(result)
own = int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
peak = max(own, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
print(json.dumps([seconds, peak / 1000, hashlib.sha256(text.encode()).hexdigest()]))
"""


def expressions():
    """Write each case in the names that every release has."""
    for case in (*ALL.values(), *FURTHER_CASES):
        yield str(case), f"{FUNCTIONS[case.kind].__qualname__}(catalog.get({case.name!r}))"
    for given in generated(0):
        build, call = (
            polytope_of(given),
            "count(1)" if given.task == "count" else "ehrhart_series()",
        )
        name = "Polytope.from_vertices" if given.points else "Polytope"
        yield f"{given.task} of {given.name}", f"{name}(*{build.args}, **{build.keywords}).{call}"


def installed(commit):
    """Give the interpreter of an environment that holds this commit."""
    folder = ROOT / "build" / "releases" / commit
    if not (folder / "bin" / "insideout").exists():
        subprocess.run([sys.executable, "-m", "venv", folder], check=True)
        source = f"git+{ROOT.as_uri()}@{commit}"
        subprocess.run([folder / "bin" / "pip", "install", "--quiet", source], check=True)
    return folder / "bin" / "python"


def timed(python, expression):
    pin = partial(os.sched_setaffinity, 0, [max(os.sched_getaffinity(0))])
    with tempfile.TemporaryDirectory() as folder:
        command, code = [python, "-c", TIMER], expression.encode()
        return json.loads(subprocess.check_output(command, input=code, cwd=folder, preexec_fn=pin))


def main(commit, pattern=""):
    sides = installed(commit), sys.executable
    for name, expression in expressions():
        if re.search(pattern, name):
            rounds = [[timed(python, expression) for python in sides]]
            while len(rounds) < 3 and rounds[0][1][0] < REPEATED_BELOW_SECONDS:
                rounds.append([timed(python, expression) for python in sides])
            (before, held, theirs), (now, holds, ours) = map(min, zip(*rounds, strict=True))
            if ours != theirs:
                raise SystemExit(f"the answers for {name} differ")
            print(
                f"{name:50} {before:7.3f} s, now {now:7.3f} s: {before / now:.2f}x; "
                f"{held:.0f} MB, now {holds:.0f} MB",
                flush=True,
            )


if __name__ == "__main__":
    if not 2 <= len(sys.argv) <= 3:
        raise SystemExit(__doc__)
    main(*sys.argv[1:])
