"""Choosing the number of islands, so that they fill the machine."""

import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from graphs import mesh
from qapcuda import Parameters, distances, solve
from qapcuda._runtime.islands import Islands
from support import outcome, random_problem

F, D = random_problem(20)
LARGE_MACHINE = {"threads": 48, "device": "cpu", "seed": 1}


@pytest.mark.parametrize(
    ("options", "islands"),
    [
        ({"time_limit": 0.1}, 3),
        ({"time_limit": 0.1, "threads": 20}, 1),
        ({"time_limit": 0.1, "threads": 24}, 2),
        ({"time_limit": 0.1, "method": "paper"}, 1),
        ({"time_limit": 0.1, "parameters": Parameters(grid=(2, 3))}, 8),
        ({"time_limit": 0.1, "islands": 1}, 1),
        ({"time_limit": 0.1, "target": 0}, 1),
        ({"time_limit": 9, "generations": 2}, 1),
        ({"generations": 2}, 1),
        ({}, 1),
        ({"generations": 2, "islands": "auto"}, 3),
        ({"generations": 2, "islands": "auto", "device": ["cpu", "cpu"]}, 4),
        ({"generations": 2, "islands": 5}, 5),
    ],
)
def test_the_cores_are_filled_on_request_or_if_only_time_is_limited(options, islands):
    assert solve(F, D, **LARGE_MACHINE | options).islands == islands


def test_the_reported_number_repeats_the_run():
    options = {"generations": 7, "parameters": Parameters(migration_interval=3)}
    filled = solve(F, D, islands="auto", initial=[range(20)] * 2, **LARGE_MACHINE, **options)
    again = solve(
        F, D, islands=filled.islands, initial=[range(20)] * 2, seed=1, threads=1, **options
    )
    assert outcome(again) == outcome(filled)
    assert "3 islands" in str(filled)


def test_islands_with_threads_of_their_own_run_apart(monkeypatch):
    searches, advance = set(), Islands.advance

    def count_and_advance(islands, *arguments):
        searches.add(len(set(islands.search_of.values())))
        advance(islands, *arguments)

    monkeypatch.setattr(Islands, "advance", count_and_advance)
    solve(F, D, islands=3, generations=2, **LARGE_MACHINE)
    assert searches == {3}


def test_the_sparse_method_fills_the_cores_too():
    problem = mesh(14, 14), distances.grid((14, 14))
    result = solve(*problem, islands="auto", generations=1, threads=12, seed=1)
    assert (result.method, result.islands) == ("sparse", 3)


def test_a_card_is_filled(emulator):
    options = {"generations": 2, "seed": 1, "parameters": Parameters(grid=(2, 2), effort=0.25)}
    filled = solve(F, D, islands="auto", device="cuda", **options)
    assert filled.islands == 2 * 14 // 4  # each multiprocessor's shared memory holds 14 blocks
    assert outcome(filled) == outcome(solve(F, D, islands=7, device="cpu", **options))
    assert solve(F, D, islands="auto", device=["cuda:0", "cuda:2"], **options).islands == 14


def test_each_worker_gets_an_island():
    with ThreadPoolExecutor(3) as pool:
        assert solve(F, D, islands="auto", generations=2, executor=pool).islands == 3


@pytest.mark.parametrize("later", [{"time_limit": 0.05}, {"generations": 3}, {"islands": "auto"}])
@pytest.mark.parametrize(("first", "islands"), [({"threads": 32}, 2), ({"threads": 1}, 1)])
def test_a_checkpoint_keeps_its_own_number(tmp_path, first, islands, later):
    options = LARGE_MACHINE | {"checkpoint": tmp_path / "run"}
    assert solve(F, D, time_limit=0.05, **options | first).islands == islands
    assert solve(F, D, **options | later).islands == islands
    with pytest.raises(ValueError, match=f"made with islands={islands}, not 3"):
        solve(F, D, islands=3, **options)


def test_other_words_are_refused():
    with pytest.raises(TypeError, match="an integer or 'auto', not 'all'"):
        solve(F, D, islands="all")


def test_the_command_fills_the_machine_and_says_how(command):
    flags = "solve tai12a --threads 32 --device cpu --json"
    for more, islands in [
        ("--generations 2", 1),
        ("--generations 2 --islands auto", 2),
        ("--time-limit 0.1", 2),
    ]:
        assert json.loads(command(*flags.split(), *more.split())[1])["islands"] == islands
