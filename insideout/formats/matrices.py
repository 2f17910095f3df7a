"""Matrices in NumPy's and MatrixMarket's formats, and matrices as complexes."""

from __future__ import annotations

import io
import math
import tokenize
import warnings
from typing import Any

import numpy as np

from insideout.algebra.exact import integer_matrix, shown
from insideout.complexes.cells import MAX_CELLS, require_size
from insideout.complexes.complex import CellComplex
from insideout.errors import InputError, LimitError
from insideout.formats.source import Source, located
from insideout.formats.tables import Table
from insideout.formats.tokens import Tokens

NPY_MAGIC = b"\x93NUMPY"

_MAX_EDGES = 100_000


def read_npy(source: Source) -> Any:
    """Return the array, after checking its header against the data that is really there."""
    stream = io.BytesIO(source.data)
    try:
        with warnings.catch_warnings(action="ignore"):
            old = np.lib.format.read_magic(stream) == (1, 0)
            reader = (
                np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0
            )
            shape, by_columns, dtype = reader(stream)
    except (ValueError, TypeError, SyntaxError, RecursionError, tokenize.TokenError) as error:
        raise InputError(f"the .npy header is damaged: {shown(str(error))}") from None
    if dtype.kind not in "biuf":
        raise InputError(f"the array holds {dtype} and not numbers; pickles are never loaded")
    if len(shape) != 2 or min(shape) < 0:
        raise InputError(f"the array has shape {shown(shape)}, and a matrix needs two axes")
    require_size(*shape)
    data = stream.read()
    if len(data) != math.prod(shape) * dtype.itemsize:
        raise InputError(f"the data does not have the length of a {shape[0]} x {shape[1]} array")
    return np.frombuffer(data, dtype).reshape(shape, order="F" if by_columns else "C")


def is_matrix_market(source: Source) -> bool:
    return "matrixmarket" in source.text.lstrip().partition("\n")[0].lower()


def read_matrix_market(source: Source) -> Any:
    banner = source.text.lstrip().partition("\n")[0].lower().replace(",", " ").split()
    known = (
        ("matrix",),
        ("coordinate", "array"),
        ("integer", "real", "pattern"),
        ("general", "symmetric", "skew-symmetric"),
    )
    if len(banner) != 5 or any(
        word not in options for word, options in zip(banner[1:], known, strict=True)
    ):
        raise InputError(
            "line 1: the banner must name "
            + ", then ".join(" or ".join(options) for options in known)
        )
    _, _, layout, field, symmetry = banner
    tokens = Tokens(source.lines("[%#]"))
    n, m = (
        tokens.count("the number of rows", MAX_CELLS),
        tokens.count("the number of columns", MAX_CELLS),
    )
    with located(f"line {tokens.line}"):
        require_size(n, m)
    mirror = {"general": 0, "symmetric": 1, "skew-symmetric": -1}[symmetry]
    if mirror and n != m:
        raise tokens.error(f"a {symmetry} matrix must be square")
    if layout == "array":
        places: Any = (
            (i, j) for j in range(m) for i in range(j + (mirror < 0) if mirror else 0, n)
        )
    else:
        places = (
            (tokens.index("a row", n), tokens.index("a column", m))
            for _ in range(tokens.count("the number of entries"))
        )
    entries: dict[tuple[int, int], int] = {}
    for i, j in places:
        line, value = tokens.line, 1 if field == "pattern" else tokens.number()
        if not isinstance(value, int):
            raise InputError(f"line {line}: the entry {shown(str(value))} is not an integer")
        if (i, j) in entries:
            raise InputError(
                f"line {line}: row {i + 1}, column {j + 1} is given twice; keep one entry, or "
                "their sum"
            )
        if mirror:
            entries[j, i] = mirror * value
        entries[i, j] = value
    if tokens.next:
        raise tokens.expected("the end of the file after the declared entries")
    matrix = np.zeros((n, m), dtype=object)
    for place, value in entries.items():
        matrix[place] = value
    return matrix


def matrix_of(table: Table) -> list[list[int]]:
    for line, cells in table.rows:
        if len(cells) != len(table.rows[0][1]):
            raise InputError(
                f"line {line}: this row has {len(cells)} entries, but the first has "
                f"{len(table.rows[0][1])}"
            )
        for cell in cells:
            if not isinstance(cell, int):
                raise InputError(f"line {line}: the entry {shown(str(cell))} is not an integer")
    return table.cells


def could_be_adjacency(matrix: Any) -> bool:
    rows, width = integer_matrix(matrix, "the matrix")
    is_square = len(rows) == width and len(rows) > 1 and any(map(any, rows))
    return (
        is_square
        and rows == tuple(zip(*rows, strict=True))
        and all(min(row) >= 0 == row[i] for i, row in enumerate(rows))
    )


def _distinct(labels: list[Any] | None) -> list[Any] | None:
    plain = labels and [label if isinstance(label, int) else str(label) for label in labels]
    return plain if plain and len(set(plain)) == len(plain) else None


def complex_of_matrix(
    matrix: Any, format: str, rows: list[Any] | None = None, columns: list[Any] | None = None
) -> CellComplex:
    entries, width = integer_matrix(matrix, "the matrix")
    rows, columns = (
        _distinct(rows) or list(range(len(entries))),
        _distinct(columns) or list(range(width or 0)),
    )
    if format == "matrix-transposed":
        return CellComplex(
            list(zip(*entries, strict=True)) or [()] * len(columns), ridges=columns, facets=rows
        )
    if format != "adjacency":
        return CellComplex(entries, ridges=rows, facets=columns)
    if entries != tuple(zip(*entries, strict=True)) or any(min(row) < 0 for row in entries):
        raise InputError("an adjacency matrix must be square, symmetric and nonnegative")
    if sum(map(sum, entries)) > 2 * _MAX_EDGES:
        raise LimitError(f"the graph is past the limit of {_MAX_EDGES} edges")
    edges = [
        (rows[i], rows[j])
        for i, row in enumerate(entries)
        for j in range(i, len(row))
        for _ in range(row[j])
    ]
    return CellComplex.from_graph(edges, rows)
