"""The main loop of a worker process."""

from __future__ import annotations

import contextlib
import ctypes
import gc
import signal
import sys
import traceback
from multiprocessing.connection import Connection

from insideout.errors import InsideOutError

_PR_SET_PDEATHSIG = 1


def serve(descriptor: int) -> None:
    """Say that this process is ready; then answer each task with (succeeded, value)."""
    if sys.platform == "linux":
        # A killed caller must not leave a worker inside an hour-long library call.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    gc.set_threshold(100_000)  # tasks make millions of tuples, and hardly any cycles
    connection = Connection(descriptor)
    with contextlib.suppress(EOFError, ConnectionError):
        connection.send(None)
        while True:
            connection.send(_answer(connection.recv()))


def _answer(task: object) -> tuple[bool, object]:
    assert callable(task)
    try:
        return True, task()
    except InsideOutError as error:
        return False, error
    except Exception:
        return False, InsideOutError(f"a task failed in a worker:\n{traceback.format_exc()}")
