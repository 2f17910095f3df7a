"""The options that several commands share."""

from __future__ import annotations

import logging
import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, TypeVar

import click

from insideout.algebra.exact import integer, shown
from insideout.cli.sources import CONSTRUCTIONS
from insideout.complexes.functions import FUNCTIONS
from insideout.engine.choosing.methods import METHOD_NAMES
from insideout.errors import InputError, LimitError, missing_extra
from insideout.running.options import settings_of

F = TypeVar("F", bound=Callable[..., Any])

MAX_VALUES = 1_000_000

_RANGE = r"([+-]?\d+)(?:(?:\.\.|:)([+-]?\d+))?"
_LIST = re.compile(rf"{_RANGE}(?:,{_RANGE})*,?")
_CONNECT_SECONDS = 10
_CLOSE_SECONDS = 2


class Command(click.Command):
    """A command whose --at takes any number of values, negative ones too."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        rewritten: list[str] = []
        for word in args:
            is_value = _LIST.fullmatch(word.replace("\N{MINUS SIGN}", "-"))
            if rewritten[-1:] == ["--at"] and "=" in word and self.name == "ehrhart":
                rewritten[-1] = f"--point={word}"
            elif is_value and rewritten[-1:] == ["--at"]:
                rewritten[-1] = f"--at={word}"
            elif is_value and rewritten and rewritten[-1].startswith("--at="):
                rewritten.append(f"--at={word}")
            else:
                rewritten.append(word)
        return super().parse_args(ctx, rewritten)


class FunctionName(click.Choice[str]):
    """A function's name, with hyphens or underscores; it is passed on with underscores."""

    def __init__(self, *extra: str) -> None:
        super().__init__([name.replace("_", "-") for name in (*FUNCTIONS, *extra)])

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> str:
        return super().convert(value.replace("_", "-"), param, ctx).replace("-", "_")


def _dilations(
    _context: click.Context, _parameter: click.Parameter, words: tuple[str, ...]
) -> list[int]:
    ks: list[int] = []
    for word in " ".join(words).replace("\N{MINUS SIGN}", "-").replace(",", " ").split():
        if (match := re.fullmatch(_RANGE, word)) is None:
            raise InputError(f"--at takes integers and ranges such as -3..5, not {shown(word)}")
        first, last = integer(match[1], "--at"), integer(match[2] or match[1], "--at")
        if last < first:
            raise InputError(f"the range {word} of --at is empty")
        if len(ks) + last - first >= MAX_VALUES:
            raise LimitError(f"--at takes at most {MAX_VALUES} values")
        ks += range(first, last + 1)
    return list(dict.fromkeys(ks))


def _assignments(
    _context: click.Context, parameter: click.Parameter, texts: tuple[str, ...]
) -> list[dict[str, str]]:
    found = []
    for text in texts:
        pairs = [
            [side.strip() for side in part.split("=")] for part in re.split(r",(?![^\[]*\])", text)
        ]
        if any(len(pair) != 2 or not all(pair) for pair in pairs) or len(dict(pairs)) < len(pairs):
            raise InputError(
                f"{parameter.opts[0]} takes each name once, as in m=3,n=5, and not {shown(text)}"
            )
        found.append(dict(pairs))
    return found


def _together(*decorators: Callable[[F], F]) -> Callable[[F], F]:
    def decorate(function: F) -> F:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return decorate


source = _together(
    click.argument("source"),
    click.option(
        "--format", metavar="NAME", help="The format of the file, where its content leaves doubt."
    ),
)
construction = click.option(
    "--polytope",
    type=click.Choice(list(CONSTRUCTIONS)),
    help="Read a complex, and take this polytope of it.",
)
function = click.option(
    "-f",
    "--function",
    "name",
    type=FunctionName(),
    metavar="NAME",
    help="Read a complex, and take this function of it, such as integral-flow.",
)
variant = _together(
    click.option(
        "--closed", "variant", flag_value="closed", help="Sum the closed regions or pieces."
    ),
    click.option(
        "--interior", "variant", flag_value="interior", help="Leave the polytope's boundary out."
    ),
    click.option(
        "--modular",
        "variant",
        flag_value="modular",
        help="For an arrangement: the characteristic quasipolynomial.",
    ),
)
problem = _together(
    click.option(
        "--weight", metavar="POLYNOMIAL", help="Sum this over the solutions, in place of 1."
    ),
    click.option(
        "--up-to",
        metavar="MAP",
        multiple=True,
        help="Count orbits under this map, such as 'x -> y, y -> x'; repeat for more generators.",
    ),
    click.option(
        "--parameter",
        metavar="NAME",
        help="The parameters of a statement, such as k or 'm, n in Z'.",
    ),
)
substitute = click.option(
    "--substitute",
    metavar="FORMS",
    multiple=True,
    callback=_assignments,
    help="Restrict a statement's formula, as in m=2k+1,n=k.",
)
point = click.option(
    "--point",
    "points",
    metavar="VALUES",
    multiple=True,
    callback=_assignments,
    help="Give a statement's count at these parameters, as in m=3,n=5; repeat for more.",
)
at = click.option(
    "--at",
    "ks",
    metavar="K ...",
    multiple=True,
    callback=_dilations,
    help="Give the values at these k: 4 5, 1..10, -3..3.",
)
as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
results = _together(
    at,
    click.option(
        "--values-only", is_flag=True, help="Count at those k alone, which may reach further."
    ),
    click.option("--series", is_flag=True, help="Give the generating function too."),
    click.option("--full", is_flag=True, help="Print long functions whole, and not as a summary."),
    click.option(
        "--output",
        type=click.Choice(["text", "json", "latex", "bfile", "isl", "sympy"]),
        help="How to print; bfile is for the OEIS, and isl and sympy are for statements.",
    ),
    as_json,
)
running = _together(
    click.option("--method", type=click.Choice(METHOD_NAMES), default="auto", help="How to count."),
    click.option("--symmetry/--no-symmetry", default=True, help="Count one piece of each orbit."),
    click.option(
        "--workers", type=int, metavar="N", help="The most worker processes; by default one a core."
    ),
    click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler."),
    click.option(
        "--checkpoint", metavar="PATH", help="Save finished work here, and resume from it."
    ),
    click.option(
        "--timeout", type=float, metavar="SECONDS", help="Give up each count after this long."
    ),
    click.option(
        "--memory-limit", metavar="SIZE", help="Give up a count that needs more, such as 4GB."
    ),
    click.option(
        "--progress/--no-progress",
        default=None,
        help="Show progress; by default after a few seconds, on a terminal.",
    ),
    click.option("--explain", is_flag=True, help="Say which method is chosen, and why."),
    click.option("--force", is_flag=True, help="Start a job even if it looks out of reach."),
)


def problem_flags(flags: dict[str, Any]) -> dict[str, Any]:
    """Take the flags of `problem` out of the rest."""
    return {name: flags.pop(name) for name in ("weight", "up_to", "parameter")}


@contextmanager
def counting_options(given: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """Turn the flags of `running` into the library's options, keeping a cluster connected."""
    options = dict(given)
    scheduler, explain = options.pop("scheduler"), options.pop("explain")
    if (options["memory_limit"] or "").strip().isdigit():
        raise InputError("--memory-limit needs a unit, as in 4GB or 500MB")
    settings_of(options)
    with ExitStack() as stack:
        logger = logging.getLogger("insideout")
        stack.callback(logger.setLevel, logger.level)
        logger.setLevel(logging.INFO if explain else logging.WARNING)
        if scheduler is not None:
            options["executor"] = client = _connected(scheduler)
            stack.callback(_disconnect, client)
        yield options


def _connected(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise missing_extra("dask", "--scheduler needs Dask") from None
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach the scheduler {shown(address)}: {error}") from None


def _disconnect(client: Any) -> None:
    with suppress(OSError, TimeoutError):  # the scheduler may be gone
        client.close(timeout=_CLOSE_SECONDS)


def with_own_checkpoint(options: dict[str, Any], suffix: str) -> dict[str, Any]:
    """Give one of several counts a checkpoint of its own, beside the path that was asked for."""
    path = options.get("checkpoint")
    return {**options, "checkpoint": f"{path}.{suffix}"} if path and suffix else options
