"""Restricting a problem to many flats at once and finding their covers, in compiled code.

This does what `model.restriction` does, in int64. Rows and bases stay below 2^20 and restricted
rows below 2^30, which keeps every product in range; a flat that passes a limit is handed back.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from insideout.algebra.lattices import Array, Rows, exact_array, height, mask_of
from insideout.backends.jit import Kernel
from insideout.backends.wide import euclid
from insideout.engine.model.problem import Problem
from insideout.engine.model.restriction import Flats
from insideout.engine.symmetry.images import words_of
from insideout.engine.triangulation.stanley import (
    MAX_RAYS,
    MAX_ROW_ENTRY,
    MAX_ROWS,
    MAX_WIDTH,
    extreme_rays,
)

_MAX_ENTRY, _MAX_VALUE = 2**20, 2**30
_HASH_FACTOR = 1_000_003


def _combine(basis: Array, target: int, a: int, b: int, source: int) -> bool:
    """Replace a vector by a times itself plus b times another; tell whether all is small."""
    small = max(abs(a), abs(b)) < _MAX_VALUE
    for j in range(basis.shape[1] if small else 0):
        basis[target, j] = a * basis[target, j] + b * basis[source, j]
        small &= abs(basis[target, j]) < _MAX_ENTRY
    return small


def _solve(rows: Array, m: int, flat: Array, basis: Array, values: Array) -> int:
    """Leave a basis of the flat's lattice in the last rows; give where it starts, or -1.

    Only the last vector has a dilation, as in a chart.
    """
    width, start = len(basis), 0
    for i in range(width):
        for j in range(width):
            basis[i, j] = i == j
    for h in range(m):
        if not flat[h >> 6] >> (h & 63) & 1:
            continue
        for i in range(start, width):
            values[i] = 0
            for j in range(width):
                values[i] += rows[h, j] * basis[i, j]
        pivot, is_alone = -1, False
        while not is_alone:
            for i in range(start, width - 1):
                if values[i] and (pivot < 0 or abs(values[i]) < abs(values[pivot])):
                    pivot = i
            is_alone = True
            for i in range(start, width - 1):
                if values[i] and i != pivot:
                    quotient = values[i] // values[pivot]
                    values[i] -= quotient * values[pivot]
                    is_alone &= values[i] == 0
                    if not _combine(basis, i, 1, -quotient, pivot):
                        return -1
        if pivot < 0:
            continue
        common = euclid(abs(values[pivot]), values[width - 1])
        shift = values[width - 1] // (common if values[pivot] < 0 else -common)
        if not _combine(basis, width - 1, abs(values[pivot]) // common, shift, pivot):
            return -1
        for j in range(width):
            basis[pivot, j] = basis[start, j]
        start += 1
    return start


def _make_primitive(rows: Array, h: int, width: int) -> bool:
    """Scale a row to coprime entries that start positive; give False if it is a constant."""
    lead = divisor = 0
    for j in range(width):
        if rows[h, j] and divisor != 1:
            if not lead and j == width - 1:
                return False
            lead = lead or rows[h, j]
            divisor = euclid(abs(rows[h, j]), divisor)
    for j in range(width if lead < 0 or divisor > 1 else 0):
        rows[h, j] = rows[h, j] // divisor if divisor > 1 else rows[h, j]
        rows[h, j] = -rows[h, j] if lead < 0 else rows[h, j]
    return lead != 0


def _separates(rows: Array, h: int, rays: Array, n_rays: int) -> bool:
    below = above = False
    for r in range(n_rays):
        value = 0
        for j in range(rays.shape[1]):
            value += rows[h, j] * rays[r, j]
        below, above = below or value < 0, above or value > 0
    return below and above


@Kernel
def find_covers(
    rows: Array, m: int, flats: Array, may_miss: bool, pieces: Array, steps: Array, covers: Array
) -> int:
    """Restrict the rows, m hyperplanes and then facets, to flats of one dimension; count covers.

    A cover is written as its flat's number, how many hyperplanes it adds, and its words. The step
    of a flat that is handed back stays 0.
    """
    full, width, count = rows.shape[1], pieces.shape[2], 0
    basis, values = np.empty((full, full), np.int64), np.empty(full, np.int64)
    cut, rays = np.empty((len(rows), width), np.int64), np.empty((MAX_RAYS, width), np.int64)
    tight = np.empty(MAX_RAYS, np.int64)
    digests, leaders = np.empty(m, np.int64), np.empty(m, np.int64)
    for f in range(len(flats)):
        if _solve(rows, m, flats[f], basis, values) != full - width:
            continue
        largest = largest_of_facets = n_rays = n_classes = 0
        for h in range(len(rows)):
            for i in range(width):
                value = 0
                for j in range(full):
                    value += rows[h, j] * basis[full - width + i, j]
                cut[h, i], largest = value, max(largest, abs(value))
                if h >= m:
                    pieces[f, h - m, i] = value
                    largest_of_facets = max(largest_of_facets, abs(value))
        if largest >= _MAX_VALUE or (may_miss and largest_of_facets >= MAX_ROW_ENTRY):
            continue
        if may_miss and width > 1:
            n_rays = extreme_rays(pieces[f], rays, tight)
            if not n_rays:
                continue
        steps[f] = basis[full - 1, full - 1]
        for h in range(m):
            if not _make_primitive(cut, h, width):
                continue
            digest = 0
            for j in range(width):
                digest = (digest * _HASH_FACTOR + cut[h, j]) & 2**40 - 1
            c = 0
            while c < n_classes:
                if digests[c] == digest:
                    j = 0
                    while j < width and cut[leaders[c], j] == cut[h, j]:
                        j += 1
                    if j == width:
                        break
                c += 1
            if c == n_classes:
                if may_miss and not _separates(cut, h, rays, n_rays):
                    continue
                digests[c], leaders[c], n_classes = digest, h, n_classes + 1
                covers[count + c, 0], covers[count + c, 1] = f, 0
                for w in range(flats.shape[1]):
                    covers[count + c, 2 + w] = flats[f, w]
            covers[count + c, 1] += 1
            covers[count + c, 2 + (h >> 6)] |= 1 << (h & 63)
        count += n_classes
    return count


@dataclass(frozen=True)
class Covers:
    """For each cover: the number of its flat, how many hyperplanes it adds, and its words."""

    sources: Array
    added: Array
    words: Array


class BulkFlats:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._flats = problem, Flats(problem)
        self._rows = exact_array((*problem.hyperplanes, *problem.facets))
        self._may_miss = bool(problem.facets) and not problem.concurrent

    def _is_in_range(self, width: int) -> bool:
        problem = self._problem
        is_large = problem.boundary or len(problem.facets) > MAX_ROWS or width > MAX_WIDTH
        return height(self._rows) < _MAX_ENTRY and not (self._may_miss and is_large)

    def restricted(
        self, flats: Sequence[int], dim: int
    ) -> tuple[list[tuple[Rows | Array, int]], Covers]:
        """Give the inequalities and the step on each flat of this dimension, and all the covers."""
        m, n = len(self._problem.hyperplanes), len(flats)
        words, steps, count = words_of(flats, m), np.zeros(n, np.int64), 0
        pieces = np.zeros((n, len(self._problem.facets), dim + 1), np.int64)
        covers = np.empty((n * m, 2 + words.shape[1]), np.int64)
        if self._is_in_range(dim + 1):
            count = find_covers(self._rows, m, words, self._may_miss, pieces, steps, covers)
        found: list[tuple[Rows | Array, int]] = list(zip(pieces, steps.tolist(), strict=True))
        for f in np.flatnonzero(steps == 0).tolist():
            facets, step, groups = self._flats.restricted(flats[f])
            found[f], block = (facets, step), covers[count : count + len(groups)]
            block[:, 0], block[:, 1] = f, list(map(len, groups))
            block[:, 2:] = words_of([flats[f] | mask_of(group) for group in groups], m)
            count += len(groups)
        return found, Covers(covers[:count, 0], covers[:count, 1], covers[:count, 2:].copy())
