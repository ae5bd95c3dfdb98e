"""What runs on an executor's workers. A task depends only on its arguments, so can be redone."""

import threading
import time
from collections import OrderedDict
from collections.abc import Callable
from typing import NamedTuple

from qapcuda._errors import DeviceError, warn
from qapcuda._runtime import devices
from qapcuda._runtime.findings import Findings
from qapcuda._runtime.islands import Goal, Islands, IslandState, Poll
from qapcuda._runtime.prepared import SearchMaker
from qapcuda._runtime.seats import own_seat
from qapcuda._runtime.trial import Trial

_KEPT_RUNS = 4  # a plain executor never says that a run has ended

_makers: OrderedDict[str, SearchMaker] = OrderedDict()
_choosers: dict[str, dict[int, "_Chooser"]] = {}  # by run and thread
_warned: set[str] = set()  # of GPUs that cannot be used
_lock = threading.Lock()


class Task(NamedTuple):
    run: str  # a key for `make_search`
    islands: range
    states: list[IslandState]
    goal: Goal
    device: str
    threads: int
    seconds: float = 0
    make_search: SearchMaker | None = None  # holds the matrices, so goes only to those who ask


class Report(NamedTuple):
    states: list[IslandState]
    findings: Findings
    device: str


class _Chooser:
    """What "auto" means for one thread's tasks of one run."""

    def __init__(self, make_search: SearchMaker) -> None:
        self._make, self._gpu = make_search, ""
        self.trial = Trial(make_search, _warned, first=own_seat)

    def open(self, task: Task) -> Islands:
        if verdict := self.trial.verdict():
            self._gpu = verdict.device
            self.trial.close()
        if self._gpu:
            try:
                return Islands(self._make, task.islands, [self._gpu], task.threads)
            except DeviceError as error:
                warn(f"using the CPU: {error}", RuntimeWarning)
                self._gpu = ""
        return Islands(self._make, task.islands, ["cpu"], task.threads)


def remember(run: str, make_search: SearchMaker) -> None:
    with _lock:
        _makers.setdefault(run, make_search)
        while len(_makers) > _KEPT_RUNS:
            _drop(next(iter(_makers)))


def forget(run: str) -> None:
    with _lock:
        _drop(run)


def _drop(run: str) -> None:
    _makers.pop(run, None)
    for chooser in _choosers.pop(run, {}).values():
        chooser.trial.close()


def perform(task: Task) -> Report | None:
    """Advances some islands; None asks for the task again, with the matrices."""
    deadline = time.monotonic() + task.seconds
    if task.make_search is not None:
        remember(task.run, task.make_search)
    make_search = _makers.get(task.run, task.make_search)
    if make_search is None:
        return None
    if task.device == "auto" and devices.may_have_a_gpu():
        with _lock:
            of_run = _choosers.setdefault(task.run, {}) if task.run in _makers else {}
            chooser = of_run.setdefault(threading.get_ident(), _Chooser(make_search))
        islands = chooser.open(task)
        advance: Callable[[Islands, Goal, float, Poll], None] = chooser.trial.advance
    else:
        islands = Islands(make_search, task.islands, [_own_device(task.device)], task.threads)
        advance = Islands.advance
    islands.load(task.states)
    advance(islands, task.goal, deadline, lambda: False)
    return Report(islands.states(), islands.findings, islands.device)


def _own_device(device: str) -> str:
    if device == "cuda":  # with no GPU at all, the search on GPU 0 says why
        return f"cuda:{next(iter(devices.gpus(own_seat())), 0)}"
    return "cpu" if device == "auto" else device
