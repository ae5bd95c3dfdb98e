"""Two graphs whose nodes are paired. The smaller is placed on the larger."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from qapcuda._problem.difference import as_difference
from qapcuda._problem.labels import Labels, Order
from qapcuda._problem.places import Places, check_pairs
from qapcuda._problem.problem import Problem, Term
from qapcuda._problem.refuges import with_refuges
from qapcuda._problem.terms import folded
from qapcuda._transforms.transform import Plan, Transform

NODES = "node of A", "node of B"


@dataclass(frozen=True, eq=False)
class Pairing(Transform):
    """The outer problem has a term for each layer. Its plans have -1 for a node with no partner.

    Attributes:
        is_difference: A layer costs the squares of its differences, in place of its products.
        unmatched: What a node of the smaller graph costs if it has no partner. None forbids that.
    """

    is_difference: bool = False
    unmatched: int | float | None = None

    @property
    def is_exchanged(self) -> bool:
        return self.outer.facility_count > self.outer.location_count

    @cached_property
    def oriented(self) -> Problem:
        """The outer problem, with the smaller graph first."""
        outer = self.outer
        if not self.is_exchanged:
            return outer
        linear, allowed = (
            None if m is None else m.transposed() for m in (outer.linear, outer.allowed)
        )
        terms = tuple(Term(distance, flow) for flow, distance in outer.terms)
        return Problem(terms, linear, allowed, {k: i for i, k in outer.fixed.items()}, outer.sign)

    @cached_property
    def inner(self) -> Problem:
        problem = self.oriented
        if self.unmatched is not None:
            problem = with_refuges(problem, self.unmatched)
        if self.is_difference:
            problem = as_difference(problem)
        return replace(problem, terms=folded(problem.terms))

    @property
    def inner_labels(self) -> Labels:
        labels, order = self.labels, self.labels.listed_order
        if self.is_exchanged:
            turned = order and Order(*order[::-1])
            labels = Labels(labels.locations, labels.facilities, listed_order=turned)
        if self.unmatched is None:
            return labels
        return Labels(labels.facilities, [*labels.locations, *[None] * len(labels.facilities)])

    def partners(self, plan: Plan) -> Places:
        """Of the smaller graph's nodes, or -1."""
        return _inverse(plan, self.outer.location_count) if self.is_exchanged else plan

    def down(self, plan: Plan) -> Places:
        places = self.partners(plan)
        if self.unmatched is None:
            return places
        return np.where(places < 0, self.oriented.location_count + np.arange(len(places)), places)

    def up(self, places: Places) -> Plan:
        partners = np.where(places < self.oriented.location_count, places, -1)
        return _inverse(partners, self.outer.facility_count) if self.is_exchanged else partners

    def cost(self, plan: Plan) -> int | float:
        return self.inner.cost(self.down(plan))

    def offenders(self, plan: Plan) -> Places:
        places = self.down(plan)
        found = self.inner.offenders(places)
        if not self.is_exchanged:
            return found
        return np.sort(places[found][places[found] < self.outer.facility_count])

    def paired(self, source: str, value: Any) -> Plan:
        pairs = check_pairs(source, value, self.labels.facilities, self.labels.locations, NODES)
        pairs = {k: i for i, k in pairs.items()} if self.is_exchanged else pairs
        if self.unmatched is None:
            return self.up(Transform(self.oriented, self.inner_labels).completed(source, pairs))
        partners = [pairs.get(i, -1) for i in range(self.oriented.facility_count)]
        return self.up(np.array(partners, np.intp))

    def _permutation(self, option: str, value: Any) -> Plan:
        if not self.is_exchanged and self.unmatched is None:
            return super()._permutation(option, value)
        plan, (a, b, *_) = np.asarray(value), self.labels
        if plan.shape != (len(a),) or plan.dtype.kind not in "iu" or plan.max() >= len(b):
            raise ValueError(f"{option} must give each node of A the number of a node of B, or -1")
        return self.paired(option, [(a[i], b[k]) for i, k in enumerate(plan.tolist()) if k >= 0])


def _inverse(partners: Places, count: int) -> Places:
    inverse, paired = np.full(count, -1, np.intp), np.flatnonzero(partners >= 0)
    inverse[partners[paired]] = paired
    return inverse
