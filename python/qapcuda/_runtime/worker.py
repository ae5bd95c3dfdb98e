"""What runs on an executor's workers. A task depends only on its arguments, so can be redone."""

import threading
import time
from collections import OrderedDict
from dataclasses import dataclass

from qapcuda import _core
from qapcuda._model.reduction import EngineInput
from qapcuda._parameters import Algorithm
from qapcuda._search.findings import Findings, IslandState
from qapcuda._search.islands import Goal, Group

_KEPT_PROBLEMS = 4  # a plain executor never says that a run has ended

_problems: OrderedDict[str, _core.Problem] = OrderedDict()
_lock = threading.Lock()


@dataclass(frozen=True)
class Task:
    run: str  # a key for the problem
    matrices: EngineInput | None  # sent only to workers that lack them
    algorithm: Algorithm
    islands: range
    states: list[IslandState]
    goal: Goal
    seconds: float
    device: str
    threads: int


@dataclass(frozen=True)
class Report:
    states: list[IslandState]
    findings: Findings
    converged: bool
    device: str


def remember(run: str, matrices: EngineInput, method: str) -> None:
    with _lock:
        if run not in _problems:
            _problems[run] = matrices.problem(method)
        while len(_problems) > _KEPT_PROBLEMS:
            _problems.popitem(last=False)


def forget(run: str) -> None:
    with _lock:
        _problems.pop(run, None)


def perform(task: Task) -> Report | None:
    """Advances some islands; None asks for the task again, with the matrices."""
    deadline = time.monotonic() + task.seconds
    if task.matrices is not None:
        remember(task.run, task.matrices, task.algorithm.method)
    problem = _problems.get(task.run)
    if problem is None:
        return None
    settings = task.algorithm.settings(len(task.states[0].best))
    group = Group(problem, settings, task.islands, task.device, task.threads)
    group.load(task.states)
    group.advance(task.goal, deadline, lambda: False)
    return Report(group.states(), group.take_findings(), group.converged(), group.device)
