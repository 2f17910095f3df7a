"""Several functions of one complex, from one table of subsets."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache, cached_property, partial
from typing import Any

from flint import fmpq_poly

from insideout.algebra.quasipolynomial import QuasiPolynomial
from insideout.complexes.complex import CellComplex
from insideout.complexes.graphs import (
    FROM_CHROMATIC,
    chromatic_polynomial,
    from_chromatic,
    goes_by_chromatic,
)
from insideout.complexes.table import FOR_KIND, Table, table_of
from insideout.engine.choosing.methods import Topic, names_for
from insideout.engine.choosing.ways import AUTO
from insideout.errors import LimitError


class SharedTable:
    """Computes the table at most once, and remembers a limit that it ran into.

    With `wants_all`, every function is read from the whole table. Otherwise each carries only
    the part that it needs.
    """

    def __init__(self, X: CellComplex, options: Mapping[str, Any], *, wants_all: bool) -> None:
        self._X, self._options, self._wants_all = X, {**options, "method": "auto"}, wants_all
        self._parts = cache(partial(table_of, X, self._options))

    @cached_property
    def _outcome(self) -> Table | LimitError:
        try:
            return table_of(self._X, self._options)
        except LimitError as error:
            return error

    @property
    def table(self) -> Table:
        if isinstance(self._outcome, LimitError):
            raise self._outcome
        return self._outcome

    @cached_property
    def _chromatic(self) -> fmpq_poly:
        if self._wants_all:
            return fmpq_poly(list(self.table.modular("chromatic").coefficients()))
        return chromatic_polynomial(self._X, self._options)

    def function(self, name: str, method: str) -> QuasiPolynomial | None:
        """Give one of the six functions, or None if with this method it needs no table."""
        family, _, kind = name.partition("_")
        if name in FROM_CHROMATIC and goes_by_chromatic(self._X, {"method": method}):
            return from_chromatic(self._chromatic, name)
        if family == "modular" and method in (AUTO, *names_for(Topic.SUBSETS)):
            return (self.table if self._wants_all else self._parts(FOR_KIND[kind])).modular(kind)
        return None
