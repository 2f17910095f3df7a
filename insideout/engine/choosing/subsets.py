"""Tutte's sum of any vectors: reduced first, and then summand by summand, by merging or orbits."""

from __future__ import annotations

import logging
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

from insideout.algebra.sparse import Columns, dense_vectors
from insideout.engine.subsets.closures import VectorFamily, closure_seconds, table_by_orbits
from insideout.engine.subsets.merging import (
    Merging,
    merging_in,
    plan_merging,
    sums_by_merging,
)
from insideout.engine.subsets.reduction import Summand, reduced
from insideout.engine.subsets.sums import (
    PLAIN,
    ZERO,
    At,
    Sums,
    collected,
    direct_sum,
    folded,
    from_plain,
    from_table,
    plain,
)
from insideout.engine.subsets.upgrade import upgraded
from insideout.errors import ConsistencyError, LimitError
from insideout.routes import Route, is_wanted
from insideout.running.costs import duration, refuse_if_hopeless
from insideout.running.memory import total_bytes
from insideout.running.run import Run

logger = logging.getLogger("insideout")

# Looking for symmetry costs about this much for each pair of vectors.
_SECONDS_PER_PAIR = 2e-5
_LEAST_SEARCH_SECONDS = 0.02
_MAX_SYMMETRIC_VECTORS = 1500
# Multiplying polynomials takes several times the room of the product.
_BYTES_PER_WORD = 4 * 8


@dataclass(frozen=True)
class _Plan:
    way: Merging | VectorFamily
    seconds: float


def _planned(columns: Columns, alike: Columns, at: At, use_symmetry: bool) -> _Plan:
    """Plan a summand; `alike` is the same one, as vectors that all have equal weights."""

    @cache
    def by_orbits() -> _Plan:
        family = VectorFamily.of(alike, use_symmetry)
        return _Plan(family, closure_seconds(family.vectors, family.symmetry))

    def orbits_seconds(merging: float) -> float:
        is_quick = merging < max(_LEAST_SEARCH_SECONDS, 2 * _SECONDS_PER_PAIR * len(alike) ** 2)
        is_ruled_out = is_wanted(Route.EXACT_MERGING) or len(alike) > _MAX_SYMMETRIC_VECTORS
        return math.inf if is_quick or is_ruled_out else by_orbits().seconds

    merging = plan_merging(columns, at, orbits_seconds)
    if is_wanted(Route.CLOSED_SETS) or orbits_seconds(merging.seconds) < merging.seconds:
        return by_orbits()
    return _Plan(merging, merging.seconds)


def _is_uniform(summand: Summand) -> bool:
    return all(weights == summand.weights[0] for weights in summand.weights)


def _alike(summand: Summand, columns: Columns) -> Columns:
    return summand.columns if _is_uniform(summand) else tuple(columns[j] for j in summand.members)


def _plans(summands: list[tuple[Columns, Columns]], at: At, use_symmetry: bool) -> list[_Plan]:
    plan = cache(partial(_planned, at=at, use_symmetry=use_symmetry))
    return [plan(*summand) for summand in summands]


def subsets_seconds(columns: Columns, at: At) -> float:
    summands = [(s.columns, _alike(s, columns)) for s in reduced(columns, at)[1]]
    return sum(plan.seconds for plan in _plans(summands, at, True))


def _summed(
    run: Run, summand: Summand, alike: Columns, way: Merging | VectorFamily, at: At
) -> Sums:
    # A resumed run keeps to its first way, whatever the estimates say now.
    own = tuple(way.order) if isinstance(way, Merging) else ()
    if (order := run.remember("order", lambda: own)) != own:
        way = (
            merging_in(order, summand.columns, at)
            if order
            else VectorFamily.of(alike, run.settings.symmetry)
        )
    if isinstance(way, VectorFamily):
        weights = summand.weights[0] if _is_uniform(summand) else PLAIN
        return from_table(table_by_orbits(run, way), at, weights)
    if not way.rows or way.words * _BYTES_PER_WORD > total_bytes():
        raise LimitError("the table of subsets is too large for this machine's memory")
    return sums_by_merging(run, way, summand.weights, at)


def _require_consistent(sums: Sums, n_vectors: int, at: At) -> None:
    """Check the Tutte polynomial: no negative coefficient, T(2, 2) = 2^m and T(0, 0) = 0."""
    total = sum(sums.values(), ZERO)
    known = {2: 2**n_vectors, 0: int(not n_vectors)}
    if any(c < 0 for c in total.coeffs()) or any(
        total(t, t) != value for t, value in known.items() if set(at) <= {None, t}
    ):
        raise ConsistencyError("the table does not hold every subset once")


def _computed(run: Run, columns: Columns, at: At) -> Sums:
    factor, summands = run.call(reduced, columns, at)
    if not factor.taken:
        return {}
    pairs = [(summand.columns, _alike(summand, columns)) for summand in summands]
    plans = run.call(_plans, pairs, at, run.settings.symmetry) if pairs else []
    seconds = sum(plan.seconds for plan in plans)
    refuse_if_hopeless(seconds, "the table of subsets", run.settings.force)
    logger.info("method subsets: %d components, about %s", len(plans), duration(seconds))
    run.expect(seconds)

    def product(left: Sums, right: Sums) -> Sums:
        run.tick()
        return direct_sum(left, right)

    parts: list[Sums] = [{(): factor.taken}]
    for number, (summand, (_, alike), plan) in enumerate(zip(summands, pairs, plans, strict=True)):
        compute = partial(_summed, run, summand, alike, plan.way, at)
        parts.append(_remembered(run, ("summand", number), compute))
    return folded(product, parts)


def _remembered(run: Run, name: Any, compute: Callable[[], Sums]) -> Sums:
    if run.settings.checkpoint is None:
        return compute()
    return from_plain(run.remember(name, lambda: plain(compute())))


def subset_sums(run: Run, columns: Columns, at: At, name: Any = "subsets") -> Sums:
    """Give Tutte's sum at the wanted values of x and y, by torsion group."""
    if run.has_begun(name):
        length = 1 + max((i for column in columns for i, _ in column), default=0)
        fixed = {variable: value for variable, value in at._asdict().items() if value is not None}
        whole = upgraded(run, dense_vectors(columns, length), name, partial(_computed, run))
        sums = collected((factors, p.subs(fixed)) for factors, p in whole.items())
    else:
        sums = _remembered(run, ("sums", name, *at), partial(_computed, run, columns, at))
    _require_consistent(sums, len(columns), at)
    return sums
