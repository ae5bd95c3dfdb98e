"""Block plans of generated plants."""

import statistics
import tempfile
import warnings
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import qapcuda
from common import Section, table

PLANT_SEEDS = range(100, 130)


class Plant(NamedTuple):
    flow: NDArray[np.int64]
    sizes: NDArray[Any]
    shape: tuple[int, int]


def plant(seed: int) -> Plant:
    """Products follow random routes through 8 to 25 departments, on 60 to 300 cells."""
    random = np.random.default_rng(seed)
    count = int(random.integers(8, 26))
    cells = int(random.integers(max(60, 4 * count), 301))
    rows = round((cells / random.uniform(1, 2.5)) ** 0.5)
    shape = rows, int(np.clip(round(cells / rows), -(-60 // rows), 300 // rows))
    used = round(shape[0] * shape[1] * random.choice([1, 1, 0.95, 0.85]))
    shares = random.lognormal(0, 0.7, count)
    sizes = 1 + random.multinomial(used - count, shares / shares.sum())
    return Plant(routes(count, random), sizes, shape)


def routes(count: int, random: np.random.Generator) -> NDArray[np.int64]:
    flow = np.zeros((count, count), np.int64)
    for _ in range(int(random.integers(count // 2, 2 * count))):
        route = random.permutation(count)[: random.integers(3, 8)]
        flow[route[:-1], route[1:]] += 1 + int(random.lognormal(3, 1))
    return flow


def _corridor_floor(shape: tuple[int, int], folder: Path) -> qapcuda.Table:
    rows = ["." * shape[1]] * shape[0]
    rows.insert(shape[0] // 2, "+" * shape[1])
    (path := folder / "floor.txt").write_text("\n".join(rows))
    return qapcuda.read_floor(path)


def _run(seed: int, has_corridor: bool, seconds: float) -> qapcuda.Result:
    flow, sizes, shape = plant(seed)
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the table counts the splits
        grid = qapcuda.distances.grid(shape)
        floor = _corridor_floor(shape, Path(folder)) if has_corridor else grid
        limits: dict[str, Any] = {"time_limit": seconds, "device": "cpu", "progress": False}
        return qapcuda.solve(flow, floor, sizes=sizes, seed=seed, **limits)


def whole() -> Section:
    rows = []
    for floor, has_corridor in (("open", False), ("halved by a corridor", True)):
        runs = {
            limit: [_run(seed, has_corridor, limit) for seed in PLANT_SEEDS] for limit in (1, 5)
        }
        counts = [f"{sum(not r.split for r in found)} of {len(found)}" for found in runs.values()]
        pairs = zip(*runs.values(), strict=True)
        extra = [100 * (a.cost / b.cost - 1) for a, b in pairs if not a.split and not b.split]
        rows.append([floor, *counts, f"{statistics.mean(extra):.1f}%"])
    return table(["floor", "whole in 1 s", "whole in 5 s", "extra cost in 1 s"], rows)
