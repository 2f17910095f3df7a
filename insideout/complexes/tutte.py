"""The Tutte and arithmetic Tutte polynomials of a complex."""

from __future__ import annotations

from typing import Any, Unpack

from insideout.algebra.tutte import TuttePolynomial
from insideout.complexes.table import table_of
from insideout.geometry.arrangement import Arrangement
from insideout.running.options import Options


def tutte_polynomial(X: Any, **options: Unpack[Options]) -> TuttePolynomial:
    """Return Σ (x - 1)^(rank ∂ - rank J) (y - 1)^(|J| - rank J), over the sets J of facets.

    Examples
    --------
    >>> print(tutte_polynomial(catalog.get("pyramid")))
    x^4 + x^3 + x^2 + x + y
    """
    if isinstance(X, Arrangement):
        return X.tutte_polynomial(**options)
    return table_of(X, options).tutte()


def arithmetic_tutte_polynomial(X: Any, **options: Unpack[Options]) -> TuttePolynomial:
    """Return the Tutte sum with each J weighted by the order of its torsion group.

    Examples
    --------
    >>> print(arithmetic_tutte_polynomial([[2]]))
    x + 1
    """
    return table_of(X, options).tutte(arithmetic=True)
