"""Exact cdd. Importing this module fails where pycddlib is not installed."""

from __future__ import annotations

from fractions import Fraction

import cdd
import cdd.gmp

from insideout.algebra.lattices import Rows
from insideout.backends.digits import unlimited_digits
from insideout.errors import ConsistencyError


def incidences(rows: Rows) -> list[frozenset[int]]:
    """Give, for each row of a pointed cone, the extreme rays on which it vanishes."""
    with unlimited_digits():
        cone = cdd.gmp.matrix_from_array(
            [(0, *row) for row in rows], rep_type=cdd.RepType.INEQUALITY
        )
        found = cdd.gmp.copy_input_incidence(cdd.gmp.polyhedron_from_matrix(cone))
    return [frozenset(rays) for rays in found[: len(rows)]]  # one more stands for infinity


def maximise(rows: Rows, objective: tuple[int, ...]) -> tuple[list[Fraction], list[int]]:
    """Maximise c·x over b + a·x ≥ 0, for rows (b, a); cdd misreports programs without an optimum.

    Return an optimal x, and the rows with a positive weight in the dual solution.
    """
    with unlimited_digits():
        program = cdd.gmp.linprog_from_array([*rows, (0, *objective)], cdd.LPObjType.MAX)
        cdd.gmp.linprog_solve(program)
        if program.status != cdd.LPStatusType.OPTIMAL:
            raise ConsistencyError(f"cdd left a linear program with status {program.status}")
        return program.primal_solution, [i for i, weight in program.dual_solution if weight]
