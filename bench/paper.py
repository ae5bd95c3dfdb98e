"""Tables 1 and 2 of Poveda, Cardenas and Garcia, beside the paper's own figures."""

import math
import statistics
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import qapcuda
from common import Section, load, table

SEEDS = 20
TOPOLOGIES: tuple[Any, ...] = ("von_neumann", "moore", "panmictic")
TABLE_1 = {"els19": (5.5, 6, 7), "esc64a": (1, 1, 1), "had20": (4, 3, 6.5)}
TABLE_2 = {
    "kra32": (88700, 88700, 88700),
    "nug30": (6132, 6128, 6128),
    "scr20": (110030, 110030, 110030),
    "tai35b": (283315445, 283315445, 283725417),
    "tai40b": (637250948, 637250948, 637307091),
    "tai60b": (608228619, 608228578, 608823261),
    "tho40": (241524, 241130, 242038),
}


def _runs(name: str, topology: Any) -> list[qapcuda.Result]:
    i = load(name)
    return [
        qapcuda.solve(
            i.flow,
            i.distance,
            topology,
            method="paper",
            seed=seed,
            target=i.best_known,
            device="cpu",
        )
        for seed in range(SEEDS)
    ]


def generations_to_optimum() -> Section:
    def cell(name: str, topology: Any, theirs: float) -> str:
        runs = _runs(name, topology)
        counts = [run.generations if run.stop_reason == "target" else math.inf for run in runs]
        return f"{statistics.median(counts):g} ({theirs:g})"

    return _by_topology(TABLE_1, cell)


def median_costs() -> Section:
    def cell(name: str, topology: Any, theirs: float) -> str:
        ours = statistics.median(run.cost for run in _runs(name, topology))
        return f"{100 * (ours / theirs - 1):+.3f}%"

    return _by_topology(TABLE_2, cell)


def _by_topology(
    published: Mapping[str, Sequence[float]], cell: Callable[[str, Any, float], str]
) -> Section:
    rows = [
        [name, *(cell(name, *pair) for pair in zip(TOPOLOGIES, figures, strict=True))]
        for name, figures in published.items()
    ]
    return table(["instance", *TOPOLOGIES], rows)
