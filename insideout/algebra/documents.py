"""The envelope of every JSON document that insideout stores: a kind and a version."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any

from insideout.algebra.exact import parse_number, shown
from insideout.errors import InputError, LimitError

VERSION = 1


def document(kind: str, **fields: Any) -> dict[str, Any]:
    return {"format": f"insideout.{kind}", "version": VERSION, **fields}


def parse_json(text: str | bytes) -> Any:
    """Parse JSON, keeping every number exact."""

    def number(digits: str) -> Any:
        return parse_number(digits, "a JSON number")

    try:
        return json.loads(text, parse_int=number, parse_float=number)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: not valid JSON: {error.msg}") from None
    except UnicodeDecodeError as error:
        raise InputError(f"not valid JSON: {error}") from None
    except RecursionError:
        raise LimitError("the JSON is nested too deeply") from None


def opened(source: Any, kind: str, *required: str) -> Mapping[str, Any]:
    """Check the envelope and the required fields of a document, given as text or parsed."""
    data = parse_json(source) if isinstance(source, str | bytes) else source
    found = data.get("format") if isinstance(data, Mapping) else None
    if found != f"insideout.{kind}":
        raise InputError(f"expected JSON with format 'insideout.{kind}', found {shown(found)}")
    if data.get("version") != VERSION:
        raise InputError(
            f"the {kind} has format version {shown(data.get('version'))}, and this release "
            f"reads version {VERSION}; a newer insideout may read it"
        )
    for field in required:
        if field not in data:
            raise InputError(f"the {kind} lacks the field {field!r}")
    result: Mapping[str, Any] = data
    return result
