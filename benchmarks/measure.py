"""Timing one contender on one case, in a fresh process, with the imports left out."""

import contextlib
import hashlib
import importlib
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

N_TERMS = 21
PLAIN_SECONDS = 12


def _ours(case, options):
    built = case.build()
    with tempfile.TemporaryDirectory() as folder:
        if options.get("checkpoint"):
            options["checkpoint"] = Path(folder, "run.checkpoint")
        start = time.perf_counter()
        function = case.solve(built, **options)
        seconds = time.perf_counter() - start
    return {
        "seconds": seconds,
        "open": [function(k) for k in range(1, N_TERMS)],
        "closed": [abs(function(-k)) for k in range(N_TERMS)],
        "digest": hashlib.sha256(function.to_json().encode()).hexdigest(),
    }


def _plain(case, _options):
    from peers import plain_pipeline

    importlib.import_module("cdd.gmp")
    polytope = case.polytope()
    problem = polytope._question(closed=False).problem()
    start = time.perf_counter()
    closed, done = plain_pipeline(problem, N_TERMS, PLAIN_SECONDS)
    seconds = time.perf_counter() - start
    if closed is None:
        n_regions = abs(polytope.ehrhart_quasipolynomial(workers=1)(0))
        return {"seconds": seconds * n_regions / done, "mark": "extrapolated"}
    return {"seconds": seconds, "closed": closed}


def _isl(case, _options):
    from peers import isl_count

    importlib.import_module("islpy")
    polytope = case.polytope()
    print("started", flush=True)
    start = time.perf_counter()
    count = isl_count(polytope)
    return {"seconds": time.perf_counter() - start, "open": [count(k) for k in range(1, N_TERMS)]}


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
        time.sleep(0.1)
    if child.returncode:
        raise SystemExit(f"{contender} failed on {case}")
    return {**json.loads(child.stdout.read()), "peak_mb": peak // 10**6}


if __name__ == "__main__":
    from cases import ALL

    from insideout import InsideOutError

    name, contender, options = sys.argv[1:]
    try:
        contenders = {"insideout": _ours, "plain": _plain, "isl": _isl}
        print(json.dumps(contenders[contender](ALL[name], json.loads(options))))
    except InsideOutError as error:
        print(json.dumps({"seconds": None, "mark": f"refused: {error}"}))
