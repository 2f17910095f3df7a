"""Matrices as R and Macaulay2 print them; wide ones come in several blocks of columns."""

from __future__ import annotations

import re
from typing import Any

from insideout.algebra.exact import parse_number
from insideout.errors import InputError
from insideout.formats.text.source import Source
from insideout.formats.text.tables import Row, Sheet

R_ROW = re.compile(r"(?m)^[ \t]*\[\d+,\][ \t]")
MACAULAY2_ROW = re.compile(
    r"(?m)^[ \t]*(?:o+\d*[ \t]*=[ \t]*)?(?:\{[-\d, ]+\}[ \t]*)?\|([-\d/ \t]*\d[-\d/ \t]*)\|?[ \t]*$"
)
_R_DIGITS = 7  # the significant digits that R prints
_SECOND_MATRIX = "a second matrix begins; keep one in a file"


def _numbers(line: int, text: str) -> list[Any]:
    return [parse_number(word, f"line {line}: an entry") for word in text.split()]


def r_sheet(source: Source) -> Sheet:
    rows: list[Row] = []
    last = 0
    for number, line in source.lines():
        if match := re.match(r"\s*\[(\d{1,9}),\](.*)", line):
            if int(match[1]) not in (1, last + 1) or (int(match[1]) == 1 and last != len(rows)):
                raise InputError(f"line {number}: expected the row [{last + 1},]")
            last = int(match[1])
            rows += [(number, [])] * (last > len(rows))
            for word in match[2].split():
                if "." in word and len(re.sub(r"e.*|\D", "", word).strip("0")) >= _R_DIGITS:
                    raise InputError(f"line {number}: {word} looks rounded; write it as p/q")
            rows[last - 1][1].extend(_numbers(number, match[2]))
        elif rows and "[,1]" in line:
            raise InputError(f"line {number}: {_SECOND_MATRIX}")
        elif "omitted" in line or (rows and re.match(r"\s*(?:\[\d|-?\d)", line)):
            raise InputError(f"line {number}: expected a whole row of R's matrix")
    return Sheet(rows)


def macaulay2_sheet(source: Source) -> Sheet:
    rows: list[Row] = []
    has_ended = False
    for number, line in source.lines():
        if "|" in line:
            if not (match := MACAULAY2_ROW.match(line)) or line.count("|") != 2:
                raise InputError(
                    f"line {number}: expected a whole row between two bars; for a wide "
                    f"matrix, print toString of it"
                )
            if rows and (has_ended or line.lstrip().startswith("o")):
                raise InputError(f"line {number}: {_SECOND_MATRIX}")
            rows.append((number, _numbers(number, match[1])))
        elif rows:
            has_ended = True
    return Sheet(rows)
