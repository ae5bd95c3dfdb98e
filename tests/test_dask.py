"""Islands on a real Dask scheduler with two worker processes, all on loopback."""

import json
import os
import signal

import pytest

import qapcuda
from qapcuda import Parameters, solve
from qapcuda._runtime import worker
from support import outcome, random_problem

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::DeprecationWarning")

F, D = random_problem(40)
RING = {"seed": 2, "islands": 4, "generations": 30, "parameters": Parameters(migration_interval=5)}


def start_cluster():
    return distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        silence_logs=50,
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
