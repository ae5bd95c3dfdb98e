"""The calls with which commit aba3c53 wrote the files in fixtures/. Never regenerate those."""

from pathlib import Path

import numpy as np

from qapcuda import Parameters, datasets

FIXTURES = Path(__file__).with_name("fixtures")
GENERATIONS = 6  # in each checkpoint


def _calls():
    instance, n = datasets.taillard(25), 25
    flow, distance = instance.flow, instance.distance
    mesh = (datasets.grid(8, 8).distance == 1) * 1
    huge = np.triu(flow) + 2**46 * np.eye(n, k=1, dtype=int)
    return {
        "memetic": {"F": flow, "D": distance},
        "paper": {"F": flow, "D": distance, "method": "paper"},
        "mask": {
            "F": flow[:22, :22],
            "D": distance,
            "allowed": distance[:22] < 40,
            "fixed": {3: 3},
            "initial": range(22),
        },
        "floats": {"F": flow / 7, "D": np.sqrt(distance), "linear": flow / 3, "maximize": True},
        "sparse": {"F": mesh, "D": datasets.grid(4, 16).distance},
        "sparse-distances": {"F": datasets.grid(4, 16).distance, "D": mesh},
        "huge": {"F": huge, "D": distance % 3},
    }


_SEARCH = {"seed": 1, "islands": 2, "parameters": Parameters(grid=(3, 3), migration_interval=4)}
CALLS = {name: call | _SEARCH for name, call in _calls().items()}

# In fixtures/, for the checkpoint, solution and plans whose names hold "numbered".
NUMBERED = "solve --flow numbered-flow.csv --distance numbered-distance.csv --seed 1"
# Likewise for "named".
NAMED = "solve --flow named-flow.csv --distance numbered-distance.csv --seed 1"
