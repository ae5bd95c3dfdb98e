"""Instances, timed runs and tables, for all the Python benchmarks."""

import csv
import functools
import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import qapcuda
from families import relabelled
from qapcuda import Instance, datasets

ROOT = Path(__file__).parent.parent
BUILD = ROOT / "build" / "main"
Section = str  # Markdown
SEEDS = (1, 2, 3)

if "QAPLIB_DIR" not in os.environ and (ROOT.parent / "shared" / "qaplib").is_dir():
    os.environ["QAPLIB_DIR"] = str(ROOT.parent / "shared" / "qaplib")

load = functools.cache(datasets.load)


def qaplib() -> list[Instance]:
    return [load(name) for name in datasets.names()]


@functools.cache
def beyond_qaplib() -> dict[str, Instance]:
    """The published instances in $QAPCUDA_HARD, with the costs of its `reference.csv`."""
    folder = Path(os.environ.get("QAPCUDA_HARD", ROOT.parent / "shared" / "hard"))
    instances = {}
    for row in csv.DictReader((folder / "reference.csv").read_text().splitlines()):
        read = qapcuda.read_qaplib(folder / f"{row['name']}.dat.gz")
        best = int(row["reference"])
        instances[row["name"]] = Instance(read.flow, read.distance, best_known=best)
    return instances


def solve(instance: Instance, seed: int, **options: Any) -> qapcuda.Result:
    """On the CPU, with the facilities and the locations relabelled at random."""
    matrices = relabelled(instance.flow, instance.distance, seed)
    return qapcuda.solve(*matrices, seed=seed, device="cpu", progress=False, **options)


def gap(cost: float, instance: Instance) -> float:
    """In per cent of the best-known cost."""
    assert instance.best_known is not None
    return 100 * (cost - instance.best_known) / (instance.best_known or 1)


def time_to_best(instance: Instance, runs: int, limit: float, **options: Any) -> tuple[float, int]:
    """All runs' time divided by the hits, on one thread, and the hits."""
    goal = {"target": instance.best_known, "time_limit": limit, "threads": 1}
    results = [solve(instance, seed, **goal, **options) for seed in range(runs)]
    hits = sum(result.stop_reason == "target" for result in results)
    return sum(result.seconds for result in results) / hits if hits else float("inf"), hits


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> Section:
    lines = [header, ["---"] * len(header), *rows]
    return "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)
