"""What `solve_many` reports."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from qapcuda._api.arguments import check_problem
from qapcuda._api.result import Result
from qapcuda._api.stages import result_of
from qapcuda._engines.cellular import MEMETIC
from qapcuda._errors import check_integer
from qapcuda._problem.numbers import largest
from qapcuda._problem.places import Places
from qapcuda._problem.problem import Problem
from qapcuda._problem.stacks import Stacks
from qapcuda._problem.units import FLOAT_NOISE
from qapcuda._runtime.parameters import Algorithm
from qapcuda._search.outcome import Outcome, as_history
from qapcuda._transforms.transform import Transform


@dataclass(frozen=True, eq=False, repr=False)
class Results(Sequence[Result]):
    """The best assignment of each problem of a batch. Indexing it gives that problem's `Result`.

    Attributes:
        permutations: `permutations[k, i]` is the location of facility i in problem k. The row of
            a problem with fewer facilities than the largest ends in -1s.
        costs: Computed from the caller's matrices. They are exact integers unless some matrix of
            the batch holds floats.
        optimal: Whether each is proved the best. False says only that there is no proof.
        seconds: The wall time of the call.
        seed: Repeats the batch when passed to `solve_many`.
        device: As that of a `Result`.
        stop_reason: "converged" or "generations" if every problem has had all of its work.
            Otherwise it is "time_limit", "interrupted" or "error".
    """

    permutations: NDArray[np.intp]
    costs: NDArray[Any]
    optimal: NDArray[np.bool_]
    seconds: float
    seed: int
    device: str
    stop_reason: str
    _stacks: Stacks = field(kw_only=True)
    _maximizes: bool = field(kw_only=True)
    _proves: bool = field(kw_only=True)
    _algorithm: Algorithm = field(kw_only=True)
    _generations: NDArray[np.int64] = field(kw_only=True)
    _confirmations: NDArray[np.uint16] = field(kw_only=True)
    _are_finished: NDArray[np.bool_] = field(kw_only=True)
    _usual_end: str = field(kw_only=True)  # the stop reason of those that are
    _bounds: dict[int, int | float] = field(kw_only=True)  # that unfinished proofs reached

    def __len__(self) -> int:
        return len(self.costs)

    @overload
    def __getitem__(self, index: int) -> Result: ...
    @overload
    def __getitem__(self, index: slice) -> list[Result]: ...
    def __getitem__(self, index: int | slice) -> Result | list[Result]:
        if isinstance(index, slice):
            return [self[k] for k in range(len(self))[index]]
        if not -len(self) <= (index := check_integer("an index", index, -(2**62))) < len(self):
            raise IndexError(f"there is no problem {index} in a batch of {len(self)}")
        stated, outcome = outcome_of(self, index := index % len(self))
        cost = self.costs[index].item()
        more = {"cost": cost, "history": as_history([cost]), "_shows_bound": self._proves}
        return result_of(outcome, [stated], Result, seconds=self.seconds, **more)

    def __repr__(self) -> str:
        return (
            f"Results({len(self)} problems, {self.optimal.sum()} proved optimal, "
            f"seconds={self.seconds:.3f}, seed={self.seed}, device={self.device!r}, "
            f"stop_reason={self.stop_reason!r})"
        )


def outcome_of(results: Results, index: int) -> tuple[Transform, Outcome]:
    """One problem, and its search as `solve` would have handed it on."""
    stated = check_problem(**results._stacks.of_problem(index), maximize=results._maximizes)
    problem = stated.inner
    places = results.permutations[index, : problem.facility_count].copy()
    cost = _recosted(problem, places, results.costs[index].item())
    reason = results._usual_end if results._are_finished[index] else results.stop_reason
    return stated, Outcome(
        places,
        cost,
        "trivial" if problem.is_trivial else reason,
        MEMETIC,
        results._algorithm,
        as_history([cost]),
        grids={},
        generations=int(results._generations[index]),
        device=results.device,
        confirmations=int(results._confirmations[index]),
        optimal=bool(results.optimal[index]),
        bound=results._bounds.get(index),
    )


def _recosted(problem: Problem, places: Places, reported: int | float) -> int | float:
    """Proofs and bounds need Python's own sum, to the last bit.

    If that is not near the reported cost, the caller has changed the matrices. A bound must then
    see the reported one, and refuse.
    """
    if isinstance(reported, int):
        return reported
    pair = sum(float(largest(f.in_full())) * largest(d.in_full()) for f, d in problem.terms)
    placing = 0 if problem.linear is None else float(largest(problem.linear.in_full()))
    cost, count = problem.cost(places), problem.facility_count
    noise = (pair * count + placing) * count * float(FLOAT_NOISE)
    return cost if abs(cost - reported) <= noise else reported
