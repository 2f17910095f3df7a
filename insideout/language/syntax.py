"""The way in: from text to the tree of a formula, a term or a map, or to linear relations."""

from __future__ import annotations

import re
from collections.abc import Set

from insideout.algebra.exact import shown
from insideout.errors import InputError
from insideout.language.ambiguity import doubtful
from insideout.language.dots import written_out
from insideout.language.forms import Form, linear_form
from insideout.language.grammar import Parser
from insideout.language.indices import Expander
from insideout.language.mathematica import with_calls_rewritten
from insideout.language.spelling import plain_text
from insideout.language.terms import DISTINCT
from insideout.language.tokens import (
    CONGRUENCES,
    DOTS,
    KEYWORDS,
    SIGNS_OF_A_FORMULA,
    Tokens,
    is_number,
    outside,
    reach,
    tokens_of,
)
from insideout.language.trees import Tree, conjuncts_of, difference

# A form, compared with zero.
Relation = tuple[Form, str]

FUNCTIONS = frozenset({"abs", "min", "max", "floor", "ceil", "ceiling", "mod"})
_NO_PARAMETERS = frozenset({""})
_UNREAD_NOTATION = (
    (r"^[^<>=]*\s(?:is\s+)?(?:even|odd)$", "write x mod 2 = 0, or x mod 2 = 1"),
    (r"^\s*\d+\s*\|[^|]*$", "for 'd divides x', write x mod d = 0"),
    (r"\bin\s*[N\N{DOUBLE-STRUCK CAPITAL N}]\b(?!\s*\.\.)", "give bounds, as in x >= 0 or x >= 1"),
    (
        r"^(?:(?!\bin\b|distinct|\[)[^<>=≡≢(])*\bimplies\b[^<>=]*$",
        "=> means 'implies', and 'at least' is >=",
    ),
)


def _refuse_lookalikes(text: str) -> None:
    bare = re.sub(r"\(([^()]*)\)", lambda m: f"({m[1].replace(',', ', ')})", text)
    bare = re.sub(r"\[[^][]*\]|\{[^{}]*\}", "", bare).strip()
    if " +- " in bare:
        doubtful("'+-' is read as a minus; for both signs, write two relations with 'or'")
    groups = re.split(r"[<>=]", bare)
    for part, pattern, cause in (
        (
            bare,
            r"^\(?\d+[.)](?=\s+[\w(])|(?<=[\w)]\s)(?<!mod\s)\s{0,80}\(\d+\)$",
            "the number of a relation; remove it",
        ),
        (
            f"{groups[0]};{groups[-1]}",
            r"(?<![\w.])\d+,\d+(?![\d,]*\s*\.\.)",
            "one number; write p/q, or add a blank",
        ),
        (bare, r"(?<![\w)\s])\s*\+-|±", "both signs; write a relation for each"),
    ):
        if match := re.search(pattern, part):
            raise InputError(f"{shown(match[0].strip())} could mean {cause}")


def _with_moduli_marked(tokens: Tokens) -> Tokens:
    """Put `modulo` for each `mod` that ends a congruence: (mod 3), ≡ y mod 3 or = 1 mod 3."""
    for place in [i for i, token in enumerate(tokens) if token == "mod" and i][::-1]:
        is_call = tokens[place + 1 : place + 2] == ["("] and "," in [
            tokens[i] for i in outside(tokens, place + 2)
        ]
        if tokens[place - 1] == "(" and not is_call:
            tokens[place - 1 : place + 1] = "modulo", "("
        elif not is_call and (sign := reach(tokens, place, -1, SIGNS_OF_A_FORMULA)) >= 0:
            end = reach(tokens, place, 1, {*SIGNS_OF_A_FORMULA, ","})
            between = tokens[sign + 1 : place]
            is_residue = (
                tokens[sign] in ("=", "!=")
                and between
                and all(
                    is_number(t)
                    or t in (",", DOTS)
                    or ((t == "-" and between[i - 1] == ",") or (not i and t == "-"))
                    for i, t in enumerate(between)
                )
            )
            if (is_residue or tokens[sign] in CONGRUENCES) and tokens[end : end + 1] != ["modulo"]:
                tokens[place] = "modulo"
    return tokens


def _parser(text: str, functions: Set[str], constants: Set[str] = _NO_PARAMETERS) -> Parser:
    functions = {*functions, *DISTINCT, "sum"}

    def ranges(tokens: Tokens) -> Tree:
        parser = Parser(tokens, functions, _NO_PARAMETERS)
        tree = parser.formula()
        parser.expect("")
        return tree

    tokens = with_calls_rewritten(tokens_of(text, functions), functions)
    expander = Expander(ranges, functions)
    tokens = expander.expanded(written_out(_with_moduli_marked(tokens)))
    return Parser(tokens, functions, constants, expander.indices)


def _formula(text: str, constants: Set[str]) -> tuple[Tree, Parser]:
    for pattern, advice in _UNREAD_NOTATION:
        if match := re.search(pattern, text):
            raise InputError(f"{shown(match[0].strip())} is not understood; {advice}")
    for name in re.findall(r"\b([^\W\d]\w+)\([^()]*,", text):
        if name.lower() not in (
            *FUNCTIONS,
            *DISTINCT,
            *KEYWORDS,
            "sum",
            "all",
            "any",
            "range",
            "exists",
            "forall",
        ):
            known = ", ".join(sorted({*FUNCTIONS, "distinct", "sum"}))
            raise InputError(f"there is no function {shown(name)}; there are {known}")
    _refuse_lookalikes(text)
    parser = _parser(text, FUNCTIONS, constants)
    tree = parser.formula()
    parser.expect("")
    return tree, parser


def parse_formula(text: str, constants: Set[str]) -> tuple[Tree, Set[str]]:
    """Read plain text, and name its indices; `constants` holds "" and the parameters' names."""
    tree, parser = _formula(text, constants)
    return tree, parser.indices


def parse_relations(text: str, constants: Set[str]) -> list[Relation]:
    """Read plain text that is only a conjunction of linear comparisons."""
    tree, parser = _formula(text, constants)
    parts = conjuncts_of(tree)
    if parser.has_sets or any(part[0] != "compare" for part in parts):
        raise InputError("only comparisons are read here; a CountingProblem takes logic and sets")
    return [(linear_form(difference(a, b)), operator) for _, a, operator, b in parts]


def parse_expression(text: str, functions: Set[str] = FUNCTIONS) -> Tree:
    parser = _parser(plain_text(text), functions)
    tree = parser.expression()
    parser.expect("")
    return tree


def parse_names(text: str) -> list[str]:
    """Read names that commas or blanks part; dots may stand for some."""
    text = plain_text(text)
    if ".." in text:
        text = "".join(written_out(tokens_of(text, set())))
    return re.findall(r"[^\s,\[]+(?:\[[^]]*\])?", text)


def parse_map(text: str) -> dict[str, Tree]:
    """Read `x -> y, y -> k + 1 - x`, `(x, y) -> (y, x)` or `x <-> y`."""
    parser = _parser(plain_text(text).replace("<->", "↔").replace("->", "→"), FUNCTIONS)
    pairs: list[tuple[Tree, Tree]] = []
    while not pairs or parser.take(",", ";", "and"):
        is_copy = parser.takes_bracket_around("→", "↔")  # as `for` writes it out
        source = parser.expression()
        if not (arrow := parser.take("→", "↔")):
            raise parser.unexpected("->")
        sources, images = (
            t[1:] if t[0] == "tuple" else (t,) for t in (source, parser.expression())
        )
        if len(sources) != len(images):
            raise InputError("the two sides of an arrow differ in length")
        pairs += zip(sources, images, strict=True)
        pairs += zip(images, sources, strict=True) if arrow == "↔" else ()
        if is_copy:
            parser.expect(")")
    parser.expect("")
    if any(source[0] != "name" for source, _ in pairs) or len(dict(pairs)) < len(pairs):
        raise InputError("each arrow must start at a variable, and no two at the same")
    return {source[1]: image for source, image in pairs}
