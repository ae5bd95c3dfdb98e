"""What each part of the memetic method contributes, on several kinds of problem."""

import statistics
from typing import Any

import families
from common import Section, gap, load, solve, table
from qapcuda import Instance, Parameters

VARIANTS: dict[str, dict[str, Any]] = {
    "the default": {},
    "tabu search only": {"parameters": Parameters(local_search="tabu")},
    "annealing only": {"parameters": Parameters(local_search="annealing")},
    "greedy 2-opt only": {"parameters": Parameters(local_search="greedy")},
    "order crossover": {"parameters": Parameters(crossover="order")},
    "no crossover": {"parameters": Parameters(crossover="none")},
    "effort fixed at 1": {"parameters": Parameters(effort=1)},
    "the paper's method": {"method": "paper"},
}
SEEDS = 20
SECONDS = 0.3


def _instances() -> list[Instance]:
    generated = {
        "trap, n = 42": families.trap(6, 7),
        "clustered, n = 75": families.clustered(3, 5, 5),
        "planted, n = 60": families.planted(60),
    }
    made = [
        Instance(flow, distance, name, best) for name, (flow, distance, best) in generated.items()
    ]
    return [*map(load, ("tai60a", "sko81", "tai80b")), *made]


def _mean_and_error(gaps: list[float]) -> str:
    return f"{statistics.mean(gaps):.3f} ± {statistics.stdev(gaps) / len(gaps) ** 0.5:.3f}"


def parts() -> Section:
    instances, columns = _instances(), []
    for instance in instances:
        limits = {"time_limit": SECONDS, "threads": 2, "target": instance.best_known}
        costs = [
            [solve(instance, seed, **limits, **options).cost for seed in range(SEEDS)]
            for options in VARIANTS.values()
        ]
        best = Instance(
            instance.flow, instance.distance, "", instance.best_known or min(map(min, costs))
        )
        columns.append([_mean_and_error([gap(cost, best) for cost in runs]) for runs in costs])
    return table(
        ["mean gap, %", *(i.name for i in instances)], list(zip(VARIANTS, *columns, strict=True))
    )
