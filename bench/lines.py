"""Rows of machines and graphs on a line, beside another release."""

import statistics
import warnings
from collections.abc import Callable
from typing import Any

import networkx as nx
import numpy as np
import scipy.sparse as sp

import qapcuda
import release
from common import SEEDS, Section, table

Line = tuple[Any, Any]  # the flows, each pair once, and the lengths if there are any


def _row(n: int) -> Line:
    random = np.random.default_rng(n)
    flow = random.integers(1, 11, (n, n)) * (random.random((n, n)) < 0.7)
    return np.triu(flow, 1), random.integers(1, 11, n)


def _graph(graph: Any) -> Line:
    return sp.triu(nx.to_scipy_sparse_array(graph)).tocsr(), None


def _geometric(n: int) -> Line:
    return _graph(nx.random_geometric_graph(n, (2.5 / n) ** 0.5, seed=1))


LINES: dict[str, Callable[[], Line]] = {
    "row of 60": lambda: _row(60),
    "row of 200": lambda: _row(200),
    "row of 500": lambda: _row(500),
    "binary tree of 1023": lambda: _graph(nx.balanced_tree(2, 9)),
    "mesh of 33 x 33": lambda: _graph(nx.grid_2d_graph(33, 33)),
    "random graph of 1000": lambda: _graph(nx.gnm_random_graph(1000, 5000, seed=1)),
    "geometric graph of 10,000": lambda: _geometric(10_000),
}


def _solved(line: Line, seed: int, **limits: Any) -> qapcuda.Result:
    flow, lengths = line
    order = np.random.default_rng(seed).permutation(flow.shape[0])
    sizes = None if lengths is None else lengths[order].tolist()
    cells = qapcuda.distances.grid(sum(sizes) if sizes else len(order))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a release may leave a machine in pieces
        return qapcuda.solve(
            flow[order][:, order], cells, sizes=sizes, seed=seed, progress=False, **limits
        )


def _mean_cost(name: str, seconds: float) -> float:
    line = LINES[name]()
    return statistics.mean(_solved(line, seed, time_limit=seconds).cost for seed in SEEDS)


def beside_a_release() -> Section:
    if not release.is_named():
        return ""
    rows = []
    with release.running(__file__) as ask:
        for name, make in LINES.items():
            ends = [_solved(make(), seed) for seed in SEEDS]
            costs = [_mean_cost(name, 1), _mean_cost(name, 5), ask(name, 5)]
            best = min(*costs, *(end.cost for end in ends))
            costs.insert(2, statistics.mean(end.cost for end in ends))
            gaps = [f"{100 * (cost / best - 1):.3f}%" for cost in costs]
            gaps[2] += f" in {max(end.seconds for end in ends):.1f} s"
            rows.append([name, f"{best:,.0f}", *gaps])
    return table(["problem", "least cost", "1 s", "5 s", "no limit", "05ce5de, 5 s"], rows)


def growth() -> Section:
    sizes, rows = (10_000, 30_000, 100_000), []
    kinds = {"mesh": lambda n: _graph(nx.grid_2d_graph(100, n // 100)), "geometric": _geometric}
    for name, make in kinds.items():
        times = [
            statistics.median(_solved(line, seed, generations=4).seconds for seed in SEEDS) / 4
            for line in map(make, sizes)
        ]
        rows.append([name, *(f"{seconds:.2f}" for seconds in times)])
    return table(["seconds for a generation", *(f"n = {n:,}" for n in sizes)], rows)


if __name__ == "__main__":
    release.serve(_mean_cost)
