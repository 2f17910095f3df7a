"""Time single polytopes beside Normaliz, LattE and isl, as first calls on one core each.

python benchmarks/polytopes.py [--seed N] [--only TEXT] [FOLDER ...]
"""

import argparse
import re
from pathlib import Path
from statistics import geometric_mean, median

from contenders import CONTENDERS, polytope_of, timed
from families import generated, in_folder

LIMIT_SECONDS = 20
# A peer is stopped once it has clearly lost to another.
LOSING_FACTOR = 1.5
REPEATED_BELOW_SECONDS = 0.3
# The targets: never past twice the best peer plus the slack; a mean over the long inputs.
SLACK_SECONDS = 0.02
LONG_SECONDS = 0.1
# The folder of an index for polytopes that no peer's authors wrote.
GENERATED_FOLDER = "generated/"


def best_of_three(name, given, limit):
    runs = [timed(name, given, limit)]
    while (
        len(runs) < 3
        and runs[-1]
        and "mark" not in runs[-1]
        and runs[-1]["seconds"] < REPEATED_BELOW_SECONDS
    ):
        runs.append(timed(name, given, limit))
    return min(filter(None, runs), key=lambda run: run["seconds"], default=None)


def compared(given):
    mine = best_of_three("insideout", given, 3 * LIMIT_SECONDS)
    if mine is None:
        raise SystemExit(f"insideout failed on {given.name}")
    peers = {}
    # A short first round keeps a slow peer from using up the limit where another is quick.
    for limit in (0.5, LIMIT_SECONDS):
        if all("mark" in run for run in peers.values()):
            for name in list(CONTENDERS)[1:]:
                finished = [
                    LOSING_FACTOR * r["seconds"] + 0.1 for r in peers.values() if "mark" not in r
                ]
                if run := best_of_three(name, given, min([limit, *finished])):
                    peers[name] = run
    for name, run in list(peers.items()):
        if "answer" in mine and run.pop("answer", mine["answer"]) != mine["answer"]:
            # LattE prints a polynomial even for some polytopes that have none.
            is_excused = name.startswith("LattE") and given.task == "series"
            if not is_excused or polytope_of(given)().denominator == 1:
                raise SystemExit(f"{name} and insideout differ on {given.name}")
            del peers[name]
    mine.pop("answer", None)
    best = min(peers, key=lambda name: ("mark" in peers[name], peers[name]["seconds"]))
    ratio = peers[best]["seconds"] / mine["seconds"]
    return {"insideout": mine, **peers, "best peer": best, "ratio": ratio}


def is_loss(row):
    return row["insideout"]["seconds"] > 2 * row[row["best peer"]]["seconds"] + SLACK_SECONDS


def compare_all(inputs):
    rows = {}
    for given in inputs:
        row = rows[f"{given.task} of {given.name}"] = compared(given)
        peer, mine = row[row["best peer"]], row["insideout"]
        print(
            f"{given.task:6} {given.name:40} {'>' * ('mark' in mine)}{mine['seconds']:.4f} s, "
            f"{row['best peer']} {'>' * ('mark' in peer)}{peer['seconds']:.4f} s: "
            f"{row['ratio']:.2f}x{' LOSS' * is_loss(row)}",
            flush=True,
        )
    long = [
        row["ratio"] for row in rows.values() if row[row["best peer"]]["seconds"] >= LONG_SECONDS
    ]
    imports = {
        name: median(found)
        for name in CONTENDERS
        if (found := [row[name]["imports"] for row in rows.values() if name in row])
    }
    summary = {
        "all inputs": len(rows),
        "long inputs": len(long),
        "geometric mean over all": geometric_mean(row["ratio"] for row in rows.values()),
        "geometric mean over the long": geometric_mean(long) if long else None,
        "losses": [name for name, row in rows.items() if is_loss(row)],
        "median seconds of imports": imports,
    }
    print(summary, flush=True)
    return {"inputs": rows, **summary}


def grouped(inputs, folders):
    """Keep the means over generated polytopes apart from those over the peers' own files."""
    groups = {"generated": list(inputs), "files": []}
    for given in (given for folder in folders for given in in_folder(folder)):
        groups["generated" if given.name.startswith(GENERATED_FOLDER) else "files"].append(given)
    return groups


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path, help="time these in place of the families")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", default="", help="a pattern for the names")
    arguments = parser.parse_args()
    families = () if arguments.folders else generated(arguments.seed)
    for group in grouped(families, arguments.folders).values():
        if chosen := [given for given in group if re.search(arguments.only, given.name)]:
            compare_all(chosen)
