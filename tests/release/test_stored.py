"""What users stored with commit aba3c53 still opens, whole."""

import json
from pathlib import Path

import numpy as np
import pytest
from stored import CALLS, GENERATIONS, NAMED, NUMBERED, individuals

import qapcuda
from qapcuda import _core, solve
from qapcuda._engines import cellular
from qapcuda._problem.reduction import Reduction, Squares
from qapcuda._search import checkpoint_file
from support import outcome

pytestmark = pytest.mark.usefixtures("among_copies")

# The best cost after each generation, as the release reported it.
HISTORIES = {
    "memetic": [1196460, 1196460, 1187756, 1183424, 1183424, 1183424],
    "paper": [1205490, *[1194262] * 5],
    "mask": [928464, 920938, *[907554] * 4],
    "floats": [31153.73225026565, *[31349.756616763167] * 5],
    "sparse": [434, 356, 350, 344, 344, 336],
    "sparse-distances": [434, 356, 350, 344, 344, 336],
}


@pytest.mark.parametrize("name", HISTORIES)
def test_a_checkpoint_resumes_with_its_best_and_its_population(tmp_path, name):
    path, call = tmp_path / f"version1-{name}.checkpoint", CALLS[name]
    stored = individuals(path)
    opened = solve(**call, generations=GENERATIONS, checkpoint=path)
    assert opened.history.tolist() == pytest.approx(HISTORIES[name], rel=1e-9)
    assert individuals(path) == stored

    seen = []
    resumed = solve(**call, generations=14, checkpoint=path, callback=seen.append)
    assert [progress.generation for progress in seen] == list(range(GENERATIONS + 1, 15))
    assert (-1 if call.get("maximize") else 1) * (resumed.cost - opened.cost) <= 0
    assert resumed.cost == qapcuda.cost(
        call["F"], call["D"], resumed.permutation, linear=call.get("linear")
    )


def test_a_checkpoint_of_the_papers_method_follows_the_old_path():
    resumed = solve(**CALLS["paper"], generations=14, checkpoint="version1-paper.checkpoint")
    assert outcome(resumed) == outcome(solve(**CALLS["paper"], generations=14))


def test_a_checkpoint_of_numbered_lists_resumes(command, tmp_path):
    stored = individuals(path := tmp_path / "version1-numbered.checkpoint")
    arguments = [*NUMBERED.split(), "--fixed", "7=2", "--checkpoint", path, "--json"]
    report = json.loads(command(*arguments, "--generations", GENERATIONS)[1])
    places = [report["assignment"][str(facility)] for facility in range(1, 13)]
    assert (report["cost"], " ".join(places)) == (1776, "6 10 8 4 11 1 2 0 7 9 5 3")
    assert individuals(path) == stored
    later = json.loads(command(*arguments, "--generations", 9)[1])
    assert (later["generations"], later["assignment"]["7"]) == (9, "2")
    assert later["cost"] <= 1776


@pytest.mark.parametrize("suffix", ["sln", "csv", "xlsx"])
@pytest.mark.parametrize(
    ("name", "call", "cost", "placed"),
    [
        ("numbered", NUMBERED, 1707, {"1": "1", "5": "3", "12": "6"}),
        ("named", NAMED, 44, {"=SUM(A1)": "11", "Café": "10", "007": "8", "#N/A": "12"}),
        ("tai12a", "solve tai12a", 224416, {"0": 7, "1": 0}),
    ],
)
def test_a_plan_reads_back(command, name, call, cost, placed, suffix):
    flags = ["--initial", f"{name}-plan.{suffix}", "--generations", 0, "--json"]
    status, output, errors = command(*call.split(), *flags)
    assert (status, errors) == (0, "")
    report = json.loads(output)
    assert report["cost"] == cost
    assert placed.items() <= report["assignment"].items()


@pytest.mark.parametrize("name", ["memetic", "mask", "sparse", "sparse-distances"])
def test_a_checkpoint_resumes_in_a_release_with_other_units_and_sides(name, monkeypatch):
    def as_a_later_release_might(squares, _may_flip, _pause):
        return _core.Problem(*squares[:3], may_flip=False, allowed=squares.allowed)

    def with_a_constant(reduction, pause):
        (flow, distance, linear, allowed), rounding = in_full(reduction, pause)
        linear = np.full(flow.shape, 1001) + (0 if linear is None else 10 * linear)
        return Squares(10 * flow, distance, linear, allowed), rounding._replace(
            decimals=1, constant=None
        )

    path, call, in_full = f"version1-{name}.checkpoint", CALLS[name], Reduction.in_full
    before = solve(**call, generations=GENERATIONS, checkpoint=path)
    stored = checkpoint_file.read(Path(path))
    monkeypatch.setattr(cellular, "_native", as_a_later_release_might)
    monkeypatch.setattr(Reduction, "in_full", with_a_constant)
    after = solve(**call, generations=GENERATIONS, checkpoint=path)
    assert after.history[:-1].tolist() == before.history[:-1].tolist()
    assert after.cost <= before.cost

    for old, new in zip(stored.states, checkpoint_file.read(Path(path)).states, strict=True):
        assert old.costs.tolist() != new.costs.tolist()
        assert old.costs.argsort().tolist() == new.costs.argsort().tolist()
        then, now = (state.genes.reshape(len(old.costs), -1) for state in (old, new))
        assert now.tolist() in (then.tolist(), then.argsort(axis=1).tolist())
    assert solve(**call, generations=20, checkpoint=path).cost <= before.cost


def test_a_checkpoint_of_entries_that_the_release_rounded_is_recosted(tmp_path):
    path, call = tmp_path / "version1-huge.checkpoint", CALLS["huge"]
    stored = checkpoint_file.read(path).states
    assert solve(**call, generations=GENERATIONS, checkpoint=path).cost == 13093
    for old, new in zip(stored, checkpoint_file.read(path).states, strict=True):
        assert old.genes.tolist() == new.genes.tolist()
        assert old.costs.tolist() != new.costs.tolist()
    assert solve(**call, generations=20, checkpoint=path).cost <= 13093
