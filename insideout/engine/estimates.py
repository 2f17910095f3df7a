"""Cheap guesses at running times, in seconds on one core.

They are floating point, and steer only the choice among methods that give identical results.
The constants are fitted to the cases in benchmarks/.
"""

from __future__ import annotations

import math
import random
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from insideout.algebra.exact import Matrix
from insideout.algebra.lattices import (
    exact_array,
    exact_product,
    parallel_classes,
    pivot_columns,
    transpose,
)
from insideout.engine.frontier import MAX_CELLS
from insideout.engine.orbits import is_listed
from insideout.engine.problem import central_point
from insideout.engine.symmetry import Symmetry
from insideout.engine.trellis import Trellis, cells
from insideout.errors import LimitError

HOPELESS_SECONDS = 3e7
SWEEP_PLANNING_SECONDS = 0.015

_CELL = 4e-9
_STEP = 6e-5
_SIMPLEX = 2.5e-6
_POINT = 6e-8
_MERGE = 5e-5
_PRIME = 2**31 - 1


def bounded(value: float) -> float:
    """Convert a number of any size to a float that can still be multiplied."""
    return float(min(value, 1e100))


def duration(seconds: float) -> str:
    if seconds >= 1e12:
        return "more than 10000 years"
    for unit, length in (
        ("years", 3.15e7),
        ("days", 86400),
        ("hours", 3600),
        ("minutes", 60),
        ("s", 1),
    ):
        if seconds >= 2 * length:
            return f"{seconds / length:.0f} {unit}"
    return f"{seconds * 1000:.0f} ms"


def refuse_if_hopeless(seconds: float, job: str, force: bool) -> None:
    if seconds > HOPELESS_SECONDS and not force:
        raise LimitError(
            f"{job} looks hopeless: the estimate is {duration(seconds)} on one core. "
            "Single values from count(k) may be within reach; to insist, pass force=True (--force)"
        )


def beam_for(seconds: float) -> int:
    """Choose how hard to search for an order, for a job of about this length."""
    return 4 if seconds < 0.03 else 16 if seconds < 1 else 128 if seconds < 20 else 1024


def cell_seconds(n: int) -> float:
    return _CELL * bounded(n)


def sweep_seconds(trellis: Trellis, dilations: Sequence[int], *, strict: bool) -> float:
    """Estimate the sweeps of increasing dilates; infinite if the last does not fit in memory."""
    stride = max(1, len(dilations) // 4)
    seconds = 0.0
    for k in dilations[::-stride]:
        sizes = cells(trellis, k, strict=strict)
        if max(sizes, default=0) > MAX_CELLS:
            return math.inf
        seconds += cell_seconds(sum(sizes)) * (stride if k != dilations[-1] else (stride + 1) / 2)
    return seconds + _STEP * len(trellis) * len(dilations)


def normalized_volume(facets: Matrix) -> float:
    """Apply the Gaussian formula of Barvinok and Hartigan at the analytic centre."""
    dim = len(facets[0]) - 1
    centre = central_point(facets, dim)
    slacks = exact_product(exact_array(facets), exact_array(centre)).tolist()
    try:
        rows = np.array(
            [[a * centre[-1] / s for a in row[:-1]] for row, s in zip(facets, slacks, strict=True)]
        )
        with np.errstate(all="raise"):
            for _ in range(12):
                change = rows @ np.linalg.solve(rows.T @ rows, rows.sum(axis=0))
                decrement = float(np.linalg.norm(change))
                if decrement < 0.3:
                    break
                rows /= 1 + change[:, None] / (1 + decrement)
            log_determinant = float(np.linalg.slogdet(rows.T @ rows)[1])
    except (ArithmeticError, np.linalg.LinAlgError):
        return 1.0
    log_volume = 0.081 * len(facets) + 0.919 * dim - log_determinant / 2
    return math.exp(min(log_volume + math.lgamma(dim + 1), 200))


def cone_seconds(dim: int, n_rows: int, volume: float) -> float:
    """Estimate one Normaliz series: its simplices are limited by both the volume and the shape."""
    most = bounded(math.factorial(dim) * max(1, n_rows - dim) ** (dim // 3))
    return 3e-4 + 1.5e-6 * dim * dim * n_rows / 4 + _SIMPLEX * min(volume, most)


def series_seconds(facets: Matrix) -> float:
    return cone_seconds(len(facets[0]) - 1, len(facets), normalized_volume(facets))


def prefers_vertex_cones(determinant_sum: int, n_vertices: int, dim: int, n_values: int) -> bool:
    per_vertex = math.log2(2 + determinant_sum // n_vertices) ** (dim / 2) * 2**dim / 4
    return _POINT * bounded(determinant_sum) > n_vertices * per_vertex * (3e-4 + 5e-6 * n_values)


@dataclass(frozen=True)
class Chain:
    """A random chain of flats, with what it suggests about each rank."""

    flats: list[int]
    whitney: list[float]
    counts: list[float]
    covers: list[int]


def random_chain(hyperplanes: Matrix, seed: int) -> Chain:
    """Apply Knuth's estimator to the recurrence for μ, modulo a prime and ignoring any polytope."""
    chooser = random.Random(seed)
    rows = np.array([[x % _PRIME for x in row] for row in hyperplanes], dtype=np.int64)
    chain, mobius = Chain([0], [1.0], [1.0], []), 1.0
    while len(live := rows[:, :-1].any(axis=1).nonzero()[0]):
        pivot = rows[chooser.choice(live)]
        j = int(pivot.nonzero()[0][0])
        rows = (rows * pivot[j] - rows[:, j : j + 1] * pivot) % _PRIME
        through = (~rows.any(axis=1)).nonzero()[0].tolist()
        added = len(through) - chain.flats[-1].bit_count()
        mobius *= len(through) / added / len(chain.flats)
        chain.covers.append(len(live) // added)
        chain.flats.append(sum(1 << i for i in through))
        chain.whitney.append(bounded(chain.whitney[-1] * len(live) / len(through)))
        chain.counts.append(max(1.0, chain.whitney[-1] / max(1.0, mobius)))
    chain.covers.append(0)
    return chain


def orbit_count(n: float, symmetry: Symmetry) -> float:
    """Guess the orbits among n things; many have stabilisers, so there are more than n/|G|."""
    order = bounded(symmetry.order)
    return min(
        n, n / order + (n ** (1 - math.log(order) / math.log(order + n + 1)) if n > 1 else 1)
    )


def label_seconds(symmetry: Symmetry, n_neighbours: float) -> float:
    if not symmetry.generators:
        return 1e-6 * n_neighbours
    if is_listed(symmetry):
        return 3e-5 + 1e-9 * symmetry.order * n_neighbours * (1 + symmetry.size // 64)
    return (1e-4 + 2e-7 * len(symmetry.edges)) * (1 + n_neighbours / 3)


def closure_seconds(vectors: Matrix, symmetry: Symmetry) -> float:
    rows = tuple((*vectors[group[0]], 0) for group in parallel_classes(exact_array(vectors)))
    chains = [random_chain(rows, seed) for seed in range(4)]
    n_flats = sum(sum(chain.counts) for chain in chains) / len(chains)
    return orbit_count(n_flats, symmetry) * (4e-4 + label_seconds(symmetry, len(vectors) / 2))


def merging_seconds(ordered: Matrix) -> float:
    """Take the states at a cut of width w to be about the flats of a matroid of that rank."""
    m, rank = len(ordered), len(ordered[0])
    rises = set(pivot_columns(transpose(ordered)))
    falls = {m - 1 - j for j in pivot_columns(transpose(ordered[::-1]))}
    width, states, seconds = 0, 1.0, 0.0
    for i in range(m):
        width += (i in rises) - (i in falls)
        density = math.log2(1 + m / rank) / 1.4
        states = min(2 * states, 2 ** min(width * (1 + width / 12 * density**2), 300))
        seconds += states * _MERGE
    return seconds
