"""How firmly two graphs tie each pair of a matching; see csrc/sparse/matching/confidence.hpp."""

import math
import warnings
from dataclasses import replace

import numpy as np

from qapcuda import _core
from qapcuda._problem.arithmetic import mapped, squared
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
_HEAT, _OWN_SHARE = 0.22, 0.8


class Confidence:
    """Gives a number for each node of A that has a partner, in their order."""

    def __init__(self, stated: Pairing, plan: Plan, cost: float) -> None:
        self._stated, self._plan, self._cost = stated, plan.copy(), cost
        self._values: list[float] | None = None

    def __call__(self) -> list[float]:
        if self._values is None:
            stated, plan = self._stated, self._plan
            if replace(stated).cost(plan) != self._cost:
                raise ValueError("the graphs have changed since the search; ask for this first")
            shares = _shares(_evened(stated, stated.partners(plan)), stated.down(plan))
            paired = np.flatnonzero(plan >= 0)
            self._values = shares[plan[paired] if stated.is_exchanged else paired].tolist()
        return self._values


def _evened(stated: Pairing, partners: Places) -> Pairing:
    """The squared difference of the weights' roots, where heavy edges do not drown the rest.

    It is scaled so that the linear costs keep their say.
    """
    problem, paired = stated.oriented, np.flatnonzero(partners >= 0)
    layers = []
    for layer in problem.terms:
        a, b = map(_rooted, layer)
        sizes = _size(a.among(paired, "A")), _size(b.among(partners[paired], "B"))
        balance = 1 if stated.is_difference or 0 in sizes else math.sqrt(sizes[1] / sizes[0])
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
    misfits = _misfits(evened.outer, paired, places[paired])
    heats = np.full(len(places), -1.0)
    heats[paired] = _HEAT * (_OWN_SHARE * misfits + (1 - _OWN_SHARE) * misfits.mean())
    reduction = Reduction(problem)
    with warnings.catch_warnings():  # the search has said what rounding means for it
        warnings.simplefilter("ignore", RuntimeWarning)
        native, rounding, _ = reduction.in_rows(never_pause)
    of_genes = np.full(reduction.size, -1.0)
    of_genes[: len(reduction.facilities)] = heats[reduction.facilities]
    of_genes = np.ldexp(of_genes, rounding.shift) * 10**rounding.decimals
    found = _core.confidence(native, reduction.encode(places), of_genes, lambda: False)
    shares[reduction.facilities] = found[: len(reduction.facilities)]
    return shares


def _misfits(problem: Problem, nodes: Places, partners: Places) -> Matrix:
    """What each pair costs above a perfect one. An edge counts half for each of its ends."""
    misfits = np.zeros(len(nodes))
    for layer in problem.terms:
        squares = squared(gaps_in(layer, nodes, partners)).as_sparse()
        for ends in (squares.rows, squares.columns):
            misfits += np.bincount(ends, squares.values, len(nodes)) / 2
    if problem.linear is not None:
        misfits += problem.linear.at(nodes, partners) - _least_of_each_row(problem.linear)[nodes]
    return misfits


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
