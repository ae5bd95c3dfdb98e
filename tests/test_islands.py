"""Islands in one process, in pools and over MPI."""

import _thread
import math
import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import pytest

import qapcuda
from qapcuda import Parameters, solve
from qapcuda._engines import cellular
from qapcuda._engines.makers import Maker
from qapcuda._runtime import worker
from support import METHODS, finish, outcome, random_problem

F, D = random_problem(35)
RING = {"seed": 2, "islands": 4, "parameters": Parameters(grid=(2, 3), migration_interval=3)}


def process_pool(workers):
    return ProcessPoolExecutor(workers, mp_context=multiprocessing.get_context("spawn"))


def test_island_0_is_the_single_run_until_the_first_exchange():
    def grid(islands, interval):
        parameters = Parameters(grid=(3, 3), migration_interval=interval)
        return (
            solve(F, D, seed=0, generations=4, islands=islands, parameters=parameters)
            ._grids[4]
            .tolist()
        )

    assert grid(1, 2) == grid(3, 0) == grid(3, 4) != grid(3, 2)


@pytest.mark.parametrize("method", METHODS)
def test_the_result_is_the_same_on_any_executor(method):
    options = RING | {"method": method, "generations": 11}
    expected = outcome(solve(F, D, **options))
    assert outcome(solve(F, D, threads=1, callback=lambda _: None, **options)) == expected
    for make, workers in [(ThreadPoolExecutor, 1), (ThreadPoolExecutor, 7), (process_pool, 3)]:
        with make(workers) as pool:
            assert outcome(solve(F, D, executor=pool, **options)) == expected


@pytest.mark.parametrize("islands", [1, 3])
def test_targets_and_the_default_rule_stop_alike_on_an_executor(islands):
    flow, distance = random_problem(16)
    full = solve(flow, distance, seed=1, islands=islands, method="paper")
    with ThreadPoolExecutor(3) as pool:
        for limit, reason in [
            ({"target": full.cost, "method": "paper"}, "target"),
            ({}, "converged"),
        ]:
            here, there = (
                solve(flow, distance, seed=1, islands=islands, executor=e, **limit)
                for e in (None, pool)
            )
            assert (outcome(there), there.stop_reason) == (outcome(here), reason)


def test_time_limits_callbacks_and_ctrl_c_work_across_workers():
    with process_pool(2) as pool:
        seen = []
        assert (
            solve(F, D, executor=pool, generations=9, callback=seen.append, **RING).cost
            == seen[-1].cost
        )
        assert [progress.generation for progress in seen] == [3, 6, 9]
        timed = solve(F, D, executor=pool, time_limit=1, **RING)
        assert (timed.stop_reason, timed.generations > 0) == ("time_limit", True)
        with pytest.raises(KeyboardInterrupt) as caught:
            solve(
                F,
                D,
                executor=pool,
                time_limit=math.inf,
                callback=lambda _: _thread.interrupt_main(),
                **RING,
            )
        assert caught.value.result.generations >= 3


def test_a_failed_task_is_redone(monkeypatch):
    calls, perform = [], worker.perform

    def flaky(task):
        calls.append(task)
        if len(calls) in (4, 9):
            raise ConnectionError("lost")
        return perform(task)

    monkeypatch.setattr(worker, "perform", flaky)
    with ThreadPoolExecutor(2) as pool:
        assert outcome(solve(F, D, executor=pool, generations=15, **RING)) == outcome(
            solve(F, D, generations=15, **RING)
        )
    assert len(calls) > 9
    assert sum(task.make_search is not None for task in calls) <= 2


def test_a_broken_executor_raises_with_the_best_so_far():
    with process_pool(2) as pool:

        def kill(progress):
            if progress.generation == 6:
                os.kill(next(iter(pool._processes)), signal.SIGKILL)

        with pytest.raises(BrokenExecutor) as caught:
            solve(F, D, executor=pool, time_limit=100, callback=kill, **RING)
    result = caught.value.result
    assert result.generations >= 6
    assert (
        result.cost
        == qapcuda.cost(F, D, result.permutation)
        <= solve(F, D, generations=6, **RING).cost
    )


def test_mpi_gives_the_same_result(tmp_path):
    pytest.importorskip("mpi4py")
    (script := tmp_path / "islands.py").write_text("""
from mpi4py.futures import MPIPoolExecutor
import qapcuda
if __name__ == "__main__":
    i = qapcuda.datasets.taillard(25)
    options = dict(seed=1, islands=3, generations=60)
    with MPIPoolExecutor() as pool:
        print(pool.num_workers)
        for executor in (pool, None):
            result = qapcuda.solve(i.flow, i.distance, executor=executor, **options)
            print(result.permutation.tolist(), result.history.tolist())
""")
    launcher = Path(sys.executable).with_name("mpiexec")
    arguments = [
        launcher if launcher.exists() else "mpiexec",
        "-n",
        "3",
        sys.executable,
        "-m",
        "mpi4py.futures",
        script,
    ]
    process = subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
    workers, over_mpi, alone = finish(process).splitlines()
    assert (workers, over_mpi) == ("2", alone)


@pytest.mark.parametrize("make", [ThreadPoolExecutor, process_pool])
def test_a_pool_that_shuts_down_ends_the_search_with_its_best(make):
    def shut_down_with_a_task_waiting(progress):
        for _ in range(6):
            pool.submit(time.sleep, 0.3)
        closer.start()

    pool = make(1)
    closer = threading.Timer(0.1, lambda: pool.shutdown(cancel_futures=True))
    with pytest.raises(RuntimeError, match="shutdown") as caught:
        solve(F, D, executor=pool, time_limit=60, callback=shut_down_with_a_task_waiting, **RING)
    closer.join()
    assert outcome(caught.value.result) == outcome(solve(F, D, generations=3, **RING))


def test_a_run_that_no_worker_served_says_so():
    with ThreadPoolExecutor(1) as pool:
        pool.submit((released := threading.Event()).wait, 60)
        with pytest.warns(RuntimeWarning, match="no worker"):
            result = solve(F, D, executor=pool, time_limit=0.5)
        released.set()
    assert (result.device, result.generations) == ("none", 0)


def test_a_workers_threads_build_the_problem_once_and_drop_the_matrices(monkeypatch):
    def slow_build(*arguments):
        builds.append(time.sleep(0.1))
        return build(*arguments)

    sent = []
    monkeypatch.setattr(cellular, "Maker", lambda *parts: sent.append(Maker(*parts)) or sent[0])
    solve(F, D, generations=0)
    make, builds, build = pickle.loads(pickle.dumps(sent[0])), [], cellular._native
    monkeypatch.setattr(cellular, "_native", slow_build)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda k: make(range(k, k + 1), "cpu", 1), range(4)))
    assert len(builds) == 1
    assert len(pickle.dumps(make)) < F.nbytes < len(pickle.dumps(sent[0]))
