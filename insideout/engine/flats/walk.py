"""The method "flats": Möbius inversion over the intersections of hyperplanes, by orbits.

A flat is the bit mask of the hyperplanes through it. By Weisner's theorem (Stanley, Enumerative
Combinatorics 1, Corollary 3.9.3), averaged over those hyperplanes,
|Y|·μ(Y) = -Σ (|Y| - |X|)·μ(X) over the flats X that Y covers. That is linear, so it
holds for the total μ of each orbit too, and no orbit's size is ever needed. The count off the
hyperplanes is the sum of μ(X) times the count on X (Beck and Zaslavsky, Inside-out polytopes).
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import cache, cached_property, partial
from itertools import groupby, repeat
from operator import add, itemgetter
from statistics import fmean
from typing import Any

import numpy as np

from insideout.algebra.exact import Matrix, Vector
from insideout.algebra.lattices import (
    Array,
    Rows,
    bits,
    exact_array,
)
from insideout.algebra.lattices import rank as rank_of
from insideout.engine.choosing.measures import RunningTotal
from insideout.engine.choosing.pieces import piece_seconds
from insideout.engine.choosing.survey import Survey
from insideout.engine.choosing.ways import (
    GOOD_ENOUGH_SECONDS,
    Estimate,
    Topic,
)
from insideout.engine.flats.covers import BulkFlats, Covers
from insideout.engine.model.charts import tightest
from insideout.engine.model.problem import Problem, direct_factors, normal_rank
from insideout.engine.model.reciprocity import reciprocity_sign
from insideout.engine.search import Search, SearchMethod, search_estimate
from insideout.engine.symmetry.images import MAX_ORDER, Images, masks_of
from insideout.engine.symmetry.orbits import Orbits, label_seconds, orbit_count, orbits_of
from insideout.errors import ConsistencyError
from insideout.kernels.loading import all_fit
from insideout.routes import Route, is_wanted
from insideout.running.costs import HOPELESS_SECONDS, LONGEST_PROBE_SECONDS, seconds_of
from insideout.running.keys import saved_as
from insideout.running.run import Run
from insideout.running.tasks import in_batches, workspace

Level = Sequence[tuple[int, int]]

_LARGEST_BATCH = 1024
_RANKS_SAMPLED = 24


class _Workspace:
    def __init__(self, search: Search) -> None:
        self._symmetry = search.symmetry
        self.flats, self.tally = BulkFlats(search.problem), search.tally()

    @cached_property
    def orbits(self) -> Orbits:
        return orbits_of(self._symmetry, signs=False)

    @cached_property
    def images(self) -> Images:
        return Images(self._symmetry)


def _visited(search: Search, sign: int, dim: int, level: Level) -> tuple[Any, Covers, Array]:
    """Give the flats' total, their covers, and the share of μ that each cover gets."""
    space, (flats, values) = workspace(_Workspace, search), zip(*level, strict=True)
    restricted, covers = space.flats.restricted(flats, dim)
    most = max(map(abs, values)) * len(search.problem.hyperplanes) * len(level)
    kind: Any = np.int64 if all_fit(exact_array([max(most, *map(abs, values))])) else object
    pieces = [(sign * mobius, *piece) for mobius, piece in zip(values, restricted, strict=True)]
    total = space.tally.of(pieces) if space.tally else None
    return total, covers, -np.array(values, kind)[covers.sources] * covers.added


def _merged(keys: Array, words: Array, shares: Array) -> tuple[Array, Vector, Vector]:
    """Give the distinct keys, with a member and the total share of each."""
    distinct, firsts, kinds = np.unique(keys, return_index=True, return_inverse=True)
    totals = np.zeros(len(distinct), dtype=shares.dtype)
    np.add.at(totals, kinds, shares)
    return distinct, tuple(masks_of(words[firsts])), tuple(totals.tolist())


def _by_size(level: Level, covers: Covers, shares: Array) -> Matrix:
    """On the last level only the sum of μ is wanted, so covers are told apart by size alone."""
    sizes = np.array([flat.bit_count() for flat, _ in level])[covers.sources] + covers.added
    distinct, members, totals = _merged(sizes, covers.words, shares)
    return tuple(distinct.tolist()), members, totals


@saved_as("visit_flats_in_bulk")
def visit_by_images(context: tuple[Search, int, bool, int], level: Level) -> tuple[Any, Matrix]:
    """Return the flats' total, and for the orbits that cover them: labels, members and shares.

    Each label is a canonical image, and so needs no member beside it.
    """
    search, sign, last, dim = context
    total, covers, shares = _visited(search, sign, dim, level)
    if last:
        return total, _by_size(level, covers, shares)
    words = covers.words
    if len(words):
        words = workspace(_Workspace, search).images.of(words)
    keys = words.view(f"V{8 * words.shape[1]}" if words.shape[1] > 1 else np.int64).ravel()
    _, members, totals = _merged(keys, words, shares)
    return total, (members, (), totals)


@saved_as("visit_flats")
def visit_by_labels(context: tuple[Search, int, bool], level: Level) -> tuple[Any, Matrix]:
    """Do the same with the labels of `symmetry.orbits`, which suit a very large group."""
    search, sign, last = context
    problem, orbits = search.problem, workspace(_Workspace, search).orbits
    dim = problem.dim - rank_of([problem.hyperplanes[i] for i in bits(level[0][0])])
    total, covers, shares = _visited(search, sign, dim, level)
    if last:
        return total, _by_size(level, covers, shares)
    members: dict[int, int] = {}
    totals: Counter[int] = Counter()
    found = zip(covers.sources.tolist(), masks_of(covers.words), shares.tolist(), strict=True)
    for source, group in groupby(found, itemgetter(0)):
        flat, own = level[source][0], list(group)
        named = orbits.neighbours(flat, [bits(cover ^ flat) for _, cover, _ in own])
        for (label, member), (*_, share) in zip(named, own, strict=True):
            members[label] = member
            totals[label] += share
    labels, chosen = tuple(members), tuple(members.values())
    return total, (labels, () if chosen == labels else chosen, tuple(totals.values()))


def _goes_by_images(search: Search) -> bool:
    return search.symmetry.order <= MAX_ORDER and not is_wanted(Route.LABELS)


def _visit_level(
    run: Run, search: Search, level: Level, rank: int, last: bool, by_images: bool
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
    if run.remember("in bulk", lambda: by_images):
        results = run.map(visit_by_images, (search, sign, last, dim), batches, stage)
    else:
        results = run.map(visit_by_labels, (search, sign, last), batches, stage)
    for subtotal, covers in results:
        total.add(subtotal)
        labels, chosen, amounts = covers
        shares.update(
            zip(labels, map(add, map(shares.get, labels, repeat(0)), amounts), strict=True)
        )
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
    whitney = [1]
    for rank in range(stop):
        name = "flats", search, rank
        # A level that release 1.0.0 began has labels, and does not say so.
        by_images = _goes_by_images(search) and not run.has_begun(name)
        last = not search.goal and rank == stop - 1
        subtotal, level = run.remember(
            name, partial(_visit_level, run, search, level, rank, last, by_images)
        )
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
                context, level = (search, 1, False, search.problem.dim - r), ((flat, 1),)
                times[r] = (
                    seconds_of(visit_by_images, context, level)
                    if _goes_by_images(search)
                    else seconds_of(visit_by_labels, context[:-1], level)
                )
        return list(zip(chain.counts, times, strict=True))

    def total(self, run: Run, search: Search) -> tuple[Any, int]:
        total, whitney = sum_over_flats(run, search)
        return total, sum(whitney) if search.problem.boundary else sum(map(abs, whitney))

    def sign(self, problem: Problem) -> int:
        return 1  # each flat has entered with the sign of its own dimension
