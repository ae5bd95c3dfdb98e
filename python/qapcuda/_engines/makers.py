"""Makes an engine's searches, in this process or on an executor's worker."""

import threading
from collections.abc import Callable
from typing import Any

from qapcuda import _core
from qapcuda._problem.reduction import Genes

_building = threading.Lock()  # so that a worker's threads share one problem


class Maker:
    """A native problem cannot be pickled, so a worker calls `rebuild` for its own.

    `start` takes that problem, and then the arguments of a `SearchMaker`.
    """

    def __init__(
        self,
        native: object,
        rebuild: Callable[[], object],
        start: Callable[[Any, range, str, int], tuple[_core.Search, str]],
    ) -> None:
        self._native, self._start = native, start
        self._rebuild: Callable[[], object] | None = rebuild

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_native": None}

    def __call__(self, islands: range, device: str, threads: int) -> tuple[_core.Search, str]:
        if self._native is None:
            with _building:
                if self._rebuild:  # dropping it frees the matrices that it holds
                    self._native, self._rebuild = self._rebuild(), None
        return self._start(self._native, islands, device, threads)

    def cost_of(self, genes: Genes) -> int:
        return self(range(1), "cpu", 1)[0].cost_of(genes)
