"""What runs on an executor's workers. A task depends only on its arguments, so can be redone."""

import threading
import time
from collections import OrderedDict
from typing import NamedTuple

from qapcuda._search.engine import SearchMaker
from qapcuda._search.findings import Findings
from qapcuda._search.islands import Goal, Islands, IslandState

_KEPT_RUNS = 4  # a plain executor never says that a run has ended

_makers: OrderedDict[str, SearchMaker] = OrderedDict()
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


def remember(run: str, make_search: SearchMaker) -> None:
    with _lock:
        _makers.setdefault(run, make_search)
        while len(_makers) > _KEPT_RUNS:
            _makers.popitem(last=False)


def forget(run: str) -> None:
    with _lock:
        _makers.pop(run, None)


def perform(task: Task) -> Report | None:
    """Advances some islands; None asks for the task again, with the matrices."""
    deadline = time.monotonic() + task.seconds
    if task.make_search is not None:
        remember(task.run, task.make_search)
    make_search = _makers.get(task.run, task.make_search)
    if make_search is None:
        return None
    islands = Islands(make_search, task.islands, [task.device], task.threads)
    islands.load(task.states)
    islands.advance(task.goal, deadline, lambda: False)
    return Report(islands.states(), islands.findings, islands.device)
