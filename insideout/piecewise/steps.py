"""A quasipolynomial as papers have it: a polynomial in the variables and some floors or remainders.

A periodic table often follows a polynomial of low degree from some point of its period on, which
finite differences show. A table that does not is written case by case.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import partial, reduce
from math import prod
from typing import Any, NamedTuple

import numpy as np

from insideout.algebra.exact import Vector
from insideout.algebra.lattices import Array, dot, identity
from insideout.piecewise.quasi import Quasi, affine, ring_of
from insideout.piecewise.residues import Character

FLOOR, MOD = "floor", "mod"

_MAX_DEGREE = 8
_MAX_JOINT_CLASSES = 4096
_MAX_FACTORED_TERMS = 400


class Step(NamedTuple):
    """The floor of a row over a modulus, or its remainder."""

    kind: str
    row: Vector
    modulus: int


class Case(NamedTuple):
    """A polynomial that is added where a remainder has one of some values."""

    polynomial: Any
    remainder: Step
    values: Vector


class Written(NamedTuple):
    """A polynomial in the variables and then the steps, plus the cases."""

    polynomial: Any
    steps: tuple[Step, ...] = ()
    cases: tuple[Case, ...] = ()


def factored(polynomial: Any) -> tuple[Any, list[tuple[Any, int]]] | None:
    """Give a number and the factors with their powers, if that is about as short or shorter."""
    if not 1 < len(polynomial) <= _MAX_FACTORED_TERMS:
        return None
    number, factors = polynomial.factor()
    is_short = sum(len(factor) for factor, _ in factors) <= len(polynomial) + 2
    return (number, factors) if is_short else None


def _length(polynomial: Any) -> int:
    """Measure how much there is to read."""
    factors = (
        [factor for factor, _ in found[1]] if (found := factored(polynomial)) else [polynomial]
    )
    return sum(2 + sum(map(bool, powers)) for factor in factors for powers in factor.monoms())


def _total_length(written: Written) -> int:
    cases = sum(_length(case.polynomial) + len(case.values) + 3 for case in written.cases)
    return _length(written.polynomial) + cases + sum(step.kind == MOD for step in written.steps)


def _columns(function: Quasi, residues: dict[Character, Array]) -> dict[Vector, Array]:
    """Tabulate each monomial's coefficient in some parts, given the values of their forms."""
    found: defaultdict[Vector, Any] = defaultdict(int)
    for character, r in residues.items():
        for polynomial, table in function.tables[character]:
            for powers, coefficient in polynomial.terms():
                found[tuple(map(int, powers))] += (table * np.array(coefficient, dtype=object))[r]
    return found


def _degree(table: Array, axis: int) -> int:
    degree = -1
    while table.any():
        table, degree = np.diff(table, axis=axis), degree + 1
    return degree


def _best_start(columns: dict[Vector, Array], axis: int) -> int | None:
    """Find where a period should start, for the tables to follow polynomials along an axis."""
    size = next(iter(columns.values())).shape[axis]
    starts = set(range(size)) if size <= _MAX_DEGREE + 1 else {0}
    for table in columns.values() if len(starts) < size else ():
        for _ in range(_MAX_DEGREE + 1):
            table = np.roll(table, -1, axis) - table
        breaks = np.unique(np.nonzero(table)[axis]).tolist()
        if len(breaks) > _MAX_DEGREE + 1:
            return None
        starts |= {(place + 1) % size for place in breaks}
        starts |= {(place + _MAX_DEGREE + 1) % size for place in breaks}

    def degrees(start: int) -> tuple[int, int]:
        found = [_degree(np.roll(table, -start, axis), axis) for table in columns.values()]
        return max(d + sum(powers) for d, powers in zip(found, columns, strict=True)), sum(found)

    def is_polynomial(start: int) -> bool:
        rolled = (np.roll(table, -start, axis) for table in columns.values())
        return not any(np.diff(table, _MAX_DEGREE + 1, axis).any() for table in rolled)

    return min(filter(is_polynomial, sorted(starts)), key=degrees, default=None)


def _interpolated(table: Array, names: Sequence[Any]) -> Any:
    """Give the polynomial with these values at 0, 1, ... along each axis, by Newton's formula."""
    if not names:
        return table
    found, binomial, j = 0 * names[0], 1, 0
    while table.any():
        found += binomial * _interpolated(table[0], names[1:])
        table, binomial, j = np.diff(table, axis=0), binomial * (names[0] - j) / (j + 1), j + 1
    return found


def _widened(polynomial: Any, width: int) -> Any:
    ring = ring_of(width)
    return polynomial.compose(*ring.gens()[: polynomial.context().nvars()], ctx=ring)


def _as_polynomial(columns: dict[Vector, Array], axes: Sequence[Character]) -> Written | None:
    n, steps = len(axes[0][1]), []
    for axis, (order, form) in enumerate(axes):
        if (start := _best_start(columns, axis)) is None:
            return None
        columns = {powers: np.roll(table, -start, axis) for powers, table in columns.items()}
        steps.append(Step(MOD, (*_centred(form, order), -start % order), order))
    ring, zeros = ring_of(n + len(axes)), (0,) * len(axes)
    terms = (
        ring.term(1, (*powers, *zeros)) * _interpolated(table, ring.gens()[n:-1])
        for powers, table in columns.items()
    )
    return Written(sum(terms, ring.constant(0)), tuple(steps))


def _centred(form: Vector, order: int) -> Vector:
    return tuple([x - order if 2 * x > order else x for x in form])


def _as_cases(columns: dict[Vector, Array], character: Character) -> Written:
    """List the classes with equal polynomials together; the most common one needs no case."""
    (order, form), ring = character, ring_of(len(character[1]))
    rows = list(zip(*columns.values(), strict=True))
    classes = defaultdict(list)
    for r, row in enumerate(rows):
        classes[row].append(r)
    common = Counter(rows).most_common(1)[0][0]
    polynomials = {row: ring.from_dict(dict(zip(columns, row, strict=True))) for row in classes}
    remainder = Step(MOD, (*_centred(form, order), 0), order)
    cases = (
        Case(polynomials[row] - polynomials[common], remainder, tuple(values))
        for row, values in classes.items()
        if row != common
    )
    return Written(polynomials[common], (), tuple(cases))


def _sum(n: int, terms: Sequence[Written]) -> Written:
    steps = tuple(step for term in terms for step in term.steps)
    ring = ring_of(n + len(steps))
    names, found, first = ring.gens(), ring.constant(0), n
    for term in terms:
        own = names[first : (first := first + len(term.steps))]
        found += term.polynomial.compose(*names[:n], *own, names[-1], ctx=ring)
    return Written(found, steps, tuple(case for term in terms for case in term.cases))


def _in_floor_alone(n: int, written: Written, i: int) -> Written:
    """Replace the remainder of step i, and one variable, by the floor, if that leaves neither."""
    _, row, modulus = step = written.steps[i]
    others = [other.row for other in written.steps if other is not step]
    j = next((j for j in range(n) if abs(row[j]) == 1 and not any(r[j] for r in others)), None)
    if j is None or modulus > _MAX_DEGREE + 1:
        return written
    names = ring_of(width := n + len(written.steps)).gens()
    remainder, floor = names[n + i], names[-1]
    for shift in (0, 1) if modulus == 2 else (0,):
        moved, images = (*row[:-1], row[-1] + shift), list(names)
        images[j] += row[j] * (modulus * floor + remainder - _widened(affine(moved), width))
        images[n + i] = 1 - remainder if shift else remainder
        found = written.polynomial.compose(*images) % prod(remainder - r for r in range(modulus))
        if found.degrees()[n + i] < 1:
            steps = (*written.steps[:i], Step(FLOOR, moved, modulus), *written.steps[i + 1 :])
            return Written(found.compose(*names[:-1], remainder), steps, written.cases)
    return written


def _with_floors(n: int, written: Written) -> Written:
    width = n + len(written.steps)
    names = ring_of(width).gens()
    remainders = [
        _widened(affine(step.row), width) - step.modulus * name if step.kind == MOD else name
        for step, name in zip(written.steps, names[n:], strict=False)
    ]
    return written._replace(
        polynomial=written.polynomial.compose(*names[:n], *remainders, names[-1]),
        steps=tuple(step._replace(kind=FLOOR) for step in written.steps),
    )


def _families(function: Quasi) -> dict[Character, dict[Character, Array]]:
    """Group the periodic parts under those of which they are powers, with their forms' values."""
    found: dict[Character, dict[Character, Array]] = {}
    for order, form in sorted(function.parts, reverse=True):
        for (larger, other), members in found.items() if order > 1 else ():
            if larger % order == 0:
                exponents = np.arange(order)
                fits = (np.outer(exponents, other) % order == form).all(axis=1)
                if fits.any():
                    members[order, form] = np.arange(larger) * fits.argmax() % order
                    break
        else:
            found |= {(order, form): {(order, form): np.arange(order)}} if order > 1 else {}
    return found


def _options(function: Quasi) -> Iterator[Written]:
    n, periods = function.n, function.periods
    plain = Written(function.polynomial)
    by_cases, by_steps, shortest = [plain], [plain], [plain]
    for character, members in _families(function).items():
        columns = _columns(function, members)
        by_cases.append(_as_cases(columns, character))
        by_steps.append(_as_polynomial(columns, [character]) or by_cases[-1])
        shortest.append(min(by_steps[-1], by_cases[-1], key=_total_length))
    yield from (_sum(n, terms) for terms in (shortest, by_steps, by_cases))
    if len(by_cases) > 2 and prod(periods) <= _MAX_JOINT_CLASSES:
        axes = [
            (period, unit) for period, unit in zip(periods, identity(n), strict=True) if period > 1
        ]
        grid = np.indices([period for period, _ in axes])
        residues = {
            (order, form): dot([dot(form, unit) for _, unit in axes], grid) % order
            for order, form in function.parts
        }
        if joint := _as_polynomial(_columns(function, residues), axes):
            yield joint


def written(function: Quasi) -> Written:
    """Give the shortest of several ways to write a function."""
    if all(order == 1 for order, _ in function.parts):
        return Written(function.polynomial)
    options, n = [], function.n
    for one in _options(function):
        alone = reduce(partial(_in_floor_alone, n), range(len(one.steps)), one)
        options += [one, _with_floors(n, one), alone, _with_floors(n, alone)]
    return min(options, key=_total_length)
