"""Soft runs and twins, through `solve`. The limits are generations, never the clock."""

import itertools

import numpy as np
import pytest

import qapcuda
from qapcuda import Parameters, solve
from support import outcome, random_problem

SOFT = Parameters(local_search="soft", grid=(2, 2))
SWAPS = Parameters(local_search="tabu", grid=(2, 2))


def symmetric(n, high=100, seed=0):
    return tuple(matrix + matrix.T for matrix in random_problem(n, seed, high))


def options_for(kind, n, high):
    random = np.random.default_rng(1)
    return {
        "linear": {"linear": 5 * high * random.integers(0, high, (n, n))},
        "mask": {"allowed": random.random((n, n)) < 0.6},
        "pins": {"fixed": {k: 2 * k for k in range(10)}},
        "maximize": {"maximize": True},
    }.get(kind, {})


@pytest.mark.parametrize("high", [100, 10**6])
@pytest.mark.parametrize(
    "kind", ["symmetric", "asymmetric", "linear", "mask", "pins", "spare", "maximize"]
)
def test_soft_runs_beat_swaps_whatever_the_problem_has(kind, high):
    flow, distance = (
        random_problem(130, high=high) if kind == "asymmetric" else symmetric(130, high)
    )
    flow = flow[15:, 15:] if kind == "spare" else flow
    call = options_for(kind, 130, high) | {"seed": 0}
    softly = solve(flow, distance, **call, generations=2, parameters=SOFT)
    swapping = solve(flow, distance, **call, generations=8, parameters=SWAPS)
    assert (softly.cost > swapping.cost) == (kind == "maximize")
    if kind == "mask":
        assert call["allowed"][np.arange(130), softly.permutation].all()


@pytest.mark.parametrize("largest", [10**4, 10**5, 10**6])
def test_soft_runs_beat_swaps_however_much_the_linear_costs_weigh(largest):
    problem = symmetric(300, high=50)
    call = {"linear": np.random.default_rng(1).integers(0, largest, (300, 300)), "seed": 0}
    softly = solve(*problem, **call, generations=2, parameters=SOFT)
    assert softly.cost < solve(*problem, **call, generations=4, parameters=SWAPS).cost


@pytest.mark.parametrize("n", [60, 400, 401])
def test_the_default_method_has_them_on_both_sides_of_large(n):
    problem = symmetric(n)
    found = solve(*problem, seed=0, generations=2 if n > 60 else 12)
    swapping = solve(
        *problem, seed=0, generations=found.generations, parameters=SWAPS, initial=range(n)
    )
    assert found.cost < swapping.cost


def test_a_large_search_begins_with_them_unless_it_is_given_a_start():
    problem, call = symmetric(410), {"seed": 1, "generations": 1}
    allowed = np.random.default_rng(0).random((410, 410)) < 0.9
    np.fill_diagonal(allowed, val=True)
    given = solve(*problem, **call, initial=range(410)).cost
    assert solve(*problem, **call).cost < 0.997 * given
    assert solve(*problem, **call, allowed=allowed).cost < 0.997 * given


def test_targets_callbacks_and_checkpoints_see_a_soft_generation_as_any_other(tmp_path):
    problem, call = symmetric(80), {"seed": 3, "generations": 9}
    seen = []
    whole = solve(*problem, **call, callback=lambda progress: seen.append(progress.cost))
    assert whole.history[1] < 0.995 * whole.history[0]  # the first soft generation
    assert seen[-9:] == whole.history.tolist()
    hit = solve(*problem, **call, target=whole.history[1])
    assert (hit.stop_reason, hit.generations) == ("target", 2)
    for generations in range(1, 10):
        part = solve(*problem, seed=3, generations=generations, checkpoint=tmp_path / "run")
    assert outcome(part) == outcome(whole)


@pytest.mark.parametrize("exchanged", [False, True])
def test_distances_between_points_seed_the_population(exchanged):
    places = np.random.default_rng(0).integers(0, 100, (150, 2))
    problem = symmetric(150)[0], abs(places[:, None] - places).sum(2)
    problem = problem[:: -1 if exchanged else 1]
    swaps = Parameters(local_search="tabu")
    seeded = solve(*problem, seed=0, generations=2)
    assert seeded.cost < solve(*problem, seed=0, generations=6, parameters=swaps).cost


def grey_pattern(side, black):
    cells = np.array(list(itertools.product(range(side), repeat=2)))
    apart = abs(cells[:, None] - cells)
    squares = (np.minimum(apart, side - apart) ** 2).sum(2)
    is_black = np.arange(side**2) < black
    return np.outer(is_black, is_black) * 1, 100_000 // np.maximum(squares, 1) * (squares > 0)


@pytest.mark.parametrize("exchanged", [False, True])
def test_twins_beat_swaps_on_a_grey_pattern(exchanged):
    problem = grey_pattern(18, 110)[:: -1 if exchanged else 1]
    call = {"seed": 0, "generations": 10, "method": "memetic"}
    swaps = Parameters(local_search="tabu")
    assert solve(*problem, **call).cost < solve(*problem, **call, parameters=swaps).cost


@pytest.mark.parametrize("places", [150, 600])
def test_twins_keep_up_with_annealing_on_spare_places_with_no_geometry(places):
    problem = symmetric(20)[0], symmetric(places)[1]
    call = {"seed": 0, "generations": 6, "method": "memetic"}
    annealed = solve(*problem, **call, parameters=Parameters(local_search="annealing"))
    assert solve(*problem, **call).cost < 1.03 * annealed.cost


@pytest.mark.parametrize("seed", range(6))
def test_many_spare_places_get_the_optimum_of_brute_force(seed):
    random = np.random.default_rng(seed)
    flow, distance = random.integers(-9, 20, (3, 3)), random.integers(0, 50, (14, 14))
    linear, allowed = random.integers(0, 300, (3, 14)), random.random((3, 14)) < 0.8
    best = min(
        qapcuda.cost(flow, distance, places, linear=linear)
        for places in itertools.permutations(range(14), 3)
        if allowed[range(3), places].all()
    )
    assert solve(flow, distance, linear=linear, allowed=allowed, seed=0, generations=3).cost == best
