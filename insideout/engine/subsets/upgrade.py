"""Taking over the table of subsets from a checkpoint of release 1.0.0.

That release saved a finished table whole. Of an unfinished one it saved the tasks: those of the
orbits, which are still the same, or the moves of merging, from which the sums are replayed here.
It did not save its order of the vectors, so each that it might have chosen is tried.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from typing import Any

from insideout.algebra.exact import Matrix, Vector
from insideout.algebra.lattices import blocks, hermite, leading_index, transpose
from insideout.algebra.sparse import Columns, sparse_vectors
from insideout.engine.model.ordering import narrow_order
from insideout.engine.subsets.closures import (
    VectorFamily,
    table_by_orbits,
    visit_closed_sets,
)
from insideout.engine.subsets.exact import ExactLevel, Frame
from insideout.engine.subsets.merging import Merging, sums_by_merging
from insideout.engine.subsets.sums import (
    EVERYWHERE,
    ONE,
    PLAIN,
    At,
    Polynomial,
    Sums,
    direct_sum,
    folded,
    from_plain,
    from_table,
    plain,
)
from insideout.running.keys import tag_of
from insideout.running.run import Run
from insideout.running.tasks import in_batches

Afresh = Callable[[Columns, At], Sums]

_BEAMS = (8, 16, 128, 1024)
_LARGEST_BATCH = 4096
_TAG = "advance_states"


def _n_open_pivots(basis: Matrix, n_open: int) -> int:
    return sum(not any(row[: len(row) - n_open]) for row in basis)


def _replayed(run: Run, vectors: Matrix) -> tuple[int, dict[Matrix, Polynomial], Matrix]:
    """Follow the saved moves while they last; give their number, the sums and the coordinates.

    An old state is a Hermite basis without its zero rows, in all the coordinates not yet closed.
    """
    echelon = tuple(row[::-1] for row in hermite(transpose(vectors[::-1]))[::-1])
    ends = {len(vectors) - 1 - leading_index(row[::-1]) for row in echelon}
    sums: dict[Matrix, Polynomial] = {(): ONE}
    n_open = len(echelon)
    for done, vector in enumerate(transpose(echelon)):
        closes = done in ends
        context = vector[len(vector) - n_open :], n_open - closes
        following: dict[Matrix, Polynomial] = {}
        for batch in in_batches(sorted(sums), _LARGEST_BATCH):
            if (moves := run.saved_task(_TAG, context, batch)) is None:
                return done, sums, echelon
            for state, skipped, taken, grew in moves:
                for target, rise, dependent in ((skipped, 0, False), (taken, grew, not grew)):
                    pivots_closed = _n_open_pivots(state, n_open) + rise
                    pivots_closed -= _n_open_pivots(target, n_open - closes)
                    weight = EVERYWHERE.per_corank ** (closes - pivots_closed)
                    weight *= EVERYWHERE.per_nullity ** int(dependent)
                    following[target] = sums[state] * weight + following.get(target, 0)
        sums, n_open = following, n_open - closes
    return len(vectors), sums, echelon


def _level(done: int, sums: dict[Matrix, Polynomial], echelon: Matrix) -> ExactLevel:
    not_closed = [row for row in echelon if any(row[done:])]
    begun = [j - len(not_closed) for j, row in enumerate(not_closed) if any(row[:done])]
    n_closed = max((len(basis[0]) - len(not_closed) for basis in sums if basis), default=0)
    frame = Frame(n_closed, len(begun))

    def stored(basis: Matrix) -> Vector:
        rows = [(0,) * frame.side] * frame.side
        for row in basis:
            closed = row[: len(row) - len(not_closed)]
            moved = (*[0] * (n_closed - len(closed)), *closed, *[row[j] for j in begun])
            rows[leading_index(moved)] = moved
        return tuple(x for i, row in enumerate(rows) for x in row[i:])

    return ExactLevel.of(frame, list(map(stored, sums)), list(sums.values()))


def _summand(run: Run, vectors: Matrix, number: int, afresh: Afresh) -> Sums:
    columns, m = sparse_vectors(vectors), len(vectors)
    family = VectorFamily.of(columns, run.settings.symmetry)
    if run.saved_task(tag_of(visit_closed_sets), family, (0,)):
        return from_table(table_by_orbits(run, family), EVERYWHERE)
    orders = dict.fromkeys([tuple(range(m)), *[tuple(narrow_order(vectors, b)) for b in _BEAMS]])
    replays = (_replayed(run, tuple(vectors[j] for j in order)) for order in orders)
    done, sums, echelon = max(replays, key=lambda replay: replay[0])

    def finish() -> Any:
        if not done:
            return plain(afresh(columns, EVERYWHERE))
        plan = Merging(range(m), list(map(dict, sparse_vectors(echelon))), packed_seconds=0)
        start = done, _level(done, sums, echelon)
        return plain(sums_by_merging(run, plan, [PLAIN] * m, EVERYWHERE, 0, start))

    return from_plain(run.remember(("upgraded", number, echelon), finish))


def upgraded(run: Run, vectors: Matrix, name: Any, afresh: Afresh) -> Sums:
    """Give the whole sum, from what was saved under this name; `afresh` does what was not begun."""

    def finish() -> Any:
        echelon = hermite(transpose(vectors))
        parts = [
            _summand(
                run, tuple(tuple(echelon[i][j] for i in rows) for j in columns), number, afresh
            )
            for number, (rows, columns) in enumerate(blocks(echelon))
        ]
        loops = (EVERYWHERE.per_nullity + 1) ** sum(not any(vector) for vector in vectors)
        return {"sums": plain(folded(direct_sum, [{(): loops}, *parts]))}

    saved = run.remember(name, finish)
    if isinstance(saved, dict):
        return from_plain((tuple(factors), terms) for factors, terms in saved["sums"])
    return from_table(Counter({tuple(row[:3]): row[3] for row in saved}), EVERYWHERE)
