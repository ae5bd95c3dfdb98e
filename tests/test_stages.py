"""New parts plug into the one way through `solve`, and results are plain data."""

import copy
import itertools
import pickle

import numpy as np
import pytest

import qapcuda
from qapcuda import Result, _core, distances, match, solve
from qapcuda._api import arguments
from qapcuda._api.solve import run_of
from qapcuda._api.stages import answer
from qapcuda._engines.choice import ENGINES
from qapcuda._problem.labels import Labels
from qapcuda._problem.matrices import Dense
from qapcuda._problem.problem import Problem, Term
from qapcuda._runtime.monitor import OutOfTimeError
from qapcuda._transforms.capacities import Capacities
from qapcuda._transforms.pairing import Pairing
from support import CLINIC, outcome, plain_cost, random_problem

F, D = random_problem(6)


def test_a_new_row_in_the_table_is_a_new_method(monkeypatch):
    monkeypatch.setitem(ENGINES, "other", ENGINES["sparse"]._replace(name="other"))
    other, known = (solve(F, D, method=name, seed=1, generations=2) for name in ("other", "sparse"))
    assert (other.method, outcome(other)) == ("other", outcome(known))


def test_transforms_stack():
    small = D[:4, :4]
    problem = Problem((Term(Dense(F), Dense(small)),), None, None, {}, 1)
    exchange = Pairing(problem, Labels(range(6), range(4)))
    closed = Capacities(exchange.inner, exchange.inner_labels, np.array([1, 0, 1, 1, 1, 1]))
    result = answer([exchange, closed], [], run_of({"seed": 0}), Result)
    least = min(plain_cost(small, F, p) for p in itertools.permutations([0, 2, 3, 4, 5], 4))
    assert (result.cost, result.optimal, result.permutation[1]) == (least, True, -1)
    assert exchange.cost(result.permutation) == least


def test_a_cost_sums_over_the_terms():
    terms = Term(Dense(F), Dense(D)), Term(Dense(D), Dense(F))
    places = np.roll(np.arange(6), 1)
    expected = plain_cost(F, D, places) + plain_cost(D, F, places)
    assert Problem(terms, None, None, {}, 1).cost(places) == expected


@pytest.mark.parametrize(
    "call",
    [
        lambda **limits: solve(F, D, **limits),
        lambda **limits: solve(F, D, method="sparse", capacity=2, **limits),
        lambda **limits: solve(F, distances.grid((3, 4)), sizes=2, **limits),
        lambda **limits: match(F, D[:4, :4], **limits),
    ],
)
def test_a_result_can_be_pickled_and_copied_before_its_bound_is_known(call):
    result = call(generations=1, seed=0)
    for twin in (pickle.loads(pickle.dumps(result)), copy.deepcopy(result)):
        assert (str(twin), twin.places, twin.bound) == (str(result), result.places, result.bound)


@pytest.mark.filterwarnings("ignore:.*in one piece")
def test_sizes_stopped_before_their_cells_are_made_still_give_a_lawful_plan(monkeypatch):
    def too_late(*_):
        raise OutOfTimeError

    monkeypatch.setattr(_core, "pulled", too_late)
    rules = {"sizes": 2, "fixed": {0: 5}, "allowed": ~np.eye(6, 12, dtype=bool)}
    result = solve(F, distances.grid((3, 4)), **rules, time_limit=0)
    found = qapcuda.check(F, distances.grid((3, 4)), result.places, **rules)
    assert (result.stop_reason, result.cost, found.misplaced) == ("time_limit", found.cost, [])


@pytest.mark.parametrize("name", ["solve", "check"])
def test_the_command_builds_its_problem_once(command, monkeypatch, tmp_path, name):
    files = "--flow", CLINIC / "flow.csv", "--locations", CLINIC / "rooms.csv"
    assert command("solve", *files, "--generations", 0, "--output", tmp_path / "plan.csv")[0] == 0
    built = []
    monkeypatch.setattr(arguments, "Problem", lambda *a, **k: built.append(1) or Problem(*a, **k))
    plan = [tmp_path / "plan.csv"] if name == "check" else ["--generations", 0]
    assert command(name, *files, *plan, "--initial", tmp_path / "plan.csv")[0] == 0
    assert len(built) == 1
