"""Fills islands, from a checkpoint if there is one, whatever units its release used."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qapcuda._problem.reduction import Genes, Pause
from qapcuda._runtime.findings import Findings
from qapcuda._runtime.islands import Islands, IslandState
from qapcuda._runtime.prepared import Prepared

_MAX_COST = 2**60  # above any lawful one of an engine, and within 64 bits


class Saved(NamedTuple):
    """What a checkpoint holds."""

    problem: str  # a fingerprint
    algorithm: dict[str, Any]
    exchanged_at: int  # the generation after which the islands last exchanged their best
    states: list[IslandState]
    findings: Findings
    notes: dict[str, Any] | None  # of a search with sizes


def populate(islands: Islands, prepared: Prepared, saved: Saved | None, pause: Pause) -> None:
    costs = None  # of one island, then and now
    for island, search in islands.search_of.items():
        if saved and island in saved.findings.bests:
            state = saved.states[island]
            costs = state.costs, search.resume(island, state, saved.findings.bests[island])
        elif starts := prepared.starts(island, islands.count):  # it has finished no generation
            search.start(island, starts)
            pause()
    if not saved:
        return
    findings, cost_of = saved.findings, islands.search_of[0].cost_of
    islands.findings, islands.exchanged_at = findings, saved.exchanged_at
    winner = findings.winner()
    _recost(findings, cost_of, _conversion(*costs) if costs else int)
    is_recosted = costs is not None and not np.array_equal(*costs)
    best = findings.bests[winner.island] if winner and is_recosted else None
    if prepared.polish and best is not None and prepared.decode(best) is not None:
        # If that release rounded the problem, it reported this, which the file does not hold.
        genes = prepared.polish(best, True, math.inf)
        findings.merge(Findings(unfinished_cost=cost_of(genes), unfinished=genes))


def _conversion(then: NDArray[np.int64], now: NDArray[np.int64]) -> Callable[[int], int]:
    """The line through the best and a middling cost; the worst may hold a mask's penalty."""
    distinct = np.unique(then, return_index=True)[1]
    low, middle = distinct[0], distinct[len(distinct) // 2]
    x, y = int(then[low]), int(now[low])
    run, rise = (int(then[middle]) - x, int(now[middle]) - y) if middle != low else (x or 1, y or 1)
    return lambda cost: max(-_MAX_COST, min(y + (cost - x) * rise // run, _MAX_COST))


def _recost(
    findings: Findings, cost_of: Callable[[Genes], int], convert: Callable[[int], int]
) -> None:
    """Exactly where the permutation was kept, and by `convert` for the history."""
    last = {found.island: found for found in findings.improvements}
    best = {island: cost_of(genes) for island, genes in findings.bests.items()}
    findings.improvements = [
        f._replace(
            cost=best[f.island] if f is last[f.island] else max(convert(f.cost), best[f.island])
        )
        for f in findings.improvements
    ]
    findings.grids = {g: np.array([*map(convert, c.tolist())]) for g, c in findings.grids.items()}
    if len(findings.unfinished):
        findings.unfinished_cost = cost_of(findings.unfinished)
