"""Advances the islands from one exchange, checkpoint or callback to the next, until a limit."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from qapcuda._parameters import Algorithm
from qapcuda._result import Progress
from qapcuda._search.best import BestSoFar
from qapcuda._search.islands import Goal, Islands, migrate
from qapcuda._watch.progress import ProgressLine
from qapcuda._watch.signals import Signals

CHECKPOINT_SECONDS = 5.0
_FIRST_CHECKPOINT_SECONDS = 0.25
_PAPER_GENERATIONS = 100
_FOREVER = 2**62
_REVIEW_INTERVAL = 20  # generations between looks at whether several islands can stop


@dataclass(frozen=True)
class Limits:
    began: float
    time_limit: float | None
    generations: int | None
    target: float | None

    @property
    def deadline(self) -> float:
        return math.inf if self.time_limit is None else self.began + self.time_limit


@dataclass
class Driver:
    fleet: Islands
    algorithm: Algorithm
    limits: Limits
    answer: BestSoFar
    signals: Signals
    line: ProgressLine
    callback: Callable[[Progress], object] | None
    callback_step: int | None  # generations between callbacks; None leaves it to the exchanges
    save: Callable[[int], None] | None  # writes a checkpoint, given `exchanged_at`
    exchanged_at: int = 0

    def run(self) -> str:
        """Returns the stop reason."""
        limits, fleet = self.limits, self.fleet
        unlimited = limits.time_limit is None and limits.generations is None
        is_paper = self.algorithm.method == "paper"
        last = _PAPER_GENERATIONS if unlimited and is_paper else limits.generations
        last = _FOREVER if last is None else last
        until_converged = unlimited and not is_paper
        alone = self.algorithm.islands == 1
        interval = 0 if alone else self.algorithm.parameters.migration_interval
        pause = _FIRST_CHECKPOINT_SECONDS
        save_at = time.monotonic() + pause if self.save else math.inf
        reported = fleet.generation

        while True:
            generation = fleet.generation
            if interval and generation % interval == 0 and generation > self.exchanged_at:
                fleet.load(migrate(fleet.states()))
                self.exchanged_at = generation
            if self.save and time.monotonic() >= save_at:
                self.save(self.exchanged_at)
                pause = min(2 * pause, CHECKPOINT_SECONDS)
                save_at = time.monotonic() + pause
            stopped = generation > reported and self._call_back(generation)
            reported = generation

            self.signals.raise_if_received()
            if self.answer.meets_target(fleet.findings, generation):
                return "target"
            if stopped:
                return "callback"
            if generation >= last:
                return "generations"
            # Islands are looked at together, at generations that do not depend on where they run.
            may_look = alone or generation % _REVIEW_INTERVAL == 0
            if until_converged and may_look and fleet.converged():
                return "converged"
            if time.monotonic() >= limits.deadline:
                return "time_limit"

            steps = [interval, self.callback_step if self.callback else 0]
            may_stop = until_converged or limits.target is not None
            steps.append(_REVIEW_INTERVAL if may_stop and not alone else 0)
            goal = Goal(
                generations=min([last, *((generation // k + 1) * k for k in steps if k)]),
                target=self.answer.engine_target,
                until_converged=until_converged and alone,
                pause_after=save_at - time.monotonic(),
            )
            fleet.advance(goal, limits.deadline, self._poll)

    def _call_back(self, generation: int) -> bool:
        if self.callback is None:
            return False
        cost = self.answer.estimate(self.fleet.cost)
        reply = self.callback(Progress(generation, cost, time.monotonic() - self.limits.began))
        return reply is True or reply is np.True_  # not just anything, such as what write() returns

    def _poll(self) -> bool:
        if self.line.is_due:
            cost = self.answer.estimate(self.fleet.cost)
            self.line.show(self.fleet.generation, cost, self.limits.deadline)
        return self.signals.received is not None
