"""Time whole processes on one core, imports and all: what a user of a script waits for.

python benchmarks/start_up.py
"""

import os
import subprocess
import sys
import tempfile
from functools import partial
from statistics import median

from contenders import seconds_of

SQUARE = "Polytope([[1, 0], [-1, 0], [0, 1], [0, -1]], [1, 0, 1, 0])"
LINES = "[[int(c // 5 == i) for c in range(25)] for i in range(5)]"
LINES += " + [[int(c % 5 == i) for c in range(25)] for i in range(5)]"
# Our program, the other, and how many times each runs. The two must print the same.
PAIRS = {
    "a count in a square, beside import numpy, flint": (
        f"from insideout import Polytope; print({SQUARE}.count(5))",
        "import numpy, flint; print(36)",
        31,
    ),
    "the series of B5, beside PyNormaliz": (
        "from insideout import Polytope\n"
        "A = [[-int(i == j) for j in range(25)] for i in range(25)]\n"
        f"print(list(Polytope(A, [0] * 25, A_eq={LINES}, b_eq=[1] * 10).h_star()))",
        "from PyNormaliz import Cone, NmzSetNumberOfNormalizThreads\n"
        "NmzSetNumberOfNormalizThreads(1)\n"
        f"print(Cone(inhom_equations=[[*r, -1] for r in {LINES}]).EhrhartSeries()[0])",
        3,
    ),
}


def whole_processes():
    pin = partial(os.sched_setaffinity, 0, [max(os.sched_getaffinity(0))])
    results, printed = {}, set()

    def run(code, folder):
        printed.add(
            subprocess.check_output([sys.executable, "-c", code], cwd=folder, preexec_fn=pin)
        )

    for name, (*programs, repeats) in PAIRS.items():
        printed.clear()
        with tempfile.TemporaryDirectory() as folder:
            rounds = [
                [seconds_of(partial(run, c, folder)) for c in programs] for _ in range(repeats)
            ]
        if len(printed) > 1:
            raise SystemExit(f"the answers for {name} differ: {printed}")
        ours, other = map(median, zip(*rounds, strict=True))
        results[name] = {"insideout": ours, "other": other}
        print(f"{name}: {ours:.3f} s and {other:.3f} s", flush=True)
    return results


if __name__ == "__main__":
    whole_processes()
