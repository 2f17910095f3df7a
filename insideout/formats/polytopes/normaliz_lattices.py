"""The lattice that a Normaliz file names, and the grading that it leaves implicit.

A polytope's points are integer, so a file with another lattice is read in a basis of that lattice.
"""

from __future__ import annotations

from insideout.algebra.exact import Matrix, Vector, integer_matrix, negated, primitive
from insideout.algebra.lattices import (
    Rows,
    coordinates,
    dot,
    hermite,
    identity,
    kernel,
    pairings,
    saturation,
    transpose,
)
from insideout.backends import normaliz, polyhedra
from insideout.engine.model.charts import subspace_basis
from insideout.errors import InputError
from insideout.formats.polytopes.normaliz_syntax import NormalizFile
from insideout.formats.text.source import located

_SPANNING = ("lattice", "cone_and_lattice", "normalization")


def _integer_rows(file: NormalizFile, kind: str) -> list[Vector]:
    with located(f"line {file.lines.get(kind, 1)}"):
        return list(integer_matrix(file.rows[kind], kind)[0])


def lattice_of(file: NormalizFile) -> Matrix | None:
    """Give a basis in (x, t), in which only the last vector has t ≠ 0; None for all integers."""
    d = file.dim
    spanning = [row for kind in _SPANNING for row in _integer_rows(file, kind)]
    if saturated := _integer_rows(file, "saturation"):
        spanning += saturation(saturated, d)
    congruences = [(*row[:-1], 0, row[-1]) for row in _integer_rows(file, "congruences")]
    congruences += _integer_rows(file, "inhom_congruences")
    if not spanning and not congruences:
        return None
    (offset,) = _integer_rows(file, "offset") or [(0,) * d]
    basis = hermite([*[(*row, 0) for row in spanning or identity(d)], (*offset, 1)])
    for *form, modulus in congruences:
        if not modulus:
            line = file.lines.get("congruences") or file.lines["inhom_congruences"]
            raise InputError(f"line {line}: a congruence has the modulus 0")
        solutions = kernel([(*pairings([form], basis)[0], modulus)], len(basis) + 1)
        basis = pairings([row[:-1] for row in solutions], transpose(basis))
    origin, *directions = hermite([(row[-1], *row[:-1]) for row in basis])
    return tuple((*row[1:], row[0]) for row in (*directions, origin))


def _has_grading(rays: Matrix) -> bool:
    own = coordinates(rays, saturation(rays, len(rays[0])))
    grading = subspace_basis([(*row, -1) for row in own], len(own[0]))
    return bool(grading and grading[-1][-1] == 1)


def implicit_points(inequalities: Matrix, equations: Matrix, width: int) -> Matrix | None:
    """Give a cone's extreme rays, if an integer form is 1 on them all, as Normaliz requires."""
    rays, lines = normaliz.generators(inequalities or [(0,) * width], equations)
    return rays if rays and not lines and _has_grading(rays) else None


def in_basis(generators: Rows, basis: Rows) -> Matrix | None:
    """Give the primitive rays in a lattice's coordinates; None if one is outside its span."""
    relations = [kernel(transpose([negated(g), *basis]), len(basis) + 1) for g in generators]
    return tuple(dict.fromkeys(primitive(r[0][1:]) for r in relations)) if all(relations) else None


def implicit_points_among(rays: Matrix) -> Matrix | None:
    """Do as `implicit_points` for a cone's generators, without its facets, which may be many."""
    if _has_grading(rays):
        return rays
    own = coordinates(rays, saturation(rays, len(rays[0])))
    inside = polyhedra.relative_interior(own)
    if not all(dot(row, inside) for row in own):  # the cone holds a line
        return None
    extreme = tuple(rays[i] for i in polyhedra.walls(own))
    return extreme if _has_grading(extreme) else None
