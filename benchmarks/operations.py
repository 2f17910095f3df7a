"""Time faces, points, volumes and h* beside the same calls to PyNormaliz, on one core.

python benchmarks/operations.py
"""

import os
from functools import partial

import PyNormaliz_cpp as normaliz
from contenders import polytope_of
from families import Input
from polytopes import SLACK_SECONDS

from insideout import catalog
from insideout.running.costs import seconds_of

NAMES = [
    "cube:7",
    "cross:8",
    "birkhoff:4",
    "hypersimplex:9,4",
    "cyclic:9,4",
    "cut:complete-graph:5",
    "order:grid:3,4",
    "symmetric-edge:complete-graph:7",
    "matroid:wheel:4",
    "gelfand-tsetlin:4-2-1-0",
]
CALLS = {
    "vertices": (lambda P: P.vertices, "VerticesOfPolyhedron"),
    "facets": (lambda P: P.facets, "Incidence"),
    "f_vector": (lambda P: P.f_vector, "FVector"),
    "faces(2)": (lambda P: P.faces(2), "FaceLattice"),
    "lattice_points": (lambda P: P.lattice_points(), "LatticePoints"),
    "normalized_volume": (lambda P: P.normalized_volume(), "Volume"),
    "h_star": (lambda P: P.h_star(), "EhrhartSeries"),
    "is_gorenstein": (lambda P: P.is_gorenstein(), "Incidence"),
}


def best_time(call, make):
    return min(seconds_of(lambda: call(make())) for _ in range(3))


if __name__ == "__main__":
    os.sched_setaffinity(0, [max(os.sched_getaffinity(0))])
    normaliz.NmzSetNumberOfNormalizThreads(1)
    n_losses = 0
    for name in NAMES:
        given = catalog.get(name)._given
        rows = ((), (), given.points) if given.points else (*given.halfspaces, ())
        kinds = ("inhom_inequalities", "inhom_equations", "vertices")
        data = {kind: list(map(list, r)) for kind, r in zip(kinds, rows, strict=True) if r}
        for label, (call, goal) in CALLS.items():
            ours = best_time(call, polytope_of(Input(name, label, *rows)))
            theirs = best_time(
                lambda cone, goal=goal: normaliz.NmzResult(cone, goal),
                partial(normaliz.NmzCone, **data),
            )
            is_loss = ours > 2 * theirs + SLACK_SECONDS
            n_losses += is_loss
            print(
                f"{name:32} {label:18} {ours:.4f} s, PyNormaliz {theirs:.4f} s{' LOSS' * is_loss}"
            )
    print(f"{n_losses} losses in {len(NAMES) * len(CALLS)} calls")
