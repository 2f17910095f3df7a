"""A two-way line for objects between two processes.

It stands in for `multiprocessing.connection`, whose import takes longer than a small count.
"""

from __future__ import annotations

import pickle
import select
import socket
from collections.abc import Sequence
from typing import Any

_LENGTH_BYTES = 8


class Channel:
    """One end of the line. A message is its length, and then a pickle."""

    def __init__(self, end: socket.socket) -> None:
        end.setblocking(True)  # whatever default the caller has set
        self._socket = end

    @classmethod
    def pair(cls) -> tuple[Channel, Channel]:
        first, second = socket.socketpair()
        return cls(first), cls(second)

    def fileno(self) -> int:
        return self._socket.fileno()

    def send(self, value: object) -> None:
        data = pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
        self._socket.sendall(len(data).to_bytes(_LENGTH_BYTES))
        self._socket.sendall(data)

    def receive(self) -> Any:
        """Wait for the next message; EOFError if the other end has closed."""
        return pickle.loads(self._read(int.from_bytes(self._read(_LENGTH_BYTES))))

    def poll(self, seconds: float = 0) -> bool:
        return bool(readable([self], seconds))

    def close(self) -> None:
        self._socket.close()

    def _read(self, size: int) -> bytearray:
        data = bytearray(size)
        rest = memoryview(data)
        while rest:
            if not (n_read := self._socket.recv_into(rest)):
                raise EOFError
            rest = rest[n_read:]
        return data


def readable(channels: Sequence[Channel], seconds: float) -> list[Channel]:
    """Wait at most this long for channels that have a message, or have been closed."""
    poller = select.poll()
    for channel in channels:
        poller.register(channel, select.POLLIN)
    ready = dict(poller.poll(1000 * seconds))
    return [channel for channel in channels if channel.fileno() in ready]
