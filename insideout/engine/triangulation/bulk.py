"""Summing the series of very many small polytopes with the compiled decomposition."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from flint import fmpz_poly

from insideout.algebra.cyclotomic import poles_of
from insideout.algebra.generating import GeneratingFunction
from insideout.algebra.lattices import INT64_SAFE, Array, Rows, exact_array
from insideout.backends.hashing import distinct_rows, fill_numbers
from insideout.backends.jit import Kernels
from insideout.engine.triangulation import stanley

_CONES_HELD = 20_000
_MAX_DEGREE = 5_000  # which fits in an int16


class BulkSum:
    """A weighted sum of closed Ehrhart series, kept as one numerator for each denominator."""

    def __init__(self) -> None:
        self._held: dict[int, list[tuple[Array, int]]] = {}
        self._n_cones = self._load = 0
        self._numerators: dict[tuple[int, ...], Any] = {}

    def add(self, weight: int, facets: Rows | Array, step: int) -> bool:
        """Take a full-dimensional polytope, or return False if it is past the compiled bounds."""
        rows = facets if isinstance(facets, np.ndarray) else exact_array(facets)
        load = abs(weight) * stanley.MAX_DETERMINANT_SUM
        if (
            not 0 < len(rows) <= stanley.MAX_ROWS
            or not 1 < rows.shape[1] <= stanley.MAX_WIDTH
            or rows.dtype == object
            or load >= INT64_SAFE
        ):
            return False
        cones, width = stanley.decompose(rows), rows.shape[1]
        if not len(cones) or max(cones[:, width, -1].tolist()) * step > _MAX_DEGREE:
            return False
        if self._load + load >= INT64_SAFE or self._n_cones > _CONES_HELD:
            self._flush()
        if step > 1:
            cones[:, width] *= step
        self._held.setdefault(width, []).append((cones, weight))
        self._n_cones += len(cones)
        self._load += load
        return True

    def _flush(self) -> None:
        for width, held in self._held.items():
            cones = np.concatenate([block for block, _ in held])
            weights = np.repeat([w for _, w in held], [len(block) for block, _ in held])
            degrees = np.ascontiguousarray(cones[:, width])
            first, kinds = distinct_rows(degrees.astype(np.int16), np.ones(len(cones), dtype=bool))
            ends = np.concatenate([[0], degrees[first].sum(axis=1).cumsum()])
            numerators = np.zeros(ends[-1], dtype=np.int64)
            stanley.add_numerators(cones, weights, ends[kinds], numerators)
            for key, start, end in zip(
                map(tuple, degrees[first].tolist()), ends.tolist(), ends[1:].tolist(), strict=False
            ):
                numerator = fmpz_poly(numerators[start:end].tolist())
                known = self._numerators.get(key)
                self._numerators[key] = numerator if known is None else numerator + known
        self._held, self._n_cones, self._load = {}, 0, 0

    def terms(self) -> Iterator[GeneratingFunction]:
        self._flush()
        return (GeneratingFunction(n, poles_of(key)) for key, n in self._numerators.items())


def terms_of(facets: Rows) -> list[GeneratingFunction] | None:
    """Give terms that sum to one polytope's series, or None if it is past the compiled bounds."""
    alone = BulkSum()
    return list(alone.terms()) if alone.add(1, facets, 1) else None


def _load() -> None:
    terms_of(((1, 0), (-1, 1)))


BULK = Kernels((stanley.decompose, stanley.add_numerators, fill_numbers), _load)


def bulk_seconds(by_normaliz: float, n_pieces: float) -> float:
    """Estimate the same series in compiled code, which saves only on small pieces."""
    return by_normaliz / 12 if by_normaliz < 0.01 * n_pieces else by_normaliz - 0.009 * n_pieces
