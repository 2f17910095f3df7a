"""The plan of a sweep: the order of the linear forms, and the state between two of them.

Every facet and hyperplane restricts the value of one primitive linear form. After some forms are
dealt with, the rest need to know only the forms in the span of both groups. The values of a
reduced basis of those are the state; for flows they are the partial sums at the open vertices.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction
from math import gcd, prod

from insideout.algebra.exact import Matrix, Rational, Vector, ratio, up_to_sign
from insideout.algebra.lattices import (
    coordinates,
    flint_matrix,
    generates,
    hermite,
    identity,
    leading_index,
    pairings,
    reduced_basis,
    rows_of,
    saturation,
    transpose,
)
from insideout.backends import polyhedra
from insideout.engine.ordering import narrow_order
from insideout.engine.problem import Problem, is_centrally_symmetric

Interval = tuple[Rational, Rational]


@dataclass
class Constraint:
    """What the facets and hyperplanes ask of one form, at dilation 1."""

    low: Rational | None = None
    high: Rational | None = None
    excluded: list[Rational] = field(default_factory=list)


@dataclass(frozen=True)
class Step:
    """One form is dealt with.

    The rows of `lookup` give the previous state and then the form's value, as linear functions
    of the new state and, last, of one more integer that is summed over (if any row needs it).
    `box` bounds the new state at dilation 1.
    """

    constraint: Constraint
    lookup: Matrix
    box: tuple[Interval, ...]


Trellis = tuple[Step, ...]


def _constraints(problem: Problem) -> dict[Vector, Constraint]:
    found: dict[Vector, Constraint] = {}
    for i, (*linear, constant) in enumerate((*problem.facets, *problem.hyperplanes)):
        scale = gcd(*linear) if next(filter(None, linear)) > 0 else -gcd(*linear)
        constraint = found.setdefault(tuple([x // scale for x in linear]), Constraint())
        value = ratio(-constant, scale)
        if i >= len(problem.facets):
            constraint.excluded.append(value)
        elif scale > 0:
            constraint.low = value
        else:
            constraint.high = value
    if not generates(list(found), problem.dim):
        # Otherwise the state would have to hold congruences too.
        for unit in identity(problem.dim):
            found.setdefault(unit, Constraint())
    return found


@dataclass(frozen=True)
class Outline:
    """A trellis without its boxes, which may take linear programs."""

    facets: Matrix
    constraints: dict[Vector, Constraint]
    forms: Matrix
    lookups: tuple[Matrix, ...]
    states: tuple[Matrix, ...]

    def _known_boxes(self) -> dict[Vector, Interval]:
        return {
            form: (c.low, c.high)
            for form, c in self.constraints.items()
            if c.low is not None and c.high is not None
        }

    def trellis(self) -> Trellis:
        boxes = self._known_boxes()
        wanted = list({form: None for state in self.states for form in state if form not in boxes})
        boxes.update(zip(wanted, _ranges(self.facets, boxes, wanted), strict=True))
        return tuple(
            Step(self.constraints[form], lookup, tuple(boxes[b] for b in state))
            for form, lookup, state in zip(self.forms, self.lookups, self.states, strict=True)
        )

    def rough_cells(self, k: int) -> int:
        """Size the arrays as if no form ranged wider than the narrowest that is bounded."""
        width = min((high - low for low, high in self._known_boxes().values()), default=1)
        return sum(int(k * width + 1) ** len(state) for state in self.states)


def _ranges(facets: Matrix, slabs: dict[Vector, Interval], forms: list[Vector]) -> list[Interval]:
    if not forms:
        return []
    if 2 * len(slabs) == len(facets) == 2 * len(forms[0]):
        # A parallelotope: write each form in terms of its slabs.
        weights, scale = (flint_matrix(forms) * flint_matrix(list(slabs)).inv()).numer_denom()
        ends = [
            [
                sorted((w * low, w * high))
                for w, (low, high) in zip(row, slabs.values(), strict=True)
            ]
            for row in rows_of(weights)
        ]
        return [
            (
                Fraction(sum(e[0] for e in row), int(scale)),
                Fraction(sum(e[1] for e in row), int(scale)),
            )
            for row in ends
        ]
    rows = [(*form, 0) for form in forms]
    if is_centrally_symmetric(facets):
        return [(-high, high) for high in polyhedra.maxima(facets, rows)]
    return list(polyhedra.ranges(facets, rows))


def outline_of(problem: Problem, beam: int) -> Outline:
    """Order the forms by a search of the given breadth, and find the states between them."""
    constraints, dim = _constraints(problem), problem.dim
    unordered = list(constraints)
    forms = tuple(unordered[i] for i in narrow_order(unordered, beam))
    if not forms:
        return Outline(problem.facets, constraints, (), (), ())
    # In these coordinates, the forms from any one on span a coordinate subspace.
    stacked = [(*c[::-1], *u) for c, u in zip(transpose(forms), identity(dim), strict=True)]
    echelon = hermite(stacked)
    last_use = {len(forms) - 1 - leading_index(row): row[len(forms) :] for row in echelon}
    normals = flint_matrix([row[:-1] for row in problem.facets])
    shortness = rows_of((normals * (normals.transpose() * normals).inv()).numer_denom()[0])
    state: Matrix = ()
    lookups, states = [], []
    for i, form in enumerate(forms):
        span = saturation([*state, form], dim)
        summed: Matrix = ()
        if i in last_use:
            leaving = pairings(span, [last_use[i]])
            split = hermite([(*value, *row) for value, row in zip(leaving, span, strict=True)])
            summed, span = (split[0][1:],), tuple(row[1:] for row in split[1:])
        kept = tuple(map(up_to_sign, reduced_basis(span, pairings(span, shortness))))[::-1]
        lookup = coordinates([*state, form], [*kept, *summed])
        lookups.append(lookup if summed else tuple((*row, 0) for row in lookup))
        states.append(state := kept)
    return Outline(problem.facets, constraints, forms, tuple(lookups), tuple(states))


def integer_range(low: Rational, high: Rational, k: int, *, strict: bool) -> tuple[int, int]:
    """Give the least and the greatest integer in k·[low, high], or in its interior."""
    return lowest(low, k, strict=strict), -lowest(-high, k, strict=strict)


def lowest(bound: Rational, k: int, *, strict: bool) -> int:
    return (bound.numerator * k - (not strict)) // bound.denominator + 1


def cells(trellis: Trellis, k: int, *, strict: bool) -> list[int]:
    """Give the size of the array after each step."""
    return [
        prod(
            max(0, high - low + 1)
            for low, high in (integer_range(*side, k, strict=strict) for side in step.box)
        )
        for step in trellis
    ]
