"""Ordering vectors so that each initial segment shares little of its span with the rest.

The search uses floating point. Every order gives the same exact count; only the time differs.
"""

from __future__ import annotations

import math
from itertools import accumulate

import numpy as np

from insideout.algebra.lattices import Array, Rows, pivot_columns, transpose
from insideout.running.costs import HOPELESS_SECONDS

# One shared dimension weighs as much as about 20 states.
_BLUR = 1 / 400
MAX_VECTORS = 700
_MAX_WORK = 10**8


def unit_rows(rows: Rows) -> Array:
    """Convert integer rows of any size to floating-point rows of greatest entry 1."""
    scales = [max(map(abs, row), default=0) or 1 for row in rows]
    return np.array([[x / scale for x in row] for row, scale in zip(rows, scales, strict=True)])


def narrow_order(rows: Rows, beam: int) -> list[int]:
    """Run a beam search on a smooth stand-in for the shared dimension.

    For P the projection onto the column space, log det of a principal block of P + εI and of
    I - P + εI tends to that dimension times log(1/ε), and also sees what is nearly finished.
    """
    n = len(rows)
    beam = max(1, min(beam, _MAX_WORK // max(n, 1) ** 3))
    if not 3 <= n <= MAX_VECTORS:
        return list(range(n))
    vectors = unit_rows(rows)
    projection = vectors @ np.linalg.pinv(vectors)
    pair = np.stack([projection, np.eye(n) - projection]) + _BLUR * np.eye(n)
    blocks, taken = pair[None], np.zeros((1, n), dtype=bool)
    states, costs = np.ones(1), np.zeros(1)
    orders: list[list[int]] = [[]]
    sets = [0]
    for _ in range(n):
        variances = np.abs(blocks.diagonal(axis1=2, axis2=3)).prod(axis=1)
        grown = states[:, None] * np.sqrt(variances / (_BLUR * (1 + _BLUR)))
        scores = np.where(taken, np.inf, costs[:, None] + np.minimum(4 * grown, 1e200))
        chosen: dict[int, tuple[int, int]] = {}
        for index in np.argsort(scores, axis=None, kind="stable").tolist():
            parent, row = divmod(index, n)
            if len(chosen) == beam or sets[parent] >> row & 1:
                break
            chosen.setdefault(sets[parent] | 1 << row, (parent, row))
        parents, picks = np.array(list(chosen.values())).T
        lanes = np.arange(len(picks))
        blocks = blocks[parents]
        columns = blocks[lanes, :, picks]
        blocks -= columns[..., None] * (columns / columns[lanes, :, picks][..., None])[:, :, None]
        taken = taken[parents]
        taken[lanes, picks] = True
        states = np.minimum(grown[parents, picks], 1e200)
        costs = costs[parents] + states
        orders, sets = [[*orders[parent], row] for parent, row in chosen.values()], list(chosen)
    return orders[0]


BEAMS = (4, 16, 128, 1024)


def beam_for(seconds: float) -> int:
    """Choose how hard to search for an order, for a job of about this length."""
    if HOPELESS_SECONDS * 1000 < seconds < math.inf:
        return BEAMS[0]
    return BEAMS[sum(seconds >= bound for bound in (0.03, 1, 20))]


def widths(ordered: Rows) -> list[int]:
    """Give, after each vector, the dimension that the spans of the earlier and later ones share."""
    rises = set(pivot_columns(transpose(ordered)))
    falls = {len(ordered) - 1 - j for j in pivot_columns(transpose(ordered[::-1]))}
    return list(accumulate((i in rises) - (i in falls) for i in range(len(ordered))))
