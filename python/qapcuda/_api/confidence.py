"""How firmly two graphs tie each pair of a matching; see csrc/sparse/matching/confidence.hpp."""

import math
import warnings
from dataclasses import replace

import numpy as np

from qapcuda import _core
from qapcuda._api.result import Result
from qapcuda._api.solve import run_of
from qapcuda._api.stages import answer
from qapcuda._problem.arithmetic import added, mapped, squared, summed
from qapcuda._problem.costing import factors
from qapcuda._problem.difference import gaps_in
from qapcuda._problem.matrices import Stored
from qapcuda._problem.numbers import Matrix, as_floats
from qapcuda._problem.places import Places
from qapcuda._problem.problem import Problem, Term
from qapcuda._problem.reduction import Reduction, never_pause
from qapcuda._transforms.pairing import Pairing
from qapcuda._transforms.transform import Plan

# A pair's temperature is this share of a misfit, which is mostly its own and partly the mean.
# Hotter loses right pairs of real networks, and colder leaves pairs that are only chance in place.
_HEAT, _OWN_SHARE = 0.2, 0.8
_NOISE_HEAT = 4  # on top, for the noise in the weights, which is all that tells two leaves apart


_RIVAL = {"generations": 2, "time_limit": 2, "device": "cpu", "progress": False}
_STEEPNESS = 6  # a rival that is worse by half has a tenth of the answer's say
_MOST_RATIO = 1.5


class Confidence:
    """Gives a number for each node of A that has a partner, in their order."""

    def __init__(self, stated: Pairing, plan: Plan, cost: float, seed: int) -> None:
        self._stated, self._plan, self._cost, self._seed = stated, plan.copy(), cost, seed
        self._values: list[float] | None = None

    def __call__(self) -> list[float]:
        if self._values is None:
            stated, plan = self._stated, self._plan
            if replace(stated).cost(plan) != self._cost:
                raise ValueError("the graphs have changed since the search; ask for this first")
            evened, paired = _evened(stated, stated.partners(plan)), np.flatnonzero(plan >= 0)
            with warnings.catch_warnings():  # the search has said what rounding means for it
                warnings.simplefilter("ignore", RuntimeWarning)
                shares = _shares(evened, stated.down(plan))
                votes = self._votes(evened)
            shares = shares[plan[paired] if stated.is_exchanged else paired]
            self._values = np.minimum(shares, votes[paired]).tolist()
        return self._values

    def _votes(self, evened: Pairing) -> Matrix:
        """A walk by swaps stays near the answer, so short searches look for others as good."""
        stated, plan = self._stated, self._plan
        votes, total, is_paired = np.ones(len(plan)), 1.0, plan >= 0
        if not is_paired.any():
            return votes
        misfits, problem = _misfits(evened.outer, stated.partners(plan)), stated.inner
        anywhere = np.random.default_rng(0).permutation(problem.location_count)
        by_chance = problem.cost(Reduction(problem).repaired(anywhere[: problem.facility_count]))
        # The second is paid to differ, since a small problem's best is found every time.
        for k, searched in enumerate((stated, _shunning(stated, plan, misfits.mean() / 2))):
            run = run_of(_RIVAL | {"seed": (self._seed + 1 + k) % 2**32})
            rival = answer([searched], [], run, Result).permutation
            agrees = rival == plan
            closeness = self._closeness(evened, rival, misfits.sum(), by_chance)
            # One that differs in a few pairs only is the walk's business.
            say = (closeness * (1 - agrees[is_paired].mean())) ** _STEEPNESS
            votes, total = votes + say * agrees, total + say
        return votes / total

    def _closeness(self, evened: Pairing, rival: Plan, misfit: float, by_chance: float) -> float:
        """It is at least 1 for a rival that is as good, and less if either measure shows a lead."""
        stated, problem = self._stated, self._stated.inner
        costs = self._cost, stated.cost(rival)
        own, theirs = costs
        if problem.least is None:
            own, theirs = misfit, _misfits(evened.outer, stated.partners(rival)).sum()
        own_gain, their_gain = (max(problem.sign * (by_chance - cost), 0) for cost in costs)
        by_misfit, by_gain = _ratio(own, theirs), _ratio(their_gain, own_gain)
        return (max if their_gain >= own_gain else min)(by_misfit, by_gain)


def _shunning(stated: Pairing, plan: Plan, price: float) -> Pairing:
    """With a price on each pair of the plan."""
    outer, paired = stated.outer, np.flatnonzero(plan >= 0)
    prices = np.full(len(paired), outer.sign * price)
    linear: Stored = summed((len(plan), outer.location_count), paired, plan[paired], prices)
    linear = linear if outer.linear is None else added(outer.linear, linear)
    return replace(stated, outer=replace(outer, linear=linear))


def _ratio(a: float, b: float) -> float:
    return 1 if a == b else _MOST_RATIO if a > _MOST_RATIO * b else a / b


def _evened(stated: Pairing, partners: Places) -> Pairing:
    """The squared difference of the weights' roots, where heavy edges do not drown the rest.

    It is scaled so that the linear costs keep their say.
    """
    problem, paired = stated.oriented, np.flatnonzero(partners >= 0)
    layers = []
    for layer in problem.terms:
        a, b = map(_rooted, layer)
        sizes = _size(a.among(paired, "A")), _size(b.among(partners[paired], "B"))
        balance = 1 if 0 in sizes else math.sqrt(sizes[1] / sizes[0])
        layers.append(Term(_scaled(a, balance), _scaled(b, 1 / balance)))
    factor = 1 if stated.is_difference else -2
    linear = None if problem.linear is None else _scaled(problem.linear, factor)
    evened = replace(problem, terms=tuple(layers), linear=linear, sign=1)
    return Pairing(evened, stated.inner_labels, True, None if stated.unmatched is None else 0)


def _shares(evened: Pairing, places: Places) -> Matrix:
    problem, shares = evened.inner, np.ones(len(places))
    paired = np.flatnonzero(places < evened.outer.location_count)
    if problem.is_trivial or len(paired) == 0:
        return shares
    misfits = _misfits(evened.outer, evened.up(places))
    heats = np.full(len(places), -1.0)
    heats[paired] = _HEAT * (_OWN_SHARE * misfits + (1 - _OWN_SHARE) * misfits.mean())
    heats[paired] += _NOISE_HEAT * max(
        _noise(layer, paired, places[paired]) for layer in evened.outer.terms
    )
    reduction = Reduction(problem)
    native, rounding, _ = reduction.in_rows(never_pause)
    of_genes = np.full(reduction.size, -1.0)
    of_genes[: len(reduction.facilities)] = heats[reduction.facilities]
    of_genes = np.ldexp(of_genes, rounding.shift) * 10**rounding.decimals
    found = _core.confidence(native, reduction.encode(places), of_genes, lambda: False)
    shares[reduction.facilities] = found[: len(reduction.facilities)]
    return shares


def _misfits(problem: Problem, plan: Plan) -> Matrix:
    """What each pair costs above a perfect one. An edge counts half for each of its ends."""
    nodes = np.flatnonzero(plan >= 0)
    misfits, partners = np.zeros(len(nodes)), plan[nodes]
    for layer in problem.terms:
        squares = squared(gaps_in(layer, nodes, partners)).as_sparse()
        for ends in (squares.rows, squares.columns):
            misfits += np.bincount(ends, squares.values, len(nodes)) / 2
    if problem.linear is not None:
        misfits += problem.linear.at(nodes, partners) - _least_of_each_row(problem.linear)[nodes]
    return misfits


def _noise(layer: Term, nodes: Places, partners: Places) -> float:
    """The median squared gap between the weights of a matched edge."""
    blocks = factors(layer.flow.among(nodes, "A"), layer.distance, partners)
    gaps = np.concatenate([[], *((a - b)[(a != 0) & (b != 0)] for a, b in blocks)])
    return float(np.median(gaps**2)) if len(gaps) else 0


def _least_of_each_row(linear: Stored) -> Matrix:
    rows = linear.as_sparse() if linear.for_native().starts is not None else None
    if rows is None:
        return np.asarray(linear.in_full().min(axis=1))
    least = np.where(np.diff(rows.starts) < rows.shape[1], 0, np.inf)
    np.minimum.at(least, rows.rows, rows.values)
    return least


def _rooted(graph: Stored) -> Stored:
    """The roots of the weights, scaled to the same sum of squares."""
    roots = mapped(graph, lambda values: np.sign(v := as_floats(values)) * np.sqrt(abs(v)))
    return _scaled(roots, _size(graph) / (_size(roots) or 1))


def _size(graph: Stored) -> float:
    return float(np.linalg.norm(as_floats(mapped(graph, as_floats).for_native().values)))


def _scaled(matrix: Stored, factor: float) -> Stored:
    return mapped(matrix, lambda values: factor * as_floats(values))
