"""The installed CUDA back end, with its kernels run from the PTX that nvcc made of them."""

import json
import os

import pytest

from qapcuda._runtime import devices
from support import BUILD, SHARED, finish, needs_shared, python, start_command

RUNTIME = BUILD / "tests" / "emulator" / "ptx" / "libptx_cudart.so"

pytestmark = pytest.mark.skipif(
    not (RUNTIME.exists() and devices.has_cuda_build()), reason="needs a build with nvcc"
)

# Counts every run as long, and lets it go on until the trial of the GPU has ended.
LONG_RUN = """
import threading, warnings, qapcuda
from qapcuda._runtime import trial
trial.SHORT_RUN_SECONDS = trial._SAMPLE_SECONDS = 0
def wait(_):
    for thread in threading.enumerate():
        if "_try_gpus" in thread.name:
            thread.join()
def long_run():
    instance = qapcuda.datasets.taillard(20)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        qapcuda.solve(instance.flow, instance.distance, generations=9, callback=wait)
    print([str(warning.message) for warning in caught], flush=True)
"""


def emulating(**variables):
    named = {f"QAPCUDA_EMULATED_{name.upper()}": str(value) for name, value in variables.items()}
    inherited = {k: v for k, v in os.environ.items() if k != "CUDA_VISIBLE_DEVICES"}
    return inherited | {"LD_PRELOAD": str(RUNTIME), "QAPCUDA_EMULATED_DEVICES": "1"} | named


@pytest.mark.parametrize(
    ("arguments", "cost"),
    [
        pytest.param([SHARED / "qaplib" / "nug30.dat"], 6124, marks=needs_shared),
        (["tai12a", "--islands", 2], 224416),
    ],
)
def test_the_command_takes_the_cpus_path_to_the_optimum(tmp_path, arguments, cost):
    def solve_on(device):
        flags = "--seed", 1, "--json", "--device", device, "--checkpoint", tmp_path / device
        process = start_command("solve", *arguments, *flags, env=emulating())
        report = json.loads(finish(process, timeout=600))
        assert report.pop("device").startswith(device)
        del report["seconds"]
        return report, (tmp_path / device).read_bytes()  # which holds every island, and the history

    on_gpu = solve_on("cuda")
    assert on_gpu == solve_on("cpu")
    assert on_gpu[0]["cost"] == cost


def test_a_batch_gets_the_cpus_answers():
    code = """
import numpy as np, qapcuda
F, D = np.random.default_rng(0).normal(size=(2, 20, 9, 9))
a, b = (qapcuda.solve_many(F, D, seed=1, device=device) for device in ("cpu", "cuda"))
print(b.device, np.array_equal(a.permutations, b.permutations))
"""
    assert finish(python(code, env=emulating())) == "cuda:0 True\n"


def test_a_kernel_that_fails_raises_a_device_error_with_the_best_so_far(tmp_path):
    code = """
import qapcuda
try:
    qapcuda.solve([[0, 1, 2]] * 3, [[3, 1, 0]] * 3, device="cuda")
except qapcuda.DeviceError as error:
    print(error, error.result.stop_reason)
"""
    said = finish(python(code, env=emulating(ptx=tmp_path)))
    assert "there is no PTX" in said
    assert said.endswith(" error\n")


def test_a_long_run_says_that_the_driver_is_too_old():
    said = finish(python(LONG_RUN + "long_run()", env=emulating(driver=11080)))
    assert said.count("not using the GPU") == 1
    assert "it supports CUDA 11.8" in said
    assert "update the driver" in said


def test_a_long_run_says_that_it_comes_after_a_fork():
    code = "import os\nlong_run()\nos.wait() if os.fork() else long_run()"
    before, after = finish(python(LONG_RUN + code, env=emulating())).splitlines()
    assert before == "[]"
    assert after.count("not using the GPU") == 1
    assert "'spawn'" in after
