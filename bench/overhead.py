"""What a call costs beyond its search."""

import os
import statistics
import subprocess
import sys
import time

import qapcuda
from common import Section, gap, solve, table

_IMPORT_PROBE = """
import time, numpy
began = time.perf_counter()
import qapcuda
print(time.perf_counter() - began)
"""


def _milliseconds(n: int, generations: int) -> str:
    instance, times = qapcuda.datasets.taillard(n), []
    for seed in range(300):
        began = time.perf_counter()
        qapcuda.solve(instance.flow, instance.distance, generations=generations, seed=seed)
        times.append(time.perf_counter() - began)
    return f"{1000 * statistics.median(times):.2f}"


def small_calls() -> Section:
    rows = [(n, _milliseconds(n, 0), _milliseconds(n, 1)) for n in (12, 30, 100)]
    # With compiled bytecode, as pip leaves it.
    probe, env = [sys.executable, "-c", _IMPORT_PROBE], os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
    importing = statistics.median(float(subprocess.check_output(probe, env=env)) for _ in range(9))
    instance = qapcuda.datasets.taillard(30)
    gaps = [gap(solve(instance, seed, time_limit=0.003).cost, instance) for seed in range(100)]
    return table(("n", "no generation, ms", "one generation, ms"), rows) + (
        f"\nImporting the package takes {1000 * importing:.0f} ms beyond NumPy. With a limit of "
        f"3 ms, the gap on tai30a is {statistics.mean(gaps):.1f}% on average over 100 seeds, and "
        f"{max(gaps):.1f}% at worst.\n"
    )
