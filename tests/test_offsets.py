"""A large part that all entries share must not hide their differences."""

import numpy as np
import pytest

import qapcuda
from qapcuda import solve
from support import brute_force, random_problem

pytestmark = pytest.mark.usefixtures("search_alone")

OFFSET = 100_000


def grid_problem(side, seed=0):
    row, column = np.divmod(np.arange(side * side), side)
    flow = np.triu(np.random.default_rng(seed).integers(0, 6, (side * side,) * 2), 1)
    return flow + flow.T, abs(row[:, None] - row) + abs(column[:, None] - column)


@pytest.mark.parametrize("diagonal", [0, 1])
@pytest.mark.parametrize("sides", [(1, 0), (0, 1), (1, 1)])
def test_floats_with_a_common_part_are_searched_as_well_as_those_without(sides, diagonal):
    flow, distance = grid_problem(7)
    common = OFFSET * (1 - (1 - diagonal) * np.eye(49))
    shifted = [(m + side * common) / 3 for m, side in zip((flow, distance), sides, strict=True)]
    plain, found = (solve(*m, seed=1, generations=30) for m in ((flow, distance), shifted))
    assert qapcuda.cost(flow, distance, found.permutation) <= 1.002 * plain.cost


def test_a_common_part_of_the_flows_keeps_its_pull_where_locations_are_spare():
    flow, distance = grid_problem(7)
    flow = flow[:45, :45] + OFFSET * (1 - np.eye(45, dtype=int))
    whole, found = (solve(f, distance, seed=1, generations=30) for f in (flow, flow / 3))
    assert abs(qapcuda.cost(flow, distance, found.permutation) - whole.cost) <= 100


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("spare", [0, 1])
@pytest.mark.parametrize("unit", [1, 0.1, 1 / 3])
def test_costs_and_targets_stay_the_callers(unit, spare, maximize):
    flow, distance = random_problem(7)
    count = 7 - spare
    linear = random_problem(7, seed=1)[0] + OFFSET * (np.arange(7) + 9 * np.arange(7)[:, None])
    problem = (flow[:count, :count] + OFFSET) * unit, distance + OFFSET
    options = {"linear": linear[:count] * unit, "fixed": {1: 2}, "maximize": maximize}
    best = brute_force(*problem, **options)
    target = best - (1e-3 if maximize else -1e-3) * (unit != 1)
    result = solve(*problem, **options, seed=0, target=target, generations=50)
    assert result.stop_reason == "target"
    assert result.cost == pytest.approx(best, abs=1e-3)
    history = solve(*problem, **options, seed=0, generations=20).history
    assert history[-2] == pytest.approx(best, abs=1e-2)


def test_whole_numbers_beyond_64_bits_are_searched_exactly_once_the_common_part_is_out():
    flow, distance = random_problem(7)
    huge = flow.astype(object) + 2**80
    assert solve(huge, distance, seed=0).cost == brute_force(huge, distance.astype(object))
