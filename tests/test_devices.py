"""Choosing a device, and the CUDA back end behind `solve`."""

import _thread
import contextlib
import math
import os
import subprocess
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import qapcuda
from qapcuda import DeviceError, Parameters, solve
from qapcuda._cli import selfcheck, timings
from qapcuda._engines.cellular import settings_of
from qapcuda._runtime import devices, worker
from qapcuda._runtime.parameters import Algorithm
from support import METHODS, outcome, python, random_problem

F, D = random_problem(12)
SMALL = {"seed": 3, "generations": 5, "parameters": Parameters(grid=(2, 3), migration_interval=2)}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("islands", [1, 3])
def test_a_gpu_returns_the_cpus_permutation_and_history(gpu, method, islands):
    on_gpu, on_cpu = (
        solve(F, D, method=method, islands=islands, device=d, **SMALL) for d in (gpu, "cpu")
    )
    assert outcome(on_gpu) == outcome(on_cpu)
    assert (on_gpu.device, on_cpu.device) == (gpu, "cpu")


@pytest.mark.parametrize("n", [0, 1, 2])
def test_a_gpu_takes_the_smallest_problems(gpu, n):
    flow, distance = random_problem(n)
    on_gpu, on_cpu = (solve(flow, distance, device=d, **SMALL) for d in (gpu, "cpu"))
    assert outcome(on_gpu) == outcome(on_cpu)


@pytest.mark.usefixtures("emulator")
def test_islands_spread_over_cards_without_changing_the_result():
    spread = solve(F, D, islands=5, device=["cuda:2", "cuda:0", "cpu"], **SMALL)
    assert outcome(spread) == outcome(solve(F, D, islands=5, device="cpu", **SMALL))
    assert spread.device == "cuda:2,cuda:0,cpu"


def test_solves_at_once_on_one_gpu_keep_their_own_matrices(gpu):
    def run(device, seed):
        return outcome(solve(*random_problem(12, seed), device=device, **SMALL))

    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(run, [gpu] * 6, range(6))) == [run("cpu", seed) for seed in range(6)]


@pytest.mark.usefixtures("search_alone")
def test_time_limits_and_ctrl_c_stop_a_long_walk_on_a_gpu(gpu):
    endless = {
        "device": gpu,
        "parameters": Parameters(grid=(1, 2), effort=4096, local_search="tabu"),
    }
    result = solve(F, D, time_limit=0.5, **endless)
    assert result.stop_reason == "time_limit"
    assert result.cost < qapcuda.cost(F, D, range(12))
    threading.Timer(0.3, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt) as caught:
        solve(F, D, time_limit=math.inf, **endless)
    assert caught.value.result.cost == qapcuda.cost(F, D, caught.value.result.permutation)


def test_a_checkpoint_moves_between_back_ends(gpu, tmp_path):
    options = SMALL | {"islands": 2, "checkpoint": tmp_path / "run"}
    for generations, device in [(1, "cpu"), (3, gpu), (5, "cpu")]:
        result = solve(F, D, **options | {"generations": generations, "device": device})
    assert outcome(result) == outcome(solve(F, D, islands=2, device="cpu", **SMALL))


def test_a_device_that_does_not_exist_is_refused(gpu):
    with pytest.raises(DeviceError, match="no such device as cuda:99"):
        solve(F, D, device="cuda:99")


def test_cuda_without_a_gpu_says_why_and_what_to_do():
    if devices.gpus():
        pytest.skip("this machine has a GPU")
    with pytest.raises(DeviceError, match=r"(not built|driver).*; \w+"):
        solve(F, D, device="cuda")


def test_a_build_without_cuda_says_so(monkeypatch):
    monkeypatch.setattr(devices, "_CUDA_MODULE", "qapcuda._absent")
    with pytest.raises(DeviceError, match=r"not built.*QAPCUDA_CUDA=ON"):
        solve(F, D, device="cuda")


def test_info_checks_every_gpu(gpu, command, monkeypatch):
    cases = [case for case in selfcheck.all_cases() if case.n < 20][::9]
    monkeypatch.setattr(selfcheck, "all_cases", lambda: cases)
    monkeypatch.setattr(selfcheck, "_BATCH_SIZES", [5])
    status, output, _ = command("info", "--check")
    assert status == 0
    assert f"agrees with the CPU in all {len(cases)} cases, and on a batch" in output
    assert "auto     cpu, then a GPU" in output


def test_the_self_check_tells_a_slow_gpu_from_a_wrong_one(emulator, monkeypatch):
    case, make_search = selfcheck.Case(12, "memetic"), emulator.make_search
    astray = settings_of(Algorithm("memetic", "moore", Parameters(grid=(2, 3)), 1, seed=99), 12)
    with monkeypatch.context() as patch:
        patch.setattr(emulator, "make_search", lambda p, _, *rest: make_search(p, astray, *rest))
        with pytest.raises(DeviceError, match=r"disagrees .* at n = 12, method memetic"):
            selfcheck.compare(emulator, 0, [case])
    monkeypatch.setattr(selfcheck, "_PATIENCE_SECONDS", 0)
    monkeypatch.setattr(selfcheck, "_MOST_SLOWDOWN", 0)
    with pytest.raises(DeviceError, match="did not finish"):
        selfcheck.compare(emulator, 0, [case])


@pytest.fixture
def _brief_timings(monkeypatch):
    monkeypatch.setattr(timings, "_PROBLEMS", {"tai9a": lambda: qapcuda.datasets.taillard(9)})
    monkeypatch.setattr(timings, "_SOFT_PROBLEMS", {"soft8": lambda: qapcuda.datasets.taillard(8)})
    monkeypatch.setattr(timings, "_BATCHES", {5: 4})
    monkeypatch.setattr(timings, "_CPU_SECONDS", 0.001)


def rows_of_timings(command, name="tai9a"):
    status, output, _ = command("info", "--bench")
    assert status == 0
    return {line.split()[2]: line.split() for line in output.splitlines() if name in line}


@pytest.mark.usefixtures("emulator", "_brief_timings")
def test_info_times_the_cpu_and_every_gpu(command):
    rows = rows_of_timings(command)
    assert list(rows) == ["cpu", "cuda:0", "cuda:1", "cuda:2"]
    assert rows["cpu"][4] == rows["cpu"][7] == "1.00"
    one, ratio, islands = (float(cell.replace(",", "")) for cell in rows["cuda:1"][3:6])
    assert ratio == pytest.approx(one / float(rows["cpu"][3].replace(",", "")), abs=0.01)
    assert islands == 2
    assert float(rows_of_timings(command, "soft8")["cuda:0"][3].replace(",", "")) > 0


@pytest.mark.usefixtures("emulator", "_brief_timings")
def test_info_times_a_batch_on_every_device(command):
    rows = [line.split() for line in command("info", "--bench")[1].splitlines()[-4:]]
    assert [row[:3] for row in rows] == [
        ["5", name, "4"] for name in ("cpu", *map("cuda:{}".format, range(3)))
    ]
    assert rows[0][4] == "1.00"


@pytest.mark.usefixtures("_brief_timings")
def test_info_times_the_others_if_a_gpu_fails(command, emulator, monkeypatch):
    def full(*_, **__):
        raise DeviceError("out of memory")

    monkeypatch.setattr(emulator, "make_search", full)
    rows = rows_of_timings(command)
    assert rows["cpu"][4] == "1.00"
    assert " ".join(rows["cuda:2"]).endswith("failed: out of memory")


@pytest.mark.usefixtures("emulator")
def test_workers_on_one_machine_take_a_card_each(monkeypatch, tmp_path):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    together, perform = threading.Barrier(3, timeout=60), worker.perform

    def perform_together(task):
        if task.make_search is not None and task.states[0].generation == 0:
            together.wait()
        return perform(task)

    monkeypatch.setattr(worker, "remember", lambda *_: None)  # so each is sent the matrices
    monkeypatch.setattr(worker, "perform", perform_together)
    with ThreadPoolExecutor(3) as pool:
        spread = solve(F, D, islands=3, device="cuda", executor=pool, **SMALL)
        pinned = solve(F, D, islands=3, device="cuda:1", executor=pool, **SMALL)
    assert (spread.device, pinned.device) == ("cuda:0,cuda:1,cuda:2", "cuda:1")
    assert outcome(spread) == outcome(pinned)


def test_a_process_holds_its_seat_until_it_ends(tmp_path):
    code = """
from qapcuda._runtime.seats import own_seat
print(own_seat(), flush=True)
input()
"""
    options = {"stdin": subprocess.PIPE, "env": os.environ | {"TMPDIR": str(tmp_path)}}
    with contextlib.ExitStack() as processes:

        def start():
            process = processes.enter_context(python(code, **options))
            return process, int(process.stdout.readline())

        (_, first), (leaver, second), (_, third) = start(), start(), start()
        leaver.kill()
        leaver.wait()
        assert (first, second, third, start()[1]) == (0, 1, 2, 1)
