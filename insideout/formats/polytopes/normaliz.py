"""What a Normaliz input file means as a polytope, and the file for a polytope."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from insideout.algebra.exact import Matrix, RationalVector, cleared, negated
from insideout.algebra.lattices import dot, identity, pairings
from insideout.backends import normaliz
from insideout.engine.model.description import Deferred
from insideout.errors import InputError
from insideout.formats.polytopes.cdd_latte import hull, matrix_lines
from insideout.formats.polytopes.normaliz_lattices import (
    implicit_points,
    implicit_points_among,
    in_basis,
    lattice_of,
)
from insideout.formats.polytopes.normaliz_syntax import GENERATORS, NormalizFile
from insideout.formats.text.source import Source
from insideout.geometry.arrangement import Arrangement
from insideout.geometry.inside_out import InsideOutPolytope
from insideout.geometry.polytope import Polytope, described, from_slack_rows

_INHOMOGENEOUS = {
    "vertices",
    "inhom_inequalities",
    "inhom_equations",
    "inhom_excluded_faces",
    "strict_inequalities",
    "strict_signs",
    "inhom_congruences",
    "offset",
}
# Without any of these, Normaliz assumes x ≥ 0.
_BOUNDING = (_INHOMOGENEOUS - {"inhom_equations", "inhom_congruences", "offset"}) | {
    *GENERATORS,
    "inequalities",
    "excluded_faces",
    "signs",
    "no_pos_orth_def",
}


def _slice(file: NormalizFile) -> RationalVector | None:
    """Return the form that is 1 on the polytope, None if the file is inhomogeneous, or ().

    The last is for a cone that has no grading.
    """
    present, d = file.lines, file.dim
    inhomogeneous = sorted(_INHOMOGENEOUS.intersection(present))
    slicing: list[str] = [kind for kind in ("polytope", "dehomogenization") if kind in present]
    if not slicing and inhomogeneous:
        return None  # a grading, if there is one, is not the dilation here
    if slicing != ["dehomogenization"]:
        slicing += [kind for kind in ("grading", "total_degree") if kind in present]
    if len(clash := slicing + inhomogeneous) > 1:
        raise InputError(
            f"line {present[clash[1]]}: '{clash[1]}' cannot be combined with '{clash[0]}'"
        )
    if not slicing or not d:
        return ()
    if slicing[0] == "polytope":
        return identity(d)[-1]
    return (1,) * d if slicing[0] == "total_degree" else file.rows[slicing[0]][0]


def _points(file: NormalizFile, form: RationalVector | None) -> list[RationalVector] | None:
    """Return the points whose hull the generators describe, if there are generators."""
    kinds = [kind for kind in GENERATORS if kind in file.lines]
    points: list[RationalVector] = []
    for kind in kinds:
        for i, row in enumerate(file.rows[kind], 1):
            if kind == "vertices":
                vector, degree = row[:-1], row[-1]
            else:
                vector = (*row, 1) if kind == "polytope" else row
                degree = dot(vector, form) if form else 0
            if degree > 0:
                points.append(tuple(Fraction(x) / degree for x in vector))
            elif kind == "vertices":
                raise InputError(
                    f"line {file.lines[kind]}: vertex {i} needs a positive denominator"
                )
            elif any(vector):
                raise InputError(
                    f"line {file.lines[kind]}: generator {i} has no positive degree, so the "
                    "polytope is unbounded"
                )
    return points if kinds else None


def _signs(file: NormalizFile, kind: str, constant: int) -> list[RationalVector]:
    signs = file.rows[kind][0] if file.rows[kind] else ()
    if any(sign not in (-1, 0, 1) for sign in signs):
        raise InputError(f"line {file.lines[kind]}: each of the '{kind}' must be -1, 0 or 1")
    return [
        (*[sign * x for x in unit], constant)
        for sign, unit in zip(signs, identity(file.dim), strict=False)
        if sign
    ]


def _implicitly_graded(
    file: NormalizFile,
    inequalities: list[RationalVector],
    equations: list[RationalVector],
    excluded: list[RationalVector],
    lattice: Matrix | None,
) -> Polytope | InsideOutPolytope:
    """Take the hull of a cone's extreme rays, as if the grading were 1 on them."""
    basis = [row[:-1] for row in (lattice or identity(file.dim + 1))[:-1]]
    cone = [[cleared(row[:-1]) for row in rows] for rows in (inequalities, equations, excluded)]
    generators = [cleared(row) for kind in GENERATORS for row in file.rows[kind] if any(row)]
    rays = in_basis(generators, basis) if basis and not any(cone) else None
    if generators and not rays:
        for rows, more in zip(cone, normaliz.hull(generators), strict=False):
            rows += more
    walls, level, faces = (pairings(rows, basis) for rows in cone)
    if rays:
        points = implicit_points_among(rays)
    else:
        points = implicit_points(walls, level, len(basis)) if basis else None
    if points is None:
        raise InputError(
            f"line {min(file.lines.values(), default=1)}: this is a cone, and no integer form is 1 "
            "on its extreme rays; add a 'grading', whose slice at degree 1 is the polytope"
        )
    polytope = Polytope.from_vertices(points)
    return (
        InsideOutPolytope(polytope, Arrangement(faces), include_boundary=True)
        if faces
        else polytope
    )


class _Frame(NamedTuple):
    """The file's d coordinates, less the last if it is dropped, or those of its lattice."""

    d: int
    drop: bool
    lattice: Matrix | None

    @property
    def step(self) -> int:
        return self.lattice[-1][-1] if self.lattice else 1

    @property
    def n(self) -> int:
        # If the lattice has no point at t = 1, the multiple of its last vector stays a coordinate.
        return len(self.lattice) - (self.step == 1) if self.lattice else self.d - self.drop

    def rows(self, matrix: Sequence[RationalVector]) -> Matrix:
        found = tuple(cleared((*r[:-2], r[-2] + r[-1]) if self.drop else r) for r in matrix)
        if not self.lattice:
            return found
        return tuple((*row, *[0] * (self.step > 1)) for row in pairings(found, self.lattice))

    def halfspaces(
        self,
        inequalities: list[RationalVector],
        equations: list[RationalVector],
        within: Polytope | None = None,
    ) -> tuple[Matrix, Matrix]:
        if within is not None:
            inequalities = [*inequalities, *within._inequalities]
            equations = [*within._equations, *equations]
        level = [(*[0] * (self.n - 1), self.step, -1)] * (self.step > 1)
        return self.rows(inequalities), (*filter(any, self.rows(equations)), *level)


def read_normaliz(source: Source) -> Polytope | InsideOutPolytope:
    file = NormalizFile(source)
    d, rows, form = file.dim, file.rows, _slice(file)

    def affine(kind: str) -> list[RationalVector]:
        return [*[(*row, 0) for row in rows[kind]], *rows[f"inhom_{kind}"]]

    excluded, equations = affine("excluded_faces"), affine("equations")
    inequalities = [
        *affine("inequalities"),
        *excluded,
        *[(*row, -1) for row in rows["strict_inequalities"]],
    ]
    inequalities += _signs(file, "signs", 0) + _signs(file, "strict_signs", -1)
    if "nonnegative" in file.lines or _BOUNDING.isdisjoint(file.lines):
        inequalities += [(*unit, 0) for unit in identity(d)]
    lattice = lattice_of(file)
    if form == ():
        return _implicitly_graded(file, inequalities, equations, excluded, lattice)
    # Where the slice is "last coordinate = 1", that coordinate is dropped.
    drop = lattice is None and form is not None and form == identity(d)[-1]
    if (points := _points(file, form)) and not inequalities and not equations and lattice is None:
        return hull([point[: d - drop] for point in points], d - drop)
    if form is not None and not drop:
        equations.append((*form, -1))
    frame = _Frame(d, drop, lattice)
    if points is None:
        polytope = from_slack_rows(*frame.halfspaces(inequalities, equations), frame.n)
    else:
        find = partial(frame.halfspaces, inequalities, equations, hull(points, d))
        polytope = described(Deferred(frame.n, find))
    if not excluded:
        return polytope
    faces = frame.rows(excluded)
    arrangement = Arrangement([row[:-1] for row in faces], [-row[-1] for row in faces])
    return InsideOutPolytope(polytope, arrangement, include_boundary=True)


def normaliz_text(polytope: Polytope, excluded: Matrix = ()) -> str:
    """Write a polytope, less the faces on which some of its valid inequalities are tight."""
    blocks = {
        "inhom_inequalities": polytope._inequalities,
        "inhom_equations": polytope._equations,
        "inhom_excluded_faces": excluded,
    }
    lines = [f"amb_space {polytope.ambient_dim}"]
    for kind, rows in blocks.items():
        if rows or kind == "inhom_inequalities":
            lines += [f"{kind} {len(rows)}", *matrix_lines(rows)]
    return "\n".join([*lines, "EhrhartSeries", ""])


def excluded_faces(problem: InsideOutPolytope) -> Matrix | None:
    """Orient the hyperplanes as valid inequalities, if the problem is a half-open polytope."""
    faces = []
    for row in problem.arrangement._rows:
        values = [dot(row, (*vertex, 1)) for vertex in problem.polytope.vertices] or [0]
        if min(values) < 0 < max(values):
            return None
        faces.append(negated(row) if min(values) < 0 else row)
    return tuple(faces) if problem.include_boundary else None
