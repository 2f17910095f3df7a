"""Time insideout beside its peers, and write the figures as JSON and a plot.

python benchmarks/run.py           generated polytopes, and the standard inside-out problems
python benchmarks/run.py FOLDER    also the polytopes in a folder
python benchmarks/run.py --long    also the large cases, two workers, checkpoints and growth
"""

import argparse
import json
import os
import platform
from pathlib import Path
from statistics import geometric_mean, median

from cases import GROWTH, HEADLINE, LARGE, NO_SYMMETRY, POLYTOPES, SCALING
from chart import draw
from families import generated
from measure import measure
from polytopes import compare_all, grouped
from start_up import whole_processes

METHODS = ("regions", "flats", "sweep")
ISL_SECONDS = 10
PLAIN_SECONDS = 40
START_UP_SECONDS = 1.5
REPEATS = 5


def require_agreement(case, ours, other):
    for key in ("open", "closed", "digest"):
        if key in other and other[key] != ours[key]:
            raise SystemExit(f"the answers for {case} differ: {ours[key]} and {other[key]}")


def figures(result):
    return {key: value for key, value in result.items() if key not in ("open", "closed", "digest")}


def repeated(case, limit, repeats, **options):
    """Return the run of median time."""
    runs = [measure(case, "insideout", limit, **options)]
    while len(runs) < repeats and "mark" not in runs[0]:
        runs.append(measure(case, "insideout", limit, **options))
    return sorted(runs, key=lambda run: run["seconds"] or 0)[len(runs) // 2]


def other_methods(case, ours, repeats):
    """Give each method that the chooser passed over as long as the chosen one took."""
    if case.kind != "count" and case.kind not in POLYTOPES:
        return {}
    chosen, found = case.polytope().plan().method, {}
    for method in METHODS:
        if method != chosen:
            result = repeated(
                case, ours["seconds"] * 0.6 + START_UP_SECONDS, repeats, method=method
            )
            require_agreement(case, ours, result)
            found[method] = figures(result)
    return {"chosen": chosen, "methods": found}


def beside_peers(case, peers):
    ours = repeated(case, 600, REPEATS)
    row = {"insideout": figures(ours), **other_methods(case, ours, 1)}
    row["insideout regions"] = figures(result := measure(case, "insideout", 3, method="regions"))
    require_agreement(case, ours, result)
    for peer in peers:
        if peer == "isl":
            result = measure(case, peer, max(ISL_SECONDS, 25 * ours["seconds"]))
        else:
            result = measure(case, peer, 600, seconds=PLAIN_SECONDS)
        require_agreement(case, ours, result)
        row[peer] = {**figures(result), "ratio": result["seconds"] / ours["seconds"]}
    return row


def alone(case):
    ours = measure(case, "insideout", 600)
    return {"insideout": figures(ours), **other_methods(case, ours, 1)}


def scaling(rounds=2):
    """Alternate the settings, so that a drift in the machine's speed falls on all alike."""
    settings = {
        "one worker": {"workers": 1},
        "two workers": {"workers": 2},
        "checkpoint": {"workers": 2, "checkpoint": True},
    }
    runs = [
        {name: measure(SCALING, "insideout", 600, **options) for name, options in settings.items()}
        for _ in range(rounds)
    ]
    for result in (result for one_round in runs for result in one_round.values()):
        require_agreement(SCALING, runs[0]["one worker"], result)
    return {
        name: {key: median(r[name][key] for r in runs) for key in figures(runs[0][name])}
        for name in settings
    }


def cell(result):
    if result["seconds"] is None:
        return "refused"
    mark = ">" if "mark" in result else ""
    ratio = f" ({mark}{result['ratio']:.0f}x)" if "ratio" in result else ""
    return f"{mark}{result['seconds']:.3g} s{ratio}"


def show(name, row):
    ours = f"{cell(row['insideout'])}, {row['insideout']['peak_mb']} MB, {row.get('chosen', '')}"
    others = {**{key: row[key] for key in ("plain", "isl") if key in row}, **row.get("methods", {})}
    print(
        f"{name}: {ours}",
        *[f"{key} {cell(result)}" for key, result in others.items()],
        sep=" | ",
        flush=True,
    )
    return row


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("folders", nargs="*", type=Path, help="folders of further polytopes")
    parser.add_argument("--seed", type=int, default=0, help="draw other members of the families")
    parser.add_argument("--long", action="store_true", help="add the long cases")
    parser.add_argument(
        "--out", type=Path, default=Path("build/benchmark"), help="the folder for the results"
    )
    arguments = parser.parse_args()
    print("> marks a lower bound: the run was stopped")
    results = {
        "machine": (
            f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}"
        )
    }
    results["whole processes"] = whole_processes()
    for name, inputs in grouped(generated(arguments.seed), arguments.folders).items():
        if inputs:
            results[name] = compare_all(inputs)
    results["headline"] = {str(c): show(c, beside_peers(c, ("plain", "isl"))) for c in HEADLINE}
    results["no symmetry"] = {
        str(NO_SYMMETRY): show(NO_SYMMETRY, beside_peers(NO_SYMMETRY, ("plain",)))
    }
    results["geometric mean"] = geometric_mean(
        row["plain"]["ratio"] for row in results["headline"].values()
    )
    bound = ">" * any("mark" in row["plain"] for row in results["headline"].values())
    print(f"geometric mean against the plain pipeline: {bound}{results['geometric mean']:.0f}x")
    if arguments.long:
        results["large"] = {str(case): show(case, alone(case)) for case in LARGE}
        results["growth"] = {
            family: {n: figures(measure(case, "insideout", 120)) for n, case in cases.items()}
            for family, cases in GROWTH.items()
        }
        results["scaling"] = scaling()
        print(json.dumps({key: results[key] for key in ("growth", "scaling")}))
    arguments.out.mkdir(parents=True, exist_ok=True)
    (arguments.out / "benchmark.json").write_text(json.dumps(results, indent=1) + "\n")
    draw(results, arguments.out / "benchmark.png")
    print(f"wrote benchmark.json and benchmark.png in {arguments.out}")


if __name__ == "__main__":
    main()
