"""Relations in a file: with dilating constants, read literally, or as hyperplanes."""

from __future__ import annotations

import re

from insideout.formats.text.source import Source
from insideout.geometry.arrangement import Arrangement
from insideout.geometry.inside_out import InsideOutPolytope
from insideout.language.spelling import RELATION_SIGN
from insideout.reductions.problem import CountingProblem

RELATION = re.compile(rf"{RELATION_SIGN}|(?i:distinct|all_?diff)")


def statement_text(source: Source) -> str:
    lines = source.text.split("\n")
    first = next((i for i, line in enumerate(lines) if line.partition("#")[0].strip()), 0)
    # A first line of words alone is a title.
    if not RELATION.search(lines[first]) and not re.search(
        r"(?i)[+*(]|^\s*(?:variable|parameter)s?\b", lines[first]
    ):
        lines[first] = ""
    return "\n".join(lines)


def read_relations_file(source: Source) -> InsideOutPolytope:
    return InsideOutPolytope.from_relations(statement_text(source))


def read_statement(source: Source) -> CountingProblem:
    return CountingProblem(statement_text(source))


def read_hyperplanes(source: Source) -> Arrangement:
    return Arrangement.from_relations(statement_text(source))
