"""The values of the option `method`, and the questions to which each applies."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from enum import Enum

from insideout.algebra.exact import shown
from insideout.engine.choosing.ways import AUTO
from insideout.errors import InputError, doubt
from insideout.routes import Route, names_in, tracing

METHOD_NAMES = (AUTO, "flats", "regions", "sweep", "subsets", "cones")
# Without hyperplanes there is nothing to walk, so a method stands for one way to measure a piece.
PIECE_ROUTES = {
    "flats": Route.TRIANGULATED_PIECE,
    "regions": Route.NORMALIZ_PIECE,
    "sweep": Route.SWEPT_PIECE,
    "cones": Route.CONE_PIECE,
}


class Topic(Enum):
    """What is asked for. Each value completes the sentence "the method does not apply ..."."""

    POINTS = "to a polytope"
    POINTS_WITH_BOUNDARY = "with include_boundary"
    REGIONS = "to the number of regions"
    CHARACTERISTIC = "to a characteristic polynomial"
    MODULAR = "to a modular function"
    SUBSETS = "to counts modulo k or Tutte polynomials"
    VOLUME = "to a volume"


_METHODS = {
    Topic.POINTS: ["flats", "regions", "sweep", "cones"],
    Topic.POINTS_WITH_BOUNDARY: ["flats", "sweep", "cones"],
    Topic.REGIONS: ["flats", "regions"],
    Topic.CHARACTERISTIC: ["flats", "subsets"],
    Topic.MODULAR: ["regions", "subsets"],
    Topic.SUBSETS: ["subsets"],
    Topic.VOLUME: ["cones"],
}


def names_for(topic: Topic) -> list[str]:
    return _METHODS[topic]


def require_applicable(name: str, topic: Topic) -> None:
    if name not in METHOD_NAMES:
        raise InputError(f"method must be one of {', '.join(METHOD_NAMES)}, not {shown(name)}")
    if name not in (AUTO, *names_for(topic)):
        choices = " or ".join(names_for(topic))
        raise InputError(f"method {name!r} does not apply {topic.value}; use {choices}")


def topic_of(*, boundary: bool, has_hyperplanes: bool) -> Topic:
    return Topic.POINTS_WITH_BOUNDARY if boundary and has_hyperplanes else Topic.POINTS


def warn_of_stand_in(method: str, cause: str) -> None:
    doubt(f"method {method!r} did not do the whole count, so this is no cross-check: {cause}")


@contextmanager
def by_own_pieces(method: str) -> Iterator[None]:
    """Warn if, inside, some piece is measured by the route of another method."""
    with tracing() as trace:
        yield
    if method != AUTO and (others := trace & {*PIECE_ROUTES.values()} - {PIECE_ROUTES[method]}):
        warn_of_stand_in(method, f"beyond its reach, it gave way to '{names_in(others)[0]}'")
