"""Summing the series of many small polytopes by their Stanley decompositions."""

from __future__ import annotations

from typing import Any

import numpy as np
from flint import fmpz_poly

from insideout.algebra.cyclotomic import poles_of
from insideout.algebra.generating import GeneratingFunction
from insideout.algebra.lattices import Array, Rows, exact_array
from insideout.engine.triangulation.stanley import MAX_POINTS, StanleySum
from insideout.kernels.arithmetic import within
from insideout.kernels.loading import compiled
from insideout.kernels.wide import LIMIT


class BulkSum:
    """A weighted sum of closed Ehrhart series, kept as one numerator for each denominator."""

    def __init__(self, most_points: int = MAX_POINTS) -> None:
        self._most_points = most_points  # in the parallelepipeds of one polytope
        self._by_width: dict[int, StanleySum] = {}
        self._load = 0  # bounds every coefficient that the kernels hold
        self._numerators: dict[tuple[int, ...], Any] = {}

    def add(self, weight: int, facets: Rows | Array, step: int) -> bool:
        """Take a full-dimensional polytope, or return False if it is past the kernel's bounds."""
        rows = facets if isinstance(facets, np.ndarray) else exact_array(facets)
        if not len(rows) or rows.shape[1] < 2 or rows.dtype == object or not within(step, LIMIT):
            return False
        if (width := rows.shape[1]) not in self._by_width:
            self._by_width[width] = compiled(StanleySum)(width)
        kernel = self._by_width[width]
        if not (n_points := kernel.decompose(rows, step, self._most_points)):
            return False
        if not within(load := abs(weight) * n_points, LIMIT):
            return False
        if not within(self._load + load, LIMIT):
            self._flush()
        kernel.add(weight)
        self._load += load
        return True

    def _flush(self) -> None:
        for kernel in self._by_width.values():
            for degrees, coefficients in kernel.take_numerators():
                numerator, known = fmpz_poly(coefficients), self._numerators.get(degrees)
                self._numerators[degrees] = numerator if known is None else numerator + known
        self._load = 0

    def take_terms(self) -> list[GeneratingFunction]:
        """Give terms that add up to the sum, and start again from zero."""
        self._flush()
        numerators, self._numerators = self._numerators, {}
        return [GeneratingFunction(n, poles_of(degrees)) for degrees, n in numerators.items()]
