"""`optimal`, and `prove`."""

import itertools
import json
import math
import os
import signal

import numpy as np
import pytest

import qapcuda
from graphs import noisy_pair
from qapcuda import datasets, distances, solve
from qapcuda._proof import exact, prover, tree
from qapcuda._runtime.monitor import OutOfTimeError
from small_problems import exact_costs, small_problem
from support import CLINIC, SHARED, brute_force, needs_shared, outcome, random_problem

HARD = random_problem(22, high=100)


def false_proofs(seeds):
    """The search gets no generation, so the proof starts from the runner-up or a random plan."""
    for seed in seeds:
        flow, distance, options, start = small_problem(seed)
        costs = exact_costs(flow, distance, **options)
        best = next(iter(costs.values()))
        if seed % 2:
            start = next((places for places, cost in costs.items() if cost != best), start)
        result = solve(flow, distance, **options, initial=start, generations=0, prove=True)
        assert (result.optimal, result.bound) == (True, result.cost), seed
        if costs[tuple(result.permutation)] != best:
            yield seed


@pytest.mark.parametrize("first", range(0, 4000, 1000))
def test_proofs_agree_with_brute_force(first):
    assert list(false_proofs(range(first, first + 1000))) == []


def test_the_comparison_catches_a_bound_that_is_one_too_high(monkeypatch):
    honest = tree.Tree._exact_bound
    monkeypatch.setattr(tree.Tree, "_exact_bound", lambda self, floor: honest(self, floor) + 1)
    assert any(false_proofs(range(1, 1000)))


def test_the_comparison_catches_rounding_that_is_taken_for_exact(monkeypatch):
    monkeypatch.setattr(tree, "_rounding_error", lambda *_: 0)
    assert any(false_proofs(range(1, 1000)))


@pytest.mark.parametrize("method", ["auto", "sparse", "paper"])
def test_what_a_default_search_calls_optimal_is_so(method):
    proved = 0
    for seed in range(150):
        flow, distance, options, _ = small_problem(seed)
        costs = exact_costs(flow, distance, **options)
        result = solve(flow, distance, **options, method=method, seed=seed)
        proved += result.optimal
        assert not result.optimal or costs[tuple(result.permutation)] == next(iter(costs.values()))
    assert proved > (100 if method == "paper" else 149)


@pytest.mark.parametrize("seed", range(3))
def test_twelve_facilities_come_back_proved(seed):
    rng = np.random.default_rng(seed)
    flow, distance = random_problem(12, seed, high=100)
    for problem in [
        (flow, distance),
        (flow / 7, distances.points(rng.random((12, 2)))),
        (flow, distances.grid((3, 4))),
    ]:
        result = solve(*problem, seed=seed, maximize=seed == 2)
        assert (result.optimal, result.stop_reason) == (True, "converged")
        assert result.bound == result.cost == result.history[-1]
        assert "proved optimal" in str(result)


def test_a_few_facilities_in_many_locations_come_back_proved():
    flow, space = random_problem(4)[0], distances.points(random_problem(50, high=99)[0][:, :2])
    assert solve(flow, space, seed=0).optimal


def test_a_huge_penalty_does_not_stand_in_the_way():
    flow, distance = random_problem(12)
    linear = np.where(np.random.default_rng(0).random((12, 12)) < 0.2, 10**18, 0)
    masked = solve(flow, distance, allowed=linear == 0, seed=0)
    result = solve(flow, distance, linear=linear, seed=0)
    assert (masked.optimal, result.optimal, result.cost) == (True, True, masked.cost)


def test_the_clinic_comes_back_proved(command):
    files = ["--flow", CLINIC / "flow.csv", "--locations", CLINIC / "rooms.csv"]
    assert "proved optimal" in command("solve", *files)[1]
    report = json.loads(command("solve", *files, "--metric", "euclidean", "--json")[1])
    assert (report["optimal"], report["bound"]) == (True, report["cost"])


@needs_shared
@pytest.mark.parametrize("name", ["tai12b", "nug15", "esc16a", "els19", "chr15a", "lipa40b"])
def test_qaplib_is_proved_from_a_poor_start(name, monkeypatch):
    monkeypatch.setenv("QAPLIB_DIR", str(SHARED / "qaplib"))
    instance = datasets.load(name)
    limit = {} if name == "lipa40b" else {"generations": 0, "prove": True}
    result = solve(instance.flow, instance.distance, seed=0, **limit)
    assert (result.optimal, result.cost) == (True, instance.best_known)


@pytest.mark.parametrize(
    "limit",
    [
        {"generations": 3},
        {"generations": 300, "time_limit": 99},
        {"time_limit": 0},
        {"target": 10**9},
    ],
)
def test_a_search_that_the_caller_ends_tries_no_proof(limit):
    result = solve(*random_problem(9), seed=0, **limit)
    assert not result.optimal
    assert "proof" not in str(result)


@pytest.mark.parametrize("options", [{}, {"islands": 3}, {"method": "paper"}, {"target": 0}])
def test_a_small_problem_does_not_wait_for_its_time_limit_once_it_is_proved(options):
    limited = solve(*random_problem(9), seed=0, time_limit=3600, **options)
    assert (limited.optimal, limited.stop_reason) == (True, "converged")
    assert outcome(limited) == outcome(solve(*random_problem(9), seed=0, **options))


@pytest.mark.parametrize(("n", "attempts"), [(16, 1), (17, 0)])
def test_a_timed_search_goes_on_along_its_path_if_there_is_no_proof(monkeypatch, n, attempts):
    made, make = [], prover.ExactProblem
    monkeypatch.setattr(prover, "ExactProblem", lambda *given: made.append(1) or make(*given))
    monkeypatch.setattr(prover, "_BRIEF_WORK", 1)
    problem, options = random_problem(n, high=100), {"seed": 0, "islands": 1}
    last = solve(*problem, **options).generations + 20
    made.clear()
    timed = solve(*problem, time_limit=3600, callback=lambda p: p.generation == last, **options)
    assert (timed.stop_reason, timed.optimal, len(made)) == ("callback", False, attempts)
    assert outcome(timed) == outcome(solve(*problem, generations=last, **options))


def test_time_may_run_out_at_any_step_of_a_proofs_set_up(monkeypatch):
    flow, distance = np.random.default_rng(0).random((2, 40, 40))
    pins, make = {i: i for i in range(8, 40)}, prover.ExactProblem
    reasons = []
    while "generations" not in reasons:
        steps = iter(range(len(reasons)))

        def pause(steps=steps):
            if next(steps, None) is None:
                raise OutOfTimeError

        monkeypatch.setattr(prover, "ExactProblem", lambda *given, p=pause: make(*given[:2], p))
        result = solve(flow, distance, fixed=pins, prove=True, generations=1, seed=0)
        assert result.optimal == (result.stop_reason == "generations")
        assert result.bound <= result.cost == qapcuda.cost(flow, distance, result.permutation)
        reasons.append(result.stop_reason)
    assert reasons.count("time_limit") > 10


@pytest.mark.parametrize("length", [0, 1, 3, 4096])
@pytest.mark.parametrize("bits", [0, 20, 53, 200])
def test_the_pull_of_the_pins_is_multiplied_exactly(length, bits):
    top = 2**bits
    choices = np.array([-top, 1 - top, top - 1, top // 3], object)
    a, b = np.random.default_rng(0).choice(choices, (2, 3, length))
    a[0] = b[0] = top - 1
    assert exact._product(a, b, lambda: None).tolist() == (a @ b.T).tolist()


def test_a_problem_with_no_choice_is_optimal():
    result = solve(*random_problem(3), fixed={0: 1, 1: 2}, prove=True)
    assert (result.optimal, result.bound, result.stop_reason) == (True, result.cost, "trivial")


def test_a_better_assignment_is_taken_alike_on_any_threads():
    problem = random_problem(12, high=100)
    start = solve(*problem, generations=0)
    one, three = (solve(*problem, generations=0, prove=True, threads=t) for t in (1, 3))
    assert outcome(one) == outcome(three)
    assert one.cost == qapcuda.cost(*problem, one.permutation) == one.history[-1] < start.cost


def test_the_papers_answer_stands_unless_a_proof_is_asked_for():
    options = {"method": "paper", "parameters": qapcuda.Parameters(grid=(2, 2)), "seed": 0}
    problems = (random_problem(12, seed, high=100) for seed in range(20))
    problem = next(problem for problem in problems if not solve(*problem, **options).optimal)
    own, proved = solve(*problem, **options), solve(*problem, **options, prove=True)
    assert outcome(own) == outcome(solve(*problem, **options, generations=own.generations))
    assert proved.optimal
    assert own.bound == proved.cost < own.cost


def test_a_time_limit_ends_a_proof_with_a_bound():
    result = solve(*HARD, seed=0, prove=True, generations=2, time_limit=0.5)
    assert (result.optimal, result.stop_reason) == (False, "time_limit")
    assert f"bound {result.bound}, " in str(result)


def test_a_time_limit_is_not_spent_on_the_search():
    result = solve(*random_problem(13), seed=0, prove=True, time_limit=3600)
    assert (result.optimal, result.stop_reason, result.islands) == (True, "converged", 1)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_callback_sees_the_bound_rise_and_may_stop_the_proof(sign, capsys):
    seen = []

    def watch(progress):
        seen.append(progress.bound)
        return len(set(seen)) > 3 and progress.seconds > 0.6

    options = {"seed": 0, "generations": 2, "maximize": sign < 0}
    result = solve(*HARD, **options, prove=True, callback=watch, progress=True)
    bounds = [sign * bound for bound in seen if bound is not None]
    assert (seen[0], bounds) == (None, sorted(bounds))
    assert (result.optimal, result.stop_reason) == (False, "callback")
    assert sign * solve(*HARD, **options).bound < bounds[-1] <= sign * result.bound
    assert "proving" in capsys.readouterr().err


def test_ctrl_c_hands_back_the_best_and_the_bound_reached():
    seen = []

    def interrupt(progress):
        seen.append(progress.bound)
        if len(set(seen)) > 2:
            os.kill(os.getpid(), signal.SIGINT)

    with pytest.raises(KeyboardInterrupt) as stop:
        solve(*HARD, seed=0, generations=2, prove=True, callback=interrupt)
    result = stop.value.result
    assert (result.optimal, result.stop_reason) == (False, "interrupted")
    assert seen[-1] <= result.bound < result.cost


@pytest.mark.parametrize(("n", "words"), [(30, "may never end"), (129, "the limit is 128")])
def test_a_hopeless_proof_warns_before_the_search(n, words):
    with pytest.raises(RuntimeWarning, match=words):
        solve(*random_problem(n), prove=True, callback=pytest.fail)
    with pytest.warns(RuntimeWarning, match=words):
        result = solve(*random_problem(n), prove=True, time_limit=0.1)
    assert not result.optimal
    assert f"bound {result.bound}" in str(result)


def test_pins_make_a_large_problem_provable():
    n = 5000
    flow, line = noisy_pair(n)[0], distances.grid((n,))
    fixed = {i: i for i in range(n) if i % 1000}
    result = solve(flow, line, fixed=fixed, generations=0, prove=True)
    costs = []
    for order in itertools.permutations(range(0, n, 1000)):
        places = np.arange(n)
        places[::1000] = order
        costs.append(qapcuda.cost(flow, line, places))
    assert (result.optimal, result.cost) == (True, min(costs))


def test_shared_locations_are_proved():
    flow, distance = random_problem(6)[0], random_problem(3)[1]
    result = solve(flow, distance, capacity=2, generations=0, prove=True)
    best = brute_force(flow, distance.repeat(2, 0).repeat(2, 1))
    assert (result.optimal, result.cost) == (True, best)


def test_sizes_are_never_called_optimal():
    flow, floor = random_problem(3)[0], distances.grid((2, 3))
    assert not solve(flow, floor, sizes=[3, 2, 1]).optimal
    with pytest.warns(RuntimeWarning, match="no proof is searched for with sizes"):
        result = solve(flow, floor, sizes=[3, 2, 1], prove=True)
    assert not result.optimal
    assert "bound" in str(result)


@pytest.mark.parametrize("scale", [1, 1.0, math.pi])
def test_a_match_of_every_edge_is_optimal_unless_it_was_rounded(scale):
    graph = noisy_pair(300)[0]
    weighted = graph * scale + (graph @ graph).multiply(graph) * (scale == math.pi)
    result = qapcuda.match(weighted, weighted, seed=0)
    assert result.optimal == ("proved optimal" in str(result)) == (scale == 1)
    assert result.cost <= result.bound < result.cost * 1.01


@pytest.mark.filterwarnings("default")
def test_the_command_says_how_far_the_bound_is(command):
    status, output, errors = command("solve", "tai30a", "--prove", "--time-limit", 0.3)
    assert (status, "% away" in output, "--time-limit or Ctrl-C" in errors) == (0, True, True)
    report = json.loads(command("solve", "tai30a", "--generations", 1, "--json")[1])
    assert (report["optimal"], report["bound"]) == (False, None)


def test_prove_must_be_a_flag():
    with pytest.raises(TypeError, match="prove"):
        solve(*random_problem(3), prove="yes")
