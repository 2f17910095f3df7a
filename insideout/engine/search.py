"""What the walks over regions and over flats share: they list pieces, and a measure sums them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple, Protocol

from insideout.algebra.lattices import Array, Rows
from insideout.engine.model.problem import Problem
from insideout.engine.symmetry.group import Symmetry
from insideout.running.keys import record

# A weight, the inequalities of a closed polytope, and the step at whose multiples it counts.
Piece = tuple[int, Rows | Array, int]

_TOTALS_HELD = 32


class Measure(Protocol):
    """What is summed over the pieces. It can be hashed and pickled; its totals are plain data."""

    def of(self, pieces: Iterable[Piece]) -> Any: ...

    def combine(self, totals: Iterable[Any]) -> Any: ...

    def key_text(self) -> str: ...


class Search(NamedTuple):
    """The context of a task. Without a measure, only the regions or flats are counted."""

    problem: Problem
    symmetry: Symmetry
    measure: Measure | None

    def key_text(self) -> str:
        return record("Search", problem=self.problem, symmetry=self.symmetry, goal=self.measure)


class RunningTotal:
    """Merges the totals of tasks as they come, so that memory does not grow with their number."""

    def __init__(self, measure: Measure | None) -> None:
        self._measure = measure
        self._totals: list[Any] = []

    def add(self, total: Any) -> None:
        self._totals.append(total)
        if len(self._totals) >= _TOTALS_HELD:
            self._totals = [self.value()]

    def value(self) -> Any:
        return None if self._measure is None else self._measure.combine(self._totals)
