"""Integral flows and tensions of large sparse complexes, without a dense matrix.

In coordinates on the lattice of flows or tensions, each facet's value is a linear form. Facets in
series, or for tensions in parallel, have the same form up to sign, and one stands for all. Forms
that share no coordinate are counted apart.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from math import prod
from typing import Any

from insideout.algebra.exact import negated
from insideout.algebra.quasipolynomial import QuasiPolynomial
from insideout.algebra.series import series_of
from insideout.algebra.sparse import (
    Column,
    Columns,
    SparseMatrix,
    compacted,
    dense_vectors,
    solved_kernel,
)
from insideout.algebra.unimodular import is_known_unimodular
from insideout.complexes.complex import CellComplex
from insideout.engine.choosing.chooser import takes
from insideout.engine.choosing.ways import AUTO
from insideout.engine.model.description import Description
from insideout.geometry.counting import Question, smaller_than
from insideout.routes import Route, overrides
from insideout.running.options import settings_of
from insideout.running.run import Run

# Smaller complexes keep the paper's coordinates, and so do those that would not shrink by half.
_LEAST_FACETS, _ENTRIES_A_FACET = 50, 50


def _up_to_sign(form: Column) -> Column:
    return form if not form or form[0][1] > 0 else tuple((i, -a) for i, a in form)


def _forms(X: CellComplex, kind: str) -> tuple[Columns, Columns] | None:
    """Give the facets' distinct forms, and the equations of the coordinates."""
    n = len(X.facets)
    if (found := solved_kernel(X._cells.columns, _ENTRIES_A_FACET * n)) is None:
        return None
    solved, equations = found
    if kind == "flow":
        forms = [solved.get(j, ((j, 1),)) for j in range(n)]
    elif equations:
        return None
    else:  # a tension is free on the solved facets, and orthogonal to each fundamental flow
        entries: dict[int, list[tuple[int, int]]] = {j: [] for j in range(n) if j not in solved}
        for j in sorted(solved):
            for other, a in solved[j]:
                entries[other].append((j, a))
        forms = [*[((j, 1),) for j in solved], *map(tuple, entries.values())]
    return tuple(sorted(set(map(_up_to_sign, forms)))), equations


def _factors(forms: Columns, equations: Columns) -> Counter[tuple[Columns, int, int]]:
    """Count the direct factors, each as its rows, their width and how many of them are forms."""
    rows, found = (*forms, *equations), Counter[tuple[Columns, int, int]]()
    for block in SparseMatrix(rows).blocks():
        found[(*compacted([rows[i] for i in block]), sum(i < len(forms) for i in block))] += 1
    return found


def _function(run: Run, rows: Columns, width: int, n_forms: int) -> QuasiPolynomial:
    dense = dense_vectors(rows, width)
    sides = tuple((*side, 1) for form in dense[:n_forms] for side in (form, negated(form)))
    ended = tuple((*row, 0) for row in dense)
    polytope = Description(width, sides, ended[n_forms:])
    question = Question(None, polytope, ended[:n_forms], False, is_known_unimodular(dense))
    return series_of(question.function(run), first=1).quasipolynomial()


def shrunk_integral(
    X: CellComplex, kind: str, options: Mapping[str, Any]
) -> QuasiPolynomial | None:
    """Give the integral function; None where the whole polytope should be counted."""
    settings, is_forced = settings_of(options), Route.SERIES_PARALLEL in overrides().forced
    # A checkpoint is tied to the whole polytope.
    if kind == "chromatic" or settings.method != AUTO or settings.checkpoint is not None:
        return None
    if (len(X.facets) < _LEAST_FACETS and not is_forced) or (found := _forms(X, kind)) is None:
        return None
    factors = _factors(*found)
    is_smaller = all(2 * n_forms <= len(X.facets) for _, _, n_forms in factors)
    if not (is_smaller or is_forced) or not takes(Route.SERIES_PARALLEL):
        return None
    if () in found[0]:
        return QuasiPolynomial([])
    with Run(options, None, smaller_than(None)) as run:
        powers = (_function(run, *factor) ** n for factor, n in factors.items())
        return prod(powers, start=QuasiPolynomial([1]))
