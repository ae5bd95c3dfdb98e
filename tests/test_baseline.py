"""Today's plan is the baseline, even where a new pin or rule forbids it."""

import numpy as np
import pytest
import scipy.sparse

import qapcuda
from qapcuda import solve
from support import brute_force, plain_cost, random_problem

pytestmark = pytest.mark.usefixtures("search_alone")


@pytest.mark.parametrize("seed", range(60))
def test_a_forbidden_start_is_costed_as_given_and_repaired(seed):
    random, count, n = np.random.default_rng(seed), 5 + seed % 2, 6
    flow, distance = random_problem(n, seed)
    flow, (today, possible) = flow[:count, :count], (random.permutation(n)[:count] for _ in "ab")
    allowed = random.random((count, n)) < [0.2, 0.6, 1][seed % 3]
    allowed[np.arange(count), possible] = True
    fixed = {int(i): possible[i] for i in random.permutation(count)[: seed % 4]}
    rules = {"fixed": fixed, "allowed": None if allowed.all() else allowed, "maximize": seed > 40}

    start = solve(flow, distance, initial=today, generations=0, **rules).permutation
    assert len(set(start)) == count
    assert allowed[np.arange(count), start].all()
    assert all(start[i] == place for i, place in fixed.items())
    result = solve(flow, distance, initial=today, seed=0, **rules)
    assert result.initial_cost == plain_cost(flow, distance, today)
    assert result.cost == brute_force(flow, distance, **rules)


@pytest.mark.parametrize("rule", ["fixed", "allowed"])
def test_one_new_rule_moves_only_two_facilities(rule):
    allowed = np.ones((30, 30), bool)
    allowed[3] = np.arange(30) == 20
    rules = {"fixed": {3: 20}} if rule == "fixed" else {"allowed": allowed}
    start = solve(*random_problem(30), initial=range(30), generations=0, **rules).permutation
    assert {i: place for i, place in enumerate(start) if i != place} == {3: 20, 20: 3}


def test_a_large_start_is_repaired_under_a_sparse_mask():
    n = 5000
    chain = scipy.sparse.eye_array(n, k=1, dtype=int)
    allowed = chain + scipy.sparse.eye_array(n, k=1 - n, dtype=int)
    line = qapcuda.distances.grid(n)
    result = solve(chain, line, allowed=allowed, initial=range(n), generations=0)
    assert (result.initial_cost, result.permutation.tolist()) == (n - 1, [*range(1, n), 0])


@pytest.mark.parametrize(
    ("maximize", "today", "line"),
    [(False, [1, 0], "adds         15 (300.0%)"), (True, [0, 1], "loses        15 (75.0%)")],
)
def test_a_rule_that_costs_something_is_not_called_a_saving(maximize, today, line):
    problem = [[0, 5], [0, 0]], [[0, 4], [1, 0]]
    text = str(solve(*problem, initial=today, fixed={0: today[1]}, maximize=maximize))
    assert line in text
    assert "must move    0, 1, for a pin or a rule" in text
