"""`qapcuda info --bench`."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from qapcuda import DeviceError, Instance, Parameters, Result, datasets, solve, solve_many

_PROBLEMS: dict[str, Callable[[], Instance]] = {
    "tai30a": functools.partial(datasets.taillard, 30),
    "tai100a": functools.partial(datasets.taillard, 100),
    "grid10x10": functools.partial(datasets.grid, 10, 10),
    "tai256a": functools.partial(datasets.taillard, 256),
    "tai600a": functools.partial(datasets.taillard, 600),
}
# On a GPU, a run of the first has one block, and those of the others are tiled.
_SOFT_PROBLEMS = {f"soft{n}": functools.partial(datasets.taillard, n) for n in (64, 256, 600)}
_BATCHES = {8: 2**18, 16: 2**16}  # the most problems of each size
_CPU_SECONDS = 0.5  # sets the generations that every device then runs
_PATIENCE_SECONDS = 20
_ROW = "{:<10} {:>11} {:<8} {:>10} {:>7} {:>9} {:>10} {:>7}"
_BATCH_ROW = "{:<10} {:<8} {:>9} {:>10} {:>7}"


def print_timings(devices: list[str]) -> None:
    """The CPU must come first."""
    print("\nGenerations a second, of one island and then of all that fill the device.")
    print("The rows called soft have only soft runs, on a uniform problem of that size.\n")
    print(
        _ROW.format("problem", "generations", "device", "one", "vs cpu", "islands", "all", "vs cpu")
    )
    for name, make in (_PROBLEMS | _SOFT_PROBLEMS).items():
        parameters = Parameters(local_search="soft" if name in _SOFT_PROBLEMS else "adaptive")
        search = functools.partial(_search, make(), parameters=parameters)
        generations = max(1, search("cpu", 1, time_limit=_CPU_SECONDS).generations)
        on_cpu: list[float] = []
        for device in devices:
            try:
                search(device, 1, generations=1, time_limit=_CPU_SECONDS)  # starts the device
                limits = {"generations": generations, "time_limit": _PATIENCE_SECONDS}
                runs = [search(device, islands, **limits) for islands in (1, "auto")]
            except DeviceError as error:
                print(f"{name:<10} {generations:>11} {device:<8} failed: {error}", flush=True)
                continue
            rates = [run.islands * run.generations / run.seconds for run in runs]
            on_cpu = on_cpu or rates
            one, filled = (
                (f"{rate:,.1f}", f"{rate / base:.2f}" if base else "-")
                for rate, base in zip(rates, on_cpu, strict=True)
            )
            print(
                _ROW.format(name, generations, device, *one, runs[1].islands, *filled), flush=True
            )


def print_batch_timings(devices: list[str]) -> None:
    """The CPU must come first."""
    print("\nProblems a second, in a batch of uniform problems.\n")
    print(_BATCH_ROW.format("n", "device", "problems", "rate", "vs cpu"))
    for n, most in _BATCHES.items():
        flows, distances = np.random.default_rng(n).integers(0, 100, (2, most, n, n), np.int8)
        on_cpu = None
        for device in devices:
            try:
                count, rate = _batch_rate(flows, distances, device)
            except DeviceError as error:
                print(f"{n:<10} {device:<8} failed: {error}", flush=True)
                continue
            on_cpu = on_cpu or rate
            row = n, device, count, f"{rate:,.0f}", f"{rate / on_cpu:.2f}"
            print(_BATCH_ROW.format(*row), flush=True)


def _batch_rate(flows: Any, distances: Any, device: str) -> tuple[int, float]:
    """The batch grows until it takes long enough to time, which also fills a card."""
    count = 1
    while True:
        found = solve_many(flows[:count], distances[:count], seed=0, device=device, progress=False)
        if count == len(flows) or (found.seconds >= _CPU_SECONDS and count > 1):
            return count, count / found.seconds
        count = min(4 * count, len(flows))


def _search(instance: Instance, device: str, islands: Any, **limits: Any) -> Result:
    options: dict[str, Any] = {"method": "memetic", "seed": 0, "progress": False} | limits
    return solve(instance.flow, instance.distance, device=device, islands=islands, **options)
