"""Sets of integers such as {1, 3, ..., k}, as conditions on a member."""

from __future__ import annotations

import re
from collections.abc import Set
from itertools import pairwise
from typing import Any

from insideout.algebra.exact import Rational
from insideout.errors import InputError
from insideout.language.ambiguity import ambiguous
from insideout.language.forms import gap
from insideout.language.trees import Tree, difference, names_in

DOTTED: Tree = ("dots",)
_ZERO: Tree = ("number", 0)


def between(low: Tree, x: Tree, high: Tree) -> Tree:
    return "and", ("compare", low, "<=", x), ("compare", x, "<=", high)


def is_multiple(x: Tree, step: Rational) -> Tree:
    """State that x/step is an integer; where that is plain, the condition is empty."""
    form = gap(x, _ZERO)
    if form is not None and not any(c % step for c in form.values()):
        return ("and",)
    return "compare", ("%", x, ("number", step)), "=", _ZERO


def _step(first: Tree, second: Tree) -> Rational | None:
    form = gap(second, first)
    return form[""] if form is not None and set(form) == {""} else None


def _doubt_direction(first: Tree, last: Tree, constants: Set[str]) -> None:
    names = [min(names_in(a) - names_in(b), default="") for a, b in ((first, last), (last, first))]
    if all(names) and len({re.sub(r"\d+", "0", repr(tree)) for tree in (first, last)}) == 1:
        ambiguous(
            f"dots from {names[0]} to {names[1]} could list variables, or the integers between "
            "two; write out the list, or use <="
        )
    if last[0] == "mod":
        ambiguous("mod after a range could apply to its end, or to all of it; use brackets")
    form = gap(last, first) or {"": 0}
    slopes = [c for name, c in form.items() if name]
    # A range may be empty by one, as {1, ..., 0} is, and a parameter may make it empty.
    at_two = form.get("", 0) + 2 * sum(slopes)
    if set(form) <= constants and max(slopes, default=0) <= 0 and at_two < -(not slopes):
        ambiguous("a set whose ends fall could be empty or count down; put the smaller end first")


def _range(x: Tree, before: list[Tree], after: list[Tree], constants: Set[str]) -> Tree:
    """Give the run from the entries before some dots to those after them."""
    steps = {_step(a, b) for run in (before, after) for a, b in pairwise(run)}
    is_given = bool(before[1:])
    if None in steps or (steps - {1} and (len(steps) > 1 or not is_given)):
        raise InputError("the entries around the dots must go in equal steps, as in {1, 3, ..., k}")
    step: Any = next(iter(steps), 1) or 1
    whole = is_multiple(difference(x, before[0]) if is_given else x, abs(step))
    if not after:
        return "and", ("compare", before[0], "<=" if step > 0 else ">=", x), whole
    if not steps:
        _doubt_direction(before[0], after[-1], constants)
    low, high = (before[0], after[-1]) if step > 0 else (after[-1], before[0])
    return *between(low, x, high), whole


def membership(x: Tree, entries: list[Tree], constants: Set[str]) -> Tree:
    """Between two dots, the first entry ends one range and the last starts the next."""
    runs: list[list[Tree]] = [[]]
    for entry in entries:
        if entry == DOTTED:
            runs.append([])
        else:
            runs[-1].append(entry)
    if len(runs) == 1:
        return "or", *[("compare", x, "=", entry) for entry in entries]
    if not all(runs[:-1]):
        raise InputError("a range needs its first entry, as in {1, ..., k}")
    parts: list[Tree] = [("compare", x, "=", entry) for run in runs[1:-1] for entry in run[1:-1]]
    if len(runs) > 2 and any(_step(a, b) != 1 for a, b in pairwise(runs[0])):
        raise InputError("a set with several ranges must go in steps of 1")
    if any(run[2:] and {_step(*run[:2]), _step(*run[-2:])} != {1} for run in runs[1:-1]):
        ambiguous("the entries between two ranges could set their steps; join two sets with 'or'")
    ranges = [
        _range(
            x, before[-1:] if i else before, after if i == len(runs) - 2 else after[:1], constants
        )
        for i, (before, after) in enumerate(pairwise(runs))
    ]
    return ranges[0] if len(ranges) == 1 else ("or", *ranges, *parts)
