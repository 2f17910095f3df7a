"""Nested lists in brackets, as Lutz's pages, GAP, Sage and Python print them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from insideout.algebra.exact import looks_like_number, parse_number, shown
from insideout.errors import InputError, LimitError
from insideout.formats.source import MAX_NESTING, Source

_MAX_RANGE = 1000
_CLOSER = {"[": "]", "(": ")", "{": "}"}
_TOKEN = re.compile(r"""\n|[][(){}]|\.\.|"[^"\n]*"|'[^'\n]*'|(?:(?!\.\.)[^][(){}\s,;"'])+|["']""")
_ASSIGNMENT = re.compile(r"^[ \t]*([^\s=\[{,]{1,200}?)[ \t]*:?=", re.MULTILINE)
# The data starts a line, or follows "=", "facets" or a call such as SimplicialComplex(.
_START = re.compile(
    r"""(?:^|=|facets:?)[ \t]*(?:[\w.]{1,60}[ \t]*\([ \t]*(?=[\[{])|)(?=[\[({])""", re.MULTILINE
)


@dataclass(frozen=True)
class Chunk:
    """The text of one record, with its name if it has one."""

    name: str
    line: int
    text: str


def chunks(source: Source) -> Iterator[Chunk]:
    """Split a file at each `name=`, so that a bad record spoils no other."""
    # A '#' inside a name is no comment, and GAP breaks long lines with a backslash.
    text = re.sub(r"(?m)(?:^|(?<=\s))#.*", "", source.text)
    text = re.sub(
        r"(?:\\\n\w*)+", lambda m: m[0].replace("\\\n", "") + "\n" * m[0].count("\n"), text
    )
    named = [(m[1], m.start()) for m in _ASSIGNMENT.finditer(text)]
    if (
        not named
        and len(starts := [m.start() for m in re.finditer(r"(?m)^[\[{][ \t]*[\[({]", text)]) > 1
    ):
        named = [("", start) for start in starts]
    line, position = 1, 0
    for (name, start), (_, end) in zip(
        named or [("", 0)], [*named[1:], ("", len(text))], strict=True
    ):
        line, position = line + text.count("\n", position, start), start
        yield Chunk(name, line, text[start:end])


def has_lists(source: Source) -> bool:
    return any(_START.search(line) for _, line in source.lines())


def _atom(token: str, line: int) -> Any:
    if token[0] in "\"'":
        if len(token) < 2:
            raise InputError(f"line {line}: a quotation never ends")
        return token[1:-1]
    return parse_number(token, f"line {line}: an entry") if looks_like_number(token) else token


def _expanded(entries: list[Any], line: int) -> list[Any]:
    """Write out a GAP range such as [1 .. 4]."""
    if not any(entry is ... for entry in entries):
        return entries
    if (
        len(entries) != 3
        or entries[1] is not ...
        or not all(isinstance(x, int) for x in entries[::2])
    ):
        raise InputError(f"line {line}: a range must have the form [a .. b]")
    if entries[2] - entries[0] > _MAX_RANGE:
        raise LimitError(f"line {line}: a range is past the limit of {_MAX_RANGE} entries")
    return list(range(entries[0], entries[2] + 1))


def rows_of(chunk: Chunk) -> list[tuple[int, list[Any]]]:
    """Parse a list of lists, or a run of lists, into rows with their lines."""
    if re.search(r"\band \d+ facets", chunk.text):
        raise InputError(
            f"line {chunk.line}: Sage left the facets out of this summary; print X.facets()"
        )
    start = _START.search(chunk.text)
    if start is None:
        raise InputError(f"line {chunk.line}: expected a list in brackets")
    line = chunk.line + chunk.text.count("\n", 0, start.end())
    wrapped = start[0].rstrip().endswith("(")
    stack: list[tuple[str, int, list[Any]]] = [("", line, [])]
    opened_at: dict[int, int] = {}
    for match in _TOKEN.finditer(chunk.text, start.end()):
        token = match[0]
        if token == "\n":
            line += 1
        elif token in _CLOSER:
            stack.append((_CLOSER[token], line, []))
            if len(stack) > MAX_NESTING:
                raise LimitError(
                    f"line {line}: the lists are nested past the limit of {MAX_NESTING}"
                )
        elif token == stack[-1][0]:
            _, first_line, entries = stack.pop()
            stack[-1][2].append(closed := _expanded(entries, line))
            opened_at[id(closed)] = first_line
        elif len(stack) == 1 and wrapped and token == ")":
            wrapped = False
        elif len(stack) == 1 or token in "])}":
            raise InputError(f"line {line}: unexpected {shown(token)}")
        else:
            stack[-1][2].append(... if token == ".." else _atom(token, line))
    if len(stack) > 1:
        raise InputError(f"line {stack[-1][1]}: this list is never closed")
    rows = stack[0][2]
    if len(rows) == 1 and all(isinstance(entry, list) for entry in rows[0]):
        rows = rows[0]
    return [(opened_at[id(row)], row) for row in rows]
