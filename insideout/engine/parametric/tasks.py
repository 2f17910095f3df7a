"""A signed sum of polyhedra with parameters, cut into tasks."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from insideout.algebra.exact import Matrix
from insideout.engine.parametric.guarded import Family, Summer
from insideout.piecewise.overlay import GuardedSum, collected
from insideout.piecewise.quasi import Quasi
from insideout.running.keys import record, saved_as
from insideout.running.run import Codec, Run
from insideout.running.tasks import in_batches, workspace

# A coefficient, inequalities and equations
Polyhedron = tuple[int, Matrix, Matrix]

_LARGEST_BATCH = 32


class Shared(NamedTuple):
    """What the polyhedra have in common: d variables, n parameters, and perhaps a weight."""

    d: int
    n: int
    weight: Quasi | None
    force: bool

    def key_text(self) -> str:
        weight = None if self.weight is None else self.weight.plain()
        return record("Shared", d=self.d, n=self.n, weight=weight)


@saved_as("sum_guarded")
def sum_guarded(shared: Shared, polyhedra: Sequence[Polyhedron]) -> GuardedSum:
    summer = workspace(Summer, shared.force)
    weight = None if shared.weight is None else shared.weight.polynomial
    terms = (
        (coefficient, *term)
        for coefficient, *rows in polyhedra
        for term in summer.of(Family(shared.d, shared.n, rows[0], rows[1], weight)).items()
    )
    return collected(shared.n, terms)


def _plain(terms: GuardedSum) -> Any:
    return [(guard, function.n, function.plain()) for guard, function in terms.items()]


def _from_plain(plain: Any) -> GuardedSum:
    return {guard: Quasi.from_plain(n, parts) for guard, n, parts in plain}


def sum_over(run: Run, shared: Shared, polyhedra: Sequence[Polyhedron]) -> GuardedSum:
    found: GuardedSum = {}
    batches, codec = in_batches(polyhedra, _LARGEST_BATCH), Codec(_plain, _from_plain)
    for terms in run.map(sum_guarded, shared, batches, "polyhedra", codec=codec):
        for guard, function in terms.items():
            found[guard] = found[guard] + function if guard in found else function
    # Tasks end in any order, and the pieces should not depend on that.
    return {guard: found[guard] for guard in sorted(found) if found[guard]}
