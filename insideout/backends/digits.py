"""Both polyhedral libraries pass integers as decimal strings, whose length Python limits."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_LOCK = threading.RLock()


@contextmanager
def unlimited_digits() -> Iterator[None]:
    """Lift the limit for one call; past it Normaliz segfaults and cdd raises."""
    with _LOCK:
        limit = sys.get_int_max_str_digits()
        sys.set_int_max_str_digits(0)
        try:
            yield
        finally:
            sys.set_int_max_str_digits(limit)
