"""Two graphs of which the first is the larger trade roles, so that the smaller is placed."""

from functools import cached_property
from typing import Any

import numpy as np

from qapcuda._problem.labels import Labels, Order
from qapcuda._problem.places import Places, check_pairs
from qapcuda._problem.problem import Problem, Term
from qapcuda._transforms.transform import Plan, Transform

NODES = "node of A", "node of B"


class Exchange(Transform):
    """Its plans have -1 for each facility that is left over."""

    @cached_property
    def inner(self) -> Problem:
        outer = self.outer
        linear, allowed = (
            None if m is None else m.transposed() for m in (outer.linear, outer.allowed)
        )
        terms = tuple(Term(distance, flow) for flow, distance in outer.terms)
        return Problem(terms, linear, allowed, {k: i for i, k in outer.fixed.items()}, outer.sign)

    @property
    def inner_labels(self) -> Labels:
        labels, order = self.labels, self.labels.listed_order
        return Labels(
            labels.locations, labels.facilities, listed_order=order and Order(*order[::-1])
        )

    def down(self, plan: Plan) -> Places:
        return np.argsort(plan)[len(plan) - self.outer.location_count :]

    def up(self, places: Places) -> Plan:
        plan = np.full(self.outer.facility_count, -1, np.intp)
        plan[places] = np.arange(len(places))
        return plan

    def cost(self, plan: Plan) -> int | float:
        return self.inner.cost(self.down(plan))

    def offenders(self, plan: Plan) -> Places:
        places = self.down(plan)
        return np.sort(places[self.inner.offenders(places)])

    def paired(self, source: str, value: Any) -> Plan:
        pairs = check_pairs(source, value, self.labels.facilities, self.labels.locations, NODES)
        smaller = Transform(self.inner, self.inner_labels)
        return self.up(smaller.completed(source, {k: i for i, k in pairs.items()}))

    def _permutation(self, option: str, value: Any) -> Plan:
        plan, (a, b, *_) = np.asarray(value), self.labels
        if plan.shape != (len(a),) or plan.dtype.kind not in "iu" or plan.max() >= len(b):
            raise ValueError(f"{option} must give each node of A the number of a node of B, or -1")
        return self.paired(option, [(a[i], b[k]) for i, k in enumerate(plan.tolist()) if k >= 0])
