"""What a method of counting must provide."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from enum import Enum
from typing import Any, ClassVar

from insideout.algebra.generating import GeneratingFunction
from insideout.algebra.parts import value_of
from insideout.engine.choosing.survey import Survey
from insideout.engine.model.problem import Problem
from insideout.running.run import Run

# Below this, estimating another method would cost about as much as it could save.
GOOD_ENOUGH_SECONDS = 0.04


class Topic(Enum):
    """What is asked for. Each value completes the sentence "the method does not apply ..."."""

    POINTS = "to a polytope"
    POINTS_WITH_BOUNDARY = "with include_boundary"
    REGIONS = "to the number of regions"
    CHARACTERISTIC = "to a characteristic polynomial"
    MODULAR = "to a modular function"
    SUBSETS = "to counts modulo k or Tutte polynomials"


@dataclass(frozen=True)
class Estimate:
    """A time on one core, with the plain data that the method prepared while finding it.

    In comparisons the time is multiplied by `handicap`, which stands for other costs.
    """

    seconds: float
    prepared: Any = None
    handicap: float = 1.0


class Method:
    """A value of the option `method`."""

    name: ClassVar[str]
    topics: ClassVar[frozenset[Topic]]

    def applies(self, topic: Topic) -> bool:
        return topic in self.topics


class PointMethod(Method, ABC):
    """A method that counts the lattice points of a `Problem`."""

    # Whether, when it is asked for by name, it takes a direct product factor by factor.
    splits_products: ClassVar[bool] = True

    def first_guess(self, survey: Survey) -> float | None:
        """Guess low and cheaply, to order the estimates; None leaves the method out of "auto"."""
        return GOOD_ENOUGH_SECONDS

    @abstractmethod
    def estimate(self, survey: Survey) -> Estimate: ...

    def sampled(self, survey: Survey, estimate: Estimate, seconds: float) -> Estimate:
        """Correct an estimate by doing random tasks for about this long.

        A method that counts its work in advance keeps its estimate.
        """
        return estimate

    @abstractmethod
    def function(self, run: Run, problem: Problem, prepared: Any) -> GeneratingFunction:
        """Count off the hyperplanes: the interior, or with `boundary` the closure."""

    def value(self, run: Run, problem: Problem, prepared: Any, k: int) -> int:
        """Evaluate `function` at an integer."""
        return value_of(self.function(run, problem, prepared), k)
