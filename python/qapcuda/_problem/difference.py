"""The squared difference of two graphs among their matched nodes, as a sum of products."""

import functools
import math
from dataclasses import dataclass, replace

import numpy as np

from qapcuda._problem.arithmetic import added, squared, times
from qapcuda._problem.costing import assignment_cost
from qapcuda._problem.geometry import Clique
from qapcuda._problem.matrices import Stored
from qapcuda._problem.places import Places
from qapcuda._problem.problem import Problem, Term


def as_difference(problem: Problem) -> Problem:
    """Of a problem with a term for each layer, and perhaps that of `with_refuges`.

    (a - b)^2 is a^2 - 2ab + b^2. A graph's own squares matter only if some of it may be left out.
    """
    count, n = problem.facility_count, problem.location_count
    split = len(problem.terms) - (1 if problem.refuges else 0)
    layers, others = problem.terms[:split], problem.terms[split:]
    terms = [Term(times(flow, -2), distance) for flow, distance in layers]
    if count < n:
        squares = functools.reduce(added, (squared(layer.distance) for layer in layers))
        terms.append(Term(Clique((count, count), count), squares))
    if problem.refuges:
        squares = functools.reduce(added, (squared(layer.flow) for layer in layers))
        terms.append(Term(squares, Clique((n, n), n - problem.refuges)))
    rest = [problem.linear, *(term.flow for term in others)]
    has_gains = any(m is not None and m.for_native().values.min(initial=0) < 0 for m in rest)
    costing = _Costing(layers, others, problem.linear, n - problem.refuges)
    return replace(
        problem, terms=(*terms, *others), costing=costing, least=None if has_gains else 0
    )


@dataclass(frozen=True)
class _Costing:
    """It subtracts before it squares, so that equal graphs cost exactly nothing."""

    layers: tuple[Term, ...]
    others: tuple[Term, ...]
    linear: Stored | None
    real_locations: int

    def __call__(self, places: Places) -> int | float:
        matched = np.flatnonzero(places < self.real_locations)
        parts = [assignment_cost(self.others, self.linear, places)]
        for layer in self.layers:
            gaps = gaps_in(layer, matched, places[matched])
            parts.append(assignment_cost([(gaps, gaps)], None, np.arange(len(matched))))
        return math.fsum(parts) if any(isinstance(part, float) for part in parts) else sum(parts)


def gaps_in(layer: Term, nodes: Places, partners: Places) -> Stored:
    """The first graph among these nodes, less the second among their partners."""
    return added(layer.flow.among(nodes, "A"), times(layer.distance.among(partners, "B"), -1))
