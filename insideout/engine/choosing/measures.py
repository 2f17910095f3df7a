"""Weighted sums over polytopes. The methods list the pieces; a tally says what is measured.

Every piece is a closed polytope, counted at the multiples of its `step`. Totals are plain data.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache, partial, reduce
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
from insideout.algebra.lattices import Array, Rows, gram_determinant, identity
from insideout.algebra.parts import value_of
from insideout.backends import normaliz
from insideout.engine.choosing.pieces import Referee, closed_terms
from insideout.engine.cones.counting import plan_cones, vertex_poles
from insideout.engine.cones.layout import FUNCTION, VALUE
from insideout.engine.model.charts import tightest
from insideout.engine.model.description import is_small
from insideout.engine.model.problem import direct_factors
from insideout.engine.triangulation.bulk import BulkSum, terms_of
from insideout.routes import Switch, is_on
from insideout.running.keys import spelled

Factors = tuple[Matrix, ...]
# A weight, inequalities and a step.
Piece = tuple[int, Rows | Array, int]


@dataclass(frozen=True)
class SeriesGoal:
    """Sum the pieces' Ehrhart series."""

    def key_text(self) -> str:
        return spelled(("series",))


@dataclass(frozen=True)
class PolesGoal:
    """Find a common denominator of the pieces' series."""

    def key_text(self) -> str:
        return spelled(("poles",))


@dataclass(frozen=True)
class ValueGoal:
    """Sum the pieces' quasipolynomials at one integer."""

    k: int

    def key_text(self) -> str:
        return spelled(("value", self.k))


Goal = SeriesGoal | PolesGoal | ValueGoal

SERIES, POLES = SeriesGoal(), PolesGoal()

_POINT = GeneratingFunction.from_plain(((1,), ((1, 1),)))
_REMEMBERED = 20_000
_TOTALS_HELD = 32
_TINY_MINOR = 1000
_MAX_UNSPLIT_WIDTH = 6


def _factors(rows: Rows | Array) -> Factors:
    facets = tightest(rows.tolist() if isinstance(rows, np.ndarray) else rows)
    return tuple(sorted(factor for _, factor in direct_factors(facets))) if facets else ()


class Tally(ABC):
    """Measures batches of pieces, and remembers the direct factors that it has met."""

    def __init__(self, unimodular: bool) -> None:
        self._unimodular = unimodular

    def of(self, pieces: Iterable[Piece]) -> Any:
        weights: Counter[tuple[Factors, int]] = Counter()
        for weight, rows, step in pieces:
            weights[_factors(rows), step] += weight
        return self._sum([(w, factors, step) for (factors, step), w in weights.items() if w])

    @abstractmethod
    def _sum(self, pieces: list[tuple[int, Factors, int]]) -> Any: ...

    @abstractmethod
    def combine(self, totals: Iterable[Any]) -> Any:
        """Merge the totals of batches."""


class _Series(Tally):
    def __init__(self, unimodular: bool) -> None:
        super().__init__(unimodular)
        self._terms = lru_cache(_REMEMBERED)(
            partial(closed_terms, unimodular=unimodular, referee=Referee())
        )
        self._product = lru_cache(_REMEMBERED)(self._multiply)

    def _multiply(self, factors: Factors) -> GeneratingFunction:
        last = total(self._terms(factors[-1])).reduced()
        return self._product(factors[:-1]).pointwise(last) if factors[:-1] else last

    def _sum(self, pieces: list[tuple[int, Factors, int]]) -> Plain:
        numerators: dict[Poles, Any] = {}
        for weight, factors, step in pieces:
            if len(factors) == 1:
                terms = self._terms(factors[0])
            else:
                for length in range(100, len(factors), 100):  # keeps the recursion shallow
                    self._product(factors[:length])
                terms = [self._product(factors) if factors else _POINT]
            for term in terms:
                stretched = term.stretched(step)
                known = numerators.get(stretched.poles, 0)
                numerators[stretched.poles] = stretched.numerator * weight + known
        return total(GeneratingFunction(n, poles) for poles, n in numerators.items()).plain()

    def combine(self, totals: Iterable[Plain]) -> Plain:
        return total(map(GeneratingFunction.from_plain, totals)).plain()


class _SeriesByCones(_Series):
    def __init__(self, unimodular: bool) -> None:
        super().__init__(unimodular)
        self._terms = lru_cache(_REMEMBERED)(lambda rows: [plan_cones(rows, FUNCTION).function()])


class _BulkSeries(_Series):
    """The same sum, with small polytopes taken by their Stanley decompositions."""

    def __init__(self, unimodular: bool) -> None:
        super().__init__(unimodular)
        by_other_routes = self._terms
        self._terms = lru_cache(_REMEMBERED)(lambda rows: terms_of(rows) or by_other_routes(rows))

    def of(self, pieces: Iterable[Piece]) -> Plain:
        bulk = BulkSum()
        rest: Counter[tuple[Factors, int]] = Counter()
        for weight, rows, step in pieces:
            # Only in higher dimensions does splitting a product save more than it costs.
            is_wide = len(rows) and len(rows[0]) > _MAX_UNSPLIT_WIDTH
            if not is_wide and bulk.add(weight, rows, step):
                continue
            factors = _factors(rows)
            if not (is_wide and len(factors) == 1 and bulk.add(weight, factors[0], step)):
                rest[factors, step] += weight
        others = self._sum([(w, factors, step) for (factors, step), w in rest.items() if w])
        return self.combine([total(bulk.take_terms()).plain(), others])


class _Poles(Tally):
    """A proven denominator, from the vertices alone."""

    def _sum(self, pieces: list[tuple[int, Factors, int]]) -> Poles:
        return common_poles(
            stretched_poles(reduce(product_poles, map(self._bound, factors), _POINT.poles), step)
            for _, factors, step in pieces
        )

    @staticmethod
    def _bound(facets: Matrix) -> Poles:
        vertices, _ = normaliz.generators(facets)
        return vertex_poles(Counter(vertex[-1] for vertex in vertices), len(facets[0]) - 1)

    def combine(self, totals: Iterable[Poles]) -> Poles:
        return common_poles(totals)


class _Value(Tally):
    """The value at one integer k, for functions too long to write down."""

    def __init__(self, unimodular: bool, k: int, by_cones: bool) -> None:
        super().__init__(unimodular)
        self._k, self._by_cones = k, by_cones or is_on(Switch.VALUES_OF_PIECES)
        self._value = lru_cache(_REMEMBERED)(self._factor_value)

    def _factor_value(self, facets: Matrix, t: int) -> int:
        is_tiny = (
            is_small(len(facets[0]) - 1, len(facets))
            and gram_determinant([*facets, *identity(len(facets[0]))]) < _TINY_MINOR**2
        )
        if is_tiny and not self._by_cones:
            return value_of(total(closed_terms(facets, unimodular=self._unimodular)), t)
        return plan_cones(facets, VALUE, t).value()

    def _sum(self, pieces: list[tuple[int, Factors, int]]) -> int:
        return sum(
            weight * prod(self._value(facets, self._k // step) for facets in factors)
            for weight, factors, step in pieces
            if self._k % step == 0
        )

    def combine(self, totals: Iterable[int]) -> int:
        return sum(totals)


def tally_for(
    goal: Goal, *, unimodular: bool = False, bulk: bool = False, cones: bool = False
) -> Tally:
    if isinstance(goal, ValueGoal):
        return _Value(unimodular, goal.k, cones)
    if isinstance(goal, PolesGoal):
        return _Poles(unimodular)
    if cones:
        return _SeriesByCones(unimodular)
    return _BulkSeries(unimodular) if bulk else _Series(unimodular)


class RunningTotal:
    """Merges the totals of tasks as they come, so that memory does not grow with their number."""

    def __init__(self, goal: Goal | None) -> None:
        self._tally = None if goal is None else tally_for(goal)
        self._totals: list[Any] = []

    def add(self, total: Any) -> None:
        self._totals.append(total)
        if len(self._totals) >= _TOTALS_HELD:
            self._totals = [self.value()]

    def value(self) -> Any:
        return None if self._tally is None else self._tally.combine(self._totals)
