"""Timing one contender on one case, in a fresh process, with the imports left out."""

import contextlib
import hashlib
import importlib
import json
import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from unittest import mock

import psutil

from insideout import QuasiPolynomial
from insideout.algebra.tutte import TuttePolynomial

N_TERMS = 21


@contextlib.contextmanager
def _checkpoint_clock():
    """Add up the time spent on a checkpoint, which noise would hide in the time of a whole run."""
    from insideout.running import checkpoint, run

    spent = []

    def timed(function):
        def wrapper(*arguments, **keywords):
            start = time.perf_counter()
            result = function(*arguments, **keywords)
            spent.append(time.perf_counter() - start)
            return result

        return wrapper

    steps = ("__init__", "load", "store", "store_state", "commit_if_due", "close")
    clocked = {name: timed(getattr(checkpoint.Checkpoint, name)) for name in steps}
    with (
        mock.patch.multiple(checkpoint.Checkpoint, **clocked),
        mock.patch.object(run, "digest", timed(run.digest)),
    ):
        yield spent


def _ours(case, options):
    with tempfile.TemporaryDirectory() as folder, _checkpoint_clock() as spent:
        if options.get("checkpoint"):
            options["checkpoint"] = Path(folder, "run.checkpoint")
        start, before = time.perf_counter(), os.times()
        function = case.solve(case.build(), **options)
        seconds, after = time.perf_counter() - start, os.times()
    if isinstance(function, TuttePolynomial):
        function = QuasiPolynomial([c for _, c in sorted(function.coefficients.items())][:N_TERMS])
    return {
        "seconds": seconds,
        "caller_cpu": sum(after[:2]) - sum(before[:2]),
        "workers_cpu": sum(after[2:4]) - sum(before[2:4]),
        "checkpoint_seconds": sum(spent),
        "open": [function(k) for k in range(1, N_TERMS)],
        "closed": [abs(function(-k)) for k in range(N_TERMS)],
        "digest": hashlib.sha256(function.to_json().encode()).hexdigest(),
    }


def _plain(case, options):
    from peers import plain_pipeline

    importlib.import_module("cdd.gmp")
    polytope = case.polytope()
    problem = polytope._question(closed=False).problem()
    start = time.perf_counter()
    closed = plain_pipeline(problem, N_TERMS, options["seconds"])
    seconds = time.perf_counter() - start
    if closed is None:  # its first regions say little about the rest, so this stays a bound
        return {"seconds": seconds, "mark": "timed out"}
    return {"seconds": seconds, "closed": closed}


def _isl(case, _options):
    from peers import isl_count

    importlib.import_module("islpy")
    polytope = case.polytope()
    print("started", flush=True)
    start = time.perf_counter()
    count = isl_count(polytope)
    return {"seconds": time.perf_counter() - start, "open": [count(k) for k in range(1, N_TERMS)]}


def own_peak_memory():
    """Read this process's peak from Linux; getrusage would report that of its parent instead."""
    status = Path("/proc/self/status")
    if not status.exists():
        return psutil.Process().memory_info().rss
    return 1024 * int(re.search(r"VmHWM:\s*(\d+)", status.read_text())[1])


def tree_memory(process):
    """Add up the resident memory of a process and its workers."""
    with contextlib.suppress(psutil.Error):
        return sum(p.memory_info().rss for p in [process, *process.children(recursive=True)])
    return 0


def measure(case, contender, limit, **options):
    """Return the time, the peak memory and the first values; past `limit` seconds, a mark."""
    command = [sys.executable, __file__, str(case), contender, json.dumps(options)]
    child = psutil.Popen(command, stdout=subprocess.PIPE, text=True)
    if contender == "isl":
        child.stdout.readline()
    start, peak = time.perf_counter(), 0
    while child.poll() is None:
        peak = max(peak, tree_memory(child))
        if time.perf_counter() - start > limit:
            child.kill()
            child.wait()
            return {"seconds": limit, "mark": "timed out", "peak_mb": peak // 10**6}
        time.sleep(0.2)
    if child.returncode:
        raise SystemExit(f"{contender} failed on {case}")
    result = json.loads(child.stdout.read())
    return {**result, "peak_mb": max(result.get("peak_mb", 0), peak // 10**6)}


if __name__ == "__main__":
    from cases import ALL

    from insideout import InsideOutError

    name, contender, options = sys.argv[1:]
    try:
        contenders = {"insideout": _ours, "plain": _plain, "isl": _isl}
        result = contenders[contender](ALL[name], json.loads(options))
        print(json.dumps({**result, "peak_mb": own_peak_memory() // 10**6}))
    except InsideOutError as error:
        print(json.dumps({"seconds": None, "mark": f"refused: {error}"}))
