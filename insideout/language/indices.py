"""Writing out `for`, `sum` and quantifiers over fixed ranges, by copying tokens.

What follows `for` is itself a formula, whose names are the indices, and whose solutions are listed.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Set
from itertools import pairwise

from insideout.algebra.exact import shown
from insideout.errors import InputError, LimitError
from insideout.language.filling import filled, require_sure_places
from insideout.language.grammar import bound_names
from insideout.language.ranges import OpenRangeError, values_of
from insideout.language.terms import DISTINCT, MAX_DEPTH
from insideout.language.tokens import (
    CONNECTIVES,
    EXISTS,
    FOR,
    FOR_ALL,
    SIGNS_OF_A_FORMULA,
    Tokens,
    ends_operand,
    is_name,
    outside,
    parted,
    reach,
    spelled,
)
from insideout.language.trees import Tree, names_in

MAX_TOKENS, MAX_VALUES = 1_000_000, 100_000
# How the copies are joined in a call, and what stands for none.
_JOINTS = {
    "sum": ("+", ["0"]),
    "all": ("and", ["0", "=", "0"]),
    "any": ("or", ["0", "=", "1"]),
}
_LISTING = {*DISTINCT, "min", "max"}
_CONDITION_WORDS = ("if", "with", "where")
_FRACTION_AS_VALUE = r" [{,=] (?:- )?(?:[0-9]+ / |[0-9]*\.)[0-9]"
_MAX_QUANTIFIED_VALUES = 200


def _require_sure_scope(body: Tokens, header: Tokens, *, is_empty: bool) -> None:
    """Stop where it matters whether `for` takes in a part of its line that has no index."""
    zeros = dict.fromkeys(filter(is_name, header), 0)
    signs = [body[i] for i in outside(body)]
    parts = parted(body, ("and", "or", "implies", "iff"))
    lacks = [filled(part, zeros) == part for part in parts]
    if (any(lacks) and (is_empty or "iff" in signs)) or (lacks[-1] and "implies" in signs):
        raise InputError(
            f"'for' could repeat all of {spelled(body)}, or only a part; put brackets around what "
            "it repeats, together with it"
        )


def _inner_ranges(body: Tokens) -> Iterator[Tokens]:
    """Yield the ranges of each `for`, sum and quantifier, up to a word that starts conditions."""
    for place, token in enumerate(body):
        if token in (FOR, EXISTS, FOR_ALL, "sum_"):
            start = place + 1 + (body[place + 1 : place + 2] == ["{"])
            header = body[start : reach(body, start, 1, (":", *_CONDITION_WORDS))]
            yield from parted(header, (",", "and", FOR, FOR_ALL))


def _require_not_rebound(body: Tokens, names: list[str]) -> None:
    for part in _inner_ranges(body):
        own = set(filter(is_name, part))
        for name in own.intersection(names):
            if own == {name} or part[:2] == [name, "in"]:
                raise InputError(f"the index {shown(name)} has two ranges; rename the inner one")


def _without_outer_brackets(tokens: Tokens) -> Tokens:
    """Take off round brackets, and the square ones of a list comprehension."""
    while tokens[:1] in (["("], ["["]) and reach(tokens, 1, 1) == len(tokens) - 1:
        if tokens[0] == "[" and FOR not in [tokens[i] for i in outside(tokens, 1)]:
            break
        tokens = tokens[1:-1]
    return tokens


class Expander:
    """`parse` reads the formula of some ranges. `indices` gathers the names that were filled in."""

    def __init__(self, parse: Callable[[Tokens], Tree], functions: Set[str]) -> None:
        self._parse, self._room = parse, MAX_TOKENS
        self._functions = {*functions, *_JOINTS, *_CONDITION_WORDS, "range"}
        self.indices: set[str] = set()

    def _copies(
        self, body: Tokens, header: Tokens, depth: int, limit: int = MAX_VALUES
    ) -> list[Tokens]:
        words = ["and" if t in (FOR, FOR_ALL, *_CONDITION_WORDS) else t for t in header]
        if re.search(_FRACTION_AS_VALUE, " ".join(header)):
            raise InputError(f"an index takes only integers, and {spelled(header)} has a fraction")
        tree = self._parse(words)
        names = sorted(names_in(tree))
        every = values_of(tree, names, limit)
        _require_not_rebound(body, names)
        require_sure_places(body, set(names), self._functions)
        self.indices.update(names)
        for name in names if limit == MAX_VALUES else ():
            if filled(body, dict.fromkeys(names, 0)) == filled(
                body, {x: int(x == name) for x in names}
            ):
                raise InputError(
                    f"the index {shown(name)} does not occur in {spelled(body)}; "
                    f"write x[{name}] or x_{name}"
                )
        self._room -= len(every) * (len(body) + 3)
        if self._room < 0:
            raise LimitError(f"written out, the statement has more than {MAX_TOKENS} signs")
        return [self.expanded(filled(body, values), depth + 1) for values in every]

    def _joined(self, kind: str, copies: list[Tokens]) -> Tokens:
        joint, neutral = _JOINTS[kind]
        return [t for copy in copies or [neutral] for t in (joint, "(", *copy, ")")][1:]

    def _generator(self, head: str, inside: Tokens, depth: int) -> Tokens | None:
        """Write out `body for ranges`, which fills a call of `head`, other brackets or the line."""
        marks = (i for i in outside(inside) if inside[i] in (FOR, FOR_ALL) and i)
        follows = (
            i
            for i in marks
            if ends_operand(inside[i - 1])
            or (inside[i - 1] == "," and reach(inside, i, 1, (":",)) == len(inside))
        )
        mark = next(follows, None)
        # A quantifier before it reaches further, and comes first.
        if mark is None or any(inside[i] in (EXISTS, FOR_ALL) for i in outside(inside[:mark])):
            return None
        body, header = inside[: mark - (inside[mark - 1] == ",")], inside[mark + 1 :]
        if header[:1] == [EXISTS]:
            if {"or", "implies", "iff"}.intersection(header[i] for i in outside(header)):
                raise InputError(
                    "'for some' could reach to the end, or stop before the connective; use brackets"
                )
            return self.expanded([*header, ":", *body], depth + 1)
        copies = self._copies(body, header, depth)
        _require_sure_scope(body, header, is_empty=not copies)
        if head in _LISTING:
            if not copies:
                raise InputError(f"the range in {head}(...) is empty")
            return [t for copy in copies for t in (",", *copy)][1:]
        if head not in _JOINTS and {*SIGNS_OF_A_FORMULA, *DISTINCT, "→", "↔"}.isdisjoint(body):
            raise InputError(f"'for' follows the term {spelled(body)}; put both in sum(...)")
        if head == "sum" and SIGNS_OF_A_FORMULA.intersection(body[i] for i in outside(body)):
            raise InputError(
                "to count conditions, put each in square brackets: sum([a > b] for ...)"
            )
        return self._joined(head if head in _JOINTS else "all", copies)

    def _quantifier(self, tokens: Tokens, depth: int) -> Tokens | None:
        """Write out a quantifier that reaches to the end of the tokens, if its range is fixed."""
        colon = reach(tokens, 1, 1, (":",))
        header, body = tokens[1:colon], tokens[colon + 1 :]
        if not body or not SIGNS_OF_A_FORMULA & set(header):
            return None
        parts = parted(header)
        if any(len(a) == 1 and b[1:2] == ["="] for a, b in pairwise(parts)):
            raise InputError(
                f"in {spelled(header)}, the value could be that of one name or of several; "
                "give each its own quantifier, and part other relations with ';'"
            )
        is_indexing = "[" in body or any("_" in token for token in body)
        own = bound_names(header)
        if own and not {t for t in header if is_name(t)} <= {*own, "range"}:
            return None
        try:
            copies = self._copies(
                body, header, depth, MAX_VALUES - 1 if is_indexing else _MAX_QUANTIFIED_VALUES
            )
        except (OpenRangeError, LimitError):
            if not own:
                raise
            return None
        return ["(", *self._joined("any" if tokens[0] == EXISTS else "all", copies), ")"]

    def _latex_sum(self, tokens: Tokens, place: int) -> Tokens:
        """Rewrite the sum_{i = 1}^4 that stands here; it takes in the product that follows."""
        end = reach(tokens, place + 2, 1)
        header, start = tokens[place + 2 : end], end + 1
        if tokens[start : start + 1] == ["^"] and header[1:2] == ["="]:
            last = (
                reach(tokens, start + 2, 1) if tokens[start + 1 : start + 2] == ["("] else start + 1
            )
            comma = reach(header, 0, 1, (",",))  # further conditions may follow it
            upper = tokens[start + 1 : last + 1]
            header = [*header[2:comma], "<=", header[0], "<=", *upper, *header[comma:]]
            start = last + 1
        stops = {*SIGNS_OF_A_FORMULA, *CONNECTIVES, "+", "-", ",", FOR}
        n_open = 0  # bars of absolute values inside the sum
        for stop in [*outside(tokens, start), reach(tokens, start, 1)]:
            token = tokens[stop] if stop < len(tokens) else ""
            if token == "|":
                closes = (
                    stop > start
                    and ends_operand(tokens[stop - 1])
                    and bool(n_open or tokens[:place].count("|") % 2)
                )
                n_open += -1 if closes else 1
            if n_open < 0 or (not n_open and token in stops):
                break
            if not n_open and token in ("mod", "%"):
                raise InputError(
                    "a remainder after a sum could be of each term or of all; use brackets"
                )
        return [*tokens[:place], "sum", "(", *tokens[start:stop], FOR, *header, ")", *tokens[stop:]]

    def expanded(self, tokens: Tokens, depth: int = 0, head: str = "") -> Tokens:
        if not {FOR, FOR_ALL, EXISTS, "sum_"} & set(tokens):
            return tokens
        if depth > MAX_DEPTH:
            raise LimitError(f"the formula is nested more than {MAX_DEPTH} deep")
        if (whole := self._generator(head, tokens, depth)) is not None:
            return whole
        found: Tokens = []
        place = 0
        while place < len(tokens):
            token = tokens[place]
            if tokens[place : place + 2] == ["sum_", "{"]:
                tokens = self._latex_sum(tokens, place)
            elif token in ("(", "["):
                end = reach(tokens, place + 1, 1)
                inside, name = tokens[place + 1 : end], found[-1].lower() if found else ""
                if name in (EXISTS, FOR_ALL) and ":" in inside:  # as isl writes it
                    inside, name = [found.pop(), *inside], ""
                elif name in (*_JOINTS, *_LISTING) and FOR in inside:
                    inside = _without_outer_brackets(inside)
                    if name in _JOINTS and FOR in [inside[i] for i in outside(inside)]:
                        found.pop()
                found += [token, *self.expanded(inside, depth + 1, name), *tokens[end : end + 1]]
                place = end + 1
            elif token in (EXISTS, FOR_ALL) and (colon := reach(tokens, place, 1, (":",))) < len(
                tokens
            ):
                if copies := self._quantifier(tokens[place:], depth):
                    return found + copies
                return [
                    *found,
                    *tokens[place : colon + 1],
                    *self.expanded(tokens[colon + 1 :], depth + 1),
                ]
            else:
                found.append(token)
                place += 1
        return found
