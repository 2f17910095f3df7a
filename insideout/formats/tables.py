"""Lines of cells, as typed or as a spreadsheet saves them, and their titles and labels."""

from __future__ import annotations

import csv
import re
from dataclasses import dataclass
from typing import Any

from insideout.algebra.exact import looks_like_number, parse_number
from insideout.errors import InputError
from insideout.formats.source import Source, ambiguous

Row = tuple[int, list[Any]]

_CORNERS = {"", "ridge", "ridges", "row", "rows", "label", "name", "index", "id", "unnamed: 0"}
_HEADING = re.compile(
    r"(?i)source|target|from|to|tail|head|start|end|weight|(?:node|vertex)[ _]?\w?"
)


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


def is_number(cell: Any) -> bool:
    return not isinstance(cell, str | list)


def _cell(text: str, line: int) -> Any:
    text = text.strip()
    bare = text.removeprefix("'").removeprefix("=").strip('"')  # how spreadsheets mark text
    return parse_number(bare, f"line {line}: an entry") if looks_like_number(bare) else text


def _split(source: Source) -> list[Row]:
    # NetworkX writes an edge's data after it, in braces.
    lines = [
        (n, line.partition(" {")[0] if line.rstrip().endswith("}") else line)
        for n, line in source.lines()
    ]
    lines = [(n, line) for n, line in lines if not line.lstrip('"').startswith("#")]
    body = [line for _, line in lines[len(lines) // 2 :]]
    delimiter = next(
        (
            d
            for d in ";\t,|"
            if any(d in line.strip(" ;" if d != ";" else " ")[:-1] for line in body)
        ),
        " ",
    )
    rows = []
    for number, line in lines:
        try:
            text = line.rstrip(" ;") if delimiter != " " else " ".join(line.split()).strip(",;")
            cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True), [])
        except csv.Error as error:
            raise InputError(f"line {number}: {error}") from None
        # A line may use blanks where others use tabs or commas.
        cells = (
            [
                part
                for cell in cells
                for part in (
                    cell.split() if all(map(looks_like_number, cell.split() or "x")) else [cell]
                )
            ]
            if delimiter == "\t" or len(cells) == 1
            else cells
        )
        while cells and not cells[-1].strip():
            cells.pop()
        if cells:
            rows.append((number, [_cell(cell, number) for cell in cells]))
    indent = min(
        (next(j for j, cell in enumerate([*cells, 0]) if cell != "") for _, cells in rows),
        default=0,
    )
    return [(number, cells[indent:]) for number, cells in rows]


def _looks_like_numbering(values: list[Any]) -> bool:
    return len(values) > 2 and values in (list(range(len(values))), list(range(1, len(values) + 1)))


def _numeric_table(rows: list[Row], first: int, labelled: bool) -> Table:
    """Take the labels off a block of numbers that starts at row `first`."""
    if not first and (
        labelled
        or rows[0][1][0] == ""
        or (len(rows) > 1 and isinstance(rows[0][1][0], str) and is_number(rows[1][1][0]))
    ):
        first = 1
    elif (
        first < len(rows) - 1
        and isinstance(rows[first][1][0], str)
        and (rows[first][1][0].lower() in _CORNERS or is_number(rows[first + 1][1][0]))
    ):
        first += 1
    body = rows[first:]
    if not body:
        return Table(body)
    header, width = rows[first - 1][1] if first else [], len(body[0][1])
    corner = header[0] if len(header) == width else None
    firsts = [cells[0] for _, cells in body]
    has_row_labels = labelled or not any(map(is_number, firsts))
    if isinstance(corner, str) and width > 1:
        has_row_labels |= corner.lower() in _CORNERS or all(map(is_number, header[1:]))
    if not has_row_labels:
        return Table(body, None, header if len(header) == width else None)
    labels = header[-(width - 1) :] if len(header) in (width - 1, width) and width > 1 else None
    return Table([(n, cells[1:]) for n, cells in body], firsts, labels)


def read_table(source: Source, *, labelled: bool = False, certain: bool = False) -> Table:
    """Read a table. Unless the format is `certain`, doubt about a title is an error."""
    rows = _split(source)
    if not rows:
        raise InputError("line 1: the file holds no data")

    def is_data(cells: list[Any]) -> bool:
        return all(map(is_number, cells[1:] or cells)) and bool(cells)

    numeric = [is_data(cells) for _, cells in rows]
    if 2 * sum(numeric) >= len(rows) or (numeric[-1] and numeric.index(True) <= 3):
        table = _numeric_table(rows, numeric.index(True), labelled)
        for line, cells in table.rows:
            if (word := next((cell for cell in cells if not is_number(cell)), None)) is not None:
                found = "an empty cell" if word == "" else f"{word[:40]!r} among the numbers"
                raise InputError(f"line {line}: found {found}; start a comment with #")
        return table
    # The cells are names, so a title looks like a row.
    line, first = rows[0]
    later = {cell for _, cells in rows[1:] for cell in cells}
    if len(rows) > 1 and later.isdisjoint(first):
        widths = {len(cells) for _, cells in rows[1:]}
        if all(_HEADING.fullmatch(str(cell)) for cell in first) or (
            len(widths) == 1 and len(first) not in widths
        ):
            return Table(rows[1:])
        if not certain:
            raise ambiguous(
                line, "this line could be a title (then start it with #) or data", "facets", "edges"
            )
    return Table(rows)


def refuse_hidden_labels(table: Table) -> None:
    """Stop at a first row or column that numbers the others, where nothing marks it as labels."""
    cells = table.cells
    column = [row[0] for row in cells]
    small = all(abs(x) <= 1 for row in cells[1:] for x in row[1:])
    numbered = (table.column_labels is None and _looks_like_numbering(cells[0])) or (
        table.row_labels is None
        and len(set(column[1:])) == len(column) - 1
        and max(column) > 2
        and len(column) > 2
    )
    if small and numbered and len(cells) > 1 and len(cells[0]) > 1:
        raise ambiguous(
            table.line,
            "the first row or column could be labels or entries",
            "matrix",
            "matrix-labelled",
        )
