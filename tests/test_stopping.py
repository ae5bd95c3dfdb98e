"""Every way a search ends hands back its best. How promptly is measured by bench/limits.py."""

import _thread
import io
import math
import signal
import sys
import threading

import numpy as np
import pytest

import qapcuda
from qapcuda import _core, datasets, solve
from qapcuda._runtime import progress_line as progress
from support import METHODS, finish, outcome, python, random_problem

F, D = random_problem(30)


def is_true_result(result, flow=F, distance=D):
    return result.cost == qapcuda.cost(flow, distance, result.permutation) == result.history[-1]


@pytest.mark.parametrize("method", METHODS)
def test_history_has_the_best_cost_of_each_generation(method):
    seen = []
    result = solve(F, D, method=method, seed=0, generations=12, callback=seen.append)
    assert [p.generation for p in seen] == list(range(1, 13))
    assert result.history.tolist() == [p.cost for p in seen] == sorted(result.history, reverse=True)
    assert outcome(result) == outcome(solve(F, D, method=method, seed=0, generations=12))


def test_a_callback_can_stop_the_search():
    result = solve(F, D, callback=lambda p: p.generation == 3)
    assert (result.generations, result.stop_reason) == (3, "callback")


def test_only_true_stops_the_search():
    assert solve(F, D, generations=3, callback=lambda p: io.StringIO().write("x")).generations == 3


def test_an_error_in_a_callback_carries_the_best():
    with pytest.raises(ZeroDivisionError) as caught:
        solve(F, D, callback=lambda p: 1 // (p.generation - 2) > 0)
    assert caught.value.result.generations == 2
    assert is_true_result(caught.value.result)


@pytest.mark.parametrize("scale", [1, math.pi])
@pytest.mark.parametrize("maximize", [False, True])
def test_a_target_stops_the_first_generation_that_meets_it(scale, maximize):
    options = {"seed": 0, "generations": 30, "maximize": maximize, "method": "paper"}
    full = solve(F * scale, D, **options)
    first = int(np.argmax(np.isclose(full.history, full.cost, rtol=1e-7))) + 1
    assert first > 1
    result = solve(F * scale, D, target=full.cost, **options)
    assert (result.stop_reason, result.generations) == ("target", first)


def test_a_target_that_only_rounding_meets_does_not_stop_the_search():
    flow, distance = np.random.default_rng(0).random((2, 7, 7))
    best = solve(flow, distance, seed=0).cost
    assert solve(flow, distance, seed=0, target=best - 1e-11).stop_reason == "converged"


@pytest.mark.parametrize("target", [0, -math.inf, -(10**400)])
def test_an_impossible_target_alone_does_not_hang(target):
    assert solve(F[:8, :8], D[:8, :8], target=target).stop_reason == "converged"


@pytest.mark.parametrize("limit", [{"time_limit": 0}, {"generations": 0}])
def test_no_budget_gives_the_start(limit):
    start = np.arange(30)[::-1]
    assert solve(F, D, initial=start, **limit).permutation.tolist() == start.tolist()
    assert is_true_result(solve(F, D, **limit))


@pytest.mark.parametrize("method", METHODS)
def test_a_time_limit_inside_a_local_search_keeps_its_gains(method):
    large = datasets.taillard(900)
    options = {"grid": (1, 2), "effort": 4096} if method == "memetic" else {"grid": (20, 20)}
    result = solve(
        large.flow,
        large.distance,
        method=method,
        time_limit=2,
        parameters=qapcuda.Parameters(**options),
        initial=range(900),  # or it would begin with soft runs
        device="cpu",
    )
    assert (result.stop_reason, result.generations) == ("time_limit", 0)
    assert is_true_result(result, large.flow, large.distance)
    assert result.cost < 0.99 * qapcuda.cost(large.flow, large.distance, range(900))


def test_ctrl_c_carries_the_best_and_restores_the_handler():
    # The timer's thread can only fire because the search releases the GIL.
    threading.Timer(0.3, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt) as caught:
        solve(F, D, time_limit=math.inf)
    assert caught.value.result.stop_reason == "interrupted"
    assert is_true_result(caught.value.result)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_handler_of_the_callers_can_end_the_search():
    def give_up(*_):
        raise TimeoutError

    previous = signal.signal(signal.SIGALRM, give_up)
    signal.setitimer(signal.ITIMER_REAL, 0.5)
    try:
        with pytest.raises(TimeoutError) as caught:
            solve(F, D, time_limit=math.inf)
    finally:
        signal.signal(signal.SIGALRM, previous)
    assert is_true_result(caught.value.result)


class Terminal(io.StringIO):
    def isatty(self):
        return True


class Notebook(io.StringIO):
    __module__ = "ipykernel.iostream"


@pytest.mark.parametrize(("stream", "kind"), [("stderr", Terminal), ("stdout", Notebook)])
def test_progress_shows_where_someone_watches(stream, kind, monkeypatch):
    monkeypatch.setattr(sys, stream, screen := kind())
    monkeypatch.setattr(progress, "_DELAY", 0)
    solve(F, D, time_limit=0.5, target=1000)
    assert all(word in screen.getvalue() for word in ("best", "gap", "s left"))
    assert screen.getvalue().endswith("\r")
    screen.truncate(0)
    solve(F, D, time_limit=0.1, progress=False)
    assert screen.getvalue() == ""


def test_progress_is_silent_in_a_pipe(capsys, monkeypatch):
    monkeypatch.setattr(progress, "_DELAY", 0)
    solve(F, D, time_limit=0.1)
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize("wanted", [None, True])
def test_a_closed_stream_does_not_end_the_search(wanted, monkeypatch):
    monkeypatch.setattr(sys, "stderr", screen := Terminal())
    monkeypatch.setattr(progress, "_DELAY", 0)
    monkeypatch.setattr(progress, "_INTERVAL", 0)
    slow = qapcuda.Parameters(effort=300)
    for _ in range(2):  # it closes during the first search, and is closed for the second
        result = solve(
            F, D, generations=3, parameters=slow, progress=wanted, callback=lambda _: screen.close()
        )
        assert result.generations == 3


def test_a_signal_as_the_search_ends_polishes_once(monkeypatch):
    def polish_and_interrupt(*arguments):
        calls.append(signal.raise_signal(signal.SIGINT))
        return polished(*arguments)

    calls, polished = [], _core.Presolved.polished
    monkeypatch.setattr(_core.Presolved, "polished", polish_and_interrupt)
    with pytest.raises(KeyboardInterrupt) as caught:
        solve(F * math.pi, D, generations=2)
    assert (len(calls), caught.value.result.stop_reason) == (1, "interrupted")


@pytest.mark.parametrize(
    "call",
    [
        "solve(F, D, time_limit=600)",
        "solve(F, D, time_limit=600, callback=lambda _: None)",
        "solve(F, D, time_limit=600, progress=True)",
        "solve(F, D, time_limit=600, islands=2, device=['cpu', 'cpu'])",
        "[solve(F / 7, D, allowed=F < 90, generations=1) for _ in range(10**6)]",
    ],
)
def test_python_can_exit_while_daemon_threads_solve(call):
    code = f"""
import threading, time
from qapcuda import datasets, solve
from qapcuda._runtime import progress_line as progress
progress._DELAY = progress._INTERVAL = 0
F, D = datasets.taillard(50).flow, datasets.taillard(50).distance
for _ in range(4):
    threading.Thread(target=lambda: {call}, daemon=True).start()
time.sleep(0.4)

class Lingering:  # keeps Python exiting until every thread has asked for the GIL
    def __del__(self, sleep=time.sleep):
        sleep(0.2)

progress.lingering = Lingering()
print("done")
"""
    assert finish(python(code)) == "done\n"


@pytest.mark.parametrize("mask", ["None", "1 - np.eye(4)"])
def test_a_time_limit_cuts_short_the_set_up_of_very_many_cells(mask):
    """By memory, not by the clock: setting all the cells up would touch a gigabyte."""
    code = f"""
import numpy as np, qapcuda
i, many = qapcuda.datasets.taillard(4), qapcuda.Parameters(grid=(128, 128))
options = dict(islands=1024, parameters=many, allowed={mask}, device="cpu")
print(qapcuda.solve(i.flow, i.distance, time_limit=0.03, **options).stop_reason)
print(next(line.split()[1] for line in open("/proc/self/status") if "VmHWM" in line))
"""
    reason, kilobytes = finish(python(code)).split()
    assert (reason, int(kilobytes) < 500_000) == ("time_limit", True)


def test_a_time_limit_beyond_the_range_of_floats_is_none_at_all():
    assert solve(F, D, time_limit=10**400, generations=1).stop_reason == "generations"
