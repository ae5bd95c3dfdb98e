"""The live progress line."""

import atexit
import contextlib
import math
import sys
import threading
import time
from collections.abc import Iterator
from contextvars import ContextVar
from typing import TextIO

from qapcuda._runtime.figures import describe_bound, format_cost, gap_percent

_DELAY = 0.3  # a search that ends sooner shows nothing
_INTERVAL = 0.1

# Python aborts if it exits while a daemon thread is writing, so exit waits, and stops all lines.
_writing = threading.Lock()
atexit.register(_writing.acquire, timeout=1)

_best_known: ContextVar[float | None] = ContextVar("best_known", default=None)


@contextlib.contextmanager
def showing_gaps_to(best_known: float | None) -> Iterator[None]:
    """Gives progress lines a figure that the solver itself must never see."""
    token = _best_known.set(best_known)
    try:
        yield
    finally:
        _best_known.reset(token)


def _watched_stream() -> TextIO | None:
    if type(sys.stdout).__module__.startswith("ipykernel"):
        return sys.stdout  # a notebook shows stderr as an error
    return sys.stderr if is_terminal(sys.stderr) else None


def is_terminal(stream: TextIO | None) -> bool:
    return stream is not None and not getattr(stream, "closed", False) and stream.isatty()


class ProgressLine:
    """Shown in a terminal or a notebook; `wanted` forces it on or off."""

    def __init__(self, wanted: bool | None, target: float | None) -> None:
        self._stream = None if wanted is False else _watched_stream()
        if wanted and self._stream is None:
            self._stream = sys.stderr
        self._reference = target if _best_known.get() is None else _best_known.get()
        self._began = time.monotonic()
        self._due = self._began + _DELAY
        self._width = 0

    @property
    def is_due(self) -> bool:
        return self._stream is not None and time.monotonic() >= self._due

    def show(self, generation: int, cost: float, deadline: float) -> None:
        parts = [f"generation {generation}", f"best {format_cost(cost)}"]
        if (gap := gap_percent(cost, self._reference)) is not None and math.isfinite(gap):
            parts.append(f"gap {gap:.3f}%")
        self._show(parts, deadline)

    def show_proof(self, cost: float, bound: float, nodes: int, deadline: float) -> None:
        parts = [f"proving: {nodes} nodes", f"best {format_cost(cost)}"]
        self._show([*parts, describe_bound(cost, bound)], deadline)

    def show_batch(self, verb: str, done: int, count: int, deadline: float) -> None:
        self._show([f"{verb} {done:,} of {count:,} problems"], deadline)

    def _show(self, parts: list[str], deadline: float) -> None:
        now = time.monotonic()
        self._due = now + _INTERVAL
        if math.isfinite(deadline):
            parts.append(f"{max(0, deadline - now):.1f} s left")
        else:
            parts.append(f"{now - self._began:.1f} s")
        self._write("  ".join(parts))

    def close(self) -> None:
        if self._width:
            self._write("", end="\r")

    def _write(self, text: str, end: str = "") -> None:
        if not _writing.acquire(timeout=0.01):
            return
        try:
            print(f"\r{text:{self._width}}", end=end, file=self._stream, flush=True)
            self._width = len(text)
        except (OSError, ValueError):  # the terminal has gone, but the search goes on
            self._stream, self._width = None, 0
        finally:
            _writing.release()
