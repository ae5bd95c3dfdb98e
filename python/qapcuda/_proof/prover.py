"""Follows a search with an attempt to prove its answer the best."""

import math
from fractions import Fraction

import numpy as np

from qapcuda import _core
from qapcuda._errors import term, warn
from qapcuda._problem.reduction import Reduction
from qapcuda._problem.units import FLOAT_NOISE
from qapcuda._proof.bound import rounded_outwards
from qapcuda._proof.exact import ExactProblem, open_placings
from qapcuda._proof.tree import Tree
from qapcuda._runtime.monitor import OutOfTimeError, Progress
from qapcuda._runtime.run import Run
from qapcuda._search.outcome import Outcome

# Unasked, a tree is grown only where this much work has a chance. A core does about 2e9 a second.
_BRIEF_WORK = 300_000_000
_MOST_FACILITIES = 16
_ALL_THE_WORK = 2**62

# From as many assignments as so many facilities have, most proofs take days or longer.
_HOPELESS_IF_DENSE, _HOPELESS = 25, 40
_DENSE_DEGREE = 4


def is_provable(reduction: Reduction) -> bool:
    return reduction.size <= _core.MAX_PROVED_SIZE and len(reduction.problem.terms) == 1


def has_a_chance(reduction: Reduction) -> bool:
    """Whether a tree is grown even if no proof was asked for."""
    return is_provable(reduction) and len(reduction.facilities) <= _MOST_FACILITIES


def warn_if_hopeless(reduction: Reduction) -> None:
    size, free = reduction.size, reduction.facilities
    if reduction.problem.is_trivial:
        return
    if len(reduction.problem.terms) > 1:
        warn_of_no_proof("with a cost of several terms")
        return
    if not is_provable(reduction):
        warn_of_no_proof(f"with {size} free locations, as the limit is {_core.MAX_PROVED_SIZE}")
        return
    flows = reduction.problem.only_term.flow.block(free, free) != 0
    degrees = (flows | flows.T).sum(axis=1) - flows.diagonal()
    active = degrees > 0
    allowed = open_placings(reduction)[: len(free)][active].sum(axis=1)
    choices = np.minimum(np.arange(size, 0, -1)[: active.sum()], np.sort(allowed)[::-1])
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


def prove(reduction: Reduction, outcome: Outcome, run: Run) -> Outcome:
    """The outcome, with a proof or the bound reached, and with any better places found."""
    if outcome.optimal or not is_provable(reduction) or not _is_wanted(outcome.stop_reason, run):
        return outcome
    attempt = None
    try:
        attempt = _Attempt(reduction, outcome, run)
        attempt.grow()
        run.monitor.raise_if_signalled()
    except OutOfTimeError:
        return outcome._replace(stop_reason="time_limit") if run.proves else outcome
    except BaseException as error:
        return (attempt.outcome() if attempt else outcome).ended_by(error)
    return attempt.outcome()


def _is_wanted(stop_reason: str, run: Run) -> bool:
    if run.proves:
        return stop_reason in ("converged", "generations", "target")
    return stop_reason == "converged" or (run.limits.are_none and stop_reason == "generations")


class _Attempt:
    def __init__(self, reduction: Reduction, found: Outcome, run: Run) -> None:
        self._reduction, self._found, self._run = reduction, found, run
        self._start = reduction.encode(found.places)
        self._exact = ExactProblem(reduction, self._start, run.monitor.pause)
        self._tree = Tree(self._exact, self._start)
        self._first_cost = self._tree.cost
        self._base = Fraction(found.cost) - self._exact.unit * self._first_cost
        self._is_called_off = False

    def grow(self) -> None:
        tree, (_, limits, _, placement, *_) = self._tree, self._run
        brief_work = _BRIEF_WORK if has_a_chance(self._reduction) else 0
        work = _ALL_THE_WORK if self._run.proves else brief_work
        while work and not (tree.is_proved or self._poll() or limits.is_out_of_time):
            if not tree.grow(placement.local_threads, work, limits.deadline, self._poll):
                break

    def outcome(self) -> Outcome:
        found, tree, proves = self._found, self._tree, self._run.proves
        is_best = tree.best is self._start
        if not is_best and (proves or found.engine.may_be_improved):
            places, is_best = self._reduction.decode(tree.best), True
            assert places is not None
            found = found.improved(places, self._reduction.problem.cost(places))
        if proves and not tree.is_proved:
            found = found._replace(stop_reason="callback" if self._is_called_off else "time_limit")
        return found._replace(optimal=tree.is_proved and is_best, bound=self._bound())

    def _poll(self) -> bool:
        monitor, cost = self._run.monitor, self._found.cost
        monitor.raise_if_signalled()
        if self._run.proves and not self._is_called_off:
            if (estimate := self._tree.estimate) < self._first_cost:
                cost = type(cost)(self._base + self._exact.unit * estimate)
            seconds = self._run.limits.seconds
            progress = Progress(self._found.generations, cost, seconds, bound=self._bound())
            self._is_called_off = monitor.proof_stops(progress, self._tree.nodes)
        return self._is_called_off

    def _bound(self) -> int | float:
        bound = self._base + self._exact.unit * self._tree.bound
        noise = (abs(self._base) + self._exact.magnitude) * FLOAT_NOISE
        return rounded_outwards(bound, noise, self._reduction.problem.sign, self._found.cost)
