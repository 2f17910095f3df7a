"""Getting the text of a file, however it was saved, and naming places in it."""

from __future__ import annotations

import codecs
import gzip
import io
import os
import re
import sys
import unicodedata
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from insideout.algebra.exact import shown
from insideout.errors import InputError, LimitError, doubt

MAX_BYTES = 100_000_000
MAX_NESTING = 32

# A spreadsheet's error value is a damaged cell, and no comment.
_COMMENT = r"(?:^|\s)(?:#(?!DIV/0!|N/A|VALUE!|REF!|NAME\?|NUM!|NULL!)|//)|^\s*%"
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_REFUSED = (
    (rb"SCSC", "a simpcomp pickle; export its facets as text"),
    (
        rb"\x80[\x02-\x05]|x[\x01\x9c\xda]",
        "a Python or Sage pickle, and pickles are never loaded; export it as text",
    ),
    (rb"PK\x03\x04", "a zip archive or a spreadsheet; export it as CSV or .npy"),
    (rb"BZh[1-9]1AY|\xfd7zXZ|\x28\xb5\x2f\xfd", "compressed, but not with gzip; unpack it first"),
)
_TYPOGRAPHY = str.maketrans(
    {
        **{chr(0xFEE0 + code): chr(code) for code in range(0x21, 0x7F)},  # full-width forms
        **dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\uff0d", "-"),
        **dict.fromkeys("\u00a0\u2007\u2009\u202f\u3000\f", " "),
        **dict.fromkeys("\ufeff\u200b\u200e\u200f\x1a", None),
        **dict.fromkeys("\r\x85\u2028\u2029", "\n"),
        **dict.fromkeys("\u201c\u201d", '"'),
        **dict.fromkeys("\u2018\u2019", "'"),
    }
)


def printable(text: str) -> str:
    """Escape control characters, so that a label cannot drive a terminal."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


@dataclass(frozen=True)
class Source:
    name: str
    data: bytes

    @cached_property
    def _doubts(self) -> set[str]:
        return set()

    def doubt_once(self, message: str) -> None:
        """Warn once, however many readings are tried."""
        if message not in self._doubts:
            self._doubts.add(message)
            doubt(message)

    @cached_property
    def original_text(self) -> str:
        """The decoded characters, as they stand."""
        data = self.data
        for magic, what in _REFUSED:
            if re.match(magic, data):
                raise InputError(f"this is {what}")
        encoding = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), "")
        if not encoding and b"\0" in data[:2] and len(data) > 1:
            encoding = "utf-16-le" if data[0] else "utf-16-be"
        try:
            text = data.decode(encoding or "utf-8-sig")
        except UnicodeDecodeError as error:
            if encoding:
                raise InputError(f"this is not valid {encoding} text: {error.reason}") from None
            text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="backslashreplace")
        if "\0" in text:
            raise InputError("this is a binary file, of no format that insideout reads")
        return text

    @cached_property
    def text(self) -> str:
        """The characters with plain line ends, spaces, quotes and minus signs."""
        text = re.sub(r"\x1b\[[0-9;]{0,20}m", "", self.original_text)  # a terminal's colours
        return unicodedata.normalize("NFC", text.replace("\r\n", "\n").translate(_TYPOGRAPHY))

    def lines(self, comments: str = _COMMENT) -> Iterator[tuple[int, str]]:
        """Yield the numbered lines that are not blank once their comments are cut off."""
        start = re.compile(comments)
        for number, line in enumerate(self.text.split("\n"), 1):
            match = start.search(line)
            kept = line[: match.start()] if match else line
            if kept.strip(" \t,;"):
                yield number, kept

    def has_suffix(self, *suffixes: str) -> bool:
        return not set(Path(self.name).name.lower().split(".")[1:]).isdisjoint(suffixes)


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put a file's name, or a line's number, in front of any complaint."""
    try:
        yield
    except (InputError, LimitError) as error:
        separator = ", " if str(error).startswith("line ") else ": "
        raise type(error)(f"{place}{separator}{error}") from None


def ambiguous(line: int, cause: str, *formats: str) -> InputError:
    choices = " or ".join(f"format='{name}'" for name in formats)
    return InputError(f"line {line}: {cause}. Say which with {choices}")


def _bounded(stream: Any) -> bytes:
    pieces, size = [], 0
    while piece := stream.read(1 << 20):
        pieces.append(piece.encode() if isinstance(piece, str) else piece)
        size += len(piece)
        if size > MAX_BYTES:
            raise LimitError(f"the data is past the limit of {MAX_BYTES // 10**6} MB")
    return b"".join(pieces)


def open_source(path: Any) -> Source:
    """Read a path, "-" for standard input, or an open file; unpack gzip."""
    is_path = isinstance(path, str | os.PathLike)
    if not is_path and not hasattr(path, "read"):
        raise InputError(f"expected a path or an open file, not {shown(path)}")
    is_stdin = isinstance(path, str) and path == "-"
    name = (
        "standard input"
        if is_stdin
        else printable(str(path if is_path else getattr(path, "name", "the file")))
    )
    with located(name):
        try:
            if is_path and not is_stdin:
                with Path(path).expanduser().open("rb") as stream:
                    data = _bounded(stream)
            else:
                data = _bounded(
                    getattr(sys.stdin, "buffer", sys.stdin or io.BytesIO()) if is_stdin else path
                )
            if data.startswith(b"\x1f\x8b"):
                data = _bounded(gzip.GzipFile(fileobj=io.BytesIO(data)))
        except (OSError, EOFError, ValueError, RuntimeError, zlib.error) as error:
            raise InputError(
                f"cannot read it: {getattr(error, 'strerror', None) or error}"
            ) from None
    return Source(name, data)


def write_text(path: Any, text: str) -> None:
    """Write to a path, "-" for standard output, or an open text file; gzip for a .gz path."""
    if hasattr(path, "write") or (isinstance(path, str) and path == "-"):
        (sys.stdout if isinstance(path, str) else path).write(text)
        return
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected a path or an open file, not {shown(path)}")
    target, data = Path(path).expanduser(), text.encode()
    data = gzip.compress(data, mtime=0) if target.suffix == ".gz" else data
    try:
        if target.is_file():  # an existing file is replaced only by a whole new one
            target = target.resolve()
            draft = target.with_name(f".{target.name}.{os.getpid()}")
            try:
                draft.write_bytes(data)
                draft.chmod(target.stat().st_mode)
                draft.replace(target)
            finally:
                draft.unlink(missing_ok=True)
        else:
            target.write_bytes(data)
    except OSError as error:
        raise InputError(f"cannot write {printable(str(path))}: {error.strerror}") from None
