"""A result tells a search that agreed with itself from one that only spent its budget."""

import json

import numpy as np
import pytest

from qapcuda import Parameters, distances, solve
from support import random_problem

pytestmark = pytest.mark.usefixtures("search_alone")


def path_problem(n=24):
    """Its parents share genes, so its populations end quickly. Its steps are not equal."""
    places = np.append(2 * np.arange(n - 1), 2 * n - 1)
    return random_problem(n)[0], abs(places[:, None] - places)


def test_a_small_problem_is_confirmed_by_five_populations():
    result = solve(*path_problem(), seed=0)
    assert (result.stop_reason, result.confirmations) == ("converged", 5)
    assert "5 independent populations ended on this cost" in str(result)
    assert "time limit" not in str(result)


def test_a_spent_budget_keeps_its_stop_reason_and_advises_a_time_limit():
    result = solve(*random_problem(10), seed=0, parameters=Parameters(effort=64))
    assert (result.stop_reason, result.confirmations) == ("converged", 0)
    assert "longer time limit" in str(result)


def test_a_limit_of_the_callers_draws_no_advice():
    result = solve(*random_problem(20), seed=0, generations=2)
    assert result.confirmations == 0
    assert "agreement" not in str(result)


def test_a_cost_that_nothing_can_beat_draws_no_advice():
    path = np.eye(200, k=1, dtype=int)
    result = solve(path, distances.grid((200,)), seed=0)
    assert (result.stop_reason, result.cost, result.confirmations) == ("converged", 199, 0)
    assert "time limit" not in str(result)


def test_a_population_that_was_handed_the_best_does_not_count():
    def confirmations(interval):
        settings = Parameters(grid=(2, 2), effort=1 / 4, migration_interval=interval)
        found = solve(*random_problem(14), seed=0, generations=600, islands=4, parameters=settings)
        return found.cost, found.confirmations

    (cost, apart), (same, together) = confirmations(0), confirmations(1)
    assert cost == same
    assert together < apart


def test_confirmations_outlast_a_checkpoint(tmp_path):
    call = {"seed": 0, "generations": 100, "checkpoint": tmp_path / "run"}
    first, again = (solve(*random_problem(12), **call) for _ in range(2))
    assert again.confirmations == first.confirmations > 0


def test_the_command_reports_them(command, tmp_path):
    np.savetxt(tmp_path / "a.dat", np.vstack(path_problem()), "%d", header="24", comments="")
    report = command("solve", tmp_path / "a.dat", "--seed", "0", "--json")[1]
    assert json.loads(report)["confirmations"] == 5
