"""A resumed run ends exactly as an unbroken one."""

import _thread
import contextlib
import itertools
import json
import math
import signal
from concurrent.futures import ThreadPoolExecutor

import pytest

from qapcuda import Parameters, solve
from qapcuda._search import checkpoint, checkpoint_file
from support import (
    METHODS,
    finish,
    full_disk,
    outcome,
    python,
    random_problem,
    start_command,
    wait_until,
)

F, D = random_problem(30)
EXCHANGING = Parameters(grid=(3, 3), migration_interval=4)

# Saves after every generation, and is killed at one of the steps of writing a file.
DOOMED_COMMAND = """
import itertools, os, signal, sys
from qapcuda._cli.main import main
from qapcuda._search import checkpoint
checkpoint._FIRST_INTERVAL = 0
steps, last = itertools.count(), int(sys.argv[1])
def step(event, arguments):
    if event in ("open", "os.chmod", "os.rename", "os.remove") and ".partial" in str(arguments[0]):
        if next(steps) == last:
            os.kill(os.getpid(), signal.SIGKILL)
sys.addaudithook(step)
sys.exit(main(sys.argv[2:]))
"""


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.checkpoint"


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("islands", [1, 3])
@pytest.mark.filterwarnings("ignore:no worker")  # one piece has only 20 ms
def test_a_run_in_pieces_ends_as_an_unbroken_one(path, method, islands):
    options = {"method": method, "islands": islands, "parameters": EXCHANGING}
    solve(F, D, seed=5, generations=0, checkpoint=path, **options)
    for generations in (3, 4, 4, 9):
        assert (
            solve(F, D, generations=generations, checkpoint=path, **options).generations
            == generations
        )
    with ThreadPoolExecutor(2) as pool:
        solve(F, D, generations=80, time_limit=0.02, checkpoint=path, executor=pool, **options)
    solve(F, D, generations=80, time_limit=0.01, checkpoint=path, **options)
    resumed = solve(F, D, generations=80, checkpoint=path, **options)
    assert outcome(resumed) == outcome(solve(F, D, seed=5, generations=80, **options))
    assert resumed.seed == 5


def test_ctrl_c_saves_and_the_default_rule_resumes(path):
    def interrupt(progress):
        if progress.generation == 7:
            _thread.interrupt_main()

    with pytest.raises(KeyboardInterrupt):
        solve(F, D, seed=1, checkpoint=path, callback=interrupt)
    seen = []
    assert outcome(solve(F, D, checkpoint=path, callback=seen.append)) == outcome(
        solve(F, D, seed=1)
    )
    assert seen[0].generation == 8


def test_the_best_of_an_unfinished_generation_is_kept(path):
    options = {
        "checkpoint": path,
        "device": "cpu",
        "parameters": Parameters(effort=4096, grid=(64, 64)),
    }
    first = solve(F, D, time_limit=0.3, **options)
    again = solve(F, D, time_limit=0, **options)
    assert (again.generations, again.cost) == (0, first.cost)


def test_kill_9_at_any_step_of_a_save_loses_nothing(path, command):
    flags = "--seed 3 --islands 2 --migration-interval 5 --generations 90 --json"
    arguments = ["solve", "tai40a", *flags.split()]
    reached = []
    for step in range(20, 26):
        process = python(DOOMED_COMMAND, step, *arguments, "--checkpoint", path)
        finish(process, -signal.SIGKILL)
        reached.append(checkpoint_file.read(path).states[0].generation)
    assert all(a < b for a, b in itertools.pairwise([0, *reached, 90]))
    resumed, unbroken = (
        json.loads(command(*arguments, *more)[1]) for more in (["--checkpoint", path], [])
    )
    assert resumed | {"seconds": 0} == unbroken | {"seconds": 0}


def test_sigterm_saves_and_prints_the_best(path):
    process = start_command("solve", "tai40a", "--time-limit", 100, "--json", "--checkpoint", path)
    wait_until(lambda: path.exists() and checkpoint_file.read(path).states[0].generation > 0)
    process.terminate()
    report = json.loads(finish(process, 128 + signal.SIGTERM))
    assert checkpoint_file.read(path).states[0].generation == report["generations"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"F": F + 1}, "another problem"),
        ({"maximize": True}, "another problem"),
        ({"fixed": {0: 0}}, "another problem"),
        ({"seed": 2}, "seed=1"),
        ({"method": "paper"}, "method='memetic'"),
        ({"islands": 2}, "islands=1"),
        ({"parameters": Parameters(effort=2)}, "effort=None"),
    ],
)
def test_another_runs_checkpoint_is_refused_and_left_alone(path, change, message):
    call = {"F": F, "D": D, "seed": 1, "generations": 2, "checkpoint": path}
    solve(**call)
    before = path.read_bytes()
    with pytest.raises(ValueError, match=f"run.checkpoint.*{message}"):
        solve(**call | change)
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda b: b[: len(b) // 2], "damaged"),
        (lambda b: b[:900] + bytes([b[900] ^ 1]) + b[901:], "damaged"),
        (lambda b: b"", "not a qapcuda checkpoint"),
        (lambda b: b"my thesis", "not a qapcuda checkpoint"),
        (lambda b: b.replace(b"checkpoint 3", b"checkpoint 4", 1), "version 4"),
    ],
)
def test_a_damaged_checkpoint_is_refused_and_left_alone(path, damage, message):
    solve(F, D, generations=2, checkpoint=path)
    path.write_bytes(content := damage(path.read_bytes()))
    with pytest.raises(ValueError, match=f"run.checkpoint.*{message}"):
        solve(F, D, time_limit=math.inf, checkpoint=path)
    assert path.read_bytes() == content


def disk_that_is_full(stack, first, last):
    """A callback that fills the disk after one generation, and frees it after another."""

    def callback(progress):
        if progress.generation == first:
            stack.enter_context(full_disk())
        if progress.generation == last:
            stack.close()

    return callback


def test_failed_periodic_saves_warn_once_and_the_search_goes_on(path, monkeypatch):
    monkeypatch.setattr(checkpoint, "_FIRST_INTERVAL", 0)
    with contextlib.ExitStack() as stack, pytest.warns(RuntimeWarning, match="goes on") as said:
        result = solve(
            F, D, seed=1, generations=9, checkpoint=path, callback=disk_that_is_full(stack, 2, 6)
        )
    assert (len(said), outcome(result)) == (1, outcome(solve(F, D, seed=1, generations=9)))
    assert checkpoint_file.read(path).states[0].generation == 9


def test_a_failed_last_save_is_an_error_that_carries_the_result(path):
    with contextlib.ExitStack() as stack, pytest.raises(OSError, match="cannot write") as caught:
        solve(F, D, seed=1, generations=3, checkpoint=path, callback=disk_that_is_full(stack, 3, 0))
    assert outcome(caught.value.result) == outcome(solve(F, D, seed=1, generations=3))
    assert checkpoint_file.read(path).states[0].generation < 3
