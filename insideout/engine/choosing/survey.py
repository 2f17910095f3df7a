"""A problem in normal form as a job, with the facts that the estimates of its routes share."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, cached_property
from typing import Any

from insideout.algebra.exact import to_text
from insideout.algebra.generating import ZERO, GeneratingFunction
from insideout.algebra.lattices import Rows, typical_determinant
from insideout.algebra.parts import value_of
from insideout.engine.choosing.chains import Chain, random_chain
from insideout.engine.flats.restriction import Flats
from insideout.engine.model.description import is_small
from insideout.engine.model.ordering import beam_for
from insideout.engine.model.problem import Problem
from insideout.engine.sweep.trellis import Outline, Trellis
from insideout.engine.symmetry.group import Symmetry, find_symmetry

_N_CHAINS = 3
_MODEST_MINOR = 60


def symmetry_of(problem: Problem, wanted: bool) -> Symmetry:
    if not wanted:
        return Symmetry(len(problem.hyperplanes))
    return find_symmetry(problem.hyperplanes, problem.cone, lattice=bool(problem.facets))


class Survey:
    """A problem, asked for its whole function or for its value `at` a nonzero integer.

    `k` is that integer where it is positive, so that points can be counted one by one. `method` is
    the one that was named, and `is_factor` says that the problem is part of a product.
    """

    def __init__(
        self, problem: Problem, use_symmetry: bool, at: int | None, method: str, is_factor: bool
    ) -> None:
        self.problem, self.use_symmetry, self.at = problem, use_symmetry, at
        self.method, self.is_factor = method, is_factor
        self.k = at if at and at > 0 else None
        self.trellises: dict[int, Trellis] = {}  # by the beam of their order

    def __getstate__(self) -> dict[str, Any]:
        return {name: x for name, x in vars(self).items() if name not in ("restricted", "outline")}

    def answer(self, function: GeneratingFunction) -> Any:
        return function.plain() if self.at is None else value_of(function, self.at)

    def placeholder(self) -> Any:
        return self.answer(ZERO)

    def described(self) -> str:
        facts = f"dimension {self.problem.dim}, {len(self.problem.hyperplanes)} hyperplanes"
        if "symmetry" in vars(self) and self.symmetry.generators:  # some estimate has looked
            facts += f", {to_text(self.symmetry.order)} symmetries"
        return facts

    @property
    def is_large_polytope(self) -> bool:
        """Tell whether there are no hyperplanes, and too many faces to list them unasked."""
        problem = self.problem
        return not problem.hyperplanes and not is_small(problem.dim, len(problem.facets))

    @cached_property
    def typical_minor(self) -> int:
        rows = (*self.problem.facets, *self.problem.hyperplanes)
        return typical_determinant([row[:-1] for row in rows]) if self.problem.dim else 1

    @property
    def has_long_period(self) -> bool:
        """Guess whether the whole function costs far more than one value."""
        return self.typical_minor > _MODEST_MINOR

    @cached_property
    def symmetry(self) -> Symmetry:
        return symmetry_of(self.problem, self.use_symmetry)

    @cached_property
    def restricted(self) -> Callable[[int], tuple[Rows, int, list[list[int]]]]:
        return cache(Flats(self.problem).restricted)

    def chain(self, seed: int) -> Chain:
        problem = self.problem
        all_meet = problem.concurrent and problem.hyperplanes
        source = problem.hyperplanes if all_meet else lambda flat: self.restricted(flat)[2]
        return random_chain(source, seed)

    @cached_property
    def chains(self) -> list[Chain]:
        return list(map(self.chain, range(_N_CHAINS)))

    @cached_property
    def outline(self) -> Outline:
        return Outline(self.problem, beam_for(0))
