"""Listing the flats of some hyperplanes in a polyhedron with parameters, one from each orbit."""

from __future__ import annotations

from dataclasses import replace

from insideout.algebra.exact import Matrix, Vector, primitive, up_to_sign
from insideout.algebra.lattices import bits, pairings
from insideout.engine.flats.intervals import shares_above
from insideout.engine.flats.walk import Walk
from insideout.engine.model.charts import dilation_row, subspace_basis
from insideout.engine.model.problem import Problem
from insideout.engine.symmetry.group import Symmetry, find_symmetry
from insideout.piecewise.overlay import TooLargeError

MAX_ORBITS = 100_000
_WORTH_SYMMETRY = 4


def _symmetry(hyperplanes: Matrix, inequalities: Matrix, fixed: Matrix) -> Symmetry:
    """Find the maps that keep the polyhedron, the set of hyperplanes, and each fixed form."""
    m, last = len(hyperplanes), dilation_row(len(hyperplanes[0]) - 1)
    # A map that keeps both f and f + 1 up to sign keeps f.
    pins = [(*row[:-1], shift) for row in fixed if any(row[:-1]) for shift in (0, 1)]
    cone = (*sorted({primitive(row) for row in inequalities if any(row[:-1])}), last)
    found = find_symmetry((*hyperplanes, *pins), cone, kinds=[*[0] * m, *range(1, len(pins) + 1)])
    return replace(found, size=m, generators=tuple(g[: 2 * m] for g in found.generators))


def orbits_of_flats(
    hyperplanes: Matrix, inequalities: Matrix, equations: Matrix, fixed: Matrix | None, limit: float
) -> list[tuple[int, Matrix]]:
    """Give for each orbit the sum of its Möbius values, and the hyperplanes through one flat.

    Rows end in their constant. The inequalities, the equations and the forms `fixed` must span
    their space; with None for those forms, no symmetry is used.
    """
    basis = subspace_basis(equations, len(hyperplanes[0]) - 1)
    if basis is None or not all(map(any, restricted := pairings(hyperplanes, basis))):
        return []
    originals: dict[Vector, Vector] = {}
    for row, original in zip(restricted, hyperplanes, strict=True):
        if any(row[:-1]):
            originals.setdefault(up_to_sign(primitive(row)), original)
    if not originals:
        return [(1, ())]
    rows, listed, dim = tuple(originals), list(originals.values()), len(basis) - 1
    symmetry = Symmetry(len(rows))
    if fixed is not None and len(rows) > _WORTH_SYMMETRY:
        symmetry = _symmetry(rows, pairings(inequalities, basis), pairings(fixed, basis))
    walk, level, found = Walk(Problem(dim, (), rows), symmetry), [(0, 1)], []
    while level:
        found += [(mobius, tuple([listed[i] for i in bits(flat)])) for flat, mobius in level]
        if len(found) > limit:
            raise TooLargeError(f"its hyperplanes meet in more than {limit} kinds of flats")
        level = [(flat, n // flat.bit_count()) for flat, n in shares_above(walk, level, dim)]
        dim -= 1
    return found
