"""Polytopes whose counts follow from how they were made, without their facets."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from fractions import Fraction
from math import factorial, prod
from typing import Any, ClassVar

from flint import fmpz_poly

from insideout.algebra.exact import Matrix, Vector
from insideout.algebra.generating import GeneratingFunction
from insideout.algebra.lattices import rank
from insideout.algebra.parts import value_of
from insideout.algebra.sparse import sparse_vectors
from insideout.engine.model.charts import dilation_row
from insideout.engine.model.description import Description
from insideout.engine.model.reciprocity import reciprocal
from insideout.geometry.operations import minkowski_sum
from insideout.routes import Route
from insideout.running.run import Run


class Construction(Description, ABC):
    """A description with a shortcut to its counts."""

    route: ClassVar[Route]

    def __init__(self, ambient_dim: int) -> None:
        super().__init__(ambient_dim)
        self._found.clear()

    @abstractmethod
    def function(self, run: Run, closed: bool) -> GeneratingFunction: ...

    def value(self, run: Run, closed: bool, k: int) -> int:
        return value_of(self.function(run, closed), k)

    @abstractmethod
    def normalized_volume(self, run: Run) -> Fraction: ...


class Zonotope(Construction):
    """An integer point plus the segments from the origin to some integer vectors.

    Its count is the sum, over the independent sets S of vectors, of k^|S| times the order of the
    torsion of S (Stanley, A zonotope associated with graphical degree sequences, 1991).
    """

    route = Route.ZONOTOPE

    def __init__(
        self,
        start: Vector,
        vectors: Matrix,
        halfspaces: Callable[[], tuple[Matrix, Matrix]] | None = None,
    ) -> None:
        super().__init__(len(start))
        self._start, self._vectors, self._known_halfspaces = start, vectors, halfspaces

    @property
    def dim(self) -> int:
        return rank(self._vectors)

    def _find_halfspaces(self) -> tuple[Matrix, Matrix]:
        if self._known_halfspaces:
            return self._known_halfspaces()
        points = Description(self.ambient_dim, points=((*self._start, 1),))
        for vector in self._vectors:
            segment = Description(
                self.ambient_dim, points=(dilation_row(len(vector)), (*vector, 1))
            )
            points = minkowski_sum(points, segment)
        return points.halfspaces

    def subject(self) -> Any:
        return "zonotope", self._start, self._vectors

    def _coefficients(self, run: Run) -> list[int]:
        from insideout.engine.choosing.subsets import subset_sums
        from insideout.engine.subsets.sums import ZERO, At

        # At y = 1 only the independent sets count, each as (x - 1)^corank.
        sums = subset_sums(run, sparse_vectors(self._vectors), At(y=1), ("subsets", self._vectors))
        total = sum((p * prod(factors) for factors, p in sums.items()), ZERO)
        shifted = fmpz_poly([total[i, 0] for i in range(self.dim + 1)])(fmpz_poly([1, 1]))
        return [int(shifted[self.dim - size]) for size in range(self.dim + 1)]

    def function(self, run: Run, closed: bool) -> GeneratingFunction:
        polynomial, n = fmpz_poly(self._coefficients(run)), self.dim + 1
        function = GeneratingFunction.from_values([polynomial(k) for k in range(n)], 0, ((1, n),))
        return function if closed else reciprocal(function, self.dim)

    def normalized_volume(self, run: Run) -> Fraction:
        return Fraction(self._coefficients(run)[-1] * factorial(self.dim))
