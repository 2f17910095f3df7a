"""Telling the user how far a run has got."""

from __future__ import annotations

import logging
import sys
from typing import Any

from insideout.running.options import ProgressCallback

logger = logging.getLogger("insideout")

_BAR = "{desc}: {percentage:3.0f}%|{bar}| {n_fmt}/{total_fmt} [{elapsed}, {remaining} left]"


class Progress:
    """The current stage and its work done, shown as a bar or passed to a callback if asked."""

    def __init__(self, wanted: bool | ProgressCallback) -> None:
        self._wanted = wanted
        self._bar: Any = None
        self._stage, self._done, self._total = "preparing", 0, 0
        self._earlier = 0

    def start(self, stage: str, total: int, done: int = 0) -> None:
        logger.debug("%s: %d to do", stage, total - done)
        self.close()
        self._earlier += self._done
        self._stage, self._done, self._total = stage, done, total
        if self._wanted is True:
            from tqdm import tqdm

            # Plain text with carriage returns, which terminals and notebooks both redraw.
            tqdm.monitor_interval = 0
            self._bar = tqdm(
                desc=stage,
                total=total,
                initial=done,
                file=sys.stderr,
                leave=False,
                miniters=0,
                smoothing=0,
                bar_format=_BAR,
            )
        self.advance(0)

    def advance(self, amount: int) -> None:
        self._done += amount
        if callable(self._wanted):
            self._wanted(self._stage, self._done, self._total)
        self.redraw(amount)

    def update(self, stage: str, done: int, total: int) -> None:
        """Report a stage whose total is only a forecast."""
        if stage != self._stage:
            self.start(stage, total, done)
        self._total = total
        if self._bar is not None:
            self._bar.total = total
        self.advance(done - self._done)

    def redraw(self, amount: int = 0) -> None:
        if self._bar is not None:
            self._bar.update(amount)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
            self._bar = None

    def summary(self) -> str:
        if not self._total:
            return "Nothing was finished: the job was still being prepared"
        return (
            f"Finished: {self._done} of {self._total} at the stage '{self._stage}', "
            f"and {self._earlier} at earlier stages"
        )
