"""`device="auto"`, on emulated GPUs and with a clock that says which device is the faster."""

import math
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest

from qapcuda import DeviceError, Parameters, _core, distances, solve
from qapcuda._engines.cellular import settings_of
from qapcuda._runtime import devices, executor, trial, worker
from qapcuda._runtime.islands import Goal, Islands, IslandState
from qapcuda._runtime.parameters import Algorithm
from support import outcome, random_problem, script

F, D = random_problem(14, high=50)
# Soft runs would solve it before the trial of a GPU has begun.
GRID = Parameters(grid=(2, 2), effort=0.5, migration_interval=4, crossover="uniform")
RUN = {"seed": 3, "generations": 30, "parameters": GRID}
FAST, SLOW = 0.01, 2.0


class Race:
    """A call on the CPU takes a second. One on a GPU takes `pace(islands)` seconds."""

    def __init__(self, monkeypatch, emulator):
        self.pace = lambda _islands: FAST
        self.searches = []  # of each GPU search, its GPU and its islands
        self.make_search = emulator.make_search
        self._now = threading.local()
        advance, repeat = Islands.advance, trial.Trial._repeat

        def make_search(problem, settings, first, count, gpu, **_):
            self.searches.append((gpu, count))
            return self.make_search(problem, settings, first, count, gpu)

        def advance_for_a_second(islands, goal, *rest):
            self.wait_for_the_trial()
            advance(
                islands,
                goal._replace(generations=min(goal.generations, islands.generation + 1)),
                *rest,
            )
            self._now.seconds = self.clock() + 1

        def repeat_at_pace(which, search, ids, *rest):
            return repeat(which, _Paced(search, self._now, self.pace(len(ids))), ids, *rest)

        monkeypatch.setattr(trial, "clock", self.clock)
        monkeypatch.setattr(emulator, "make_search", make_search)
        monkeypatch.setattr(Islands, "advance", advance_for_a_second)
        monkeypatch.setattr(trial.Trial, "_repeat", repeat_at_pace)

    def clock(self):
        return getattr(self._now, "seconds", 0)

    @staticmethod
    def wait_for_the_trial():
        for thread in threading.enumerate():
            if "_try_gpus" in thread.name:
                thread.join()


class _Paced:
    def __init__(self, search, now, seconds):
        self._search, self._now, self._seconds = search, now, seconds

    def __getattr__(self, name):
        return getattr(self._search, name)

    def run(self, *arguments):
        self._search.run(*arguments)
        self._now.seconds = getattr(self._now, "seconds", 0) + self._seconds


@pytest.fixture
def race(monkeypatch, emulator):
    yield Race(monkeypatch, emulator)
    Race.wait_for_the_trial()


@pytest.mark.parametrize("options", [{"generations": 30}, {}, {"time_limit": 1.5}])
def test_a_short_run_never_touches_cuda(emulator, monkeypatch, options):
    asked = []
    monkeypatch.setattr(devices, "cuda_module", lambda: asked.append(True))
    if "time_limit" not in options:
        monkeypatch.setattr(trial, "clock", lambda: 0)
    assert solve(F, D, **options).device == "cpu"
    assert not asked


@pytest.mark.parametrize("islands", [1, 3])
@pytest.mark.parametrize(("pace", "device"), [(FAST, "cuda:0"), (0.9, "cpu"), (SLOW, "cpu")])
def test_a_long_run_keeps_the_faster_device_and_its_path(race, islands, pace, device):
    race.pace = lambda _: pace
    result = solve(F, D, islands=islands, **RUN)
    assert (result.device, race.searches) == (device, [(0, islands)])
    assert outcome(result) == outcome(solve(F, D, islands=islands, device="cpu", **RUN))


def test_a_callback_hears_of_each_generation_once_across_the_move(race):
    heard = []
    assert solve(F, D, callback=lambda p: heard.append(p.generation), **RUN).device == "cuda:0"
    assert heard == list(range(1, 31))


def test_the_self_check_is_on_this_problem_and_the_next_gpu_is_tried(race):
    make_search = race.make_search
    elsewhere = settings_of(Algorithm("memetic", "moore", GRID, 1, seed=99), len(F))

    def astray_on_gpu_0(problem, settings, first, count, gpu, **_):
        return make_search(problem, elsewhere if gpu == 0 else settings, first, count, gpu)

    race.make_search = astray_on_gpu_0
    with pytest.warns(RuntimeWarning, match="not using cuda:0: it disagrees with the CPU"):
        result = solve(F, D, **RUN)
    assert result.device == "cuda:1"
    assert outcome(result) == outcome(solve(F, D, device="cpu", **RUN))


def test_the_run_stays_on_the_cpu_if_every_gpu_is_full(race):
    def full(*_):
        raise DeviceError("out of memory")

    race.make_search = full
    with pytest.warns(RuntimeWarning, match="out of memory"):
        assert solve(F, D, **RUN).device == "cpu"
    with pytest.raises(DeviceError, match="out of memory"):
        solve(F, D, device="cuda")


@pytest.mark.usefixtures("search_alone")
def test_the_run_does_not_wait_for_a_gpu_that_is_slow_to_start(emulator, monkeypatch):
    started, may_go_on = threading.Event(), threading.Event()

    def device_count():
        started.set()
        assert may_go_on.wait(60)
        return 1

    monkeypatch.setattr(emulator, "device_count", device_count)
    monkeypatch.setattr(trial, "SHORT_RUN_SECONDS", 0)
    result = solve(F, D, time_limit=math.inf, callback=lambda _: started.is_set())
    may_go_on.set()
    Race.wait_for_the_trial()
    assert (result.device, result.stop_reason) == ("cpu", "callback")


def until_it_meets(cost, **options):
    return solve(F, D, seed=3, parameters=GRID, time_limit=1e6, target=cost, **options)


@pytest.mark.parametrize(
    ("paces", "islands", "device"),
    [({8: 3, 1: 3}, 8, "cuda:0"), ({8: 7, 1: FAST}, 1, "cuda:0"), ({8: 7, 1: SLOW}, 1, "cpu")],
)
def test_a_run_that_may_fill_the_card_does_so_if_that_pays(race, tmp_path, paces, islands, device):
    goal = solve(F, D, device="cpu", **RUN | {"generations": 200}).cost
    race.pace = paces.get
    result = until_it_meets(goal, islands="auto", threads=1, checkpoint=tmp_path / "run")
    assert (result.islands, result.device) == (islands, device)
    assert outcome(result) == outcome(until_it_meets(goal, islands=islands, device="cpu"))
    assert (
        solve(F, D, parameters=GRID, generations=1, checkpoint=tmp_path / "run").islands == islands
    )


def test_more_islands_are_refused_if_each_would_get_too_few_generations(race):
    goal = solve(F, D, device="cpu", **RUN | {"generations": 200}).cost
    race.pace = lambda _: 3
    options = {"seed": 3, "parameters": GRID, "islands": "auto", "threads": 1}
    result = solve(F, D, time_limit=300, target=goal, **options)
    assert (result.islands, result.device, race.searches) == (1, "cpu", [(0, 8), (0, 1)])


# A tabu step at n = 100, in seconds: on a core of a Zen 1, and simulated for an A100.
ON_A_CORE, ALONE_ON_AN_A100, ONE_OF_THREE_ON_AN_A100 = 2.7e-6, 2677 / 1.41e9, 4531 / 1.41e9
BLOCKS_OF_AN_A100, STEPS_OF_A_CELL, CELLS = 108 * 3, 25_600, 16


class Timed:
    """Stands in for the islands of tai100a, on any device. It only lets time pass."""

    now = threading.local()

    def __init__(self, count, seconds_of_a_step):
        self.ids, self.generation = range(count), 0
        self._seconds = STEPS_OF_A_CELL * seconds_of_a_step

    def run(self, generations, *_):
        Timed.now.seconds = Timed.clock() + (generations - self.generation) * self._seconds
        self.generation = generations

    def advance(self, goal, *_):
        self.run(min(goal.generations, self.generation + 1))

    def save(self, _island=0):
        return IslandState([self.generation], [], [], [])

    def states(self):
        return [self.save()] * len(self.ids)

    def load(self, _island, state):
        self.generation = state.generation

    start = take_findings = lambda *_: None
    clock = staticmethod(lambda: getattr(Timed.now, "seconds", 0))


@pytest.mark.parametrize(
    ("cores", "speed_of_a_core", "seconds_left", "islands"),
    [
        *((cores, 1, seconds, 21) for cores in (2, 8, 16) for seconds in (3, 10, 60, math.inf)),
        (32, 1, 10, 21),
        (16, 3, 60, 21),
        (16, 3, 3, None),
        (256, 1, 60, None),
    ],
)
def test_an_a100_is_filled_on_tai100a_unless_the_host_is_the_better(
    monkeypatch, cores, speed_of_a_core, seconds_left, islands
):
    def on_the_card(ids, device, _threads):
        waves, rest = divmod(len(ids) * CELLS, BLOCKS_OF_AN_A100)
        return Timed(
            len(ids), waves * ONE_OF_THREE_ON_AN_A100 + bool(rest) * ALONE_ON_AN_A100
        ), device

    monkeypatch.setattr(trial, "clock", Timed.clock)
    monkeypatch.setattr(trial.time, "monotonic", lambda: 0)
    monkeypatch.setattr(devices, "gpus", lambda _: [0])
    on_the_host = Timed(max(1, cores // CELLS), ON_A_CORE / speed_of_a_core * max(1, CELLS / cores))
    contest = trial.Trial(on_the_card, set(), fill=lambda _: math.ceil(BLOCKS_OF_AN_A100 / CELLS))
    for _ in range(200):
        contest.advance(
            on_the_host, Goal(2**62, _core.NO_TARGET, False, math.inf), seconds_left, bool
        )
        Race.wait_for_the_trial()
    verdict = contest.verdict()
    filled = verdict is not None and verdict.islands != on_the_host.ids
    assert (len(verdict.islands) if filled else None) == islands


def warnings_of(*problem, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert solve(*problem, **options).device == "cpu"
    return [str(warning.message) for warning in caught]


@pytest.fixture
def machine(race, monkeypatch, tmp_path):
    """Its only programs are those in tmp_path."""
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("CUDA_VISIBLE_DEVICES", raising=False)
    return race


@pytest.mark.usefixtures("machine")
@pytest.mark.parametrize(
    ("listed", "visible", "options", "warns"),
    [
        ("GPU 0: Tesla T4", None, RUN, True),
        ("GPU 0: Tesla T4", "0", RUN, True),
        ("GPU 0: Tesla T4", "", RUN, False),
        ("GPU 0: Tesla T4", None, RUN | {"device": "cpu"}, False),
        ("GPU 0: Tesla T4", None, RUN | {"generations": 1}, False),
        ("No devices found.", None, RUN, False),
        (None, None, RUN, False),
    ],
)
def test_a_long_run_says_once_that_a_build_without_cuda_leaves_a_gpu_unused(
    monkeypatch, tmp_path, listed, visible, options, warns
):
    monkeypatch.setattr(devices, "_CUDA_MODULE", "qapcuda._absent")
    if listed:
        script(tmp_path / "nvidia-smi", f"echo {listed}")
    if visible is not None:
        monkeypatch.setenv("CUDA_VISIBLE_DEVICES", visible)
    said = warnings_of(F, D, **options)
    assert len(said) == warns
    assert all("not using the GPU" in text and "QAPCUDA_CUDA=ON" in text for text in said)


@pytest.mark.usefixtures("machine")
def test_a_driver_that_fails_is_reported_and_a_missing_one_is_not(emulator, monkeypatch):
    def device_count():
        raise failure

    monkeypatch.setattr(emulator, "device_count", device_count)
    failure = emulator.DeviceError("too old; update it")
    assert warnings_of(F, D, **RUN) == ["not using the GPU: too old; update it"]
    failure = emulator.NoGpu("no driver")
    assert warnings_of(F, D, **RUN) == []


def test_gpus_that_fail_alike_draw_one_warning_in_a_run_of_many_rounds(machine):
    def fail(*_):
        raise DeviceError("after a fork")

    machine.make_search = fail
    hub = [[0, 9, 1], [9, 0, 0], [1, 0, 0]]  # the small ones would lie within the large one
    said = warnings_of(hub, distances.grid(15), sizes=[1, 12, 2], seed=3, parameters=GRID)
    assert len(machine.searches) > 3
    assert said == ["not using cuda:0, cuda:1, cuda:2: after a fork"]


def test_a_run_of_given_length_keeps_its_islands(race):
    result = solve(F, D, islands="auto", threads=1, **RUN)
    assert (result.islands, result.device) == (1, "cuda:0")


@pytest.mark.parametrize(("pace", "device"), [(FAST, "cpu,cuda:1"), (SLOW, "cpu")])
def test_a_worker_makes_its_own_trial_on_its_own_card(race, monkeypatch, pace, device):
    def own_seat():
        return 4 if threading.current_thread().name.startswith("worker") else 0

    monkeypatch.setattr(worker, "own_seat", own_seat)
    race.pace = lambda _: pace
    with ThreadPoolExecutor(1, "worker") as pool:
        result = solve(F, D, executor=pool, **RUN)
    assert result.device == device
    assert outcome(result) == outcome(solve(F, D, device="cpu", **RUN))


def test_a_worker_whose_islands_change_from_task_to_task_still_gets_to_its_trial(race, monkeypatch):
    monkeypatch.setattr(executor, "count_workers", lambda _: 2)
    monkeypatch.setattr(worker, "own_seat", lambda: 0)
    monkeypatch.setattr(trial, "_SAMPLE_SECONDS", math.inf)
    with ThreadPoolExecutor(1) as pool:
        result = solve(F, D, islands=2, executor=pool, **RUN)
    assert result.device == "cpu,cuda:0"
    assert outcome(result) == outcome(solve(F, D, islands=2, device="cpu", **RUN))
