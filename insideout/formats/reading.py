"""Reading complexes and polytopes, in whichever format, one record or many."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

from insideout.complexes.complex import CellComplex
from insideout.errors import InputError, doubt
from insideout.formats.detect.readings import Reading, readings_of
from insideout.formats.registry import COMPLEX, FORMATS, POLYTOPE, checked_format
from insideout.formats.text.source import Source, located, open_source, printable
from insideout.geometry.inside_out import InsideOutPolytope
from insideout.geometry.polytope import Polytope


@dataclass(frozen=True)
class Record:
    """One entry of a file. It is parsed only by `read`, so a bad one does not stop the others."""

    file: str
    name: str
    _parse: Callable[[], Reading]

    def read(self) -> Reading:
        with located(self.file):
            thing, format = self._parse()
        polytope = thing.polytope if isinstance(thing, InsideOutPolytope) else thing
        if isinstance(polytope, Polytope) and format != "json" and _is_known_empty(polytope):
            other = "; hyperplanes would need format='arrangement'" * (format == "relations")
            doubt(f"{self.file}, read as {format}, is an empty polytope{other}")
        return thing, format


def _is_known_empty(polytope: Polytope) -> bool:
    """Finding facets is left to a count, under its limits."""
    return polytope._given.has_halfspaces and polytope._given.is_empty


def records_of(source: Source, kind: str, format: str | None) -> Iterator[Record]:
    if format is not None:
        checked_format(format, FORMATS[kind])
    with located(source.name):
        for name, parse in readings_of(source, kind, format):
            yield Record(source.name, printable(name), parse)


def _only(path: Any, kind: str, format: str | None, plural: str) -> Any:
    source = open_source(path)
    records = list(islice(records_of(source, kind, format), 2))
    if len(records) != 1:
        found = f"several records; use {plural}" if records else "no record"
        raise InputError(f"{source.name}: it holds {found}")
    return records[0].read()[0]


def read_complexes(path: Any, format: str | None = None) -> list[CellComplex]:
    """Read every complex of a file: graph6 or sparse6 lines, Lutz's records, or a single one.

    The arguments are those of `read_complex`. A bad record raises, naming its line.

    Examples
    --------
    >>> from io import StringIO
    >>> [len(X.facets) for X in read_complexes(StringIO("Bw\\nC~\\n"))]
    [3, 6]
    """
    return [record.read()[0] for record in records_of(open_source(path), COMPLEX, format)]


def read_complex(path: Any, format: str | None = None) -> CellComplex:
    """Read the one complex of a file.

    Parameters
    ----------
    path : path, "-" for standard input, or an open file
        It may be compressed with gzip.
    format : str, optional
        One of the names on the page "File formats", which then binds. By default it is told from
        the content, and doubt is an error that lists the readings.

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
    X: CellComplex = _only(path, COMPLEX, format, "read_complexes")
    return X


def read_polytope(path: Any, format: str | None = None) -> Any:
    """Read a Polytope; or an InsideOutPolytope, from excluded faces or from relations.

    A statement, and a file of isl or PolyLib, give a CountingProblem.

    Parameters
    ----------
    path : path, "-" for standard input, or an open file
        It may be compressed with gzip.
    format : str, optional
        One of the names on the page "File formats", which then binds. By default it is told from
        the content; a plain list of points must be announced.

    Raises
    ------
    InputError
        If the file is malformed, ambiguous or unbounded; the message gives the line.
    LimitError
        If it is past a limit of size.

    Examples
    --------
    >>> from io import StringIO
    >>> read_polytope(StringIO("amb_space 3  polytope 3  0 0  2 0  0 2")).count(1)
    6
    """
    return _only(path, POLYTOPE, format, "read_polytopes")


def read_polytopes(path: Any, format: str | None = None) -> list[Any]:
    """Read every polytope of a file, such as a list of Kreuzer and Skarke.

    The arguments are those of `read_polytope`. A bad record raises, naming its line.

    Examples
    --------
    >>> from io import StringIO
    >>> [P.count(1) for P in read_polytopes(StringIO("1 2\\n-1 1\\n2 1\\n0\\n5"), "palp")]
    [3, 6]
    """
    return [record.read()[0] for record in records_of(open_source(path), POLYTOPE, format)]
