"""Follows a search with an attempt to prove its answer the best."""

import math
import time
from dataclasses import replace
from fractions import Fraction

import numpy as np

from qapcuda import _core
from qapcuda._api.result import Progress, Result
from qapcuda._errors import term, warn
from qapcuda._problem.matrices import entries_at
from qapcuda._problem.reduction import FLOAT_NOISE, Reduction
from qapcuda._proof.bound import Bound, rounded_outwards
from qapcuda._proof.exact import ExactProblem
from qapcuda._proof.tree import Tree
from qapcuda._runtime.monitor import Monitor, OutOfTimeError
from qapcuda._search.incumbent import BestSoFar

# Unasked, a tree is grown only where this much work has a chance. A core does about 2e9 a second.
_BRIEF_WORK = 300_000_000
_MOST_FACILITIES = 16
_ALL_THE_WORK = 2**62

# From as many assignments as so many facilities have, most proofs take days or longer.
_HOPELESS_IF_DENSE, _HOPELESS = 25, 40
_DENSE_DEGREE = 4


def is_provable(reduction: Reduction) -> bool:
    return reduction.size <= _core.MAX_PROVED_SIZE


def warn_if_hopeless(reduction: Reduction) -> None:
    size, free = reduction.size, reduction.facilities
    if reduction.model.is_trivial:
        return
    if not is_provable(reduction):
        warn_of_no_proof(f"with {size} free locations, as the limit is {_core.MAX_PROVED_SIZE}")
        return
    flows = entries_at(reduction.model.flow, *np.ix_(free, free)) != 0
    degrees = (flows | flows.T).sum(axis=1) - flows.diagonal()
    active = degrees > 0
    choices = np.arange(size, 0, -1)[: active.sum()]
    if (mask := reduction.mask_in_full()) is not None:
        allowed = mask[: len(free)][active].sum(axis=1)
        choices = np.minimum(choices, np.sort(allowed)[::-1])
    is_dense = degrees.sum() > _DENSE_DEGREE * active.sum()
    if math.prod(choices.tolist()) >= math.factorial(_HOPELESS_IF_DENSE if is_dense else _HOPELESS):
        warn(
            f"a proof for {active.sum()} facilities in {size} locations may never end; "
            f"{term('time_limit')} or Ctrl-C stops it, with the best bound reached",
            RuntimeWarning,
        )


def warn_of_no_proof(why: str) -> None:
    message = f"no proof is searched for {why}; the result will have a quick bound"
    warn(message, RuntimeWarning)


class Prover:
    """`insists` is the caller's `prove`."""

    def __init__(self, best: BestSoFar, monitor: Monitor, threads: int, *, insists: bool) -> None:
        self._best, self._monitor, self._threads, self._insists = best, monitor, threads, insists
        self._tree: Tree | None = None
        self._is_called_off = False

    def run(self, stop_reason: str, *, may_improve: bool) -> str:
        """Takes the search's stop reason, and returns the whole run's."""
        best, limits = self._best, self._monitor.limits
        ended_by_rule = stop_reason == "converged" or (
            limits.are_none and stop_reason == "generations"
        )
        is_wanted = ended_by_rule or (self._insists and stop_reason in ("generations", "target"))
        if not is_wanted or self.has_proof or not is_provable(best.reduction):
            return stop_reason
        try:
            self._problem = ExactProblem(best.reduction, best.genes, self._monitor.pause)
        except OutOfTimeError:
            return "time_limit" if self._insists else stop_reason
        tree = Tree(self._problem, best.genes)
        self._base = Fraction(best.cost) - self._problem.unit * tree.cost
        self._tree, self._first_cost, work = tree, tree.cost, self._work()
        try:
            while work and not tree.is_proved and not self._poll():
                if limits.is_out_of_time or not tree.grow(
                    self._threads, work, limits.deadline, self._poll
                ):
                    break
        finally:
            if tree.best is not best.genes and (may_improve or self._insists):
                best.take(tree.best)
        self._monitor.raise_if_signalled()
        if tree.is_proved or not self._insists:
            return stop_reason
        return "callback" if self._is_called_off else "time_limit"

    @property
    def has_a_chance(self) -> bool:
        """Whether it grows a tree even unasked."""
        reduction = self._best.reduction
        return is_provable(reduction) and len(reduction.facilities) <= _MOST_FACILITIES

    @property
    def has_proof(self) -> bool:
        """Of the best so far."""
        best, tree = self._best, self._tree
        is_proved = tree is not None and tree.is_proved and tree.best is best.genes
        return is_proved or best.reduction.model.is_trivial or best.is_at_floor(best.genes)

    def completed(self, result: Result) -> Result:
        best, tree = self._best, self._tree
        if self.has_proof:
            return replace(result, optimal=True)
        reached = None if tree is None else self._bound(tree)
        bound = Bound(best.reduction.model, result.permutation, result.cost, result.method, reached)
        return replace(result, _bound=bound, _shows_bound=self._insists)

    def _work(self) -> int:
        if self._insists:
            return _ALL_THE_WORK
        return _BRIEF_WORK if self.has_a_chance else 0

    def _poll(self) -> bool:
        self._monitor.raise_if_signalled()
        if self._insists and not self._is_called_off:
            self._is_called_off = self._monitor.proof_stops(*self._progress())
        return self._is_called_off

    def _progress(self) -> tuple[Progress, int]:
        best, tree = self._best, self._tree
        assert tree is not None
        cost = best.cost
        if (estimate := tree.estimate) < self._first_cost:
            cost = type(cost)(self._base + self._problem.unit * estimate)
        seconds = time.monotonic() - self._monitor.limits.began
        return Progress(best.estimate()[0], cost, seconds, bound=self._bound(tree)), tree.nodes

    def _bound(self, tree: Tree) -> int | float:
        problem, best = self._problem, self._best
        bound = self._base + problem.unit * tree.floor
        noise = (abs(self._base) + problem.magnitude) * FLOAT_NOISE
        return rounded_outwards(bound, noise, best.reduction.model.sign, best.cost)
