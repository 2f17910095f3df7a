"""Rewriting the signs of LaTeX and Unicode in plain text."""

from __future__ import annotations

import re

from insideout.algebra.exact import shown
from insideout.errors import InputError
from insideout.language.ambiguity import ambiguous

_SIGNS = {
    "<=": r"\le \leq \leqslant \leqq ≤ ⩽ ≦",
    ">=": r"\ge \geq \geqslant \geqq ≥ ⩾ ≧",
    "!=": r"\ne \neq ≠",
    "<": r"\lt",
    ">": r"\gt",
    " and ": r"\land \wedge ∧ &&",
    " or ": r"\lor \vee ∨",
    " not ": r"\lnot \neg \not ¬",
    " implies ": r"\implies \Rightarrow \Longrightarrow ⇒ ⟹ ==> =>",
    " iff ": r"\iff \Leftrightarrow \Longleftrightarrow ⇔ ⟺ <==> <=>",
    "->": r"\to \mapsto \rightarrow → ↦",
    "<->": r"\leftrightarrow ↔",
    "*": r"\cdot \times ⋅",
    " mod ": r"\bmod \mod",
    "≡": r"\equiv",
    "∃": r"\exists",
    " not ∃": r"\nexists ∄",
    "∀": r"\forall",
    " sum": r"\sum ∑",
    ":": r"\colon",
    "±": r"\pm",
    " in ": r"\in ∈",
    " not in ": r"\notin ∉",
    " floor(": r"\lfloor ⌊",
    " ceil(": r"\lceil ⌈",
    ")": r"\rfloor \rceil ⌋ ⌉",
    "|": r"\lvert \rvert \vert",
    "{": r"\{",
    "}": r"\}",
    "..": r"\dots \ldots \cdots \dotsb \dotsc … ⋯ ...",
    "-": "\N{MINUS SIGN}",
    ";": r"\\",
    " ": r"\left \right \big \bigl \bigr \Big \Bigl \Bigr \quad \qquad \, \; \! $ \[ \] \( \) "
    r"\limits \displaystyle",
}
_PLAIN = {sign: plain for plain, signs in _SIGNS.items() for sign in signs.split()}
_SIGN = re.compile(
    r"\\[A-Za-z]+|" + "|".join(map(re.escape, sorted(_PLAIN, key=len, reverse=True)))
)
GREEK = "alpha beta gamma delta epsilon zeta eta theta kappa lambda mu nu xi rho sigma tau phi psi"
GREEK += " pi chi omega ell"
_WORDS = {*GREEK.split(), "min", "max", "gcd", "cos", "sin"}
_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")
_SPELLED_RELATIONS = [
    re.escape(sign) + "(?![A-Za-z])" * sign.isascii()
    for sign, plain in _PLAIN.items()
    if plain.strip() in ("<=", ">=", "!=", "<", ">", "≡", "in", "not in")
]
# A pattern for the sign of a relation, in any spelling.
RELATION_SIGN = rf"(?:[<>=≡≢]|{'|'.join(_SPELLED_RELATIONS)}|\bin *\{{)"
_WIDE_SPACE = r"(?:\\q?quad\s+|(?:\\[; ]\s*){2,8}|\$\s+\$\s*)"
# A mixed number, or two relations with only a wide space between them.
_RUN_TOGETHER = re.compile(
    r"(?<![\w^])\d+\s*\\[dt]?frac\{\d+\}\{\d+\}"
    rf"|{RELATION_SIGN}[^<>=;$]{{0,80}}[\w}}]\s*{_WIDE_SPACE}"
    rf"(?!for|and|or)\w[^<>=;]{{0,80}}{RELATION_SIGN}"
)
_GROUP = r"\{([^{}]*)\}"


def _plain(match: re.Match[str]) -> str:
    if match[0] not in _PLAIN and match[0][1:] not in _WORDS:
        raise InputError(f"the command {match[0]} is not supported")
    return _PLAIN.get(match[0]) or f" {match[0][1:]}"


def _flattened(subscript: re.Match[str]) -> str:
    """Make x_{i, j} one name, apart from any that follows; x_{i mod 3} is left to be evaluated."""
    parts = re.split(r"[, ]+", subscript[1].strip())
    if "mod" in parts or "in" in parts:
        return subscript[0]
    return "_" + "_".join(parts) + " " * (subscript[2] not in ("", "_"))


def _require_matching_roundings(text: str) -> None:
    opened = []
    for sign in re.findall(r"\\[lr](?:floor|ceil)|[⌊⌋⌈⌉]", text):
        is_floor = "floor" in sign or sign in "⌊⌋"
        if _PLAIN[sign] != ")":
            opened.append(is_floor)
        elif opened and opened.pop() != is_floor:
            ambiguous(
                "a floor is closed as a ceiling, or the reverse; to round, use floor(x + 1/2)"
            )


def plain_text(text: str) -> str:
    """Spell every sign as `tokens` reads it."""
    _require_matching_roundings(text)
    if match := _RUN_TOGETHER.search(text) if "\\" in text or "$" in text else None:
        ambiguous(
            f"{shown(match[0].strip()[-60:])} could be a product, or two things; write * or ;"
        )
    text = re.sub("[₀-₉]+", lambda m: "_" + m[0].translate(_SUBSCRIPTS), text)
    text = re.sub(r"_\{([\w, ]*)\}(?=(\w?))", _flattened, text)
    text = re.sub(rf"\^{_GROUP}", r"^(\1)", text)
    text = re.sub(rf"\\(?:text|textrm|mathrm|operatorname){_GROUP}", r" \1 ", text)
    text = re.sub(r"\\(?:begin|end)\{\w+\*?\}|(?<!\\)\\ ", " ", text)
    text = re.sub(r"\\pmod\s*(?:\{([^{}]*)\}|(\w+))", lambda m: f" (mod {m[1] or m[2]})", text)
    text = re.sub(r"\\mathbb\s*(?:\{([ZN])\}|([ZN]))", r" \1\2", text)
    text = re.sub(rf"\\[dt]?binom{_GROUP}\s*{_GROUP}", r" binomial(\1, \2)", text)
    n_fractions = 1
    while n_fractions:
        text, n_fractions = re.subn(rf"\\[dt]?frac{_GROUP}\s*{_GROUP}", r"((\1)/(\2))", text)
    text = re.sub(r"\\not\s*\\equiv", "≢", re.sub(r"\\not\s*=", "!=", text))
    text = _SIGN.sub(_plain, text)
    text = re.sub(rf"\b(min|max)\s*{_GROUP}", r"\1(\2)", text)
    # An ampersand beside a comparison only aligns it.
    return re.sub(r"&(?=\s*[<>=!≡≢])|(?<=[<>=])\s*&", " ", text)
