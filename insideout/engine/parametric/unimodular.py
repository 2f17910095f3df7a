"""Simplicial cones as signed sums of unimodular ones, by the method of `cones.splitting`."""

from __future__ import annotations

from functools import lru_cache
from typing import Any, NamedTuple

from flint import fmpz_mat

from insideout.algebra.exact import Matrix
from insideout.algebra.lattices import flint_matrix, rows_of
from insideout.piecewise.overlay import TooLargeError


class Cone(NamedTuple):
    """The y with normals·y ≥ 0, for a FLINT matrix. The columns of `edges` are its rays."""

    sign: int
    normals: Any
    edges: Any


def _short_combination(inverse: Any, determinant: int) -> list[int]:
    """Give small λ for which λ·normals, over the determinant, is a nonzero integer vector."""
    half = determinant // 2
    rows = rows_of(inverse.lll() if determinant > 2 else inverse)
    centred = ([half - (half - x) % determinant for x in row] for row in rows)
    best = min(filter(any, centred), key=lambda row: (max(map(abs, row)), sum(map(bool, row))))
    return best if max(best) > 0 else [-x for x in best]


@lru_cache(maxsize=4096)
def unimodular_cones(normals: Matrix, limit: float) -> tuple[Cone, ...]:
    """Split the cone of independent normals, up to cones that hold a line."""
    found, pending, d = [], [(1, flint_matrix(normals))], len(normals)
    while pending:
        sign, matrix = pending.pop()
        inverse, denominator = matrix.inv().numer_denom()
        if denominator == 1:
            found.append(Cone(sign, matrix, inverse))
            if len(found) > limit:
                raise TooLargeError(f"a vertex splits into more than {limit} cones")
            continue
        factors = _short_combination(inverse, int(denominator))
        new = (fmpz_mat(1, d, factors) * matrix).entries()
        content = new[0]
        for entry in new:
            content = content.gcd(entry)
        for i, factor in enumerate(factors):
            if factor:
                child = fmpz_mat(matrix)
                for j, entry in enumerate(new):
                    child[i, j] = entry // content
                pending.append((sign if factor > 0 else -sign, child))
    return tuple(found)
