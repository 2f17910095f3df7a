"""Listing the values of some indices: the solutions of the formula that follows `for`."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from math import ceil, floor, inf
from typing import Any

from insideout.errors import InputError, LimitError
from insideout.language.forms import Form, gap
from insideout.language.trees import Tree, conjuncts_of, evaluated

Box = dict[str, list[Any]]


class OpenRangeError(InputError):
    pass


def _nonnegative_forms(tree: Tree) -> Iterator[Form]:
    for part in conjuncts_of(tree):
        if part[0] == "compare" and (form := gap(part[1], part[3])) is not None:
            signs = {"<": (-1,), ">": (1,), "=": (1, -1), "!": ()}[part[2][0]]
            yield from ({x: sign * c for x, c in form.items()} for sign in signs)


def _narrowed(tree: Tree, box: Box) -> Box:
    """Bound each index from the bounds of the others; under `or`, by the hull of the cases."""
    box, forms = {x: list(ends) for x, ends in box.items()}, list(_nonnegative_forms(tree))
    for _ in range(len(box) + 1):
        for form, x in [(each, x) for each in forms for x in each if x]:
            most = sum(c * box[y][c > 0] if y else c for y, c in form.items() if y != x)
            if most < inf:
                end, is_upper = Fraction(-most) / form[x], form[x] < 0
                box[x][is_upper] = (
                    min(box[x][1], floor(end)) if is_upper else max(box[x][0], ceil(end))
                )
        for part in conjuncts_of(tree):
            if part[0] == "or" and (cases := [_narrowed(case, box) for case in part[1:]]):
                box = {x: [min(c[x][0] for c in cases), max(c[x][1] for c in cases)] for x in box}
    return box


def values_of(tree: Tree, names: list[str], limit: int) -> list[dict[str, int]]:
    box = _narrowed(tree, {name: [-inf, inf] for name in names})
    found: list[dict[str, int]] = [{}]
    for name in names:
        if (length := box[name][1] - box[name][0] + 1) == inf:
            raise OpenRangeError(
                "the range of an index must be given by fixed numbers, since the number of "
                "variables cannot vary; part other relations from it with ';'"
            )
        if length * len(found) > limit:
            raise LimitError(f"the indices have more than the limit of {limit} values")
        found = [{**old, name: x} for old in found for x in range(box[name][0], box[name][1] + 1)]
    try:
        return [values for values in found if evaluated(tree, values)]
    except (ZeroDivisionError, TypeError):
        raise InputError("the condition on the indices has no value") from None
