"""The loop that takes sets down a chain of stabilisers; `images` describes it."""

from typing import Any

import cython
import numpy as np

if not cython.compiled:
    from insideout.kernels.arrays import integers, lengthened, shared, zeros
    from insideout.kernels.types import Int, Ints, Nothing, ShortTable, Table
    from insideout.kernels.wide import with_bit


@cython.final
@cython.cclass
class Descent:
    """The maps of level i are the rows from starts[i] to starts[i + 1].

    A set's score on a level is the sum of its points' shades there.
    """

    maps: ShortTable
    starts: Ints
    shades: Table
    size: Int  # of the present set
    held: Table  # the points of each image that has come through the levels so far
    n_held: Int
    # The distinct images of least score on the present level: as points, as words, and hashed.
    points: Table
    words: Table
    digests: Ints
    n_images: Int

    def __init__(self, maps: Any, starts: Any, shades: Any, n_words: Int) -> None:
        self.maps, self.starts, self.shades = shared(maps), integers(starts), integers(shades)
        self.held, self.points = zeros(2, maps.shape[1]), zeros(2, maps.shape[1])
        self.words, self.digests = zeros(2, n_words), zeros(2)

    def images_of(self, set_words: Any) -> Any:
        found = np.array(set_words, np.int64, order="C")
        sets: Table = shared(found)
        if len(self.shades) == 0:
            return found
        for s in range(len(sets)):
            self.size, self.n_held = 0, 1
            for point in range(self.maps.shape[1]):
                if sets[s, point >> 6] >> (point & 63) & 1:
                    self.held[0, self.size] = point
                    self.size += 1
            for level in range(len(self.shades)):
                self._descend(level)
            least: Int = 0
            for i in range(1, self.n_images):
                if self._compare(i, least) < 0:
                    least = i
            for w in range(sets.shape[1]):
                sets[s, w] = self.words[least, w]
        return found

    @cython.cfunc
    def _descend(self, level: Int) -> Nothing:
        size = self.size
        best: Int = 0
        self.n_images = 0
        for i in range(self.n_held):
            for g in range(self.starts[level], self.starts[level + 1]):
                score: Int = 0
                for j in range(size):
                    score += self.shades[level, self.maps[g, self.held[i, j]]]
                if score < best or self.n_images == 0:
                    best, self.n_images = score, 0
                if score == best:
                    self._keep_if_new(g, i)
        self.n_held = self.n_images
        if self.n_held > len(self.held):
            self.held = lengthened(self.held, self.n_held)
        for i in range(self.n_held):
            for j in range(size):
                self.held[i, j] = self.points[i, j]

    @cython.cfunc
    def _keep_if_new(self, g: Int, i: Int) -> Nothing:
        """Take the image of held set i under map g."""
        new = self.n_images
        if new == len(self.points):
            self.points, self.words = lengthened(self.points, 0), lengthened(self.words, 0)
            self.digests = lengthened(self.digests, 0)
        for w in range(self.words.shape[1]):
            self.words[new, w] = 0
        for j in range(self.size):
            point: Int = self.maps[g, self.held[i, j]]
            self.points[new, j] = point
            self.words[new, point >> 6] = with_bit(self.words[new, point >> 6], point & 63)
        digest: Int = 0
        for w in range(self.words.shape[1]):
            digest ^= self.words[new, w]
        for known in range(new):
            if self.digests[known] == digest and self._compare(known, new) == 0:
                break
        else:
            self.digests[new] = digest
            self.n_images += 1

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def _compare(self, first: Int, second: Int) -> Int:
        for w in range(self.words.shape[1]):
            if self.words[first, w] != self.words[second, w]:
                return -1 if self.words[first, w] < self.words[second, w] else 1
        return 0
