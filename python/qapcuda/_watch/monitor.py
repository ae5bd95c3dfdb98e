"""All that can reach a running search from outside, and all that it shows."""

import time
from collections.abc import Callable

import numpy as np

from qapcuda._errors import check_flag
from qapcuda._result import Progress
from qapcuda._search.limits import Limits
from qapcuda._watch.progress import ProgressLine
from qapcuda._watch.signals import Signals


class OutOfTimeError(Exception):
    """The time limit passed during the set-up."""


class Monitor:
    def __init__(
        self,
        limits: Limits,
        callback: Callable[[Progress], object] | None,
        progress: bool | None,
        *,
        catch_termination: bool,
    ) -> None:
        if callback is not None and not callable(callback):
            raise TypeError(f"callback must be callable, not {callback!r}")
        self.limits, self.callback = limits, callback
        self.signals = Signals(catch_termination=catch_termination)
        shown = None if progress is None else check_flag("progress", progress)
        self._line = ProgressLine(shown, limits.target)

    def __enter__(self) -> None:
        self.signals.take_over()

    def __exit__(self, *_: object) -> None:
        self.signals.hand_back()
        self._line.close()

    def pause(self) -> None:
        """Between the long steps of a set-up."""
        self.signals.raise_if_received()
        if self.limits.is_out_of_time:
            raise OutOfTimeError

    def poll(self, now: Callable[[], tuple[int, float]]) -> bool:
        """Whether to stop. `now` gives the generation and the best cost."""
        if self._line.is_due:
            self._line.show(*now(), self.limits.deadline)
        return self.signals.received is not None

    def callback_stops(self, now: Callable[[], tuple[int, float]]) -> bool:
        if self.callback is None:
            return False
        reply = self.callback(Progress(*now(), time.monotonic() - self.limits.began))
        return reply is True or reply is np.True_  # not just anything, such as what write() returns
