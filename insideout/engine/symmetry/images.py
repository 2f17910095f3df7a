"""Canonical images of sets under a permutation group.

The group is walked down a chain of point stabilisers. At each level, only those partial maps go on
whose image has the least score, a number that the rest of the group cannot change. The least of the
images that are left at the end is the same for the whole orbit (Jefferson, Jonauskyte, Pfeiffer and
Waldecker, Minimal and canonical images, 2019). Sets are rows of 64-bit words.
"""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Sequence

import numpy as np

from insideout.algebra.lattices import Array
from insideout.backends.bliss import Graph
from insideout.engine.symmetry.descending import Descent
from insideout.engine.symmetry.group import Symmetry, list_group
from insideout.kernels.loading import compiled

# A score adds at most 3000 shades of 40 bits, and one bonus.
_SHADE_BYTES, _BONUS = 5, 2**60


def words_of(masks: Sequence[int], size: int) -> Array:
    n_words = size // 64 + 1
    data = b"".join([mask.to_bytes(8 * n_words, "little") for mask in masks])
    return np.frombuffer(data, "<i8").reshape(len(masks), n_words).astype(np.int64)


def masks_of(words: Array) -> list[int]:
    masks: list[int] = words[:, -1].astype(np.uint64).tolist()
    for column in words.T[-2::-1].astype(np.uint64).tolist():
        masks = [high << 64 | low for high, low in zip(masks, column, strict=True)]
    return masks


def _stabilisers(symmetry: Symmetry) -> Callable[[list[int]], Array]:
    """Give a function from some points to generators of the group that fixes each."""
    m = symmetry.size
    if not symmetry.colours:
        elements = list_group([[point // 2 for point in g[::2]] for g in symmetry.generators], m)[0]
        return lambda fixed: np.array(
            list_group(elements[(elements[:, fixed] == fixed).all(axis=1)].tolist(), m)[1]
        )
    graph = Graph(len(symmetry.colours), symmetry.edges)

    def generators(fixed: list[int]) -> Array:
        colours = list(symmetry.colours)
        for mark, i in enumerate(fixed, max(colours) + 1):
            colours[2 * i] = colours[2 * i + 1] = mark
        return np.array([[p // 2 for p in g[: 2 * m : 2]] for g in graph.generators(colours)])

    return generators


def _least_in_orbit(generators: Array, size: int) -> Array:
    least = np.arange(size)
    while (
        len(generators) and (least != (lower := np.minimum(least, least[generators].min(0)))).any()
    ):
        least = lower
    return least


def _maps_to(base: int, generators: Array) -> list[Array]:
    """Give, for each point of the orbit of the base, an element that takes it there."""
    found = {base: np.arange(generators.shape[1])}
    points = [base]
    for point in points:
        for g in generators:
            if (image := int(g[point])) not in found:
                found[image] = g[found[point]]
                points.append(image)
    return [np.argsort(element) for element in found.values()]


def _shade(level: int, orbit: int) -> int:
    return int.from_bytes(hashlib.sha256(f"{level} {orbit}".encode()).digest()[:_SHADE_BYTES])


class Images:
    """The chain of a group. It depends on the group alone, and so do the images."""

    def __init__(self, symmetry: Symmetry) -> None:
        m, maps, starts, shades = symmetry.size, [], [0], []
        fixed: list[int] = []
        stabiliser = _stabilisers(symmetry) if symmetry.generators else lambda _: np.array([])
        orbits = _least_in_orbit(generators := stabiliser(fixed), m)
        while (sizes := np.bincount(orbits)).max(initial=0) > 1:
            base = int(np.where(sizes > 1, sizes, m + 1).argmin())
            maps += _maps_to(base, generators)
            starts.append(len(maps))
            fixed.append(base)
            orbits = _least_in_orbit(generators := stabiliser(fixed), m)
            # Few maps take the base into a small set, so those are preferred.
            shades.append([_shade(len(fixed), orbit) for orbit in orbits.tolist()])
            shades[-1][base] = -_BONUS
        self._descent = compiled(Descent)(
            np.array(maps, dtype=np.int16).reshape(len(maps), m),
            np.array(starts, dtype=np.int64),
            np.array(shades, dtype=np.int64).reshape(len(shades), m),
            m // 64 + 1,
        )

    def of(self, sets: Array) -> Array:
        found: Array = self._descent.images_of(sets)
        return found
