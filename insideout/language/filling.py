"""Putting the values of indices into tokens, where they stand alone or as subscripts."""

from __future__ import annotations

from collections.abc import Mapping, Set

from insideout.algebra.exact import shown
from insideout.errors import InputError
from insideout.language.tokens import Tokens, is_name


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
