"""Sums of terms, the squared difference, and confidence."""

import os
import statistics
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import pairs
import qapcuda
import release
from common import ROOT, SEEDS, Section, table
from pairs import Kind, Pair

_GRAPHS = Path(os.environ.get("QAPCUDA_GRAPHS", ROOT.parent / "shared" / "large" / "graphs"))
_SURE = 0.9


def _seconds(n: int, top: int, count: int) -> float:
    """The least of a few runs of the same tabu steps."""
    halves = np.triu(np.random.default_rng(n).integers(0, top, (count, 2, n, n)), 1)
    first, *more = (tuple(term) for term in halves + halves.swapaxes(2, 3))
    parameters = qapcuda.Parameters(local_search="tabu", effort=4000 / n)
    fixed: dict[str, Any] = {"generations": 2, "threads": 1, "device": "cpu", "method": "memetic"}
    fixed |= {"terms": more} if more else {}
    return min(
        qapcuda.solve(*first, seed=1, parameters=parameters, **fixed).seconds for _ in range(5)
    )


def time_by_terms() -> Section:
    if not release.is_named():
        return ""
    rows = []
    with release.running(__file__) as ask:
        for n, top in [(30, 10), (100, 10), (100, 100), (100, 5000), (300, 100)]:
            one = _seconds(n, top, 1)
            more = [f"{_seconds(n, top, count) / one:.2f}" for count in (2, 3, 8)]
            rows.append([n, top, f"{ask(n, top, 1) / one:.2f}", *more])
    return table(["n", "entries below", "the release", "2 terms", "3 terms", "8 terms"], rows)


def _part_of_a_cloud(n: int, share: float) -> Callable[[int], Pair]:
    def draw(seed: int) -> Pair:
        a, b, truth, _ = pairs.clouds(n, 0.004, seed)
        kept = int(n * share)
        return Pair(a[:kept, :kept], b, truth[:kept], {})

    return draw


def objectives() -> Section:
    cases = {
        "An exact piece of 100 in 2000, with few cycles": Kind(
            n=2000, piece=100, weight_noise=0
        ).draw,
        "The same with noisy weights": Kind(n=2000, piece=100, weight_noise=0.5).draw,
        "A noisy piece of 200 in a grid of 2000": Kind(
            pairs.lattice, 2000, piece=200, weight_noise=0.5
        ).draw,
        "A noisy piece of 500 in 2000 with hubs": Kind(
            pairs.hubs, 2000, piece=500, weight_noise=0.5
        ).draw,
        "90% of a cloud of 1000 points": _part_of_a_cloud(1000, 0.9),
        "40% of a cloud of 300 points": _part_of_a_cloud(300, 0.4),
    }

    def right(pair: Pair, seed: int, objective: Any) -> float:
        found = qapcuda.match(pair.a, pair.b, objective=objective, seed=seed, time_limit=3)
        return float((found.permutation == pair.truth).mean())

    rows = [
        [
            name,
            *(
                f"{statistics.mean(right(draw(s), s, goal) for s in SEEDS):.0%}"
                for goal in ("overlap", "difference")
            ),
        ]
        for name, draw in cases.items()
    ]
    return table(["nodes right", "overlap", "difference"], rows)


def _real(first: str, second: str) -> Callable[[int], Pair]:
    """Lists of edges whose equal numbers are the true pairs. Weighted ones are directed."""

    def draw(seed: int) -> Pair:
        lists = [np.loadtxt(_GRAPHS / f"{name}.txt", np.int64) for name in (first, second)]
        n = 1 + max(edges[:, :2].max() for edges in lists)
        a, b = (
            pairs.graph_of(n, e[:, :2], e[:, 2], True)
            if e.shape[1] > 2
            else pairs.graph_of(n, pairs.distinct(e))
            for e in lists
        )
        return pairs.shuffled(np.random.default_rng(seed), a, b, np.arange(n))

    return draw


def _unrelated(kind: Kind) -> Callable[[int], Pair]:
    return lambda seed: Pair(kind.draw(seed).a, kind.draw(seed + 10).b, np.full(kind.n, -1), {})


def confidence() -> Section:
    real = {
        "A fly larva's two half-brains": _real("larva_L", "larva_R"),
        "Yeast proteins, and 25% more edges": _real("yeast0", "yeast25"),
    }
    cases = (real if _GRAPHS.is_dir() else {}) | {
        "Hubs, 85% kept in both": Kind(pairs.hubs, degree=6, kept=(0.85, 0.85)).draw,
        "Points in a square, 90% kept in both": Kind(pairs.nearby, kept=(0.9, 0.9)).draw,
        "Unrelated uniform graphs": _unrelated(Kind()),
        "Unrelated points in a square": _unrelated(Kind(pairs.nearby)),
    }
    rows = []
    for name, draw in cases.items():
        counts = np.zeros(4)
        for seed, pair in ((seed, draw(seed)) for seed in SEEDS):
            found = qapcuda.match(pair.a, pair.b, seed=seed, time_limit=5)
            is_sure, is_right = (
                np.array([*found.confidence.values()]) > _SURE,
                found.permutation == pair.truth,
            )
            counts += is_right.sum(), is_sure.sum(), (is_sure & is_right).sum(), len(is_right)
        right, sure, both, nodes = counts
        shares = (right, nodes), (sure, nodes), (both, sure), (both, right)
        rows.append([name, *(f"{part / whole:.1%}" if whole else "" for part, whole in shares)])
    return table(
        ["", "right", "sure", "sure pairs that are right", "right pairs that are sure"], rows
    )


if __name__ == "__main__":
    release.serve(_seconds)
