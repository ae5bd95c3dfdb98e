"""A warning names the caller's own line, however deep in the package it arises."""

import warnings

import networkx as nx
import numpy as np
import pytest

import qapcuda
from qapcuda import distances, match, solve

RING = np.roll(np.eye(200, dtype=int), 1, 1) + np.roll(np.eye(200, dtype=int), -1, 1)
ON_A_GPU = {"method": "sparse", "device": "cuda", "generations": 1}
CONVEYOR = nx.DiGraph([(0, 1), (1, 2), (2, 3), (3, 0)])

CALLS = {
    "solve": lambda: solve(RING, RING, **ON_A_GPU),
    "match": lambda: match(RING, RING, **ON_A_GPU),
    "capacity": lambda: solve(RING, distances.grid(100), capacity=2, **ON_A_GPU),
    "sizes": lambda: solve(RING[:3, :3], distances.grid(6), sizes=2, prove=True),
    "proof": lambda: match(RING, RING, generations=0, prove=True),
    "scipy": lambda: qapcuda.quadratic_assignment(RING[:3, :3], RING[:3, :3], options={"x": 1}),
    "paths": lambda: distances.paths(CONVEYOR),
}


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_a_warning_points_at_the_callers_line(call):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        call()
    assert {(w.filename, w.lineno) for w in caught} == {(__file__, call.__code__.co_firstlineno)}


def test_paths_warns_only_if_it_adds_a_way_back_unasked():
    with pytest.warns(UserWarning, match="from 0 to 1 is taken to go both ways.*directed=True"):
        assert distances.paths(CONVEYOR).values[1, 0] == 1
    assert distances.paths(CONVEYOR, directed=False).values[1, 0] == 1
    assert distances.paths(CONVEYOR, directed=True).values[1, 0] == 3
    assert distances.paths(CONVEYOR.to_undirected().to_directed()).values[1, 0] == 1
    assert distances.paths(CONVEYOR.to_undirected()).values[1, 0] == 1
