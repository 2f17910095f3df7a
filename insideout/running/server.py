"""The fork server: an interpreter with one thread, which forks workers for a caller that has more.

It is started when first needed, and ends with the caller, whose workers it then kills. Unlike the
server of `multiprocessing`, it never imports the caller's script. It has a process group of its
own, so that it can clean up even after a caller that was stopped and then killed.
"""

from __future__ import annotations

import atexit
import contextlib
import importlib
import itertools
import os
import signal
import socket
import struct
import sys
import threading
from enum import IntEnum, auto
from pathlib import Path

from insideout.running.forks import Fork

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_START = (
    "import sys; sys.path[:] = sys.argv[2:]; import insideout.running.server as s; "
    "s.main(int(sys.argv[1]))"
)
# What to do, the worker's number and the caller's process group. A descriptor may come with it.
_REQUEST = struct.Struct("qqq")
_NUMBERS = itertools.count()


class _Order(IntEnum):
    FORK = auto()  # with the worker's end of its channel
    PAUSE = auto()
    RESUME = auto()
    KILL = auto()
    WAIT = auto()  # with a pipe for the exit status


def main(descriptor: int) -> None:
    """Carry out the caller's orders until it has gone."""
    importlib.import_module("insideout.engine.choosing.polytopes")  # for the workers to inherit
    requests = socket.socket(fileno=descriptor)
    requests.setblocking(True)
    forks: dict[int, Fork] = {}
    try:
        while (received := socket.recv_fds(requests, _REQUEST.size, 1))[0]:
            (order, number, group), passed = _REQUEST.unpack(received[0]), received[1]
            if order == _Order.FORK:
                with contextlib.suppress(OSError):  # the caller sees a worker die as it starts
                    forks[number] = Fork(passed[0], descriptor, group)
            elif number in forks and order == _Order.WAIT:
                status = forks.pop(number).wait()
                with contextlib.suppress(OSError):
                    os.write(passed[0], str(status).encode())
            elif number in forks:
                getattr(forks[number], _Order(order).name.lower())()
            for each in passed:
                os.close(each)
    finally:
        for fork in forks.values():
            fork.kill()
        os._exit(0)


class _Server:
    """The caller's end. A request is one short message, so threads need no lock to send it."""

    def __init__(self) -> None:
        self.socket, theirs = socket.socketpair()
        self.socket.setblocking(True)
        # The package's own folder comes last, in case the caller has changed directory.
        path = [*map(str, sys.path), str(Path(__file__).parents[2])]
        descriptor = theirs.fileno() + 1
        with theirs:
            self._pid = os.posix_spawn(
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

    def send(self, order: _Order, number: int, *descriptors: int) -> bool:
        """Pass an order on, and tell whether the server was there to take it."""
        try:
            socket.send_fds(self.socket, [_REQUEST.pack(order, number, os.getpgrp())], descriptors)
        except OSError:
            return False
        return True

    def close(self) -> None:
        self.socket.close()
        with contextlib.suppress(ChildProcessError):
            if not os.waitpid(self._pid, os.WNOHANG)[0] and sys.platform == "linux":
                os.kill(self._pid, signal.SIGKILL)  # its workers die with it
                os.waitpid(self._pid, 0)


_server: _Server | None = None
_starting = threading.Lock()


@atexit.register
def stop_server() -> None:
    global _server
    if _server is not None:
        _server.close()
    _server = None


def _forget_server() -> None:
    """A fork of the caller must neither use its server nor keep that alive."""
    global _server, _starting
    if _server is not None:
        _server.socket.close()
    _server, _starting = None, threading.Lock()


os.register_at_fork(after_in_child=_forget_server)


class RemoteFork:
    """A `Fork` that is a child of the server. Nothing here waits for the server to start."""

    def __init__(self, theirs: int) -> None:
        global _server
        self._number = next(_NUMBERS)
        with _starting:
            if _server is None or not _server.send(_Order.FORK, self._number, theirs):
                stop_server()
                _server = _Server()
                _server.send(_Order.FORK, self._number, theirs)
            self._server = _server

    def pause(self) -> None:
        self._server.send(_Order.PAUSE, self._number)

    def resume(self) -> None:
        self._server.send(_Order.RESUME, self._number)

    def kill(self) -> None:
        self._server.send(_Order.KILL, self._number)

    def wait(self, *, blocks: bool = True) -> int:
        """Have the server collect the ended process; give its status if that is waited for."""
        reading, writing = os.pipe()
        self._server.send(_Order.WAIT, self._number, writing)
        os.close(writing)
        with open(reading, "rb", buffering=0) as pipe:
            return int(pipe.read(16) or -signal.SIGKILL) if blocks else 0
