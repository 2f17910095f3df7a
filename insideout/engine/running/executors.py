"""Running tasks on the user's own executor or Dask client."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from typing import Any

from insideout.engine.running.pool import POLL_SECONDS, available_cores
from insideout.engine.running.tasks import Task
from insideout.errors import InsideOutError

logger = logging.getLogger("insideout")


def run_task(task: Task) -> Any:
    return task()


def _capacity(executor: Any) -> int:
    if hasattr(executor, "nthreads"):
        return max(1, sum(executor.nthreads().values()))
    return int(getattr(executor, "_max_workers", None) or available_cores())


def run_on(
    executor: Any, workers: int | None, jobs: list[tuple[int, Task]], tick: Callable[[], None]
) -> Iterator[tuple[int, Any]]:
    """Yield (number, result) as tasks finish, with a bounded number submitted at any time."""
    submitter = executor.get_executor(pure=False) if hasattr(executor, "get_executor") else executor
    waiting = jobs[::-1]
    running: dict[Future[Any], tuple[int, Task]] = {}
    failed_once: set[int] = set()
    room = 0
    try:
        while waiting or running:
            try:
                # A cluster may grow while it works, so ask again whenever it seems full.
                if waiting and len(running) >= room:
                    room = 2 * (workers or _capacity(executor))
                while waiting and len(running) < room:
                    running[submitter.submit(run_task, waiting[-1][1])] = waiting[-1]
                    waiting.pop()
            except Exception as error:
                raise InsideOutError(f"the executor takes no more tasks: {error!r}") from error
            done, _ = wait(running, 4 * POLL_SECONDS, FIRST_COMPLETED)
            tick()
            # A future that is cancelled before it starts does not wake `wait`.
            for future in done | {future for future in running if future.cancelled()}:
                number, task = running.pop(future)
                try:
                    result = future.result()
                except InsideOutError:
                    raise
                except (Exception, CancelledError) as error:
                    if number in failed_once:
                        message = f"a task failed twice on the executor: {error!r}"
                        raise InsideOutError(message) from error
                    logger.warning("a task failed on the executor (%r); retrying it", error)
                    failed_once.add(number)
                    waiting.append((number, task))
                else:
                    yield number, result
    finally:
        for future in running:
            future.cancel()
