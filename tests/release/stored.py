"""The calls with which the releases wrote the files in fixtures/. Never regenerate those.

Commit 05ce5de wrote the files named version2-* and drawn-*, and commit aba3c53 the others.
"""

import functools
from pathlib import Path

import numpy as np
import scipy.sparse

from qapcuda import Parameters, datasets, distances, match, read_floor, solve
from qapcuda._search import checkpoint_file

FIXTURES = Path(__file__).with_name("fixtures")
GENERATIONS = 6  # in each checkpoint


def individuals(path):
    return [state.genes.tolist() for state in checkpoint_file.read(path).states]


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


def _graph(n, steps=(1, 7)):
    """A circulant graph with uneven weights, and its nodes out of order."""
    rows = np.tile(np.arange(n), len(steps))
    columns = (rows + np.repeat(steps, n)) % n
    ends = (rows * 37 % n, columns * 37 % n)
    graph = scipy.sparse.csr_array((1 + rows * columns % 3, ends), (n, n))
    return graph + graph.T


def version_2_calls():
    """For each checkpoint, the function and its arguments."""
    flow, distance = CALLS["memetic"]["F"], CALLS["memetic"]["D"]
    a, b, large = _graph(150), _graph(160), 4100
    floor = read_floor(FIXTURES / "drawn-floor.txt")
    hub = [[0, 9, 1], [9, 0, 0], [1, 0, 0]]  # needs a second round to keep the second in one piece
    near = scipy.sparse.diags_array([1] * 9, offsets=range(-4, 5), shape=(large,) * 2, dtype=int)
    calls = {
        "memetic": (solve, flow, distance, {"allowed": distance < 30, "islands": 2}),
        "paper": (solve, flow, distance, {"method": "paper"}),
        "mapping": (solve, a, distances.grid((10, 16)), {"fixed": {5: 0}, "islands": 2}),
        "hierarchy": (solve, a / 3, distances.hierarchy((10, 16), (5, 1)), {}),
        "large": (solve, _graph(large), distances.grid(large), {"allowed": near, "linear": near}),
        "match": (match, a, b, {"fixed": {0: 0}, "similarity": {(1, 2): 4}}),
        "match-swapped": (match, b.toarray(), a.toarray(), {}),
        "match-small": (match, _graph(30), _graph(30, (2, 5)), {}),
        "sizes": (solve, flow[:4, :4], floor, {"sizes": [3, 4, 2, 5], "fixed": {2: "A1"}}),
        "sizes-rounds": (solve, hub, distances.grid(15), {"sizes": [1, 12, 2]}),
        "capacity": (solve, flow, distance[:7, :7], {"capacity": [4, 4, 0, 5, 5, 4, 4]}),
        "capacity-sparse": (solve, a, distances.grid((4, 5)), {"capacity": 8}),
    }
    return {
        name: functools.partial(function, first, second, seed=1, **options)
        for name, (function, first, second, options) in calls.items()
    }


# For the drawn plans.
DRAWN = "--flow drawn-flow.csv --floor drawn-floor.txt"
DRAWN_COUNTS = {"sizes": "--sizes drawn-sizes.csv", "shared": "--capacity 2", "plain": ""}
