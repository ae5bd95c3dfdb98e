"""One call of `solve`: sets the islands up, drives them, and always ends with a result."""

import contextlib
import math
import secrets
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from qapcuda import _core
from qapcuda._model.model import Model, Places
from qapcuda._model.reduction import EngineInput, Genes, Reduction
from qapcuda._parameters import Algorithm
from qapcuda._result import Progress, Result
from qapcuda._runtime import devices
from qapcuda._search import checkpoint
from qapcuda._search.best import BestSoFar, cost_array
from qapcuda._search.islands import Group, Islands, LocalIslands, split
from qapcuda._search.loop import Driver, Limits
from qapcuda._watch.progress import ProgressLine
from qapcuda._watch.signals import Signals

_MAX_GENES = 2**28  # in all islands together
_FEASIBLE_START_ENTRIES = 2**22  # of the mask, over all matchings that seed the islands


class _OutOfTimeError(Exception):
    """The time limit passed during the set-up."""


@dataclass(frozen=True)
class Options:
    """How a search is run and watched. None of this changes its path."""

    limits: Limits
    devices: list[str]
    threads: int | None
    executor: Any
    checkpoint: Path | None
    callback: Callable[[Progress], object] | None
    line: ProgressLine


class Session:
    def __init__(
        self,
        model: Model,
        initial: list[Places],
        algorithm: Algorithm,
        options: Options,
        *,
        seeded: bool,
    ) -> None:
        self._model, self._options = model, options
        self._saved = None
        if options.checkpoint:
            self._fingerprint = checkpoint.fingerprint(model, initial)
            self._saved = checkpoint.read(options.checkpoint)
        if not seeded:
            seed = self._saved.algorithm["seed"] if self._saved else secrets.randbits(32)
            algorithm = replace(algorithm, seed=seed)
        if options.checkpoint and self._saved:
            checkpoint.check_matches(options.checkpoint, self._saved, self._fingerprint, algorithm)
        self._algorithm = algorithm

        self._reduction = reduction = Reduction(model)
        self._grid = algorithm.grid(reduction.size)
        if algorithm.islands * math.prod(self._grid) * reduction.size > _MAX_GENES:
            raise ValueError(f"islands x grid cells x n must be at most {_MAX_GENES}")
        costed = [(model.cost(places), reduction.contract(places)) for places in initial]
        costed.sort(key=lambda start: model.sign * start[0])
        self._initial = [genes for _, genes in costed]
        self._initial_cost = costed[0][0] if costed else None
        self._genes = self._initial[0] if costed else reduction.feasible(algorithm.seed)
        self._cost = costed[0][0] if costed else model.cost(reduction.expand(self._genes))
        self._fleet: Islands | None = None
        self._answer: BestSoFar | None = None

    def run(self, signals: Signals) -> Result:
        """An exception that ends the search carries the best so far as `.result`."""
        try:
            try:
                result = self._result(self._search(signals), self._options.limits.deadline)
                signals.raise_if_received()
            except BaseException as error:
                is_interrupt = isinstance(error, KeyboardInterrupt | SystemExit)
                result = self._result("interrupted" if is_interrupt else "error", deadline=0)
                error.result = result  # type: ignore[attr-defined]
                raise
            return result
        finally:
            self._options.line.close()
            if self._fleet:
                self._fleet.close()

    def _search(self, signals: Signals) -> str:
        options, algorithm = self._options, self._algorithm
        if options.executor is None:
            for device in set(options.devices) - {"auto"}:
                devices.resolve(device)
        if self._reduction.is_trivial:
            return "trivial"

        def pause() -> None:
            if not self._saved:  # or the best so far, which is in the checkpoint, would be lost
                signals.raise_if_received()
                if time.monotonic() >= options.limits.deadline:
                    raise _OutOfTimeError

        try:
            self._answer, self._fleet = self._set_up(pause)
        except _OutOfTimeError:
            return "time_limit"
        driver = Driver(
            self._fleet,
            algorithm,
            options.limits,
            self._answer,
            signals,
            options.line,
            options.callback,
            callback_step=1 if options.executor is None else None,
            save=self._save if options.checkpoint else None,
            exchanged_at=self._saved.exchanged_at if self._saved else 0,
        )
        if not self._saved:
            self._save(0)  # a path that cannot be written should fail now, not hours later
        try:
            reason = driver.run()
        except BaseException:
            with contextlib.suppress(OSError, RuntimeError):  # the first failure is the one to tell
                self._save(driver.exchanged_at)
            raise
        self._save(driver.exchanged_at)
        return reason

    def _set_up(self, pause: Callable[[], None]) -> tuple[BestSoFar, Islands]:
        pause()
        matrices, problem, units = self._reduction.to_engine(self._algorithm.method, pause)
        pause()
        if units.is_lossy:
            warnings.warn(
                "the entries span too many orders of magnitude for the search to see the typical "
                "ones; use allowed= or fixed= in place of huge penalties",
                RuntimeWarning,
                stacklevel=6,
            )
        shipped = None if self._options.executor is None else matrices
        del matrices  # the engine has its own, narrower copy
        fleet = self._make_fleet(problem, shipped)
        if self._saved:
            fleet.load(self._saved.states)
            fleet.findings = self._saved.findings
        target = self._options.limits.target
        return BestSoFar(self._reduction, units, self._genes, self._cost, target), fleet

    def _make_fleet(self, problem: _core.Problem, shipped: EngineInput | None) -> Islands:
        options, algorithm = self._options, self._algorithm
        settings = algorithm.settings(self._reduction.size)
        names = ["cpu"] if shipped else options.devices
        shares = split(algorithm.islands, len(names))
        threads = max(1, (options.threads or devices.default_threads()) // len(shares))
        groups = []
        for share, device in zip(shares, names, strict=False):
            groups.append(Group(problem, settings, share, device, threads))
            if not self._saved:
                groups[-1].start([self._starts(island) for island in share])
        if shipped is None:
            return LocalIslands(groups)

        from qapcuda._runtime.executor import ExecutorIslands

        states = groups[0].states()
        return ExecutorIslands(
            options.executor, shipped, algorithm, states, options.devices, options.threads
        )

    def _starts(self, island: int) -> list[Genes]:
        """The caller's starts, dealt out to the islands, then some that obey the mask."""
        reduction, islands, cells = self._reduction, self._algorithm.islands, math.prod(self._grid)
        starts = self._initial[island::islands][:cells]
        if reduction.allowed is not None:
            affordable = _FEASIBLE_START_ENTRIES // reduction.size**2
            count = min(cells - len(starts), len(range(island, affordable, islands)))
            seed = self._algorithm.seed
            starts += [reduction.feasible(seed, 1 + island * cells + k) for k in range(count)]
            starts = starts or [self._genes]
        return starts

    def _save(self, exchanged_at: int) -> None:
        if self._options.checkpoint and self._fleet:
            algorithm = checkpoint.describe(self._algorithm)
            states, findings = self._fleet.states(), self._fleet.findings
            saved = checkpoint.Saved(self._fingerprint, algorithm, exchanged_at, states, findings)
            checkpoint.write(self._options.checkpoint, saved)

    def _result(self, reason: str, deadline: float) -> Result:
        genes, cost, generations, device = self._genes, self._cost, 0, "cpu"
        history, grids = cost_array([cost]), {}
        if self._answer and self._fleet:
            answer, findings, device = self._answer, self._fleet.findings, self._fleet.device
            genes, cost = answer.best(findings, deadline)
            generations = answer.generations(self._fleet.generation, findings)
            history = answer.history(findings, generations, cost)
            grids = {
                generation: answer.grid(costs, self._grid)
                for generation, costs in sorted(findings.grids.items())
                if generation <= generations
            }
        return Result(
            permutation=self._reduction.expand(genes),
            cost=cost,
            generations=generations,
            seconds=time.monotonic() - self._options.limits.began,
            seed=self._algorithm.seed,
            device=device,
            stop_reason=reason,
            history=history,
            initial_cost=self._initial_cost,
            _model=self._model,
            _grids=grids,
        )
