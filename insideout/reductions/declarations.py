"""What is given to a CountingProblem, sorted into relations and the declarations of names."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from insideout.algebra.exact import items, shown
from insideout.errors import InputError, doubt
from insideout.geometry.inside_out import InsideOutPolytope
from insideout.geometry.polytope import Polytope
from insideout.geometry.reading import DECLARATION, at_place, placed_entries, statements_in
from insideout.language.syntax import parse_names
from insideout.reductions.statement import Lines
from insideout.reductions.writing import assumptions_of, name_of, polytope_text, sympy_text

_ANY_SIGN = re.compile(
    r"\s*(?:\bin|∈|\\in)\s*(?:Z|\N{DOUBLE-STRUCK CAPITAL Z}|\\mathbb\s*\{?Z\}?)\s*$"
)
_PARAMETER_LINE = re.compile(r"(?i)\s*parameters?\s*[:\s](.*)")


class Declared(NamedTuple):
    """None stands for names that were not declared. The `free` parameters may be negative."""

    lines: Lines
    variables: list[str] | None
    parameters: list[str] | None
    free: list[str]


def _listed(value: Any, place: str) -> list[Any]:
    is_one = isinstance(value, str | Mapping) or hasattr(value, "is_Symbol")
    return [value] if is_one else items(value, place)


def _names(value: Any, place: str) -> list[str]:
    words = parse_names(value) if isinstance(value, str) else _listed(value, place)
    names = list(map(name_of, words))
    if len(set(names)) < len(names):
        raise InputError(f"{place}: a name is declared twice")
    return names


def _parameters(value: Any) -> tuple[list[str], list[str]]:
    """Give the declared parameters, and those of them that may be negative."""
    text, is_free = _ANY_SIGN.subn("", value) if isinstance(value, str) else (value, 0)
    if isinstance(text, str) and re.search(r"\sin\b", text):
        raise InputError("parameter: only 'in Z' may end the line; give bounds as relations")
    names = _names(text, "parameter")
    return names, names * is_free


def _map_text(given: Any) -> str:
    if isinstance(given, Mapping):
        return ", ".join(
            f"{name_of(x)} -> {y if isinstance(y, str) else sympy_text(y)}"
            for x, y in given.items()
        )
    if not isinstance(given, str):
        raise InputError(f"up_to must hold maps such as 'x -> y, y -> x', not {shown(given)}")
    return given


def map_texts(up_to: Any) -> tuple[str, ...]:
    return () if up_to is None else tuple(map(_map_text, _listed(up_to, "up_to")))


def declarations(parameters: Sequence[str], free: Sequence[str]) -> list[str]:
    """Write the lines that declare some parameters, in their order."""
    return [f"parameter {name}{' in Z' * (name in free)}" for name in parameters]


def sorted_out(relations: Any, variables: Any, parameter: Any) -> Declared:
    names = None if variables is None else _names(variables, "variables")
    parameters, free = (None, []) if parameter is None else _parameters(parameter)
    argument, stated = (parameters or [], free), []
    if isinstance(relations, Polytope | InsideOutPolytope):
        if names is not None or parameters is not None:
            raise InputError("a polytope has the variables x1, x2, ... and the parameter k")
        (relations, names), parameters = polytope_text(relations), ["k"]
    entries, lines = placed_entries(relations), []
    for place, entry in entries:
        with at_place(place):
            for part in statements_in(entry if isinstance(entry, str) else sympy_text(entry)):
                if match := DECLARATION.fullmatch(part):
                    names = _names([*(names or ()), *_names(match[1], "variables")], "variables")
                elif match := _PARAMETER_LINE.fullmatch(part):
                    stated.append(_parameters(match[1]))
                    parameters = list(dict.fromkeys(x for own, _ in stated for x in own))
                    free = [x for _, own in stated for x in own]
                else:
                    lines.append((place, part))
    if set(argument[0]) == set(parameters or ()) and argument[0]:
        parameters, free = argument[0], [*argument[1], *free]
    elif argument[0]:
        doubt(
            f"the line that declares {', '.join(parameters or ())} as parameters overrides the "
            f"argument {', '.join(argument[0])}"
        )
    given_names = [
        x
        for given in (variables, parameter)
        if given is not None
        for x in _listed(given, "variables")
    ]
    lines += [
        ("assumptions", text) for text in assumptions_of([*[e for _, e in entries], *given_names])
    ]
    if not lines:
        raise InputError("there are no relations")
    if shared := set(names or ()) & set(parameters or ()):
        raise InputError(f"{min(shared)} is declared as a variable and as a parameter")
    return Declared(lines, names, parameters, free)
