"""Kinds of problem on which swaps alone stall: clusters and masks."""

import os
import statistics
from pathlib import Path

import numpy as np

import families
import qapcuda
from common import SEEDS, Section, beyond_qaplib, gap, load, solve, table

MASKED = (("tai150b", 0.1), ("tai150b", 0.25), ("tho150", 0.1), ("sko100a", 0.15), ("tai60a", 0.3))


def clusters() -> Section:
    gaps: dict[str, list[float]] = {}
    for name, instance in beyond_qaplib().items():
        if name.startswith("tai"):
            costs = [solve(instance, seed, time_limit=10, threads=2).cost for seed in SEEDS]
            gaps.setdefault(name[:-2], []).extend(gap(cost, instance) for cost in costs)
    rows = [
        [name, len(runs) // len(SEEDS), *(f"{f(runs):+.2f}%" for f in (statistics.mean, max))]
        for name, runs in gaps.items()
    ]
    return table(["10 s", "instances", "mean gap", "worst run"], rows)


def masks() -> Section:
    rows = []
    for name, share in MASKED:
        instance = load(name)
        best = qapcuda.read_solution(Path(os.environ["QAPLIB_DIR"]) / f"{name}.sln", instance)
        gaps = []
        for seed in SEEDS:
            # In this order the planted assignment is a random one.
            who = np.random.default_rng(seed).permutation(len(best))
            allowed = families.mask_around(best[who], share, seed)
            problem = instance.flow[np.ix_(who, who)], instance.distance
            found = qapcuda.solve(
                *problem,
                allowed=allowed,
                seed=seed,
                time_limit=1,
                threads=2,
                device="cpu",
                progress=False,
            )
            gaps.append(gap(found.cost, instance))
        rows.append([name, f"{share:.0%}", f"{statistics.mean(gaps):.3f}%"])
    return table(["1 s", "other places allowed", "mean gap"], rows)
