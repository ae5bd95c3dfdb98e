"""Graph matching and mapping, beside SciPy's FAQ and Scotch.

The problems come from `suite.py` in the folder `$QAPCUDA_SUITE`.
"""

import functools
import os
import runpy
import statistics
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import quadratic_assignment

import qapcuda
import scotch
from common import ROOT, Section, table
from qapcuda import distances

SUITE = Path(os.environ.get("QAPCUDA_SUITE", ROOT.parent / "shared" / "large")) / "suite.py"
HARD = SUITE.parent.parent / "hard"
SEEDS = range(3)
MATCHINGS = (
    *("iso4096", "reg500", "er1000_90", "er1000_80", "er1000_75", "er1000_70s", "erdense500_80"),
    *("yeast25", "larva", "arenas90", "road95"),
)
MAPPINGS = (
    *("mesh1024", "mesh2000", "cube4096"),
    *("del256grid", "del1024grid", "del2048torus", "del2048tree", "line1089"),
)
TRAPS = {"dre72": 1452, "dre90": 1838, "dre132": 2744}
LARGEST = {"cube32768": 5, "er100000_80s": 5, "del102400grid": 20}  # seconds
LARGEST_FOR_FAQ = 1200  # beyond it, one run takes minutes


@functools.cache
def suite() -> dict[str, Any]:
    if not SUITE.exists():
        raise SystemExit(f"there is no {SUITE}; set QAPCUDA_SUITE to its folder")
    return runpy.run_path(str(SUITE))


def load(name: str) -> Any:
    """Also `er` or `del` with a size, for the families whose growth is measured."""
    kind, _, size = name.partition(" ")
    if not size:
        return suite()["load"](name)
    n, random = int(size), np.random.default_rng(0)
    if kind == "er":
        return suite()["er"](random, n, 10, 0.8, seeds=n // 100)
    side = round(n**0.5)
    return suite()["placed"](random, suite()["delaunay"](random, side**2), "grid", (side, side))


def solve(problem: Any, seed: int, **options: Any) -> qapcuda.Result:
    options = {"threads": 2, "seed": seed, "progress": False} | options
    if problem.kind == "match":
        return qapcuda.solve(problem.F, problem.D, maximize=True, fixed=problem.fixed, **options)
    grid = distances.grid(problem.shape, torus=problem.topology == "torus")
    return qapcuda.solve(problem.F, grid if problem.D is None else problem.D, **options)


def quality(problem: Any, *permutations: Any) -> str:
    """The mean; `problem.D` is None where the locations are the grid's own."""
    if problem.D is None:
        permutations = tuple(np.argsort(problem.site)[p] for p in permutations)
    cost = statistics.mean(suite()["cost"](problem, p) for p in permutations)
    if problem.kind == "match":
        right = np.mean([p == problem.truth for p in permutations])
        return f"{cost / problem.ref:.4f}, {right:.1%}"
    return "optimal" if cost == problem.ref else f"{cost:,.0f}"


def ours(problem: Any, seeds: range = SEEDS, **options: Any) -> str:
    results = [solve(problem, seed, **options) for seed in seeds]
    seconds = max(result.seconds for result in results)
    return f"{quality(problem, *(result.permutation for result in results))} ({seconds:.2g} s)"


def faq(problem: Any) -> str:
    if problem.n > LARGEST_FOR_FAQ:
        return ""
    matrices = [
        np.asarray(m.toarray() if hasattr(m, "toarray") else m, float)
        for m in (problem.F, problem.D)
    ]
    pins = np.array([*problem.fixed.items()], dtype=int).reshape(-1, 2)
    options = {
        "maximize": problem.kind == "match",
        "partial_match": pins,
        "rng": np.random.default_rng(0),
    }
    began = time.monotonic()
    found = quadratic_assignment(*matrices, options=options)
    return f"{quality(problem, found.col_ind)} ({time.monotonic() - began:.2g} s)"


def by_scotch(problem: Any) -> str:
    runs = scotch.mappings(problem.F, problem.topology, problem.shape)
    locations = np.argsort(problem.site)
    cells, seconds = min(runs, key=lambda run: suite()["cost"](problem, locations[run[0]]))
    return f"{quality(problem, cells if problem.D is None else locations[cells])} ({seconds:.2g} s)"


def matching() -> Section:
    rows = []
    for name in MATCHINGS:
        problem = load(name)
        rows.append([name, ours(problem, time_limit=5), ours(problem, range(1)), faq(problem)])
    return table(["objective, nodes right", "qapcuda, 5 s", "no limit", "SciPy FAQ"], rows)


def mapping() -> Section:
    rows = []
    for name in MAPPINGS:
        problem = load(name)
        runs = ours(problem, time_limit=5), ours(problem, range(1))
        rows.append([name, *runs, faq(problem), by_scotch(problem)])
    for name, optimum in TRAPS.items():
        instance = qapcuda.read_qaplib(HARD / f"{name}.dat.gz")
        flow, distance = instance.flow, instance.distance
        cells = []
        for limit, seeds in ((5, SEEDS), (None, range(1))):
            found = [
                qapcuda.solve(flow, distance, seed=s, time_limit=limit, threads=2) for s in seeds
            ]
            cost = statistics.mean(result.cost for result in found)
            cells.append(
                f"{'optimal' if cost == optimum else cost} ({max(r.seconds for r in found):.2g} s)"
            )
        rows.append([name, *cells, f"{quadratic_assignment(flow, distance).fun:,.0f}", ""])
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
        rows.append([name, found, memory, "" if name.startswith("er") else by_scotch(load(name))])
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
    runs = {
        "er1000_80": 24,
        "del1024grid": 13,
        "del2048tree": 13,
        "er100000_80s": 4,
        "del102400grid": 2,
    }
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
