"""The product of polytopes, whose counts are those of its factors, multiplied."""

from __future__ import annotations

from collections import Counter
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from math import factorial, prod
from typing import Any

from insideout.algebra.exact import Matrix, Vector
from insideout.algebra.generating import GeneratingFunction, pointwise_product
from insideout.engine.model.description import Description
from insideout.geometry.constructions import Construction
from insideout.geometry.counting import Question, normalized_volume_of
from insideout.routes import Route
from insideout.running.run import Run

# Checkpoints know a product by its brackets, as deep as they could ever be written.
_DEEPEST_BRACKETS = 300


class Product(Construction):
    """Its factors are kept in one flat list, however they were bracketed."""

    route = Route.PRODUCT

    def __init__(self, left: Description, right: Description) -> None:
        super().__init__(left.ambient_dim + right.ambient_dim)
        sides = [
            (s._factors, s._brackets, s._depth) if isinstance(s, Product) else ((s,), None, 0)
            for s in (left, right)
        ]
        factors, brackets, depths = zip(*sides, strict=True)
        self._factors: tuple[Description, ...] = factors[0] + factors[1]
        self._depth: int = 1 + max(depths)
        # A pair for each product, and None for each factor.
        self._brackets: Any = brackets if self._depth <= _DEEPEST_BRACKETS else None

    @cached_property
    def _powers(self) -> Counter[Description]:
        return Counter(self._factors)

    @property
    def dim(self) -> int:
        dims = {factor: factor.dim for factor in self._powers}
        return -1 if -1 in dims.values() else sum(dims[factor] for factor in self._factors)

    def _find_halfspaces(self) -> tuple[Matrix, Matrix]:
        found: tuple[list[Vector], list[Vector]] = [], []
        starts = accumulate((factor.ambient_dim for factor in self._factors), initial=0)
        for factor, start in zip(self._factors, starts, strict=False):
            before, after = (0,) * start, (0,) * (self.ambient_dim - start - factor.ambient_dim)
            for rows, own in zip(found, factor.halfspaces, strict=True):
                rows += [(*before, *row[:-1], *after, row[-1]) for row in own]
        return tuple(found[0]), tuple(found[1])

    def subject(self) -> Any:
        subjects = (factor.subject() for factor in self._factors)

        def nested(brackets: Any) -> Any:
            return (
                ("product", nested(brackets[0]), nested(brackets[1]))
                if brackets
                else next(subjects)
            )

        return nested(self._brackets) if self._brackets else ("product", *subjects)

    def function(self, run: Run, closed: bool) -> GeneratingFunction:
        found = {f: Question(None, f, boundary=closed).function(run) for f in self._powers}
        return pointwise_product([found[factor] for factor in self._factors], run.tick)

    def value(self, run: Run, closed: bool, k: int) -> int:
        powers = self._powers.items()
        return prod(int(Question(None, f, boundary=closed).value(run, k) ** n) for f, n in powers)

    def normalized_volume(self, run: Run) -> Fraction:
        if self.dim < 0:
            return Fraction(0)
        powers = self._powers.items()
        volumes = ((normalized_volume_of(run, f) / factorial(f.dim)) ** n for f, n in powers)
        return prod(volumes, start=Fraction(factorial(self.dim)))
