"""Picks the engine for a problem, from its numbers alone."""

import math
from collections.abc import Callable
from dataclasses import replace

from qapcuda import _core
from qapcuda._engines import cellular, sparse
from qapcuda._engines.soft_start import SoftStart
from qapcuda._errors import setting, term
from qapcuda._problem.problem import Model
from qapcuda._problem.reduction import Genes
from qapcuda._problem.structure import Structure, find_structure
from qapcuda._runtime.findings import Findings
from qapcuda._runtime.parameters import Algorithm
from qapcuda._runtime.prepared import Engine
from qapcuda._search.incumbent import BestSoFar

_TINY = 40  # up to this many free locations, the memetic search needs no help
_SMALL = 128  # and up to this many it is the better, once it has starts
_MAX_FLOW_DENSITY = 0.15
_MAX_GROWN_DEGREE = 12
_OPENING_GENERATIONS = 8  # of a matching, for a start


class Choice:
    """Refuses, when it is made, what the method could not do."""

    def __init__(self, model: Model, algorithm: Algorithm, saved_method: str | None) -> None:
        self.method = algorithm.method
        self._structure: Structure | None = None  # if the sparse engine has a part
        free = len(model.locations) - len(model.fixed)
        if self.method == "auto":
            self._choose(model, algorithm, saved_method)
        elif self.method == "sparse" and not model.is_trivial:
            self._structure = find_structure(model)
        if self.method != "sparse" and model.is_large:
            chosen = algorithm.cellular_choice if algorithm.method == "auto" else None
            cause = f"the parameter {term(chosen)}, of " if chosen else ""
            raise ValueError(
                f"the problem is too large for {cause}{setting('method', self.method)}: "
                f"n = {len(model.locations)}, and the limit is {_core.MAX_SIZE}"
            )
        if (
            self._structure
            and self._structure.is_matching
            and not model.fixed
            and free > _core.MAX_SOFT_SIZE
        ):
            raise ValueError(
                f"matching {free} nodes with no pins would need "
                f"{_core.SOFT_BYTES_PER_PAIR * free**2 / 1e9:.1f} GB of memory, and the limit is "
                f"{_core.MAX_SOFT_SIZE} nodes; a few pins ({term('fixed')}) lift it"
            )

    def _choose(self, model: Model, algorithm: Algorithm, saved_method: str | None) -> None:
        self.method = "memetic"
        n = len(model.locations)
        free = n - len(model.fixed)
        if algorithm.cellular_choice:
            return
        if model.is_large or saved_method == "sparse":
            self.method = "sparse"
        elif free <= _TINY:
            return
        if model.is_trivial:
            return
        structure = find_structure(model)
        flows = structure.flow_background
        may_grow = flows.density * n <= _MAX_GROWN_DEGREE and not flows.is_mixed
        if free > _SMALL and saved_method != "memetic" and _suits_the_sparse_engine(structure):
            self.method = "sparse"
        if self.method == "sparse" or structure.is_matching or may_grow:
            self._structure = structure

    def prepare(
        self,
        best: BestSoFar,
        algorithm: Algorithm,
        pause: Callable[[], None],
        soft_start: SoftStart,
        *,
        for_workers: bool,
    ) -> Engine:
        """`pause`, which may raise, is called between long steps."""
        if self.method == "sparse":
            assert self._structure is not None
            return sparse.prepare(best, self._structure, algorithm, pause, for_workers=for_workers)
        start, is_unbeatable = self._opening(best, algorithm, pause)
        has_no_start = self.method == "memetic" and start is None and not best.initial
        return cellular.prepare(
            best.reduction,
            algorithm,
            best.initial if start is None else [start, *best.initial],
            best.first,
            pause,
            for_workers=for_workers,
            unbeatable=start if is_unbeatable else None,
            soft_start=soft_start if has_no_start else None,
        )

    def _opening(
        self, best: BestSoFar, algorithm: Algorithm, pause: Callable[[], None]
    ) -> tuple[Genes | None, bool]:
        """A start for the memetic search, and whether nothing can beat it."""
        if self._structure is None or not best.may_search:
            return None, False
        alone = replace(algorithm, islands=1)
        engine = sparse.prepare(best, self._structure, alone, pause, for_workers=False)
        search, _ = engine.make_search(range(1), "cpu", 1)

        def poll() -> bool:
            pause()
            return False

        generations = _OPENING_GENERATIONS if self._structure.is_matching else 1
        try:
            search.run(generations, engine.floor, False, math.inf, math.inf, poll)
        finally:
            found = Findings.taken_from(search)
            best.reserve = found.bests.get(0, found.unfinished if len(found.unfinished) else None)
        return best.reserve, search.cost <= engine.floor


def _suits_the_sparse_engine(structure: Structure) -> bool:
    """On distances with no geometry, only weighing every swap finds the good ones."""
    is_sparse = structure.flow_background.density <= _MAX_FLOW_DENSITY
    return structure.is_matching or (is_sparse and structure.is_geometric)
