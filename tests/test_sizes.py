"""Facilities that take several locations."""

import itertools
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from scipy import ndimage

from qapcuda import cost, distances, solve
from support import outcome

SIZES, SHAPE = [6, 4, 1, 8, 3, 5], (5, 6)
FLOW = np.random.default_rng(0).integers(0, 9, (6, 6)) * (1 - np.eye(6, dtype=int))
GRID = np.asarray(distances.grid(SHAPE))


def mean_cost(flow, distance, places, linear=None):
    """The definition."""
    cells = list(places.values())
    pairs = itertools.product(range(len(cells)), repeat=2)
    travel = sum(flow[i][j] * distance[np.ix_(cells[i], cells[j])].mean() for i, j in pairs)
    return travel + (0 if linear is None else sum(linear[i, c].mean() for i, c in enumerate(cells)))


def piece_counts(places, shape):
    cells = np.arange(np.prod(shape)).reshape(shape)
    return [ndimage.label(np.isin(cells, held))[1] for held in places.values()]


def plan(sizes=SIZES, **options):
    return solve(FLOW, GRID, sizes=sizes, **{"seed": 1, "generations": 12} | options)


def test_each_facility_is_one_piece_of_its_size_and_costs_mean_distances():
    result = plan()
    assert [len(cells) for cells in result.places.values()] == SIZES
    assert len({cell for cells in result.places.values() for cell in cells}) == sum(SIZES)
    assert (piece_counts(result.places, SHAPE), result.split) == ([1] * 6, [])
    assert result.cost == pytest.approx(mean_cost(FLOW, GRID, result.places))
    assert result.cost == result.history[-1] == cost(FLOW, GRID, result.places, sizes=SIZES)
    for centre, cells in zip(result.permutation, result.places.values(), strict=True):
        assert GRID[centre, cells].sum() == GRID[np.ix_(cells, cells)].sum(axis=1).min()
        assert centre in cells


def test_sizes_of_one_change_nothing():
    assert outcome(plan(sizes=[1] * 6)) == outcome(plan(sizes=None))


def test_sizes_go_by_name_and_one_that_is_left_out_is_one():
    names = list("abcdef")
    given = {name: size for name, size in zip(names[::-1], SIZES[::-1], strict=True) if size > 1}
    for sizes in (given, pd.Series(given)):
        result = solve(pd.DataFrame(FLOW, names, names), GRID, sizes=sizes, seed=1, generations=12)
        assert list(result.places.values()) == list(plan().places.values())


@pytest.mark.parametrize("seed", range(12))
def test_a_row_of_machines_equals_brute_force(seed):
    random = np.random.default_rng(seed)
    lengths, flow = random.integers(1, 7, 6), np.triu(random.integers(0, 10, (6, 6)), 1)

    def cost_of(order):
        middles = (lengths[order].cumsum() - lengths[order] / 2)[np.argsort(order)]
        return (flow * abs(middles[:, None] - middles)).sum()

    result = solve(flow, distances.grid(int(lengths.sum())), sizes=lengths, seed=seed)
    orders = map(list, itertools.permutations(range(6)))
    assert result.cost == pytest.approx(min(map(cost_of, orders)))


def test_pins_masks_and_linear_costs_hold_for_every_cell():
    allowed, linear = np.ones((6, 30), bool), np.zeros((6, 30))
    allowed[3, :12], linear[1, 6:] = False, 10_000
    result = plan(fixed={0: [0, 6], 2: 29}, allowed=allowed, linear=linear)
    places = result.places
    assert ({0, 6} <= {*places[0]}, places[2]) == (True, [29])
    assert max(places[1]) < 6 < 12 <= min(places[3])
    assert piece_counts(places, SHAPE) == [1] * 6
    assert result.cost == pytest.approx(mean_cost(FLOW, GRID, places, linear))


def test_a_floor_large_enough_to_be_rounded_weighs_linear_costs_against_flows_rightly():
    def left_end(rent):
        linear = np.zeros((3, 90))
        linear[1, 30:] = rent
        chain, row = np.eye(3, k=1), distances.grid(90)
        result = solve(
            chain, row, sizes=30, linear=linear, method="memetic", seed=1, generations=30
        )
        assert result.cost == pytest.approx(
            mean_cost(chain, np.asarray(row), result.places, linear)
        )
        return result.places[1][0]

    assert (left_end(25), left_end(35)) == (30, 0)  # to leave the middle adds 30


def test_flows_that_rounding_would_lose_still_count():
    flow = np.zeros((6, 6))
    flow[0, 1], flow[2, 3], flow[3, 4], flow[4, 5] = 100, 1, 1, 1
    sizes = [1, 1, 20, 20, 20, 20]
    result = solve(flow, distances.grid(82), sizes=sizes, method="memetic", seed=1, generations=40)
    assert result.cost == pytest.approx(160)


def test_maximising_keeps_facilities_whole_too():
    result = plan(maximize=True, generations=30)
    assert piece_counts(result.places, SHAPE) == [1] * 6
    assert result.cost > plan().cost


def test_a_facility_with_no_flows_is_whole():
    result = solve(np.zeros((6, 6)), GRID, sizes=SIZES, seed=1, generations=12)
    assert piece_counts(result.places, SHAPE) == [1] * 6


def torn_apart(**options):
    """A facility would best stand on both sides of a pinned one."""
    linear = np.zeros((2, 12))
    linear[0, :7] = -100
    row = distances.grid(12)
    rules = {"sizes": [6, 1], "linear": linear, "fixed": {1: 3}}
    return solve([[0, 1], [0, 0]], row, **rules, method="memetic", **options)


def test_the_pull_rises_until_a_split_facility_is_whole():
    costs = []
    result = torn_apart(seed=1, callback=lambda progress: costs.append(progress.cost))
    assert (result.split, result.places[0]) == ([], [4, 5, 6, 7, 8, 9])
    assert costs[0] < -90 < result.cost  # it began in two pieces, which is cheaper


def test_a_facility_that_cannot_be_whole_is_reported():
    allowed = np.ones((6, 30), bool)
    allowed[4] = np.isin(range(30), [0, 1, 29])
    with pytest.warns(UserWarning, match="4 could not be kept in one piece"):
        result = plan(allowed=allowed)
    assert result.split == [4]
    assert "split        4, in several pieces" in str(result)


def test_a_whole_initial_plan_is_never_made_worse():
    best = plan(generations=60)
    result = plan(initial=best.places, generations=1, seed=2)
    assert result.cost <= result.initial_cost == best.cost


def test_an_initial_plan_of_other_sizes_is_the_baseline():
    today = plan().places
    result = plan(sizes=[4, 7, 1, 8, 3, 5], initial=today)
    assert [len(cells) for cells in result.places.values()] == [4, 7, 1, 8, 3, 5]
    assert result.initial_cost == pytest.approx(mean_cost(FLOW, GRID, today))
    assert "must move    0, 1, for a size" in str(result)


def test_a_target_is_one_of_the_reported_cost():
    goal = 1.02 * plan().cost
    result = plan(target=goal, generations=500)
    assert (result.stop_reason, result.cost <= goal) == ("target", True)


@pytest.mark.filterwarnings("ignore:.*one piece")
@pytest.mark.parametrize("pause", [1, 4, 5, 9, 25])
def test_a_checkpoint_resumes_in_any_round(pause, tmp_path):
    torn_apart(seed=1, generations=pause, checkpoint=tmp_path / "c")
    resumed = torn_apart(generations=30, checkpoint=tmp_path / "c")
    whole = torn_apart(seed=1, generations=30)
    assert (outcome(resumed), resumed.places) == (outcome(whole), whole.places)


def test_a_checkpoint_of_other_sizes_is_refused(tmp_path):
    plan(checkpoint=tmp_path / "c")
    with pytest.raises(ValueError, match="another problem"):
        plan(sizes=SIZES[::-1], checkpoint=tmp_path / "c")


def test_a_gpu_gives_the_same_plan(gpu):
    on_gpu, on_cpu = (torn_apart(seed=1, generations=30, device=d) for d in (gpu, "cpu"))
    assert (on_gpu.device, outcome(on_gpu), on_gpu.places) == (gpu, outcome(on_cpu), on_cpu.places)


def test_an_executor_gives_the_same_plan():
    with ThreadPoolExecutor(2) as executor:
        spread = torn_apart(seed=1, generations=30, islands=3, executor=executor)
    assert outcome(spread) == outcome(torn_apart(seed=1, generations=30, islands=3))


def test_a_search_that_is_stopped_hands_back_its_block_plan():
    def interrupt(_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as stopped:
        plan(callback=interrupt)
    result = stopped.value.result
    assert result.stop_reason == "interrupted"
    assert result.cost == pytest.approx(mean_cost(FLOW, GRID, result.places))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sizes": [6, 6, 6, 6, 6, 1]}, "they need 31 cells, and D has 30"),
        ({"sizes": [0, 1, 1, 1, 1, 2]}, "0 for the facility 0"),
        ({"sizes": [1, 1, 1, 1, 1, 2.5]}, "2.5 for the facility 5"),
        ({"sizes": [1, 1, 1, 1, 1, np.nan]}, "nan for the facility 5"),
        ({"sizes": [2, 2]}, "number 2, but 6 are needed"),
        ({"sizes": {9: 2}}, "names the facility 9"),
        ({"fixed": {2: [0, 1]}}, "pinned to 2 locations, but its size is 1"),
        ({"initial": range(6)}, "with sizes it must give them all"),
        ({"allowed": np.arange(180).reshape(6, 30) > 26}, "allowed"),
    ],
)
def test_what_cannot_be_is_refused_by_name(options, message):
    with pytest.raises(ValueError, match=message):
        plan(**options)
