"""How promptly searches stop, how long the default takes, and how much memory they need."""

import _thread
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

import families
import qapcuda
from common import Section, qaplib, table

_MEMORY_PROBE = """
import sys, numpy as np, qapcuda
random = np.random.default_rng(0)
shape = 2, 2000, 2000
F, D = random.random(shape) if sys.argv[1] == "floats" else random.integers(0, 100, shape)
qapcuda.solve(F, D, time_limit=3, threads=2, device="cpu")
print(next(line.split()[1] for line in open("/proc/self/status") if "VmHWM" in line))
"""


def _inputs(n: int) -> Iterator[tuple[Any, ...]]:
    random = np.random.default_rng(0)
    yield "integers", *random.integers(0, 100, (2, n, n))
    yield "floats", *random.random((2, n, n))


def _overrun(flow: Any, distance: Any, method: Any, limit: float) -> float:
    began = time.monotonic()
    qapcuda.solve(flow, distance, method=method, time_limit=limit, device="cpu")
    return time.monotonic() - began - limit


def _reaction(flow: Any, distance: Any, delay: float) -> float:
    began = time.monotonic()
    threading.Timer(delay, _thread.interrupt_main).start()
    try:
        qapcuda.solve(flow, distance, time_limit=60, device="cpu")
    except KeyboardInterrupt:
        return time.monotonic() - began - delay
    raise RuntimeError("the search ignored Ctrl-C")


def stopping() -> Section:
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    rows = []
    for n, limits in ((256, (0.001, 0.02, 0.1, 0.3)), (2000, (0.01, 0.15, 0.6, 1.5))):
        for kind, flow, distance in _inputs(n):
            late = [_overrun(flow, distance, m, t) for m in ("memetic", "paper") for t in limits]
            slow = [_reaction(flow, distance, delay) for delay in limits[1:]]
            memory = ""
            if n == 2000:
                peak = subprocess.check_output([sys.executable, "-c", _MEMORY_PROBE, kind])
                memory = f"{int(peak) / 1024:.0f}"
            rows.append([n, kind, f"{1000 * max(late):.0f}", f"{1000 * max(slow):.0f}", memory])
    return table(["n", "entries", "worst overrun, ms", "worst Ctrl-C, ms", "peak memory, MB"], rows)


def default_stop() -> Section:
    rows = []
    small = [instance for instance in qaplib() if len(instance.flow) <= 30]
    for low, high in ((0, 12), (13, 20), (21, 30)):
        runs = [
            (
                qapcuda.solve(
                    *families.relabelled(i.flow, i.distance, seed), seed=seed, device="cpu"
                ),
                i,
            )
            for i in small
            for seed in range(3)
            if low <= len(i.flow) <= high
        ]
        hits = sum(result.cost == instance.best_known for result, instance in runs)
        longest = max(result.seconds for result, _ in runs)
        proved = sum(result.optimal for result, _ in runs)
        band = f"from {low} to {high}" if low else f"up to {high}"
        rows.append([f"QAPLIB, n {band}", f"{longest:.3f}", f"{hits} of {len(runs)}", proved])
    for n in (100, 256, 1000, 4096):
        seconds = qapcuda.solve(*families.dense(n)[:2], seed=0, device="cpu").seconds
        rows.append([f"dense, n = {n}", f"{seconds:.1f}", "", ""])
    return table(["problems", "longest run, s", "optimal", "proved"], rows)
