"""Judges a given plan, with no search: `cost` and `check`."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

from qapcuda._api.arguments import check_problem
from qapcuda._api.listing import describe_broken, describe_cost, describe_saving, describe_split
from qapcuda._errors import listed
from qapcuda._transforms.transform import Plan, Transform


@dataclass(frozen=True, eq=False)
class Check:
    """What `check` has found.

    Attributes:
        cost: As `cost` gives it.
        misplaced: The facilities that break a pin, the mask, a size or a capacity.
        split: The facilities whose locations are not in one piece.
        initial_cost: The cost of the best `initial`, if any was given.
        broken: With `aspect`, a sentence for each rule that the plan breaks.
    """

    cost: int | float
    misplaced: list[Hashable]
    split: list[Hashable]
    initial_cost: int | float | None
    broken: list[str] = field(default_factory=list, kw_only=True)
    _stated: Transform = field(kw_only=True, repr=False)
    _initial: Plan | None = field(kw_only=True, repr=False)

    def __str__(self) -> str:
        misplaced = [f"misplaced    {listed(self.misplaced)}"] if self.misplaced else []
        return "\n".join([*describe_check(self), *misplaced])


def describe_check(found: Check, best_known: float | None = None) -> list[str]:
    lines = [describe_cost(found.cost, best_known), *describe_split(found.split)]
    lines += describe_broken(found.broken)
    if found._initial is not None and found.initial_cost is not None:
        lines += describe_saving(found._stated, found.cost, found._initial, found.initial_cost)
    return lines


def check(
    F: Any,
    D: Any,
    plan: Any,
    *,
    terms: Any = None,
    linear: Any = None,
    fixed: Any = None,
    allowed: Any = None,
    sizes: Any = None,
    aspect: Any = None,
    apart: Any = None,
    capacity: Any = None,
    maximize: bool = False,
    initial: Any = None,
) -> Check:
    """Costs a plan, and names the facilities in it that break a rule.

    `plan` is anything that `cost` takes. The other arguments are those of `solve`, and `initial`
    is only compared with.
    """
    rules = {"linear": linear, "allowed": allowed, "fixed": fixed, "maximize": maximize}
    plans = [plan, *initial] if isinstance(initial, list | tuple) else [plan, initial]
    rules |= {"sizes": sizes, "aspect": aspect, "apart": apart, "capacity": capacity}
    stated = check_problem(F, D, terms=terms, plans=plans, **rules)
    start, initial_cost = stated.best_of(stated.starts(initial)) or (None, None)
    given, names = stated.read("plan", plan), stated.labels.facilities_at
    faults = names(stated.offenders(given)), names(stated.split(given))
    more: dict[str, Any] = {"broken": stated.broken(given), "_stated": stated, "_initial": start}
    return Check(stated.cost(given), *faults, initial_cost, **more)


def cost(
    F: Any,
    D: Any,
    permutation: Any,
    *,
    terms: Any = None,
    linear: Any = None,
    sizes: Any = None,
    aspect: Any = None,
    capacity: Any = None,
) -> int | float:
    """The sum of `F[i, j] * D[p[i], p[j]] + linear[i, p[i]]`; an exact int for integer input.

    Each pair of `terms` adds its own products.
    `permutation` may also map facilities to locations by name, as `Result.assignment` does.
    With `sizes` it gives all the locations of each, as `Result.places` does.
    With `aspect` it gives their rectangles, as `Result.rectangles` does.
    """
    rules = {"terms": terms, "linear": linear, "sizes": sizes, "capacity": capacity}
    stated = check_problem(F, D, plans=permutation, aspect=aspect, **rules)
    return stated.cost(stated.read("permutation", permutation))
