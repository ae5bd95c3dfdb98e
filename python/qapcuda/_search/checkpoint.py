"""When a search is saved, and which saved search a call may resume."""

import contextlib
import functools
import math
import os
import time
from collections.abc import Callable, Iterator
from typing import Any

from qapcuda._errors import setting, warn
from qapcuda._runtime.islands import Islands
from qapcuda._runtime.parameters import Algorithm
from qapcuda._search.resume import Saved
from qapcuda._transforms.transform import Plan, Transform

_FIRST_INTERVAL = 0.25  # seconds; it doubles with each save
_INTERVAL = 5.0


class Checkpoint:
    """With no path it does nothing.

    Attributes:
        order: That of the saved genes, if it is not the problem's own.
        take_notes: Gives what a layer over the search needs in order to resume.
    """

    def __init__(
        self, path: str | os.PathLike[str] | None, searched: Transform, starts: list[Plan]
    ) -> None:
        self._path = None if path is None else os.fspath(path)
        self.saved, self._problem, self.order = None, "", None
        if self._path is not None:
            from qapcuda._search import checkpoint_file  # these two are slow to import
            from qapcuda._search.fingerprint import fingerprint

            self._write = functools.partial(checkpoint_file.write, self._path)
            self.saved = checkpoint_file.read(self._path)
            wanted = self.saved.problem if self.saved else None
            self._problem, self.order = fingerprint(searched, starts, wanted)
        self._interval, self._due = _FIRST_INTERVAL, math.inf
        self._is_failing = False
        self._written: Saved | None = None
        self.take_notes: Callable[[], dict[str, Any] | None] = lambda: None

    @property
    def _ours(self) -> Saved | None:
        """The saved search, if it is one of this problem."""
        return self.saved if self.saved and self.saved.problem == self._problem else None

    @property
    def method(self) -> str | None:
        return str(self._ours.algorithm["method"]) if self._ours else None

    @property
    def saved_notes(self) -> dict[str, Any] | None:
        return self._ours.notes if self._ours else None

    def begin_afresh(self) -> None:
        """The next search is not the saved one, but takes its file."""
        self.saved = None

    def amend(self, notes: dict[str, Any]) -> None:
        """Adds to the last save what only the end of the search has shown."""
        if self._path and self._written and self._written.notes:
            amended = self._written._replace(notes=self._written.notes | notes)
            with contextlib.suppress(OSError):  # the search itself is saved
                self._write(amended)

    @property
    def islands(self) -> int | None:
        return len(self.saved.states) if self.saved else None

    def agree_on(self, algorithm: Algorithm, *, is_seeded: bool) -> Algorithm:
        """Refuses another search's file. A call without a seed takes the file's."""
        advice = "; give another path, or delete the file to start afresh"
        if self.saved and self.saved.problem != self._problem:
            raise ValueError(f"the checkpoint {self._path} belongs to another problem{advice}")
        if self.saved and not is_seeded:
            algorithm = algorithm._replace(seed=self.saved.algorithm["seed"])
        self._settings = now = _describe(algorithm) if self._path else {}
        for name, then in self.saved.algorithm.items() if self.saved else ():
            if now[name] != then:
                raise ValueError(
                    f"the checkpoint {self._path} was made with {setting(name, then)}, "
                    f"not {now[name]!r}{advice}"
                )
        return algorithm

    @contextlib.contextmanager
    def keeping(self, islands: Islands) -> Iterator[None]:
        """Saves at the end of the block, however that comes."""
        self._save(islands)  # a path that cannot be written should fail now, not hours later
        if self._path:
            self._due = time.monotonic() + self._interval
        try:
            yield
        except BaseException:
            with contextlib.suppress(OSError, RuntimeError):  # the first failure is the one to tell
                self._save(islands)
            raise
        self._save(islands)

    @property
    def due_in(self) -> float:
        return self._due - time.monotonic()

    def save_if_due(self, islands: Islands) -> None:
        if self.due_in > 0:
            return
        try:
            self._save(islands)
            self._is_failing = False
        except OSError as error:  # such as a disk that is full for a while
            if not self._is_failing:
                message = f"{error.strerror}; the search goes on, and will try again"
                warn(message, RuntimeWarning)
            self._is_failing = True
        self._interval = min(2 * self._interval, _INTERVAL)
        self._due = time.monotonic() + self._interval

    def _save(self, islands: Islands) -> None:
        if self._path:
            parts = islands.exchanged_at, islands.states(), islands.findings
            settings = self._settings | {"islands": islands.count}
            saved = Saved(self._problem, settings, *parts, self.take_notes())
            self._write(saved)
            self._written = saved if saved.notes else None


def _describe(algorithm: Algorithm) -> dict[str, Any]:
    """As it reads back from JSON."""
    settings = algorithm._asdict()
    settings = vars(settings.pop("parameters")) | settings
    return {name: list(v) if isinstance(v, tuple) else v for name, v in settings.items()}
