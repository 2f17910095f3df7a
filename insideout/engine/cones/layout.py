"""How the kernels hold a simplicial cone {y : W(y - k·V/q) ≥ 0} in dimension d.

A cone is 2d + 2 rows of length d: the normals W, then M = |det W|·W⁻¹, whose columns are its edges,
then V, and last the indices of the facets that W came from. Four *facts* stand beside it.
"""

import cython

if not cython.compiled:
    from insideout.kernels.types import Int

# The facts: |det W|, the cone's sign in the sum, q, and whether W came from a splitting.
DETERMINANT = cython.declare(Int, 0)
SIGN = cython.declare(Int, 1)
DENOMINATOR = cython.declare(Int, 2)
IS_SPLIT = cython.declare(Int, 3)
N_FACTS = cython.declare(Int, 4)

# What is summed: the count at one k, the whole function, or the volume.
VALUE = cython.declare(Int, 0)
FUNCTION = cython.declare(Int, 1)
VOLUME = cython.declare(Int, 2)

# A cone of larger determinant is always split.
MAX_CHARACTERS = cython.declare(Int, 4096)
