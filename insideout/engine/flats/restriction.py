"""Restricting a problem to a flat: an intersection of some of its hyperplanes.

A flat is held as the bit mask of the hyperplanes through it. A cover of a flat is a flat of one
dimension less inside it.
"""

from __future__ import annotations

from itertools import compress

from insideout.algebra.lattices import (
    Rows,
    bits,
    exact_array,
    exact_product,
    pairings,
    parallel_classes,
)
from insideout.engine.model.charts import chart_of, subspace_basis, tightest
from insideout.engine.model.problem import Problem, meeting


class Flats:
    """Restricts a problem to its flats."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._rows = exact_array((*problem.hyperplanes, *problem.facets)).reshape(
            -1, problem.dim + 1
        )

    def restricted(self, flat: int) -> tuple[Rows, int, list[list[int]]]:
        """Give the inequalities on a flat, its step, and the hyperplanes that each cover adds."""
        problem, m = self._problem, len(self._problem.hyperplanes)
        basis = subspace_basis([problem.hyperplanes[i] for i in bits(flat)], problem.dim)
        assert basis is not None
        rows = exact_product(self._rows, exact_array(basis).T)
        facets, step = rows[m:].tolist(), basis[-1][-1]
        # A hyperplane that is constant on the flat contains it or misses it.
        crossing = rows[:m] * rows[:m, :-1].any(axis=1, keepdims=True)
        groups = parallel_classes(crossing)
        if problem.concurrent:
            return facets, step, groups
        if not problem.boundary:
            covers = crossing[[group[0] for group in groups]].tolist()
            meets = meeting(tightest(facets), covers, boundary=False)
            return facets, step, list(compress(groups, meets))
        # The flat may only touch the polytope, in a piece of lower dimension.
        chart = chart_of(facets, (), len(basis) - 1)
        assert chart is not None
        covers = pairings(crossing[[group[0] for group in groups]].tolist(), chart.basis)
        meets = (
            meeting(chart.facets, covers, boundary=True)
            if chart.dim
            else [not c[0] for c in covers]
        )
        return chart.facets, step * chart.step, list(compress(groups, meets))
