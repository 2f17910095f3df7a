"""The loop that restricts rows to flats and finds their covers; `covers` calls it.

Rows and bases stay below 2^20, which keeps their products far inside a machine word. A flat on
which a basis would pass that is handed back.
"""

from typing import Any

import cython

if not cython.compiled:
    from insideout.kernels.arithmetic import common_divisor, magnitude, within
    from insideout.kernels.arrays import integers, shared, zeros
    from insideout.kernels.rays import Rays, pairing
    from insideout.kernels.types import Flag, Int, Ints, Table, Tables
    from insideout.kernels.wide import cross, divisor_of, stirred, with_bit

ENTRY_LIMIT = cython.declare(Int, 2**20)
# A restricted row must stay below this, to be paired with rays.
_RESTRICTED_LIMIT = cython.declare(Int, 2**36)
# The columns of a cover: the number of its flat, how many hyperplanes it adds, and then its words.
SOURCE = cython.declare(Int, 0)
N_ADDED = cython.declare(Int, 1)
FIRST_WORD = cython.declare(Int, 2)


@cython.final
@cython.cclass
class Cutter:
    """Takes flats of one dimension, each a row of 64-bit words with a bit for each hyperplane."""

    hyperplanes: Table
    facets: Table
    may_miss: Flag  # a cover counts only if it meets the polytope's interior
    basis: Table  # its rows from `start` on span the flat; only the last has a dilation
    start: Int
    values: Ints  # of one hyperplane on those rows
    crossings: Table  # the hyperplanes, restricted to the flat
    piece: Table  # the facets, likewise
    vertices: Rays
    # For each cover so far: the first hyperplane that gives it, and the hash of its row.
    leaders: Ints
    digests: Ints

    def __init__(self, hyperplanes: Any, facets: Any, width: Int, may_miss: Flag) -> None:
        self.hyperplanes, self.facets = integers(hyperplanes), integers(facets)
        m, full = hyperplanes.shape
        self.basis, self.values, self.may_miss = zeros(full, full), zeros(full), may_miss
        self.crossings, self.piece = zeros(m, width), zeros(len(facets), width)
        self.vertices, self.leaders, self.digests = Rays(width), zeros(m), zeros(m)

    def cut(self, flat_words: Any, all_pieces: Any, all_steps: Any, all_covers: Any) -> Int:
        """Write each flat's piece, step and covers, and count the covers.

        The step of a flat that is handed back stays 0.
        """
        flats: Table = shared(flat_words)
        pieces: Tables = shared(all_pieces)
        steps: Ints = shared(all_steps)
        covers: Table = shared(all_covers)
        last, width = len(self.basis) - 1, self.crossings.shape[1]
        n_covers: Int = 0
        for f in range(len(flats)):
            if not self._solve(flats, f) or len(self.basis) - self.start != width:
                continue
            if not self._restrict(self.hyperplanes, self.crossings):
                continue
            if not self._restrict(self.facets, self.piece):
                continue
            if self.may_miss and width > 1 and not self.vertices.find(self.piece):
                continue
            for i in range(len(self.piece)):
                for j in range(width):
                    pieces[f, i, j] = self.piece[i, j]
            steps[f] = self.basis[last, last]
            n_covers += self._write_covers(flats, f, covers, n_covers)
        return n_covers

    @cython.cfunc
    def _solve(self, flats: Table, f: Int) -> Flag:
        """Find a basis of the flat's lattice; False if it is too large."""
        self.start = 0
        for i in range(len(self.basis)):
            for j in range(len(self.basis)):
                self.basis[i, j] = 1 if i == j else 0
        for h in range(len(self.hyperplanes)):
            if flats[f, h >> 6] >> (h & 63) & 1 and not self._intersect(h):
                return False
        return True

    @cython.cfunc
    def _intersect(self, h: Int) -> Flag:
        """Run Euclid's algorithm until one direction alone leaves the hyperplane, and drop that."""
        last = len(self.basis) - 1
        for i in range(self.start, last + 1):
            self.values[i] = pairing(self.hyperplanes, h, self.basis, i)
        pivot: Int = -1
        is_alone: Flag = False
        while not is_alone:
            for i in range(self.start, last):
                if self.values[i] and (
                    pivot < 0 or magnitude(self.values[i]) < magnitude(self.values[pivot])
                ):
                    pivot = i
            is_alone = True
            for i in range(self.start, last):
                if self.values[i] and i != pivot:
                    quotient = self.values[i] // self.values[pivot]
                    self.values[i] -= quotient * self.values[pivot]
                    is_alone &= self.values[i] == 0
                    if not self._combine(i, 1, quotient, pivot):
                        return False
        if pivot < 0:
            return True
        # The origin moves onto the hyperplane, at the least dilation where it can.
        common = common_divisor(self.values[pivot], self.values[last])
        shift = self.values[last] // (common if self.values[pivot] > 0 else -common)
        if not self._combine(last, magnitude(self.values[pivot]) // common, shift, pivot):
            return False
        for j in range(last + 1):
            self.basis[pivot, j] = self.basis[self.start, j]
        self.start += 1
        return True

    @cython.cfunc
    def _combine(self, target: Int, scale: Int, factor: Int, source: Int) -> Flag:
        """Replace a vector by scale·itself - factor·another; tell whether it stays small."""
        is_small: Flag = True
        for j in range(len(self.basis)):
            entry = cross(
                scale, self.basis[target, j], factor, self.basis[source, j], divisor_of(1)
            )
            self.basis[target, j] = entry
            is_small &= within(entry, ENTRY_LIMIT)
        return is_small

    @cython.cfunc
    def _restrict(self, rows: Table, restricted: Table) -> Flag:
        is_small: Flag = True
        for h in range(len(rows)):
            for j in range(restricted.shape[1]):
                value = pairing(rows, h, self.basis, self.start + j)
                restricted[h, j] = value
                is_small &= within(value, _RESTRICTED_LIMIT)
        return is_small

    @cython.cfunc
    def _write_covers(self, flats: Table, f: Int, covers: Table, first: Int) -> Int:
        """Group the hyperplanes that cross the flat in the same place; count the groups."""
        n_found: Int = 0
        for h in range(len(self.crossings)):
            if not self._make_primitive(h):
                continue
            number = self._number_of_cover(h, n_found)
            row = first + number
            if number == n_found:
                if self.may_miss and not self._separates(h):
                    continue
                n_found += 1
                covers[row, SOURCE], covers[row, N_ADDED] = f, 0
                for w in range(flats.shape[1]):
                    covers[row, FIRST_WORD + w] = flats[f, w]
            covers[row, N_ADDED] += 1
            covers[row, FIRST_WORD + (h >> 6)] = with_bit(
                covers[row, FIRST_WORD + (h >> 6)], h & 63
            )
        return n_found

    @cython.cfunc
    def _make_primitive(self, h: Int) -> Flag:
        """Scale a crossing to coprime entries that start positive; False if it is a constant."""
        width = self.crossings.shape[1]
        lead: Int = 0
        while lead < width - 1 and self.crossings[h, lead] == 0:
            lead += 1
        if lead == width - 1:
            return False
        divisor = magnitude(self.crossings[h, lead])
        for j in range(lead + 1, width):
            if divisor != 1 and self.crossings[h, j]:
                divisor = common_divisor(self.crossings[h, j], divisor)
        sign: Int = 1 if self.crossings[h, lead] > 0 else -1
        for j in range(lead, width):
            entry = sign * self.crossings[h, j]
            self.crossings[h, j] = entry if divisor == 1 else entry // divisor
        return True

    @cython.cfunc
    def _number_of_cover(self, h: Int, n_found: Int) -> Int:
        """Find the cover with this crossing; if there is none, prepare the next."""
        width = self.crossings.shape[1]
        digest: Int = 0
        for j in range(width):
            digest = stirred(digest, self.crossings[h, j])
        for number in range(n_found):
            if self.digests[number] == digest:
                same: Int = 0
                for j in range(width):
                    same += self.crossings[self.leaders[number], j] == self.crossings[h, j]
                if same == width:
                    return number
        self.leaders[n_found], self.digests[n_found] = h, digest
        return n_found

    @cython.cfunc
    def _separates(self, h: Int) -> Flag:
        has_below: Flag = False
        has_above: Flag = False
        for v in range(self.vertices.n_rays):
            value = pairing(self.crossings, h, self.vertices.rays, v)
            has_below |= value < 0
            has_above |= value > 0
        return has_below and has_above
