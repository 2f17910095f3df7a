"""Forcing a route that the engine would keep for other inputs; for checks, never for results.

A route is one of several ways to the same exact answer. Tests and `verify` force each in turn, so
that small inputs reach the code that is meant for large ones. Tasks carry the override to workers.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from enum import Enum, auto


class Route(Enum):
    # Running
    WORKERS = auto()
    FRESH_WORKER_EACH_TASK = auto()
    FORK_SERVER = auto()
    COMMIT_EACH_TASK = auto()
    COMMIT_AT_THE_END = auto()
    UNCOMPILED = auto()
    NORMALIZ_RIVAL = auto()
    RUNNER_UP = auto()
    # Symmetry
    CANONICAL_LABELS = auto()
    LABELLED_FLATS = auto()
    PINNED_BASIS = auto()
    # Pieces
    BULK_PIECES = auto()
    NORMALIZ_PIECES = auto()
    SWEPT_PIECES = auto()
    CONE_PIECES = auto()
    VALUES_OF_PIECES = auto()
    # Methods
    BACKTRACKING = auto()
    SLICES = auto()
    SMALL_BOX = auto()
    SUBSETS_BY_ORBITS = auto()
    SUBSETS_BY_MERGING = auto()
    EXACT_LEVELS = auto()
    PACKED_LEVELS = auto()
    # Back ends
    SMALL_COORDINATES = auto()
    LINEAR_PROGRAMS = auto()
    OWN_SIMPLEX = auto()


_FORCED: ContextVar[frozenset[Route]] = ContextVar("forced routes", default=frozenset())


def forced_routes() -> frozenset[Route]:
    return _FORCED.get()


def is_forced(route: Route) -> bool:
    return route in _FORCED.get()


@contextmanager
def forcing(*routes: Route) -> Iterator[None]:
    """Take these routes wherever they apply."""
    token = _FORCED.set(_FORCED.get().union(routes))
    try:
        yield
    finally:
        _FORCED.reset(token)
