"""The sparse engine, forced, against brute force: every option on every kind of distances."""

import itertools

import numpy as np
import pytest
import scipy.sparse

from qapcuda import cost, distances, solve
from support import brute_force, plain_cost

pytestmark = pytest.mark.usefixtures("search_alone")

FEATURES = ["linear", "fixed", "allowed", "spare", "maximize", "initial"]
COMBINATIONS = [c for k in range(7) for c in itertools.combinations(FEATURES, k)]
N = 6


def thin(random, size, share=0.4):
    """Directed, with loops and both signs."""
    return random.integers(-3, 12, (size, size)) * (random.random((size, size)) < share)


def symmetric(matrix):
    return np.triu(matrix, 1) + np.triu(matrix, 1).T


def relabelled(matrix, random):
    order = random.permutation(len(matrix))
    return np.asarray(matrix)[np.ix_(order, order)]


DISTANCES = {
    "asymmetric table": lambda r: r.integers(-5, 20, (N, N)),
    "symmetric table": lambda r: symmetric(r.integers(1, 20, (N, N))),
    "wide table": lambda r: r.integers(1, 2**40, (N, N)),
    "float table": lambda r: r.normal(1, 1, (N, N)),
    "directed graph": lambda r: scipy.sparse.csr_array(thin(r, N, 0.25)),
    "graph": lambda r: scipy.sparse.coo_matrix(symmetric(thin(r, N, 0.3))),
    "complement": lambda r: 1 - (thin(r, N, 0.3) > 0),
    "grid": lambda r: distances.grid((2, 3)),
    "torus": lambda r: distances.grid((3, 1, 2), torus=True),
    "grid in a table": lambda r: 7 + 3 * relabelled(distances.grid((2, 3)), r),
    "hierarchy": lambda r: distances.hierarchy((2, 3), (10, 1.5)),
    "hierarchy in a table": lambda r: relabelled(distances.hierarchy((3, 2), (9, 2)), r),
    "points": lambda r: distances.points(r.integers(-50, 50, (N, 2))),
    "decimal points": lambda r: distances.points(r.integers(0, 50, (N, 3)) / 10),
    "euclidean points": lambda r: distances.points(r.integers(0, 4, (N, 2)), "euclidean"),
}
FLOWS = {
    "directed": thin,
    "undirected": lambda r, k: scipy.sparse.csr_array(symmetric(abs(thin(r, k, 0.6)))),
    "dense": lambda r, k: r.integers(0, 20, (k, k)),
    "floats with a constant": lambda r, k: thin(r, k) * np.pi + 100,
}


def in_full(matrix):
    return matrix.toarray() if scipy.sparse.issparse(matrix) else np.asarray(matrix)


def make_case(make_flow, make_distance, features, seed):
    random = np.random.default_rng(seed)
    count = 4 if "spare" in features else N
    feasible = random.permutation(N)[:count]
    allowed = random.random((count, N)) < 0.5
    allowed[np.arange(count), feasible] = True
    every = {
        "linear": random.integers(-9, 40, (count, N)) * (random.random((count, N)) < 0.7),
        "fixed": {int(i): int(feasible[i]) for i in random.permutation(count)[: 1 + seed % 2]},
        "allowed": allowed,
        "maximize": True,
        "initial": feasible,
    }
    options = {name: every[name] for name in features if name != "spare"}
    return make_flow(random, count), make_distance(random), options


@pytest.mark.parametrize("flows", FLOWS)
@pytest.mark.parametrize("kind", DISTANCES)
def test_every_combination_agrees_with_brute_force(kind, flows):
    # Each kind of distances meets all the combinations, a quarter with each kind of flows.
    quarter = np.random.default_rng(len(kind)).permutation(64).reshape(4, -1)[[*FLOWS].index(flows)]
    for seed, features in ((int(k), COMBINATIONS[k]) for k in quarter):
        flow, distance, options = make_case(FLOWS[flows], DISTANCES[kind], features, seed)
        seen = []
        result = solve(
            flow, distance, method="sparse", seed=seed, threads=1, callback=seen.append, **options
        )
        options.pop("initial", None)
        best = brute_force(in_full(flow), in_full(distance), **options)
        places = result.permutation
        assert result.cost == pytest.approx(best, rel=1e-12, abs=1e-12), features
        assert result.method == "sparse"
        assert all(places[i] == place for i, place in options.get("fixed", {}).items())
        assert "allowed" not in options or options["allowed"][np.arange(len(places)), places].all()
        # This one is the engine's own cost, in the caller's units.
        assert seen[-1].cost == pytest.approx(best, rel=1e-6, abs=1e-6), features


@pytest.mark.parametrize("kind", DISTANCES)
def test_either_matrix_may_come_first(kind):
    for seed in range(10):
        flow, distance, options = make_case(
            thin, DISTANCES[kind], ["linear", "allowed", "fixed"], seed
        )
        result = solve(distance, flow, method="sparse", seed=seed, **options)
        best = brute_force(in_full(distance), flow, **options)
        assert result.cost == pytest.approx(best, rel=1e-12)


@pytest.mark.parametrize("flows", FLOWS)
@pytest.mark.parametrize("kind", DISTANCES)
def test_the_storage_does_not_change_a_cost(kind, flows):
    flow, distance, options = make_case(
        FLOWS[flows], DISTANCES[kind], ["spare", "initial", "linear"], 1
    )
    places, linear = options["initial"], options["linear"]
    expected = plain_cost(in_full(flow), in_full(distance), places, linear)
    assert cost(flow, distance, places, linear=linear) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("n", [0, 1, 2, 3])
def test_the_smallest_problems(n):
    flow, distance = np.random.default_rng(n).integers(0, 9, (2, n, n))
    assert solve(flow, distance, method="sparse").cost == (brute_force(flow, distance) if n else 0)


@pytest.mark.parametrize("factor", [0, 2**58, 10**30, 1e-200, 1e200])
def test_entries_of_any_size(factor):
    random = np.random.default_rng(0)
    flow = thin(random, N).astype(object) * factor
    for distance in (distances.grid((2, 3)), thin(random, N), random.integers(1, 9, (N, N))):
        best = brute_force(flow, np.asarray(distance).astype(object))
        assert solve(flow, distance, method="sparse", seed=0).cost == pytest.approx(
            best, rel=1e-12, abs=0
        )


def test_a_grid_may_be_the_flows_of_fewer_facilities():
    flow, links = distances.grid((2, 2)), symmetric(thin(np.random.default_rng(1), N))
    result = solve(flow, scipy.sparse.csr_array(links), method="sparse", seed=0)
    assert result.cost == brute_force(flow, links)
