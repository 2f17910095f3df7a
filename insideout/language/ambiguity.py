"""Refusing text that has two customary readings, or warning of it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from insideout.errors import InputError, doubt

_IS_STORED = ContextVar("is_stored", default=False)
_SAID: ContextVar[set[str] | None] = ContextVar("said", default=None)


def is_stored() -> bool:
    return _IS_STORED.get()


def ambiguous(message: str) -> None:
    """Refuse new text. A stored problem must open, so there the earlier reading goes on."""
    if not is_stored():
        raise InputError(message)
    doubt(f"this problem is read as it was when it was saved, but {message}")


def doubtful(message: str) -> None:
    """Warn of text with two readings, of which programs may already rely on one."""
    if (said := _SAID.get()) is None or message not in said:
        doubt(message)
    if said is not None:
        said.add(message)


@contextmanager
def warning_once() -> Iterator[None]:
    """Repeat no warning, though the same text is parsed several times."""
    token = _SAID.set(set())
    try:
        yield
    finally:
        _SAID.reset(token)


@contextmanager
def reading_stored() -> Iterator[None]:
    token = _IS_STORED.set(True)
    try:
        yield
    finally:
        _IS_STORED.reset(token)
