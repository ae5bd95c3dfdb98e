"""What a search reports at its end, and the text that it prints as."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qapcuda._api import listing
from qapcuda._engines.choice import ENGINES
from qapcuda._errors import listed
from qapcuda._runtime.figures import describe_bound
from qapcuda._transforms.transform import Plan, Transform


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The best assignment that a search found.

    Attributes:
        permutation: `permutation[i]` is the location of facility i, from 0. With `sizes`, it is
            the most central of its `places`.
        cost: Recomputed from the caller's matrices; an exact int for integer input.
        generations: The generations finished, counted from the first run of a checkpoint.
        seconds: The wall time of this call.
        seed: Repeats the run when passed to `solve`.
        device: "cpu" or "cuda:0", or several joined by commas.
        stop_reason: "converged", "generations", "time_limit", "target", "callback", "interrupted",
            "error", or "trivial" if there was nothing to choose.
        history: The best cost after each generation. Its last entry is always `cost`. With
            `sizes`, it may get worse where a split facility is joined. With `aspect`, it is
            infinite until a plan keeps all the rules.
        initial_cost: The cost of the best `initial` as it was given, if any was.
        method: "memetic", "sparse", "line", "slicing" or "paper".
        islands: How many there were. With the seed, it repeats a run that chose the number itself.
        confirmations: How many independent populations ended on this cost. With none, "converged"
            means only that the search spent its budget.
        optimal: Whether it is proved that no assignment is better. False says only that there is
            no proof.
    """

    permutation: NDArray[np.intp]
    cost: int | float
    generations: int
    seconds: float
    seed: int
    device: str
    stop_reason: str
    history: NDArray[Any]
    initial_cost: int | float | None
    method: str = field(default="memetic", kw_only=True)
    islands: int = field(default=1, kw_only=True)
    confirmations: int = field(default=0, kw_only=True)
    optimal: bool = field(default=False, kw_only=True)
    _bound: Callable[[], int | float] | None = field(default=None, kw_only=True)  # unless optimal
    _shows_bound: bool = field(default=False, kw_only=True)
    _is_unbeatable: bool = field(default=False, kw_only=True)
    _stated: Transform = field(kw_only=True)
    _plan: Plan = field(kw_only=True)
    _initial: Plan | None = field(default=None, kw_only=True)
    _grids: dict[int, NDArray[np.float64]] = field(kw_only=True)

    @property
    def bound(self) -> int | float:
        """A cost that no assignment can beat. It is worked out when first asked for."""
        return self.cost if self._bound is None else self._bound()

    @property
    def assignment(self) -> dict[Hashable, Hashable]:
        """Each facility's location, by name where the input had names and else by number."""
        facilities, locations, *_ = self._stated.labels
        return {
            facilities[i]: locations[k] for i, k in enumerate(self.permutation.tolist()) if k >= 0
        }

    @property
    def places(self) -> dict[Hashable, list[Hashable]]:
        """All the locations of each facility: more than one only with `sizes`."""
        return self._stated.named(self._plan)

    @property
    def split(self) -> list[Hashable]:
        """The facilities whose `places` are not in one piece."""
        return self._stated.labels.facilities_at(self._stated.split(self._plan))

    @property
    def rectangles(self) -> dict[Hashable, tuple[float, ...]] | None:
        """With `aspect`, each one's (x, y, width, height), from the floor's top left corner."""
        if (boxes := self._stated.boxes(self._plan)) is None:
            return None
        return dict(zip(self._stated.labels.facilities, map(tuple, boxes.tolist()), strict=True))

    @property
    def broken(self) -> list[str]:
        """With `aspect`, a sentence for each rule that the search could not keep."""
        return self._stated.broken(self._plan)

    def __repr__(self) -> str:
        return (
            f"Result(cost={self.cost!r}, permutation={self.permutation!r}, "
            f"generations={self.generations}, seconds={self.seconds:.3f}, seed={self.seed}, "
            f"device={self.device!r}, stop_reason={self.stop_reason!r})"
        )

    def __str__(self) -> str:
        return describe(self)


def describe(result: Result, best_known: float | None = None) -> str:
    stated, initial = result._stated, result._initial
    lines = [listing.describe_cost(result.cost, best_known), *describe_proof(result)]
    lines += listing.describe_split(result.split) + listing.describe_broken(result.broken)
    if initial is not None and result.initial_cost is not None:
        lines += listing.describe_saving(stated, result.cost, initial, result.initial_cost)
    lines.append(describe_search(result))
    if ENGINES[result.method].is_announced:
        lines.append(f"method       {result.method}")
    if initial is not None:
        lines += listing.describe_moves(stated, initial, result._plan)
    if stated.has_sizes:
        return "\n".join([*lines, "", *listing.describe_blocks(stated, result._plan)])
    if stated.outer.is_large:
        return "\n".join([*lines, f"permutation  [{listed(result.permutation.tolist())}]"])
    if not stated.labels.has_names:
        return "\n".join([*lines, f"permutation  {result.permutation.tolist()}"])
    return "\n".join([*lines, "", *listing.describe_pairs(result.assignment)])


def describe_proof(result: Result) -> list[str]:
    if result.optimal:
        return ["proof        proved optimal"]
    if not result._shows_bound:
        return []
    return [f"proof        none; {describe_bound(result.cost, result.bound)}"]


def describe_search(result: Result) -> str:
    islands = f", {result.islands} islands" if result.islands > 1 else ""
    generations = "1 generation" if result.generations == 1 else f"{result.generations} generations"
    search = (
        f"search       {generations} in {result.seconds:.2f} s "
        f"on {result.device}, seed {result.seed}{islands}, stop reason: {result.stop_reason}"
    )
    if count := result.confirmations:
        populations = "1 population" if count == 1 else f"{count} independent populations"
        return f"{search}\nagreement    {populations} ended on this cost"
    if result.stop_reason == "converged" and not (result.optimal or result._is_unbeatable):
        advice = "the default budget ran out; a longer time limit may do better"
        return f"{search}\nagreement    none: {advice}"
    return search
