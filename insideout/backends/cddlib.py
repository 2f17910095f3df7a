"""Exact cdd. Importing this module fails where pycddlib is not installed."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

import cdd
import cdd.gmp

from insideout.algebra.exact import Vector, cleared
from insideout.algebra.lattices import Rows, dot, identity, kernel, pairings, transpose
from insideout.backends.digits import unlimited_digits
from insideout.errors import ConsistencyError


def _cone(rows: Rows) -> Any:
    return cdd.gmp.matrix_from_array([(0, *row) for row in rows], rep_type=cdd.RepType.INEQUALITY)


def _solved(rows: Rows, objective: Any) -> Any:
    """Solve a program that is feasible and bounded: cdd's other statuses mislead."""
    program = cdd.gmp.linprog_from_array([*rows, objective], cdd.LPObjType.MAX)
    cdd.gmp.linprog_solve(program)
    if program.status != cdd.LPStatusType.OPTIMAL:
        raise ConsistencyError(f"cdd left a linear program with status {program.status}")
    return program


def incidences(rows: Rows) -> list[frozenset[int]]:
    """Give, for each row of a pointed cone, the extreme rays on which it vanishes."""
    with unlimited_digits():
        found = cdd.gmp.copy_input_incidence(cdd.gmp.polyhedron_from_matrix(_cone(rows)))
    return [frozenset(rays) for rays in found[: len(rows)]]


def irredundant(rows: Rows) -> list[int]:
    """Find the facets of a full-dimensional cone with one linear program a row."""
    with unlimited_digits():
        redundant = cdd.gmp.redundant_rows(_cone(rows))
    return [i for i in range(len(rows)) if i not in redundant]


def relative_interior(rows: Rows) -> Vector:
    """Return a point in the relative interior of the cone rows·x ≥ 0."""
    width = len(rows[0])
    basis = identity(width)
    while live := [row for row in pairings(rows, basis) if any(row)]:
        zeros = (0,) * len(basis)
        with unlimited_digits():
            # Maximise a margin, at most 1, by which every row is positive.
            margins = [(0, *row, -1) for row in live]
            program = _solved([*margins, (1, *zeros, -1)], (0, *zeros, 1))
            if program.obj_value > 0:
                point = cleared(program.primal_solution[:-1])
                return tuple(dot(point, column) for column in transpose(basis))
            # A nonnegative combination of these rows is zero, so each vanishes on the cone.
            tight = [live[i] for i, weight in program.dual_solution if weight and i < len(live)]
        if not tight:
            raise ConsistencyError("cdd gave no certificate for a degenerate cone")
        basis = pairings(kernel(tight, len(basis)), transpose(basis))
    return (0,) * width


def maxima(rows: Rows, forms: Rows) -> list[Fraction]:
    """Maximise each form over the nonempty polytope that the cone has at dilation 1."""
    constraints = [(row[-1], *row[:-1]) for row in rows]
    with unlimited_digits():
        return [_solved(constraints, (form[-1], *form[:-1])).obj_value for form in forms]
