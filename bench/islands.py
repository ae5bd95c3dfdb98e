"""Islands: what migration gains, whether one large grid does better, and how Dask workers scale."""

import pickle
import statistics
from typing import Any

import distributed

from common import Section, gap, load, solve, table
from qapcuda import Parameters, _core, datasets
from qapcuda._parameters import Algorithm
from qapcuda._search.islands import IslandState

INTERVALS = (0, 5, 20, 50, 100)
SEEDS = 10
GENERATIONS = {"sko81": 150, "tai80b": 150}
SHAPE_INSTANCES = ("sko81", "tai80b", "wil100")
SHAPE_GENERATIONS = (10, 40, 160)
SHAPE_SEEDS = 6


def migration() -> Section:
    def mean_gap(name: str, interval: int) -> str:
        options = {
            "islands": 4,
            "generations": GENERATIONS[name],
            "parameters": Parameters(migration_interval=interval),
        }
        gaps = [gap(solve(load(name), seed, **options).cost, load(name)) for seed in range(SEEDS)]
        return f"{statistics.mean(gaps):.4f}% ({sum(g <= 0 for g in gaps)})"

    rows = [
        [interval or "never", *(mean_gap(name, interval) for name in GENERATIONS)]
        for interval in INTERVALS
    ]
    return table(["interval", *(f"{name}: mean gap (hits)" for name in GENERATIONS)], rows)


def shapes() -> Section:
    """256 cells, as islands and as one grid."""
    layouts: dict[str, dict[str, Any]] = {
        "16 islands": {"islands": 16},
        "one grid": {"parameters": Parameters(grid=(16, 16))},
    }
    rows = []
    for name in SHAPE_INSTANCES:
        for layout, options in layouts.items():
            histories = [
                solve(load(name), seed, generations=SHAPE_GENERATIONS[-1], **options).history
                for seed in range(SHAPE_SEEDS)
            ]
            gaps = [[gap(run[g - 1], load(name)) for run in histories] for g in SHAPE_GENERATIONS]
            rows.append([name, layout, *(f"{statistics.mean(g):.3f}%" for g in gaps)])
    return table(["", "256 cells as", *(f"{g} generations" for g in SHAPE_GENERATIONS)], rows)


def _client(workers: int) -> distributed.Client:
    return distributed.Client(
        n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    )


def dask() -> Section:
    instance, medians = load("sko100a"), []
    for workers in (1, 2):
        with _client(workers) as client:
            solve(instance, 0, islands=2, generations=1, executor=client)
            runs = [
                solve(instance, 0, islands=8, generations=250, executor=client) for _ in range(3)
            ]
            medians.append(statistics.median(run.seconds for run in runs))
            tiny = Parameters(migration_interval=1, local_search="greedy", grid=(1, 1))
            rounds = solve(
                instance, 0, islands=2, generations=100, executor=client, parameters=tiny
            )
    rows = [
        ["one worker", f"{medians[0]:.2f} s"],
        ["two workers", f"{medians[1]:.2f} s"],
        ["ratio", f"{medians[0] / medians[1]:.2f}"],
        [
            "a round with next to no work, two workers",
            f"{1000 * rounds.seconds / rounds.generations:.0f} ms",
        ],
        ["an island's state, pickled", f"{_state_bytes(len(instance.flow))} bytes"],
    ]
    return table(["sko100a, 8 islands, 250 generations", ""], rows)


def _state_bytes(n: int) -> int:
    instance, algorithm = datasets.taillard(n), Algorithm("memetic", "moore", Parameters(), 1, 0)
    problem = _core.Problem(instance.flow, instance.distance, None, may_flip=False)
    search = _core.make_search(problem, algorithm.settings(n), 0, 1, 1, "portable")
    return len(pickle.dumps(IslandState(*search.save(0))))
