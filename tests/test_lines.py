"""The search on a line: which problems it gets, and that it solves them as a full engine."""

import itertools
import pickle
import warnings
from concurrent.futures import ProcessPoolExecutor

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

import qapcuda
from qapcuda import Parameters, distances, read_floor, solve
from support import outcome

pytestmark = pytest.mark.usefixtures("search_alone")

TREE = nx.to_scipy_sparse_array(nx.balanced_tree(2, 6))
N, TREE_OPTIMUM = 127, 2 * 332  # by Chung's formula for complete binary trees
STEPS = abs(np.arange(N)[:, None] - np.arange(N))
MIXED = np.random.default_rng(0).permutation(N)
SHUFFLED = STEPS[np.ix_(MIXED, MIXED)]


def machines(n, seed=0):
    rng = np.random.default_rng(seed)
    return np.triu(rng.integers(0, 9, (n, n)), 1), rng.integers(1, 12, n)


@pytest.mark.parametrize(
    ("line", "step"),
    [
        (distances.grid(N), 1),
        (distances.grid((1, N, 1)), 1),
        (read_floor(f"{N}x1"), 1),
        (distances.points(MIXED * 3 - 50), 3),
        (distances.points(np.linspace(0, 1, N)), 1 / (N - 1)),
        (distances.points(MIXED[:, None] * [3, 4], "euclidean"), 5),
        (distances.paths(nx.path_graph(N)), 1),
        (SHUFFLED, 1),
        (sp.csr_array(SHUFFLED), 1),
        ((SHUFFLED / 3).round(3), 1 / 3),
        ((SHUFFLED / 7).astype(np.float32), 1 / 7),
    ],
)
@pytest.mark.parametrize("is_first", [False, True])
def test_a_line_is_recognised_however_it_is_written(line, step, is_first):
    result = solve(*((line, TREE) if is_first else (TREE, line)), seed=0, generations=12)
    assert (result.method, result.cost) == ("line", pytest.approx(step * TREE_OPTIMUM, rel=1e-3))


@pytest.mark.parametrize(
    ("flow", "distance", "maximize"),
    [
        (TREE.toarray() + 10**15, STEPS, False),
        (TREE, STEPS + 5 * (STEPS > 0), False),
        (TREE, N - STEPS, True),
        (1 - TREE.toarray(), STEPS, True),
        (TREE * np.pi, STEPS, False),
        (sp.triu(TREE), STEPS, False),
    ],
)
def test_signs_constants_and_directions_do_not_hide_it(flow, distance, maximize):
    result = solve(flow, distance, maximize=maximize, seed=0, generations=12)
    assert result.method == "line"
    assert qapcuda.cost(TREE, STEPS, result.permutation) == TREE_OPTIMUM


def _one_entry_off():
    steps = SHUFFLED.copy()
    steps[40, 90] += 1
    return steps


@pytest.mark.parametrize(
    "distance",
    [
        distances.grid(N, torus=True),
        distances.points([*range(N - 1), N - 0.7]),
        distances.points([(k, 0) if k < 60 else (118 - k, k - 59) for k in range(N)]),
        STEPS**2,
        _one_entry_off(),
    ],
)
def test_what_is_nearly_a_line_goes_to_another_method(distance):
    assert solve(TREE, distance, generations=0).method != "line"
    with pytest.raises(ValueError, match="on a line at equal steps"):
        solve(TREE, distance, method="line")


def test_many_pins_scattered_masks_linear_costs_and_repulsion_go_to_the_methods_that_swap():
    def method(**rules):
        return solve(TREE, STEPS, generations=0, **rules).method

    ends = {k: k for k in (*range(30), *range(N - 30, N))}
    assert method(fixed=ends) == method(fixed={k: 9 * k for k in range(1, 7)}) == "line"
    assert method(allowed=STEPS < 40) == method(linear=STEPS) == "line"
    assert method(fixed={k: 9 * k for k in range(1, 8)}) == "memetic"
    assert method(allowed=SHUFFLED < 40) == method(linear=SHUFFLED) == "memetic"
    assert method(maximize=True) == method(parameters=Parameters(effort=1)) == "memetic"


def test_both_methods_do_about_as_well_where_the_pins_part_them():
    pins = {int(MIXED[k]): 17 * k for k in range(1, 7)}
    sliding, swapping = (
        solve(TREE, STEPS, fixed=pins, method=method, seed=0, generations=20).cost
        for method in ("line", "memetic")
    )
    assert sliding < 1.03 * swapping


def test_a_deep_tree_reaches_its_optimum():
    tree = nx.to_scipy_sparse_array(nx.balanced_tree(2, 9))
    assert solve(tree, distances.grid(1023), seed=0, target=7392, generations=30).cost == 7392


@pytest.mark.parametrize("n", [40, 6000])
def test_a_chain_stops_at_once_as_optimal(n):
    order = np.random.default_rng(1).permutation(n)
    chain = sp.csr_array((np.ones(n - 1), (order[1:], order[:-1])), shape=(n, n))
    result = solve(chain, distances.grid(n + 3), seed=0)
    assert (result.cost, result.optimal, result.permutation.max()) == (n - 1, True, n - 1)


def small_row(seed):
    """Flows, sizes, the number of cells and the keywords."""
    rng = np.random.default_rng(seed)
    count = int(rng.integers(2, 6))
    sizes = rng.integers(1, 4, count) if seed % 4 else np.ones(count, int)
    cells = max(3, int(sizes.sum() + rng.choice([0, 0, 1, 3])))
    flow = rng.integers(rng.choice([0, -4]), 9, (count, count)) * rng.choice([1, 0.25, np.pi])
    rules = {"maximize": rng.random() < 0.25}
    if rng.random() < 0.4:
        rules["linear"] = rng.integers(-9, 30, (count, cells)) * (rng.random((count, cells)) < 0.6)
    if rng.random() < 0.3:
        rules["allowed"] = rng.random((count, cells)) < 0.85
    if rng.random() < 0.5:
        who, where = rng.permutation(count)[:2], rng.permutation(cells)[:2]
        rules["fixed"] = dict(zip(who.tolist(), where.tolist(), strict=True))
    return flow, sizes, cells, rules


def whole_plans(flow, sizes, cells, linear=None, allowed=None, fixed=None, maximize=False):
    """The cost of each lawful plan, by the first cells of its facilities."""
    count, costs = len(sizes), {}
    for order in itertools.permutations(range(count)):
        for gaps in itertools.combinations_with_replacement(range(cells - sum(sizes) + 1), count):
            firsts = np.zeros(count, int)
            firsts[list(order)] = np.cumsum(sizes[list(order)]) - sizes[list(order)] + gaps
            held = [
                np.arange(first, first + size) for first, size in zip(firsts, sizes, strict=True)
            ]
            if any(cell not in held[i] for i, cell in (fixed or {}).items()):
                continue
            if allowed is None or all(allowed[i, own].all() for i, own in enumerate(held)):
                apart = abs((firsts + sizes / 2)[:, None] - firsts - sizes / 2)
                cost = (flow * (apart + np.diag((sizes**2 - 1) / (3 * sizes)))).sum()
                placing = [] if linear is None else [linear[i, held[i]].mean() for i in order]
                costs[tuple(firsts.tolist())] = cost + sum(placing)
    return costs


@pytest.mark.parametrize("first_seed", [0, 150])
def test_small_rows_agree_with_brute_force_under_every_option(first_seed):
    for seed in range(first_seed, first_seed + 150):
        flow, sizes, cells, rules = small_row(seed)
        if not (costs := whole_plans(flow, sizes, cells, **rules)):
            continue
        # The locations are numbered at random along the line.
        along = np.random.default_rng(seed).permutation(cells)
        for name in {"linear", "allowed"} & set(rules):
            rules[name] = rules[name][:, along]
        rules["fixed"] = {i: along.tolist().index(k) for i, k in rules.get("fixed", {}).items()}
        search = {"method": "line", "seed": seed, "threads": 1, "generations": 12}
        result = solve(flow, distances.points(along), sizes=sizes, **rules, **search)
        held = [sorted(along[own].tolist()) for own in result.places.values()]
        assert [own[-1] + 1 - own[0] for own in held] == [*map(len, held)] == sizes.tolist(), seed
        sign = -1 if rules["maximize"] else 1
        best = min(costs.values(), key=lambda cost: sign * cost)
        assert costs[tuple(own[0] for own in held)] == pytest.approx(best), seed
        assert result.cost == pytest.approx(best), seed
        assert sign * result.bound <= sign * best + 1e-9, seed


def test_any_plan_on_a_row_costs_its_mean_distances():
    rng, steps = np.random.default_rng(2), SHUFFLED[np.ix_(MIXED < 14, MIXED < 14)] * 1.5
    flow, linear = rng.random((4, 4)), rng.random((4, 14))
    for _ in range(30):
        owners = rng.permutation([0, 1, 2, 3, *rng.integers(-1, 4, 10)])
        held = {i: np.flatnonzero(owners == i).tolist() for i in range(4)}
        means = [[steps[np.ix_(a, b)].mean() for b in held.values()] for a in held.values()]
        wanted = (flow * means).sum() + sum(linear[i, own].mean() for i, own in held.items())
        assert qapcuda.cost(flow, steps, held, sizes=3, linear=linear) == pytest.approx(wanted)


def test_a_row_that_cannot_be_whole_is_searched_as_cells_and_says_so():
    with pytest.warns(UserWarning, match="0 could not be kept in one piece"):
        result = solve(np.ones((2, 2)), distances.grid(6), sizes=[2, 3], fixed={0: [0, 5]})
    assert (result.places[0], result.split) == ([0, 5], [0])


def test_a_row_may_be_longer_than_a_matrix_can(tmp_path):
    flow, sizes = machines(20)
    short = solve(flow, distances.grid(sizes.sum()), sizes=sizes, seed=0)
    row, rules = distances.grid(700 * sizes.sum()), {"sizes": 700 * sizes}
    saved = {"checkpoint": tmp_path / "c", "seed": 0}
    solve(flow, row, **rules, **saved, generations=2)
    result = solve(flow, row, **rules, **saved)
    assert len(row) > 2**16
    assert (result.cost, result.split) == (700 * short.cost, [])
    assert qapcuda.check(flow, row, result.places, **rules).cost == result.cost
    assert 0 < pickle.loads(pickle.dumps(result)).bound < result.cost
    with pytest.raises(ValueError, match="needs the default method"):
        solve(flow, row, **rules, method="memetic")
    with pytest.raises(ValueError, match="each facility in one piece"):
        solve(flow, row, **rules, fixed={0: [0, len(row) - 1]})


def test_pinned_ends_hold_and_the_spare_cells_go_where_least_passes():
    flow = np.diag([5, 5, 1, 5, 5], 1)
    result = solve(flow, read_floor("1x1012"), sizes=2, fixed={0: "A1", 5: "ALX1"}, seed=0)
    assert result.permutation.tolist() == [0, 2, 4, 1006, 1008, 1010]


def test_machines_are_packed_between_pins_with_no_room_to_spare():
    flow, sizes = machines(60)
    firsts = sizes.cumsum() - sizes
    pins = {i: list(range(firsts[i], firsts[i] + sizes[i])) for i in range(4, 60, 9)}
    result = solve(flow, distances.grid(sizes.sum()), sizes=sizes, fixed=pins, generations=6)
    assert (result.method, result.split) == ("line", [])
    assert {i: result.places[i] for i in pins} == pins


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("is_drawn", [False, True])
def test_pillars_and_doors_in_a_row_cost_little(seed, is_drawn, tmp_path):
    flow, sizes = machines(60)
    cells = sizes.sum() + 26
    is_open = np.arange(cells) % 60 != 30
    (tmp_path / "floor.txt").write_text("".join(np.where(is_open, ".", "+")))
    row = read_floor(tmp_path / "floor.txt") if is_drawn else distances.grid(cells)
    allowed = None if is_drawn else np.tile(is_open, (60, 1))
    search = {"sizes": sizes, "seed": seed, "generations": 4}
    result, free = (
        solve(flow, row, allowed=allowed, **search),
        solve(flow, distances.grid(cells), **search),
    )
    found = qapcuda.check(flow, row, result.places, sizes=sizes, allowed=allowed)
    assert (result.method, found.split, found.misplaced) == ("line", [], [])
    assert free.cost < result.cost == found.cost < 1.05 * free.cost


@pytest.mark.parametrize("is_first", [False, True])
def test_a_hole_in_a_line_costs_little(is_first):
    line = distances.points(np.delete(np.arange(N + 1), 40))
    result = solve(*((line, TREE) if is_first else (TREE, line)), seed=0, generations=9)
    assert result.method == "line"
    assert TREE_OPTIMUM < result.cost <= TREE_OPTIMUM + 10


def test_long_machines_are_fitted_exactly_between_pins_or_as_a_start_shows():
    flow, sizes = machines(30)[0], np.random.default_rng(3).integers(100, 500, 30)
    row, firsts = distances.grid(sizes.sum()), sizes.cumsum() - sizes
    today = {i: list(range(firsts[i], firsts[i] + sizes[i])) for i in range(30)}
    for pinned, initial in ((range(5, 30, 7), None), (range(0, 30, 3), today)):
        rules = {"sizes": sizes, "fixed": {i: today[i] for i in pinned}}
        result = solve(flow, row, **rules, initial=initial, generations=3, seed=0)
        assert qapcuda.check(flow, row, result.places, **rules).misplaced == result.split == []
        assert result.cost < qapcuda.cost(flow, row, today, sizes=sizes)


def test_a_row_that_is_too_long_for_a_workbook_is_refused(tmp_path):
    with pytest.raises(ValueError, match="16385 columns"):
        qapcuda.write_plan(tmp_path / "plan.xlsx", {"a": "A1"}, floor=read_floor("1x16385"))


def test_a_start_is_never_lost_and_a_broken_one_is_mended():
    flow, sizes = machines(40)
    row = distances.grid(sizes.sum() + 5)
    good = solve(flow, row, sizes=sizes, seed=0)
    assert solve(flow, row, sizes=sizes, initial=good.places, time_limit=0).places == good.places
    sizes[3] += 2
    mended = solve(flow, row, sizes=sizes, initial=good.places, generations=0)
    assert [*map(len, mended.places.values())] == sizes.tolist()
    assert good.cost < mended.cost < 1.05 * good.cost


@pytest.mark.parametrize("has_sizes", [False, True])
def test_threads_executors_and_checkpoints_follow_one_path(has_sizes, tmp_path):
    flow, sizes = machines(90)
    problem = flow, distances.grid(sizes.sum() + 4 if has_sizes else 90)
    search = {"seed": 5, "islands": 3, "parameters": Parameters(migration_interval=2)}
    search |= {"sizes": sizes if has_sizes else None, "fixed": {7: 30}}
    alone = solve(*problem, **search, generations=5, threads=1)
    assert alone.method == "line"
    assert alone.history[-1] < alone.history[0]
    solve(*problem, **search, generations=3, checkpoint=tmp_path / "c")
    with ProcessPoolExecutor(2) as executor, warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # of a fork with threads
        for way in ({"threads": 5}, {"executor": executor}, {"checkpoint": tmp_path / "c"}):
            assert outcome(solve(*problem, **search, generations=5, **way)) == outcome(alone)


def test_a_target_a_callback_and_an_interrupt_end_it_with_its_best():
    flow, sizes = machines(90)
    problem, seen = (flow, distances.grid(sizes.sum())), []
    history = solve(*problem, sizes=sizes, seed=1, generations=6, callback=seen.append).history
    assert [progress.cost for progress in seen] == history.tolist()
    hit = solve(*problem, sizes=sizes, seed=1, target=history[2])
    assert (hit.stop_reason, hit.cost) == ("target", history[2])

    def interrupt(_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as stopped:
        solve(*problem, sizes=sizes, seed=1, callback=interrupt)
    assert (stopped.value.result.cost, stopped.value.result.split) == (history[0], [])
