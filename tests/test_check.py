"""`check` judges a given plan by the rules of `solve`."""

import numpy as np
import pytest

from qapcuda import check, cost, distances, read_table
from support import random_problem

F, D = random_problem(4)


def test_it_names_whoever_breaks_a_pin_or_the_mask():
    allowed = ~np.eye(4, dtype=bool) | (np.arange(4) != 3)
    found = check(F, D, [0, 1, 2, 3], fixed={0: 1}, allowed=allowed)
    assert (found.cost, found.misplaced, found.split) == (cost(F, D, range(4)), [0, 1, 3], [])
    assert str(found) == f"cost         {found.cost}\nmisplaced    0, 1, 3"


def test_it_names_the_last_to_come_to_a_full_location():
    assert check(F, D[:2, :2], [0, 0, 0, 1], capacity=2).misplaced == [2]


def test_it_names_split_facilities_and_those_of_another_size():
    found = check(F[:2, :2], distances.grid(5), {0: [0, 2], 1: [3]}, sizes=2)
    assert (found.split, found.misplaced) == ([0], [1])


@pytest.mark.parametrize("maximize", [False, True])
def test_it_compares_with_the_best_initial_plan(maximize):
    plans = [[1, 0, 2, 3], [3, 2, 1, 0]]
    found = check(F, D, range(4), initial=plans, maximize=maximize)
    assert found.initial_cost == (max if maximize else min)(cost(F, D, plan) for plan in plans)
    assert f"against the initial {found.initial_cost}" in str(found)


def test_a_plan_may_name_a_facility_that_a_file_of_flows_leaves_out(files):
    files(flow_csv="from,to,loads\nsaw,drill,3\n")
    with pytest.warns(UserWarning, match="no flows for 'office'"):
        found = check(
            read_table("flow.csv"), distances.grid(3), {"saw": 0, "office": 1, "drill": 2}
        )
    assert found.cost == 6


def test_a_plan_that_is_none_is_refused_by_name():
    with pytest.raises(ValueError, match="plan uses location 0 more than once"):
        check(F, D, [0, 0, 1, 2])
