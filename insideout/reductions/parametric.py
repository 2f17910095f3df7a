"""The weighted count of a formula's solutions, for all values of any number of parameters."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from insideout.algebra.exact import Matrix
from insideout.algebra.lattices import identity
from insideout.engine.flats.orbits import MAX_ORBITS, orbits_of_flats
from insideout.engine.parametric.tasks import Polyhedron, Shared, sum_over
from insideout.piecewise.function import pieces_of
from insideout.piecewise.merging import Part
from insideout.piecewise.overlay import GuardedSum
from insideout.piecewise.quasi import Quasi, Sent
from insideout.reductions.cases import cells_of
from insideout.reductions.logic import AND, AT_LEAST, Condition, joined
from insideout.reductions.subspaces import without_clauses
from insideout.running.run import Run


class ParametricSum(NamedTuple):
    """A weight over the solutions of a formula, whose rows hold d variables, parameters and 1.

    `are_free` says for each parameter whether it may be negative. The weight is a polynomial of
    `quasi.ring_of` in the variables and the parameters.
    """

    formula: Condition
    d: int
    are_free: Sequence[bool]
    weight: Any

    def polyhedra(self, use_symmetry: bool, force: bool) -> list[Polyhedron]:
        """Write the set of solutions as a signed sum of polyhedra."""
        d, units = self.d, identity(self.d + len(self.are_free) + 1)
        signs = [(AT_LEAST, units[d + i]) for i, is_free in enumerate(self.are_free) if not is_free]
        weighted = [units[j] for j, e in enumerate(self.weight.degrees()[:d]) if e > 0]
        fixed = (*weighted, *units[d:-1]) if use_symmetry else None
        found = []
        for cell in cells_of(joined(AND, [self.formula, *signs]), d, len(units)):
            parts = (
                without_clauses(cell, use_symmetry and not weighted)
                if cell.clauses
                else [(1, cell)]
            )
            for sign, part in parts:
                rows = part.inequalities, part.equations
                flats: list[tuple[int, Matrix]] = [(1, ())]
                if part.hyperplanes:
                    flats = orbits_of_flats(
                        part.hyperplanes, *rows, fixed, math.inf if force else MAX_ORBITS
                    )
                found += [(sign * mobius, rows[0], (*rows[1], *flat)) for mobius, flat in flats]
        return found

    def __reduce__(self) -> tuple[Any, ...]:
        return ParametricSum, (self.formula, self.d, self.are_free, Sent(self.weight))


def guarded_sum(run: Run, summed: ParametricSum) -> GuardedSum:
    settings = run.settings
    polyhedra = run.call(summed.polyhedra, settings.symmetry, settings.force)
    weight = None if summed.weight == 1 else Quasi.of(summed.weight)
    return sum_over(run, Shared(summed.d, len(summed.are_free), weight, settings.force), polyhedra)


def pieces_in(run: Run, terms: GuardedSum, n: int) -> list[Part]:
    """Find the pieces in this process: its steps are short, and the terms are costly to send."""
    run.report("chambers", 0, 1)
    return pieces_of(terms, n, run.tick, run.settings.force)
