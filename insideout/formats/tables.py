"""Lines of cells, as typed or as a spreadsheet saves them, and their titles and labels.

A line is dropped as a title only if it cannot be a damaged row of data.
"""

from __future__ import annotations

import csv
import re
from dataclasses import dataclass
from typing import Any

from insideout.algebra.exact import looks_like_number, parse_number, shown
from insideout.errors import InputError
from insideout.formats.source import Source, ambiguous

Row = tuple[int, list[Any]]

_MAX_PREAMBLE = 6
_CORNER = re.compile(r"(?i)|(?:ridge|row|edge|label|name)s?|vertex|index|id|unnamed: 0")
_HEADING = re.compile(r"(?i)source|target|from|to|tail|head|(?:node|vertex)[ _]?\w")
_NOT_DATA = re.compile(r"""(?i)\s*(?:sep=.?\s*$|```|["']#)""")


@dataclass(frozen=True)
class Table:
    """Rows of numbers and words with their lines, and the labels that stood around them."""

    rows: list[Row]
    row_labels: list[Any] | None = None
    column_labels: list[Any] | None = None

    @property
    def line(self) -> int:
        return self.rows[0][0] if self.rows else 1

    @property
    def cells(self) -> list[list[Any]]:
        return [cells for _, cells in self.rows]

    @property
    def is_headed_as_edges(self) -> bool:
        headings = [str(label).lower() for label in (self.column_labels or [])[:2]]
        return headings in (["source", "target"], ["from", "to"], ["tail", "head"])


def is_number(cell: Any) -> bool:
    return not isinstance(cell, str | list)


def _cell(text: str, line: int) -> Any:
    text = text.strip()
    bare = text.removeprefix("'").removeprefix("=").strip('"')  # how spreadsheets mark text
    return parse_number(bare, f"line {line}: an entry") if looks_like_number(bare) else text


def _delimiter(lines: list[str]) -> str:
    """Judge by the later half of the lines, since a title may hold any character."""
    body = [line.strip().rstrip(";") for line in lines[len(lines) // 2 :]]
    return next((mark for mark in ";\t,|" if any(mark in line for line in body)), " ")


def _split(source: Source) -> list[Row]:
    # NetworkX writes an edge's data after it, in braces.
    lines = [
        (n, line.partition(" {")[0] if line.rstrip().endswith("}") else line)
        for n, line in source.lines()
        if not _NOT_DATA.match(line)
    ]
    delimiter = _delimiter([line for _, line in lines])
    rows = []
    for number, line in lines:
        text = " ".join(line.split()).strip(",;") if delimiter == " " else line.rstrip(" ;")
        try:
            cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True), [])
        except csv.Error as error:
            raise InputError(f"line {number}: {error}") from None
        if delimiter == "\t" or len(cells) == 1:  # some numbers may be parted by blanks instead
            groups = (
                cell.split() if all(map(looks_like_number, cell.split())) else [] for cell in cells
            )
            cells = [
                part for cell, group in zip(cells, groups, strict=True) for part in group or [cell]
            ]
        while cells and not cells[-1].strip():
            cells.pop()
        if cells:
            rows.append((number, [_cell(cell, number) for cell in cells]))
    indent = min(
        (next(j for j, cell in enumerate(cells) if cell != "") for _, cells in rows), default=0
    )
    return [(number, cells[indent:]) for number, cells in rows]


def _could_be_labels(values: list[Any]) -> bool:
    return len(set(values)) == len(values) and all(not is_number(x) or x >= 0 for x in values)


def _require_numbers(rows: list[Row]) -> None:
    for line, cells in rows:
        if (word := next((cell for cell in cells if not is_number(cell)), None)) is not None:
            found = shown(word) if word else "an empty cell"
            raise InputError(
                f"line {line}: found {found} among the numbers; start a comment with #"
            )


def _split_preamble(rows: list[Row], labelled: bool) -> tuple[list[Any], list[Row]]:
    """Drop the titles above a block of numbers; return its header, if it has one, and its rows."""
    width = len(rows[-1][1])
    has_names = not is_number(rows[-1][1][0])
    header: list[Any] = []
    for i, (_, cells) in enumerate(rows[:-1]):
        n_numbers = sum(map(is_number, cells))
        numbered = n_numbers == len(cells) - 1 and not is_number(cells[0]) and len(cells) == width
        if numbered and _CORNER.fullmatch(cells[0]) and _could_be_labels(cells[1:]):
            return cells, rows[i + 1 :]
        if n_numbers == len(cells) or (
            2 * n_numbers >= len(cells) - has_names > 0 and len(cells) == width
        ):
            return (cells, rows[i + 1 :]) if labelled and not header else (header, rows[i:])
        if n_numbers == len(cells) - 1 > 1:
            return header, rows[i:]
        if len(cells) > width > 1 and not n_numbers and _CORNER.fullmatch(cells[0]) and has_names:
            cause = f"this row has {width} cells, but the header has {len(cells)}"
            raise InputError(f"line {rows[i + 1][0]}: {cause}")
        header = cells if len(cells) in (width - 1, width) else []
    return header, rows[-1:]


def _numeric_table(rows: list[Row], labelled: bool) -> Table:
    header, body = _split_preamble(rows, labelled)
    width, firsts = len(body[0][1]), [cells[0] for _, cells in body]
    has_corner = len(header) == width > 1 and bool(_CORNER.fullmatch(str(header[0])))
    if not (labelled or has_corner or not any(map(is_number, firsts))):
        _require_numbers(body)
        return Table(body, None, header if len(header) == width else None)
    if has_corner and not header[0] and not _could_be_labels(firsts):
        _require_numbers([(body[0][0] - 1, [""])])
    if str(firsts[-1]).lower().strip(": ") in ("total", "sum"):
        raise InputError(f"line {body[-1][0]}: this row looks like a total; remove or rename it")
    entries = [(line, cells[1:]) for line, cells in body]
    _require_numbers(entries)
    return Table(entries, firsts, header[1 - width :] if header and width > 1 else None)


def _named_table(rows: list[Row], certain: bool) -> Table:
    """Read rows of names, among which a title looks like any other row."""
    for i, (_, cells) in enumerate(rows[:_MAX_PREAMBLE]):
        if len(rows) == 1 and _CORNER.fullmatch(str(cells[0])):
            return Table([])
        if len(cells) > 1 and all(_HEADING.fullmatch(str(cell)) for cell in cells[:2]):
            return Table(rows[i + 1 :], None, cells)
    if any(is_number(cell) and cell < 0 for _, cells in rows for cell in cells):
        _require_numbers([(line, cells[1:]) for line, cells in rows[1:] or rows])
    for _ in range(_MAX_PREAMBLE):
        (line, first), rest = rows[0], rows[1:]
        if not rest or not {cell for _, cells in rest for cell in cells}.isdisjoint(first):
            break
        if len(first) in {len(cells) for _, cells in rest[len(rest) // 2 :]} or len(rest) < 2:
            if certain:
                break
            cause = "this line could be a title (then start it with #) or data"
            raise ambiguous(line, cause, "facets", "edges")
        if certain and len(first) == 1:  # it may be an isolated vertex
            break
        if len(first) == 1 and " " not in str(first[0]):
            raise ambiguous(
                line, "this word could be a title (then start it with #) or a vertex", "facets"
            )
        rows = rest
    return Table(rows)


def read_table(source: Source, *, labelled: bool = False, certain: bool = False) -> Table:
    """Read a table. Unless the format is `certain`, doubt about a title is an error."""
    rows = _split(source)
    if not rows:
        raise InputError("line 1: the file holds no data")
    numeric = [all(map(is_number, cells[1:] or cells)) for _, cells in rows]
    if 2 * sum(numeric) >= len(rows) or (
        any(numeric[:_MAX_PREAMBLE]) and all(numeric[numeric.index(True) :])
    ):
        if not numeric[-1]:
            _require_numbers(rows[-1:])
        return _numeric_table(rows, labelled)
    table = _named_table(rows, certain)
    spellings: dict[str, Any] = {}
    for line, cells in () if certain else table.rows:
        for name in (cell for cell in cells if isinstance(cell, str) and len(cell) > 2):
            if (other := spellings.setdefault(name.casefold().rstrip("."), name)) != name:
                cause = (
                    f"{shown(name)} and {shown(other)} could be one vertex (then spell it one "
                    "way) or two"
                )
                raise ambiguous(line, cause, "facets", "edges")
    return table


def refuse_hidden_labels(table: Table) -> None:
    """Stop at a first row or column that could number the others, where nothing marks it so."""
    cells = table.cells
    edges = [cells[0]] * (table.column_labels is None) + [[row[0] for row in cells]] * (
        table.row_labels is None
    )
    numbered = any(
        len(edge) > 2 and max(edge) > 1 and _could_be_labels(edge[1:]) and min(edge) >= 0
        for edge in edges
    )
    inner = [x for row in cells[1:] for x in row[1:]]
    if numbered and inner and all(abs(x) <= 1 for x in inner):
        cause = "the first row or column could be labels or entries"
        raise ambiguous(table.line, cause, "matrix", "matrix-labelled")
