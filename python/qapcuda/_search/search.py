"""Runs one search on a model with one facility at each location."""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

from qapcuda._api.result import Result
from qapcuda._engines.choice import Choice
from qapcuda._engines.soft_start import SoftStart
from qapcuda._errors import NoWorkerWarning, warn
from qapcuda._problem.places import Places
from qapcuda._problem.problem import Model
from qapcuda._problem.reduction import Reduction
from qapcuda._proof.prover import Prover, is_provable, warn_if_hopeless
from qapcuda._runtime.monitor import Monitor, OutOfTimeError
from qapcuda._runtime.parameters import Algorithm
from qapcuda._runtime.placement import Placement
from qapcuda._search.checkpoint import Checkpoint
from qapcuda._search.incumbent import BestSoFar
from qapcuda._search.loop import evolve
from qapcuda._search.resume import populate


@dataclass
class Solver:
    """A later run keeps the method, the seed and the number of islands that the first settled on.

    Attributes:
        islands: None leaves the number to a checkpoint, or else to `fills` and the limits.
        is_seeded: By the caller; otherwise a checkpoint's seed is taken.
        prove: The caller's; None where a model only stands in for the caller's.
    """

    algorithm: Algorithm
    placement: Placement
    monitor: Monitor
    islands: int | None
    fills: bool
    is_seeded: bool
    prove: bool | None
    best: BestSoFar = field(init=False)
    _method: str | None = field(default=None, init=False)

    def run(self, model: Model, starts: list[Places], store: Checkpoint) -> Result:
        limits = self.monitor.limits
        choice = Choice(model, self.algorithm, self._method or store.method)
        count = self.islands or store.islands
        algorithm = store.agree_on(
            replace(self.algorithm, method=choice.method, islands=count or 1), seeded=self.is_seeded
        )
        reduction = Reduction(model, store.order)
        best = self.best = BestSoFar(reduction, starts, limits, algorithm)
        prover = Prover(best, self.monitor, self.placement.local_threads, insists=bool(self.prove))
        if self.prove:
            warn_if_hopeless(reduction)
            if is_provable(reduction):
                limits.leave_time()
        fills = (self.fills or limits.are_only_time) and not count

        def report(reason: str) -> Result:
            found = best.result(reason)
            return found if self.prove is None else prover.completed(found)

        with contextlib.closing(self.placement):
            try:
                reason = self._search(choice, algorithm, store, prover, fills=fills)
                best.finish(limits.deadline)
                self.monitor.raise_if_signalled()
                if self.prove is not None:
                    reason = prover.run(reason, may_improve=choice.method != "paper")
            except BaseException as error:
                error.result = report(stop_reason_of(error))  # type: ignore[attr-defined]
                raise
            result = report(reason)
        self._method, self.islands = result.method, result.islands
        self.algorithm = replace(self.algorithm, seed=result.seed)
        return result

    def _search(
        self,
        choice: Choice,
        algorithm: Algorithm,
        store: Checkpoint,
        prover: Prover,
        *,
        fills: bool,
    ) -> str:
        """Sets the engine up, runs it, and returns the stop reason."""
        best, placement, monitor = self.best, self.placement, self.monitor
        if choice.method != "sparse":
            placement.check_devices_exist()
        elif placement.names_a_gpu:
            warn("using the CPU: the sparse method has no GPU code", RuntimeWarning)
        if best.reduction.model.is_trivial:
            return "trivial"
        # A resumed set-up is never cut short, or the best so far, in the file, would be lost.
        pause: Callable[[], None] = (lambda: None) if store.saved else monitor.pause
        soft_start = SoftStart(best, algorithm.seed, placement.local_threads, monitor)
        try:
            engine = choice.prepare(
                best, algorithm, pause, soft_start, for_workers=placement.executor is not None
            )
            pause()
            count = placement.islands_to_fill(engine) if fills else algorithm.islands
            # Starting again would lengthen a run that time does not end, and confuse a callback.
            may_grow = fills and monitor.limits.are_time_bound and not monitor.interval(1)
            islands = placement.open(engine, count, monitor.limits, may_grow=may_grow)
            populate(islands, engine, best.reduction, store.saved, pause)
        except OutOfTimeError:
            return "time_limit"
        best.follow(engine, islands)

        def search(*, by_own_rule: bool) -> str:
            what = engine, islands, placement, algorithm, best, store, monitor
            while not (reason := evolve(*what, by_own_rule=by_own_rule)):
                best.keep_found()
                placement.move(islands)
                populate(islands, engine, best.reduction, None, lambda: None)
            return reason

        # An answer that is proved the best leaves nothing to do with the rest of a time limit.
        proves_early = (
            self.prove is not None and monitor.limits.are_time_bound and prover.has_a_chance
        )
        with store.keeping(islands):
            stop_reason = search(by_own_rule=monitor.limits.are_none or proves_early)
            if proves_early and stop_reason in ("converged", "generations"):
                best.finish(monitor.limits.deadline)
                prover.run("converged", may_improve=choice.method != "paper")
                if prover.has_proof:
                    return "converged"
                best.reopen()
                stop_reason = search(by_own_rule=False)
        if stop_reason == "time_limit" and islands.device == "none":
            message = "no worker reported within the time limit, so nothing was searched"
            warn(message, NoWorkerWarning)
        return stop_reason


def stop_reason_of(error: BaseException) -> str:
    return "interrupted" if isinstance(error, KeyboardInterrupt | SystemExit) else "error"


@contextlib.contextmanager
def translating(translate: Callable[[Result], Result]) -> Iterator[None]:
    """For a layer over the solver: the best that an exception carries gets the caller's terms."""
    try:
        yield
    except BaseException as error:
        if isinstance(partial := getattr(error, "result", None), Result):
            error.result = translate(partial)  # type: ignore[attr-defined]
        raise
