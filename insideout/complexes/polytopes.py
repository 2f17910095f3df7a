"""The three inside-out polytopes of a complex, in the paper's coordinates."""

from __future__ import annotations

from typing import Any

from insideout.algebra.exact import Matrix, negated
from insideout.algebra.lattices import identity
from insideout.algebra.unimodular import is_known_unimodular
from insideout.complexes.complex import CellComplex, as_complex
from insideout.geometry.arrangement import Arrangement
from insideout.geometry.inside_out import InsideOutPolytope
from insideout.geometry.polytope import Polytope


def _sliced_cube(X: CellComplex, n: int, equations: Matrix, normals: Matrix) -> InsideOutPolytope:
    units = identity(n)
    cube = Polytope(
        [*map(negated, units), *units], [1] * (2 * n), A_eq=equations, b_eq=[0] * len(equations)
    )
    result = InsideOutPolytope(cube, Arrangement(normals, ambient_dim=n))
    result._set(_unimodular=is_known_unimodular(X.boundary))
    return result


def coloring_polytope(X: Any) -> InsideOutPolytope:
    """Return the cube [-1, 1]^ridges, without the hyperplanes normal to the columns of ∂.

    Its regions are the acyclic orientations, and its open count is `integral_chromatic`.

    Examples
    --------
    >>> coloring_polytope(catalog.get("pyramid"))
    <InsideOutPolytope of dimension 8 in R^8, with 5 hyperplanes>
    """
    X = as_complex(X)
    return _sliced_cube(X, len(X.ridges), (), X._columns)


def tension_polytope(X: Any) -> InsideOutPolytope:
    """Return the tensions in [-1, 1]^facets, without the coordinate hyperplanes.

    Its regions are the acyclic orientations, and its open count is `integral_tension`.

    Examples
    --------
    >>> tension_polytope(catalog.get("pyramid")).polytope.A_eq
    ((1, 1, 1, -1, -1),)
    """
    X = as_complex(X)
    return _sliced_cube(X, len(X.facets), X.flow_basis, identity(len(X.facets)))


def flow_polytope(X: Any) -> InsideOutPolytope:
    """Return the flows in [-1, 1]^facets, without the coordinate hyperplanes.

    Its regions are the totally cyclic orientations, and its open count is `integral_flow`.

    Examples
    --------
    >>> flow_polytope(catalog.get("pyramid")).polytope.vertices
    ((-1, -1, -1, 1, 1), (1, 1, 1, -1, -1))
    """
    X = as_complex(X)
    return _sliced_cube(X, len(X.facets), X.boundary, identity(len(X.facets)))
