"""Searches in rounds. Where one leaves a facility split, the next has a stronger pull."""

import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from qapcuda._errors import listed, warn
from qapcuda._problem.reduction import Reduction, never_pause
from qapcuda._runtime.monitor import STOPS, InnerMonitor
from qapcuda._runtime.run import Run
from qapcuda._search.checkpoint import Checkpoint
from qapcuda._search.engine_spec import EngineSpec
from qapcuda._search.outcome import Outcome
from qapcuda._search.record import Record
from qapcuda._search.search import Search
from qapcuda._transforms.sizes import Sizes
from qapcuda._transforms.transform import Plan, Start

# Gives the engine for a problem, given the method of an earlier search of it.
Chooser = Callable[[Reduction, Run, str | None], EngineSpec]

_PATIENCE = 4  # the generations in which a round may leave a facility split
_MAX_DOUBLINGS = 6  # beyond that, a pull drowns the flows and mends nothing


class _Round(NamedTuple):
    """The state of one round. It is in lists, for a checkpoint's header.

    Attributes:
        doublings: Of each facility's pull.
        homes: The region that each facility is kept to, if any.
        start: The plan with which the last round ended.
        before: The generations of all earlier rounds.
    """

    doublings: list[int]
    homes: list[int] | None = None
    start: list[int] | None = None
    before: int = 0


class Rounds:
    """Later rounds keep the method, the seed and the number of islands of the first."""

    def __init__(self, sized: Sizes, starts: list[Plan], run: Run, checkpoint: Checkpoint) -> None:
        self._sized, self._starts, self._run, self._checkpoint = sized, starts, run, checkpoint
        self._limits, self._record = run.limits, Record(sized)
        self._round = _Round([0] * len(sized.sizes))
        # Every result needs it, so it is worked out within the time limit and not after it.
        _ = sized.neighbours
        for plan in starts:
            if not len(sized.offenders(plan)):
                self._record.offer(plan, 0)
        if notes := checkpoint.saved_notes:
            self._round = _Round(**notes["round"])
            self._record.restore(notes)
        checkpoint.take_notes = lambda: {"round": self._round._asdict(), **self._record.notes()}

    def search(self, choose: Chooser) -> Outcome:
        """The outcome's costs are the caller's, with no pull."""
        found = self._search_once(choose, self._checkpoint.method)
        while following := self._following(found):
            self._round = following
            self._checkpoint.begin_afresh()
            algorithm = found.algorithm._replace(method=self._run.algorithm.method)
            self._run = self._run._replace(algorithm=algorithm)
            found = self._search_once(choose, found.engine.name)
        outcome = self._outcome(found)
        if self._record.split and not outcome.error:
            split = self._sized.split(self._sized.up(outcome.places))
            message = (
                f"{listed(self._sized.labels.facilities_at(split))} could not be kept in one piece"
            )
            warn(message + ("; a longer search may mend that" if self._next else ""))
        return outcome

    def _search_once(self, choose: Chooser, method: str | None) -> Outcome:
        sized, now = self._sized, self._round
        self._leader: Plan | None = None  # the plan that leads the round, pull and all
        self._next: _Round | None = None
        self._stop_reason: str | None = None
        self._halfway = (time.monotonic() + self._limits.deadline) / 2
        pause = never_pause if self._checkpoint.saved else self._run.monitor.pause
        try:
            cells, self._scale = sized.pulled(2.0 ** np.array(now.doublings), now.homes, pause)
        except STOPS:  # the search will stop at its own first pause, with a plan that is lawful
            cells, self._scale = sized.without_flows(now.homes), 1.0
        monitor = InnerMonitor(self._run.monitor, self._review, self._estimate)
        run = self._run._replace(limits=self._limits.after(now.before), monitor=monitor)
        starts = self._starts if now.start is None else [np.array(now.start, np.intp)]
        costed = [Start(places, cells.cost(places)) for places in map(sized.down, starts)]
        reduction = Reduction(cells)
        engine = choose(reduction, run, method)
        with Search(engine, reduction, costed, run, self._checkpoint) as self._search:
            return self._search.advance()

    def _review(self, generation: int, is_news: bool) -> bool:
        """Whether the round is to end. Unless time is short, the clock has no part in it."""
        places, is_settled = self._search.leader()
        plan = self._sized.up(places)
        if self._leader is None or not np.array_equal(plan, self._leader):
            self._leader, self._next = plan, self._mending(plan)
            self._record.offer(plan, self._round.before + generation)
        is_called_off = self._run.monitor.callback_stops(
            lambda: self._estimate(generation), is_news=is_news
        )
        if self._meets_target():
            self._stop_reason = "target"
        elif is_called_off:
            self._stop_reason = "callback"
        is_due = generation >= _PATIENCE or (generation > 0 and time.monotonic() > self._halfway)
        return bool(self._stop_reason or (self._next and is_due and is_settled))

    def _meets_target(self) -> bool:
        is_mended = not self._record.split or self._next is None
        return is_mended and self._limits.is_met_by(self._record.cost, self._sized.outer.sign)

    def _mending(self, plan: Plan) -> _Round | None:
        """The round that is to join the plan's split facilities, if one could."""
        sized, now = self._sized, self._round
        doublings, split = np.array(now.doublings), sized.split(plan)
        is_loose = (sized.sizes_in(sized.pins) < sized.sizes) & (doublings < _MAX_DOUBLINGS)
        if not len(split := split[is_loose[split]]):
            return None
        doublings[split] += 1
        return _Round(doublings.tolist(), now.homes or sized.homes_for(split, plan), plan.tolist())

    def _following(self, found: Outcome) -> _Round | None:
        before = self._round.before + found.generations
        is_spent = self._limits.is_out_of_time or self._limits.after(before).generations == 0
        if self._next is None or self._stop_reason or is_spent or found.error:
            return None
        self._record.offer(self._sized.up(found.places), before)
        return self._next._replace(before=before)

    def _estimate(self, generation: int) -> tuple[int, float]:
        if self._record.plan is None:
            self._record.offer(self._sized.up(self._search.leader()[0]), 0)
        return self._round.before + generation, self._record.cost

    def _outcome(self, found: Outcome) -> Outcome:
        record, before = self._record, self._round.before
        generations = before + found.generations
        last_cost = record.offer(self._sized.up(found.places), generations)
        self._checkpoint.amend(record.notes())
        assert record.plan is not None
        reason = found.stop_reason
        if reason == "callback":  # the round's own end, unless the caller asked for it
            is_last = self._limits.after(generations).generations == 0
            reason = self._stop_reason or ("generations" if is_last else "time_limit")
        pull = found.cost / self._scale - record.cost
        return found._replace(
            places=self._sized.down(record.plan),
            cost=record.cost,
            stop_reason=reason,
            history=record.history(generations),
            grids={before + g: costs / self._scale - pull for g, costs in found.grids.items()},
            generations=generations,
            confirmations=found.confirmations if last_cost == record.cost else 0,
            optimal=False,
        )
