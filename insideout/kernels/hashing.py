"""Numbering the distinct rows of an array by a hash table, which is quicker than sorting them."""

from typing import Any

import cython
import numpy as np

if not cython.compiled:
    from insideout.kernels.arrays import shared
    from insideout.kernels.types import Flag, Int, Ints, ShortTable
    from insideout.kernels.wide import stirred


@cython.cfunc
@cython.inline
def _are_equal_rows(rows: ShortTable, first: Int, second: Int) -> Flag:
    differences: Int = 0
    for j in range(rows.shape[1]):
        differences |= rows[first, j] ^ rows[second, j]
    return differences == 0


def distinct_rows(table: Any, chosen: Any) -> tuple[Any, Any]:
    """Number the distinct rows of an int16 table, among those with the chosen indices.

    Return the index at which each first stands, and for each chosen row its number; the others
    have 0.
    """
    n_slots: Any = 2 * len(chosen)
    n_bits: Int = n_slots.bit_length()
    n_slots = 1 << n_slots.bit_length()
    found, numbered = np.empty(len(chosen), np.int64), np.zeros(len(table), np.int64)
    rows: ShortTable = shared(table)
    indices: Ints = shared(chosen)
    firsts: Ints = shared(found)
    numbers: Ints = shared(numbered)
    slots: Ints = shared(np.full(n_slots, -1, np.int64))
    count: Int = 0
    for n in range(len(indices)):
        i = indices[n]
        digest: Int = 0
        for j in range(rows.shape[1]):
            digest = stirred(digest, rows[i, j])
        slot = digest >> 63 - n_bits
        while slots[slot] >= 0 and not _are_equal_rows(rows, i, firsts[slots[slot]]):
            slot = slot + 1 if slot + 1 < len(slots) else 0
        if slots[slot] < 0:
            slots[slot], firsts[count] = count, i
            count += 1
        numbers[i] = slots[slot]
    return found[:count], numbered
