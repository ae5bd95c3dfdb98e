"""Choosing a device, and the CUDA back end behind `solve`."""

import _thread
import math
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import qapcuda
from qapcuda import DeviceError, Parameters, _core, solve
from qapcuda._parameters import Algorithm
from qapcuda._runtime import devices, selfcheck
from support import METHODS, outcome, random_problem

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


def test_auto_takes_a_gpu_that_passes_the_self_check(gpu):
    assert solve(F, D, **SMALL).device == gpu


def test_auto_shuns_a_gpu_that_disagrees(emulator, monkeypatch):
    def astray(problem, settings, first, count, *_):
        elsewhere = Algorithm("paper", "moore", Parameters(grid=(2, 3)), 1, seed=99).settings(0)
        return _core.make_search(problem, elsewhere, first, count, 1, "portable")

    monkeypatch.setattr(emulator, "make_search", astray)
    with pytest.warns(RuntimeWarning, match="disagrees with the CPU"):
        assert solve(F, D, **SMALL).device == "cpu"


def test_auto_falls_back_when_the_gpu_is_full(emulator, monkeypatch):
    def full(*_):
        raise DeviceError("out of memory")

    assert devices.resolve("auto") == "cuda:0"
    monkeypatch.setattr(emulator, "make_search", full)
    with pytest.warns(RuntimeWarning, match="out of memory"):
        assert solve(F, D, **SMALL).device == "cpu"
    with pytest.raises(DeviceError, match="out of memory"):
        solve(F, D, device="cuda")


def test_a_device_that_does_not_exist_is_refused(gpu):
    with pytest.raises(DeviceError, match="no such device as cuda:99"):
        solve(F, D, device="cuda:99")


def test_cuda_without_a_gpu_says_why_and_what_to_do():
    if devices.resolve("auto") != "cpu":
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
    status, output, _ = command("info", "--check")
    assert status == 0
    assert f"agrees with the CPU in all {len(cases)} cases" in output
    assert f"auto     {gpu}" in output
