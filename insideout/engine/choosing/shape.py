"""Floating-point guesses at a polytope's shape, for the estimates."""

from __future__ import annotations

import math

import numpy as np

from insideout.algebra.exact import Matrix
from insideout.algebra.lattices import Array, exact_array, exact_product
from insideout.engine.model.charts import central_point

_TOUCHING = 1e-7
_TRUSTED_FACETS_PER_DIMENSION = 12
# The constants of the Gaussian formula, as logarithms: e/√(2π) a facet, and √(2π) a dimension.
_PER_DIMENSION = math.log(2 * math.pi) / 2
_PER_FACET = 1 - _PER_DIMENSION


def _centred(facets: Matrix) -> Array:
    """Move and scale the rows so that the polytope is 1 + rows·y ≥ 0."""
    centre = central_point(facets, len(facets[0]) - 1)
    slacks = exact_product(exact_array(facets), exact_array(centre)).tolist()
    return np.array(
        [[a * centre[-1] / s for a in row[:-1]] for row, s in zip(facets, slacks, strict=True)]
    )


def guessed_volume(facets: Matrix) -> float:
    """Guess the normalised volume by the Gaussian formula of Barvinok and Hartigan.

    See their Maximum entropy Gaussian approximations for the number of integer points and
    volumes of polytopes (2010).
    """
    dim = len(facets[0]) - 1
    try:
        rows = _centred(facets)
        with np.errstate(all="raise", under="ignore"):
            for _ in range(40):
                change = rows @ np.linalg.solve(rows.T @ rows, rows.sum(axis=0))
                decrement = float(np.linalg.norm(change))
                if decrement < 0.3:
                    break
                rows /= 1 + change[:, None] / (1 + decrement)
            log_determinant = float(np.linalg.slogdet(rows.T @ rows)[1])
    except (ArithmeticError, np.linalg.LinAlgError):
        return 1.0
    log_volume = _PER_FACET * len(facets) + _PER_DIMENSION * dim - log_determinant / 2
    return math.exp(min(log_volume + math.lgamma(dim + 1), 200))


def trust_in_volume(facets: Matrix) -> float:
    """Give a factor that keeps `guessed_volume` low where there are very many facets."""
    surplus = max(0, len(facets) - _TRUSTED_FACETS_PER_DIMENSION * (len(facets[0]) - 1))
    return math.exp(-_PER_FACET * surplus)


def has_few_vertices(facets: Matrix) -> bool:
    """Tell whether there are very many facets, and one vertex lies on a good share of them."""
    dim = len(facets[0]) - 1 if facets else 0
    # Polytopes cut out by root systems have up to 2·dim² facets, and very many vertices.
    if dim < 5 or len(facets) < 3 * dim * dim:
        return False
    chooser, slacks = np.random.default_rng(0), np.ones(len(facets))
    try:
        rows = _centred(facets)
        with np.errstate(all="raise", under="ignore"):
            for _ in range(dim):  # walk to a facet, and then within it
                rates = rows @ chooser.normal(size=dim) * (slacks > _TOUCHING)
                hit = (rates / np.maximum(slacks, _TOUCHING)).argmin()
                slacks -= rates * slacks[hit] / rates[hit]
                rows = rows - np.outer(rows @ rows[hit], rows[hit]) / (rows[hit] @ rows[hit])
    except ArithmeticError:
        return False
    return int((slacks < _TOUCHING).sum()) > max(3 * dim, len(facets) // 8)
