"""Mapping beside SciPy's FAQ and Scotch, and how the sparse method grows with size and threads."""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import quadratic_assignment

import matching
import qapcuda
import scotch
from common import SEEDS, Section, beyond_qaplib, table
from mappings import Mapping, mesh_on_a_torus, triangulated
from pairs import Pair

MAPPINGS: dict[str, Callable[[], Mapping]] = {
    "mesh1024": lambda: mesh_on_a_torus(32, 32),
    "mesh2000": lambda: mesh_on_a_torus(40, 50),
    "cube4096": lambda: mesh_on_a_torus(16, 16, 16),
    "del256grid": lambda: triangulated("grid", (16, 16)),
    "del1024grid": lambda: triangulated("grid", (32, 32)),
    "del2048torus": lambda: triangulated("torus", (8, 16, 16)),
    "del2048tree": lambda: triangulated("tree", (32, 16, 4)),
}
TRAPS = ("dre72", "dre90", "dre132")
LARGEST = {"cube 32768": 5, "er 100000": 5, "del 102400": 20}  # seconds
LARGEST_IN_FULL = 4096


def load(name: str) -> Mapping | Pair:
    """Also `cube`, `del` or `er` with a size. The last has 1% pins."""
    kind, _, size = name.partition(" ")
    if not size:
        return (MAPPINGS.get(name) or matching.GENERATED[name])()
    n = int(size)
    if kind == "er":
        return matching.samples(n, 0.8, pins=n // 100)
    if kind == "cube":
        return mesh_on_a_torus(*[round(n ** (1 / 3))] * 3)
    return triangulated("grid", (round(n**0.5),) * 2)


def hidden_distances(problem: Mapping) -> Any:
    """Written out and shuffled, where that is possible."""
    n = problem.flow.shape[0]
    if n > LARGEST_IN_FULL:
        return problem.distance
    order = np.random.default_rng(2).permutation(n)
    return np.asarray(problem.distance)[np.ix_(order, order)]


def solve(problem: Mapping | Pair, seed: int, **options: Any) -> qapcuda.Result:
    if isinstance(problem, Pair):
        return matching.match(problem, seed, **options)
    options = {"threads": 2, "seed": seed, "progress": False} | options
    return qapcuda.solve(problem.flow, hidden_distances(problem), **options)


def cell(cost: float, seconds: float, least: float | None) -> str:
    return f"{'optimal' if cost == least else f'{cost:,.0f}'} ({seconds:.2g} s)"


def mean_of(results: list[qapcuda.Result], least: float | None) -> str:
    slowest = max(result.seconds for result in results)
    return cell(statistics.mean(result.cost for result in results), slowest, least)


def ours(problem: Mapping | Pair, seeds: tuple[int, ...] = SEEDS, **options: Any) -> str:
    if isinstance(problem, Pair):
        return matching.ours(problem, seeds, **options)
    return mean_of([solve(problem, seed, **options) for seed in seeds], problem.flow.sum())


def faq(flow: Any, distance: Any) -> str:
    began = time.monotonic()
    found = quadratic_assignment(flow, distance, options={"rng": np.random.default_rng(0)})
    return cell(found.fun, time.monotonic() - began, None)


def by_scotch(problem: Mapping) -> str:
    runs = scotch.mappings(*problem)
    costs = [(qapcuda.cost(problem.flow, problem.distance, cells), time) for cells, time in runs]
    return cell(*min(costs), problem.flow.sum())


def mapping() -> Section:
    rows = []
    for name, make in MAPPINGS.items():
        problem = make()
        is_small = problem.flow.shape[0] <= matching.LARGEST_FOR_FAQ
        rival = faq(problem.flow.toarray(), hidden_distances(problem)) if is_small else ""
        runs = ours(problem, time_limit=5), ours(problem, SEEDS[:1])
        rows.append([name, *runs, rival, by_scotch(problem)])
    for name in TRAPS:
        instance = beyond_qaplib()[name]
        matrices = instance.flow, instance.distance
        cells = [
            mean_of(
                [qapcuda.solve(*matrices, seed=s, time_limit=limit, threads=2) for s in seeds],
                instance.best_known,
            )
            for limit, seeds in ((5, SEEDS), (None, SEEDS[:1]))
        ]
        rows.append([name, *cells, faq(*matrices), ""])
    return table(["cost", "qapcuda, 5 s", "no limit", "SciPy FAQ", "Scotch"], rows)


def _in_a_process(name: str, options: str) -> list[str]:
    """The run's figures, and the process's peak memory in MB."""
    return subprocess.check_output(
        [sys.executable, __file__, name, options], text=True
    ).splitlines()


def largest() -> Section:
    rows = []
    for name, seconds in LARGEST.items():
        found, memory = _in_a_process(name, f"time_limit={seconds}")
        problem = load(name)
        rows.append([name, found, memory, "" if isinstance(problem, Pair) else by_scotch(problem)])
    return table(["problem", "qapcuda", "peak memory, MB", "Scotch"], rows)


def growth() -> Section:
    rows = []
    for kind, label in (("er", "matching, 1% pins"), ("del", "Delaunay on a grid")):
        cells = []
        for size in (10_000, 30_000, 100_000):
            found, memory = _in_a_process(f"{kind} {size}", "generations=1")
            cells.append(f"{found[found.index('(') + 1 : -1]}, {memory} MB")
        rows.append([label, *cells])
    return table(["the first generation", "n = 10,000", "30,000", "100,000"], rows)


def threads() -> Section:
    rows = []
    runs = {"er1000_80": 24, "del1024grid": 13, "del2048tree": 13, "er 100000": 4, "del 102400": 2}
    for name, generations in runs.items():
        problem = load(name)
        pairs = [
            [solve(problem, 0, generations=generations, threads=k).seconds for k in (1, 2)]
            for _ in range(5)
        ]
        one, ratio = (
            statistics.median(a for a, _ in pairs),
            statistics.median(a / b for a, b in pairs),
        )
        rows.append([name, generations, f"{one:.1f}", f"{ratio:.2f}"])
    return table(["problem", "generations", "one thread, s", "speed-up of two"], rows)


if __name__ == "__main__":
    limit, _, amount = sys.argv[2].partition("=")
    print(ours(load(sys.argv[1]), SEEDS, **{limit: int(amount)}))
    status = Path("/proc/self/status").read_text()
    print(int(status.partition("VmHWM:")[2].split()[0]) // 1024)
