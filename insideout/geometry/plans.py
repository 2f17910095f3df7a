"""Plans: what a call would do, found by going through its choices without carrying them out."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from insideout.engine.choosing.chooser import Decision, rehearsing
from insideout.routes import names_in, tracing

_MOST_LINES = 20


@dataclass(frozen=True)
class Plan:
    """What the chooser would do, and why.

    Attributes
    ----------
    method : str
        The method for the costliest part.
    seconds : float
        An estimate for one core, from a short sample of the real work.
    reason : str
        A line for each part, with the estimates that were compared.
    routes : tuple of str
        The routes that were chosen; the manual's page on the architecture lists them all.

    Examples
    --------
    >>> flow_polytope(catalog.get("petersen")).plan().method in ("regions", "sweep")
    True
    """

    method: str
    seconds: float
    reason: str
    routes: tuple[str, ...] = ()

    def __str__(self) -> str:
        return self.reason


def plan_of(call: Callable[..., object], options: Mapping[str, Any]) -> Plan:
    """Rehearse a public call with these options."""
    decisions: list[Decision] = []
    with rehearsing(decisions), tracing() as trace:
        call(**{**options, "checkpoint": None})
    routes, counts = names_in(trace), Counter(decision.reason for decision in decisions)
    lines = [line if n == 1 else f"{n} times: {line}" for line, n in counts.items()]
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES:] = [f"and {len(lines) - _MOST_LINES} more parts"]
    named = [(decision.seconds, decision.method) for decision in decisions if decision.method]
    return Plan(
        max(named, default=(0, "flats"))[1],
        sum((decision.seconds for decision in decisions), 0.0),
        "\n".join(lines) or ", ".join(routes) or "there is nothing to count",
        routes,
    )
