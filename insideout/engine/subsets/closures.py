"""The subset table by orbits of closed sets: those that hold every vector of their own lattice.

A j-set that generates the lattice of Y arises, in j ways, from a (j-1)-set and one more vector.
So j·N_j(Y) = (|Y| - j + 1)·N_(j-1)(Y) + Σ N_(j-1)(X), over smaller closed X and vectors that take
X to Y. That is linear, so it holds for the totals of orbits.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from math import gcd
from typing import Any

from flint import fmpz_poly

from insideout.algebra.exact import Matrix, Vector, up_to_sign
from insideout.algebra.lattices import (
    bits,
    exact_array,
    exact_product,
    hermite,
    kernel,
    parallel_classes,
    residue,
    torsion,
    transpose,
)
from insideout.algebra.sparse import Columns, compacted, dense_vectors
from insideout.engine.subsets.sums import SubsetTable
from insideout.engine.symmetry.group import Symmetry, find_symmetry
from insideout.engine.symmetry.orbits import orbits_of
from insideout.errors import ConsistencyError
from insideout.running.keys import record, saved_as
from insideout.running.run import Run
from insideout.running.tasks import in_batches, workspace

_LARGEST_BATCH = 256


@dataclass(frozen=True)
class VectorFamily:
    """Nonzero vectors that span their space, distinct up to sign, each with its multiplicity."""

    vectors: Matrix
    multiplicities: Vector
    symmetry: Symmetry

    @staticmethod
    def of(columns: Columns, use_symmetry: bool) -> VectorFamily:
        echelon = hermite(transpose(dense_vectors(*compacted(columns))))
        repeats = Counter(map(up_to_sign, transpose(echelon)))
        distinct, counts = tuple(repeats), tuple(repeats.values())
        group = find_symmetry(distinct, kinds=counts) if use_symmetry else Symmetry(len(distinct))
        return VectorFamily(distinct, counts, group)

    def key_text(self) -> str:
        return record(
            "VectorFamily",
            vectors=self.vectors,
            multiplicities=self.multiplicities,
            symmetry=self.symmetry,
        )


class _Workspace:
    def __init__(self, family: VectorFamily) -> None:
        self._family, self._array = family, exact_array(family.vectors)
        self._orbits = orbits_of(family.symmetry, signs=False)

    def visit(self, closed: int) -> tuple[int, int, Vector, Any]:
        vectors = self._family.vectors
        basis = hermite([vectors[i] for i in bits(closed)])
        factors = torsion(basis)
        functionals = exact_array(kernel(basis, len(vectors[0]))).reshape(-1, len(vectors[0]))
        images = exact_product(self._array, functionals.T)
        lengths = [gcd(*row) for row in images.tolist()]
        of_finite_order = [i for i, n in enumerate(lengths) if not n and not closed >> i & 1]
        additions: Counter[Vector] = Counter()
        for group in [*parallel_classes(images), of_finite_order]:
            candidates = sorted({*group, *of_finite_order})
            for a in group:
                added = [b for b in candidates if not lengths[b] % (lengths[a] or 1)]
                if factors and len(added) > 1:
                    grown = hermite([*basis, vectors[a]])
                    added = [b for b in added if b == a or not any(residue(vectors[b], grown))]
                additions[tuple(added)] += self._family.multiplicities[a]
        covers: dict[int, tuple[int, int, int]] = {}
        named = self._orbits.neighbours(closed, list(additions))
        for (label, member), ways in zip(named, additions.values(), strict=True):
            covers[label] = label, member, ways + covers.get(label, (0, 0, 0))[2]
        return closed, len(basis), factors, tuple(covers.values())


@saved_as("visit_closed_sets")
def visit_closed_sets(family: VectorFamily, masks: Sequence[int]) -> tuple[Any, ...]:
    return tuple(map(workspace(_Workspace, family).visit, masks))


def _by_size(inflow: fmpz_poly, size: int) -> list[int]:
    """Solve the recurrence for N_0, ..., N_size."""
    counts = [int(size == 0)]
    for j in range(1, size + 1):
        count, remainder = divmod((size - j + 1) * counts[-1] + int(inflow[j - 1]), j)
        if remainder:
            raise ConsistencyError("a number of subsets is not an integer")
        counts.append(count)
    return counts


def table_by_orbits(run: Run, family: VectorFamily) -> SubsetTable:
    table: SubsetTable = Counter()
    members = {0: 0}
    inflows: defaultdict[int, fmpz_poly] = defaultdict(fmpz_poly)
    labels_by_size = defaultdict(list, {0: [0]})
    while labels_by_size:
        size = min(labels_by_size)
        level = {
            members.pop(label): inflows.pop(label, fmpz_poly())
            for label in labels_by_size.pop(size)
        }
        batches = in_batches(sorted(level), _LARGEST_BATCH)
        for results in run.map(visit_closed_sets, family, batches, f"orbits of closed {size}-sets"):
            for closed, rank, factors, covers in results:
                counts = _by_size(level[closed], size)
                table.update({(j, rank, factors): n for j, n in enumerate(counts) if n})
                outflow = fmpz_poly(counts)
                for label, member, ways in covers:
                    if label not in members:
                        labels_by_size[sum(family.multiplicities[i] for i in bits(member))].append(
                            label
                        )
                    members[label] = min(member, members.get(label, member))
                    inflows[label] += ways * outflow
    return table
