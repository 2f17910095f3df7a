"""Putting the values of indices into tokens, where they stand alone or as subscripts."""

from __future__ import annotations

import re
from collections.abc import Mapping

from insideout.language.tokens import Tokens, is_name


def _subscript(part: str, values: Mapping[str, int]) -> str:
    """Fill in one subscript of a name such as x_i, x_ij or x_2i."""
    if part in values:
        return str(values[part])
    if part and set(part) <= values.keys():
        return "_".join(str(values[letter]) for letter in part)
    if (match := re.fullmatch(r"([0-9]+)(\w+)", part)) and match[2] in values:
        return str(int(match[1]) * values[match[2]])
    return part


def filled(tokens: Tokens, values: Mapping[str, int]) -> Tokens:
    found: Tokens = []
    for token in tokens:
        if token in values:
            found += ["(", *["-"] * (values[token] < 0), str(abs(values[token])), ")"]
        elif "_" in token and is_name(token):
            stem, *parts = token.split("_")
            found.append("_".join([stem, *[_subscript(part, values) for part in parts]]))
        else:
            found.append(token)
    return found
