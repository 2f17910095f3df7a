"""How the kernels hold a simplicial cone {y : W(y - k·V/q) ≥ 0} in dimension d.

A cone is 2d + 2 rows of length d: the normals W, then M = |det W|·W⁻¹, whose columns are its edges,
then V, and last the indices of the facets that W came from. Four numbers stand beside it.
"""

from __future__ import annotations

from insideout.algebra.lattices import Array, height
from insideout.backends.wide import LIMIT

# The numbers beside a cone: |det W|, its sign in the sum, q, and whether W came from a splitting.
DETERMINANT, SIGN, DENOMINATOR, IS_SPLIT = range(4)
N_FACTS = 4

# Why a kernel returns.
FINISHED, PAUSED, OVERFLOW, NO_ROOM, UNLUCKY = range(5)


def fitting(array: Array) -> bool:
    """Tell whether compiled code can take these integers."""
    return height(array) < LIMIT
