"""The default method on QAPLIB and on large problems, beside its rivals."""

import statistics
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from matplotlib.figure import Figure

import families
import rivals
from common import ROOT, SEEDS, Section, gap, load, qaplib, solve, table, time_to_best
from qapcuda import Instance

HARD = [
    *(f"tai{n}a" for n in (40, 50, 60, 80, 100)),
    *(f"tai{n}b" for n in (50, 60, 80, 100, 150)),
    *("sko72", "sko81", "sko90", *(f"sko100{letter}" for letter in "abcdef"), "wil100", "tho150"),
]
BUDGETS = (0.003, 0.01, 0.03, 0.1, 0.3, 1.0)
SMALL = 30  # beyond this size, one run of SciPy's 2-opt takes several seconds or minutes
RIVALS = {
    "robust tabu search": rivals.robust_tabu,
    "SciPy FAQ, restarted": rivals.scipy_restarts("faq"),
    "SciPy 2-opt, restarted": rivals.scipy_restarts("2opt"),
}

Gaps = dict[str, list[float]]  # of each instance, at each of the BUDGETS


def _mean_gap(instance: Instance, seconds: float) -> float:
    """Only a run that has met the best-known cost ends early."""
    limits = {"time_limit": seconds, "target": instance.best_known, "threads": 2}
    return statistics.mean(gap(solve(instance, seed, **limits).cost, instance) for seed in SEEDS)


def _rival_gaps(instance: Instance, rival: rivals.Solver) -> list[float]:
    trace = rival(*families.relabelled(instance.flow, instance.distance, 1), BUDGETS[-1], 1)
    first = trace[0][1]
    costs = [min((cost for at, cost in trace if at <= budget), default=first) for budget in BUDGETS]
    return [gap(cost, instance) for cost in costs]


def _plot(results: dict[str, Gaps], groups: dict[str, list[str]]) -> None:
    figure = Figure(figsize=(9.5, 3.8), layout="constrained")
    for ax, (title, names) in zip(figure.subplots(1, 2, sharey=True), groups.items(), strict=True):
        for solver, gaps in results.items():
            if set(names) <= set(gaps):
                means = np.mean([gaps[name] for name in names], axis=0)
                ax.plot(
                    BUDGETS,
                    means,
                    "o-",
                    label=solver,
                    linewidth=3 if "qapcuda" in solver else 1.5,
                    clip_on=False,
                )
        ax.set(title=title, xlabel="seconds", xscale="log")
        ax.set_yscale("symlog", linthresh=0.01, linscale=0.4)
        ax.set_ylim(0, 150)
        ax.xaxis.set_major_formatter("{x:g}")
        ax.yaxis.set_major_formatter("{x:g}%")
        ax.grid(alpha=0.3)
    figure.axes[0].set_ylabel("mean gap to the best-known cost")
    figure.legend(
        *figure.axes[1].get_legend_handles_labels(),
        loc="outside lower center",
        ncols=4,
        frameon=False,
    )
    figure.savefig(ROOT / "docs" / "gap.png", dpi=110)


def all_of_qaplib() -> Section:
    instances = qaplib()
    small = [instance for instance in instances if len(instance.flow) <= SMALL]
    results = {
        "qapcuda, two threads": {
            i.name: [_mean_gap(i, budget) for budget in BUDGETS] for i in instances
        }
    }
    for solver, rival in RIVALS.items():
        results[solver] = {
            i.name: _rival_gaps(i, rival) for i in (small if "2-opt" in solver else instances)
        }
    groups = {
        f"all {len(instances)} QAPLIB instances": [i.name for i in instances],
        f"the {len(small)} up to n = {SMALL}": [i.name for i in small],
    }
    _plot(results, groups)

    def summary(gaps: Gaps, names: Sequence[str]) -> list[object]:
        last = [gaps[name][-1] for name in names if name in gaps]
        return (
            [f"{np.mean(last):.3f}%", sum(g <= 0 for g in last)]
            if len(last) == len(names)
            else ["", ""]
        )

    rows = [
        [solver, *(c for names in groups.values() for c in summary(gaps, names))]
        for solver, gaps in results.items()
    ]
    ours = next(iter(results.values()))
    misses = ", ".join(f"{name} {gaps[-1]:.3f}%" for name, gaps in ours.items() if gaps[-1] > 0)
    losses = [
        f"{name} to {solver}"
        for solver, gaps in results.items()
        for name in gaps
        if gaps[name][-1] < ours[name][-1]
    ]
    lost = "; ".join(losses) or "no instance to any rival"
    header = ["1 s each", *(cell for title in groups for cell in (f"mean gap, {title}", "hits"))]
    return f"{table(header, rows)}\nqapcuda misses {misses}.\n\nIt loses {lost}.\n"


def hard() -> Section:
    gaps = {name: _mean_gap(load(name), 10) for name in HARD}
    misses = ", ".join(f"{name} {value:.3f}%" for name, value in gaps.items() if value > 0)
    hits = sum(value <= 0 for value in gaps.values())
    mean = statistics.mean(gaps.values())
    return (
        f"The mean gap is **{mean:.3f}%**, and every seed hits {hits} of the {len(HARD)}. "
        f"It misses {misses}.\n"
    )


def time_to_target() -> Section:
    rows = []
    for name in ("tho40", "tai60b", "sko64", "tai100b"):
        seconds, hits = time_to_best(load(name), 20, 20)
        rows.append([name, f"{seconds:.2f}", f"{hits} of 20"])
    return table(["instance", "seconds", "hits"], rows)


def _speed_ups(instance: Instance, **options: Any) -> list[str]:
    def run(threads: int) -> float:
        return solve(instance, 0, threads=threads, **options).seconds

    with ThreadPoolExecutor(2) as pool:
        times = [[run(1), run(2), statistics.mean(pool.map(run, [1, 1])) / 2] for _ in range(15)]
    one, two, apart = np.median(times, axis=0)
    return [f"{value:.2f}" for value in (one, one / two, one / apart)]


def threads() -> Section:
    rows = [
        [f"{name}, {method}", count, *_speed_ups(load(name), method=method, generations=count)]
        for name, method, count in (
            ("tai100a", "memetic", 25),
            ("sko100a", "memetic", 60),
            ("tai100b", "memetic", 50),
            ("tai60b", "paper", 100),
        )
    ]
    return table(["run", "generations", "one thread, s", "speed-up of two", "ceiling"], rows)


def large() -> Section:
    rows = []
    for n in (500, 1000, 2000):
        flow, distance, _ = families.dense(n)
        instance = Instance(flow, distance)
        random = solve(instance, 1, generations=0).cost
        ours = statistics.mean(
            solve(instance, seed, time_limit=10, threads=2).cost for seed in SEEDS
        )
        faq = RIVALS["SciPy FAQ, restarted"]
        seconds, theirs = faq(*families.relabelled(flow, distance, 1), 10, 1)[-1]
        rows.append(
            [
                f"dense, n = {n}",
                random,
                f"{ours:.0f}",
                f"{theirs:.0f} ({seconds:.0f} s)",
                f"{ours / theirs:.4f}",
            ]
        )
    return table(["10 s", "random", "qapcuda", "SciPy FAQ", "ratio"], rows)
