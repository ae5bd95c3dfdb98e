"""Other solvers, as functions from a problem and a budget to (seconds, cost) improvements."""

import io
import subprocess
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import quadratic_assignment

from common import BUILD

Trace = list[tuple[float, float]]
Solver = Callable[[Any, Any, float, int], Trace]


def scipy_restarts(method: Any) -> Solver:
    """Its first run counts even if that overruns the budget."""

    def run(flow: Any, distance: Any, seconds: float, seed: int) -> Trace:
        options: dict[str, Any] = {"rng": np.random.default_rng(seed)}
        floats = flow.astype(float), distance.astype(float)  # so that BLAS does the products
        trace: Trace = []
        began, took = time.monotonic(), 0.0
        while not trace or time.monotonic() - began + took < seconds:
            start = time.monotonic()
            found = quadratic_assignment(*floats, method=method, options=options)
            took = time.monotonic() - start
            trace.append(
                (time.monotonic() - began, min(found.fun, trace[-1][1] if trace else np.inf))
            )
            options |= {"P0": "randomized"} if method == "faq" else {}
        return trace

    return run


def robust_tabu(flow: Any, distance: Any, seconds: float, seed: int) -> Trace:
    text = io.StringIO()
    print(len(flow), file=text)
    np.savetxt(text, np.vstack([flow, distance]), "%d")
    command = [str(BUILD / "bench" / "robust_tabu"), str(seconds), str(seed)]
    output = subprocess.check_output(command, input=text.getvalue(), text=True)
    return [(float(at), int(cost)) for at, cost, _ in map(str.split, output.splitlines())]
