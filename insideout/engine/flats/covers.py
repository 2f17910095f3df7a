"""Restricting a problem to many flats at once, and finding their covers.

The kernel `cutting` does nearly all; what it hands back goes to `model.restriction`.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from insideout.algebra.lattices import Array, Rows, exact_array, height, mask_of
from insideout.engine.flats.cutting import ENTRY_LIMIT, FIRST_WORD, N_ADDED, SOURCE, Cutter
from insideout.engine.flats.restriction import Flats
from insideout.engine.model.problem import Problem
from insideout.engine.symmetry.images import words_of
from insideout.kernels.arithmetic import within
from insideout.kernels.loading import compiled


class Covers(NamedTuple):
    """For each cover: the number of its flat, how many hyperplanes it adds, and its words."""

    sources: Array
    added: Array
    words: Array


class BulkFlats:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._flats = problem, Flats(problem)
        self._rows = exact_array((*problem.hyperplanes, *problem.facets))
        self._rows = self._rows.reshape(-1, problem.dim + 1)
        self._may_miss = bool(problem.facets) and not problem.concurrent
        # On the boundary, a flat may touch the polytope in a piece of lower dimension.
        may_touch = self._may_miss and problem.boundary
        self._suits_kernel = within(height(self._rows), ENTRY_LIMIT) and not may_touch

    def restricted(
        self, flats: Sequence[int], dim: int
    ) -> tuple[list[tuple[Rows | Array, int]], Covers]:
        """Give the inequalities and the step on each flat of this dimension, and all the covers."""
        m, n = len(self._problem.hyperplanes), len(flats)
        words, steps, count = words_of(flats, m), np.zeros(n, np.int64), 0
        pieces = np.zeros((n, len(self._problem.facets), dim + 1), np.int64)
        covers = np.empty((n * m, FIRST_WORD + words.shape[1]), np.int64)
        if self._suits_kernel:
            cutter = compiled(Cutter)(self._rows[:m], self._rows[m:], dim + 1, self._may_miss)
            count = cutter.cut(words, pieces, steps, covers)
        found: list[tuple[Rows | Array, int]] = list(zip(pieces, steps.tolist(), strict=True))
        for f in np.flatnonzero(steps == 0).tolist():
            facets, step, groups = self._flats.restricted(flats[f])
            found[f], block = (facets, step), covers[count : count + len(groups)]
            block[:, SOURCE], block[:, N_ADDED] = f, list(map(len, groups))
            block[:, FIRST_WORD:] = words_of([flats[f] | mask_of(group) for group in groups], m)
            count += len(groups)
        covers = covers[:count]
        return found, Covers(covers[:, SOURCE], covers[:, N_ADDED], covers[:, FIRST_WORD:].copy())
