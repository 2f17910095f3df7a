"""The product of two polytopes, whose counts are those of its factors, multiplied."""

from __future__ import annotations

from fractions import Fraction
from math import comb, prod
from typing import Any

from insideout.algebra.exact import Matrix
from insideout.algebra.generating import GeneratingFunction
from insideout.engine.model.description import Description
from insideout.geometry.constructions import Construction
from insideout.geometry.counting import Question, normalized_volume_of
from insideout.running.run import Run


class Product(Construction):
    def __init__(self, left: Description, right: Description) -> None:
        super().__init__(left.ambient_dim + right.ambient_dim)
        self._factors = left, right

    @property
    def dim(self) -> int:
        dims = [factor.dim for factor in self._factors]
        return -1 if -1 in dims else sum(dims)

    def _find_halfspaces(self) -> tuple[Matrix, Matrix]:
        left, right = self._factors
        inequalities, equations = (
            (
                *[(*row[:-1], *[0] * right.ambient_dim, row[-1]) for row in first],
                *[(*[0] * left.ambient_dim, *row) for row in second],
            )
            for first, second in zip(left.halfspaces, right.halfspaces, strict=True)
        )
        return inequalities, equations

    def subject(self) -> Any:
        return "product", *[factor.subject() for factor in self._factors]

    def function(self, run: Run, closed: bool) -> GeneratingFunction:
        left, right = (Question(None, f, boundary=closed).function(run) for f in self._factors)
        return left.pointwise(right)

    def value(self, run: Run, closed: bool, k: int) -> int:
        return prod(Question(None, f, boundary=closed).value(run, k) for f in self._factors)

    def normalized_volume(self, run: Run) -> Fraction:
        left, right = (normalized_volume_of(run, factor) for factor in self._factors)
        return left * right * comb(self.dim, self._factors[0].dim) if self.dim >= 0 else Fraction(0)
