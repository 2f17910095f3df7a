"""The method "flats": Möbius inversion over the intersections of hyperplanes, by orbits.

A flat is the bit mask of the hyperplanes through it. By Weisner's theorem (Stanley, Enumerative
Combinatorics 1, Corollary 3.9.3), averaged over those hyperplanes,
|Y|·μ(Y) = -Σ (|Y| - |X|)·μ(X) over the flats X that Y covers. That is linear, so it
holds for the total μ of each orbit too, and no orbit's size is ever needed. The count off the
hyperplanes is the sum of μ(X) times the count on X (Beck and Zaslavsky, Inside-out polytopes).
"""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial
from statistics import fmean
from typing import Any

import numpy as np

from insideout.algebra.exact import Matrix
from insideout.algebra.lattices import (
    INT64_SAFE,
    Rows,
    mask_of,
)
from insideout.backends.jit import Kernels
from insideout.engine.flats.covers import BulkFlats, find_covers
from insideout.engine.methods.interface import (
    GOOD_ENOUGH_SECONDS,
    Estimate,
    Topic,
)
from insideout.engine.methods.search import Search, SearchMethod, search_estimate
from insideout.engine.methods.survey import Survey
from insideout.engine.model.charts import tightest
from insideout.engine.model.problem import Problem, direct_factors, normal_rank
from insideout.engine.model.reciprocity import reciprocity_sign
from insideout.engine.model.restriction import Flats
from insideout.engine.series.routes import piece_seconds
from insideout.engine.series.tallies import SERIES, RunningTotal
from insideout.engine.symmetry.group import Symmetry
from insideout.engine.symmetry.images import MAX_ORDER, Images, masks_of, replace_by_images
from insideout.engine.symmetry.orbits import label_seconds, orbit_count, orbits_of
from insideout.engine.triangulation.bulk import BULK
from insideout.errors import ConsistencyError
from insideout.overrides import Route, is_forced
from insideout.running.costs import HOPELESS_SECONDS, LONGEST_PROBE_SECONDS, seconds_of
from insideout.running.keys import saved_as
from insideout.running.run import Run
from insideout.running.tasks import in_batches, workspace

Level = Sequence[tuple[int, int]]

_LARGEST_BATCH = 1024
_RANKS_SAMPLED = 24
_WORTH_BULK = 8
# Pieces get cheaper from level to level, but bare flats do not, so their later levels count too.
_LEVELS_AHEAD = 3
# A level read from a checkpoint takes no time, so a flat counts as at least this much of its guess.
_LEAST_SHARE = 0.05


class _Workspace:
    def __init__(self, search: Search) -> None:
        self.flats = Flats(search.problem)
        self.orbits = orbits_of(search.symmetry, signs=False)
        self.tally = search.tally()


@saved_as("visit_flats")
def visit_flats(context: tuple[Search, int, bool], level: Level) -> tuple[Any, Matrix]:
    """Return the flats' total, and for the orbits that cover them: labels, members and shares.

    On the `last` level only the sum of μ is wanted, so covers are told apart by size alone.
    """
    search, sign, last = context
    space = workspace(_Workspace, search)
    pieces = []
    members: dict[int, int] = {}
    shares: dict[int, int] = {}
    for flat, mobius in level:
        facets, step, groups = space.flats.restricted(flat)
        pieces.append((sign * mobius, facets, step))
        if last:
            named = [(flat.bit_count() + len(group), flat | mask_of(group)) for group in groups]
        else:
            named = space.orbits.neighbours(flat, groups)
        for (label, member), group in zip(named, groups, strict=True):
            members[label] = member
            shares[label] = shares.get(label, 0) - mobius * len(group)
    labels, chosen = tuple(members), tuple(members.values())
    covers = (labels, () if chosen == labels else chosen, tuple(shares.values()))
    return space.tally.of(pieces) if space.tally else None, covers


class _BulkWorkspace:
    def __init__(self, search: Search) -> None:
        self.flats, self.tally = BulkFlats(search.problem), search.tally()
        self.images = Images(search.symmetry)


@saved_as("visit_flats_in_bulk")
def visit_flats_in_bulk(context: tuple[Search, int, bool, int], level: Level) -> tuple[Any, Matrix]:
    """Do the same for flats of one dimension in compiled code; the labels are canonical images."""
    search, sign, last, dim = context
    space, m = workspace(_BulkWorkspace, search), len(search.problem.hyperplanes)
    flats, values = zip(*level, strict=True)
    restricted, covers = space.flats.restricted(flats, dim)
    is_small = max(map(abs, values)) * m * len(level) < INT64_SAFE
    amounts = (
        np.array(values, dtype=np.int64 if is_small else object)[covers.sources] * covers.added
    )
    if last:
        words, keys = covers.words, np.array(list(map(int.bit_count, flats)))[covers.sources]
        keys = keys + covers.added
    else:
        words = space.images.of(covers.words)
        keys = words.view(f"V{8 * words.shape[1]}" if words.shape[1] > 1 else np.int64).ravel()
    distinct, firsts, kinds = np.unique(keys, return_index=True, return_inverse=True)
    shares = np.zeros(len(distinct), dtype=amounts.dtype)
    np.subtract.at(shares, kinds, amounts)
    members = tuple(masks_of(words[firsts]))
    named = (tuple(distinct.tolist()), members) if last else (members, ())
    pieces = [(sign * mobius, *piece) for mobius, piece in zip(values, restricted, strict=True)]
    return space.tally.of(pieces) if space.tally else None, (*named, tuple(shares.tolist()))


def _load() -> None:
    search = Search(Problem(1, (), ((1, 0),)), Symmetry(1), None)
    visit_flats_in_bulk((search, 1, False, 1), ((0, 1),))


FLATS = Kernels((find_covers, replace_by_images), _load)


def _goes_in_bulk(search: Search, n_flats: int, seconds: float) -> bool:
    """Decide for a level that would take about this long otherwise."""
    if not search.problem.hyperplanes or search.symmetry.order > MAX_ORDER:
        return False
    is_worth = n_flats >= _WORTH_BULK or is_forced(Route.COMPILED)
    return is_worth and FLATS.pay(seconds if search.goal else _LEVELS_AHEAD * seconds)


def _visit_level(
    run: Run, search: Search, level: Level, rank: int, last: bool, wants_bulk: bool
) -> tuple[Any, Level]:
    problem = search.problem
    dim = problem.dim - rank
    sign = 1 if problem.boundary else reciprocity_sign(dim)
    total = RunningTotal(search.goal)
    members: dict[int, int] = {}
    shares: dict[int, int] = {}
    batches = in_batches(
        level, _LARGEST_BATCH >> max(0, dim - 3) if search.goal else _LARGEST_BATCH
    )
    stage = f"orbits of flats of rank {rank}"
    # The two kinds of task label the orbits differently, so a resumed level keeps its kind.
    if run.remember("in bulk", lambda: wants_bulk):
        run.preload(FLATS)
        results = run.map(visit_flats_in_bulk, (search, sign, last, dim), batches, stage)
    else:
        results = run.map(visit_flats, (search, sign, last), batches, stage)
    for subtotal, covers in results:
        total.add(subtotal)
        labels, chosen, amounts = covers
        for label, amount in zip(labels, amounts, strict=True):
            shares[label] = shares.get(label, 0) + amount
        for label, member in zip(labels, chosen, strict=False):
            members[label] = min(member, members.get(label, member))
    following = []
    for label, share in shares.items():
        flat = members.get(label, label)
        mobius, remainder = divmod(share, flat.bit_count())
        if remainder or mobius * (-1) ** rank >= 0:
            raise ConsistencyError("a Möbius value is not an integer of the right sign")
        following.append((flat, mobius))
    return total.value(), tuple(sorted(following))


def sum_over_flats(run: Run, search: Search) -> tuple[Any, list[int]]:
    """Return the total, and the sum of μ over the flats of each rank.

    The total is of the closed count off the hyperplanes, or else of the open count at -k.
    """
    problem, total = search.problem, RunningTotal(search.goal)
    top = normal_rank(problem)
    # Without a goal the flats of the last ranks need no visit: with a single top flat, μ sums to 0.
    stop = top + 1 if search.goal else top - 1 if problem.concurrent else top
    level: Level = ((0, 1),)
    whitney, seconds_each = [1], 0.0
    for rank in range(stop):
        name, n, started = ("flats", search, rank), len(level), time.perf_counter()
        seconds = n * max(seconds_each, _LEAST_SHARE * _flat_seconds(problem, rank))
        in_bulk = not run.has_begun(name) and _goes_in_bulk(search, n, seconds)
        # The planner's guess at the number of pieces can be far too low.
        has_small_series = search.goal == SERIES and not (problem.unimodular or search.cones)
        has_many = in_bulk or n >= _WORTH_BULK
        if has_small_series and has_many and not search.bulk and BULK.pay(seconds):
            run.preload(BULK)
            search = replace(search, bulk=True)
        last = not search.goal and rank == stop - 1
        subtotal, level = run.remember(
            name, partial(_visit_level, run, search, level, rank, last, in_bulk)
        )
        # The first few flats are no guide: their pieces are the largest.
        is_typical = n >= _WORTH_BULK or not search.goal
        seconds_each = (time.perf_counter() - started) / n if is_typical else 0
        total.add(subtotal)
        if not level:
            break
        whitney.append(sum(mobius for _, mobius in level))
    if problem.concurrent and top and not search.goal:
        whitney.append(-sum(whitney))
    if problem.concurrent and top and sum(whitney):
        raise ConsistencyError("the Möbius values do not sum to zero")
    return total.value(), whitney


def _flat_seconds(problem: Problem, rank: int) -> float:
    """Estimate restricting a problem to one flat and finding its covers."""
    seconds = 2.5e-4 + 1e-7 * problem.dim * problem.dim * (rank + problem.dim)
    if problem.concurrent:
        return seconds
    dim = problem.dim - rank
    finding_vertices = 1e-3 * len(problem.hyperplanes) if dim > 6 else 6e-4 if dim > 2 else 1e-4
    return seconds + finding_vertices + 1e-3 * problem.boundary


def _piece_seconds(rows: Rows, unimodular: bool) -> float:
    facets = tightest(rows)
    factors = [factor for _, factor in direct_factors(facets)] if facets else []
    return sum(piece_seconds(factor, unimodular) for factor in factors)


class FlatsMethod(SearchMethod):
    name = "flats"
    topics = frozenset(
        {Topic.POINTS, Topic.POINTS_WITH_BOUNDARY, Topic.REGIONS, Topic.CHARACTERISTIC}
    )

    def first_guess(self, survey: Survey) -> float | None:
        return None if survey.is_large_polytope else GOOD_ENOUGH_SECONDS

    def estimate(self, survey: Survey) -> Estimate:
        problem, symmetry, chains = survey.problem, survey.symmetry, survey.chains
        chain = max(chains, key=lambda chain: len(chain.flats))
        ranks = range(len(chain.flats))
        counts = [fmean(c.counts[r] if r < len(c.counts) else 0 for c in chains) for r in ranks]
        orbits = [orbit_count(count, symmetry) for count in counts]
        searching = sum(
            n * (_flat_seconds(problem, r) + label_seconds(symmetry, covers))
            for r, n, covers in zip(ranks, orbits, chain.covers, strict=True)
        )
        if searching > HOPELESS_SECONDS:
            return search_estimate(survey, sum(orbits), searching, 0)
        sample = cache(
            lambda r: _piece_seconds(survey.restricted(chain.flats[r])[0], problem.unimodular)
        )
        stride = 1 + len(ranks) // _RANKS_SAMPLED
        series = sum(n * sample(r - r % stride) for r, n in enumerate(orbits))
        return search_estimate(survey, sum(orbits), searching, series)

    def probe(self, survey: Survey, search: Search, seed: int) -> list[tuple[float, float]]:
        chain = survey.chain(seed)
        # The first ranks hold the largest pieces and the fewest; their time is not risked here.
        times = [
            _piece_seconds(survey.restricted(flat)[0], search.problem.unimodular)
            for flat in chain.flats
        ]
        for r, flat in enumerate(chain.flats):
            if times[r] < LONGEST_PROBE_SECONDS:
                times[r] = seconds_of(visit_flats, (search, 1, False), ((flat, 1),))
        return list(zip(chain.counts, times, strict=True))

    def total(self, run: Run, search: Search) -> tuple[Any, int]:
        total, whitney = sum_over_flats(run, search)
        return total, sum(whitney) if search.problem.boundary else sum(map(abs, whitney))

    def sign(self, problem: Problem) -> int:
        return 1  # each flat has entered with the sign of its own dimension
