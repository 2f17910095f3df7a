"""Choosing a method from cheap estimates."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

from insideout.engine import estimates
from insideout.engine.flats import Flats
from insideout.engine.problem import (
    Problem,
    components,
    direct_factors,
    has_unimodular_rows,
    tightest,
)
from insideout.engine.search import symmetry_of
from insideout.engine.symmetry import Symmetry
from insideout.engine.trellis import Outline, Trellis, outline_of
from insideout.errors import InputError

# Below this, estimating the other methods would cost more than it could save.
_GOOD_ENOUGH_SECONDS = 0.025


@dataclass(frozen=True)
class Choice:
    """A method for one component, with what it needs and the estimates behind it."""

    problem: Problem
    method: str
    estimates: dict[str, float]
    symmetry: Symmetry
    trellis: Trellis = ()

    @property
    def bulk(self) -> bool:
        return self.seconds > 6 and not self.problem.unimodular

    @property
    def seconds(self) -> float:
        return self.estimates[self.method]


class _Survey:
    """The facts about a problem that estimates draw on, each found when first needed."""

    def __init__(self, problem: Problem, use_symmetry: bool) -> None:
        self.problem, self._use_symmetry = problem, use_symmetry
        self.trellis: Trellis = ()

    @cached_property
    def symmetry(self) -> Symmetry:
        return symmetry_of(self.problem, self._use_symmetry)

    @cached_property
    def _chains(self) -> list[estimates.Chain]:
        if not self.problem.hyperplanes:
            return [estimates.Chain([0], [1.0], [1.0], [0])]
        return [estimates.random_chain(self.problem.hyperplanes, seed) for seed in range(3)]

    @cached_property
    def _outline(self) -> Outline:
        return outline_of(self.problem, estimates.beam_for(0))

    def _piece_seconds(self, rows: list[list[int]] | tuple[tuple[int, ...], ...]) -> float:
        facets = tightest(rows)
        seconds = 1e-4
        for _, factor in direct_factors(facets) if facets else ():
            dim = len(factor[0]) - 1
            if dim > 1:
                by_normaliz = estimates.series_seconds(factor) if dim > 3 else 4e-4
                swept = self.problem.unimodular and by_normaliz > estimates.SWEEP_PLANNING_SECONDS
                seconds += (
                    math.sqrt(by_normaliz * estimates.SWEEP_PLANNING_SECONDS) ** 0.5 * 0.12
                    if swept
                    else by_normaliz
                )
        return seconds

    def regions(self) -> float:
        problem, symmetry = self.problem, self.symmetry
        m = len(problem.hyperplanes)
        if not m:
            return self._piece_seconds(problem.facets)
        n_regions = sum(sum(chain.whitney) for chain in self._chains) / len(self._chains)
        volume = estimates.normalized_volume(problem.facets) / n_regions
        rank = len(self._chains[0].flats) - 1 if problem.concurrent else problem.dim + 1
        walls = 2e-4 + 1e-6 * rank * rank * (m + (not problem.concurrent) * len(problem.facets))
        series = estimates.cone_seconds(problem.dim, len(problem.facets) + m // 2, volume)
        each = walls + series + estimates.label_seconds(symmetry, rank)
        return estimates.orbit_count(n_regions, symmetry) * each

    def flats(self) -> float:
        problem, symmetry, chain = self.problem, self.symmetry, self._chains[0]
        restrict, seconds = Flats(replace(problem, concurrent=True)), 0.0
        for rank, (flat, covers) in enumerate(zip(chain.flats, chain.covers, strict=True)):
            count = sum(c.counts[rank] for c in self._chains if rank < len(c.counts)) / len(
                self._chains
            )
            each = 1.5e-4 + estimates.label_seconds(symmetry, covers)
            if problem.concurrent:
                each += self._piece_seconds(restrict.restricted(flat)[0])
            else:
                each += 4e-4 + 2 * estimates.cone_seconds(
                    problem.dim - rank, len(problem.facets), 2.0 ** (problem.dim - rank)
                )
            seconds += estimates.orbit_count(count, symmetry) * each
        return seconds

    def rough_sweep(self, dilations: range) -> float:
        return estimates.cell_seconds(self._outline.rough_cells(dilations[-1] - 1))

    def sweep(self, dilations: range) -> float:
        """Plan the sweep in full, searching harder for an order the longer it looks."""
        outline, rough = self._outline, self.rough_sweep(dilations)
        if (beam := estimates.beam_for(3 * rough)) > estimates.beam_for(0):
            wider = outline_of(self.problem, beam)
            outline = min(outline, wider, key=lambda o: o.rough_cells(dilations[-1]))
        self.trellis = outline.trellis()
        return estimates.sweep_seconds(self.trellis, dilations, strict=not self.problem.boundary)


def _chosen(problem: Problem, method: str, use_symmetry: bool, k: int | None) -> Choice:
    if not problem.unimodular and (method == "sweep" and k is None or problem.dim > 4):
        problem = replace(problem, unimodular=has_unimodular_rows(problem))
    survey = _Survey(problem, use_symmetry)
    dilations = range(1, problem.dim + 2) if k is None else range(k, k + 1)
    found: dict[str, float] = {}
    if method == "sweep":
        found["sweep"] = survey.sweep(dilations)
    elif method == "auto":
        # A whole function needs a proven period; a lone polytope is swept by `ehrhart` if that pays.
        can_sweep = k is not None or (problem.unimodular and bool(problem.hyperplanes))
        if can_sweep and survey.rough_sweep(dilations) < _GOOD_ENOUGH_SECONDS / 4:
            found["sweep"] = survey.sweep(dilations)
        for name in ("regions", "flats"):
            applies = name == "flats" or (not problem.boundary and problem.hyperplanes)
            if applies and min(found.values(), default=1) > _GOOD_ENOUGH_SECONDS:
                found[name] = getattr(survey, name)()
        if can_sweep and "sweep" not in found:
            rough = survey.rough_sweep(dilations)
            if rough < min(found.values()) * (1 if rough < 0.1 else 30):
                found["sweep"] = survey.sweep(dilations)
    else:
        found[method] = getattr(survey, method)()
    best = min(found, key=found.__getitem__)
    needs_symmetry = best != "sweep" or (k is None and not problem.unimodular)
    symmetry = survey.symmetry if needs_symmetry else Symmetry(len(problem.hyperplanes))
    return Choice(problem, best, found, symmetry, survey.trellis)


def check_method(method: str, *, boundary: bool, has_hyperplanes: bool) -> None:
    if method == "subsets":
        raise InputError(
            "method 'subsets' counts modulo k, and does not apply to a polytope; "
            "use regions, flats or sweep"
        )
    if method == "regions" and boundary and has_hyperplanes:
        raise InputError(
            "method 'regions' does not apply with include_boundary; use flats or sweep"
        )


def choose(problem: Problem, method: str, use_symmetry: bool, k: int | None = None) -> list[Choice]:
    """Plan each component, for the whole function or for the one dilation k."""
    # An explicit "regions" is the paper's method as it stands, the cross-check of the others.
    parts = [problem] if method == "regions" else components(problem)
    planned = {part: _chosen(part, method, use_symmetry, k) for part in dict.fromkeys(parts)}
    return [planned[part] for part in parts]
