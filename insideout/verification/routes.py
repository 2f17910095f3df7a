"""Asking the public functions again, by each other route that is quick on the input.

Only disagreements are reported, so a sound report is the same whichever routes were tried.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from typing import Any

from insideout.algebra.quasipolynomial import QuasiPolynomial
from insideout.complexes.functions import FUNCTIONS, POLYTOPES
from insideout.engine.choosing.methods import names_for, topic_of
from insideout.engine.choosing.ways import AUTO
from insideout.engine.model.problem import has_unimodular_rows
from insideout.errors import DoubtWarning, LimitError
from insideout.geometry.polytope import Polytope
from insideout.geometry.union import PolytopeUnion
from insideout.geometry.values import count_flag
from insideout.routes import Overrides, Route, overriding
from insideout.verification.report import Comparison
from insideout.verification.subject import Subject, table_seconds

_QUICK_SECONDS = 0.1

# A method, and the routes to force with it.
_TABLE_WAYS = (
    ("auto", Route.CLOSED_SETS),
    ("subsets", Route.CLOSED_SETS),
    ("subsets", Route.EXACT_MERGING),
    ("subsets", Route.PACKED_MERGING),
)


def _differing(where: str, compute: Callable[[], Any], expected: Any) -> Iterator[Comparison]:
    with suppress(LimitError), warnings.catch_warnings(action="ignore", category=DoubtWarning):
        if (found := compute()) != expected:
            yield where, found, expected


def modular_disagreements(s: Subject, kind: str) -> Iterator[Comparison]:
    """Try both tables of subsets; the explicit union has a check of its own."""
    name = f"modular_{kind}"
    for method, route in () if name in s.given else _TABLE_WAYS:
        with overriding(Overrides(forced=frozenset([route]))):
            is_quick = table_seconds(s.X) < _QUICK_SECONDS * s.effort
            options = s.options_for_table(s.X) if is_quick else {}
            compute = partial(FUNCTIONS[name], s.X, method=method, **options)
            where = f"method {method}, {route.name.lower().replace('_', ' ')}"
            found = list(_differing(where, compute, s.modular(kind))) if is_quick else []
        yield from found


def polytope_disagreements(
    thing: Any,
    closed: bool,
    function: QuasiPolynomial,
    sample: tuple[int, int],
    effort: int,
    options: Mapping[str, Any],
) -> Iterator[Comparison]:
    """Compare each method's function with the first, and its count with a listed (k, count)."""
    if isinstance(thing, PolytopeUnion):
        k, direct = sample
        yield from _differing(f"count({k})", partial(thing.count, k, closed, **options), direct)
        return
    (k, direct), flag = sample, count_flag(thing, closed)
    question = (
        thing._question(flag) if isinstance(thing, Polytope) else thing._question(closed=flag)
    )
    topic = topic_of(boundary=question.boundary, has_hyperplanes=bool(question.hyperplanes))

    def is_quick(method: str, k: int | None) -> bool:
        return bool(
            question.plan({**options, "method": method}, k).seconds < _QUICK_SECONDS * effort
        )

    # A sweep's estimate leaves out the period, on which its time depends.
    problem = question.problem()
    may_oscillate = problem is not None and not has_unimodular_rows(problem)
    for method in (AUTO, *names_for(topic)):
        whole = (
            method != AUTO and not (method == "sweep" and may_oscillate) and is_quick(method, None)
        )
        if whole:
            compute = partial(thing.ehrhart_quasipolynomial, flag, method=method, **options)
            yield from _differing(f"method {method}", compute, function)
        by_whole_function = closed and not isinstance(thing, Polytope)
        if not whole and not by_whole_function and is_quick(method, k):
            compute = partial(thing.count, k, flag, method=method, **options)
            yield from _differing(f"count({k}), method {method}", compute, direct)


def integral_disagreements(s: Subject, kind: str, sample: tuple[int, int]) -> Iterator[Comparison]:
    if f"integral_{kind}" not in s.given:
        polytope = POLYTOPES[kind](s.X)
        yield from polytope_disagreements(
            polytope, False, s.integral(kind), sample, s.effort, s.options
        )
