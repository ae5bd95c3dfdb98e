"""The sparse engine is a full member: a seed gives one path, wherever it runs or stops."""

import _thread
import functools
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
import scipy.sparse

from graphs import mesh, noisy_pair, triangulated
from qapcuda import Parameters, _core, cost, distances, solve
from support import outcome


@functools.cache
def problem(kind):
    if kind.endswith("matching"):
        n, degree = (5000, 5) if kind.startswith("large") else (200, 3)
        a, b, truth = noisy_pair(n, degree=degree, kept=0.85)
        pins = {i: truth[i] for i in range(200)} if kind.startswith("large") else None
        return {"F": a, "D": b, "maximize": True, "fixed": pins}
    side = 70 if kind.startswith("large") else 16
    spaces = {
        "grid": distances.grid((side, side)),
        "hierarchy": distances.hierarchy((side, side // 2, 2), (20, 5, 1)),
        "points": distances.points(np.random.default_rng(0).random((side**2, 2)), "euclidean"),
    }
    return {"F": triangulated(side)[0], "D": spaces[kind.split()[-1]]}


SMALL = ["grid", "hierarchy", "points", "matching"]
KINDS = [*SMALL, *(f"large {kind}" for kind in SMALL)]


def run(kind, **options):
    return solve(**problem(kind), **{"seed": 1} | options)


@pytest.mark.parametrize("kind", KINDS)
def test_threads_and_instruction_sets_do_not_change_the_path(kind, monkeypatch):
    expected = run(kind, generations=2, threads=1)
    assert expected.method == "sparse"
    assert outcome(run(kind, generations=2, threads=5)) == outcome(expected)
    assert outcome(run(kind, generations=2, seed=2)) != outcome(expected)
    for name in _core.instruction_sets()[1:] if kind.endswith("matching") else []:
        monkeypatch.setenv("QAPCUDA_ISA", name)
        assert outcome(run(kind, generations=2)) == outcome(expected)


@pytest.mark.parametrize("kind", [*SMALL, "large grid"])
def test_a_resumed_run_ends_as_an_unbroken_one(kind, tmp_path):
    run(kind, generations=1, checkpoint=tmp_path / "run")
    resumed = run(kind, generations=3, checkpoint=tmp_path / "run", seed=None)
    assert outcome(resumed) == outcome(run(kind, generations=3))


def test_a_checkpoint_holds_more_than_65536_places(tmp_path):
    flow, line = mesh(70_000), distances.grid(70_000, torus=True)
    first, again = (solve(flow, line, seed=1, checkpoint=tmp_path / "run") for _ in range(2))
    assert (first.cost, outcome(again)) == (flow.nnz, outcome(first))
    with pytest.raises(ValueError, match="another problem"):
        solve(flow, distances.grid(70_000), checkpoint=tmp_path / "run")


@pytest.mark.parametrize("pool", [ThreadPoolExecutor, ProcessPoolExecutor])
@pytest.mark.parametrize("kind", ["grid", "matching"])
def test_islands_end_alike_on_an_executor(kind, pool):
    options = {"islands": 3, "generations": 5, "parameters": Parameters(migration_interval=2)}
    with pool(2) as executor:
        assert outcome(run(kind, executor=executor, **options)) == outcome(run(kind, **options))


def test_islands_on_an_executor_stop_at_a_cost_that_nothing_beats():
    options = {"F": mesh(15, 15), "D": distances.grid((15, 15)), "islands": 3, "seed": 1}
    with ThreadPoolExecutor(2) as executor:
        there = solve(**options, executor=executor, time_limit=60)
    assert (there.stop_reason, outcome(there)) == ("converged", outcome(solve(**options)))


@pytest.mark.parametrize("kind", SMALL[:3])
def test_more_generations_give_better_answers(kind):
    history = run(kind, generations=10).history
    assert (np.diff(history) <= 0).all()
    assert history[-1] < history[0]


@pytest.mark.parametrize("kind", ["grid", "points", "matching"])
def test_a_target_or_a_callback_stops_it(kind):
    full = run(kind, generations=4)
    hit = run(kind, target=full.cost, generations=9)
    assert (hit.stop_reason, hit.cost) == ("target", pytest.approx(full.cost, rel=1e-3))
    seen = []
    called = run(kind, callback=lambda now: seen.append(now.cost) or now.generation == 3)
    assert (called.stop_reason, seen) == ("callback", pytest.approx(full.history[:3].tolist()))


@pytest.mark.parametrize("kind", ["grid", "matching", "large grid"])
def test_the_result_is_never_worse_than_a_good_start(kind):
    good = run(kind, generations=4)
    again = run(kind, generations=1, initial=good.permutation, seed=2)
    assert again.initial_cost == good.cost
    assert (again.cost >= good.cost) if kind == "matching" else (again.cost <= good.cost)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seconds", [0, 0.02, 0.15])
def test_a_search_that_is_cut_short_hands_back_an_assignment(kind, seconds):
    result, given = run(kind, time_limit=seconds), problem(kind)
    assert result.stop_reason == "time_limit"
    assert result.cost == cost(given["F"], given["D"], result.permutation) == result.history[-1]


def test_ctrl_c_hands_back_the_best():
    def interrupt(now):
        if now.generation == 2:
            _thread.interrupt_main()

    with pytest.raises(KeyboardInterrupt) as caught:
        run("grid", callback=interrupt)
    assert caught.value.result.cost == run("grid", generations=2).cost


@pytest.mark.parametrize("side", [20, 70])
def test_a_mapping_is_near_its_natural_layout(side):
    flow, names = triangulated(side)
    grid = distances.grid((side, side))
    natural = cost(flow, grid, np.argsort(names))
    assert solve(flow, grid, seed=0, generations=7).cost < 1.12 * natural


def test_a_hierarchy_is_cut_as_well_as_by_blocks():
    flow, names = triangulated(32)
    row, column = np.divmod(np.argsort(names), 32)
    blocks = (row // 8 * 4 + column // 8) * 64 + row % 8 * 8 + column % 8
    machine = distances.hierarchy((16, 64), (10, 1))
    for distance in (machine, np.asarray(machine)):
        assert solve(flow, distance, seed=0, generations=8).cost < cost(flow, machine, blocks)


@pytest.mark.parametrize("kind", ["grid", "hierarchy"])
def test_large_problems_take_every_option(kind):
    random = np.random.default_rng(0)
    flow, distance = triangulated(30)[0], problem(f"large {kind}")["D"]
    shape = flow.shape[0], len(distance)
    feasible = random.permutation(shape[1])[: shape[0]]
    allowed = random.random(shape) < 0.2
    allowed[np.arange(shape[0]), feasible] = True
    linear = scipy.sparse.random(*shape, density=0.01, random_state=0, format="csr") * -50
    pins = {i: feasible[i] for i in range(20)}
    options = {"linear": linear, "fixed": pins, "seed": 0, "generations": 2}
    result = solve(flow, distance, allowed=scipy.sparse.csr_array(allowed), **options)
    places = result.permutation
    assert allowed[np.arange(shape[0]), places].all()
    assert places[:20].tolist() == feasible[:20].tolist()
    assert result.cost == cost(flow, distance, places, linear=linear)
    assert result.cost < 0.6 * cost(flow, distance, feasible, linear=linear)
    assert outcome(solve(flow, distance, allowed=allowed, **options)) == outcome(result)


def test_an_impossible_sparse_mask_names_the_conflict():
    allowed = scipy.sparse.lil_array((3, 5000))
    allowed[0, 9] = allowed[2, 9] = 1
    with pytest.raises(ValueError, match="facility 1 may take no location"):
        solve(mesh(3), distances.grid(5000), allowed=allowed)
    allowed[1, 4] = 1
    with pytest.raises(ValueError, match="facilities 0, 2 may take only 1 of the locations: 9"):
        solve(mesh(3), distances.grid(5000), allowed=allowed)


def test_pins_spread_through_a_large_noisy_pair():
    a, b, truth = noisy_pair(20_000, kept=0.8)
    pins = {i: truth[i] for i in range(300)}
    result = solve(a, b, maximize=True, fixed=pins, seed=0, generations=1)
    assert (result.permutation == truth).mean() > 0.99


def test_a_faint_likeness_is_found_by_a_later_generation():
    a, b, truth = noisy_pair(500, kept=0.72)
    result = solve(a, b, maximize=True, seed=0, generations=3)
    assert result.history[0] < 0.6 * result.cost
    assert (result.permutation == truth).mean() > 0.98


def test_clusters_of_coinciding_locations_keep_their_order():
    flow, names = triangulated(72)
    row, column = np.divmod(np.argsort(names), 72)
    blocks = (row // 8 * 9 + column // 8) * 64 + row % 8 * 8 + column % 8
    nodes = distances.points(np.repeat([*np.ndindex(9, 9)], 64, axis=0))
    assert solve(flow, nodes, seed=0, generations=5).cost < 1.5 * cost(flow, nodes, blocks)
