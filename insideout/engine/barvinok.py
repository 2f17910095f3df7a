"""Single values of a polytope's Ehrhart quasipolynomial, however large its volume or period.

Normaliz visits as many points as the polytope's normalised volume. Past its reach, Brion's
theorem sums the vertex cones, each cut by Barvinok's method into signed unimodular ones.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count
from math import prod

from flint import fmpq, fmpq_poly, fmpz

from insideout.algebra.exact import Matrix, negated, primitive
from insideout.algebra.lattices import dot, flint_matrix, pairings, rows_of, transpose
from insideout.backends import normaliz
from insideout.errors import ConsistencyError


def _unimodular_cones(normals: Matrix) -> Iterator[tuple[int, Matrix]]:
    """Decompose a simplicial cone of normals, up to lower dimensions, which polarity kills."""
    pending = [(1, normals)]
    while pending:
        sign, rows = pending.pop()
        matrix = flint_matrix(rows)
        index = abs(int(matrix.det()))
        if index == 1:
            yield sign, rows
            continue
        # Integer vectors, written in the cone's generators with denominator `index`.
        lattice = rows_of((matrix.inv() * index).numer_denom()[0].lll())
        centred = ([(x + index // 2) % index - index // 2 for x in row] for row in lattice)
        weights = tuple(min(filter(any, centred), key=lambda row: sum(map(abs, row))))
        if max(weights) <= 0:
            weights = negated(weights)
        short = primitive([dot(weights, column) for column in transpose(rows)])
        pending += [
            (sign if weight > 0 else -sign, (*rows[:i], short, *rows[i + 1 :]))
            for i, weight in enumerate(weights)
            if weight
        ]


class VertexCones:
    """The signed unimodular cones of a full-dimensional polytope."""

    def __init__(self, facets: Matrix) -> None:
        dim = len(facets[0]) - 1
        cones = []
        for vertex in normaliz.generators(facets)[0]:
            tight = [primitive(row[:-1]) for row in facets if not dot(row, vertex)]
            for simplex in normaliz.triangulation(tight):
                for sign, rows in _unimodular_cones(simplex):
                    edges = rows_of(flint_matrix(rows).inv().numer_denom()[0].transpose())
                    cones.append((sign, [dot(row, vertex) for row in rows], vertex[-1], edges))
        all_edges = [edge for cone in cones for edge in cone[-1]]
        curve = (tuple(base**i for i in range(dim)) for base in count(1009))
        direction = next(point for point in curve if all(pairings([point], all_edges)[0]))
        todd = [fmpq.bernoulli(j) / fmpz.fac_ui(j) for j in range(dim + 1)]
        self._terms = []
        for sign, apex, denominator, edges in cones:
            rates = [dot(direction, edge) for edge in edges]
            series = fmpq_poly([fmpq(sign, prod(-rate for rate in rates))])
            for rate in rates:
                factor = fmpq_poly([c * rate**j for j, c in enumerate(todd)])
                series = series.mul_low(factor, dim + 1)
            # The constant term of exp(x·s) / ∏(1 - exp(rate·s)), as a polynomial in x.
            constant = fmpq_poly([series[dim - j] / fmpz.fac_ui(j) for j in range(dim + 1)])
            self._terms.append((constant, rates, apex, denominator))

    def value(self, k: int) -> int:
        """Evaluate the closed count's quasipolynomial at any integer."""
        result = fmpq()
        for constant, rates, apex, denominator in self._terms:
            result += constant(dot(rates, [-(-k * x // denominator) for x in apex]))
        if result.q != 1:
            raise ConsistencyError("the vertex cones do not sum to an integer")
        return int(result.p)
