"""Cutting plain text into tokens, with one spelling for each sign."""

from __future__ import annotations

import re
from collections.abc import Container, Iterator, Sequence, Set
from itertools import pairwise

from insideout.algebra.exact import shown
from insideout.errors import InputError
from insideout.language.trees import RELATIONS

Tokens = list[str]

DOTS = "…"
OPENING, CLOSING = frozenset("([{"), frozenset(")]}")
CONGRUENCES = ("≡", "≢")
CONNECTIVES = ("and", "or", "not", "implies", "iff")
KEYWORDS = (*CONNECTIVES, "in", "mod", "modulo")
# The signs that make text a formula and not a term.
SIGNS_OF_A_FORMULA = frozenset({*RELATIONS, *CONGRUENCES, *CONNECTIVES, "in", "modulo", "∃", "∀"})
# The words of indices and quantifiers are names wherever they could be, and else these signs.
FOR, EXISTS, FOR_ALL = "⊢", "∃", "∀"

_SPELLINGS = {
    "**": "^",
    "==": "=",
    "<>": "!=",
    "=<": "<=",
    "&": "and",
    "..": DOTS,
    "\N{MIDDLE DOT}": "*",
    "\N{MULTIPLICATION SIGN}": "*",
}
_TOKEN = re.compile(
    r"(?:[0-9]+(?:\.(?!\.)[0-9]*)?|\.[0-9]+)|[^\W\d]\w*|\*\*|[<>=!]=|<>|=<|\.\.|\|\|(?=\s)|\S"
)
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁱʲᵏᵐⁿᵗ"
_SUPERSCRIPTS = str.maketrans(_RAISED, "0123456789+-ijkmnt")
_PHRASES = (
    (r"\b(?:there\s+)?exists?(?=\s+\w|\s*\(.*:)(?!\s+(?:and|or|in|mod)\b)", EXISTS),
    (r"\bfor\s+some\b", FOR + EXISTS),
    (r"\bfor\s*(?:all|each|every)\b(?=\s+\w|\s*\(.*:)", FOR_ALL),
    (r"(?<=[\w)\]|},])\s+for(?=\s+\w)(?!\s+(?:and|or|in|mod)\b)", FOR),
    (r"\bsuch\s+that\b|\bs\.t\.", ":"),
)


def is_name(token: str) -> bool:
    return (
        (token[:1].isalnum() or token[:1] == "_") and not is_number(token) and token not in KEYWORDS
    )


def is_number(token: str) -> bool:
    return token.removeprefix(".")[:1].isdecimal()


def ends_operand(token: str) -> bool:
    return token in CLOSING or token == "|" or is_name(token) or is_number(token)


def spelled(tokens: Sequence[str]) -> str:
    """Quote tokens in a message."""
    words = {FOR: "for", EXISTS: "exists", FOR_ALL: "for all", DOTS: "..."}
    return shown(" ".join(words.get(token, token) for token in tokens))


def outside(tokens: Sequence[str], start: int = 0, step: int = 1) -> Iterator[int]:
    """Yield the places that no bracket encloses, until the bracket around `start` ends.

    An inner pair of brackets is stepped over, except for the one that is met first.
    """
    entering, leaving = (OPENING, CLOSING) if step > 0 else (CLOSING, OPENING)
    depth = 0
    for place in range(start, len(tokens) if step > 0 else -1, step):
        if tokens[place] in leaving:
            if (depth := depth - 1) < 0:
                return
        else:
            if not depth:
                yield place
            depth += tokens[place] in entering


def reach(tokens: Sequence[str], start: int, step: int, stops: Container[str] = ()) -> int:
    """Give the place of the first stop outside inner brackets, or else of the enclosing end."""
    entering, leaving = (OPENING, CLOSING) if step > 0 else (CLOSING, OPENING)
    depth, place = 0, start
    while 0 <= place < len(tokens):
        depth += (tokens[place] in entering) - (tokens[place] in leaving)
        if depth < 0 or (not depth and tokens[place] in stops):
            break
        place += step
    return place


def parted(tokens: Sequence[str], marks: Container[str] = (",",)) -> list[Tokens]:
    cuts = [-1, *[place for place in outside(tokens) if tokens[place] in marks], len(tokens)]
    return [list(tokens[a + 1 : b]) for a, b in pairwise(cuts)]


def _with_bars_sorted(tokens: Tokens) -> Tokens:
    """Tell `||` for "or" from two bars of absolute values."""
    found: Tokens = []
    n_open, place, is_opening = 0, 0, False
    while place < len(tokens):
        token, place = tokens[place], place + 1
        follows = bool(found) and ends_operand(found[-1]) and not (found[-1] == "|" and is_opening)
        if token == "|" and tokens[place : place + 1] == ["|"] and follows and not n_open:
            ahead = (tokens[i] for i in range(place + 1, len(tokens)))
            if next((t for t in ahead if t == "|" or t in SIGNS_OF_A_FORMULA), "") != "|":
                token, place = "||", place + 1
        if token == "||" and not n_open and follows:
            token = "or"
        for each in ("|", "|") if token == "||" else (token,):
            is_opening = each == "|" and not (follows and n_open)
            n_open += (1 if is_opening else -1) * (each == "|")
            found.append(each)
    return found


def _exponent(raised: re.Match[str]) -> str:
    plain = raised[0].translate(_SUPERSCRIPTS)
    return f"^{plain}" if plain.isdecimal() else f"^({plain})"


def tokens_of(text: str, functions: Set[str]) -> Tokens:
    """A name before a bracket is a call only if it is among the `functions`."""
    text = re.sub(f"[{_RAISED}]+", _exponent, text)
    if match := re.search(r"(?<![\w.])[0-9.]+[eE][+-]?[0-9]", text):
        raise InputError(
            f"{shown(match[0])} could be an exponent or a product; use * or write it out"
        )
    for match in re.finditer(r"\b([^\W\d]\w*)\( *([0-9]+) *\)", text):
        if match[1].lower() not in (*functions, *KEYWORDS, "range"):
            raise InputError(f"{shown(match[0])} could be an index or a product; use [] or *")
    for pattern, sign in _PHRASES:
        text = re.sub(pattern, f" {sign} ", text)
    tokens = [_SPELLINGS.get(token, token) for token in _TOKEN.findall(text)]
    if "|" in text:
        tokens = _with_bars_sorted(tokens)
    for place, token in enumerate(tokens) if "!" in tokens else ():
        if token == "!" and not (place and ends_operand(tokens[place - 1])):
            tokens[place] = "not"
    return tokens
