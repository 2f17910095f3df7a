"""Putting the values of indices into tokens, where they stand alone or as subscripts."""

from __future__ import annotations

from collections.abc import Mapping, Set
from itertools import pairwise

from insideout.algebra.exact import shown
from insideout.errors import InputError
from insideout.language.tokens import (
    SIGNS_OF_A_FORMULA,
    Tokens,
    is_name,
    is_number,
    parted,
    reach,
    spelled,
)
from insideout.language.trees import RELATIONS


def _subscript(part: str, values: Mapping[str, int], letters: Set[str]) -> str:
    """Fill in one subscript of a name such as x_i or x_ij, where j may be for an inner `for`."""
    if part in values:
        return str(values[part])
    if values.keys().isdisjoint(part):
        return part
    if set(part) <= letters:
        return "_".join(str(values.get(letter, letter)) for letter in part)
    if len(part) == 2 or all(x.isdigit() or x in letters for x in part):
        raise InputError(
            f"the subscript {shown(part)} could be one index or several; put a comma or * in it, "
            "as in x_{2,i} or x_{2*i}"
        )
    return part


def _refuse_round_subscript(body: Tokens, place: int, indices: Set[str]) -> None:
    end = reach(body, place + 2, 1)
    inner = set(filter(is_name, body[place + 2 : end]))
    if inner and inner <= indices:
        call = spelled(body[place : end + 1])
        raise InputError(f"{call} could be an index or a product; use [] or *")


def _refuse_common_bounds(body: Tokens, place: int, indices: Set[str]) -> None:
    """With numbers for i and j, 1 <= i, j <= n would be taken for two relations."""
    end = reach(body, place + 1, 1, SIGNS_OF_A_FORMULA)
    members = body[place + 1 : end]
    are_indices = [part[0] in indices for part in parted(members) if len(part) == 1]
    is_list = all(are_indices) or (any(are_indices) and is_number(body[place - 1]))
    if are_indices[1:] and is_list and end < len(body) and body[end] in RELATIONS:
        raise InputError(f"give the indices in {spelled(members)} their bounds one by one")


def require_sure_places(body: Tokens, indices: Set[str], functions: Set[str]) -> None:
    """Stop where an index would be read otherwise once it is a number."""
    for place, (token, following) in enumerate(pairwise(body)):
        if token in RELATIONS:
            _refuse_common_bounds(body, place, indices)
        elif following == "(" and is_name(token) and token.lower() not in {*functions, *indices}:
            _refuse_round_subscript(body, place, indices)


def filled(tokens: Tokens, values: Mapping[str, int]) -> Tokens:
    found: Tokens = []
    letters = {*values, *filter(is_name, tokens)}
    for token in tokens:
        if token in values:
            found += ["(", *["-"] * (values[token] < 0), str(abs(values[token])), ")"]
        elif "_" in token and is_name(token):
            stem, *parts = token.split("_")
            found.append("_".join([stem, *[_subscript(part, values, letters) for part in parts]]))
        else:
            found.append(token)
    return found
