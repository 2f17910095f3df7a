"""The steps of a sparse sweep in one order, as the tables that `scattering` reads."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from insideout.algebra.exact import Vector
from insideout.algebra.lattices import Array
from insideout.engine.sparse.system import KEPT, NONZERO, UNBOUNDED, Condition, System
from insideout.engine.sparse.twins import Twins

# No value of a condition may come near this, which also stands for no bound.
FAR = 2**59
_N_COLUMNS = 7


class Step(NamedTuple):
    low: int
    high: int
    limits: Array
    holes: Array
    forms: Array
    # Filling one hash table in the order of another with the same hash would be quadratic.
    salt: int


def fits_words(system: System) -> bool:
    sizes = {j: max(-d.low, d.high, 1, *map(abs, d.holes)) for j, d in system.domains.items()}
    reaches = (
        abs(c) + abs(w) + sum(abs(a) * sizes[j] for j, a in t) for t, c, w in system.conditions
    )
    return max([0, *reaches, *sizes.values()]) < FAR // 4


def _table(rows: list[Vector]) -> Array:
    return np.array(rows, dtype=np.int64).reshape(len(rows), _N_COLUMNS)


def _allowed(condition: Condition, least: int, most: int) -> tuple[int, int]:
    """Give the partial values that can still be completed, if the rest lies in this range."""
    return -most, FAR if condition.width == UNBOUNDED else condition.width - least


def _told_apart(condition: Condition, least: int, most: int) -> tuple[int, int]:
    """Give the range beyond which all partial values have the same completions."""
    if condition.width == NONZERO:
        return -most - 1, -least + 1
    return -FAR, -least if condition.width == UNBOUNDED else FAR


def steps_of(system: System, order: Vector, use_symmetry: bool) -> Iterator[Step]:
    conditions, domains, twins = system.conditions, system.domains, Twins(system)
    # For each condition, the least and the most that its unset variables can add.
    rests = [
        [
            sum(min(a * domains[j].low, a * domains[j].high) for j, a in c.terms),
            sum(max(a * domains[j].low, a * domains[j].high) for j, a in c.terms),
        ]
        for c in conditions
    ]
    # For each open condition: where the state holds its value, and with which sign.
    places: dict[int, tuple[int, int]] = {}

    def form(i: int, sign: int, j: int, ends: tuple[int, int], first_twin: int = 0) -> Vector:
        place, scale = places.get(i, (0, 0))
        offset, slope = 0 if scale else conditions[i].constant, twins.columns[j].get(i, 0)
        floor, ceiling = ends if sign > 0 else (-ends[1], -ends[0])
        return place, sign * scale, sign * offset, sign * slope, floor, ceiling, first_twin

    for salt, j in enumerate(order):
        (low, high, own_holes), limits = domains[j], []
        holes: list[Vector] = [(0, 0, -x, 1, 0, 0, 0) for x in own_holes]
        for i, a in twins.columns[j].items():
            del twins.unset[i][j]
            rests[i] = [rests[i][0] - min(a * low, a * high), rests[i][1] - max(a * low, a * high)]
            sign, width = 1 if a > 0 else -1, conditions[i].width
            if width == NONZERO:
                holes += [] if twins.unset[i] else [form(i, sign, j, (0, 0))]
            elif width != KEPT:
                limits.append(form(i, sign, j, _allowed(conditions[i], *rests[i])))
        begun = dict.fromkeys([*places, *twins.columns[j]])
        still_open = [i for i in begun if twins.unset[i] or conditions[i].width == KEPT]
        classes = twins.classes(still_open) if use_symmetry else [[(i, 1)] for i in still_open]
        forms: list[Vector] = []
        for members in classes:
            first = len(forms)
            forms += [
                form(i, sign, j, _told_apart(conditions[i], *rests[i]), first)
                for i, sign in members
            ]
        flat = (member for members in classes for member in members)
        places = {i: (place, sign) for place, (i, sign) in enumerate(flat)}
        yield Step(low, high, _table(limits), _table(holes), _table(forms), salt)
