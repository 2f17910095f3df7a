"""Counting the points of a polytope whose many coordinates each take a few values, such as 0 or 1.

Its vertices and its projections can be far too many to list. So the coordinates are set one by one,
and partial points that leave every row the same slack are merged: these are the layers of a
decision diagram (M. Behle, "Binary decision diagrams and integer programming", thesis, 2007).
A row r means r·(x, 1) ≥ 0, or = 0 for an equation.
"""

from __future__ import annotations

import numpy as np

from insideout.algebra.exact import negated
from insideout.algebra.lattices import INT64_SAFE, Array, Rows, exact_array, exact_product, height

# The search gives up at a layer of this size; sorting it takes several copies.
_MAX_LAYER_BYTES = 100_000_000


def _box(rows: Rows, n: int) -> tuple[list[int], list[int]] | None:
    """Bound each coordinate by rows whose other terms are bounded; None if that does not do."""
    sparse = [([(j, a) for j, a in enumerate(row[:n]) if a], row[n]) for row in rows]
    # The most that x_j can be, under the key (j, True), and the most that -x_j can be.
    most: dict[tuple[int, bool], int] = {}
    n_known = -1
    while len(most) > n_known:
        n_known = len(most)
        for terms, constant in sparse:
            tops = {j: abs(a) * most[j, a > 0] for j, a in terms if (j, a > 0) in most}
            if len(tops) < len(terms) - 1:
                continue
            top = constant + sum(tops.values())
            for j, a in terms:
                if len(tops) == len(terms) or j not in tops:
                    bound = (top - tops.get(j, 0)) // abs(a)
                    most[j, a < 0] = min(bound, most.get((j, a < 0), bound))
    if len(most) < 2 * n:
        return None
    return [-most[j, False] for j in range(n)], [most[j, True] for j in range(n)]


def _order(normals: Array) -> list[int]:
    """Finish the row with the fewest unset coordinates first, preferring rows already begun."""
    unset, order = normals != 0, list[int]()
    lengths = unset.sum(axis=1)
    while (left := unset.sum(axis=1)).any():
        rows = np.flatnonzero(left)
        columns = np.flatnonzero(unset[rows[np.lexsort((-lengths[rows], left[rows]))[0]]])
        order += columns.tolist()
        unset[:, columns] = False
    return [*order, *np.flatnonzero(~normals.any(axis=0)).tolist()]


def _merged(slacks: Array, counts: Array) -> tuple[Array, Array]:
    keys = np.ascontiguousarray(slacks).view(f"V{slacks[0].nbytes}").ravel()
    _, firsts, places = np.unique(keys, return_index=True, return_inverse=True)
    totals = np.zeros(len(firsts), counts.dtype)
    np.add.at(totals, places, counts)
    return slacks[firsts], totals


def _count(normals: Array, constants: Array, is_equation: Array, widths: list[int]) -> int | None:
    """Count the x with 0 ≤ x ≤ widths; no slack may pass the range of the constants' type."""
    terms = normals * np.array(widths, normals.dtype)
    # What the unset coordinates can still add to each row, and take from it.
    gain, loss = terms.clip(min=0).sum(axis=1), -terms.clip(max=0).sum(axis=1)
    if ((constants + gain < 0) | (is_equation & (constants > loss))).any():
        return 0
    slacks, counts = constants[None], np.ones(1, np.int64)
    for j in _order(normals):
        rows, layers, n_states = np.flatnonzero(normals[:, j]), [], 0
        gain, loss = gain - terms[:, j].clip(min=0), loss + terms[:, j].clip(max=0)
        if int(counts.sum()) * (widths[j] + 1) >= INT64_SAFE:
            counts = counts.astype(object)
        for value in range(widths[j] + 1):
            new = slacks[:, rows] + value * normals[rows, j]
            fails = (new < -gain[rows]) | (is_equation[rows] & (new > loss[rows]))
            kept = np.flatnonzero(~fails.any(axis=1))
            n_states += len(kept)
            if n_states * (constants.nbytes + counts.itemsize) > _MAX_LAYER_BYTES:
                return None
            layer = slacks[kept]
            layer[:, rows] = np.minimum(new[kept], loss[rows])  # more than that is never needed
            layers.append((layer, counts[kept]))
        slacks, counts = map(np.concatenate, zip(*layers, strict=True))
        if not len(counts):
            return 0
        slacks, counts = _merged(slacks, counts)
    return int(counts.sum())


def box_of(inequalities: Rows, equations: Rows) -> tuple[list[int], list[int]] | None:
    """Give the least and the greatest values that the rows show without a linear program."""
    rows = [*inequalities, *equations, *map(negated, equations)]
    return _box(rows, len(rows[0]) - 1)


def count_in_box(
    inequalities: Rows, equations: Rows, box: tuple[list[int], list[int]]
) -> int | None:
    """Count the integer points; None if the numbers or the layers grow large."""
    widths = [high - low for low, high in zip(*box, strict=True)]
    if min(widths) < 0:
        return 0
    rows = exact_array([*inequalities, *equations])
    constants = exact_product(rows, exact_array([[x] for x in (*box[0], 1)]))[:, 0]
    moving = np.flatnonzero(widths)
    normals, widths = rows[:, moving], [widths[j] for j in moving]
    if height(normals) * sum(widths) + height(constants) >= INT64_SAFE:
        return None
    normals, constants = normals.astype(np.int64), constants.astype(np.int64)
    is_equation = np.arange(len(rows)) >= len(inequalities)
    # Most rows only state the box. The last is kept in any case, so that a state is never empty.
    matters = is_equation | (constants + normals.clip(max=0) @ np.array(widths, np.int64) < 0)
    matters[-1] = True
    normals, constants = normals[matters], constants[matters]
    reach = int((abs(constants) + abs(normals) @ np.array(widths, np.int64)).max())
    dtype = np.min_scalar_type(-reach - 1)
    return _count(normals.astype(dtype), constants.astype(dtype), is_equation[matters], widths)
