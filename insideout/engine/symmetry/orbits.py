"""Naming the orbits of sets of hyperplanes (flats) and of sign vectors (regions).

Both are bit masks. A search moves from a mask to its neighbours by toggling groups of bits, and
needs for each neighbour a label that is the same across its orbit, and some member of that orbit.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, chain

import numpy as np

from insideout.algebra.lattices import Array, Rows, bits, mask_of
from insideout.backends.bliss import VERSION, Graph
from insideout.engine.symmetry.group import Symmetry, list_group
from insideout.errors import InsideOutError

_ALL_ONES = np.uint64(2**64 - 1)


class Orbits:
    """The orbits of the trivial group."""

    def neighbours(self, mask: int, toggles: Rows) -> list[tuple[int, int]]:
        """Give (label, member) for the orbit of the mask with each group of bits toggled."""
        return [(moved := mask ^ mask_of(group), moved) for group in toggles]

    def label(self, mask: int) -> tuple[int, int]:
        return self.neighbours(mask ^ 1, [[0]])[0]

    def size(self, mask: int) -> int:
        return 1


class _ListedOrbits(Orbits):
    """A small group, applied whole: the label is the least image."""

    def __init__(self, symmetry: Symmetry, signs: bool) -> None:
        m = symmetry.size
        if signs:
            images = list_group(symmetry.generators, 2 * m)[0][:, ::2].T
            targets, flips = images >> 1, images & 1
        else:
            unsigned = [[point // 2 for point in g[::2]] for g in symmetry.generators]
            targets = list_group(unsigned, m)[0].T
            flips = np.zeros_like(targets)
        powers = np.uint64(1) << (targets % 64).astype(np.uint64)
        words = [np.where(targets // 64 == w, powers, np.uint64(0)) for w in range((m + 63) // 64)]
        # Indexed by hyperplane, word (most significant first) and group element.
        self._table = np.ascontiguousarray(np.stack(words[::-1], axis=1))
        self._flips = np.bitwise_xor.reduce(self._table * flips.astype(np.uint64)[:, None, :])

    def _images(self, mask: int) -> Array:
        return np.asarray(np.bitwise_xor.reduce(self._table[bits(mask)]) ^ self._flips)

    def neighbours(self, mask: int, toggles: Rows) -> list[tuple[int, int]]:
        if not toggles:
            return []
        images = self._toggled(toggles)
        images ^= self._images(mask)
        labels = [0] * len(toggles)
        beaten = None
        for word in images.transpose(1, 0, 2):
            if beaten is not None:
                word[beaten] = _ALL_ONES
            least = word.min(axis=1)
            if images.shape[1] > 1:
                above = word != least[:, None]
                beaten = above if beaten is None else beaten | above
            labels = [high << 64 | low for high, low in zip(labels, least.tolist(), strict=True)]
        return list(zip(labels, labels, strict=True))

    def _toggled(self, toggles: Rows) -> Array:
        if self._table[0].size < 256:
            starts = [0, *accumulate(map(len, toggles[:-1]))]
            return np.bitwise_xor.reduceat(self._table[list(chain(*toggles))], starts)
        images = self._table[[group[0] for group in toggles]]
        for image, group in zip(images, toggles, strict=True):
            for i in group[1:]:
                image ^= self._table[i]
        return images

    def size(self, mask: int) -> int:
        images = self._images(mask)
        return int(images.shape[1] // (images == images[:, :1]).all(axis=0).sum())


class _LabelledOrbits(Orbits):
    """A large group, never listed: the label is a digest of a canonical form."""

    def __init__(self, symmetry: Symmetry, signs: bool) -> None:
        if symmetry.labeller != VERSION:
            raise InsideOutError(
                f"a worker has igraph {VERSION}, but the caller {symmetry.labeller}"
            )
        self._symmetry, self._signs = symmetry, signs
        self._graph = Graph(len(symmetry.colours), symmetry.edges)
        self._mark = max(symmetry.colours) + 1

    def _colours(self, mask: int) -> list[int]:
        colours = list(self._symmetry.colours)
        if self._signs:
            marked = [2 * i + (mask >> i & 1) for i in range(self._symmetry.size)]
        else:
            marked = [2 * i + side for i in bits(mask) for side in (0, 1)]
        for point in marked:
            colours[point] += self._mark
        return colours

    def label(self, mask: int) -> tuple[int, int]:
        return self._graph.label(self._colours(mask)), mask

    def neighbours(self, mask: int, toggles: Rows) -> list[tuple[int, int]]:
        # Neighbours that the stabiliser exchanges share one label.
        stabiliser = self._graph.generators(self._colours(mask)) if len(toggles) > 1 else ()
        found: dict[int, tuple[int, int]] = {}
        for group in toggles:
            if mask_of(group) not in found:
                named = found[mask_of(group)] = self.label(mask ^ mask_of(group))
                orbit: list[Sequence[int]] = [group]
                for member in orbit:
                    for g in stabiliser:
                        image = [g[2 * i] >> 1 for i in member]
                        if (key := mask_of(image)) not in found:
                            found[key] = named
                            orbit.append(image)
        return [found[mask_of(group)] for group in toggles]

    def size(self, mask: int) -> int:
        return self._symmetry.order // self._graph.order(self._colours(mask))


def orbits_of(symmetry: Symmetry, *, signs: bool) -> Orbits:
    """Act on sign vectors (a set bit is a negative side) or, without `signs`, on sets."""
    if not symmetry.generators:
        return Orbits()
    return (_ListedOrbits if symmetry.is_listed else _LabelledOrbits)(symmetry, signs)
