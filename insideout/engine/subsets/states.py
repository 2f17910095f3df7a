"""The states of merging, and how one more vector changes them; this runs compiled or as it stands.

A state is the lattice that the vectors taken so far generate, as its Hermite basis: an upper
triangular matrix in which row j is zero or has its pivot in column j. The first columns are closed
coordinates. They are dropped unless they add to the torsion, so for a graph a state is a partition
of the open vertices.

Matrices are flat lists or arrays; a stored state holds the upper triangle alone, row by row.
Compiled, stored entries stay below 2^15 and all others below 2^30, so no product overflows. A state
that would pass these limits makes the kernel give up.
"""

from __future__ import annotations

from typing import Any

from insideout.backends.jit import Kernel
from insideout.backends.wide import within

STORED_LIMIT, WORKING_LIMIT = 2**15, 2**30

# What a move does to a subset, as bits.
ADDS_CORANK, ADDS_NULLITY = 1, 2
_TOO_LARGE = -1


def _subtract(m: Any, target: int, factor: int, source: int, length: int, stride: int) -> bool:
    """Subtract a multiple of one line from another; tell whether the entries stay small."""
    small = True
    for offset in range(0, length * stride, stride):
        m[target + offset] -= factor * m[source + offset]
        small &= within(m[target + offset], WORKING_LIMIT)
    return small


def _gather(m: Any, kept: int, cleared: int, length: int, stride: int) -> bool:
    """Run Euclid's algorithm on two lines, until the first entry of one is zero."""
    while m[cleared]:
        if m[kept] and not _subtract(m, kept, m[kept] // m[cleared], cleared, length, stride):
            return False
        for offset in range(0, length * stride, stride):
            m[kept + offset], m[cleared + offset] = m[cleared + offset], m[kept + offset]
    return True


def _normalise(m: Any, n: int) -> bool:
    """Make the pivots positive, and reduce the entries above them."""
    for j in range(n):
        pivot = j * n + j
        if m[pivot] < 0:
            for place in range(pivot, j * n + n):
                m[place] = -m[place]
        for place in range(j, pivot if m[pivot] else 0, n):
            is_reduced = 0 <= m[place] < m[pivot]
            if not is_reduced and not _subtract(m, place, m[place] // m[pivot], pivot, n - j, 1):
                return False
    return True


def _insert(m: Any, n: int) -> int:
    """Add the vector in row n to the lattice."""
    effect = ADDS_NULLITY
    for j in range(n):
        if m[n * n + j]:
            if not m[j * n + j]:
                effect = 0
            if not _gather(m, j * n + j, n * n + j, n - j, 1):
                return _TOO_LARGE
    return effect if _normalise(m, n) else _TOO_LARGE


def _compress(m: Any, n: int, n_closed: int) -> bool:
    """Change the closed coordinates so that the rows which use them use only the last few."""
    target = n_closed - 1
    for i in range(n_closed - 1, -1, -1):
        used = False
        for j in range(target + 1):
            used |= m[i * n + j] != 0
        if not used:
            continue
        for j in range(target):
            if not _gather(m, i * n + target, i * n + j, i + 1, -n):
                return False
        for j in range(target + 1, n_closed):
            quotient = m[i * n + j] // m[i * n + target]
            if not _subtract(m, i * n + j, quotient, i * n + target, i + 1, -n):
                return False
        for j in range(n):
            m[target * n + j], m[i * n + j] = m[i * n + j], m[target * n + j]
        target -= 1
    return _normalise(m, n)


def _close(m: Any, n: int, n_closed: int) -> int:
    """Simplify, now that the first `n_closed` coordinates will not be used again."""
    effect = 0 if m[(n_closed - 1) * (n + 1)] else ADDS_CORANK
    is_compressed = False
    while True:
        n_left = 0
        for j in range(n_closed):
            if m[j * n + j] == 1:  # this removes a generator and its relation
                is_compressed = False
                for place in range(j * n + j, j * n + n):
                    m[place] = 0
            n_left += m[j * n + j] != 0
        if is_compressed or not n_left:
            return effect
        if not _compress(m, n, n_closed):
            return _TOO_LARGE
        is_compressed = True


@Kernel
def move_states(
    states: Any,
    first: int,
    last: int,
    cells: Any,
    vector: Any,
    n_closed: int,
    m: Any,
    moved: Any,
    effects: Any,
) -> bool:
    """Write for state i, at 2i and 2i + 1, what it becomes without and with the vector.

    `cells` gives the place in the new matrix of each stored entry. `n_closed` is the number of
    closed coordinates if one closes now, and else 0. `m` has room for a matrix and one more row.
    """
    n = len(vector)
    for move in range(2 * first, 2 * last):
        for place in range(n * n):
            m[place] = 0
        for i in range(len(cells)):
            m[cells[i]] = states[move // 2 * len(cells) + i]
        inserting = closing = 0
        if move % 2:
            for j in range(n):
                m[n * n + j] = vector[j]
            inserting = _insert(m, n)
        if n_closed and inserting != _TOO_LARGE:
            closing = _close(m, n, n_closed)
        small = min(inserting, closing) != _TOO_LARGE
        end = move * (n * (n + 1) // 2)
        for i in range(n):
            for place in range(i * n + i, i * n + n):
                moved[end] = m[place]
                small &= within(m[place], STORED_LIMIT)
                end += 1
        if not small:
            return False
        effects[move] = inserting + closing
    return True
