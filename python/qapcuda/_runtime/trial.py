"""Finds out whether a GPU is faster than the CPU, on the real problem and beside the real run.

The CPU's search goes on throughout. Once it has lasted a while, some of its generations are timed,
and a thread repeats them on a GPU. That is also the self-check: both must end in the same states.
"""

import math
import threading
import time
from collections.abc import Callable
from typing import NamedTuple, TypeVar

from qapcuda import _core
from qapcuda._errors import DeviceError, warn
from qapcuda._runtime import devices
from qapcuda._runtime.islands import Goal, Islands, IslandState, Poll, are_equal
from qapcuda._runtime.prepared import SearchMaker

clock = time.monotonic

SHORT_RUN_SECONDS = 1.0  # such a run never touches CUDA
WORTHWHILE_SECONDS = 2.0  # of time left; starting CUDA can take one
_SAMPLE_SECONDS = 0.25
_MOST_LEGS = 16
_LOOK_SECONDS = 0.1  # between looks for the verdict
_WARM_UP_SECONDS = 0.02
MARGIN = 1.2  # timings are noisy, and a tie stays on the CPU

# See `_tolerable_slowdown`.
_LEAST_POWER, _MOST_POWER = 0.2, 0.75
_HALFWAY_GENERATIONS = 300
_MOST_SLOWDOWN = 8.0

_Found = TypeVar("_Found")


class Verdict(NamedTuple):
    device: str
    search: _core.Search  # its islands are at generation 0
    islands: range


class _Leg(NamedTuple):
    """What the CPU did in one call."""

    start: list[IslandState]
    end: list[IslandState]
    seconds: float


class Trial:
    """It tries the GPUs from `first()` on until one works; with `fill`, also that many islands.

    It warns of a GPU that it cannot use, unless that warning is already in `warned`.
    """

    def __init__(
        self,
        make: SearchMaker,
        warned: set[str],
        *,
        first: Callable[[], int] = lambda: 0,
        fill: Callable[[int], int] | None = None,
        threads: int = 1,
    ) -> None:
        self._verdict: Verdict | None = None
        self._threads = threads  # for the host's recipes
        self._make, self._first, self._fill = make, first, fill
        self._searched = 0.0
        self._ids = range(0)
        self._legs: list[_Leg] = []
        self._thread: threading.Thread | None = None
        self._is_closed = False
        self._complaints: list[str] = []
        self._warned = warned

    def verdict(self) -> Verdict | None:
        """If a GPU has won. The trial's warnings surface here, on the caller's thread."""
        verdict = self._verdict
        while self._complaints:
            if (complaint := self._complaints.pop(0)) not in self._warned:
                self._warned.add(complaint)
                warn(complaint, RuntimeWarning)
        return verdict

    def advance(self, islands: Islands, goal: Goal, deadline: float, poll: Poll) -> None:
        """As `Islands.advance`, on the CPU. It pauses whenever the trial has something to do."""
        left = deadline - time.monotonic()
        if self._thread is None and self._legs and islands.ids != self._ids:
            self._start(deadline)  # a worker may never see those islands again
        if self._thread is not None:
            pause = _LOOK_SECONDS if self._thread.is_alive() else math.inf
        elif left < WORTHWHILE_SECONDS:
            pause = math.inf
        else:
            pause = SHORT_RUN_SECONDS - self._searched
        if self.verdict():
            return
        if pause <= 0 and not devices.may_have_a_gpu():  # a short run does not even look
            pause = math.inf
        if pause <= 0:
            while self._thread is None and self._run_leg(islands, goal, deadline, poll):
                pass
            return
        began = clock()
        islands.advance(goal._replace(pause_after=min(goal.pause_after, pause)), deadline, poll)
        self._searched += clock() - began
        self.verdict()  # the run may end here

    def close(self) -> None:
        """It does not wait: CUDA cannot be stopped while it starts."""
        self._is_closed, self._verdict = True, None

    def _run_leg(self, islands: Islands, goal: Goal, deadline: float, poll: Poll) -> bool:
        """Returns whether the goal leaves room for another."""
        self._ids, start = islands.ids, islands.states()
        furthest = max(state.generation for state in start)
        last = min(goal.generations, furthest + 2 ** len(self._legs))
        began = clock()
        islands.advance(goal._replace(generations=last), deadline, poll)
        leg = _Leg(start, islands.states(), clock() - began)
        reached = islands.generation
        if reached > furthest and all(state.generation == reached for state in leg.end):
            self._legs.append(leg)
        if self._cpu_seconds >= _SAMPLE_SECONDS or len(self._legs) == _MOST_LEGS:
            self._start(deadline)
        return reached == last < goal.generations

    def _start(self, deadline: float) -> None:
        arguments = self._first(), deadline - time.monotonic()
        # Not a daemon, which Python would end in the middle of a call to the driver.
        self._thread = threading.Thread(target=self._try_gpus, args=arguments, daemon=False)
        self._thread.start()

    @property
    def _cpu_seconds(self) -> float:
        return sum(leg.seconds for leg in self._legs)

    def _try_gpus(self, first: int, seconds_left: float) -> None:
        verdict, complaints = try_gpus(first, lambda gpu: self._try(gpu, seconds_left))
        self._complaints += complaints
        self._verdict = None if self._is_closed else verdict
        self._legs = []

    def _try(self, gpu: int, seconds_left: float) -> Verdict | None:
        count, cpu_seconds = len(self._ids), self._cpu_seconds
        allowances = {self._ids: cpu_seconds / MARGIN}
        if self._fill and (filled := self._fill(gpu)) > count:
            generations = sum(leg.end[0].generation - leg.start[0].generation for leg in self._legs)
            slowdown = _tolerable_slowdown(filled / count, seconds_left * generations / cpu_seconds)
            allowances = {range(filled): cpu_seconds * slowdown} | allowances
        for ids, allowed in allowances.items():
            if self._is_closed:
                break
            search, device = self._make(ids, f"cuda:{gpu}", self._threads)
            if self._keeps_pace(search, ids, allowed):
                for island in ids:
                    search.start(island, [])
                return Verdict(device, search, ids)
            del search  # frees the card for the next
        return None

    def _keeps_pace(self, search: _core.Search, ids: range, allowed: float) -> bool:
        """Raises DeviceError if the GPU takes another path."""
        self._repeat(search, ids, self._legs[0], _WARM_UP_SECONDS)  # loads the kernels
        for leg in self._legs:
            allowed -= self._repeat(search, ids, leg, allowed)
            if allowed <= 0 or self._is_closed:
                return False
            if not are_equal([search.save(island) for island in self._ids], leg.end):
                raise DeviceError("it disagrees with the CPU in the self-check, on this problem")
        return True

    def _repeat(self, search: _core.Search, ids: range, leg: _Leg, allowed: float) -> float:
        """Returns the seconds that it took. Islands beyond the CPU's start as copies of those."""
        for k, island in enumerate(ids):
            search.load(island, leg.start[k % len(leg.start)])
        began = clock()
        goal = Goal(leg.end[0].generation, _core.NO_TARGET, False, math.inf)
        search.run(*goal, math.inf, lambda: self._is_closed or clock() - began >= allowed)
        seconds = clock() - began
        search.take_findings()  # which checks their costs
        return seconds


def try_gpus(first: int, attempt: Callable[[int], _Found]) -> tuple[_Found | None, list[str]]:
    """What the first GPU that works gives, and a warning for each way in which others failed."""
    failures: dict[str, list[str]] = {}
    gpus = devices.gpus(first)
    if not gpus and (obstacle := devices.obstacle_to_gpus()):
        failures[obstacle] = ["the GPU"]
    found = None
    for gpu in gpus:
        try:
            found = attempt(gpu)
            break
        except (RuntimeError, MemoryError) as error:
            failures.setdefault(str(error), []).append(f"cuda:{gpu}")
    return found, [f"not using {', '.join(who)}: {why}" for why, who in failures.items()]


def _tolerable_slowdown(widening: float, generations_left: float) -> float:
    """How much slower each island may be, for `widening` times as many to be the better search.

    They are worth a power of their number, which rises with the length of the run: a population
    needs generations to get anywhere, and then gains little from more.
    `./run bench widths` measures that.
    """
    shortness = _HALFWAY_GENERATIONS / (generations_left + _HALFWAY_GENERATIONS)
    worth: float = widening ** (_MOST_POWER - (_MOST_POWER - _LEAST_POWER) * shortness)
    return min(worth, widening / MARGIN, _MOST_SLOWDOWN)
