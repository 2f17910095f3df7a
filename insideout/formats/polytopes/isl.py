"""A set in isl's notation, such as `[n] -> { [i, j] : 0 <= j <= i < n }`, as a statement."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from insideout.algebra.exact import shown
from insideout.errors import InputError
from insideout.formats.text.source import Source, located
from insideout.language.syntax import FUNCTIONS
from insideout.language.tokens import KEYWORDS
from insideout.reductions.problem import CountingProblem

# An assignment or the `card` of iscc, the parameters, and the body.
_OPENING = r"\s*(?:\w+\s*:=\s*)?(?:card\s*)?(?:\[([^\[\]]*)\]\s*->\s*)?\{"
SIGNATURE = re.compile(
    r"\A(?:\s|#.*)*+"
    + _OPENING
    + r"\s*(?:rat\s*:\s*)?\w*\s*\[[^{}]*?\]\s*(?::|->)"
    + r"|\A(?:\s|#.*)*+\[[\w\s,']*\]\s*->\s*\{"
)
_SET = re.compile(_OPENING + r"([^{}]*)\}\s*;?\s*")
_TOKEN = re.compile(r"[A-Za-z_]\w*'*|\d+|<<=?|>>=?|[<>!=]=|->|&&|\|\||/\\|\\/|//|\S")
_SPELLINGS = {
    **dict.fromkeys(("&&", "&", "/\\"), "and"),
    **dict.fromkeys(("||", "|", "\\/"), "or"),
    "!": "not",
    "%": "mod",
    "true": "(0 = 0)",
    "false": "(0 = 1)",
    "[": "floor(",
    "]": ")",
}
_WORDS = {
    "and",
    "or",
    "not",
    "implies",
    "mod",
    "min",
    "max",
    "floor",
    "ceil",
    "true",
    "false",
    "exists",
}
_COMPARISONS = ("<", ">", "=", "<=", ">=", "==", "!=")
_SIGNS = {*"+-*/^(),<>=:", "<=", ">=", "==", "!=", "//", *_SPELLINGS}


def usable_names(names: Sequence[str]) -> list[str]:
    """Rename what a statement would take for one of its own words, or for another name."""
    found: list[str] = []
    for name in names:
        name = name.replace("'", "_prime")
        while name in found or name.lower() in (
            *FUNCTIONS,
            *KEYWORDS,
            "distinct",
            "sum",
            "for",
            "forall",
            "variables",
            "variable",
            "parameter",
            "parameters",
        ):
            name += "_"
        found.append(name)
    return found


def _is_name(token: str) -> bool:
    return (token[0].isalpha() or token[0] == "_") and token.lower() not in _WORDS


def _split(tokens: Sequence[str], mark: str) -> Iterator[list[str]]:
    """Split at the marks that stand outside all brackets."""
    part: list[str] = []
    depth = 0
    for token in tokens:
        depth += (token in "([") - (token in ")]")
        if token == mark and not depth:
            yield part
            part = []
        else:
            part.append(token)
    yield part


def _last_operand(words: list[str]) -> list[str]:
    """Take off the name, bracket or call to which isl applies a `mod` that follows."""
    operand: list[str] = []
    depth = 0
    while words and (depth or not operand):
        operand.insert(0, words.pop())
        depth += operand[0].count(")") - operand[0].count("(")
    if operand[:1] == ["("] and words[-1:] in (["min"], ["max"], ["floor"], ["ceil"]):
        operand.insert(0, words.pop())
    if not operand or operand[0].isdigit() or words[-1:] in (["/"], ["^"]):
        raise InputError("put brackets around what stands before mod or //")
    return operand


def _refuse_surprises(tokens: Sequence[str], variables: Sequence[str]) -> None:
    """Stop where isl reads a chain of comparisons otherwise than its author may think."""
    chains: list[list[str]] = [[]]
    are_calls: list[bool] = []  # for each open bracket
    for before, token in pairwise(["", *tokens]):
        if token in "([":
            are_calls.append(token == "[" or before in ("floor", "ceil", "min", "max"))
        elif token in ")]":
            del are_calls[-1:]
        elif _SPELLINGS.get(token, token.lower()) in ("and", "or", "implies"):
            chains.append([])
        elif not any(are_calls):
            chains[-1].append(token)
    for chain in chains:
        if "/" in chain and {"<", ">", "!="} & set(chain):
            raise InputError("isl takes a < b for a + 1 <= b even with fractions; clear them")
        signs = [i for i, token in enumerate(chain) if token in _COMPARISONS]
        if signs and chain[signs[-1]] in ("=", "==") and "," in chain[signs[-1] :]:
            raise InputError("in isl, i = 1, 2 asks for both values; write 'or', or 'and'")
        for left, right in pairwise(signs):
            between = chain[left + 1 : right]
            is_list = (
                set(between[::2]) <= set(variables)
                and len(signs) == 2
                and chain[0] not in variables
            )
            if "," in between and not is_list:
                raise InputError("in isl a comma makes a list, and never means 'and'; write 'and'")


def _translated(tokens: Sequence[str], names: dict[str, str]) -> str:
    words: list[str] = []
    rest = iter(tokens)
    for token in rest:
        if token not in names and not token.isdigit() and token.lower() not in _WORDS | _SIGNS:
            raise InputError(f"{shown(token)} is neither declared nor a sign that is read")
        word = names.get(token) or _SPELLINGS.get(token.lower(), token.lower())
        if word in ("mod", "//"):
            operand, modulus = " ".join(_last_operand(words)), next(rest, "")
            if not modulus.isdigit():
                raise InputError(f"{word} must be followed by a positive integer")
            word = f"({operand} % {modulus})" if word == "mod" else f"floor({operand}/{modulus})"
        words.append(word)
    return " ".join(words)


def _disjunct(tokens: list[str]) -> tuple[str, list[list[str]], list[str]]:
    """Give the name of a tuple, its entries, and the condition."""
    head, *conditions = _split(tokens, ":")
    if "->" in head:
        raise InputError("this is a map or a function, and only sets are read")
    if head == ["rat"]:
        raise InputError("this is a set of rational points, and only integer points are counted")
    space = head.pop(0) if head and _is_name(head[0]) else ""
    if head[:1] != ["["] or head[-1] != "]":
        raise InputError("expected a tuple such as [i, j], and then a colon and the condition")
    condition = [token for part in conditions for token in (":", *part)][1:]
    return space, list(_split(head[1:-1], ",")) if head[2:] else [], condition


def _header_at(tokens: list[str], place: int) -> slice | None:
    """If a quantifier stands here, give the places of its list of names."""
    if tokens[place].lower() != "exists" or ":" not in tokens[place:]:
        return None
    return slice(place + 1 + (tokens[place + 1] == "("), tokens.index(":", place))


def _quantified(tokens: list[str]) -> tuple[list[str], list[str]]:
    """Give the names that `exists` introduces, and the tokens without its lists."""
    bound: list[str] = []
    bare: list[str] = []
    place = 0
    while place < len(tokens):
        if header := _header_at(tokens, place):
            bound += [part[0] for part in _split(tokens[header], ",") if part and _is_name(part[0])]
            bare, place = [*bare, "and", *tokens[place + 1 : header.start]], header.stop
        else:
            bare.append(tokens[place])
        place += 1
    return list(dict.fromkeys(bound)), bare


def _one_name_each(tokens: list[str]) -> list[str]:
    """Give each name a quantifier of its own, so that `a = f, b` is not read as one relation."""
    tokens = list(tokens)
    for place in reversed(range(len(tokens))):
        if header := _header_at(tokens, place):
            parts = _split(tokens[header], ",")
            tokens[header] = [t for part in parts for t in (":", "exists", *part)][2:]
    return tokens


def _conditions(
    entries: list[list[str]], condition: list[str], names: dict[str, str], variables: list[str]
) -> list[str]:
    """An entry is a new name, a value, or `name = value`."""
    names, found = dict(names), []
    for entry, variable in zip(entries, variables, strict=True):
        if entry and _is_name(entry[0]) and entry[0] not in names and entry[1:2] in ([], ["="]):
            names[entry[0]] = variable
            if not entry[1:]:
                continue
            entry = entry[2:]
        found.append(f"{variable} = ({_translated(entry, names)})")
    bound, bare = _quantified(condition)
    if clashing := set(bound) & set(names):
        raise InputError(f"{shown(min(clashing))} is declared twice")
    known = list(names.values())
    names |= dict(zip(bound, usable_names([*known, *bound])[len(known) :], strict=True))
    _refuse_surprises(bare, [name for name in names if names[name] in variables or name in bound])
    return found + [f"({_translated(_one_name_each(condition), names)})"] * bool(condition)


def read_isl(source: Source) -> CountingProblem:
    lines = list(source.lines("#"))
    first = lines[0][0] if lines else 1
    with located(f"line {first}"):
        if (match := _SET.fullmatch("\n".join(line for _, line in lines))) is None:
            raise InputError(
                "expected one set, such as [n] -> { [i] : 0 <= i < n }, and nothing else"
            )
        declared = (
            [name.strip() for name in match[1].split(",")] if (match[1] or "").strip() else []
        )
        if len(set(declared)) < len(declared) or not all(
            re.fullmatch(r"[A-Za-z_]\w*'*", x) for x in declared
        ):
            raise InputError("the parameters must be distinct names")
        parts = [_disjunct(part) for part in _split(_TOKEN.findall(match[2]), ";") if part]
        if len({(space, len(entries)) for space, entries, _ in parts}) != 1:
            raise InputError("all parts of the set must have tuples of one name and one length")
        wanted = [
            e[0] if e and _is_name(e[0]) and e[1:2] in ([], ["="]) else f"x{i}"
            for i, e in enumerate(parts[0][1])
        ]
        names = usable_names([*declared, *wanted])
        parameters, variables = names[: len(declared)], names[len(declared) :]
        known = dict(zip(declared, parameters, strict=True))
        cases = [
            " and ".join(_conditions(part[1], part[2], known, variables)) or "0 = 0"
            for part in parts
        ]
    return CountingProblem(
        "\n" * (first - 1) + " or ".join(cases),
        variables=variables,
        parameter=f"{', '.join(parameters)} in Z",
    )
