"""What a stage of a run hands on, however it ended."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qapcuda._problem.places import Places
from qapcuda._runtime.parameters import Algorithm
from qapcuda._search.engine_spec import EngineSpec


class Outcome(NamedTuple):
    """The best places of the problem that was searched. `Result` explains most of the fields.

    Attributes:
        algorithm: The method, seed and islands that the search had.
        grids: The costs of the first island's individuals, by generation.
        is_unbeatable: The search stopped at its engine's bound, which may have been rounded.
        bound: The tightest that a proof reached.
        is_whole: Facilities with sizes were searched whole, and not as cells.
        error: What ended the stage, if it was an exception.
    """

    places: Places
    cost: int | float
    stop_reason: str
    engine: EngineSpec
    algorithm: Algorithm
    history: NDArray[Any]
    grids: dict[int, NDArray[np.float64]]
    generations: int = 0
    device: str = "cpu"
    confirmations: int = 0
    is_unbeatable: bool = False
    optimal: bool = False
    bound: int | float | None = None
    is_whole: bool = False
    error: BaseException | None = None

    def ended_by(self, error: BaseException) -> "Outcome":
        return self._replace(stop_reason=reason_of(error), error=error)

    def improved(self, places: Places, cost: float) -> "Outcome":
        """With places that no population found."""
        history = as_history([*self.history[:-1].tolist(), cost])
        return self._replace(places=places, cost=cost, history=history, confirmations=0)


def reason_of(error: BaseException) -> str:
    """The stop reason of a run that it has ended."""
    return "interrupted" if isinstance(error, KeyboardInterrupt | SystemExit) else "error"


def as_history(costs: Sequence[float]) -> NDArray[Any]:
    """In a type that keeps whole costs exact."""
    if isinstance(costs[-1], float):
        return np.array(costs, np.float64)
    return np.array(costs, np.int64 if max(map(abs, costs)) < 2**63 else object)
