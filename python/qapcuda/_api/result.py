"""What a search reports, while it runs and at its end."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qapcuda._api.listing import describe_blocks, describe_moves, describe_pairs, describe_split
from qapcuda._errors import listed
from qapcuda._problem.problem import Model
from qapcuda._transforms.sizes import SizedModel


@dataclass(frozen=True)
class Progress:
    """What a callback gets: the generations finished, the best cost so far and the time taken.

    During a proof that `prove` asked for, `bound` is the one reached so far.
    """

    generation: int
    cost: int | float
    seconds: float
    bound: int | float | None = field(default=None, kw_only=True)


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
            `sizes`, it may get worse where a split facility is joined.
        initial_cost: The cost of the best `initial` as it was given, if any was.
        method: "memetic", "sparse" or "paper".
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
    _initial: NDArray[np.intp] | None = field(default=None, kw_only=True)
    _plan: NDArray[np.intp] | None = field(default=None, kw_only=True)  # of a model with sizes
    _model: Model = field(kw_only=True)
    _grids: dict[int, NDArray[np.float64]] = field(kw_only=True)

    @property
    def bound(self) -> int | float:
        """A cost that no assignment can beat. It is worked out when first asked for."""
        return self.cost if self._bound is None else self._bound()

    @property
    def assignment(self) -> dict[Hashable, Hashable]:
        """Each facility's location, by name where the input had names and else by number."""
        facilities, locations = self._model.facilities, self._model.locations
        return {facilities[i]: locations[place] for i, place in enumerate(self.permutation)}

    @property
    def places(self) -> dict[Hashable, list[Hashable]]:
        """All the locations of each facility: more than one only with `sizes`."""
        if self._plan is None:
            return {name: [place] for name, place in self.assignment.items()}
        return self._model.named(self._plan)

    @property
    def split(self) -> list[Hashable]:
        """The facilities whose `places` are not in one piece."""
        return [self._model.facilities[i] for i in self._model.split(self._places)]

    @property
    def _places(self) -> NDArray[np.intp]:
        """As the model takes them."""
        return self.permutation if self._plan is None else self._plan

    def __repr__(self) -> str:
        return (
            f"Result(cost={self.cost!r}, permutation={self.permutation!r}, "
            f"generations={self.generations}, seconds={self.seconds:.3f}, seed={self.seed}, "
            f"device={self.device!r}, stop_reason={self.stop_reason!r})"
        )

    def __str__(self) -> str:
        return describe(self)


def for_model(result: Result, model: Model, starts: list[NDArray[np.intp]]) -> Result:
    """For a search that ran on a stand-in: with the caller's model, and the baseline in it."""
    baseline = model.best_of(starts)
    cost = None if baseline is None else model.cost(baseline)
    return replace(result, initial_cost=cost, _initial=baseline, _model=model)


def describe(result: Result, best_known: float | None = None) -> str:
    model = result._model
    lines = [describe_cost(result.cost, best_known)]
    lines += describe_proof(result)
    lines += describe_split(model, result._places)
    if result._initial is not None:
        lines += describe_saving(model, result.cost, result._initial)
    lines.append(describe_search(result))
    if result.method == "sparse":
        lines.append("method       sparse")
    if result._initial is not None:
        lines += describe_moves(model, result._initial, result._places)
    if result._plan is not None:
        return "\n".join([*lines, "", *describe_blocks(model, result._plan)])
    if model.is_large:
        return "\n".join([*lines, f"permutation  [{listed(result.permutation.tolist())}]"])
    if not model.has_names:
        return "\n".join([*lines, f"permutation  {result.permutation.tolist()}"])
    return "\n".join([*lines, "", *describe_pairs(result.assignment)])


def describe_proof(result: Result) -> list[str]:
    if result.optimal:
        return ["proof        proved optimal"]
    if not result._shows_bound:
        return []
    return [f"proof        none; {describe_bound(result.cost, result.bound)}"]


def describe_bound(cost: float, bound: float) -> str:
    share = abs(gap_percent(bound, cost) or 0)
    return f"bound {format_cost(bound)}" + (f", {share:.3g}% away" if share else "")


def describe_saving(model: Model, cost: float, start: NDArray[np.intp]) -> list[str]:
    initial = model.cost(start)
    change = abs(initial - cost)
    share = f" ({100 * change / abs(initial):.1f}%)" if initial else ""
    better, worse = ("gains", "loses") if model.maximize else ("saves", "adds")
    verb = worse if model.sign * cost > model.sign * initial else better
    lines = [f"{verb:<13}{format_cost(change)}{share} against the initial {format_cost(initial)}"]
    if offenders := [model.facilities[i] for i in model.offenders(start)]:
        reasons = "a size, a pin or a rule" if isinstance(model, SizedModel) else "a pin or a rule"
        lines.append(f"must move    {listed(offenders)}, for {reasons}")
    return lines


def describe_search(result: Result) -> str:
    islands = f", {result.islands} islands" if result.islands > 1 else ""
    search = (
        f"search       {result.generations} generations in {result.seconds:.2f} s "
        f"on {result.device}, seed {result.seed}{islands}, stop reason: {result.stop_reason}"
    )
    if count := result.confirmations:
        populations = "1 population" if count == 1 else f"{count} independent populations"
        return f"{search}\nagreement    {populations} ended on this cost"
    if result.stop_reason == "converged" and not (result.optimal or result._is_unbeatable):
        advice = "the default budget ran out; a longer time limit may do better"
        return f"{search}\nagreement    none: {advice}"
    return search


def format_cost(cost: float) -> str:
    return str(cost) if isinstance(cost, int) else f"{cost:.12g}"


def gap_percent(cost: float, reference: float | None) -> float | None:
    """How far `cost` lies above `reference`; None where that has no meaning."""
    if reference is None or (reference == 0 and cost != 0):
        return None
    return 100 * (cost - reference) / abs(reference) if reference else 0.0


def describe_cost(cost: float, best_known: float | None = None) -> str:
    text = f"cost         {format_cost(cost)}"
    if best_known is not None:
        gap = gap_percent(cost, best_known)
        text += f"\nbest known   {format_cost(best_known)}"
        text += "" if gap is None else f" (gap {gap:.3f}%)"
    return text
