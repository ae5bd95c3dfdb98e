"""Linear costs, pins, masks, spare locations, starts, sparse matrices and frames."""

import itertools

import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import qapcuda
from qapcuda import solve
from qapcuda._problem import numbers
from support import METHODS, brute_force, outcome, random_problem

pytestmark = pytest.mark.usefixtures("search_alone")

FEATURES = ["linear", "fixed", "allowed", "spare", "maximize", "initial"]
COMBINATIONS = [c for k in range(7) for c in itertools.combinations(FEATURES, k)]
SCALES = {
    "integers": None,
    "floats": (1, 1, 1),
    "tiny and huge": (1e-11, 1e13, 1e2),
    "linear dwarfs": (1e-6, 1e-3, 1e6),
    "linear dwarfed": (1e9, 1e6, 1e-3),
}


def make_case(features, scales, seed):
    random = np.random.default_rng(seed)
    count, n = (4 if "spare" in features else 6), 6
    shapes = [(count, count), (n, n), (count, n)]
    if scales is None:
        flow, distance, linear = (random.integers(-5, 20, shape) for shape in shapes)
    else:
        flow, distance, linear = (
            random.normal(s, s, shape) for s, shape in zip(scales, shapes, strict=True)
        )
    feasible = random.permutation(n)[:count]
    allowed = random.random((count, n)) < 0.5
    allowed[np.arange(count), feasible] = True
    fixed = {int(i): int(feasible[i]) for i in random.permutation(count)[:2]}
    every = {
        "linear": linear,
        "fixed": fixed,
        "allowed": allowed,
        "maximize": True,
        "initial": feasible,
    }
    return flow, distance, {name: every[name] for name in features if name != "spare"}


def assert_optimal(flow, distance, options, **search):
    result = solve(flow, distance, seed=0, **options, **search)
    constraints = {name: value for name, value in options.items() if name != "initial"}
    assert result.cost == pytest.approx(
        brute_force(flow, distance, **constraints), rel=1e-12, abs=0
    )
    places = result.permutation
    assert result.cost == qapcuda.cost(flow, distance, places, linear=options.get("linear"))
    assert all(places[i] == place for i, place in options.get("fixed", {}).items())
    assert "allowed" not in options or options["allowed"][np.arange(len(flow)), places].all()
    assert result.history[-1] == result.cost
    return result


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("scales", SCALES)
def test_every_combination_agrees_with_brute_force(method, scales):
    for seed, features in enumerate(COMBINATIONS):
        assert_optimal(*make_case(features, SCALES[scales], seed), method=method, generations=25)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("scales", ["integers", "tiny and huge"])
def test_a_gpu_takes_all_features_at_once(gpu, method, scales):
    case = make_case(FEATURES, SCALES[scales], 1)
    on_gpu, on_cpu = (
        assert_optimal(*case, method=method, generations=3, device=d) for d in (gpu, "cpu")
    )
    assert outcome(on_gpu) == outcome(on_cpu)


@pytest.mark.parametrize("seed", range(10))
def test_small_entries_count_beside_huge_ones_that_can_be_avoided(seed):
    random = np.random.default_rng(seed)
    flow, distance = random.random((2, 7, 7)) * 1e-3
    flow[random.random((7, 7)) < 0.6] = 0
    distance[0, 1], linear = 1e18, np.where(random.random((7, 7)) < 0.2, 1e20, 0)
    assert_optimal(flow, distance, {"linear": linear})


def test_a_range_too_wide_for_the_search_is_reported():
    flow, distance = np.random.default_rng(0).random((2, 20, 20))
    distance[0, 1] = 1e30
    with pytest.warns(RuntimeWarning, match="orders of magnitude"):
        solve(flow, distance, generations=1)


def test_decimals_are_searched_exactly():
    flow, distance = random_problem(40, high=1000)
    whole, decimal = (solve(flow / k, distance / k, seed=0, generations=3) for k in (1, 100))
    assert decimal.permutation.tolist() == whole.permutation.tolist()


def test_a_linear_cost_alone_decides():
    zeros = np.zeros((2, 2))
    assert solve(zeros, zeros, linear=[[1, 0], [0, 1]]).permutation.tolist() == [1, 0]


def test_pins_may_be_pairs_in_any_order():
    flow, distance = random_problem(7)
    forms = [{5: 0, 1: 3}, [(1, 3), (5, 0)], np.array([[5, 0], [1, 3]])]
    assert len({str(outcome(solve(flow, distance, seed=0, fixed=form))) for form in forms}) == 1
    everything = solve(flow, distance, fixed={i: 6 - i for i in range(7)})
    assert everything.permutation.tolist() == [6, 5, 4, 3, 2, 1, 0]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("limit", [{"generations": 0}, {"time_limit": 0}, {"generations": 3}])
def test_a_tight_mask_is_obeyed_whatever_the_budget(method, limit):
    ring = np.roll(np.eye(60, dtype=bool), 7, axis=1)
    allowed = ring | np.roll(ring, 1, axis=1)  # two assignments, which share no placement
    flow, distance = random_problem(60)
    result = solve(flow, distance, allowed=allowed, method=method, seed=0, **limit)
    assert allowed[np.arange(60), result.permutation].all()


def test_an_impossible_mask_names_the_facilities():
    allowed = np.ones((5, 7), dtype=bool)
    allowed[[0, 2, 4], 2:] = False
    flow, distance = random_problem(7)
    with pytest.raises(ValueError, match=r"facilities 0, 2, 4 may take only 2 .*: 0, 1"):
        solve(flow[:5, :5], distance, allowed=allowed)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"fixed": {0: 1, 2: 1}}, "facilities 0, 2 at location 1"),
        ({"fixed": [(0, 1), (0, 2)]}, "two locations"),
        ({"fixed": {3: 0}}, "facility 3"),
        ({"fixed": {0: -1}}, "location -1"),
        ({"fixed": [0, 1]}, "pairs"),
        ({"fixed": {0: 1}, "allowed": np.eye(3)}, "allowed forbids"),
        ({"fixed": {0: 1}, "allowed": [[1, 1, 1], [0, 1, 0], [1, 1, 1]]}, "facility 1 may take no"),
        ({"allowed": np.full((3, 3), 2)}, "True and False"),
        ({"linear": np.ones((3, 2))}, r"shape \(3, 3\)"),
        ({"initial": [0, 0, 1]}, "more than once"),
        ({"initial": {0: 1}}, "no location for 1, 2"),
    ],
)
def test_bad_constraints_are_refused_by_cause(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        solve(*random_problem(3), **options)


@pytest.mark.parametrize("method", METHODS)
def test_the_result_is_never_worse_than_the_best_start(method):
    flow, distance = random_problem(40)
    good = solve(flow, distance, seed=0, generations=60)
    tiny = qapcuda.Parameters(grid=(1, 1))
    starts = [np.arange(40), good.permutation]
    result = solve(flow, distance, method=method, initial=starts, generations=1, parameters=tiny)
    assert result.cost <= result.initial_cost == good.cost


def test_the_printed_result_says_what_it_saves():
    result = solve([[0, 5], [0, 0]], [[0, 4], [1, 0]], initial=[0, 1])
    assert "saves        15 (75.0%) against the initial 20" in str(result)


@pytest.mark.parametrize("sparse", [scipy.sparse.csr_matrix, scipy.sparse.coo_array])
def test_sparse_matrices_give_the_dense_answer(sparse):
    flow, distance = random_problem(12)
    flow *= flow > 7
    assert outcome(solve(sparse(flow), sparse(distance), seed=0)) == outcome(
        solve(flow, distance, seed=0)
    )


@pytest.fixture
def frames():
    flow, distance, options = make_case(["linear", "allowed", "spare"], None, 0)
    who, where = list("abcd"), [10, 20, 30, 40, 50, 60]
    labels = [(who, who), (where, where), (who, where), (who, where)]
    matrices = [flow, distance, options["linear"], options["allowed"]]
    return [pd.DataFrame(m, *names) for m, names in zip(matrices, labels, strict=True)]


def test_frames_are_aligned_by_label(frames):
    flow, distance, linear, allowed = frames
    plain = solve(
        flow.values, distance.values, linear=linear.values, allowed=allowed.values, seed=0
    )
    mixed = solve(
        flow.iloc[:, ::-1],
        distance.iloc[::-1],
        linear=linear.iloc[::-1, [1, 0, 3, 2, 5, 4]],
        allowed=allowed.iloc[[2, 3, 0, 1]],
        seed=0,
    )
    assert mixed.cost == plain.cost == qapcuda.cost(flow, distance, mixed.assignment, linear=linear)
    assert mixed.assignment == {
        name: 10 * (p + 1) for name, p in zip("abcd", plain.permutation, strict=True)
    }


def test_pins_and_starts_go_by_name(frames):
    start = {"a": 60, "b": 50, "c": 10, "d": 20}
    result = solve(*frames[:2], fixed={"c": 10}, initial=start, seed=0)
    assert result.assignment["c"] == 10
    assert result.initial_cost == qapcuda.cost(*frames[:2], [5, 4, 0, 1])


def test_number_labels_in_another_order_are_still_labels():
    flow, distance = random_problem(5)
    frame = pd.DataFrame(flow).iloc[[3, 1, 4, 0, 2]]
    result = solve(frame, distance, seed=0)
    assert result.cost == qapcuda.cost(flow, distance, [result.assignment[i] for i in range(5)])


def test_labels_that_do_not_match_are_named(frames):
    flow, distance, linear, _ = frames
    with pytest.raises(ValueError, match="lack 'b' and have the unknown 'x'"):
        solve(flow, distance, linear=linear.rename(index={"b": "x"}))
    with pytest.raises(ValueError, match="label 'a' more than once"):
        solve(flow.rename(index={"b": "a"}), distance)


@pytest.mark.parametrize(
    "types",
    [
        "Int64",
        "UInt8",
        "Float32",
        "boolean",
        ["Int8", "float64", "bool"],
        ["Int64", "bool", "uint8"],
    ],
)
def test_nullable_frames_convert_without_an_object_for_each_entry(types, monkeypatch):
    def watched(name, array):
        kinds.append(array.dtype.kind)
        return convert(name, array)

    flow, distance = random_problem(3, high=2)
    frame = pd.DataFrame(flow).astype(types if isinstance(types, str) else dict(enumerate(types)))
    kinds, convert = [], numbers.in_standard_type
    expected = qapcuda.cost(flow, distance, [2, 0, 1])
    monkeypatch.setattr(numbers, "in_standard_type", watched)
    assert qapcuda.cost(frame, distance, [2, 0, 1]) == expected
    assert len(kinds) == 2
    assert "O" not in kinds


def test_nullable_frames_stay_exact_and_name_their_gaps():
    ones, large = np.ones((2, 2), int), 2**63 + 1
    mixed = pd.DataFrame({0: pd.array([large, 0], "UInt64"), 1: pd.array([-2, 0], "Int64")})
    assert qapcuda.cost(mixed, ones, [0, 1]) == large - 2
    with pytest.raises(TypeError, match=r"F\[1, 0\] is <NA>"):
        qapcuda.cost(pd.DataFrame([[0, 1], [None, 0]], dtype="Int64"), ones, [0, 1])


@pytest.mark.parametrize("bits", [42, 48, 51])
@pytest.mark.parametrize("kind", ["flows", "distances", "whole floats", "pinned"])
def test_huge_entries_are_searched_exactly_while_costs_stay_below_2_to_the_55(bits, kind):
    """The huge part of the cost is the same for all assignments, so must not change the answer."""
    small, other = random_problem(30, high=4)
    np.fill_diagonal(other, 1)
    other[0, 1] = 15 if bits == 51 else 2
    huge = small.copy()
    huge[0, 0] += 2**bits
    options = {
        "seed": 0,
        "generations": 4,
        "method": "paper",
        "fixed": {3: 4} if kind == "pinned" else None,
    }
    order = -1 if kind == "distances" else 1
    plain = solve(*[small, other][::order], **options)
    result = solve(*[huge * 1.0 if kind == "whole floats" else huge, other][::order], **options)
    assert result.permutation.tolist() == plain.permutation.tolist()
    assert (result.history - 2**bits).tolist() == plain.history.tolist()


def test_a_pin_may_turn_the_whole_of_a_huge_cost_into_one_linear_row():
    flow, distance = np.array([[0, 1], [0, 0]]), random_problem(12)[1].astype(object) * 10**30
    result = solve(flow, distance, fixed={0: 0}, seed=0)
    assert result.cost == brute_force(flow, distance, fixed={0: 0})
