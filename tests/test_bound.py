"""`bound`, where there is no proof."""

import itertools
import pickle

import numpy as np
import pytest

import qapcuda
from graphs import noisy_pair
from qapcuda import datasets, distances, solve
from qapcuda._engines.choice import ENGINES
from qapcuda._problem.reduction import Squares
from qapcuda._proof import bound, relaxations
from small_problems import exact_costs, small_problem
from support import SHARED, brute_force, needs_shared, random_problem


def beaten_bounds(seeds):
    for seed in seeds:
        flow, distance, options, start = small_problem(seed)
        places, best = next(iter(exact_costs(flow, distance, **options).items()))
        costed = qapcuda.cost(flow, distance, places, linear=options.get("linear"))
        result = solve(flow, distance, **options, initial=start, generations=0)
        assert type(result.bound) is type(result.cost)
        sign = -1 if options["maximize"] else 1
        if not result.optimal and sign * result.bound > min(sign * best, sign * costed):
            yield seed


@pytest.fixture(params=["dense", "sparse"])
def any_route(request, monkeypatch):
    if request.param == "sparse":
        monkeypatch.setattr(bound, "_LARGEST_IN_FULL", 0)
        monkeypatch.setitem(ENGINES, "sparse", ENGINES["sparse"]._replace(suits=lambda *_: True))


@pytest.mark.usefixtures("any_route")
def test_no_assignment_beats_a_bound():
    assert list(beaten_bounds(range(2000))) == []


def test_the_comparison_catches_a_bound_that_is_one_too_high(monkeypatch):
    monkeypatch.setattr(bound, "best_bound", lambda given: relaxations.best_bound(given) + 1)
    assert any(beaten_bounds(range(1, 500)))


@pytest.mark.parametrize("relaxation", [relaxations.gilmore_lawler, relaxations.eigenvalue])
def test_each_relaxation_holds_by_itself_and_is_sometimes_reached(relaxation):
    gaps = []
    for seed in range(500):
        n = 3 + seed % 3
        flow, distance, linear = np.random.default_rng(seed).integers(-2, 4, (3, n, n))
        flow = flow + flow.T * (seed % 2)
        least = brute_force(flow, distance, linear)
        gaps.append(least - relaxation(Squares(flow, distance, linear)))
    assert min(gaps) == 0


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.usefixtures("any_route")
def test_distances_with_no_matrix_are_bounded(maximize):
    rng, sign = np.random.default_rng(0), -1 if maximize else 1
    for space, _ in itertools.product(
        [
            distances.grid((2, 3)),
            distances.grid((6,), torus=True),
            distances.points(rng.random((6, 2))),
            distances.hierarchy((2, 3), (9, 2)),
        ],
        range(20),
    ):
        flow = rng.integers(-1, 3, (5, 5)) * (rng.random((5, 5)) < rng.random())
        best = brute_force(flow, np.asarray(space), maximize=maximize)
        assert sign * solve(flow, space, maximize=maximize, generations=0).bound <= sign * best


@pytest.mark.parametrize("maximize", [False, True])
def test_no_plan_with_sizes_beats_the_bound_even_in_pieces(maximize):
    sizes, floor, sign = [3, 2, 1], distances.grid((2, 3)), -1 if maximize else 1
    plans = [{0: p[:3], 1: p[3:5], 2: p[5:]} for p in map(list, itertools.permutations(range(6)))]
    plans = [plan for plan in plans if all(held == sorted(held) for held in plan.values())]
    for seed in range(10):
        options = {"sizes": sizes, "linear": np.random.default_rng(seed).normal(size=(3, 6))}
        flow = random_problem(3, seed)[0] * (seed > 0)
        best = min(sign * qapcuda.cost(flow, floor, plan, **options) for plan in plans)
        found = sign * solve(flow, floor, **options, maximize=maximize, seed=seed).bound
        assert found <= best
        assert seed > 0 or found == pytest.approx(best)


@needs_shared
def test_no_bound_exceeds_a_best_known_cost(monkeypatch):
    monkeypatch.setenv("QAPLIB_DIR", str(SHARED / "qaplib"))
    shares = {}
    for instance in map(datasets.load, datasets.names()):
        found = solve(instance.flow, instance.distance, generations=0).bound
        assert found <= instance.best_known, instance.name
        shares[instance.name] = found / (instance.best_known or 1)
    assert shares["sko100a"] > 0.9
    assert shares["lipa90b"] == 1


def test_a_large_sparse_problem_is_bounded_by_its_shortest_distance():
    flow = noisy_pair(10_000)[0]
    assert solve(flow, distances.grid((100, 100)), generations=0).bound == flow.sum()


def test_the_bound_is_worked_out_once_and_only_when_asked_for(monkeypatch):
    calls = []
    monkeypatch.setattr(bound, "best_bound", lambda _: calls.append(1) or 0)
    result = solve(*random_problem(30), generations=1)
    assert "bound" not in f"{result}{result!r}"
    assert calls == []
    assert result.bound == result.bound
    assert calls == [1]


def test_the_bound_survives_pickling_and_the_reuse_of_small_arrays():
    flow, distance = random_problem(30)
    expected, result = (solve(flow, distance, generations=0) for _ in range(2))
    expected = expected.bound
    flow *= 5
    assert pickle.loads(pickle.dumps(result)).bound == result.bound == expected


def test_large_arrays_that_have_changed_are_noticed():
    flow, distance = random_problem(600)
    result = solve(flow, distance, generations=0)
    flow *= 5
    with pytest.raises(ValueError, match="changed since the search"):
        _ = result.bound
