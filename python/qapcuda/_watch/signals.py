"""Turns Ctrl-C and SIGTERM into requests, so that a search ends at a point of its own choosing."""

import os
import signal
import threading
from types import FrameType
from typing import Any


class Signals:
    """Takes over only the default handlers, and only on the main thread."""

    def __init__(self, *, catch_termination: bool) -> None:
        self.received: int | None = None
        self._defaults: dict[int, Any] = {signal.SIGINT: signal.default_int_handler}
        if catch_termination:
            self._defaults[signal.SIGTERM] = signal.SIG_DFL
        self._taken: list[int] = []
        self._process = os.getpid()

    def take_over(self) -> None:
        if threading.current_thread() is threading.main_thread():
            self._taken = [
                s for s, default in self._defaults.items() if signal.getsignal(s) == default
            ]
        for number in self._taken:
            signal.signal(number, self._note)

    def hand_back(self) -> None:
        for number in self._taken:
            signal.signal(number, self._defaults[number])

    def _note(self, number: int, _frame: FrameType | None) -> None:
        if os.getpid() != self._process:  # a pool forked its worker during the search
            signal.signal(number, self._defaults[number])
            signal.raise_signal(number)
        if self.received == number == signal.SIGINT:
            raise KeyboardInterrupt  # the second one does not wait
        self.received = number

    def raise_if_received(self) -> None:
        if self.received == signal.SIGTERM:
            raise SystemExit(128 + signal.SIGTERM)
        if self.received is not None:
            raise KeyboardInterrupt
