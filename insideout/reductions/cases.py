"""Splitting a formula into disjoint polyhedra, each less some conditions made of equations.

An inequality under an `or` is assumed true and then false, and empty cases are dropped (Davis,
Logemann and Loveland, 1962).
"""

from __future__ import annotations

import random
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import accumulate
from math import prod

from insideout.algebra.exact import Matrix, Vector, negated
from insideout.engine.model.charts import chart_of
from insideout.engine.model.description import Description
from insideout.errors import InputError, LimitError
from insideout.reductions.logic import (
    AND,
    AT_LEAST,
    FALSE,
    NONZERO_AT,
    TRUE,
    ZERO_AT,
    Condition,
    atoms_of,
    conjuncts,
    is_atom,
    joined,
    negation,
    rewritten,
)
from insideout.running.keys import record

MAX_CASES = 10_000
_N_PROBES = 6
# Random probes overestimate by more than this too rarely to matter.
_PROBE_MARGIN = 20


@dataclass(frozen=True)
class Cell:
    """The points that keep to some rows, lie on none of the hyperplanes, and meet the clauses.

    The first `n` columns are variables. The atoms of the clauses are all equations or inequations.
    """

    n: int
    inequalities: Matrix
    equations: Matrix = ()
    hyperplanes: Matrix = ()
    clauses: tuple[Condition, ...] = ()

    def key_text(self) -> str:
        rows = self.inequalities, self.equations, self.hyperplanes
        return record("Cell", n=self.n, rows=rows, clauses=self.clauses)

    def is_empty(self, width: int) -> bool:
        """Tell whether the polyhedron has no real point, or its equations no integer one."""
        chart = chart_of(self.inequalities, self.equations, width - 1)
        return chart is None or chart.step > 1

    def escape(self) -> Vector | None:
        """Find a direction in which the variables can run off while the parameters stay."""
        rows = (
            [(*row[: self.n], 0) for row in part] for part in (self.inequalities, self.equations)
        )
        return Description(self.n, *map(tuple, rows)).unbounded_direction()


class UnboundedError(InputError):
    def __init__(self, direction: Vector) -> None:
        super().__init__(direction)
        self.direction = direction


def cell_of(formula: Condition, n: int) -> Cell:
    parts = conjuncts(formula)
    rows = [tuple(row for kind, row in parts if kind == k) for k in (AT_LEAST, ZERO_AT, NONZERO_AT)]
    return Cell(n, rows[0], rows[1], rows[2], tuple(part for part in parts if not is_atom(part)))


def _assuming(formula: Condition, facts: Iterable[Condition]) -> Condition:
    """Simplify the clauses by some true atoms, which then join the formula."""
    known: dict[Condition, Condition] = {}
    for fact in facts:
        known[fact], known[negation(fact)] = TRUE, FALSE
    simpler = rewritten(formula, lambda old: known.get(old, old))
    return joined(AND, [simpler, *[fact for fact, truth in known.items() if truth == TRUE]])


def open_inequality(cell: Cell) -> Condition | None:
    """Choose an inequality of the shortest clause that has one."""
    listed = sorted((list(atoms_of(clause)) for clause in cell.clauses), key=len)
    return next((one for atoms in listed for one in atoms if one[0] == AT_LEAST), None)


def _branches(formula: Condition, n: int, width: int) -> list[Condition] | None:
    """Give the nonempty cases of one split, or None if the formula is a bounded cell already."""
    cell = cell_of(formula, n)
    if chosen := open_inequality(cell):
        options = [[chosen], [negation(chosen)]]
    elif (direction := cell.escape()) is None:
        return None
    else:  # the equations of a clause may still bound it, as in x = 1 or x = 2
        rows = (row for c in cell.clauses for kind, row in atoms_of(c) if kind == ZERO_AT)
        if (row := next(rows, None)) is None:
            raise UnboundedError(direction)
        sides = (negation((AT_LEAST, side)) for side in (row, negated(row)))
        options = [[(ZERO_AT, row)], *[[side, (NONZERO_AT, row)] for side in sides]]
    return [case for facts in options if _is_possible(case := _assuming(formula, facts), n, width)]


def _is_possible(formula: Condition, n: int, width: int) -> bool:
    return formula != FALSE and not cell_of(formula, n).is_empty(width)


def _too_many() -> LimitError:
    return LimitError(f"the formula splits into more than the limit of {MAX_CASES} cases")


def _probe(formula: Condition, n: int, width: int, chooser: random.Random) -> int:
    """Estimate the number of cases from one random path (Knuth, 1975)."""
    size = 1
    while size <= _N_PROBES * _PROBE_MARGIN * MAX_CASES and (cases := _branches(formula, n, width)):
        size, formula = size * len(cases), chooser.choice(cases)
    return size


def cells_of(formula: Condition, n: int, width: int) -> list[Cell]:
    """Split a formula whose rows have this width; raise UnboundedError if a case is infinite."""
    if not _is_possible(formula, n, width):
        return []
    clauses, chooser = cell_of(formula, n).clauses, random.Random(0)
    if prod(sum(kind == AT_LEAST for kind, _ in atoms_of(c)) + 1 for c in clauses) > MAX_CASES:
        sizes = accumulate(_probe(formula, n, width, chooser) for _ in range(_N_PROBES))
        if any(size > _N_PROBES * _PROBE_MARGIN * MAX_CASES for size in sizes):
            raise _too_many()
    found, pending = [], [formula]
    while pending:
        if (cases := _branches(formula := pending.pop(), n, width)) is None:
            found.append(cell_of(formula, n))
        pending += cases or ()
        if len(found) > MAX_CASES:
            raise _too_many()
    return found


def require_bounded(formula: Condition, n: int, width: int) -> None:
    if cell_of(formula, n).escape() is not None:
        cells_of(formula, n, width)
