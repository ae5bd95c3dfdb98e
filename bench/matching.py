"""Graph matching, beside SciPy's FAQ and beside a release.

The published graphs are edge lists in the folder `$QAPCUDA_GRAPHS`. Without it they are left out.
"""

import functools
import os
import statistics
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import quadratic_assignment

import pairs
import qapcuda
import release
from common import ROOT, SEEDS, Section, table
from pairs import Kind, Pair

GRAPHS = Path(os.environ.get("QAPCUDA_GRAPHS", ROOT.parent / "shared" / "large" / "graphs"))
LARGEST_FOR_FAQ = 1200  # beyond it, one run takes minutes


def samples(n: int, kept: float, degree: float = 10, pins: int = 0) -> Pair:
    """Of a uniform graph, each with that mean degree."""
    return Kind(n=n, degree=degree / kept, kept=(kept, kept), pins=pins).draw(0)


GENERATED: dict[str, Callable[[], Pair]] = {
    "iso4096": lambda: samples(4096, 1, degree=8),
    "reg500": lambda: Kind(pairs.regular, n=500, degree=3).draw(0),
    "er1000_90": lambda: samples(1000, 0.9),
    "er1000_80": lambda: samples(1000, 0.8),
    "er1000_75": lambda: samples(1000, 0.75),
    "er1000_70s": lambda: samples(1000, 0.7, pins=10),
    "erdense500_84": lambda: samples(500, 0.84, degree=100),
}


def _read(*names: str) -> list[pairs.Graph]:
    """A third column makes the edges weighted and directed."""
    lists = [np.loadtxt(GRAPHS / f"{name}.txt", np.int64) for name in names]
    n = 1 + max(rows[:, :2].max() for rows in lists)
    if lists[0].shape[1] > 2:
        return [pairs.graph_of(n, rows[:, :2], rows[:, 2], is_directed=True) for rows in lists]
    return [pairs.graph_of(n, pairs.distinct(rows)) for rows in lists]


def _published(*names: str, kept: float = 1) -> Pair:
    random = np.random.default_rng(0)
    a, b = (pairs.thinned(random, graph, kept) for graph in _read(*names))
    return pairs.shuffled(random, a, b, np.arange(a.shape[0]))


PUBLISHED: dict[str, Callable[[], Pair]] = {
    "yeast25": lambda: _published("yeast0", "yeast25"),
    "larva": lambda: _published("larva_L", "larva_R"),
    "arenas90": lambda: _published("arenas", "arenas", kept=0.9),
    "road95": lambda: _published("euroroad", "euroroad", kept=0.95),
}

# Each with its seconds.
UNEVEN: dict[str, tuple[Callable[[], Pair], float]] = {
    "Clubs, n = 2000, and a copy with half the edges": (
        lambda: Kind(pairs.clubs, n=2000, degree=40, kept=(1, 0.5)).draw(0),
        3,
    ),
    "Points in a square, n = 2000, 90% kept in both": (
        lambda: Kind(pairs.nearby, n=2000, kept=(0.9, 0.9)).draw(0),
        5,
    ),
    "A grid, n = 1500, 98% kept in both": (
        lambda: Kind(pairs.lattice, n=1500, kept=(0.98, 0.98)).draw(0),
        3,
    ),
    "Hubs, n = 50,000, 90% kept in both": (
        lambda: Kind(pairs.hubs, n=50_000, kept=(0.9, 0.9)).draw(0),
        5,
    ),
    "A noisy piece of 2000 in 8000 with hubs": (
        lambda: Kind(pairs.hubs, n=8000, kept=(0.9, 0.9), piece=2000).draw(0),
        10,
    ),
    "An exact piece of 100 in 10,000 with hubs": (
        lambda: Kind(pairs.hubs, n=10_000, degree=6, piece=100).draw(0),
        3,
    ),
    "An exact piece of 300 in 100,000 points": (
        lambda: Kind(pairs.nearby, n=100_000, degree=6, piece=300).draw(0),
        3,
    ),
}


def match(pair: Pair, seed: int, **options: Any) -> qapcuda.Result:
    options = {"threads": 2, "seed": seed, "progress": False} | options
    return qapcuda.match(pair.a, pair.b, fixed=pair.fixed or None, **options)


def _cell(pair: Pair, permutations: list[Any], seconds: float) -> str:
    right = np.mean([found == pair.truth for found in permutations])
    return f"{statistics.mean(map(pair.score, permutations)):.4f}, {right:.1%} ({seconds:.2g} s)"


def ours(pair: Pair, seeds: tuple[int, ...] = SEEDS, **options: Any) -> str:
    results = [match(pair, seed, **options) for seed in seeds]
    return _cell(pair, [r.permutation for r in results], max(r.seconds for r in results))


def _faq(pair: Pair) -> tuple[Any, float]:
    matrices = [m.toarray() if hasattr(m, "toarray") else m for m in (pair.a, pair.b)]
    pins = np.array([*pair.fixed.items()], dtype=int).reshape(-1, 2)
    options = {"maximize": True, "partial_match": pins, "rng": np.random.default_rng(0)}
    began = time.monotonic()
    found = quadratic_assignment(*(m.astype(float) for m in matrices), options=options)
    return found.col_ind, time.monotonic() - began


def like_graphs() -> Section:
    rows = []
    for name, make in (GENERATED | PUBLISHED if GRAPHS.is_dir() else GENERATED).items():
        pair, rival = make(), ""
        if len(pair.truth) <= LARGEST_FOR_FAQ:
            found, seconds = _faq(pair)
            rival = _cell(pair, [found], seconds)
        rows.append([name, ours(pair, time_limit=5), ours(pair, SEEDS[:1]), rival])
    return table(["objective, nodes right", "qapcuda, 5 s", "no limit", "SciPy FAQ"], rows)


def _uneven_cell(name: str) -> str:
    make, seconds = UNEVEN[name]
    try:
        return ours(make(), time_limit=seconds)
    except ValueError:
        return "refused"


def uneven_graphs() -> Section:
    if not release.is_named():
        return ""
    with release.running(__file__) as ask:
        rows = [[name, _uneven_cell(name), ask(name)] for name in UNEVEN]
    return table(["objective, nodes right", "qapcuda", "the release"], rows)


def full_matrices() -> Section:
    kinds: dict[str, Callable[[int], Pair]] = {
        "A flat cloud": functools.partial(pairs.clouds, jitter=0.004, seed=0),
        "A cloud in space": functools.partial(pairs.clouds, jitter=0.02, seed=0, axes=3),
        "Normal entries": functools.partial(pairs.gaussians, noise=0.4, seed=0),
    }
    rows = []
    for name, make in kinds.items():
        for n in (100, 400, 1000):
            pair = make(n)
            found, seconds = _faq(pair)
            errors = [
                statistics.mean(
                    pair.error(match(pair, seed, time_limit=share * seconds).permutation)
                    for seed in SEEDS
                )
                for share in (1, 0.25)
            ]
            cells = [f"{error:.3f}" for error in (pair.error(found), *errors)]
            rows.append([name, n, f"{seconds:.2g}", *cells])
    return table(["error", "n", "FAQ, s", "FAQ", "qapcuda in that time", "in a quarter"], rows)


if __name__ == "__main__":
    release.serve(_uneven_cell)
