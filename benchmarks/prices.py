"""Measure the four prices of the cost model, in `insideout/engine/model/prices.py`.

python benchmarks/prices.py
"""

from math import factorial

from insideout import Polytope, catalog, flow_polytope, polytopes
from insideout.engine.model import prices
from insideout.engine.model.ordering import beam_for
from insideout.engine.sweep.frontier import count_points, sweep_seconds
from insideout.engine.sweep.trellis import Outline
from insideout.running.costs import seconds_of

N_STEPS = 1_000_000


def interpreted():
    counts = {}
    for i in range(N_STEPS):
        counts[i & 1023] = counts.get(i & 1023, 0) + 1


def word():
    """Compare a sweep that is almost all kernel with the words that its estimate counts."""
    problem = flow_polytope(catalog.get("complete-graph:6"))._question(closed=False).problem()
    trellis, dilations = Outline(problem, beam_for(1)).trellis(), range(11, 12)
    taken = seconds_of(lambda: count_points(trellis, dilations, strict=True))
    return prices.WORD * taken / sweep_seconds(trellis, dilations, strict=True)


def by_normaliz(polytope):
    return seconds_of(lambda: polytope.ehrhart_series(method="regions"))


if __name__ == "__main__":
    fat = Polytope.from_vertices([(0, 0, 0), (211, 1, 0), (0, 199, 1), (1, 0, 223)])
    sliced = polytopes.hypersimplex(10, 5)
    measured = {
        "STEP": seconds_of(interpreted) / N_STEPS,
        "WORD": word(),
        "SIMPLEX": by_normaliz(sliced) / (factorial(9) * sliced.volume()),
        "POINT": by_normaliz(fat) / (6 * fat.volume()),
    }
    for name, price in measured.items():
        print(f"{name:8} {float(price):.1e} s measured, {getattr(prices, name):.1e} s in the model")
