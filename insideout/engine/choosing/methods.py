"""The list of methods. Several entries may share a name, as ways of one method."""

from __future__ import annotations

from insideout.algebra.exact import shown
from insideout.engine.choosing.cones import ConesMethod
from insideout.engine.choosing.sweeps import SweptSeriesMethod
from insideout.engine.choosing.ways import Method, PointMethod, Topic
from insideout.engine.enumeration.backtracking import BacktrackingMethod
from insideout.engine.flats.walk import FlatsMethod
from insideout.engine.regions.walk import RegionsMethod
from insideout.engine.sweep.dilates import SweepMethod
from insideout.errors import InputError

AUTO = "auto"


class SubsetsMethod(Method):
    name = "subsets"
    topics = frozenset({Topic.CHARACTERISTIC, Topic.MODULAR, Topic.SUBSETS})


_METHODS: tuple[Method, ...] = (
    FlatsMethod(),
    RegionsMethod(),
    SweepMethod(),
    BacktrackingMethod(),
    SweptSeriesMethod(),
    SubsetsMethod(),
    ConesMethod(),
)

METHOD_NAMES = (AUTO, *dict.fromkeys(method.name for method in _METHODS))


def names_for(topic: Topic) -> list[str]:
    return list(dict.fromkeys(method.name for method in _METHODS if method.applies(topic)))


def require_applicable(name: str, topic: Topic) -> None:
    if name not in METHOD_NAMES:
        raise InputError(f"method must be one of {', '.join(METHOD_NAMES)}, not {shown(name)}")
    if name not in (AUTO, *names_for(topic)):
        choices = " or ".join(names_for(topic))
        raise InputError(f"method {name!r} does not apply {topic.value}; use {choices}")


def point_methods(name: str, topic: Topic) -> list[PointMethod]:
    """List the methods with this name that apply; for "auto", all that apply."""
    return [
        method
        for method in _METHODS
        if isinstance(method, PointMethod) and method.applies(topic) and name in (AUTO, method.name)
    ]


def topic_of(*, boundary: bool, has_hyperplanes: bool) -> Topic:
    return Topic.POINTS_WITH_BOUNDARY if boundary and has_hyperplanes else Topic.POINTS
