"""Weighted sums over polytopes. The walks list the pieces; a measure says what is summed.

Every piece is a closed polytope, counted at the multiples of its `step`. Totals are plain data.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache, reduce
from math import prod
from typing import Any

import numpy as np

from insideout.algebra.cyclotomic import Poles, common_poles
from insideout.algebra.exact import Matrix
from insideout.algebra.generating import (
    GeneratingFunction,
    Plain,
    product_poles,
    stretched_poles,
    total,
)
from insideout.algebra.lattices import Array, Rows
from insideout.engine.choosing import pieces as routes
from insideout.engine.choosing.ways import AUTO
from insideout.engine.model.charts import tightest
from insideout.engine.model.poles import poles_of_polytope
from insideout.engine.model.problem import direct_factors
from insideout.engine.search import Piece
from insideout.engine.triangulation.bulk import BulkSum
from insideout.routes import Route, note
from insideout.running.keys import spelled
from insideout.running.tasks import workspace

Factors = tuple[Matrix, ...]

_POINT = GeneratingFunction.from_plain(((1,), ((1, 1),)))
_REMEMBERED = 20_000
# Only above this width does splitting a product save a triangulation more than it costs.
_MAX_UNSPLIT_WIDTH = 6


def _factors(rows: Rows | Array) -> Factors:
    facets = tightest(rows.tolist() if isinstance(rows, np.ndarray) else rows)
    return tuple(sorted(factor for _, factor in direct_factors(facets))) if facets else ()


def _merged(pieces: Iterable[Piece]) -> list[tuple[int, Factors, int]]:
    weights: Counter[tuple[Factors, int]] = Counter()
    for weight, rows, step in pieces:
        weights[_factors(rows), step] += weight
    return [(weight, factors, step) for (factors, step), weight in weights.items() if weight]


class _Memory:
    """The answers for the direct factors that one process has met."""

    def __init__(self, measure: Series | Value) -> None:
        self._measure = measure
        self.answer = lru_cache(_REMEMBERED)(self._answer)
        self.product = lru_cache(_REMEMBERED)(self._product)

    def _answer(self, facets: Matrix, at: int | None) -> Any:
        piece = routes.Piece(facets, self._measure.unimodular, at)
        return routes.measured(piece, self._measure.method)

    def _product(self, factors: Factors) -> GeneratingFunction:
        if len(factors) < 2:
            return GeneratingFunction.from_plain(self.answer(*factors, None)) if factors else _POINT
        halves = factors[: len(factors) // 2], factors[len(factors) // 2 :]
        return GeneratingFunction.pointwise(*(self.product(half).reduced() for half in halves))


@dataclass(frozen=True)
class Series:
    """The sum of the pieces' Ehrhart series. `method` names the route that they should take."""

    unimodular: bool = False
    method: str = AUTO

    def of(self, pieces: Iterable[Piece]) -> Plain:
        bulk, rest, memory = BulkSum(routes.MOST_POINTS), [], workspace(_Memory, self)
        # The triangulation sums most pieces at once, with no series for each.
        in_bulk = routes.triangulates_first(self.method)
        for piece in pieces:
            weight, rows, step = piece
            if not (
                in_bulk
                and len(rows)
                and len(rows[0]) <= _MAX_UNSPLIT_WIDTH
                and bulk.add(weight, rows, step)
            ):
                rest.append(piece)
        if terms := bulk.take_terms():
            note(Route.TRIANGULATED_PIECE)
        numerators: dict[Poles, Any] = {}
        for weight, factors, step in _merged(rest):
            term = memory.product(factors).stretched(step)
            numerators[term.poles] = term.numerator * weight + numerators.get(term.poles, 0)
        terms += [GeneratingFunction(n, poles) for poles, n in numerators.items()]
        return total(terms).plain()

    def combine(self, totals: Iterable[Plain]) -> Plain:
        return total(map(GeneratingFunction.from_plain, totals)).plain()

    def key_text(self) -> str:
        return spelled(("series",))


@dataclass(frozen=True)
class Value:
    """The sum of the pieces' quasipolynomials at one integer, for series too long to write."""

    k: int
    unimodular: bool = False
    method: str = AUTO

    def of(self, pieces: Iterable[Piece]) -> int:
        memory = workspace(_Memory, self)
        return sum(
            weight * prod(memory.answer(facets, self.k // step) for facets in factors)
            for weight, factors, step in _merged(pieces)
            if self.k % step == 0
        )

    def combine(self, totals: Iterable[int]) -> int:
        return sum(totals)

    def key_text(self) -> str:
        return spelled(("value", self.k))


@dataclass(frozen=True)
class Denominator:
    """A proven denominator of the sum of the series, from the vertices alone."""

    def of(self, pieces: Iterable[Piece]) -> Poles:
        return common_poles(
            stretched_poles(reduce(product_poles, map(poles_of_polytope, fs), _POINT.poles), step)
            for _, fs, step in _merged(pieces)
        )

    def combine(self, totals: Iterable[Poles]) -> Poles:
        return common_poles(totals)

    def key_text(self) -> str:
        return spelled(("poles",))
