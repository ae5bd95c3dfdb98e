"""Large dense problems start from a softassign, which must keep all the promises of a search."""

import numpy as np
import pytest

import qapcuda
from qapcuda import Parameters, _core, solve
from support import outcome, random_problem

N = 410
BRIEF = {"seed": 1, "generations": 1, "parameters": Parameters(grid=(1, 1), effort=1 / 16)}


def timed(problem, threads=1, isa=None, seconds=np.inf, stopped=lambda: False):
    return _core.softassign(
        problem, 0, threads, isa or _core.instruction_sets()[0], seconds, stopped
    )


def soft(*arguments, **options):
    places, was_hurried = timed(*arguments, **options)
    assert not was_hurried
    return places


@pytest.mark.parametrize("high", [100, 10**6])
@pytest.mark.parametrize("kind", ["symmetric", "asymmetric", "linear"])
def test_it_alone_beats_a_descent_by_swaps(kind, high):
    flow, distance = random_problem(150, high=high)
    if kind != "asymmetric":
        flow, distance = flow + flow.T, distance + distance.T
    linear = 5 * high * random_problem(150, 1, high)[0] if kind == "linear" else None
    found = soft(_core.Problem(flow, distance, linear, may_flip=True))
    greedy = Parameters(grid=(1, 1), local_search="greedy")
    descent = solve(flow, distance, linear=linear, seed=0, generations=1, parameters=greedy)
    assert qapcuda.cost(flow, distance, found, linear=linear) < descent.cost


def test_it_is_the_same_on_any_threads_and_instruction_set():
    problem = _core.Problem(*random_problem(131), None, may_flip=True)
    expected = soft(problem)
    for isa in _core.instruction_sets():
        assert soft(problem, 3, isa) == expected


@pytest.mark.parametrize("kind", ["zeros", "constant", "regular", "one flow"])
def test_a_problem_with_no_gradient_still_gets_a_permutation(kind):
    ring = abs(np.arange(40)[:, None] - np.arange(40))
    ring = np.minimum(ring, 40 - ring)
    flow = {"zeros": 0 * ring, "constant": 0 * ring + 7, "regular": ring**2, "one flow": 0 * ring}[
        kind
    ]
    flow[0, 1] += 2**45 * (kind == "one flow")
    assert sorted(soft(_core.Problem(flow, ring, None, may_flip=True))) == list(range(40))


def test_it_rounds_what_it_has_wherever_it_is_stopped():
    problem = _core.Problem(*random_problem(60), None, may_flip=True)
    lengths = set()
    for calls in range(40):
        left = iter(range(calls))
        found = soft(problem, stopped=lambda left=left: next(left, None) is None)
        assert sorted(found) == list(range(len(found)))
        lengths.add(len(found))
    assert lengths == {0, 60}
    assert timed(problem, seconds=0) == ([], True)


def test_a_large_dense_search_begins_with_it_unless_it_is_given_a_start():
    problem = random_problem(N, high=100)
    assert solve(*problem, **BRIEF).cost < solve(*problem, **BRIEF, initial=range(N)).cost


def test_it_obeys_a_mask_and_spare_locations():
    flow, distance = random_problem(N)
    allowed = np.random.default_rng(0).random((N - 5, N)) < 0.5
    result = solve(flow[5:, 5:], distance, allowed=allowed, **BRIEF)
    assert allowed[np.arange(N - 5), result.permutation].all()
    given = solve(flow[5:, 5:], distance, allowed=allowed, generations=0, seed=0).permutation
    assert result.cost < solve(flow[5:, 5:], distance, allowed=allowed, initial=given, **BRIEF).cost


@pytest.mark.parametrize("places", [[], list(range(N))], ids=["hopeless", "hurried"])
def test_with_too_little_time_swaps_take_over_and_the_checkpoint_keeps_its_path(
    tmp_path, monkeypatch, places
):
    problem = random_problem(N)
    call = BRIEF | {"checkpoint": tmp_path / "run"}
    with monkeypatch.context() as patch:
        patch.setattr(_core, "softassign", lambda *_: (places, True))
        hurried = solve(*problem, **call, time_limit=1)
    assert (hurried.stop_reason, hurried.generations) == ("time_limit", 0)
    assert hurried.cost < 0.97 * qapcuda.cost(*problem, range(N))
    assert outcome(solve(*problem, **call)) == outcome(solve(*problem, **BRIEF))
    monkeypatch.delattr(_core, "softassign")
    assert solve(*problem, **call | {"generations": 2}).generations == 2
