"""Removing loops, coloops and series and parallel classes, with no change in any torsion group.

Two vectors are parallel if they are equal up to sign. They are in series if some row has ±1 at
both and no other entry, and a vector is a coloop if some row has ±1 at it alone. A class is
replaced by one vector with weights, as two resistors are by one (Sokal, The multivariate Tutte
polynomial for graphs and matroids, 2005, section 4).
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial
from operator import mul

from insideout.algebra.sparse import Column, Columns, Line, SparseMatrix, compacted
from insideout.engine.subsets.sums import ONE, PLAIN, ZERO, At, Polynomial, Weights, folded

# Classes inside classes are evaluated one by one, so deeper nesting is left to the merging.
_MAX_DEPTH = 12
# Elimination may write this many entries, and this many more for each column.
_ELIMINATION_BUDGET, _BUDGET_PER_COLUMN = 300_000, 20


def _in_series(at: At, a: Weights, b: Weights) -> Weights:
    broken = a.skipped * (b.taken + at.per_corank * b.skipped) + a.taken * b.skipped
    return Weights(a.taken * b.taken, broken)


def _in_parallel(at: At, a: Weights, b: Weights) -> Weights:
    joined = a.taken * (b.skipped + at.per_nullity * b.taken) + a.skipped * b.taken
    return Weights(joined, a.skipped * b.skipped)


_Join = Callable[[At, Weights, Weights], Weights]


@dataclass
class _Class:
    """Original columns that act as one: `parts` that are joined in one way."""

    members: list[int]
    parts: list[Weights] = field(default_factory=lambda: [PLAIN])
    join: _Join = _in_series
    depth: int = 0

    def weights(self, at: At) -> Weights:
        return folded(partial(self.join, at), self.parts)

    def depth_in(self, join: _Join) -> int:
        return max(1, self.depth + (join is not self.join))


@dataclass(frozen=True)
class Summand:
    """A direct summand that is left, with the original columns that it stands for."""

    columns: Columns
    weights: list[Weights]
    members: list[int]


def _up_to_sign(line: Line) -> Column:
    pairs = sorted(line.items())
    return tuple(pairs if pairs[0][1] > 0 else [(k, -x) for k, x in pairs])


def _eliminated(matrix: SparseMatrix) -> SparseMatrix | None:
    """Clear the column of a ±1 in each row; give None if that fills in too many entries."""
    copy = SparseMatrix(())
    copy.columns = {j: dict(column) for j, column in matrix.columns.items()}
    copy.rows = {i: dict(row) for i, row in matrix.rows.items() if row}
    budget = _ELIMINATION_BUDGET + _BUDGET_PER_COLUMN * len(copy.columns)
    for i, row in copy.rows.items():
        if (j := copy.shortest_unit(i)) is not None:
            if (budget := budget - len(row) * len(copy.columns[j])) < 0:
                return None
            for other, x in list(copy.columns[j].items()):
                if other != i:
                    copy.add_to_row(other, -x * row[j], i)
    return copy


def _short_rows(matrix: SparseMatrix) -> Iterable[Line]:
    """Yield rows of one or two entries: as they stand, or as differences of two."""
    seen: dict[Column, Line] = {}
    for row in matrix.rows.values():
        pivot = next((j for j in row if len(matrix.columns[j]) == 1), None)
        if len(row) <= 2:
            yield row
        elif pivot is not None:
            rest = {j: x for j, x in row.items() if j != pivot}
            own = {pivot: row[pivot] if rest[min(rest)] > 0 else -row[pivot]}
            if (other := seen.setdefault(_up_to_sign(rest), own)) is not own:
                yield other | {pivot: -own[pivot]}


class _Reducer:
    def __init__(self, columns: Columns, at: At) -> None:
        self.matrix, self._at = SparseMatrix(columns), at
        self.classes = {j: _Class([j]) for j in range(len(columns))}
        self.factors: list[Polynomial] = []
        self._rows_to_see, self._columns_to_see = set(self.matrix.rows), set(self.classes)
        self._known: dict[Column, int] = {}

    def _joined(self, join: _Join, kept: int, gone: int) -> bool:
        pair = self.classes[kept], self.classes[gone]
        if (depth := max(c.depth_in(join) for c in pair)) > _MAX_DEPTH:
            return False
        parts = sorted(
            (c.parts if c.join is join else [c.weights(self._at)] for c in pair), key=len
        )
        members = sorted((c.members for c in pair), key=len)
        parts[1] += parts[0]
        members[1] += members[0]
        self.classes[kept] = _Class(members[1], parts[1], join, depth)
        del self.classes[gone]
        return True

    def _see_row(self, i: int) -> None:
        row, matrix = self.matrix.rows[i], self.matrix
        if not 0 < len(row) <= 2 or any(abs(x) != 1 for x in row.values()):
            return
        gone, *kept = sorted(row, key=lambda j: len(matrix.columns[j]))
        if not kept:
            weights = self.classes.pop(gone).weights(self._at)
            self.factors.append(weights.taken + self._at.per_corank * weights.skipped)
        elif not self._joined(_in_series, kept[0], gone):
            return
        self._rows_to_see.update(matrix.contract(i, gone))
        self._columns_to_see.update(kept)

    def _see_column(self, j: int) -> None:
        columns = self.matrix.columns
        if not columns[j]:
            weights = self.classes.pop(j).weights(self._at)
            self.factors.append(weights.skipped + self._at.per_nullity * weights.taken)
        else:
            key = _up_to_sign(columns[j])
            twin = self._known.get(key, j)
            is_twin = twin != j and columns.get(twin) and _up_to_sign(columns[twin]) == key
            if not (is_twin and self._joined(_in_parallel, twin, j)):
                self._known[key] = j
                return
        self._rows_to_see.update(self.matrix.delete_column(j))

    def reduce(self) -> None:
        while self._rows_to_see or self._columns_to_see:
            while self._rows_to_see:
                self._see_row(self._rows_to_see.pop())
            waiting, self._columns_to_see = sorted(self._columns_to_see), set()
            for j in waiting:
                if j in self.classes:
                    self._see_column(j)

    def reduce_with(self, rows: Iterable[Line]) -> bool:
        """Try further rows of the row lattice; tell whether they helped."""
        before, first = len(self.classes), max(self.matrix.rows, default=0) + 1
        for number, row in enumerate([dict(row) for row in rows if row], first):
            self.matrix.append_row(number, row)
            self._rows_to_see.add(number)
        self.reduce()
        return len(self.classes) < before


def reduced(columns: Columns, at: At) -> tuple[Weights, list[Summand]]:
    """Split the sum into summands and a factor, which comes as the weight of taking a vector."""
    reducer = _Reducer(columns, at)
    reducer.reduce()
    matrix, classes = reducer.matrix, reducer.classes
    # Elimination shows the classes and summands that the given rows hide, as at a cut vertex.
    while (eliminated := _eliminated(matrix)) and reducer.reduce_with(_short_rows(eliminated)):
        pass
    factors = reducer.factors if all(reducer.factors) else [ZERO]
    return Weights(folded(mul, [ONE, *factors]), ONE), [
        Summand(
            compacted([matrix.column(j) for j in block])[0],
            [classes[j].weights(at) for j in block],
            sorted(i for j in block for i in classes[j].members),
        )
        for block in (eliminated or matrix).blocks()
    ]
