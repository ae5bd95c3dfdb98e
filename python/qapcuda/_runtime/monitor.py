"""All that can reach a running search from outside, and all that it shows."""

import contextlib
import os
import signal
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from qapcuda._errors import check_flag
from qapcuda._runtime.limits import Limits
from qapcuda._runtime.progress_line import ProgressLine
from qapcuda._runtime.signals import default_handler, handling

Now = Callable[[], tuple[int, float]]  # gives the generation and the best cost


@dataclass(frozen=True)
class Progress:
    """What a callback gets: the generations finished, the best cost so far and the time taken.

    During a proof that `prove` asked for, `bound` is the one reached so far.
    """

    generation: int
    cost: int | float
    seconds: float
    bound: int | float | None = field(default=None, kw_only=True)


class OutOfTimeError(Exception):
    """The time limit passed during the set-up."""


# What `Monitor.pause` raises. It raises the same again when it is next called.
STOPS = OutOfTimeError, KeyboardInterrupt, SystemExit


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
        self._limits, self._callback = limits, callback
        self._signals = [signal.SIGINT, signal.SIGTERM] if catch_termination else [signal.SIGINT]
        self._received: int | None = None
        self._process = os.getpid()
        shown = None if progress is None else check_flag("progress", progress)
        self._line = ProgressLine(shown, limits.target)

    @contextlib.contextmanager
    def watching(self) -> Iterator[None]:
        """Signals become requests, so that a search ends at a point of its own choosing."""
        with handling(dict.fromkeys(self._signals, self._note)), contextlib.closing(self._line):
            yield

    def _note(self, number: int, _frame: object) -> None:
        if os.getpid() != self._process:  # a pool forked its worker during the search
            signal.signal(number, default_handler(number))
            signal.raise_signal(number)
        if self._received == number == signal.SIGINT:
            raise KeyboardInterrupt  # the second one does not wait
        self._received = number

    def raise_if_signalled(self) -> None:
        if self._received == signal.SIGTERM:
            raise SystemExit(128 + signal.SIGTERM)
        if self._received is not None:
            raise KeyboardInterrupt

    def pause(self) -> None:
        """Between the long steps of a set-up."""
        self.raise_if_signalled()
        if self._limits.is_out_of_time:
            raise OutOfTimeError

    def poll(self, now: Now) -> bool:
        """Whether to stop."""
        if self._line.is_due:
            self._line.show(*now(), self._limits.deadline)
        return self._received is not None

    def poll_batch(self, verb: str, done: int, count: int) -> bool:
        """As `poll`, for a batch of which so many problems are done."""
        if self._line.is_due:
            self._line.show_batch(verb, done, count, self._limits.deadline)
        return self._received is not None

    def interval(self, convenient: int) -> int:
        """The generations between calls of `callback_stops`; 0 leaves it to the other stops."""
        return 0 if self._callback is None else convenient

    def callback_stops(self, now: Now, *, is_news: bool) -> bool:
        if self._callback is None or not is_news:
            return False
        return self._is_refused(Progress(*now(), self._limits.seconds))

    def proof_stops(self, progress: Progress, nodes: int) -> bool:
        """Shows a proof's progress, and hands it to the callback."""
        if self._line.is_due and progress.bound is not None:
            self._line.show_proof(progress.cost, progress.bound, nodes, self._limits.deadline)
        return self._is_refused(progress)

    def _is_refused(self, progress: Progress) -> bool:
        reply = self._callback and self._callback(progress)
        return reply is True or reply is np.True_  # not just anything, such as what write() returns


class InnerMonitor(Monitor):
    """For one of several searches that make up the caller's.

    `review` gets each generation, and whether it is new, and ends the search by returning True.
    `translate` gives the caller's generation and cost for one of this search's generations.
    """

    def __init__(
        self,
        outer: Monitor,
        review: Callable[[int, bool], bool],
        translate: Callable[[int], tuple[int, float]],
    ) -> None:
        self._outer, self._review, self._translate = outer, review, translate
        self._limits = outer._limits

    def raise_if_signalled(self) -> None:
        self._outer.raise_if_signalled()

    def poll(self, now: Now) -> bool:
        return self._outer.poll(lambda: self._translate(now()[0]))

    def interval(self, convenient: int) -> int:
        return 1  # or the path would depend on where the islands run

    def callback_stops(self, now: Now, *, is_news: bool) -> bool:
        return self._review(now()[0], is_news)
