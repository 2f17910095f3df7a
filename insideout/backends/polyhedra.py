"""The few questions about cones that cdd answers where it is installed, and Normaliz otherwise.

A cone is a nonempty list of integer rows, meaning rows·x ≥ 0. A narrow one is cheapest to know
by its rays. A wide one may have too many, and is asked about by linear programs.
"""

from __future__ import annotations

import os
from fractions import Fraction
from functools import cache
from types import ModuleType

from insideout.algebra.exact import Vector, cleared, negated
from insideout.algebra.lattices import Rows, dot, identity, kernel, pairings, transpose
from insideout.backends import normaliz, simplex
from insideout.errors import ConsistencyError
from insideout.routes import Switch, is_on

_MAX_WIDTH_FOR_VERTICES = 7
MAX_WIDTH_FOR_WALLS = 13
_MAX_CDD_ENTRIES = 5000
_MAX_CDD_ENTRY = 2**20


def goes_by_rays(width: int, limit: int = _MAX_WIDTH_FOR_VERTICES) -> bool:
    """Tell whether a cone is narrow enough to be known by its rays."""
    return width <= limit and not is_on(Switch.LINEAR_PROGRAMS)


@cache
def installed_cdd() -> ModuleType | None:
    try:
        from insideout.backends import cddlib
    except ImportError:
        return None
    return cddlib


def _cdd() -> ModuleType | None:
    """INSIDEOUT_NO_CDD=1 sets an installed cdd aside."""
    return installed_cdd() if os.environ.get("INSIDEOUT_NO_CDD", "") in ("", "0") else None


def _maximise(rows: Rows, objective: Vector) -> tuple[list[Fraction], list[int]]:
    # cdd cannot be interrupted, and it starts in floating point, which large entries defeat.
    is_modest = len(rows) * len(objective) <= _MAX_CDD_ENTRIES and all(
        max(map(abs, row)) < _MAX_CDD_ENTRY for row in rows
    )
    solver = (_cdd() if is_modest and not is_on(Switch.OWN_SIMPLEX) else None) or simplex
    solution: tuple[list[Fraction], list[int]] = solver.maximise(rows, objective)
    return solution


def relative_interior(rows: Rows) -> Vector:
    """Return a point at which only the rows that vanish on the whole cone are zero."""
    width = len(rows[0])
    if _cdd() is None and goes_by_rays(width):
        return tuple(map(sum, transpose(normaliz.generators(rows)[0], width)))
    basis = identity(width)
    while live := [row for row in pairings(rows, basis) if any(row)]:
        # Lower all rows by one margin, from distinct starting heights, which avoids degenerate
        # pivots. If the margin passes the greatest height, every row is positive.
        zeros = (0,) * len(basis)
        margins = [*[(i, *row, -1) for i, row in enumerate(live)], (len(live), *zeros, -1)]
        (*point, margin), tight = _maximise(margins, (*zeros, 1))
        if margin == len(live):
            return tuple(dot(cleared(point), column) for column in transpose(basis))
        if not tight:
            raise ConsistencyError("a degenerate cone came without a certificate")
        # A nonnegative combination of these rows is zero, so each vanishes on the cone.
        basis = pairings(kernel([live[i] for i in tight], len(basis)), transpose(basis))
    return (0,) * width


def walls(rows: Rows) -> list[int]:
    """Find the facets of a pointed, full-dimensional cone among its distinct primitive rows."""
    if len(rows) == len(rows[0]):
        return list(range(len(rows)))
    if goes_by_rays(len(rows[0]), MAX_WIDTH_FOR_WALLS):
        faces = (_cdd() or normaliz).incidences(rows)
        return [i for i, face in enumerate(faces) if not any(face < other for other in faces)]
    kept = list(range(len(rows)))
    for i, row in enumerate(rows):
        others = [(0, *rows[j]) for j in kept if j != i]
        if not dot(row, _maximise([*others, (1, *row)], negated(row))[0]):
            kept.remove(i)
    return kept


def maxima(rows: Rows, forms: Rows) -> list[Fraction]:
    """Maximise each form over the nonempty polytope that the cone has at last coordinate 1."""
    if not forms:
        return []
    if goes_by_rays(len(rows[0])):
        return normaliz.maxima(rows, forms)
    # The programs start from a point of the polytope, moved to the origin.
    origin = (0,) * (len(rows[0]) - 1) + (1,)
    start = origin if all(row[-1] >= 0 for row in rows) else relative_interior([*rows, origin])
    shifted = [(dot(row, start), *row[:-1]) for row in rows]
    best = simplex.maxima(shifted, [form[:-1] for form in forms])
    return [(gain + dot(f, start)) / start[-1] for f, gain in zip(forms, best, strict=True)]


def ranges(rows: Rows, forms: Rows) -> list[tuple[Fraction, Fraction]]:
    """Give the least and the greatest value of each form, as `maxima` does."""
    found = maxima(rows, [*map(negated, forms), *forms])
    return [(-found[i], found[i + len(forms)]) for i in range(len(forms))]
