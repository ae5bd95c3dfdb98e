"""`solve_many` on GPUs, and its move to one."""

import threading

import numpy as np
import pytest

from qapcuda import DeviceError, solve_many
from qapcuda._runtime import batches, trial

F, D = np.random.default_rng(0).integers(0, 50, (2, 24, 7, 7))
RUN = {"seed": 1, "generations": 3}


def answers(found):
    return found.permutations.tolist(), found.costs.tolist(), [one.generations for one in found]


@pytest.mark.parametrize("flows", [F, F / 7], ids=["integers", "floats"])
def test_a_gpu_gives_the_cpus_answers(gpu, flows):
    found = solve_many(flows, D, seed=1, device=gpu)
    assert found.device == found[0].device == gpu
    assert answers(found) == answers(solve_many(flows, D, seed=1, device="cpu"))


@pytest.mark.usefixtures("emulator")
def test_several_devices_share_a_batch():
    found = solve_many(F, D, device=["cuda", "cuda:2", "cpu"], **RUN)
    assert found.device == "cuda:0,cuda:2,cpu"
    assert answers(found) == answers(solve_many(F, D, **RUN))
    with pytest.raises(DeviceError, match="no such device"):
        solve_many(F, D, device="cuda:7")


def test_a_gpu_keeps_to_a_time_limit(gpu):
    found = solve_many(F[:3], D[:3], device=gpu, generations=10**9, time_limit=0.5)
    assert found.stop_reason == "time_limit"
    assert (np.sort(found.permutations) == np.arange(7)).all()


@pytest.fixture
def long_run(monkeypatch, emulator):
    """Runs a batch that the CPU does not begin until the trial has given a GPU this pace."""
    search = batches.BatchRun._search_on_devices

    def after_the_trial(run, poll):
        has_verdict = poll()
        for thread in threading.enumerate():
            if "_try_gpus" in thread.name:
                thread.join()
        if has_verdict or not poll():
            search(run, poll)

    def run(pace):
        pace_of = batches.BatchRun._pace_of
        monkeypatch.setattr(batches.BatchRun, "_pace_of", lambda *what: pace * pace_of(*what))
        return solve_many(F, D, **RUN)

    monkeypatch.setattr(trial, "SHORT_RUN_SECONDS", 0)
    monkeypatch.setattr(batches.BatchRun, "_search_on_devices", after_the_trial)
    return run


@pytest.mark.parametrize(("pace", "device"), [(1, "cuda:0"), (-1, "cpu")])
def test_auto_moves_only_to_a_faster_gpu(long_run, pace, device):
    found = long_run(pace)  # the CPU's own is 0
    assert found.device == device
    assert answers(found) == answers(solve_many(F, D, device="cpu", **RUN))


def test_auto_passes_over_a_gpu_that_disagrees(long_run, monkeypatch):
    search_for = batches._search_for

    def astray(seconds, batch, searcher):
        took = search_for(seconds, batch, searcher)
        batch.answers()[1][0] += next(turns)
        return took

    turns = iter(range(99))
    monkeypatch.setattr(batches, "_search_for", astray)
    with pytest.warns(RuntimeWarning, match="not using cuda:0, cuda:1, cuda:2: it disagrees"):
        assert long_run(1).device == "cpu"


def test_a_short_batch_never_touches_cuda(emulator, monkeypatch):
    monkeypatch.setattr(trial, "clock", lambda: 0)
    monkeypatch.delattr(emulator, "device_count")
    assert solve_many(F, D).device == "cpu"


def test_a_gpu_that_fails_leaves_valid_answers(emulator, monkeypatch):
    def broken(*_):
        raise DeviceError("out of memory")

    monkeypatch.setattr(emulator, "batch_searcher", broken)
    with pytest.raises(DeviceError) as caught:
        solve_many(F, D, device="cuda")
    assert caught.value.result.stop_reason == "error"
    assert (np.sort(caught.value.result.permutations) == np.arange(7)).all()
