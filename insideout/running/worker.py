"""A worker: a process that answers tasks, and that is killed rather than asked to stop.

On Linux it is a fork, which takes milliseconds and keeps any compiled code. Where forking is not
safe, it is a fresh interpreter. Neither imports the caller's script, so both work from an unguarded
script, a notebook or standard input.
"""

from __future__ import annotations

import contextlib
import contextvars
import ctypes
import gc
import logging
import os
import signal
import sys
import threading
import traceback
import warnings
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from pathlib import Path

from insideout.errors import InsideOutError
from insideout.overrides import Route, is_forced
from insideout.running.memory import resident_bytes
from insideout.running.tasks import Task

_PR_SET_PDEATHSIG = 1
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_START = (
    "import sys; sys.path[:] = sys.argv[2:]; import insideout.running.worker as w; "
    "w.serve(int(sys.argv[1]))"
)
_LOCK_HOLDERS = ("insideout.", "numba.", "importlib.", "functools")
_LIBC = ctypes.CDLL(None)


def can_fork() -> bool:
    """Tell whether no other thread can hold a lock that a forked worker would wait for."""
    if sys.platform != "linux" or is_forced(Route.FRESH_INTERPRETERS):
        return False
    return not any(
        str(frame.f_globals.get("__name__")).startswith(_LOCK_HOLDERS)
        for thread, top in sys._current_frames().items()
        if thread != threading.get_ident()
        for frame, _ in traceback.walk_stack(top)
    )


def _forked(ours: Connection, theirs: Connection) -> int:
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # see `can_fork`
        pid = os.fork()
    if pid:
        return pid
    try:
        os.setsid()  # Ctrl-C is the caller's to handle
        ours.close()
        gc.freeze()  # the caller's objects are not ours to finalise
        logging.disable()
        contextvars.Context().run(serve, theirs.fileno())
    finally:
        os._exit(0)


def _spawned(theirs: Connection) -> int:
    # The package's own folder comes last, in case the caller has changed directory.
    path = [*map(str, sys.path), str(Path(__file__).parents[2])]
    descriptor = theirs.fileno() + 1
    return os.posix_spawn(
        sys.executable,
        [sys.executable, "-c", _START, str(descriptor), *path],
        {**os.environ, **_ONE_THREAD},
        file_actions=[
            (os.POSIX_SPAWN_DUP2, theirs.fileno(), descriptor),
            (os.POSIX_SPAWN_OPEN, 0, os.devnull, os.O_RDONLY, 0),
            (os.POSIX_SPAWN_OPEN, 1, os.devnull, os.O_WRONLY, 0),
        ],
        setpgroup=0,
    )


class Worker:
    """The caller's end. The worker first sends None, and then (succeeded, value) for each task."""

    def __init__(self) -> None:
        self.connection, theirs = Pipe()
        self.ready = False
        self.job: tuple[int, Task] | None = None
        forks = can_fork()
        self._inherited = resident_bytes(os.getpid()) if forks else 0
        with theirs:
            try:
                self.pid = _forked(self.connection, theirs) if forks else _spawned(theirs)
            except OSError as error:
                raise InsideOutError(f"cannot start a worker ({error}); use workers=1") from None

    def own_bytes(self) -> int:
        """Give the memory that is not shared with the caller."""
        return max(0, resident_bytes(self.pid) - self._inherited)

    def signal(self, number: int) -> None:
        with contextlib.suppress(ProcessLookupError):
            os.kill(self.pid, number)

    def stop(self) -> int:
        """Kill the process, and give its exit status, or minus the signal that ended it."""
        self.signal(signal.SIGKILL)
        self.connection.close()
        try:
            return os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])
        except ChildProcessError:  # the caller ignores SIGCHLD
            return 0


def serve(descriptor: int) -> None:
    """Say that this process is ready; then answer each task."""
    if sys.platform == "linux":
        # A killed caller must not leave a worker inside an hour-long library call.
        _LIBC.prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    gc.set_threshold(100_000)  # tasks make millions of tuples, and hardly any cycles
    connection = Connection(descriptor)
    with contextlib.suppress(EOFError, ConnectionError):
        connection.send(None)
        while True:
            connection.send(_answer(connection.recv()))


def _answer(task: Task) -> tuple[bool, object]:
    try:
        return True, task()
    except InsideOutError as error:
        return False, error
    except Exception:
        return False, InsideOutError(f"a task failed in a worker:\n{traceback.format_exc()}")
