"""The JSON document of a piecewise quasipolynomial.

A piece has `zones`, each a list of rows that are nonnegative on it, and `parts`. A part is its
order, its form and its terms; a term is the powers of the parameters and of ζ, and a coefficient.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import gcd
from typing import Any

from insideout.algebra.cyclotomic import totient
from insideout.algebra.documents import document, opened
from insideout.algebra.exact import (
    Vector,
    integer,
    integer_vector,
    items,
    rational,
    to_flint,
    to_text,
)
from insideout.errors import InputError, LimitError
from insideout.piecewise.merging import Part
from insideout.piecewise.quasi import Quasi, ring_of
from insideout.piecewise.residues import MAX_CLASSES, Character, too_many_classes
from insideout.piecewise.zones import rounded

KIND = "formula"

_MAX_POWER = 10_000


def to_document(
    names: Sequence[str], free: Sequence[str], pieces: Sequence[Part]
) -> dict[str, Any]:
    def number(x: int) -> int | str:
        return x if abs(x) < 2**53 else to_text(x)  # other readers of JSON would round it

    listed = [
        {"zones": [[list(map(number, row)) for row in rows] for rows in zones], "parts": f.plain()}
        for f, zones in pieces
    ]
    return document(KIND, parameters=names, any_sign=free, pieces=listed)


def _vector(value: Any, length: int, place: str) -> Vector:
    if len(vector := integer_vector(value, place)) != length:
        raise InputError(f"{place} must have {length} entries, not {len(vector)}")
    return vector


def _character(order: Any, form: Any, n: int, place: str) -> Character:
    order, form = integer(order, f"{place}: an order", 1), _vector(form, n, f"{place}: a form")
    if order > MAX_CLASSES:
        raise too_many_classes(order)
    conjugates = (tuple(u * x % order for x in form) for u in range(order) if gcd(u, order) == 1)
    if gcd(order, *form) > 1 or form != min(conjugates):
        raise InputError(f"{place}: a form is not the least of its conjugates")
    return order, form


def _function(parts: Any, n: int, place: str) -> Quasi:
    found = {}
    for part in items(parts, f"{place}: the parts"):
        if len(part := items(part, f"{place}: a part")) != 3:
            raise InputError(f"{place}: a part must be an order, a form and terms")
        character, terms = _character(part[0], part[1], n, place), {}
        for term in items(part[2], f"{place}: the terms"):
            term = items(term, f"{place}: a term")
            powers = _vector(term[:-1], n + 1, f"{place}: the powers of a term")
            if min(powers) < 0 or powers[-1] >= totient(character[0]) or powers in terms:
                raise InputError(f"{place}: a term is repeated, or has a power out of range")
            if sum(powers[:-1]) > _MAX_POWER:
                raise LimitError(f"{place}: a degree is past the limit of {_MAX_POWER}")
            terms[powers] = to_flint(rational(term[-1], f"{place}: a coefficient"))
        if character in found or not any(terms.values()):
            raise InputError(f"{place}: a part is repeated, or is zero")
        found[character] = ring_of(n).from_dict(terms)
    return Quasi(n, found)


def from_document(source: Any) -> tuple[tuple[str, ...], tuple[str, ...], list[Part]]:
    """Give the names, those that may be negative, and the pieces."""
    data = opened(source, KIND, "parameters", "any_sign", "pieces")
    names, free = (tuple(items(data[field], field)) for field in ("parameters", "any_sign"))
    if not all(isinstance(x, str) and x for x in names + free) or len({*names, *free}) != len(
        names
    ):
        raise InputError("parameters must be distinct names, and any_sign some of them")
    pieces, n = [], len(names)
    for i, piece in enumerate(items(data["pieces"], "pieces")):
        if not isinstance(piece, Mapping) or not {"zones", "parts"} <= piece.keys():
            raise InputError(f"pieces[{i}] must have the fields 'zones' and 'parts'")
        place = f"pieces[{i}]"
        zones = tuple(
            tuple(
                rounded((_vector(row, n + 1, f"{place}: a row"), False))
                for row in items(rows, place)
            )
            for rows in items(piece["zones"], f"{place}: the zones")
        )
        if not zones or not all(any(row[:-1]) for rows in zones for row in rows):
            raise InputError(f"{place} has no zone, or a row without a parameter")
        pieces.append((_function(piece["parts"], n, place), zones))
    return names, free, pieces
