"""Islands: what migration and many islands gain, and how Dask workers scale."""

import pickle
import statistics
import time
from typing import Any

import distributed
import numpy as np

from common import Section, gap, load, solve, table
from qapcuda import Instance, Parameters, Progress, _core, datasets
from qapcuda._engines.cellular import settings_of
from qapcuda._runtime.islands import IslandState
from qapcuda._runtime.parameters import Algorithm

INTERVALS = (0, 5, 20, 50, 100)
SEEDS = 10
GENERATIONS = {"sko81": 150, "tai80b": 150}
SHAPE_INSTANCES = ("sko81", "tai80b", "wil100")
SHAPE_GENERATIONS = (10, 40, 160)
SHAPE_SEEDS = 6
MANY_ISLANDS = 20  # about what fills an A100 at n = 100
SECONDS_OF_EACH = (0.06, 0.25, 1.0)
SECONDS_OF_ONE = 8.0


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


def _race(
    instance: Instance, islands: int, seconds: float, seed: int
) -> list[tuple[float, Progress]]:
    """Each generation's progress, with the processor time that an island has had by then."""
    began, course = time.process_time(), []

    def note(progress: Progress) -> bool:
        course.append(((time.process_time() - began) / islands, progress))
        return course[-1][0] > seconds

    solve(instance, seed, islands=islands, threads=1, generations=2**40, callback=note)
    return course


def _mean_at(races: list[list[tuple[float, Progress]]], seconds: float, field: str) -> float:
    """Infinite if a race had not finished a generation by then."""
    reached = ([getattr(p, field) for took, p in race if took <= seconds] for race in races)
    return statistics.mean(values[-1] if values else np.inf for values in reached)


def widths() -> Section:
    """How many times longer one island takes to match many, whose generations are in brackets."""
    instances = {name: load(name) for name in ("tai100a", "sko100a", "tai150b", "tai256c")}
    times = np.geomspace(0.01, SECONDS_OF_ONE, 300)
    rows = []
    for name, instance in (instances | {"uniform, n = 380": datasets.taillard(380)}).items():
        one = [_race(instance, 1, SECONDS_OF_ONE, seed) for seed in range(8)]
        many = [_race(instance, MANY_ISLANDS, SECONDS_OF_EACH[-1], seed) for seed in range(8, 12)]
        costs = np.array([_mean_at(one, seconds, "cost") for seconds in times])
        row = [name]
        for seconds in SECONDS_OF_EACH:
            goal = _mean_at(many, seconds, "cost")
            matched = times[costs <= goal] / seconds
            ratio = f"{matched[0]:.1f}" if len(matched) else f"over {SECONDS_OF_ONE / seconds:.0f}"
            row.append(
                f"{ratio} ({_mean_at(many, seconds, 'generation'):.0f})" if goal < np.inf else ""
            )
        rows.append(row)
    return table(["", *(f"{seconds:g} s for each island" for seconds in SECONDS_OF_EACH)], rows)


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
    search = _core.make_search(problem, settings_of(algorithm, n), 0, 1, 1, "portable")
    return len(pickle.dumps(IslandState(*search.save(0))))
