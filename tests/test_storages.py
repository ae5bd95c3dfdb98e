"""An answer does not depend on how a matrix is stored, nor on which side of 4096 its size lies."""

import itertools
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from scipy.optimize import linear_sum_assignment

import qapcuda
from qapcuda import distances, match, solve
from qapcuda._problem.matrices import Dense
from support import plain_cost

LIMIT = qapcuda._core.MAX_SIZE


@pytest.mark.parametrize("seed", range(30))
def test_a_part_of_a_sparse_matrix_is_that_of_the_full_one(seed):
    rng = np.random.default_rng(seed)
    full = np.pad(rng.integers(-1, 2, (5, 7)), (0, 2))
    rows, columns = (rng.choice(n, rng.integers(n), replace=seed % 2) for n in full.shape)
    part = Dense(full[:5, :7]).as_sparse().part(rows, columns)
    assert np.array_equal(part, full[np.ix_(rows, columns)])
    assert np.array_equal(part.at(*np.indices(part.shape)), part)


@pytest.mark.parametrize("seed", range(5))
def test_shared_locations_cost_the_same_in_every_storage(seed):
    rng = np.random.default_rng(seed)
    flow, distance = np.asarray(distances.grid(6)), rng.integers(0, 4, (3, 3))
    plan = rng.permutation(6) // 2
    least = min(
        plain_cost(flow, distance, np.array(p) // 2) for p in itertools.permutations(range(6))
    )
    for F, D in itertools.product(
        [flow, sp.csr_array(flow), distances.grid(6)], [distance, sp.csr_array(distance)]
    ):
        result = solve(F, D, capacity=2, initial=plan, seed=1)
        assert qapcuda.cost(F, D, plan, capacity=2) == plain_cost(flow, distance, plan)
        assert (result.initial_cost, result.cost) == (plain_cost(flow, distance, plan), least)


@pytest.mark.parametrize("n", [LIMIT, LIMIT + 1])
def test_match_takes_scipys_matrices_at_any_size(n):
    ring = sp.csr_array((np.ones(n, int), (np.arange(n), np.roll(np.arange(n), 1))), (n, n))
    result = match(ring + ring.T, ring + ring.T, initial=range(n), generations=0)
    assert (result.edges_matched, result.edges) == (n, (n, n))


@pytest.mark.parametrize("n", [LIMIT, LIMIT + 1])
@pytest.mark.parametrize(("free", "spare"), [(6, 0), (4, 2)])
@pytest.mark.parametrize("seed", range(2))
def test_a_proof_among_many_pins_keeps_to_the_mask(n, free, spare, seed):
    rng, room = np.random.default_rng(seed), free + spare
    small, open_to = rng.integers(0, 9, (free, free)), np.eye(free, room, dtype=bool)
    open_to |= rng.random(open_to.shape) < 0.7
    flow = sp.block_diag([sp.coo_array(small), sp.coo_array((n - room,) * 2, dtype=int)])
    mask = sp.block_diag([open_to, sp.identity(n - room, bool)])
    pins = {free + k: room + k for k in range(n - room)}
    result = solve(flow, distances.grid(n), fixed=pins, allowed=mask, generations=0, prove=True)
    least = min(
        (small * abs(np.subtract.outer(p, p))).sum()
        for p in itertools.permutations(range(room), free)
        if open_to[range(free), p].all()
    )
    assert (result.optimal, result.cost) == (True, least)


@pytest.mark.parametrize("huge", ["flow", "distance", "linear"])
@pytest.mark.parametrize("method", ["sparse", "auto"])
@pytest.mark.parametrize("seed", range(4))
def test_a_proof_is_exact_where_huge_integers_meet_whole_floats(huge, method, seed):
    rng = np.random.default_rng(seed)
    given = {
        "flow": rng.integers(0, 5, (6, 6)) * (rng.random((6, 6)) < 0.5),
        "distance": np.asarray(distances.grid((2, 3))),
        "linear": np.zeros((6, 6), int),
    }
    given[huge] = given[huge] + 10**17
    flow, distance, linear = (m if name == huge else m * 1.0 for name, m in given.items())
    result = solve(flow, distance, linear=linear, method=method, seed=1)
    costs = {
        p: plain_cost(given["flow"], given["distance"], p, given["linear"])
        for p in itertools.permutations(range(6))
    }
    assert result.optimal
    assert costs[tuple(result.permutation.tolist())] == min(costs.values())


HUGE = 10**17


@pytest.mark.parametrize(
    "flow",
    [
        [[0.0, HUGE + 7], [HUGE, 0]],
        np.array([[0.0, HUGE + 7], [HUGE, 0]], object),
        [[0, Decimal(HUGE + 7)], [Fraction(HUGE), 0]],
        pd.DataFrame({0: [0.0, 1e17], 1: [HUGE + 7, 0]}),
        np.array([[0, HUGE + 7], [HUGE, 0]]).astype(np.longdouble),
    ],
)
def test_whole_numbers_that_floats_would_change_stay_exact_in_any_company(flow):
    result = solve(flow, [[0, 1], [0, 0]])
    assert (result.permutation.tolist(), result.cost, result.optimal) == ([1, 0], HUGE, True)


def test_fractions_that_force_a_large_integer_to_be_rounded_draw_a_warning(read):
    with pytest.warns(UserWarning, match=f"{HUGE + 7} is rounded to {HUGE}, since F also holds"):
        solve([[0.5, HUGE + 7], [HUGE, 0]], [[0, 1], [0, 0]])
    with pytest.warns(UserWarning, match=f"{HUGE + 7} is rounded"):
        read(f"from,to,loads\na,b,{HUGE + 7}\nb,c,0.5\n")
    assert isinstance(solve([[0.5, 1e30], [HUGE, 0]], [[0, 1], [0, 0]]).cost, float)


@pytest.mark.parametrize("seed", range(20))
def test_capacities_on_sparse_floats_cost_the_same_to_the_last_bit(seed):
    flow, distance = np.random.default_rng(seed).random((2, 9, 9))
    distance = sp.csr_array(distance[:4, :4] * (distance[:4, :4] < 0.7))
    result = solve(flow, distance, capacity=3, seed=0, generations=1)
    assert result.cost == qapcuda.cost(flow, distance, result.permutation, capacity=3)


@pytest.mark.parametrize("n", [128, 129])
@pytest.mark.parametrize("maximize", [False, True])
def test_large_linear_costs_beside_sparse_flows_do_no_worse_than_linear_assignment(n, maximize):
    rng = np.random.default_rng(0)
    flow, linear = rng.random((n, n)) < 3 / n, rng.integers(0, 9900, (n, n))
    problem, sign = (flow * (-1) ** maximize, distances.grid(n)), (-1) ** maximize
    placed = linear_sum_assignment(linear, maximize)[1]
    result = solve(*problem, linear=linear, maximize=maximize, seed=0, generations=1)
    assert sign * result.cost <= sign * qapcuda.cost(*problem, placed, linear=linear)
