"""A table of integers to pivot on: in compiled code while it fits, and from then on in FLINT."""

from __future__ import annotations

from typing import Any

import numpy as np
from flint import fmpz_mat

from insideout.algebra.lattices import Rows, exact_array, flint_matrix
from insideout.kernels.arithmetic import exchange
from insideout.kernels.loading import all_fit, compiled, is_compiled


class Tableau:
    """Linear forms in the columns' variables, all times the positive `determinant`."""

    def __init__(self, rows: Rows, determinant: int = 1) -> None:
        self.determinant, words = determinant, exact_array(rows)
        is_small = is_compiled() and all_fit(words, exact_array([determinant]))
        self._table: Any = words if is_small else flint_matrix(rows)

    def row(self, i: int) -> list[int]:
        if isinstance(table := self._table, np.ndarray):
            return list(table[i].tolist())
        return [int(table[i, j]) for j in range(table.ncols())]

    def column(self, j: int) -> list[int]:
        if isinstance(table := self._table, np.ndarray):
            return list(table[:, j].tolist())
        return [int(table[i, j]) for i in range(table.nrows())]

    def exchange(self, r: int, j: int) -> None:
        """Make the form of row r the variable of column j, and the other way round."""
        old = self.determinant
        if isinstance(self._table, np.ndarray):
            if new := compiled(exchange)(words := self._table.copy(), r, j, old):
                self._table, self.determinant = words, new
                return
            self._table = flint_matrix(self._table.tolist())
        row, column = self.row(r), self.column(j)
        pivot = row[j]
        # With these two entries, one update of rank 1 gives the pivot's row and column too.
        column[r], row[j] = pivot + old, pivot - old
        update = fmpz_mat(len(column), 1, column) * fmpz_mat(1, len(row), row)
        self._table = (self._table * pivot - update) / (old if pivot > 0 else -old)
        self.determinant = abs(pivot)
