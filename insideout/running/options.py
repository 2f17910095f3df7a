"""The keyword options that every counting call takes."""

from __future__ import annotations

import numbers
import os
import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypedDict

from insideout.algebra.exact import integer, parse_number, shown
from insideout.errors import InputError

ProgressCallback = Callable[[str, int, int], object]


class Options(TypedDict, total=False):
    """The keyword options of every counting call. None of them changes a result.

    Attributes
    ----------
    method : {"auto", "regions", "flats", "sweep", "subsets", "cones"}
        How to count. One that does not apply raises InputError.
    symmetry : bool
        Find lattice symmetries and count one piece of each orbit. On by default.
    workers : int
        The most worker processes to start once a job is large enough; by default one a core.
        With `executor`, how many tasks it can run at once.
    executor : concurrent.futures.Executor or dask.distributed.Client
        Run the tasks there.
    checkpoint : path
        Save finished work in this file, and resume from it.
    timeout : seconds
        Raise LimitError after this long.
    memory_limit : bytes, or text such as "4GB"
        Raise LimitError once the job's processes on this machine hold more.
    progress : bool or callable
        Show progress on standard error, or call ``progress(stage, done, total)``. By default it
        is shown after a few seconds, in a terminal or a notebook.
    force : bool
        Start a job even if it looks hopeless.
    """

    method: str
    symmetry: bool
    workers: int | None
    executor: Any
    checkpoint: str | os.PathLike[str] | None
    timeout: float | None
    memory_limit: int | str | None
    progress: bool | ProgressCallback
    force: bool


class Settings(NamedTuple):
    """Options, checked and with their defaults filled in."""

    method: str = "auto"
    symmetry: bool = True
    workers: int | None = None
    executor: Any = None
    checkpoint: str | None = None
    timeout: float | None = None
    memory_limit: int | None = None
    progress: bool | ProgressCallback | None = None
    force: bool = False


def _method(value: Any) -> str:
    if not isinstance(value, str):  # the registry of methods checks the name
        raise InputError(f"method must be a name such as 'auto', not {shown(value)}")
    return value


def flag(value: Any, name: str) -> bool:
    if not isinstance(value, numbers.Integral) and type(value).__name__ not in ("bool", "bool_"):
        raise InputError(f"{name} must be True or False, not {shown(value)}")
    return bool(value)


def _executor(value: Any) -> Any:
    if not hasattr(value, "submit"):
        raise InputError(f"executor must be an Executor or a Dask Client, not {shown(value)}")
    return value


def _path(value: Any) -> str:
    if not isinstance(value, str | os.PathLike) or not os.fspath(value):
        raise InputError(f"checkpoint must be a path, not {shown(value)}")
    return os.path.expanduser(value)


def _seconds(value: Any) -> float:
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not is_number or not value > 0:
        raise InputError(f"timeout must be a positive number of seconds, not {shown(value)}")
    return float(min(value, 10**12))


def _bytes(value: Any) -> int:
    if isinstance(value, str):
        match = re.fullmatch(r"\s*([\d.]+)\s*(?:([kmgt])(i?))?b?\s*", value.lower())
        if match is None:
            raise InputError(f"memory_limit must be a size such as '4GB', not {shown(value)}")
        unit = (1024 if match[3] else 1000) ** " kmgt".index(match[2] or " ")
        value = int(parse_number(match[1], "memory_limit") * unit)
    return integer(value, "memory_limit", minimum=1)


_CHECKS: dict[str, Callable[[Any], Any]] = {
    "method": _method,
    "symmetry": lambda value: flag(value, "symmetry"),
    "workers": lambda value: integer(value, "workers", minimum=1),
    "executor": _executor,
    "checkpoint": _path,
    "timeout": _seconds,
    "memory_limit": _bytes,
    "progress": lambda value: value if callable(value) else flag(value, "progress"),
    "force": lambda value: flag(value, "force"),
}


def settings_of(options: Mapping[str, Any]) -> Settings:
    for name in options:
        if name not in _CHECKS:
            raise InputError(f"unknown option {name!r}; the options are {', '.join(_CHECKS)}")
    return Settings(**{k: _CHECKS[k](value) for k, value in options.items() if value is not None})
