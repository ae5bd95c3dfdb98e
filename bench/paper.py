"""Tables 1 and 2 of Poveda, Cardenas and Garcia, beside the paper's own figures."""

import statistics
from collections.abc import Sequence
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


def _spread(values: Sequence[float]) -> str:
    median = statistics.median(values)
    return f"{median:.10g} ± {statistics.median(abs(value - median) for value in values):.10g}"


def generations_to_optimum() -> Section:
    rows = []
    for name, published in TABLE_1.items():
        for topology, theirs in zip(TOPOLOGIES, published, strict=True):
            hits = [run.generations for run in _runs(name, topology) if run.stop_reason == "target"]
            rows.append([name, topology, f"{len(hits)} of {SEEDS}", _spread(hits), theirs])
    return table(["instance", "topology", "optimal", "generations", "paper"], rows)


def median_costs() -> Section:
    rows = []
    for name, published in TABLE_2.items():
        for topology, theirs in zip(TOPOLOGIES, published, strict=True):
            costs = [run.cost for run in _runs(name, topology)]
            rows.append(
                [
                    name,
                    topology,
                    _spread(costs),
                    theirs,
                    f"{100 * (statistics.median(costs) / theirs - 1):+.3f}%",
                ]
            )
    return table(["instance", "topology", "cost", "paper", "difference"], rows)
