"""Sets an engine up, and advances its islands until a limit."""

import contextlib
import time

from qapcuda import _core
from qapcuda._errors import NoWorkerWarning, warn
from qapcuda._problem.places import Places
from qapcuda._problem.reduction import Domain, never_pause
from qapcuda._runtime.islands import Goal
from qapcuda._runtime.monitor import OutOfTimeError
from qapcuda._runtime.run import Run
from qapcuda._search.checkpoint import Checkpoint
from qapcuda._search.engine_spec import Closing, EngineSpec, Opening, Request
from qapcuda._search.incumbent import Incumbent, Standings
from qapcuda._search.outcome import Outcome, as_history
from qapcuda._search.resume import populate
from qapcuda._transforms.transform import Start

_FOREVER = 2**62


class Search(contextlib.AbstractContextManager["Search"]):
    """It has an answer from the moment that it is made. Leaving it frees the devices."""

    def __init__(
        self,
        engine: EngineSpec,
        domain: Domain,
        starts: list[Start],
        run: Run,
        checkpoint: Checkpoint,
    ) -> None:
        problem, count = domain.problem, run.algorithm.islands or checkpoint.islands
        asked = run.algorithm._replace(method=engine.name, islands=count or 1)
        algorithm = checkpoint.agree_on(asked, is_seeded=run.is_seeded)
        lawful = [(domain.repaired(start.plan), start) for start in starts]
        costed = [start if p is start.plan else Start(p, problem.cost(p)) for p, start in lawful]
        if not costed:
            anywhere = domain.feasible_places(algorithm.seed)
            costed = [Start(anywhere, problem.cost(anywhere))]
        costed.sort(key=lambda start: problem.rank(*start))
        # A resumed set-up is never cut short, or the best so far, in the file, would be lost.
        pause = never_pause if checkpoint.saved else run.monitor.pause
        given = [places for places, _ in costed[: len(starts)]]
        self._request = Request(domain, run, algorithm, given, *costed[0], pause)
        self._engine, self._run, self._checkpoint = engine, run, checkpoint
        self._fills = (run.fills or run.limits.are_only_time) and not count
        self._best = Incumbent(problem, *costed[0])
        self._opening: Opening | None = None
        self._standings: Standings | None = None

    def __exit__(self, *_: object) -> None:
        self._run.placement.close()

    def advance(self, *, by_own_rule: bool = False, after: Outcome | None = None) -> Outcome:
        """Searches until a limit, or with `by_own_rule` until it would have ended with none.

        It goes on where its last call stopped, and keeps what the stage `after` that found.
        """
        self._is_final = False
        try:
            self._best.offer(after.places if after else None)
            reason = self._search(by_own_rule=by_own_rule or self._run.limits.are_none)
            self._finish(self._run.limits.deadline)
            is_done = (
                reason in ("target", "callback") or self._best.cost == self._best.problem.least
            )
            if self._closing and not is_done:
                reduction = self._request.reduction
                genes = self._closing.improved(reduction.encode(self._best.places))
                self._best.offer(None if genes is None else reduction.decode(genes))
            self._run.monitor.raise_if_signalled()
        except BaseException as error:
            return self._outcome("", after).ended_by(error)
        return self._outcome(reason, after)

    def leader(self) -> tuple[Places, bool]:
        """As `Standings.leader`, at any time."""
        return self._standings.leader() if self._standings else (self._best.places, True)

    @property
    def _closing(self) -> Closing | None:
        return self._opening.closing if self._opening else None

    def _search(self, *, by_own_rule: bool) -> str:
        placement = self._run.placement
        if self._standings is None:
            if self._engine.has_gpu:
                placement.check_devices_exist()
            elif placement.names_a_gpu:
                message = f"using the CPU: the {self._engine.name} method has no GPU code"
                warn(message, RuntimeWarning)
            if self._best.problem.is_trivial:
                return "trivial"
            try:
                self._opening = self._engine.open(self._request)
                if self._opens_at_the_least():
                    return "converged"
                self._standings = self._set_up()
            except OutOfTimeError:
                return "time_limit"
        with self._checkpoint.keeping(self._islands):
            while not (reason := self._evolve(self._standings, by_own_rule=by_own_rule)):
                self._best.offer(self._standings.leader()[0])
                placement.move(self._islands)
                populate(self._islands, self._prepared, None, never_pause)
        if reason == "time_limit" and self._islands.device == "none":
            message = "no worker reported within the time limit, so nothing was searched"
            warn(message, NoWorkerWarning)
        return reason

    def _opens_at_the_least(self) -> bool:
        """A given number of generations is run in full."""
        problem = self._best.problem
        if not self._opening or problem.least is None or self._run.limits.generations is not None:
            return False
        places = self._request.reduction.decode(self._opening.genes)
        return places is not None and problem.cost(places) == problem.least

    def _set_up(self) -> Standings:
        request, (_, limits, monitor, placement, *_) = self._request, self._run
        opening = self._opening
        request.pause()
        prepared = self._prepared = self._engine.prepare(request._replace(opening=opening))
        request.pause()
        count = placement.islands_to_fill(prepared) if self._fills else request.algorithm.islands
        # Starting again would lengthen a run that time does not end, and confuse a callback.
        may_grow = self._fills and limits.are_time_bound and not monitor.interval(1)
        self._islands = placement.open(prepared, count, limits, may_grow=may_grow)
        populate(self._islands, prepared, self._checkpoint.saved, request.pause)
        return Standings(self._best, prepared, self._islands, limits)

    def _evolve(self, standings: Standings, *, by_own_rule: bool) -> str | None:
        """Goes from one exchange, checkpoint or callback to the next.

        Returns the stop reason, or None if the placement has room for more islands.
        """
        algorithm, limits, monitor, placement, *_ = self._run
        prepared, islands, alone = self._prepared, self._islands, self._islands.count == 1
        last = prepared.default_generations if by_own_rule else limits.generations
        until_converged = by_own_rule and last is None
        last = _FOREVER if last is None else last
        exchanges = 0 if alone else algorithm.parameters.migration_interval
        # Islands are looked at together, at generations that do not depend on where they run.
        has_goal = standings.engine_goal != _core.NO_TARGET or limits.target is not None
        reviews = prepared.review_interval if (until_converged or has_goal) and not alone else 0
        callbacks = monitor.interval(islands.callback_interval)
        deadline = limits.deadline - (max(self._closing.seconds, 0) if self._closing else 0)

        generation = islands.generation
        while True:
            before, generation = generation, islands.generation
            islands.exchange_if_due(exchanges)
            self._checkpoint.save_if_due(islands)
            is_called_off = monitor.callback_stops(standings.estimate, is_news=generation > before)
            monitor.raise_if_signalled()
            if standings.meets_target():
                return "target"
            if is_called_off:
                return "callback"
            if standings.is_unbeatable():
                return "converged"
            if generation >= last:
                return "converged" if by_own_rule and not limits.are_none else "generations"
            if until_converged and (alone or generation % reviews == 0) and islands.converged():
                return "converged"
            if time.monotonic() >= deadline:
                return "time_limit"
            if placement.outgrows(islands):
                return None

            stops = [(generation // k + 1) * k for k in (exchanges, reviews, callbacks) if k]
            ends = standings.engine_goal, until_converged and alone, self._checkpoint.due_in
            goal = Goal(min([last, *stops]), *ends)
            placement.advance(islands, goal, deadline, lambda: monitor.poll(standings.estimate))

    def _finish(self, deadline: float) -> None:
        if not self._is_final:
            if self._standings:
                self._best.offer(self._standings.final_places(deadline))
            if self._opening:  # rounding may have hidden its lead from the search
                self._best.offer(self._request.reduction.decode(self._opening.genes))
        self._is_final = True

    def _outcome(self, reason: str, after: Outcome | None) -> Outcome:
        self._finish(deadline=0)
        best = self._best
        outcome = Outcome(
            best.places,
            best.cost,
            reason,
            self._engine,
            self._request.algorithm,
            as_history([best.cost]),
            grids={},
            optimal=best.problem.is_trivial or best.cost == best.problem.least,
            bound=after.bound if after else None,
        )
        return self._standings.completed(outcome) if self._standings else outcome
