"""What Tutte's sum over the sets of facets, split by torsion group, says about a complex."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from math import gcd, lcm, prod
from typing import Any

from insideout.algebra.exact import Vector
from insideout.algebra.quasipolynomial import QuasiPolynomial
from insideout.algebra.tutte import TuttePolynomial
from insideout.complexes.complex import CellComplex, as_complex
from insideout.engine.choosing.methods import Topic, require_applicable
from insideout.engine.choosing.subsets import subset_sums
from insideout.engine.subsets.modular import (
    Terms,
    coloring_terms,
    flow_terms,
    function_of,
    gcd_product,
)
from insideout.engine.subsets.sums import (
    COLORINGS,
    EVERYWHERE,
    FLOWS,
    ZERO,
    At,
    Sums,
    terms_of,
)
from insideout.running.run import Run

# The least that each answer needs of the sum.
FOR_KIND = {"chromatic": COLORINGS, "tension": COLORINGS, "flow": FLOWS}
FOR_ACYCLIC, FOR_TOTALLY_CYCLIC, FOR_PERIOD = At(2, 0), At(0, 2), At(2, 2)


@dataclass(frozen=True)
class Table:
    X: CellComplex
    at: At
    sums: Sums

    def _at(self, wanted: At) -> Sums:
        assert all(mine in (None, theirs) for mine, theirs in zip(self.at, wanted, strict=True))
        return self.sums

    def _terms(self, kind: str, dim: int) -> Terms:
        X, sums = self.X, self._at(FOR_KIND[kind])
        if kind == "flow":
            return flow_terms(sums, len(X.facets) - X.rank)
        return coloring_terms(sums, X.rank, dim)

    def modular(self, kind: str) -> QuasiPolynomial:
        count = function_of(self._terms(kind, self.X.rank))
        return count if kind == "flow" else from_toric_count(self.X, kind, count)

    def over_group(self, kind: str, group: Vector) -> int:
        """Count over the direct sum of the cyclic groups of these orders."""

        def gcds(factors: Vector) -> int:
            return prod(gcd(a, n) for a in factors for n in group)

        X = self.X
        terms = self._terms(kind, X.rank if kind == "tension" else len(X.ridges))
        count = sum(int(p(prod(group))) * gcds(factors) for factors, p in terms.items())
        return count // gcds(X.tensions_modulo_cuts) if kind == "tension" else count

    def tutte(self, *, arithmetic: bool = False) -> TuttePolynomial:
        sums = self._at(EVERYWHERE).items()
        total = sum((p * prod(factors) if arithmetic else p for factors, p in sums), ZERO)
        return TuttePolynomial(tuple(((i, j), c) for i, j, c in terms_of(total)))

    def n_acyclic(self) -> int:
        return sum(int(p(*FOR_ACYCLIC)) for p in self._at(FOR_ACYCLIC).values())

    def n_totally_cyclic(self) -> int:
        return sum(int(p(*FOR_TOTALLY_CYCLIC)) for p in self._at(FOR_TOTALLY_CYCLIC).values())

    def period_bound(self) -> int:
        return lcm(*[a for factors in self._at(FOR_PERIOD) for a in factors])


def from_toric_count(X: CellComplex, kind: str, count: QuasiPolynomial) -> QuasiPolynomial:
    """Turn the open count of the toric union into the modular chromatic or tension function."""
    if kind == "chromatic":
        return count * QuasiPolynomial([0] * (len(X.ridges) - X.rank) + [1])
    return count * gcd_product(X.tensions_modulo_cuts, power=-1)


def table_of(X: Any, options: Mapping[str, Any], at: At = EVERYWHERE) -> Table:
    X = as_complex(X)
    with Run(options, X._subject) as run:
        require_applicable(run.settings.method, Topic.SUBSETS)
        return Table(X, at, subset_sums(run, X._cells.columns, at))
