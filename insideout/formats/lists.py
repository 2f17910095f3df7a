"""Rows of numbers or names as a complex: a matrix, a facet list or an edge list."""

from __future__ import annotations

from collections import Counter
from typing import Any

from insideout.complexes.cells import require_size
from insideout.complexes.complex import CellComplex
from insideout.errors import InputError
from insideout.formats.graphs import graph_of_edges, hashable
from insideout.formats.matrices import complex_of_matrix, could_be_adjacency, matrix_of
from insideout.formats.source import ambiguous
from insideout.formats.tables import Table, is_number, refuse_hidden_labels

MATRIX_FORMATS = ("matrix", "matrix-transposed", "matrix-labelled", "adjacency")
EDGE_FORMATS = ("edges", "edges-simple", "edges-counted")
FACET_FORMATS = ("facets", "facets-counted")


def _is_numbered(rows: list[list[Any]]) -> bool:
    """Tell whether the entries are exactly 0, 1, ... or 1, 2, ..."""
    labels = {x for row in rows for x in row}
    return (
        all(isinstance(x, int) for x in labels)
        and min(labels) in (0, 1)
        and max(labels) - min(labels) == len(labels) - 1
    )


def _is_plainly_a_complex(rows: list[list[int]]) -> bool:
    """Tell whether three or more facets, on numbered vertices, each share a ridge with another.

    A boundary matrix does not look like that by accident.
    """
    faces = list(map(frozenset, rows))
    if len(set(faces)) < 3 or len(rows[0]) > 100 or not _is_numbered(rows):
        return False
    ridges = Counter(face - {v} for face in set(faces) for v in face)
    return all(any(ridges[face - {v}] > 1 for v in face) for face in faces)


def _is_counted(rows: list[list[Any]]) -> str:
    """Name the format in which the first row gives the size of the rest, if it could."""
    first, rest = rows[0], rows[1:]
    widths = set(map(len, rest))
    if first == [len(rest)] and widths != {1}:
        return "facets-counted"
    if len(first) != 2 or not rest or not all(isinstance(x, int) for row in rows for x in row):
        return ""
    if 1 < first[0] == len(rest) and widths == {first[1]}:
        return "matrix"
    labels = {x for row in rest for x in row}
    fits = widths == {2} and first[1] == len(rest) and max(labels) - min(min(labels), 1) < first[0]
    return "edges-counted" if fits and min(labels) >= 0 else ""


def _guess(table: Table, hint: str) -> str:
    """Tell which kind of list a table is, or raise the doubt."""
    rows, line = table.cells, table.line
    widths = set(map(len, rows))
    if (counted := _is_counted(rows)) and not (counted == "matrix" and _is_plainly_a_complex(rows)):
        other = "facets" if counted == "facets-counted" else "edges"
        raise ambiguous(
            line, "this line could be a size (then remove it) or part of the list", counted, other
        )
    if not all(is_number(x) for row in rows for x in row):
        weighted = widths == {3} and all(
            is_number(row[2]) and not is_number(row[0]) for row in rows
        )
        return "edges" if widths == {2} or weighted else "facets"
    if (
        widths == {3}
        and any(not isinstance(row[2], int) for row in rows)
        and all(isinstance(x, int) and x >= 0 for row in rows for x in row[:2])
    ):
        return "edges"
    n_repeating = sum(len(set(row)) < len(row) for row in rows)
    is_negative = any(x < 0 for row in rows for x in row)
    if len(widths) > 1:
        return "matrix" if is_negative or 4 * n_repeating > len(rows) else "facets"
    if hint and not is_negative:
        return hint
    ends = [row[:2] for row in rows]
    if (
        widths == {3}
        and n_repeating
        and all(u != v for u, v in ends)
        and _is_plainly_a_complex(ends)
    ):
        raise ambiguous(
            line, "these rows could be a matrix, or edges with weights", "matrix", "edges"
        )
    if is_negative or widths <= {0, 1} or (widths != {2} and 4 * n_repeating > len(rows)):
        return "matrix"
    if (
        table.row_labels is None
        and (widths == {2} or not n_repeating)
        and _is_plainly_a_complex(rows)
    ):
        return "edges" if widths == {2} else "facets"
    other = "edges" if widths == {2} else "facets"
    raise ambiguous(
        line, f"these rows could be a boundary matrix or a list of {other}", "matrix", other
    )


def complex_of_table(table: Table, format: str | None, hint: str = "") -> tuple[CellComplex, str]:
    """Build the complex, and name the format that it was read in."""
    rows = table.rows
    if not rows:
        raise InputError(f"line {table.line}: the list is empty")
    if (
        _is_counted(table.cells) == "matrix"
        and len(rows[1][1]) != 2
        and format in (None, *MATRIX_FORMATS)
    ):
        return complex_of_table(Table(rows[1:]), format or "matrix")
    chosen = format or _guess(table, hint)
    if chosen in MATRIX_FORMATS:
        matrix = matrix_of(table)
        if format is None and matrix[0]:
            refuse_hidden_labels(table)
            if could_be_adjacency(matrix):
                raise ambiguous(
                    table.line,
                    "this could be a boundary or an adjacency matrix",
                    "matrix",
                    "adjacency",
                )
        return complex_of_matrix(matrix, chosen, table.row_labels, table.column_labels), chosen
    if table.row_labels is not None and len(rows[0][1]) < 2:  # named vertices, taken for labels
        rows = [
            (n, [label, *cells]) for (n, cells), label in zip(rows, table.row_labels, strict=True)
        ]
    vertices = None
    if chosen.endswith("-counted"):
        if _is_counted(table.cells) not in (chosen, "matrix"):
            raise InputError(f"line {table.line}: this line does not give the size of the list")
        (_, (size, *_)), *rows = rows
        lowest = min([1, *[x for _, cells in rows for x in cells if isinstance(x, int)]])
        require_size(size, 1)
        vertices = range(lowest, lowest + size) if chosen == "edges-counted" else None
    if chosen in EDGE_FORMATS:
        return graph_of_edges(rows, format, vertices), chosen
    facets = [[hashable(cell, line) for cell in cells] for line, cells in rows]
    for (line, _), facet in zip(rows, facets, strict=True):
        if len(set(facet)) < len(facet):
            raise InputError(
                f"line {line}: this facet repeats a vertex; for a matrix, use format='matrix'"
            )
    return CellComplex.from_facets(facets), chosen
