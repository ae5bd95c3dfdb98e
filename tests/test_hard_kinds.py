"""Kinds of problem on which swaps alone stall. The limits are generations, never the clock."""

import numpy as np
import pytest

import families
import qapcuda
from qapcuda import Parameters, solve
from support import SHARED, needs_shared

SWAPS_ONLY = Parameters(local_search="tabu")


@pytest.mark.parametrize("exchanged", [False, True])
def test_clusters_move_whole_whichever_matrix_has_them(exchanged):
    problem = families.relabelled(*families.clustered(4, 5, 6)[:2], seed=1)[
        :: -1 if exchanged else 1
    ]
    found = solve(*problem, seed=0, generations=30)
    assert found.cost < 0.95 * solve(*problem, seed=0, generations=30, parameters=SWAPS_ONLY).cost


@needs_shared
def test_clusters_of_both_matrices_are_laid_on_each_other():
    instance = qapcuda.read_qaplib(SHARED / "hard" / "tai343e01.dat.gz")
    problem = families.relabelled(instance.flow, instance.distance, seed=1)
    assert solve(*problem, seed=0, generations=10).cost < 1.02 * 145862


def test_clusters_keep_pins_masks_linear_costs_and_spare_locations():
    flow, distance, _ = families.clustered(3, 4, 4)
    random = np.random.default_rng(0)
    linear, allowed = random.integers(0, 500, (45, 48)), random.random((45, 48)) < 0.8
    allowed[0, 7] = True
    call = {"linear": linear, "allowed": allowed, "fixed": {0: 7}, "seed": 0, "generations": 20}
    one, three = (solve(flow[3:, 3:], distance, **call, threads=threads) for threads in (1, 3))
    assert one.permutation.tolist() == three.permutation.tolist()
    assert one.permutation[0] == 7
    assert allowed[np.arange(45), one.permutation].all()


@pytest.mark.parametrize("exchanged", [False, True])
def test_a_tight_mask_does_not_hide_the_best_assignment_that_it_allows(exchanged):
    flow, distance, _ = families.clustered(3, 4, 6)
    free = solve(flow, distance, seed=0, generations=100)
    allowed = families.mask_around(free.permutation, 0.12, seed=0)
    if exchanged:
        flow, distance, allowed = distance, flow, allowed.T
    assert solve(flow, distance, allowed=allowed, seed=0, generations=10).cost <= 1.001 * free.cost
