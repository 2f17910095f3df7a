"""Forking a worker, and the worker's own loop. Only a process with one thread may fork.

A worker joins the caller's process group, so that Ctrl-Z stops it too. It blocks Ctrl-C, which is
the caller's to handle, and it dies with its parent.
"""

from __future__ import annotations

import _signal  # type: ignore[import-not-found]  # `signal` takes a millisecond to name each mask
import contextlib
import contextvars
import ctypes
import gc
import logging
import os
import signal
import socket
import sys
import traceback
import warnings
from typing import NamedTuple

from insideout.errors import InsideOutError
from insideout.running.channel import Channel
from insideout.running.garbage import rare_collections
from insideout.running.memory import resident_bytes
from insideout.running.tasks import Task, traced

_PR_SET_PDEATHSIG = 1  # from linux/prctl.h
_HEEDED_SIGNALS = {signal.SIGTSTP, signal.SIGTTIN, signal.SIGTTOU, signal.SIGTERM}


class Greeting(NamedTuple):
    """A worker's first message. From then on it is sure to die with its parent."""

    pid: int
    inherited_bytes: int


class Fork:
    """A worker that is a child of this process, in the process group `group`.

    It answers on the descriptor `theirs`, and closes `ours`.
    """

    def __init__(self, theirs: int, ours: int, group: int) -> None:
        self._group, parent = group, os.getpid()
        blocked = _signal.pthread_sigmask(signal.SIG_BLOCK, _signal.valid_signals())
        try:
            # Python warns of any other thread, even the idle ones of NumPy's BLAS.
            with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
                self._pid = os.fork()
            if not self._pid:
                try:
                    os.close(ours)
                    _settle(parent, group)
                    contextvars.Context().run(_serve, Channel(socket.socket(fileno=theirs)), parent)
                finally:
                    os._exit(0)
        finally:
            _signal.pthread_sigmask(signal.SIG_SETMASK, blocked)

    def pause(self) -> None:
        # If a group that has a stopped member loses its shell, the system hangs up on all of it.
        with contextlib.suppress(OSError):
            os.setpgid(self._pid, self._pid)
        self._send(signal.SIGSTOP)

    def resume(self) -> None:
        with contextlib.suppress(OSError):
            os.setpgid(self._pid, self._group)
        self._send(signal.SIGCONT)

    def kill(self) -> None:
        self._send(signal.SIGKILL)

    def wait(self) -> int:
        """Give the exit status, or minus the signal that ended it."""
        try:
            return os.waitstatus_to_exitcode(os.waitpid(self._pid, 0)[1])
        except ChildProcessError:  # the caller ignores SIGCHLD
            return 0

    def _send(self, number: int) -> None:
        with contextlib.suppress(ProcessLookupError):
            os.kill(self._pid, number)


def _settle(parent: int, group: int) -> None:
    """Make a new fork into a worker."""
    if sys.platform == "linux":
        # A killed caller must not leave a worker inside an hour-long library call.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    if os.getppid() != parent:  # it was killed before that took hold
        os._exit(0)
    with contextlib.suppress(OSError):
        os.setpgid(0, group)
    for number in _HEEDED_SIGNALS:
        if callable(signal.getsignal(number)):
            signal.signal(number, signal.SIG_DFL)
    _signal.pthread_sigmask(signal.SIG_UNBLOCK, _HEEDED_SIGNALS)
    gc.freeze()  # the parent's objects are not ours to finalise
    logging.disable()


def _serve(channel: Channel, parent: int) -> None:
    with rare_collections(), contextlib.suppress(EOFError, ConnectionError):
        channel.send(Greeting(os.getpid(), resident_bytes(parent)))
        while True:
            channel.send(_answer(channel.receive()))


def _answer(task: Task) -> tuple[bool, object]:
    try:
        return True, traced(task)
    except InsideOutError as error:
        return False, error
    except Exception:
        return False, InsideOutError(f"a task failed in a worker:\n{traceback.format_exc()}")
