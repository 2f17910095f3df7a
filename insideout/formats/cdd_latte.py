"""The formats of cdd and LattE, whose rows (b, a) both mean b + a·x ≥ 0."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from fractions import Fraction
from itertools import dropwhile

from insideout.algebra.exact import RationalVector, looks_like_number, to_text
from insideout.errors import InputError
from insideout.formats.source import Source, ambiguous
from insideout.formats.tokens import MAX_DIMENSION, PLAIN_WORDS, Tokens
from insideout.geometry.polytope import Polytope

BEGIN = re.compile(r"^[ \t]*begin[ \t,;]*(?:$|[\d*#])", re.IGNORECASE | re.MULTILINE)

_LINEARITY = ("linearity", "equality", "partial_enum")
_CDD_COMMENT = r"(?i)^\s*(?:%|\*(?!\*+\s+\d+\s+(?:integer|rational)))|\s\*\s|#"
# A decimal with this many digits is more likely rounded than meant.
_ROUNDED = re.compile(r"\.\d{5,}?[1-9]")
# Options of lrs and cdd+ that ask for another polyhedron than the one listed.
_UNSUPPORTED = (
    "nonnegative",
    "project",
    "preprojection",
    "eliminate",
    "voronoi",
    "strict_inequality",
)


def _inequalities(rows: Sequence[RationalVector], equations: Collection[int], n: int) -> Polytope:
    bounds = [row for i, row in enumerate(rows) if i not in equations]
    level = [row for i, row in enumerate(rows) if i in equations]
    bounds = bounds or ([] if level else [(1,) + (0,) * n])
    return Polytope(
        [[-x for x in row[1:]] for row in bounds],
        [row[0] for row in bounds],
        A_eq=[[-x for x in row[1:]] for row in level],
        b_eq=[row[0] for row in level],
    )


def hull(points: Sequence[Sequence[int | Fraction]], n: int) -> Polytope:
    return Polytope.from_vertices(points) if points else Polytope([[0] * n], [-1])


def _generators(rows: Sequence[RationalVector], n: int, line: int) -> Polytope:
    for i, row in enumerate(rows, 1):
        if row[0] < 0:
            raise InputError(f"line {line}: generator {i} has a negative first entry")
        if not row[0] and any(row):
            raise InputError(f"line {line}: generator {i} is a ray, so the polytope is unbounded")
    points = [[Fraction(x) / row[0] for x in row[1:]] for row in rows if row[0]]
    return hull(points or ([[0] * n] if rows else []), n)


def _positions(tokens: Tokens, what: str, size: int) -> set[int]:
    return {
        tokens.index(f"a position after '{what}'", size)
        for _ in range(tokens.count(f"the length of '{what}'"))
    }


def _width(tokens: Tokens) -> int:
    width = tokens.count("the number of columns", MAX_DIMENSION + 1)
    if not width:
        raise tokens.error("the matrix must have at least one column")
    return width


def read_cdd(source: Source) -> Polytope:
    lines = list(source.lines(_CDD_COMMENT))
    start = next((i for i, (_, line) in enumerate(lines) if BEGIN.match(line)), None)
    if start is None:
        raise InputError("line 1: a cdd file needs a line 'begin'")
    tokens = Tokens(lines[start:])
    tokens.take()
    n_rows = (
        None
        if tokens.next.startswith("*") and tokens.take()
        else tokens.count("the number of rows")
    )
    width, first_line = _width(tokens), tokens.line
    if not any(map(tokens.accept, ("integer", "rational", "real"))):
        raise tokens.expected("the type integer, rational or real")
    rows = [] if n_rows is None else tokens.matrix(n_rows, width)
    while n_rows is None and tokens.at_number():
        rows += tokens.matrix(1, width)
    last_line = tokens.line
    if not tokens.accept("end"):
        raise tokens.expected(f"'end' after {len(rows)} rows")
    for number, line in lines[start:]:
        if number <= last_line and (match := _ROUNDED.search(line)):
            raise InputError(
                f"line {number}: a number ending {match[0]}... looks rounded; write it as p/q"
            )
    is_generators, linearity = False, set()
    # A keyword counts only at the start of a line, since titles need no comment mark.
    options = [*lines[:start], *[(number, line) for number, line in lines if number >= last_line]]
    for i, (number, line) in enumerate(options):
        words = [word.lower() for word in PLAIN_WORDS.findall(line)]
        skip = int(words[:1] == ["end"])
        keyword, *rest = words[skip:] or [""]
        if keyword in _LINEARITY and all(map(looks_like_number, rest[:1])):
            tokens = Tokens(options[j] for j in range(i, len(options)))
            for _ in range(skip + 1):
                tokens.take()
            linearity |= _positions(tokens, keyword, len(rows))
        elif keyword in ("v-representation", "h-representation") or (
            keyword == "hull" and not rest
        ):
            is_generators = keyword != "h-representation"
        elif keyword in _UNSUPPORTED and all(map(looks_like_number, rest)):
            if keyword != "nonnegative" or rest:
                raise InputError(f"line {number}: the option '{keyword}' is not supported")
            rows += [tuple(int(j == i) for j in range(width)) for i in range(1, width)]
    if not is_generators:
        return _inequalities(rows, linearity, width - 1)
    if any(any(rows[i]) for i in linearity):
        raise InputError(
            f"line {first_line}: 'linearity' marks a line, so the polytope is unbounded"
        )
    return _generators(rows, width - 1, first_line)


def _is_title(numbered: tuple[int, str]) -> bool:
    return not all(map(looks_like_number, PLAIN_WORDS.findall(numbered[1])))


def read_latte(source: Source, representation: str = "") -> Polytope:
    """Read inequalities ("h"), vertices ("v"), or whichever the content or the name shows."""
    lines = list(source.lines(r"#|//|^\s*[%*]"))
    tokens = Tokens(list(dropwhile(_is_title, lines)) or lines[-1:])
    first_line, n_rows = tokens.line, tokens.count("the number of rows")
    width = _width(tokens)
    rows = tokens.matrix(n_rows, width)
    equations: set[int] = set()
    has_options = bool(tokens.next)
    while tokens.next:
        if representation == "v":
            raise tokens.expected(f"the end of the file after {n_rows} vertices")
        if tokens.accept("linearity"):
            equations |= _positions(tokens, "linearity", n_rows)
        elif tokens.accept("nonnegative"):
            positive = sorted(_positions(tokens, "nonnegative", width - 1))
            rows += [tuple(int(j == i + 1) for j in range(width)) for i in positive]
        else:
            raise tokens.expected(f"'linearity', 'nonnegative' or the end after {n_rows} rows")
    if not representation:
        if has_options or any(row[0] <= 0 for row in rows) or source.has_suffix("hrep"):
            representation = "h"
        elif not source.has_suffix("vrep"):
            cause = "in LattE's format these rows could be inequalities or vertices"
            raise ambiguous(first_line, cause, "latte-h", "latte-v")
    if representation == "h":
        return _inequalities(rows, equations, width - 1)
    return _generators(rows, width - 1, first_line)


def matrix_lines(rows: Sequence[Sequence[int | Fraction]]) -> list[str]:
    return [" ".join(map(to_text, row)) for row in rows]


def _rows(polytope: Polytope) -> tuple[list[RationalVector], str]:
    """Give the rows, equations last, and the line that marks those."""
    rows: list[RationalVector] = [
        (row[-1], *row[:-1]) for row in (*polytope._inequalities, *polytope._equations)
    ]
    marked = range(len(polytope._inequalities) + 1, len(rows) + 1)
    return rows or [(1,)], " ".join(map(str, ["linearity", len(marked), *marked]))


def cdd_text(polytope: Polytope) -> str:
    rows, linearity = _rows(polytope)
    head = ["H-representation", *[linearity] * bool(polytope._equations), "begin"]
    return "\n".join([*head, f"{len(rows)} {len(rows[0])} integer", *matrix_lines(rows), "end", ""])


def cdd_vertex_text(polytope: Polytope) -> str:
    size = f"{len(polytope.vertices)} {polytope.ambient_dim + 1} rational"
    rows = matrix_lines([(1, *vertex) for vertex in polytope.vertices])
    return "\n".join(["V-representation", "begin", size, *rows, "end", ""])


def latte_text(polytope: Polytope) -> str:
    rows, linearity = _rows(polytope)
    # An empty 'linearity' keeps the rows from being taken for vertices.
    needed = bool(polytope._equations) or all(row[0] > 0 for row in rows)
    return "\n".join(
        [f"{len(rows)} {len(rows[0])}", *matrix_lines(rows), *[linearity] * needed, ""]
    )
