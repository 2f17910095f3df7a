"""Reading complexes, in whichever format, one record or many."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any

from insideout.algebra.exact import integer_matrix
from insideout.complexes.complex import CellComplex
from insideout.errors import InputError
from insideout.formats import graphs, matrices, nested, polymake
from insideout.formats.lists import EDGE_FORMATS, FACET_FORMATS, MATRIX_FORMATS, complex_of_table
from insideout.formats.native import from_document, json_of
from insideout.formats.polytopes import checked_format, evident_format
from insideout.formats.source import Source, ambiguous, located, open_source, printable
from insideout.formats.tables import Table, read_table

FORMATS = (*FACET_FORMATS, *EDGE_FORMATS, *MATRIX_FORMATS, "graph6", "dimacs", "polymake", "json")
_ALIASES = {
    **dict.fromkeys(("boundary", "csv", "npy", "mtx", "matrixmarket", "matrix-market"), "matrix"),
    **dict.fromkeys(("lutz", "gap", "sage", "plain", "facet-list"), "facets"),
    **dict.fromkeys(("edgelist", "edge-list"), "edges"),
    **dict.fromkeys(("sparse6", "g6", "s6"), "graph6"),
}

# A complex, with the name of the format that it was read in.
Reading = tuple[CellComplex, str]


@dataclass(frozen=True)
class Record:
    """One entry of a file. It is parsed only by `read`, so a bad one does not stop the others."""

    file: str
    name: str
    _parse: Callable[[], Reading]

    def read(self) -> Reading:
        with located(self.file):
            return self._parse()


def _from_json(source: Source) -> Reading:
    data = json_of(source)
    if isinstance(data, dict) and "format" not in data:
        return polymake.read_polymake_json(data), "polymake"
    item = from_document(data)
    if not isinstance(item, CellComplex):
        raise InputError(f"this JSON holds a {type(item).__name__}, and not a complex")
    return item, "json"


def _from_array(matrix: Any, format: str | None) -> Reading:
    if format in (*FACET_FORMATS, *EDGE_FORMATS):
        rows, _ = integer_matrix(matrix, "the array")
        return complex_of_table(Table(list(enumerate(map(list, rows), 1))), format)
    if format is None and matrices.could_be_adjacency(matrix):
        raise ambiguous(1, "this could be a boundary or an adjacency matrix", "matrix", "adjacency")
    return matrices.complex_of_matrix(matrix, format or "matrix"), format or "matrix"


def _from_matrix_market(source: Source, format: str | None) -> Reading:
    matrix = matrices.read_matrix_market(source)
    if format is None:
        cause = "MatrixMarket does not say whether the rows are ridges, facets or adjacent vertices"
        raise ambiguous(1, cause, "matrix", "matrix-transposed", "adjacency")
    return _from_array(matrix, format)


def _from_chunk(chunk: nested.Chunk, format: str | None) -> Reading:
    opening = re.match(r"[^\[(]*\(?", chunk.text[:300].lower())
    said = opening[0] if opening else ""
    hint = (
        "matrix"
        if re.search(r"matrix|array", said)
        else "facets"
        if re.search(r"facet|manifold|simplicial|\{", said)
        else ""
    )
    return complex_of_table(Table(nested.rows_of(chunk)), format, hint)


def _from_table(source: Source, format: str | None) -> Reading:
    table = read_table(source, labelled=format == "matrix-labelled", certain=format is not None)
    has_data = any(line.rstrip().endswith("}") for _, line in source.lines())
    if (
        table.rows
        and (has_data or table.is_headed_as_edges)
        and format in (None, *EDGE_FORMATS[:2])
    ):
        return graphs.graph_of_edges([(n, cells[:2]) for n, cells in table.rows], format), "edges"
    hint = (
        "edges"
        if source.has_suffix("edges", "edgelist")
        else "facets"
        if source.has_suffix("facets")
        else ""
    )
    return complex_of_table(table, format, hint)


def _from_dashes(lines: list[tuple[int, str]], format: str | None) -> Reading:
    return graphs.graph_of_edges(graphs.dashed_edges(lines), format), "edges"


def _from_six_bit(number: int, line: str) -> Reading:
    return graphs.read_six_bit(number, line), "graph6"


def _parsers(source: Source, format: str | None) -> Iterator[tuple[str, Callable[[], Reading]]]:
    """Tell the layout from the content, and yield a name and a parser for each record."""
    if source.data.startswith(matrices.NPY_MAGIC):
        yield "", lambda: _from_array(matrices.read_npy(source), format)
        return
    text, sample = source.text, [line for _, line in islice(source.lines(), 50)]
    if format == "graph6" or (
        format is None
        and sum(map(graphs.is_six_bit, sample))
        >= max(1, sum(" " in x.strip() or x.strip().isdigit() for x in sample))
    ):
        for i, (number, line) in enumerate(source.lines()):
            is_title = (
                not i
                and len(sample) > 1
                and not graphs.is_six_bit(line)
                and re.fullmatch(r"\w+|.*\w \w.*", line.strip())
            )
            if not is_title:
                yield f"line {number}", partial(_from_six_bit, number, line)
    elif matrices.is_matrix_market(source):
        yield "", partial(_from_matrix_market, source, format)
    elif format == "json" or re.match(r'\s*\{\s*"[^"\n]*"\s*:', text):
        yield "", partial(_from_json, source)
    elif text.lstrip().startswith("<"):
        raise InputError("line 1: XML is not supported; export the facets as text")
    elif format == "polymake" or polymake.SECTION.search(text):
        yield "", lambda: (polymake.read_polymake_text(source), "polymake")
    elif format == "dimacs" or graphs.DIMACS_PROBLEM.search(text):
        yield (
            "",
            lambda: (
                graphs.read_dimacs(source, format if format in EDGE_FORMATS else None),
                "dimacs",
            ),
        )
    elif graphs.DASHES.search(text):
        lines = list(source.lines())
        lines = lines[not graphs.DASHES.match(lines[0][1]) :] if lines else []
        # Lines that each hold a whole list are separate graphs.
        if len(lines) > 1 and all(
            "," in x.strip(" \t,") and not x.rstrip().endswith(",") for _, x in lines
        ):
            yield from (
                (f"line {pair[0]}", partial(_from_dashes, [pair], format)) for pair in lines
            )
        else:
            yield "", partial(_from_dashes, lines, format)
    elif nested.has_lists(source):
        yield from (
            (chunk.name, partial(_from_chunk, chunk, format)) for chunk in nested.chunks(source)
        )
    elif format is None and (other := evident_format(source)):
        raise InputError(f"line 1: this is a polytope in the format {other}, and not a complex")
    else:
        yield "", partial(_from_table, source, format)


def records_of(source: Source, format: str | None) -> Iterator[Record]:
    checked = None if format is None else checked_format(format, FORMATS, _ALIASES)
    with located(source.name):
        for name, parse in _parsers(source, checked):
            yield Record(source.name, printable(name), parse)


def read_complexes(path: Any, format: str | None = None) -> list[CellComplex]:
    """Read every complex of a file: graph6 or sparse6 lines, Lutz's records, or a single one.

    The arguments are those of `read_complex`. A bad record raises, naming its line.

    Examples
    --------
    >>> from io import StringIO
    >>> [len(X.facets) for X in read_complexes(StringIO("Bw\\nC~\\n"))]
    [3, 6]
    """
    return [record.read()[0] for record in records_of(open_source(path), format)]


def read_complex(path: Any, format: str | None = None) -> CellComplex:
    """Read the one complex of a file.

    Parameters
    ----------
    path : path, "-" for standard input, or an open file
        It may be compressed with gzip.
    format : str, optional
        By default it is told from the content, and doubt is an error that names the choices:
        "facets", "facets-counted", "edges", "edges-simple", "edges-counted", "matrix",
        "matrix-transposed", "matrix-labelled", "adjacency", "graph6", "dimacs", "polymake", "json".

    Raises
    ------
    InputError
        If the file is malformed or ambiguous, or does not hold exactly one record.
    LimitError
        If it is past a limit of size.

    Examples
    --------
    >>> from io import StringIO
    >>> read_complex(StringIO("1 2 3\\n1 2 4\\n1 3 4\\n2 3 4")).f_vector
    (4, 6, 4)
    """
    source = open_source(path)
    records = list(islice(records_of(source, format), 2))
    if len(records) != 1:
        raise InputError(
            f"{source.name}: it holds "
            f"{'several records; use read_complexes' if records else 'no record'}"
        )
    return records[0].read()[0]
