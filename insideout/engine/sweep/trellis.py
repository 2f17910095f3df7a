"""The plan of a sweep: the order of the linear forms, and the state between two of them.

Every facet and hyperplane restricts the value of one primitive linear form. After some forms are
dealt with, the rest need to know only the forms in the span of both groups. The values of a
reduced basis of those are the state; for flows they are the partial sums at the open vertices.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from math import gcd, prod

from insideout.algebra.exact import Matrix, Rational, Vector, ratio, rational, up_to_sign
from insideout.algebra.lattices import (
    coordinates,
    flint_matrix,
    generates,
    hermite,
    identity,
    leading_index,
    pairings,
    pivot_columns,
    reduced_basis,
    rows_of,
    saturation,
    transpose,
)
from insideout.backends import polyhedra
from insideout.engine.model.ordering import narrow_order
from insideout.engine.model.problem import Problem, is_centrally_symmetric

Interval = tuple[Rational, Rational]
Box = list[tuple[int, int]]

_MAX_DIMENSION_FOR_TIGHT_LINES = 10


@dataclass(frozen=True)
class Step:
    """One or more forms are dealt with.

    Every row is a linear function of (k, the new state, u), where u is summed over if any row
    needs it. `lookup` gives k and the previous state; `limits` must be nonnegative, or positive
    for an interior; `holes`, the forbidden hyperplanes, must be nonzero.
    `box` bounds the forms of `state` at dilation 1.
    """

    lookup: Matrix
    limits: Matrix
    holes: Matrix
    state: Matrix
    box: tuple[Interval, ...] = ()

    @property
    def sums(self) -> bool:
        return any(row[-1] for row in self.lookup)

    @property
    def is_free(self) -> bool:
        """No other form depends on this one, so its values just multiply the count."""
        return not self.sums and any(row[-1] for row in self.limits)

    def then(self, later: Step) -> Step:
        """Fuse with a following step that has no u, so that no array stands between them."""
        change = transpose([*later.lookup, (0,) * (len(later.state) + 1) + (1,)])
        lookup, limits, holes = (
            pairings(rows, change) for rows in (self.lookup, self.limits, self.holes)
        )
        return Step(lookup, limits + later.limits, holes + later.holes, later.state)


@dataclass(frozen=True)
class Trellis:
    """The steps; if `mirrored`, every state and its negative have the same count."""

    steps: tuple[Step, ...] = ()
    mirrored: bool = False

    def key_text(self) -> str:
        return "Trellis()"  # every trellis of a problem gives the same counts


@dataclass
class _Constraints:
    """Pairs (a, b) that stand for a·form + b·k."""

    limits: list[tuple[int, int]] = field(default_factory=list)
    holes: list[tuple[int, int]] = field(default_factory=list)


def _constraints(problem: Problem) -> dict[Vector, _Constraints]:
    found: dict[Vector, _Constraints] = {}
    for i, (*linear, constant) in enumerate((*problem.facets, *problem.hyperplanes)):
        scale = gcd(*linear) if next(filter(None, linear)) > 0 else -gcd(*linear)
        known = found.setdefault(tuple([x // scale for x in linear]), _Constraints())
        (known.limits if i < len(problem.facets) else known.holes).append((scale, constant))
    if not generates(list(found), problem.dim):
        # Otherwise the state would have to hold congruences too.
        for unit in identity(problem.dim):
            found.setdefault(unit, _Constraints())
    return found


class Outline:
    """A trellis without its boxes, which may take linear programs."""

    def __init__(self, problem: Problem, beam: int) -> None:
        """Order the forms by a search of the given breadth, and find the states between them."""
        self._problem = problem
        self._constraints = _constraints(problem)
        unordered = list(self._constraints)
        self._forms = tuple(unordered[i] for i in narrow_order(unordered, beam))
        self._states: list[Matrix] = []
        self._lookups: list[Matrix] = []
        self._slabs: dict[Vector, Interval] = {}
        for form, known in self._constraints.items():
            if len(known.limits) == 2:
                high, low = (ratio(-b, a) for a, b in sorted(known.limits))
                self._slabs[form] = low, high
        if self._forms:
            self._find_states()

    def _find_states(self) -> None:
        forms, dim = self._forms, self._problem.dim
        # For each form outside the span of the later ones: a vector on which only those vanish.
        stacked = [(*c[::-1], *u) for c, u in zip(transpose(forms), identity(dim), strict=True)]
        last_use = {len(forms) - 1 - leading_index(r): r[len(forms) :] for r in hermite(stacked)}
        # A form is short if it is a small combination of the facets' normals.
        normals = flint_matrix([row[:-1] for row in self._problem.facets])
        shortness = (normals * (normals.transpose() * normals).inv()).numer_denom()[0].transpose()
        state: Matrix = ()
        for i, form in enumerate(forms):
            span = saturation([*state, form], dim)
            summed: Matrix = ()
            if i in last_use:
                leaving = pairings(span, [last_use[i]])
                split = hermite([(*value, *row) for value, row in zip(leaving, span, strict=True)])
                summed, span = (split[0][1:],), tuple(row[1:] for row in split[1:])
            if len(span) > 1:
                span = reduced_basis(span, flint_matrix(span) * shortness)
            basis = [*map(up_to_sign, span), *summed]
            columns = transpose(coordinates([*state, form], basis))
            # Axes that move furthest in the previous array come first, which suits the cache.
            axes = sorted(range(len(span)), key=lambda j: [not x for x in columns[j]])
            last = columns[-1] if summed else (0,) * (len(state) + 1)
            self._lookups.append(transpose([*[columns[j] for j in axes], last]))
            state = tuple(basis[j] for j in axes)
            self._states.append(state)

    def trellis(self) -> Trellis:
        problem = self._problem
        steps: list[Step] = []
        for form, (*previous, value), state in zip(
            self._forms, self._lookups, self._states, strict=True
        ):
            known = self._constraints[form]
            limits, holes = (
                tuple((b, *[a * x for x in value]) for a, b in pairs)
                for pairs in (known.limits, known.holes)
            )
            lookup = ((1,) + (0,) * len(value), *[(0, *row) for row in previous])
            step = Step(lookup, limits, holes, state)
            # A sum is the dearer kind of step, so it is not spread over a larger array.
            fuses = steps and not (step.sums or step.is_free or steps[-1].is_free)
            if fuses and (not steps[-1].sums or len(state) <= len(steps[-1].state)):
                step = steps.pop().then(step)
            steps.append(step)
        boxes = dict(self._slabs)
        wanted = list({form: None for step in steps for form in step.state if form not in boxes})
        # With a single state, a loose box costs less than linear programs in a high dimension.
        roughly = problem.dim > _MAX_DIMENSION_FOR_TIGHT_LINES and all(
            len(s.state) < 2 for s in steps
        )
        boxes.update(
            zip(wanted, _ranges(problem.facets, self._slabs, wanted, roughly), strict=True)
        )
        steps = [replace(step, box=tuple(boxes[form] for form in step.state)) for step in steps]
        central = not any(row[-1] for row in problem.hyperplanes)
        return Trellis(tuple(steps), central and is_centrally_symmetric(problem.facets))

    def rough_cells(self, k: int) -> int:
        """Size the arrays as if no form ranged wider than the narrowest that is bounded."""
        width = min((high - low for low, high in self._slabs.values()), default=1)
        return sum(int(k * width + 1) ** len(state) for state in self._states)


def _ranges_from_slabs(basis: dict[Vector, Interval], forms: list[Vector]) -> list[Interval]:
    """Bound each form by writing it in a basis of bounded ones; exact for a parallelotope."""
    weights, scale = (flint_matrix(forms) * flint_matrix(list(basis)).inv()).numer_denom()
    found: list[Interval] = []
    for row in rows_of(weights):
        ends = [sorted((w * a, w * b)) for w, (a, b) in zip(row, basis.values(), strict=True)]
        low, high = (Fraction(sum(side), int(scale)) for side in zip(*ends, strict=True))
        found.append((low, high))
    return found


def _ranges(
    facets: Matrix, slabs: dict[Vector, Interval], forms: list[Vector], roughly: bool
) -> list[Interval]:
    if not forms:
        return []
    dim, directions = len(forms[0]), list(slabs)
    found: Sequence[Interval]
    is_parallelotope = 2 * len(slabs) == len(facets) == 2 * dim
    if (is_parallelotope or roughly) and len(basis := pivot_columns(transpose(directions))) == dim:
        found = _ranges_from_slabs({directions[i]: slabs[directions[i]] for i in basis}, forms)
    elif is_centrally_symmetric(facets):
        found = [(-x, x) for x in polyhedra.maxima(facets, [(*form, 0) for form in forms])]
    else:
        found = polyhedra.ranges(facets, [(*form, 0) for form in forms])
    return [(rational(low, "a bound"), rational(high, "a bound")) for low, high in found]


def box_of(step: Step, dilations: range, *, strict: bool) -> Box:
    """Bound k and the state over consecutive dilates, or over their interiors."""
    first, last = dilations[0], dilations[-1]

    def lowest(bound: Rational) -> int:
        top = bound.numerator
        return (top * (first if top > 0 else last) - (not strict)) // bound.denominator + 1

    return [(first, last), *[(lowest(low), -lowest(-high)) for low, high in step.box]]


def size_of(box: Box) -> int:
    return prod([max(0, high - low + 1) for low, high in box])


def cells(trellis: Trellis, dilations: range, *, strict: bool) -> list[int]:
    """Give the size of the array after each step."""
    return [size_of(box_of(step, dilations, strict=strict)) for step in trellis.steps]
