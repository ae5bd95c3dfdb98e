"""Searches in rounds. Where one leaves a facility split, the next has a stronger pull."""

import time
from dataclasses import asdict, dataclass, replace

import numpy as np

from qapcuda._api.result import Result, for_model
from qapcuda._errors import listed, term, warn
from qapcuda._problem.places import Places
from qapcuda._problem.problem import Model
from qapcuda._proof.bound import Bound
from qapcuda._proof.prover import warn_of_no_proof
from qapcuda._runtime.monitor import InnerMonitor
from qapcuda._search.checkpoint import Checkpoint
from qapcuda._search.record import Record
from qapcuda._search.search import Solver, translating
from qapcuda._transforms import regions
from qapcuda._transforms.expansion import Expansion
from qapcuda._transforms.sizes import SizedModel

_PATIENCE = 4  # the generations in which a round may leave a facility split
_MAX_DOUBLINGS = 6  # beyond that, a pull drowns the flows and mends nothing


@dataclass(frozen=True)
class _Round:
    """In lists, for a checkpoint's header.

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
    def __init__(
        self, solver: Solver, model: SizedModel, starts: list[Places], store: Checkpoint
    ) -> None:
        self._solver, self._model, self._starts, self._store = solver, model, starts, store
        self._monitor, self._limits = solver.monitor, solver.monitor.limits
        self._shows_bound, solver.prove = bool(solver.prove), None
        if self._shows_bound:
            warn_of_no_proof(f"with {term('sizes')}")
        self._expansion, self._record = Expansion(model), Record(model)
        self._round = _Round([0] * len(model.sizes))
        # Every result needs it, so it is worked out within the time limit and not after it.
        _ = model.neighbours
        for plan in starts:
            if not len(model.offenders(plan)):
                self._record.offer(plan, 0)
        if notes := store.saved_notes:
            self._round = _Round(**notes["round"])
            self._record.restore(notes)
        store.take_notes = lambda: {"round": asdict(self._round), **self._record.notes()}

    def run(self) -> Result:
        with translating(self._result):
            while True:
                found = self._search()
                if not (following := self._following(found)):
                    break
                self._round = following
                self._store.begin_afresh()
        result = self._result(found)
        if result.split:
            message = f"{listed(result.split)} could not be kept in one piece"
            message += "; a longer search may mend that" if self._next else ""
            warn(message)
        return result

    def _search(self) -> Result:
        now, solver = self._round, self._solver
        self._leader: Places | None = None  # the plan that leads the round, pull and all
        self._next: _Round | None = None
        self._stop_reason: str | None = None
        self._halfway = (time.monotonic() + self._limits.deadline) / 2
        limits = self._limits.after(now.before)
        solver.monitor = InnerMonitor(self._monitor, limits, self._review, self._estimate)
        starts = self._starts if now.start is None else [np.array(now.start, np.intp)]
        return solver.run(self._cells(), list(map(self._expansion.places_of, starts)), self._store)

    def _cells(self) -> Model:
        model, now = self._model, self._round
        allowed = None if model.allowed is None else np.asarray(model.allowed)
        if now.homes is not None:
            allowed = regions.confined(model, np.array(now.homes))
        return self._expansion.model(2.0 ** np.array(now.doublings), allowed)

    def _review(self, generation: int, is_news: bool) -> bool:
        """Whether the round is to end. Unless time is short, the clock has no part in it."""
        places, is_settled = self._solver.best.leader()
        plan = self._expansion.plan_of(places)
        if self._leader is None or not np.array_equal(plan, self._leader):
            self._leader, self._next = plan, self._mending(plan)
            self._record.offer(plan, self._round.before + generation)
        is_called_off = self._monitor.callback_stops(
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
        return is_mended and self._limits.is_met_by(self._record.cost, self._model.sign)

    def _mending(self, plan: Places) -> _Round | None:
        """The round that is to join the plan's split facilities, if one could."""
        model, now = self._model, self._round
        doublings, split = np.array(now.doublings), model.split(plan)
        is_loose = (model.sizes_in(model.pins) < model.sizes) & (doublings < _MAX_DOUBLINGS)
        if not len(split := split[is_loose[split]]):
            return None
        homes = now.homes
        if homes is None and np.isin(split, regions.straddlers(model, plan)).any():
            found = regions.homes_near(model, plan)
            homes = None if found is None else found.tolist()
        doublings[split] += 1
        return _Round(doublings.tolist(), homes, plan.tolist())

    def _following(self, found: Result) -> _Round | None:
        before = self._round.before + found.generations
        is_spent = self._limits.is_out_of_time or self._limits.after(before).generations == 0
        if self._next is None or self._stop_reason or is_spent:
            return None
        self._record.offer(self._expansion.plan_of(found.permutation), before)
        return replace(self._next, before=before)

    def _estimate(self, generation: int) -> tuple[int, float]:
        if self._record.plan is None:
            self._record.offer(self._expansion.plan_of(self._solver.best.leader()[0]), 0)
        return self._round.before + generation, self._record.cost

    def _result(self, found: Result) -> Result:
        model, record, before = self._model, self._record, self._round.before
        generations = before + found.generations
        last_cost = record.offer(self._expansion.plan_of(found.permutation), generations)
        self._store.amend(record.notes())
        assert record.plan is not None
        reason = found.stop_reason
        if reason == "callback":  # the round's own end, unless the caller asked for it
            is_last = self._limits.after(generations).generations == 0
            reason = self._stop_reason or ("generations" if is_last else "time_limit")
        is_best = last_cost == record.cost
        scale = self._expansion.scale
        pull = found.cost / scale - record.cost
        return replace(
            for_model(found, model, self._starts),
            permutation=model.centres(record.plan),
            cost=record.cost,
            history=record.history(generations),
            confirmations=found.confirmations if is_best else 0,
            _grids={before + g: costs / scale - pull for g, costs in found._grids.items()},
            generations=generations,
            seconds=time.monotonic() - self._limits.began,
            stop_reason=reason,
            optimal=False,
            _bound=Bound(model, record.plan, record.cost, found.method),
            _shows_bound=self._shows_bound,
            _plan=record.plan,
        )
