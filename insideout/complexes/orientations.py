"""Acyclic and totally cyclic orientations: tuples with +1 or -1 for each facet.

They are the sign vectors of the regions of the coloring or tension polytope, and of the flow
polytope. ``region.signs`` goes one way, and ``polytope.region(orientation)`` the other.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, Unpack

from insideout.algebra.exact import Matrix, Vector
from insideout.algebra.lattices import identity, transpose
from insideout.complexes.complex import CellComplex, as_complex
from insideout.complexes.graphs import chromatic_polynomial, goes_by_chromatic
from insideout.complexes.table import FOR_ACYCLIC, FOR_TOTALLY_CYCLIC, table_of
from insideout.engine.model.charts import Chart
from insideout.geometry.region import is_region, sign_vector, sign_vectors
from insideout.running.options import Options


def coordinate_hyperplanes(
    X: CellComplex, kind: str, facets: Vector | None = None
) -> tuple[Chart, Matrix]:
    """Give the space of flows, or else of tensions, and the hyperplanes of some facets in it."""
    basis = X.flow_basis if kind == "flow" else X.tension_basis
    rows = [(*column, 0) for column in transpose(basis, len(X.facets))]
    return Chart(identity(len(basis) + 1), ()), tuple(
        rows if facets is None else [rows[f] for f in facets]
    )


def acyclic_orientations(X: Any) -> Iterator[Vector]:
    """Yield, lazily, the orientations that admit no nonzero nonnegative flow.

    Examples
    --------
    >>> sorted(acyclic_orientations([[1, 1]]))
    [(-1, -1), (1, 1)]
    """
    return sign_vectors(*coordinate_hyperplanes(as_complex(X), "tension"))


def totally_cyclic_orientations(X: Any) -> Iterator[Vector]:
    """Yield, lazily, the orientations that admit a strictly positive flow.

    Examples
    --------
    >>> sorted(totally_cyclic_orientations([[1, 1]]))
    [(-1, 1), (1, -1)]
    """
    return sign_vectors(*coordinate_hyperplanes(as_complex(X), "flow"))


def _is_sign_of(X: CellComplex, kind: str, orientation: Any) -> bool:
    signs = sign_vector(orientation, len(X.facets), "orientation")
    return is_region(*coordinate_hyperplanes(X, kind), signs)


def is_acyclic(X: Any, orientation: Any) -> bool:
    """Tell whether an orientation admits no nonzero nonnegative flow.

    Examples
    --------
    >>> is_acyclic([[1, 1]], (1, 1)), is_acyclic([[1, 1]], (1, -1))
    (True, False)
    """
    return _is_sign_of(as_complex(X), "tension", orientation)


def is_totally_cyclic(X: Any, orientation: Any) -> bool:
    """Tell whether an orientation admits a strictly positive flow.

    Examples
    --------
    >>> is_totally_cyclic([[1, 1]], (1, -1))
    True
    """
    return _is_sign_of(as_complex(X), "flow", orientation)


def n_acyclic_orientations(X: Any, **options: Unpack[Options]) -> int:
    """Count the acyclic orientations without listing them, as T(2, 0).

    Examples
    --------
    >>> n_acyclic_orientations(catalog.get("petersen"))
    16680
    """
    X = as_complex(X)
    if goes_by_chromatic(X, options):
        return abs(int(chromatic_polynomial(X, options)(-1).p))
    return table_of(X, options, FOR_ACYCLIC).n_acyclic()


def n_totally_cyclic_orientations(X: Any, **options: Unpack[Options]) -> int:
    """Count the totally cyclic orientations without listing them, as T(0, 2).

    Examples
    --------
    >>> n_totally_cyclic_orientations(catalog.get("petersen"))
    1920
    """
    return table_of(X, options, FOR_TOTALLY_CYCLIC).n_totally_cyclic()
