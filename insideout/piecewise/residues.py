"""The Fourier transform on a finite quotient of Z^n, with exact results.

A character is (order, form), and takes p to ζ^(form·p), where ζ is a primitive root of unity of
that order. Its conjugates are the multiples of the form by units, and the least stands for all.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property, lru_cache
from math import gcd, prod

import numpy as np
from flint import fmpq_poly

from insideout.algebra.exact import Matrix, Vector, shown
from insideout.algebra.lattices import INT64_SAFE, Array, Rows, height, hermite, identity
from insideout.algebra.roots import RootOfUnity
from insideout.errors import PeriodLimitError

Character = tuple[int, Vector]

MAX_CLASSES = 200_000
# The number of classes, times that of the characters up to conjugates.
_MAX_FOLDED = 8_000_000

_root_of_unity = lru_cache(maxsize=256)(RootOfUnity)


def too_many_classes(size: int) -> PeriodLimitError:
    return PeriodLimitError(
        f"the period is too long: a part of the formula depends on {shown(size)} residue classes "
        "of the parameters; count still gives single values"
    )


class Residues:
    """The classes of Z^n that the rows of a Hermite basis tell apart, modulo its `modulus`.

    `points` has a member of each class as a row. A table is an array with an entry for each.
    """

    def __init__(self, basis: Matrix, modulus: int) -> None:
        self._basis, self._modulus = basis, modulus
        sides = [modulus // row[i] for i, row in enumerate(basis)]
        self.size = prod(sides)
        if self.size > MAX_CLASSES:
            raise too_many_classes(self.size)
        # The modulus divides the size, so no product of two entries comes near a word's limit.
        self.points = np.indices(sides, dtype=np.int64).reshape(len(sides), self.size).T

    @cached_property
    def _foldings(self) -> list[tuple[Character, Array]]:
        """Give each character, with the classes in rising order of the exponent of its inverse."""
        n = len(self._basis)
        found: list[tuple[Character, Array]] = []
        seen: set[Vector] = set()
        forms = self.points @ np.array(self._basis, dtype=np.int64).reshape(n, n) % self._modulus
        for form in map(tuple, forms.tolist()):
            if form in seen:
                continue
            if len(found) * self.size > _MAX_FOLDED:
                raise too_many_classes(self.size)
            scale = gcd(self._modulus, *form)
            multiples = np.arange(1, (order := self._modulus // scale) + 1)
            units = multiples[np.gcd(multiples, order) == 1]
            orbit = list(map(tuple, (np.outer(units, form) % self._modulus).tolist()))
            seen.update(orbit)
            least = tuple(x // scale for x in min(orbit))
            exponents = -self.points @ np.array(least, dtype=np.int64) % order
            found.append(((order, least), np.argsort(exponents, kind="stable")))
        return found

    def values(self, forms: Rows, modulus: int) -> Array:
        """Give a row for each affine form, with its residues at the `points`."""
        kind = np.int64 if modulus * self.size * (len(self._basis) + 1) < INT64_SAFE else object
        rows = np.array([[x % modulus for x in form] for form in forms], dtype=kind)
        rows = rows.reshape(len(forms), len(self._basis) + 1)
        return np.asarray((rows[:, :-1] @ self.points.T + rows[:, -1:]) % modulus)

    def transform(self, tables: Array) -> Iterator[tuple[Character, list[fmpq_poly]]]:
        """Give for each character and each row of integers a polynomial a in ζ.

        A row is then the sum over the characters of the trace of a(ζ)·ζ^(form·p).
        """
        tables = tables.astype(np.int64 if height(tables) * self.size < INT64_SAFE else object)
        for (order, form), positions in self._foldings:
            sums = tables[:, positions].reshape(len(tables), order, -1).sum(axis=2).tolist()
            reduced = _root_of_unity(order).value
            yield (order, form), [reduced(fmpq_poly(row, self.size)) for row in sums]


@lru_cache(maxsize=1024)
def _residues(forms: Matrix, modulus: int, n: int) -> Residues:
    multiples = [[modulus * x for x in row] for row in identity(n)]
    return _of_basis(hermite([*forms, *multiples]) if n else (), modulus)


_of_basis = lru_cache(maxsize=256)(Residues)


def residues_of(forms: Rows, modulus: int, n: int) -> Residues:
    """Give the classes on which some forms are constant; entries past the n-th are ignored."""
    scale = gcd(modulus, *[x for form in forms for x in form[:n]])
    reduced = {tuple([x % modulus // scale for x in form[:n]]) for form in forms}
    return _residues(tuple(sorted(reduced)), modulus // scale, n)
