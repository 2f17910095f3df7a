"""Mathematica's calls with square brackets, rewritten in the tokens of the language."""

from __future__ import annotations

from collections.abc import Set

from insideout.errors import InputError
from insideout.language.ambiguity import doubtful
from insideout.language.tokens import FOR, Tokens, is_number, parted, reach, spelled, tokens_of

# By name and number of arguments; A, B and C stand for those.
_TEMPLATES = {
    ("Boole", 1): "[A]",
    ("Quotient", 2): "floor((A)/(B))",
    ("Divisible", 2): "((A) % (B) = 0)",
    ("EvenQ", 1): "((A) % 2 = 0)",
    ("OddQ", 1): "((A) % 2 = 1)",
    ("Not", 1): "(not (A))",
    ("Implies", 2): "((A) implies (B))",
    ("Equivalent", 2): "((A) iff (B))",
    ("Xor", 2): "(not ((A) iff (B)))",
    ("Element", 2): "(A in B)",
    ("Exists", 2): "(∃ A : B)",
    ("Exists", 3): "(∃ A : (B) and (C))",
    ("ForAll", 2): "(∀ A : B)",
    ("ForAll", 3): "(∀ A : (B) implies (C))",
}
_CONNECTIVES = {"And": "and", "Or": "or"}
_HEADS = {*[name for name, _ in _TEMPLATES], *_CONNECTIVES, "Unequal", "Sum"}


def _unbraced(tokens: Tokens) -> Tokens:
    return tokens[1:-1] if tokens[:1] == ["{"] else tokens


def _joined(parts: list[Tokens], sign: str) -> Tokens:
    return [token for part in parts for token in (sign, *part)][1:]


def _range(iterator: Tokens) -> Tokens:
    name, *ends = parted(_unbraced(iterator))
    if len(ends) not in (1, 2):
        raise InputError(f"{spelled(iterator)} is not of the form {{i, first, last}}")
    return [FOR, *(ends[0] if ends[1:] else ["1"]), "<=", *name, "<=", *ends[-1]]


def _call(head: str, arguments: list[Tokens]) -> Tokens:
    if head in _CONNECTIVES:
        return ["(", *_joined([["(", *part, ")"] for part in arguments], _CONNECTIVES[head]), ")"]
    if head == "Sum":
        return [
            "sum",
            "(",
            *arguments[0],
            *[t for part in arguments[1:] for t in _range(part)],
            ")",
        ]
    if head == "Unequal" or head not in _HEADS:
        return ["distinct" if head == "Unequal" else head, "(", *_joined(arguments, ","), ")"]
    if (template := _TEMPLATES.get((head, len(arguments)))) is None:
        raise InputError(f"{head} is not read with {len(arguments)} arguments")
    given = dict(zip("ABC", [_unbraced(arguments[0]), *arguments[1:]], strict=False))
    return [t for token in tokens_of(template, set()) for t in given.get(token, [token])]


def with_calls_rewritten(tokens: Tokens, functions: Set[str]) -> Tokens:
    """Work from the right, so that the arguments of a call are done before it."""
    for place in reversed([i for i, token in enumerate(tokens) if token == "[" and i]):
        head = tokens[place - 1]
        if head in _HEADS or (head[0].isupper() and head.lower() in functions):
            if (end := reach(tokens, place + 1, 1)) == len(tokens) or tokens[end] != "]":
                raise InputError(f"the bracket after {head} is not closed")
            if all(is_number(t) or t == "," for t in tokens[place + 1 : end]):
                if "," in tokens[place:end]:
                    call = spelled(tokens[place - 1 : end + 1])
                    doubtful(f"{call} is read as a variable; if it is a call, write its value")
                continue  # a variable with a subscript
            tokens[place - 1 : end + 1] = _call(head, parted(tokens[place + 1 : end]))
    return tokens
