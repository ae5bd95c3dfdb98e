"""`solve_many` on the CPU: its answers, its input and its refusals."""

import signal
import tracemalloc

import numpy as np
import pandas as pd
import pytest
import scipy.optimize
import scipy.sparse

import qapcuda
from qapcuda import Parameters, distances, solve, solve_many
from support import brute_force, finish, plain_cost, python, random_problem

RANDOM = np.random.default_rng(0)
F, D = RANDOM.integers(0, 20, (2, 12, 6, 6))


def same(a, b):
    return np.array_equal(a.permutations, b.permutations) and np.array_equal(a.costs, b.costs)


def mixed_problems(count, kind=int):
    """Of several sizes, with spare locations, and some with linear costs or a mask."""
    random, problems = np.random.default_rng(count), []
    for k in range(count):
        n = 1 + k % 7
        m = max(1, n - k % 3)
        flow, distance, linear = (
            (random.normal(size=shape) * 20).astype(kind) for shape in ((m, m), (n, n), (m, n))
        )
        allowed = (random.random((m, n)) < 0.6) | np.eye(m, n, dtype=bool)
        problems.append((flow, distance, linear if k % 2 else None, allowed if k % 5 < 2 else None))
    return problems


def solve_all(problems, **options):
    flows, places, linear, allowed = zip(*problems, strict=True)
    return solve_many(flows, places, linear=linear, allowed=allowed, **options)


def assert_valid(found, problems):
    for result, (flow, distance, linear, allowed) in zip(found, problems, strict=True):
        places = result.permutation
        assert len(set(places)) == len(flow)
        assert result.cost == pytest.approx(plain_cost(flow, distance, places, linear))
        assert allowed is None or allowed[np.arange(len(flow)), places].all()


@pytest.mark.parametrize("kind", [int, float])
@pytest.mark.parametrize("maximize", [False, True])
def test_nearly_every_problem_gets_its_optimum(kind, maximize):
    problems = mixed_problems(150, kind)
    found = solve_all(problems, maximize=maximize, seed=1)
    assert_valid(found, problems)
    best = [brute_force(f, d, c, allowed=a, maximize=maximize) for f, d, c, a in problems]
    assert np.isclose(found.costs, best).sum() >= 148
    assert found.costs.dtype == kind
    assert found.optimal.tolist() == [len(problem[1]) == 1 for problem in problems]
    assert (found.stop_reason, found.device, found.seed) == ("converged", "cpu", 1)


def test_a_proof_mends_what_the_search_missed():
    problems = mixed_problems(40)
    best = [brute_force(f, d, c, allowed=a) for f, d, c, a in problems]
    assert solve_all(problems, generations=0).costs.tolist() != best
    found = solve_all(problems, generations=0, prove=True)
    assert_valid(found, problems)
    assert found.costs.tolist() == best
    assert found.optimal.all()
    assert found.stop_reason == "generations"
    assert "proved optimal" in str(found[5])


def test_a_proof_that_runs_out_of_time_claims_nothing():
    flows, places = zip(random_problem(24, high=99), random_problem(5), strict=True)
    found = solve_many(flows, places, prove=True, generations=1, time_limit=1.5)
    assert (found.optimal.tolist(), found.stop_reason) == ([False, True], "time_limit")
    assert found[0].bound < found[0].cost
    assert [result.stop_reason for result in found] == ["time_limit", "generations"]


def test_an_answer_depends_only_on_its_problem_and_the_seed():
    problems = [(*random_problem(9 + k % 5, k, 99), None, None) for k in range(30)]
    run = {"seed": 4, "generations": 1}
    found = solve_all(problems, threads=1, **run)
    backwards = solve_all(problems[::-1], threads=3, **run)
    assert np.array_equal(found.permutations, backwards.permutations[::-1])
    assert same(found, solve_all(problems, device=["cpu", "cpu"], **run))
    assert same(found, solve_all(problems, time_limit=1000, **run))
    assert np.array_equal(solve_many(*problems[7][:2], **run)[0].permutation, found[7].permutation)
    assert not same(found, solve_all(problems, seed=5, generations=1))


@pytest.mark.usefixtures("search_alone")
@pytest.mark.parametrize("is_masked", [False, True])
def test_above_32_locations_it_is_the_search_of_solve(is_masked):
    flow, distance = random_problem(33, high=99)
    allowed = (RANDOM.random((33, 33)) < 0.8) | np.eye(33, dtype=bool) if is_masked else None
    run = {"seed": 2, "generations": 12, "allowed": allowed}
    alone = solve(flow, distance, parameters=Parameters(local_search="tabu"), **run)
    assert np.array_equal(solve_many(flow, distance, **run)[0].permutation, alone.permutation)


@pytest.mark.parametrize("n", [31, 32, 33, 34])
def test_shuffled_points_are_found_on_both_sides_of_32_locations(n):
    points = np.random.default_rng(n).random((6, n, 1, 2))
    apart = np.linalg.norm(points - points.transpose(0, 2, 1, 3), axis=3)
    order = RANDOM.permutation(n)
    found = solve_many(apart[:, order][:, :, order], apart, maximize=True, seed=0)
    assert (found.permutations == order).all()


@pytest.mark.parametrize("n", [9, 33, 128])
def test_with_no_flows_it_is_a_linear_assignment(n):
    linear = RANDOM.integers(0, 1000, (5, n - 2, n))
    allowed = (RANDOM.random((n - 2, n)) < 0.4) | np.eye(n - 2, n, dtype=bool)
    blank, full = np.zeros((n, n), int), random_problem(n)[0] * (1 - np.eye(n, dtype=int))
    for flow, distance in (blank[2:, 2:], full), (full[2:, 2:], blank):
        found = solve_many(flow, distance, linear=linear, allowed=allowed)
        for costs, result in zip(np.where(allowed, linear, np.inf), found, strict=True):
            assert result.cost == costs[scipy.optimize.linear_sum_assignment(costs)].sum()
            assert result.generations == 0


@pytest.mark.parametrize("n", [32, 33, 60])
def test_a_few_facilities_among_many_locations_take_little_work(n):
    flows, places = RANDOM.integers(0, 99, (8, 3, 3)), random_problem(n, high=99)[1]
    found = solve_many(flows, places, seed=0)
    assert (found.costs != [brute_force(flow, places) for flow in flows]).sum() <= 1
    assert max(result.generations for result in found) < 30


def test_graphs_whose_costs_tie_still_get_their_optimum():
    """Many assignments of two trees share each cost, so agreement alone would stop too soon."""
    random, trees = np.random.default_rng(1), np.zeros((100, 14, 14), bool)
    for tree in trees:
        tree[np.arange(1, 14), np.arange(13) - random.integers(0, [1, 2, *[3] * 11])] = True
    trees |= trees.transpose(0, 2, 1)
    found = solve_many(trees, trees[::-1], maximize=True, seed=0)
    longer = solve_many(trees, trees[::-1], maximize=True, seed=1, generations=150)
    assert (found.costs < longer.costs).sum() <= 2


FORMS = {
    "list": list,
    "nested lists": np.ndarray.tolist,
    "iterator": iter,
    "objects": lambda stack: stack.astype(object),
    "sparse": lambda stack: [scipy.sparse.csr_array(matrix) for matrix in stack],
    "by columns": np.asfortranarray,
    "strided": lambda stack: np.repeat(stack[::-1], 2, axis=2)[::-1, :, ::2],
    "unmasked": np.ma.masked_array,
    **{
        name: lambda stack, name=name: stack.astype(name)
        for name in ("i1", "u1", "i2", "u2", "i4", "u4", "u8", ">i4", "f2", "f4", "f8", ">f8")
    },
}


@pytest.mark.parametrize("form", FORMS)
def test_the_form_of_the_numbers_does_not_matter(form):
    assert same(solve_many(FORMS[form](F), D, seed=0), solve_many(F, D, seed=0))


def test_any_matrix_may_be_shared():
    grid, linear = distances.grid((2, 3)), RANDOM.integers(0, 99, (12, 6, 6))
    copies = np.tile(np.asarray(grid), (12, 1, 1))
    assert same(solve_many(F, grid, seed=0), solve_many(F, copies, seed=0))
    assert same(solve_many(F[0].tolist(), D, seed=0), solve_many([F[0]] * 12, D, seed=0))
    found = solve_many(F[0], D[0], linear=linear, seed=0)
    assert found.costs.tolist() == [brute_force(F[0], D[0], costs) for costs in linear]


def test_rows_are_padded_and_empty_input_is_taken():
    found = solve_many([np.zeros((0, 0)), [[3]], F[0, :2, :2]], [D[0], [[5]], D[0]], seed=0)
    assert found.permutations[:2].tolist() == [[-1, -1], [0, -1]]
    assert found.costs[:2].tolist() == [0, 15]
    assert [result.stop_reason for result in found] == ["trivial", "trivial", "converged"]
    assert len(solve_many([], [])) == len(solve_many(F[:0], D[0], prove=True)) == 0


def test_indexing_gives_results():
    found = solve_many(F / 7, D, seed=3)
    result = found[-2]
    assert isinstance(result, qapcuda.Result)
    assert isinstance(found, qapcuda.Results)
    assert (result.cost, result.seed, result.history[-1]) == (found.costs[10], 3, found.costs[10])
    assert result.assignment == dict(enumerate(found.permutations[10].tolist()))
    assert result.generations >= result.confirmations > 1
    assert all(one.bound <= one.cost for one in found)
    assert [one.cost for one in found[1:3]] == found.costs[1:3].tolist()
    assert "12 problems" in repr(found)
    with pytest.raises(IndexError, match="no problem 12"):
        found[12]
    with pytest.raises(TypeError, match="an index must be an integer"):
        found[found.optimal]


def test_a_bound_notices_matrices_that_have_changed():
    flows = F / 7
    found = solve_many(flows, D)
    flows += 1
    with pytest.raises(ValueError, match="have changed"):
        _ = found[0].bound


def test_large_integer_costs_are_exact():
    flows, places = F * 10**7 + 1, D * 10**7 + 1
    found = solve_many(flows, places, seed=0)
    assert found.costs.tolist() == list(map(plain_cost, flows, places, found.permutations))
    assert found.costs.max() > 2**53


def with_entry(stack, entry, *indices):
    stack = stack.astype(type(entry))
    for index in indices:
        stack[index, 2, 3] = entry
    return stack


NOBODY = np.ones((12, 6, 6), bool)
NOBODY[4, :3, 2:] = False


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"F": with_entry(F, np.nan, 9, 5)}, r"problem 5: F\[2, 3\] is NaN"),
        ({"linear": with_entry(F, np.inf, 11)}, r"problem 11: linear\[2, 3\] is infinite"),
        ({"D": with_entry(D, 2**61, 2)}, "problem 2: costs could exceed 64-bit"),
        ({"D": with_entry(D, 1e307, 2)}, "problem 2: costs could overflow"),
        ({"D": with_entry(D, np.uint64(2**63), 1)}, "problem 1: an entry is beyond 63 bits"),
        ({"F": [[[2**70]]] * 12}, "problem 0: F has an entry beyond 63 bits"),
        ({"F": [*F[:11], F[0, :5]]}, r"problem 11: F must be square, but has shape \(5, 6\)"),
        ({"F": [*F[:11], None]}, "problem 11: F is None"),
        ({"F": [*F[:11], [["a"]]]}, "problem 11: F must hold real numbers"),
        ({"F": [*F[:11], [1, 2]]}, "problem 11: F must be a matrix"),
        ({"F": F + 1j}, "problem 0: F must hold real numbers"),
        ({"F": np.ma.masked_equal(F, 3)}, "problem 0: F has masked entries"),
        ({"F": [pd.DataFrame(F[0])] * 12}, "problem 0: F has labels"),
        ({"F": F[None]}, "F must have two or three dimensions"),
        ({"F": None}, "F must be a matrix"),
        ({"D": D[:, :5, :5]}, "problem 0: there are more facilities than locations"),
        ({"D": np.zeros((129, 129))}, "problem 0: D is too large: n = 129"),
        ({"D": D[:11]}, "F has 12 and D has 11"),
        ({"linear": F[:, :5]}, r"problem 0: linear must have shape \(6, 6\)"),
        ({"allowed": F}, "problem 0: allowed must hold only True and False"),
        ({"allowed": NOBODY}, "problem 4: allowed is impossible: the 3 facilities 0, 1, 2"),
        ({"generations": -1}, "generations must be at least 0"),
        ({"maximize": "yes"}, "maximize must be True or False"),
    ],
)
def test_bad_input_is_refused_by_its_index(changes, message):
    with pytest.raises((TypeError, ValueError), match=message):
        solve_many(**{"F": F, "D": D} | changes)


def test_the_first_bad_problem_is_named_before_any_search():
    flows = np.ones((3000, 30, 30), np.float32)
    flows[[2999, 2100], 0, 0] = np.nan
    with pytest.raises(ValueError, match="problem 2100"):
        solve_many(flows, random_problem(30)[1], generations=10**9, threads=4)


def test_huge_penalties_draw_a_warning():
    flows, places = (matrix / 7 for matrix in random_problem(14))
    penalised = flows.copy()
    penalised[0, 1] = 1e40
    with pytest.warns(RuntimeWarning, match="problem 1: the entries span too many orders"):
        solve_many([flows, penalised], places, generations=1)


@pytest.mark.parametrize("limit", [0, 0.3])
def test_after_a_time_limit_every_problem_has_a_valid_answer(limit):
    problems = [*mixed_problems(20), (*random_problem(128), None, None)]
    found = solve_all(problems, generations=10**9, time_limit=limit)
    assert_valid(found, problems)
    assert found.stop_reason == found[-1].stop_reason == "time_limit"


def test_after_ctrl_c_every_problem_has_a_valid_answer():
    code = """
import numpy as np, qapcuda, sys
class Signalling:
    def write(self, text):
        if "solved 0 of 50 problems" in text: print("searching", flush=True)
    def flush(self): pass
    def isatty(self): return False
sys.stderr = Signalling()
F, D = np.random.default_rng(0).integers(0, 9, (2, 50, 20, 20))
try:
    qapcuda.solve_many(F, D, generations=10**9, progress=True)
except KeyboardInterrupt as error:
    found = error.result
    costs = list(map(qapcuda.cost, F, D, found.permutations))
    print(found.stop_reason, costs == found.costs.tolist())
"""
    process = python(code)
    assert process.stdout.readline() == "searching\n"
    process.send_signal(signal.SIGINT)
    assert finish(process).endswith("interrupted True\n")


def test_a_stack_is_not_copied():
    flows = np.ones((20_000, 16, 16), np.int8)
    solve_many(flows[:1], flows[:1], generations=0)  # imports it
    tracemalloc.start()
    solve_many(flows, flows.transpose(0, 2, 1), generations=0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < flows.nbytes / 20
