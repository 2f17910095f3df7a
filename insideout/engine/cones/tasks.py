"""Running a sum over cones as the tasks of a `Run`."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from insideout.engine.cones.counting import ConeSum, Runner
from insideout.engine.cones.summing import (
    Outcome,
    Shift,
    Work,
    sum_cones,
)
from insideout.running.run import Run

_STAGE = "vertex cones"


def runner_for(run: Run, plan: ConeSum) -> Runner:
    """Give a runner that reports the cones done against the number that the sample foretold."""
    done = 0

    def runner(shift: Shift, batches: list[tuple[Work, ...]]) -> Iterator[Outcome]:
        nonlocal done
        for outcome in run.map(sum_cones, shift, batches, None):
            done += sum(n for _, n in outcome[1])
            run.forecast(_STAGE, done, round(plan.n_cones))
            yield outcome

    return runner


def kept_in_checkpoint(run: Run, plan: ConeSum) -> ConeSum:
    """Have a resumed sum keep its primes, whatever the sample says now."""
    job = plan.job
    order, primes = run.remember(
        ("primes", job.facets, job.goal, job.k), lambda: (job.order, job.primes)
    )
    return replace(plan, job=replace(job, order=order, primes=primes))
