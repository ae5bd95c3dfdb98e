"""The default method finds what is sparse, however it is written."""

import networkx as nx
import numpy as np
import pytest
import scipy.optimize

import qapcuda
from graphs import graph, mesh, noisy_pair, shuffled, triangulated
from qapcuda import Parameters, cost, distances, solve
from qapcuda._api.arguments import check_problem
from qapcuda._problem.reduction import Reduction, never_pause
from support import SHARED, needs_shared, outcome, random_problem

A, B, TRUTH = noisy_pair(300)
MESH, TORUS = mesh(12, 15), shuffled(np.asarray(distances.grid((12, 15), torus=True)), 1)[0]


@pytest.mark.parametrize(
    ("flow", "distance", "maximize"),
    [
        (A, B, True),
        (A.toarray(), B.toarray().astype(bool), True),
        (-A, B, False),
        (A, -B.toarray(), False),
        (-A, -B, True),
        (A, 1 - B.toarray(), False),
        (1 - A.toarray(), B, False),
        (1 - A.toarray(), type(B)(1 - B.toarray()), True),
        (A.toarray() / 3 + 1000, B * np.pi, True),
    ],
)
def test_a_matching_is_recognised(flow, distance, maximize):
    result = solve(flow, distance, maximize=maximize, seed=0, generations=1)
    assert result.method == "sparse"
    assert (result.permutation == TRUTH).mean() > 0.98


def test_graphs_of_half_density_match_whichever_value_is_the_commoner():
    random = np.random.default_rng(0)
    upper = np.triu(random.random((200, 200)) < 0.49, 1)
    more = upper | np.triu(random.random((200, 200)) < 0.05, 1)
    b, names = shuffled(more | more.T)
    result = solve(upper | upper.T, b, maximize=True, seed=0, generations=1)
    assert result.permutation.tolist() == names.tolist()


@pytest.mark.parametrize(
    ("flow", "distance", "maximize", "is_exchanged"),
    [
        (MESH, TORUS, False, False),
        (TORUS, MESH, False, True),
        (TORUS + 5, MESH.toarray() + 2, False, True),
        (-MESH, TORUS, True, False),
        (MESH, 100 - TORUS, True, False),
        (1 - MESH.toarray(), TORUS, True, False),
        (MESH * 0.1, TORUS * np.e, False, False),
    ],
)
def test_a_mesh_is_recognised_and_the_search_stops_at_once(flow, distance, maximize, is_exchanged):
    result = solve(flow, distance, maximize=maximize, seed=0, time_limit=60)
    places = np.argsort(result.permutation) if is_exchanged else result.permutation
    assert cost(MESH, TORUS, places) == MESH.nnz
    assert (result.method, result.stop_reason, result.generations) == ("sparse", "converged", 1)


def test_generations_that_were_asked_for_are_all_run():
    result = solve(MESH, TORUS, seed=0, generations=5)
    assert (result.stop_reason, result.history.tolist()) == ("generations", [MESH.nnz] * 5)


@pytest.mark.parametrize(
    "source",
    [
        nx.random_regular_graph(3, 400, seed=1),
        nx.random_labeled_tree(500, seed=1),
        nx.hypercube_graph(8),
        nx.star_graph(300),
        nx.disjoint_union_all([nx.cycle_graph(k) for k in range(3, 25)]),
        nx.gnm_random_graph(300, 900, seed=1, directed=True),
    ],
    ids=["regular", "tree", "hypercube", "star", "cycles", "directed"],
)
def test_a_shuffled_copy_is_matched_in_full(source):
    a = nx.to_scipy_sparse_array(source)
    result = solve(a, shuffled(a)[0], maximize=True, seed=0)
    assert (result.cost, result.stop_reason) == (a.nnz, "converged")


def test_a_small_mesh_keeps_the_memetic_search_and_starts_from_growth():
    flow = mesh(10, 11)
    result = solve(flow, distances.grid((10, 11)), seed=0, time_limit=60)
    assert (result.method, result.cost, result.generations) == ("memetic", flow.nnz, 1)


def test_a_small_matching_starts_from_soft_matching():
    a, b, truth = noisy_pair(120, degree=6)
    result = solve(a, b, maximize=True, seed=0, generations=1)
    assert result.method == "memetic"
    assert (
        result.cost
        >= cost(a, b, truth)
        > solve(a, b, maximize=True, seed=0, generations=1, method="memetic").cost
    )


def test_distances_with_no_geometry_keep_the_memetic_search_but_get_growth():
    random = np.random.default_rng(0)
    flow = mesh(15, 20).toarray()
    far = np.triu(random.integers(2, 10, flow.shape), 1)
    result = solve(flow, shuffled(np.where(flow, 1, far + far.T))[0], seed=0)
    assert (result.method, result.cost) == ("memetic", flow.sum())


def test_capped_distances_are_not_taken_for_a_graph():
    flow, grid = triangulated(20)[0], np.asarray(distances.grid((20, 20)))
    for cap, is_a_graph in ((6, False), (2, True)):
        reduction = Reduction(check_problem(flow, np.minimum(grid, cap)).inner)
        assert reduction.structure(never_pause).is_matching() == is_a_graph


def test_a_dense_problem_takes_the_memetic_path_unchanged():
    problem = random_problem(150)
    auto, memetic = (solve(*problem, seed=1, generations=2, method=m) for m in ("auto", "memetic"))
    assert (auto.method, outcome(auto)) == ("memetic", outcome(memetic))


@pytest.mark.parametrize(
    "setting",
    [
        {"parameters": Parameters(effort=1)},
        {"parameters": Parameters(grid=(2, 2))},
        {"topology": "panmictic"},
    ],
)
def test_a_setting_of_the_memetic_method_keeps_that_method(setting):
    auto, memetic = (
        solve(MESH, TORUS, seed=1, generations=1, method=m, **setting) for m in ("auto", "memetic")
    )
    assert (auto.method, outcome(auto)) == ("memetic", outcome(memetic))
    with pytest.raises(ValueError, match="needs method='memetic'"):
        solve(MESH, TORUS, method="sparse", **setting)


def test_a_checkpoint_keeps_its_method(tmp_path):
    path, flow = tmp_path / "run", triangulated(13)[0]
    grid = distances.grid((13, 13))
    solve(flow, grid, method="memetic", seed=1, generations=1, checkpoint=path)
    resumed = solve(flow, grid, generations=2, checkpoint=path)
    assert resumed.method == "memetic"
    assert outcome(resumed) == outcome(solve(flow, grid, method="memetic", seed=1, generations=2))
    with pytest.raises(ValueError, match="made with method='memetic', not 'sparse'"):
        solve(flow, grid, method="sparse", checkpoint=path)

    solve(*random_problem(8), method="sparse", generations=1, checkpoint=tmp_path / "other")
    assert solve(*random_problem(8), checkpoint=tmp_path / "other").method == "sparse"


def test_a_gpu_that_was_named_draws_a_warning():
    with pytest.warns(RuntimeWarning, match="using the CPU"):
        assert solve(MESH, TORUS, device="cuda:0").device == "cpu"


def test_a_large_copy_is_matched_with_pins_and_without():
    a = graph(20_000, np.random.default_rng(0).integers(0, 20_000, (60_000, 2)))
    b, names = shuffled(a)
    assert solve(a, b, maximize=True).cost == a.nnz
    assert solve(a, b, maximize=True, fixed={k: names[k] for k in range(3)}).cost == a.nnz


def test_scipys_call_gains_the_sparse_engine():
    a, b = A.toarray(), B.toarray()
    options = {"maximize": True, "rng": np.random.default_rng(0)}
    faq = scipy.optimize.quadratic_assignment(a, b, options=options)
    ours = qapcuda.quadratic_assignment(a, b, options={"maximize": True, "generations": 1})
    assert ours.fun >= cost(A, B, TRUTH) > faq.fun
    large = mesh(70, 70)
    assert qapcuda.quadratic_assignment(large, distances.grid((70, 70))).fun == large.nnz


@needs_shared
@pytest.mark.parametrize(("name", "optimum"), [("dre72", 1452), ("dre132", 2744)])
def test_drezners_traps_are_solved(name, optimum):
    instance = qapcuda.read_qaplib(SHARED / "hard" / f"{name}.dat.gz")
    assert solve(instance.flow, instance.distance, seed=0, generations=1).cost == optimum
