"""A complex under test: the engine's results and the enumerated objects, each made once."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from insideout.algebra.quasipolynomial import QuasiPolynomial
from insideout.complexes.complex import CellComplex
from insideout.complexes.functions import FUNCTIONS, POLYTOPES
from insideout.complexes.graphs import is_graphic
from insideout.complexes.table import Table, table_of
from insideout.complexes.unimodularity import is_strongly_quasi_unimodular, is_totally_unimodular
from insideout.engine.choosing.subsets import subsets_seconds
from insideout.engine.subsets.sums import EVERYWHERE
from insideout.errors import LimitError
from insideout.running.costs import duration
from insideout.verification import enumeration
from insideout.verification.enumeration import Array
from insideout.verification.report import Skip

T = TypeVar("T")

POINTS_BUDGET = 400_000
_SECONDS_BUDGET = 120
_NEGLIGIBLE_SECONDS = 0.1


def require_time(seconds: float, effort: int) -> None:
    if seconds > _SECONDS_BUDGET * effort:
        raise LimitError(f"too large: the function would take about {duration(seconds)}")


def table_seconds(X: CellComplex) -> float:
    return subsets_seconds(X._cells.columns, EVERYWHERE)


class Subject:
    def __init__(
        self, X: CellComplex, given: Mapping[str, Any], effort: int, options: Mapping[str, Any]
    ) -> None:
        self.X, self.effort, self.options = X, effort, options
        self.n, self.m = len(X.ridges), len(X.facets)
        self.budget = POINTS_BUDGET * effort
        self.given = given
        self._known: dict[Any, Any] = dict(given)

    def once(self, key: Any, compute: Callable[[], T]) -> T:
        """Remember a result, or the limit that it ran into."""
        if key not in self._known:
            try:
                self._known[key] = compute()
            except LimitError as error:
                self._known[key] = error
        if isinstance(self._known[key], LimitError):
            raise self._known[key]
        result: T = self._known[key]
        return result

    def options_for_table(self, X: CellComplex) -> Mapping[str, Any]:
        seconds = self.once(("seconds", X._subject()), lambda: table_seconds(X))
        require_time(seconds, self.effort)
        # A limit costs a process, which a small table is not worth.
        return self.options if seconds > _NEGLIGIBLE_SECONDS else {}

    def table(self, X: CellComplex | None = None) -> Table:
        chosen = X or self.X
        return self.once(
            ("table", chosen._subject()), lambda: table_of(chosen, self.options_for_table(chosen))
        )

    def public(self, function: Callable[..., T]) -> T:
        """Call a public function that needs the table of subsets at most."""
        return self.once(
            function.__name__, lambda: function(self.X, **self.options_for_table(self.X))
        )

    def modular(self, kind: str) -> QuasiPolynomial:
        return self.public(FUNCTIONS[f"modular_{kind}"])

    def integral(self, kind: str) -> QuasiPolynomial:
        def compute() -> QuasiPolynomial:
            if kind == "chromatic" and is_graphic(self.X):
                self.options_for_table(self.X)
            else:
                require_time(POLYTOPES[kind](self.X).plan().seconds, self.effort)
            return FUNCTIONS[f"integral_{kind}"](self.X, **self.options)

        return self.once(f"integral_{kind}", compute)

    def integer_values(self, kind: str, bound: int) -> Array:
        """List c∂ for each coloring c, or the tensions or flows, with entries up to the bound."""

        def compute() -> Array:
            X, box = self.X, (-bound, bound)
            if kind == "chromatic":
                return enumeration.evaluate(
                    enumeration.grid([box] * self.n, self.budget), X._columns
                )
            rows = X.boundary if kind == "flow" else enumeration.null_vectors(X.boundary, self.m)
            return enumeration.solutions(rows, [0] * len(rows), [box] * self.m, self.budget)

        return self.once((kind, "integer", bound), compute)

    def modular_values(self, kind: str, k: int) -> Array:
        """List the same over Z_k."""

        def compute() -> Array:
            X = self.X
            if kind == "chromatic":
                colorings = enumeration.grid([(0, k - 1)] * self.n, self.budget)
                return enumeration.evaluate(colorings, [[x % k for x in c] for c in X._columns]) % k
            listing = enumeration.solutions_modulo if kind == "flow" else enumeration.span_modulo
            return listing(X.boundary, self.m, k, self.budget)

        return self.once((kind, "modular", k), compute)

    def orientations(self, kind: str) -> Array:
        """List the totally cyclic orientations for flows, and else the acyclic ones."""
        both = self.once(
            "orientations", lambda: enumeration.orientations(self.X.boundary, self.m, self.budget)
        )
        return both[kind == "flow"]

    def subset_types(self) -> dict[tuple[int, tuple[int, ...]], int]:
        return self.once(
            "types", lambda: enumeration.subset_types(self.X._columns, self.n, self.budget)
        )

    def require_no_degenerate_facet(self, kind: str) -> None:
        name, found = ("coloop", self.X.coloops) if kind == "flow" else ("loop", self.X.loops)
        if found:
            raise Skip(f"the theorem needs a complex without {name}s")

    def require_squ(self) -> None:
        if not self.once("SQU", lambda: is_strongly_quasi_unimodular(self.X)):
            raise Skip("the complex is not SQU")

    def require_tu(self) -> None:
        if not self.once("TU", lambda: is_totally_unimodular(self.X)):
            raise Skip("the complex is not TU")
