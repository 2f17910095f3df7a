"""Arrays for kernels: of machine words in compiled code, and of Python's integers otherwise."""

from typing import Any

import cython
import numpy as np

_INTEGER = np.int64 if cython.compiled else object


def zeros(*shape: Any) -> Any:
    return np.zeros(shape, _INTEGER)


def integers(entries: Any) -> Any:
    """Copy an array or nested lists; compiled, an entry that is too large is an OverflowError."""
    return np.array(entries, _INTEGER, order="C")


def shared(array: Any) -> Any:
    """Give the caller's array, to be read and written in place.

    Uncompiled, its entries must come out as Python's integers, since NumPy's would wrap around.
    """
    return array if cython.compiled or array.dtype == object else memoryview(array)


def lengthened(array: Any, length: Any) -> Any:
    """Copy an array into one with at least this many rows, and twice as many as it had."""
    longer = zeros(max(length, 2 * len(array)), *np.shape(array)[1:])
    longer[: len(array)] = array
    return longer
