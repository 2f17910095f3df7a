"""The vertices of a polytope with parameters, as faces of one polyhedron.

The rows define a polyhedron in the variables and the r parameters together. A vertex is a face of
dimension r on which the parameters are free (Loechner and Wilde, Parameterized polyhedra and their
vertices, 1997). Faces are found from the rays upwards, each as the bit mask of its rows (Kaibel and
Pfetsch, Computing the face lattice of a polytope from its vertex-facet incidences, 2002).
"""

from __future__ import annotations

import random
from collections.abc import Iterator
from functools import cached_property, reduce
from math import comb
from operator import and_

from insideout.algebra.exact import Matrix, Vector
from insideout.algebra.lattices import bits, identity, mask_of, pairings, transpose
from insideout.backends import normaliz
from insideout.piecewise.overlay import TooLargeError
from insideout.piecewise.zones import everywhere
from insideout.running.run import InnerRun
from insideout.running.tasks import Task

MAX_FACES = 400_000
# Up to this many rows, finding the rays costs less than a call of Normaliz.
_FEW_ROWS = 12
_MOST_RAYS_UNWATCHED, _SECONDS_FOR_RAYS = 100_000, 5
_PROBED_FROM, _N_PROBES, _PROBE_MARGIN = 2000, 5, 4


def _generators(rows: Matrix, force: bool) -> tuple[Matrix, Matrix]:
    """Ask Normaliz; where McMullen's bound allows very many rays, only for a while."""
    half = len(rows[0]) // 2
    if force or comb(max(half, len(rows) - half), half) <= _MOST_RAYS_UNWATCHED:
        return normaliz.generators(rows)
    found = InnerRun().attempt(Task(normaliz.generators, (rows,)), _SECONDS_FOR_RAYS)
    if found is None or len(found[0]) > MAX_FACES:
        raise TooLargeError("its polyhedron has too many vertices to list")
    return found[0], found[1]


class Lifted:
    """The polyhedron of some rows that end in their constant; one more row says that 1 ≥ 0."""

    def __init__(self, rows: Matrix, width: int, force: bool = False) -> None:
        self.rows = (*rows, identity(width)[-1])
        self.rays: Matrix = ()
        self.lines: Matrix = ()
        if len(rows) > _FEW_ROWS:
            self.rays, self.lines = _generators(self.rows, force)
        elif zone := everywhere(width - 1).within((row, False) for row in rows):
            self.rays, self.lines = tuple(zone.rays), tuple(zone.lines)
        self._tight = [
            mask_of([i for i, value in enumerate(values) if not value])
            for values in pairings(self.rays, self.rows)
        ]
        self._covers: dict[int, list[int]] = {}

    @property
    def is_empty(self) -> bool:
        return not any(ray[-1] for ray in self.rays)

    @property
    def equations(self) -> Matrix:
        """The rows that vanish on the whole polyhedron."""
        return tuple(self.rows[i] for i in bits(reduce(and_, self._tight)))

    @property
    def centre(self) -> Vector:
        return tuple(map(sum, transpose(self.rays)))

    def n_edges_guessed(self) -> int:
        """Guess the number of edges, with a degenerate one counted for each of its cones."""
        d = len(self.rows[0]) - 1
        excesses = (max(0, mask.bit_count() - d) // 2 for mask in self._tight)
        return sum(comb(d + excess, excess) for excess in excesses) * d // 2

    @cached_property
    def _facets(self) -> int:
        """One row for each facet."""
        faces: dict[int, int] = {}
        for i in range(len(self.rows)):
            faces.setdefault(mask_of([r for r, m in enumerate(self._tight) if m >> i & 1]), i)
        return mask_of(
            i for face, i in faces.items() if not any(face & f == face != f for f in faces)
        )

    @cached_property
    def _corners(self) -> list[int]:
        """The faces that are rays."""
        return [mask & self._facets for mask in self._tight]

    def _covers_of(self, face: int, codimension: int) -> list[int]:
        """Give the faces of one more dimension that hold a face."""
        if face.bit_count() == codimension:  # its rows are independent, so any may go
            return [face ^ 1 << i for i in bits(face)]
        if (found := self._covers.get(face)) is None:
            joins = {face & mask for mask in self._corners} - {face}
            found = []
            large = [join for join in joins if join.bit_count() >= codimension - 1]
            for join in sorted(large, key=int.bit_count, reverse=True):
                if join.bit_count() >= face.bit_count() - 1 or not any(
                    join & other == join for other in found
                ):
                    found.append(join)
            self._covers[face] = found  # only now, since threads may share it
        return found

    def _probe(self, face: int, codimensions: range, chooser: random.Random) -> int:
        """Estimate the number of faces at the top from one chain, as if all were simplices."""
        chains = orders = 1
        for height, codimension in enumerate(codimensions, 1):
            covers = self._covers_of(face, codimension)
            chains, orders, face = chains * len(covers), orders * height, chooser.choice(covers)
        return chains // orders

    def faces(self, codimension: int, limit: float) -> dict[int, list[int]]:
        """Give the faces of a codimension, each with a row for each of its facets."""
        facets = self._facets
        codimensions = range(len(self.rows[0]) - len(self.lines), codimension, -1)
        level: dict[int, list[int]] = {facets: []}
        expected, chooser = 0, random.Random(0)
        for current in codimensions:
            if not expected and len(level) * len(self.rays) > _PROBED_FROM:
                probes = sorted(
                    self._probe(facets, codimensions, chooser) for _ in range(_N_PROBES)
                )
                expected = 1 + probes[_N_PROBES // 2] // _PROBE_MARGIN
            following: dict[int, list[int]] = {}
            for face in level:
                for cover in self._covers_of(face, current):
                    following.setdefault(cover, []).append((face ^ cover).bit_length() - 1)
                if max(len(following), expected) > limit:
                    raise TooLargeError("its polyhedron has too many faces to search")
            level = following
            self._covers.clear()
        return level

    def simplices(self, face: int, codimension: int) -> Iterator[int]:
        """Triangulate the cone of a face's rows, by pulling."""
        if face.bit_count() == codimension:
            yield face
            return
        apex = face & -face
        for cover in self._covers_of(face, codimension):
            if not cover & apex:
                yield from (apex | rest for rest in self.simplices(cover, codimension - 1))
