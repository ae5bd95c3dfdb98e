"""When a search is saved, and which saved search a call may resume."""

import contextlib
import dataclasses
import hashlib
import json
import math
import os
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from qapcuda._errors import setting, warn
from qapcuda._problem.matrices import Compact, in_full
from qapcuda._problem.numbers import Matrix
from qapcuda._problem.places import Places
from qapcuda._problem.problem import Model, Order
from qapcuda._runtime.islands import Islands
from qapcuda._runtime.parameters import Algorithm
from qapcuda._search import checkpoint_file
from qapcuda._transforms.sizes import SizedModel

_FIRST_INTERVAL = 0.25  # seconds; it doubles with each save
_INTERVAL = 5.0


class Checkpoint:
    """With no path it does nothing.

    Attributes:
        take_notes: Gives what a layer over the search needs in order to resume.
    """

    def __init__(self, path: object, model: Model, starts: list[Places]) -> None:
        if path is not None and not isinstance(path, str | os.PathLike):
            raise TypeError(f"checkpoint must be a path, not {path!r}")
        self._path = None if path is None else Path(path)
        self._problem = _fingerprint(model, starts) if self._path else ""
        self.saved = checkpoint_file.read(self._path) if self._path else None
        self.order = None  # that of the file's genes, if it is not the model's
        if (
            self.saved
            and self.saved.problem != self._problem
            and model.listed_order
            and not model.is_large
        ):
            self.order = model.listed_order
            self._problem = _fingerprint(*_reordered(model, starts, self.order))
        self._interval, self._due = _FIRST_INTERVAL, math.inf
        self._is_failing = False
        self._written: checkpoint_file.Saved | None = None
        self.take_notes: Callable[[], dict[str, Any] | None] = lambda: None

    @property
    def _ours(self) -> checkpoint_file.Saved | None:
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
            amended = dataclasses.replace(self._written, notes=self._written.notes | notes)
            with contextlib.suppress(OSError):  # the search itself is saved
                checkpoint_file.write(self._path, amended)

    @property
    def islands(self) -> int | None:
        return len(self.saved.states) if self.saved else None

    def agree_on(self, algorithm: Algorithm, *, seeded: bool) -> Algorithm:
        """Refuses another search's file. A call without a seed takes the file's."""
        advice = "; give another path, or delete the file to start afresh"
        if self.saved and self.saved.problem != self._problem:
            raise ValueError(f"the checkpoint {self._path} belongs to another problem{advice}")
        if self.saved and not seeded:
            algorithm = dataclasses.replace(algorithm, seed=self.saved.algorithm["seed"])
        self._settings = now = _describe(algorithm)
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
            saved = checkpoint_file.Saved(self._problem, settings, *parts, self.take_notes())
            checkpoint_file.write(self._path, saved)
            self._written = saved if saved.notes else None


def _fingerprint(model: Model, starts: list[Places]) -> str:
    digest = hashlib.sha256(json.dumps([sorted(model.fixed.items()), model.maximize]).encode())
    for array in _arrays(model, starts):
        if array is None or array.dtype == object:
            digest.update(repr(None if array is None else array.tolist()).encode())
        else:
            digest.update(f"{array.dtype.kind}{array.shape}".encode())
            digest.update(
                np.ascontiguousarray(array, dtype=array.dtype.newbyteorder("<")).tobytes()
            )
    return digest.hexdigest()


def _arrays(model: Model, starts: list[Places]) -> Iterator[Matrix | None]:
    """In full where that is possible, so that the storage makes no difference."""
    blocks = (model.sizes, model.pins, *model.neighbours) if isinstance(model, SizedModel) else ()
    for matrix in (model.flow, model.distance, model.linear, model.allowed, *starts, *blocks):
        if not isinstance(matrix, Compact):
            yield matrix
        else:
            yield from matrix._contents() if model.is_large else [in_full("", matrix)]


def _reordered(model: Model, starts: list[Places], order: Order) -> tuple[Model, list[Places]]:
    """Only as far as a fingerprint sees."""
    who, where = order
    rank, place = np.argsort(who).tolist(), np.argsort(where)
    flow, distance, linear = model.in_full()
    return dataclasses.replace(
        model,
        flow=flow[np.ix_(who, who)],
        distance=distance[np.ix_(where, where)],
        linear=None if linear is None else linear[np.ix_(who, where)],
        allowed=None if model.allowed is None else np.asarray(model.allowed)[np.ix_(who, where)],
        fixed={rank[i]: int(place[k]) for i, k in model.fixed.items()},
    ), [place[start[who]] for start in starts]


def _describe(algorithm: Algorithm) -> dict[str, Any]:
    """As it reads back from JSON."""
    settings = dataclasses.asdict(algorithm)
    return dict(json.loads(json.dumps(settings.pop("parameters") | settings)))
