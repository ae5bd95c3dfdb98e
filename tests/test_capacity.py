"""Locations that hold several facilities."""

import itertools
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from qapcuda import cost, distances, solve
from support import outcome, plain_cost

pytestmark = pytest.mark.usefixtures("search_alone")


def least_cost(flow, distance, capacity, linear=None, fixed=None, allowed=None, maximize=False):
    """By trying all; None if nothing obeys the rules."""
    costs = [
        plain_cost(flow, distance, places, linear)
        for places in itertools.product(range(len(distance)), repeat=len(flow))
        if all(count <= capacity[place] for place, count in Counter(places).items())
        if all(places[i] == place for i, place in (fixed or {}).items())
        if allowed is None or allowed[range(len(flow)), places].all()
    ]
    return (max if maximize else min)(costs, default=None)


def random_case(seed):
    """With diagonals, negative entries, closed locations and any mix of rules."""
    random = np.random.default_rng(seed)
    count, locations = random.integers(2, 7), random.integers(1, 5)
    capacity = random.multinomial(count + random.integers(3), [1 / locations] * locations)
    options = {
        "linear": random.integers(-20, 20, (count, locations)),
        "allowed": random.random((count, locations)) < 0.8,
        "fixed": {int(i): int(random.integers(locations)) for i in random.permutation(count)[:2]},
        "maximize": True,
    }
    rules = {name: value for name, value in options.items() if random.random() < 0.4}
    flow, distance = (random.integers(-3, 10, (n, n)) for n in (count, locations))
    return flow, distance, capacity, rules


def test_capacities_equal_brute_force():
    refused = 0
    for seed in range(300):
        flow, distance, capacity, rules = random_case(seed)
        expected = least_cost(flow, distance, capacity, **rules)
        if expected is None:
            refused += 1
            with pytest.raises(ValueError, match=r"fixed|allowed"):
                solve(flow, distance, capacity=capacity, **rules)
            continue
        result = solve(flow, distance, capacity=capacity, seed=seed, **rules)
        places, linear = result.permutation, rules.get("linear")
        assert result.cost == expected == plain_cost(flow, distance, places, linear), seed
        assert cost(flow, distance, places, linear=linear, capacity=capacity) == expected
        assert (np.bincount(places, minlength=len(capacity)) <= capacity).all()
    assert 10 < refused < 100


def guests():
    names, tables = ["Ann", "Bo", "Cy", "Di", "Ed"], ["door", "window"]
    friends = pd.DataFrame(0, names, names)
    for a, b in [("Ann", "Cy"), ("Cy", "Ed"), ("Bo", "Di")]:
        friends.loc[a, b] = 1
    return friends, pd.DataFrame([[0, 1], [1, 0]], tables, tables)


@pytest.mark.parametrize(
    "capacity", [[2, 3], {"window": 3, "door": 2}, pd.Series({"window": 3, "door": 2})]
)
def test_capacities_go_by_position_or_by_name(capacity):
    result = solve(*guests(), capacity=capacity)
    assert [name for name, table in result.assignment.items() if table == "door"] == ["Bo", "Di"]
    assert result.places["Ann"] == ["window"]


def test_a_capacity_far_above_the_need_takes_no_memory():
    assert solve(*guests(), capacity=10**9).cost == 0


def test_a_plan_that_is_too_full_is_still_the_baseline():
    together = dict.fromkeys(guests()[0].index, "door")
    result = solve(*guests(), capacity=[1, 4], initial=together)
    assert (result.initial_cost, result.cost) == (0, 1)
    assert "must move" in str(result)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"capacity": 2}, "F has 5, and capacity has room for 4"),
        ({"capacity": [3, -1]}, "-1 for the location 'window'"),
        ({"capacity": 2.5}, "whole number"),
        ({"capacity": [3, 3, 3]}, "number 3, but 2 are needed"),
        ({"capacity": {"bar": 9}}, "names the location 'bar'"),
        ({"capacity": [1, 4], "fixed": {"Ann": "door", "Bo": "door"}}, "whose capacity is 1"),
        ({"capacity": 3, "sizes": {"Ann": 2}}, "sizes and capacity do not go together"),
    ],
)
def test_what_cannot_be_is_refused_by_name(options, message):
    with pytest.raises(ValueError, match=message):
        solve(*guests(), **options)


def test_a_gpu_and_a_resumed_search_follow_the_same_path(gpu, tmp_path):
    flow = np.random.default_rng(0).integers(0, 9, (12, 12))
    problem, options = (flow, distances.grid((2, 2))), {"capacity": [4, 3, 3, 3], "seed": 1}
    whole = solve(*problem, generations=4, device="cpu", **options)
    solve(*problem, generations=2, checkpoint=tmp_path / "c", device="cpu", **options)
    rest = solve(*problem, generations=4, checkpoint=tmp_path / "c", device=gpu, **options)
    assert outcome(rest) == outcome(whole)
    with pytest.raises(ValueError, match="another problem"):
        solve(*problem, checkpoint=tmp_path / "c", **options | {"capacity": [3, 3, 3, 4]})


def test_a_search_that_is_stopped_hands_back_locations_and_not_slots():
    def interrupt(_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as stopped:
        solve(*guests(), capacity=3, callback=interrupt)
    assert {*stopped.value.result.assignment.values()} == {"door", "window"}


def test_more_ranks_than_a_dense_matrix_holds_share_their_nodes():
    ranks = np.random.default_rng(0).permutation(5000)
    chain = sparse.coo_array((np.ones(4999, int), (ranks[:-1], ranks[1:])), shape=(5000, 5000))
    result = solve(chain, distances.grid(100), capacity=50, seed=0, generations=2)
    assert np.bincount(result.permutation).tolist() == [50] * 100
    assert result.cost < 500  # the best is 99, and chance gives 167,000
