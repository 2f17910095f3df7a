"""The guarded sum of one polyhedron: its equations are solved, and its direct factors multiplied.

On a wall, Brion's sums for both sides are right, unless the polytope is empty on one. So a wall
goes to the side towards which one fixed, infinitely small step leads, and that step points inwards.
"""

from __future__ import annotations

import math
import random
from collections.abc import Iterator, Sequence
from functools import lru_cache, partial, reduce
from itertools import count, product
from typing import Any, NamedTuple

from flint import fmpz_mat

from insideout.algebra.exact import Matrix, Vector, negated, primitive
from insideout.algebra.lattices import (
    bits,
    blocks,
    dot,
    flint_matrix,
    identity,
    kernel,
    leading_index,
    pairings,
    rank,
    rows_of,
    transpose,
)
from insideout.engine.parametric.shares import Vertex, homogenised, share, weighted_share
from insideout.engine.parametric.unimodular import unimodular_cones
from insideout.engine.parametric.vertices import MAX_FACES, Lifted
from insideout.piecewise.overlay import Guard, GuardedSum, TooLargeError, collected
from insideout.piecewise.quasi import Quasi, affine, ring_of
from insideout.piecewise.residues import too_many_classes

MAX_CONES = 200_000
# Of all the vertices' shares together: the coefficients, and the cones times their residue classes.
_MAX_COEFFICIENTS, _MAX_TABULATED = 20_000_000, 3_000_000
_REMEMBERED = 2000


class Family(NamedTuple):
    """Rows in d variables, n parameters and 1, which bound the variables.

    The weight is a polynomial of `ring_of(d + n)`, or None for 1.
    """

    d: int
    n: int
    inequalities: Matrix
    equations: Matrix = ()
    weight: Any = None


class _Lattice(NamedTuple):
    """The parameters for which the equations have an integer solution, in coordinates t.

    On the `equations`, the `forms` in the parameters give t and 1, times the denominator.
    """

    forms: Matrix
    denominator: int
    equations: Matrix


def _weighted(family: Family) -> list[bool]:
    degrees = family.weight.degrees() if family.weight is not None else [0] * family.d
    return [degree > 0 for degree in degrees[: family.d]]


def _in_columns(weight: Any, frame: Sequence[Vector]) -> Any:
    """Write a weight in the coordinates of some vectors, of which the last is the origin."""
    if weight is None:
        return None
    ring = ring_of(len(frame) - 1)
    return weight.compose(*map(affine, transpose(frame)[:-1]), ring.constant(0), ctx=ring)


def _eliminated(rows: Sequence[Vector], j: int) -> tuple[list[Vector], int] | None:
    """Remove variable j, if two rows leave it the same number of values everywhere; give that too.

    If it is one value, the variable is a floor. Other rows may then hold it with a coefficient ±1,
    since floor(u/a) ≥ g says that u ≥ a·g.
    """
    own = [row for row in rows if row[j]]
    by_direction = {row[:-1]: row for row in own}
    for lower in own:
        if (a := lower[j]) < 0 or (upper := by_direction.get(negated(lower[:-1]))) is None:
            continue
        n_values, rest = divmod(lower[-1] + upper[-1] + 1, a)
        others = [row for row in own if row not in (lower, upper)]
        if n_values > 0 and not rest and all(abs(row[j]) == 1 == n_values for row in others):
            sums = (zip(row, upper if row[j] > 0 else lower, strict=True) for row in others)
            combined = [primitive([a * x + y for x, y in pairs]) for pairs in sums]
            return [*[row for row in rows if not row[j]], *combined], n_values
    return None


def without_floors(family: Family) -> tuple[Family, int]:
    """Drop the variables that only multiply the count by a number, and give their product."""
    rows, factor, dropped = list(family.inequalities), 1, set()
    is_tied = [
        w or any(row[j] for row in family.equations) for j, w in enumerate(_weighted(family))
    ]
    for j in reversed(range(family.d)):
        if not is_tied[j] and (found := _eliminated(rows, j)):
            rows, factor = found[0], factor * found[1]
            dropped.add(j)
    if not dropped:
        return family, 1
    frame = [unit for j, unit in enumerate(identity(family.d + family.n + 1)) if j not in dropped]
    kept = pairings(rows, frame), pairings(family.equations, frame)
    return Family(
        family.d - len(dropped), family.n, *kept, _in_columns(family.weight, frame)
    ), factor


@lru_cache(maxsize=256)
def _lattice_of(points: Matrix) -> _Lattice:
    """Invert a parametrisation, from its directions in echelon form and then its origin."""
    width = len(points[0])
    columns = [*map(leading_index, points[:-1]), width - 1]
    inverse, denominator = (
        flint_matrix([[p[j] for p in points] for j in columns]).inv().numer_denom()
    )
    forms = rows_of(inverse * flint_matrix([identity(width)[j] for j in columns]))
    return _Lattice(forms, int(denominator), kernel(points, width))


def _solved(family: Family) -> tuple[Family, _Lattice] | None:
    """Pass to coordinates on the integer solutions of the equations; None if there are none."""
    d, n = family.d, family.n
    frame = identity(d + n + 1)
    if family.equations:
        # The echelon form has the origin first, and then the vectors that move the parameters.
        basis = kernel([(e[-1], *e[d:-1], *e[:d]) for e in family.equations], d + n + 1)
        if not basis or basis[0][0] != 1:
            return None
        origin, *vectors = [(*v[n + 1 :], *v[1 : n + 1], v[0]) for v in basis]
        frame = (*sorted(vectors, key=lambda v: any(v[d:])), origin)
    m = sum(not any(vector[d:]) for vector in frame)
    rows = tuple(sorted(set(map(primitive, pairings(family.inequalities, frame)))))
    solved = Family(m, len(frame) - 1 - m, rows, (), _in_columns(family.weight, frame))
    return solved, _lattice_of(tuple(vector[d:] for vector in frame[m:]))


def _factors(family: Family) -> Iterator[tuple[Family, list[Vector]]]:
    """Split the variables into groups that share no row, each with its columns as unit vectors."""
    d, rows, weighted = family.d, family.inequalities, _weighted(family)
    units, shared = identity(d + family.n + 1), [row for row in rows if not any(row[:d])]
    groups = [group for group in blocks([*[row[:d] for row in rows], weighted]) if group[1]]
    for members, columns in groups or [([], [])]:
        frame = [*[units[j] for j in columns], *units[d:]]
        own = pairings([*[rows[i] for i in members if i < len(rows)], *shared], frame)
        weight = _in_columns(family.weight, frame) if len(rows) in members else None
        yield Family(len(columns), family.n, tuple(sorted(filter(any, own))), (), weight), frame


def _generic_slopes(vertices: Sequence[Vertex], d: int) -> tuple[Any, list[list[Vector]]]:
    """Find a small linear form that is zero on no ray, with its values on each cone's rays."""
    chooser = random.Random(0)
    for attempt in count():
        size = d * d << attempt // 2
        direction, found = fmpz_mat(1, d, [chooser.randint(-size, size) for _ in range(d)]), []
        for vertex in vertices:
            found.append([tuple(map(int, (direction * c.edges).entries())) for c in vertex.cones])
            if not all(map(all, found[-1])):
                break
        else:
            break
    return direction, found


def _require_modest(vertices: Sequence[Vertex], n_monomials: int) -> None:
    if len(vertices) * n_monomials > _MAX_COEFFICIENTS:
        raise TooLargeError(f"it has {len(vertices)} vertices, each with {n_monomials} terms")
    if sum(len(v.cones) * v.classes.size for v in vertices) > _MAX_TABULATED:
        raise too_many_classes(max(vertex.classes.size for vertex in vertices))


class Summer:
    """Gives guarded sums, and remembers those of direct factors. `force` lifts the bounds."""

    def __init__(self, force: bool = False) -> None:
        self._most_cones, self._force = math.inf if force else MAX_CONES, force
        self._lifted = lru_cache(_REMEMBERED)(partial(Lifted, force=force))
        self._unweighted = lru_cache(_REMEMBERED)(self._factor_sum)

    def _vertices(self, lifted: Lifted, d: int) -> Iterator[tuple[Vertex, Matrix]]:
        """Yield each vertex, with the rows in the parameters that say where it is one."""
        rows, n_cones = lifted.rows, 0
        normals = [primitive(row[:d]) for row in rows]
        most = min(MAX_FACES, 3 * _MAX_COEFFICIENTS // math.comb(len(rows[0]) - 1, d))
        for face, walls in lifted.faces(d, math.inf if self._force else most).items():
            if rank([normals[i] for i in bits(face)]) < d:
                continue
            simplices = list(map(bits, lifted.simplices(face, d)))
            basis = [rows[i] for i in simplices[0]]
            sides = flint_matrix([negated(row[d:]) for row in basis])
            forms, q = flint_matrix([row[:d] for row in basis]).solve(sides).numer_denom()
            cones = [
                cone
                for simplex in simplices
                for cone in unimodular_cones(tuple([normals[i] for i in simplex]), self._most_cones)
            ]
            if (n_cones := n_cones + len(cones)) > self._most_cones:
                raise TooLargeError(f"its vertices have more than {MAX_CONES} cones")
            guard = flint_matrix([rows[i][:d] for i in walls]) * forms
            guard += flint_matrix([rows[i][d:] for i in walls]) * q
            yield Vertex(forms, int(q), cones), rows_of(guard)

    def _factor_sum(self, family: Family, forms: Matrix) -> GuardedSum:
        """Sum over the vertices. Guards are in the parameters, and functions in t."""
        d, r, weight = family.d, family.n, family.weight
        lifted = self._lifted(family.inequalities, d + r + 1)
        if d:
            vertices, guards = zip(*self._vertices(lifted, d), strict=True)
            if not self._force:
                _require_modest(vertices, math.comb(d + r, d))
            direction, slopes = _generic_slopes(vertices, d)
            arguments = [(v, direction, own) for v, own in zip(vertices, slopes, strict=True)]
            if weight is None:
                shares = [share(*own) for own in arguments]
            else:
                prepared = homogenised(weight, d)
                shares = [weighted_share(*own, prepared) for own in arguments]
        else:
            guards, shares = (family.inequalities,), [Quasi.constant(r, 1)]
        bounds = _bounds({row for guard in guards for row in guard if any(row[:-1])}, lifted, forms)
        return collected(
            r,
            (
                (1, tuple(sorted({bounds[row] for row in guard if row in bounds})), function)
                for guard, function in zip(guards, shares, strict=True)
            ),
        )

    def _product(self, family: Family, forms: Matrix) -> GuardedSum | Matrix:
        """Multiply the factors' sums; or give the equations that some factor implies."""
        factors = list(_factors(family))
        for factor, frame in factors:
            lifted = self._lifted(factor.inequalities, len(frame))
            if lifted.is_empty:
                return {}
            if lifted.equations:
                return pairings(lifted.equations, transpose(frame))
        sums = [
            (self._unweighted if factor.weight is None else self._factor_sum)(factor, forms)
            for factor, _ in factors
        ]
        if family.weight is not None and not any(_weighted(family)):
            weight = _in_columns(family.weight, identity(family.d + family.n + 1)[family.d :])
            sums.append({(): Quasi.of(weight)})
        return reduce(self._times, sums)

    def _times(self, left: GuardedSum, right: GuardedSum) -> GuardedSum:
        if len(left) * len(right) > self._most_cones:
            raise TooLargeError(f"it has more than {MAX_CONES} vertices")
        terms = [
            (1, tuple(sorted({*one, *other})), f * g)
            for (one, f), (other, g) in product(left.items(), right.items())
        ]
        return collected(terms[0][2].n, terms) if terms else {}

    def of(self, family: Family) -> GuardedSum:
        """Give the number of points, or the sum of their weights."""
        family, factor = without_floors(family)
        if (found := _solved(family)) is None or found[0].weight == 0:
            return {}
        solved, lattice = found
        if solved.d < family.d:
            solved, more = without_floors(solved)
            factor *= more
        terms = self._product(solved, lattice.forms)
        if not isinstance(terms, dict):
            inner = self.of(solved._replace(equations=terms))
            terms = {_moved(guard, lattice.forms): function for guard, function in inner.items()}
        sides = [(side, False) for row in lattice.equations for side in (row, negated(row))]
        n, is_plain = family.n, lattice.forms == identity(family.n + 1)
        return collected(
            n,
            (
                (
                    factor,
                    tuple(sorted({*guard, *sides})),
                    f if is_plain else f.composed(lattice.forms[:-1], n, lattice.denominator),
                )
                for guard, f in terms.items()
            ),
        )


def _moved(guard: Guard, forms: Matrix) -> Guard:
    return tuple((primitive(pairings([row], transpose(forms))[0]), s) for row, s in guard)


def _bounds(rows: set[Vector], lifted: Lifted, forms: Matrix) -> dict[Vector, tuple[Vector, bool]]:
    """Write the guards' rows in the parameters, and say which side each wall goes to.

    If it can, the step raises all the parameters alike. Other polyhedra then take it too, and a sum
    of them gets no sliver along a common wall.
    """
    listed, width = list(rows), len(forms)
    moved = list(map(primitive, pairings(listed, transpose(forms))))
    slopes = [(sum(row[:-1]), *row[:-1]) for row in moved]
    falls = [slope < (0,) * len(slope) for slope in slopes]
    falling = [row for row, does in zip(listed, falls, strict=True) if does]
    generators = [*lifted.rays, *lifted.lines, *map(negated, lifted.lines)]
    if any(min(values) >= 0 for values in pairings(falling, [g[-width:] for g in generators])):
        inwards = [dot(row, lifted.centre[-width:]) for row in listed]
        falls = [value < 0 if value else does for value, does in zip(inwards, falls, strict=True)]
    return dict(zip(listed, zip(moved, falls, strict=True), strict=True))
