"""Collecting garbage less often during a count, which makes millions of tuples and few cycles."""

from __future__ import annotations

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_ALLOCATIONS = 100_000  # between two collections; Python's own is 700 or 2000


@contextmanager
def rare_collections() -> Iterator[None]:
    """Of several counts at once, the first raises Python's threshold and restores it."""
    usual = gc.get_threshold()
    is_first = 0 < usual[0] < _ALLOCATIONS
    if is_first:
        gc.set_threshold(_ALLOCATIONS)
    try:
        yield
    finally:
        if is_first:
            gc.set_threshold(*usual)
