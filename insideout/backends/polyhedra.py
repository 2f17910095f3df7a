"""The few questions about cones that cdd answers where it is installed, and Normaliz otherwise.

A cone is a nonempty list of integer rows, meaning rows·x ≥ 0.
"""

from __future__ import annotations

import os
from fractions import Fraction
from types import ModuleType

from insideout.algebra.exact import Vector, negated
from insideout.algebra.lattices import Rows
from insideout.backends import normaliz

cddlib: ModuleType | None
try:
    from insideout.backends import cddlib
except ImportError:
    cddlib = None

# Above these dimensions a cone may have too many rays to list, and linear programs are safer.
_MAX_WIDTH_FOR_WALLS = 13
MAX_WIDTH_FOR_VERTICES = 7


def library() -> ModuleType:
    """Return the module that answers; INSIDEOUT_NO_CDD=1 sets an installed cdd aside."""
    set_aside = os.environ.get("INSIDEOUT_NO_CDD", "") not in ("", "0")
    return normaliz if cddlib is None or set_aside else cddlib


def relative_interior(rows: Rows) -> Vector:
    """Return a point at which only the rows that vanish on the whole cone are zero."""
    point: Vector = library().relative_interior(rows)
    return point


def walls(rows: Rows) -> list[int]:
    """Find the facets of a pointed, full-dimensional cone among its distinct primitive rows."""
    if len(rows) == len(rows[0]):
        return list(range(len(rows)))
    backend = library()
    if backend is cddlib and not 1 < len(rows[0]) <= _MAX_WIDTH_FOR_WALLS:
        return list(backend.irredundant(rows))
    faces = backend.incidences(rows)
    return [i for i, face in enumerate(faces) if not any(face < other for other in faces)]


def maxima(rows: Rows, forms: Rows) -> list[Fraction]:
    """Maximise each form over the nonempty polytope that the cone has at last coordinate 1."""
    if not forms:
        return []
    few_vertices = len(rows[0]) <= MAX_WIDTH_FOR_VERTICES and len(forms) > 1
    return list((normaliz if few_vertices else library()).maxima(rows, forms))


def ranges(rows: Rows, forms: Rows) -> list[tuple[Fraction, Fraction]]:
    """Give the least and the greatest value of each form, as `maxima` does."""
    found = maxima(rows, [*map(negated, forms), *forms])
    return [(-found[i], found[i + len(forms)]) for i in range(len(forms))]
