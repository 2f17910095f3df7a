"""Cutting a simplicial cone into signed ones of smaller determinant.

A short integer vector w takes the place of each normal in turn (Barvinok, A polynomial time
algorithm for counting integral points in polyhedra, 1994). Cones of normals that have lower
dimension are left out, since their duals hold a line and so count for nothing.
"""

from __future__ import annotations

import numpy as np

from insideout.algebra.lattices import Array, flint_matrix, rows_of
from insideout.backends.jit import compiled_as
from insideout.backends.wide import cross, fits
from insideout.engine.cones.layout import DENOMINATOR, DETERMINANT, IS_SPLIT, N_FACTS, SIGN

_LOVASZ_FACTOR = 0.9
_MAX_FLOAT_QUOTIENT = 2.0**50
_MAX_DIMENSION_FOR_PAIRS = 12


def _reduce_by_floats(rows: Array) -> bool:
    """Run LLL after Schnorr and Euchner. Floats only choose the exact steps on the rows."""
    d = len(rows)
    mu, norms, products = np.zeros((d, d)), np.zeros(d), np.zeros(d)
    i = 0
    for _ in range(100 * d * d):
        if i == d:
            break
        for j in range(i + 1):
            product = 0.0
            for c in range(d):
                product += float(rows[i, c]) * float(rows[j, c])
            for c in range(j):
                product -= mu[j, c] * products[c]
            products[j] = product
            if j < i:
                mu[i, j] = product / norms[j]
        norms[i], changed = max(products[i], 1e-9), False
        for j in range(i - 1, -1, -1):
            if 0.51 < abs(mu[i, j]) < _MAX_FLOAT_QUOTIENT:
                quotient, changed = round(mu[i, j]), True
                for c in range(d):
                    rows[i, c] = cross(rows[i, c], 1, quotient, rows[j, c], 1)
                    if not fits(rows[i, c]):
                        return False
                for c in range(j):
                    mu[i, c] -= quotient * mu[j, c]
        if changed:
            continue
        if i and norms[i] < (_LOVASZ_FACTOR - mu[i, i - 1] ** 2) * norms[i - 1]:
            for c in range(d):
                rows[i, c], rows[i - 1, c] = rows[i - 1, c], rows[i, c]
            i -= 1
        else:
            i += 1
    return True


@compiled_as(lambda: _reduce_by_floats)
def _reduce(rows: Array) -> bool:
    """Shorten the basis of a lattice in place; False on overflow."""
    rows[:] = rows_of(flint_matrix(rows.tolist()).lll())
    return True


def _centred(x: int, determinant: int) -> int:
    half = determinant >> 1
    return x if -half < x < half else (x + half) % determinant - half


def find_weights(cone: Array, determinant: int, rows: Array, weights: Array) -> bool:
    """Choose w = weights·W / determinant with small weights; False on overflow.

    The weights are the determinants of the new cones, and at most half the old one.
    """
    d = len(weights)
    for i in range(d):
        for j in range(d):
            rows[i, j] = cone[d + i, j]
    if not _reduce(rows):
        return False
    # Candidates are the reduced rows, and sums and differences of two. Sizes stop at the limit.
    best, chosen = 0, (0, 0, 0)
    for i in range(d):
        for other in range(i + 1 if d <= _MAX_DIMENSION_FOR_PAIRS else 1):
            for sign in range(0 if other == 0 else -1, 1 if other == 0 else 2, 2):
                size = 0
                for j in range(d):
                    size += abs(_centred(rows[i, j] + sign * rows[other - 1, j], determinant))
                    if not fits(size) or 0 < best <= size:
                        break
                if size > 0 and (best == 0 or size < best):
                    best, chosen = size, (i, other - 1, sign)
    i, other, sign = chosen
    has_positive = False
    for j in range(d):
        weights[j] = _centred(rows[i, j] + sign * rows[other, j], determinant)
        has_positive |= weights[j] > 0
    if not has_positive:  # w must not lie in the opposite cone
        for j in range(d):
            weights[j] = -weights[j]
    return True


def split(cones: Array, facts: Array, top: int, weights: Array, short: Array) -> int:
    """Replace the cone at `top` by its parts; give the new height of the stack, or 0 on overflow.

    The stack needs d free places. On overflow the cone is left as it was.
    """
    d, determinant, n = len(weights), facts[top, DETERMINANT], top + 1
    for c in range(d):
        total = 0
        for j in range(d):
            total = cross(weights[j], cones[top, j, c], -1, total, 1)
            if not fits(total):
                return 0
        short[c] = total // determinant
    for i in range(d):
        if weights[i] == 0:
            continue
        sign = 1 if weights[i] > 0 else -1
        for r in range(d):
            edge = sign * cones[top, d + r, i]
            for c in range(d):
                cones[n, r, c] = short[c] if r == i else cones[top, r, c]
                entry = cross(
                    cones[top, d + r, c], sign * weights[i], edge, weights[c], determinant
                )
                cones[n, d + r, c] = entry
                if not fits(entry):
                    return 0
            cones[n, d + r, i] = edge
            cones[n, 2 * d, r], cones[n, 2 * d + 1, r] = cones[top, 2 * d, r], 0
        facts[n, DETERMINANT], facts[n, SIGN] = sign * weights[i], sign * facts[top, SIGN]
        facts[n, DENOMINATOR], facts[n, IS_SPLIT] = facts[top, DENOMINATOR], 1
        n += 1
    n -= 1
    for r in range(2 * d + 2):
        for c in range(d):
            cones[top, r, c] = cones[n, r, c]
    for c in range(N_FACTS):
        facts[top, c] = facts[n, c]
    return n
