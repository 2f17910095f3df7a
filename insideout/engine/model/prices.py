"""The one cost model: work is counted in four kinds of operation, and each kind has a price.

`python benchmarks/prices.py` measures the prices. Estimates are floating point, in seconds on one
core. They only order ways that give identical results.
"""

from __future__ import annotations

from insideout.kernels.loading import is_compiled
from insideout.running.costs import bounded

STEP = 1e-7  # one step of interpreted Python, such as a call or an update of a dict
WORD = 2e-9  # one operation of a kernel on machine words, with its loads and stores
SIMPLEX = 2.5e-6  # Normaliz, on one simplex of a triangulation
POINT = 1.5e-7  # Normaliz, on one lattice point of a simplex
# What Python's integers take for an operation of a kernel.
STEPS_PER_WORD = 1.5


def steps(n: float) -> float:
    return STEP * bounded(n)


def words(n: float, *, fit: bool = True) -> float:
    return WORD * bounded(n) if fit and is_compiled() else steps(STEPS_PER_WORD * bounded(n))


def simplices(n: float) -> float:
    return SIMPLEX * bounded(n)


def points(n: float) -> float:
    return POINT * bounded(n)
