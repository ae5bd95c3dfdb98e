"""Islands on a real Dask scheduler with two worker processes, all on loopback."""

import json
import os
import signal
import warnings

import distributed
import pytest

import qapcuda
from qapcuda import Parameters, solve
from qapcuda._runtime import dask, executor, worker
from support import outcome, random_problem, start_command, wait_until

pytestmark = pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::DeprecationWarning")

F, D = random_problem(40)
RING = {"seed": 2, "islands": 4, "generations": 30, "parameters": Parameters(migration_interval=5)}


def start_cluster(workers=2, **options):
    return distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        silence_logs=50,
        **options,
    )


@pytest.fixture(scope="module")
def client():
    with start_cluster() as cluster, distributed.Client(cluster) as client:
        yield client


def test_dask_gives_the_same_result_and_each_worker_gets_the_matrices_once(client):
    def count_deliveries():
        remember, worker.deliveries = worker.remember, []
        worker.remember = lambda *given: (worker.deliveries.append(1), remember(*given))

    client.run(count_deliveries)
    assert outcome(solve(F, D, executor=client, **RING)) == outcome(solve(F, D, **RING))
    held = client.run(lambda: (len(worker.deliveries), len(worker._makers)))
    assert list(held.values()) == [(1, 0), (1, 0)]


def test_the_command_takes_a_scheduler(client, command):
    arguments = ["solve", "tai25a", "--islands", 2, "--seed", 1, "--generations", 5, "--json"]
    remote, local = (
        json.loads(command(*arguments, *more)[1])
        for more in (["--scheduler", client.scheduler.address], [])
    )
    assert remote["permutation"] == local["permutation"]


def test_a_worker_killed_mid_run_costs_only_time(client):
    victims = list(client.run(os.getpid).values())

    def kill(progress):
        if progress.generation == 10:
            os.kill(victims.pop(), signal.SIGKILL)

    assert outcome(solve(F, D, executor=client, callback=kill, **RING)) == outcome(
        solve(F, D, **RING)
    )
    assert len(victims) == 1


def test_a_lost_scheduler_raises_with_the_best_so_far():
    with start_cluster() as cluster, distributed.Client(cluster, timeout=2) as client:

        def close(progress):
            if progress.generation == 10:
                cluster.close()

        with pytest.raises(Exception, match=r"(?i)scheduler|client|closed|cancel") as caught:
            solve(F, D, executor=client, callback=close, **RING)
    result = caught.value.result
    assert (result.generations, result.cost) == (10, qapcuda.cost(F, D, result.permutation))


@pytest.mark.parametrize("interval", [20, 0])
def test_workers_that_join_later_get_islands(monkeypatch, interval):
    """With no exchanges, the islands never meet, and must be split anew on the way."""
    settings = Parameters(migration_interval=interval, effort=8)
    options = RING | {"generations": 200, "parameters": settings}
    sizes, submit = [], executor.ExecutorIslands._submit

    def grow_and_submit(islands, task, *rest):
        if not sizes:
            cluster.scale(4)
            wait_until(lambda: islands._workers() == 4)
        sizes.append(len(task.islands))
        submit(islands, task, *rest)

    monkeypatch.setattr(executor.ExecutorIslands, "_submit", grow_and_submit)
    in_process = {"processes": False, "protocol": "tcp"}
    with start_cluster(1, **in_process) as cluster, distributed.Client(cluster) as client:
        result = solve(F, D, executor=client, **options)
        served = [w.state.executed_count for w in cluster.workers.values()]
    assert (sizes[0], set(sizes[1:])) == (4, {1})
    assert min(served) > 0
    assert outcome(result) == outcome(solve(F, D, **options))


def test_a_cluster_with_no_workers_is_an_error_of_the_command(command, tmp_path, monkeypatch):
    monkeypatch.setattr(dask, "_PATIENCE_SECONDS", 0)
    (old := tmp_path / "best.sln").write_text("old")
    with start_cluster(0) as cluster, warnings.catch_warnings():
        warnings.simplefilter("always", RuntimeWarning)
        flags = ["--time-limit", 2, "--scheduler", cluster.scheduler_address, "-o", old]
        status, output, errors = command("solve", "tai12a", *flags)
    assert (status, output, old.read_text()) == (1, "", "old")
    assert errors.count("warning: the Dask cluster has no workers") == 1
    assert "error: no worker" in errors


def test_no_matrices_stay_on_the_cluster_whether_the_caller_ends_or_dies():
    def left():
        kept = [*cluster.scheduler.plugins, *cluster.scheduler.worker_plugins]
        kept += next(iter(client.run(lambda: list(worker._makers)).values()))
        return [name for name in kept if name.startswith("qapcuda")]

    with start_cluster(1) as cluster, distributed.Client(cluster) as client:
        solve(F, D, executor=client, generations=1)
        assert left() == []
        process = start_command(
            "solve", "tai30a", "--time-limit", 99, "--scheduler", cluster.scheduler_address
        )
        try:
            wait_until(lambda: len(left()) == 3)
        finally:
            process.kill()
            process.communicate()
        wait_until(lambda: left() == [])
