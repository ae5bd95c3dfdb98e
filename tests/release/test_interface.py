"""What commits aba3c53 and 05ce5de released. These lists may grow, and never shrink."""

import dataclasses
import inspect
import json
import operator
import signal

import pytest

import qapcuda
from support import CLINIC, finish, start_command, wait_until

# The default method may change, since a better answer from it is no break. So may the islands of a
# run that only the clock limits; test_filling.py holds all other runs to one.
SIGNATURES = {
    "solve": (
        "F, D, topology='moore', *, method=..., seed=None, time_limit=None, "
        "generations=None, target=None, device='auto', threads=None, callback=None, progress=None, "
        "parameters=None, linear=None, fixed=None, allowed=None, maximize=False, initial=None, "
        "islands=..., executor=None, checkpoint=None, sizes=None, capacity=None, prove=False"
    ),
    "cost": "F, D, permutation, *, linear=None, sizes=None, capacity=None",
    "match": "A, B, *, fixed=None, similarity=None, allowed=None, initial=None, weight='weight'",
    "quadratic_assignment": "A, B, method='faq', options=None",
    "read_qaplib": "path",
    "write_qaplib": "path, instance",
    "read_solution": "path, instance",
    "write_solution": "path, instance, permutation",
    "read_table": (
        "path, kind='flow', *, metric='manhattan', sheet=None, encoding=None, decimal=None, "
        "ratings=None, cell_area=None"
    ),
    "read_floor": "source, *, sheet=None, encoding=None",
    "read_plan": "path, F, D, *, sheet=None, encoding=None, sizes=None, capacity=None",
    "write_plan": "path, assignment, *, sheet=None, floor=None",
    "Instance": "flow, distance, name='', best_known=None",
    "Table": "values, index, columns, coordinates=None, *, reading=None",
    "Progress": "generation, cost, seconds, *, bound=None",
    "Parameters": (
        "*, grid=None, migration_interval=50, crossover_probability=0.6, "
        "mutation_probability=0.01, transposition_probability=0.4, winners_overwrite=False, "
        "mutation='gene', local_search='adaptive', crossover='adaptive', effort=None"
    ),
    "datasets.names": "",
    "datasets.best_known": "name",
    "datasets.load": "name",
    "datasets.taillard": "n, seed=123456789",
    "datasets.grid": "rows, columns, seed=0",
    "distances.grid": "shape, torus=False",
    "distances.hierarchy": "sizes, costs",
    "distances.paths": "links, locations=None, *, directed=...",
    "distances.points": "coordinates, metric='manhattan'",
    "plot.before_after": "result, coordinates=None, *, figure=None",
    "plot.layout": "result, coordinates=None, *, ax=None",
    "plot.convergence": "result, *, ax=None",
    "plot.grid": "result, *, ax=None",
    "plot.summary": "result, coordinates=None, *, figure=None",
}

READING = "file", "sheet", "cells", "layout", "columns", "counts", "total", "remarks", "left_out"

# Each of these is added to `solve tai12a --generations 1`.
SEARCH_FLAGS = [
    *(f"--method {name}" for name in ("auto", "memetic", "sparse", "paper")),
    *(f"--topology {name}" for name in ("moore", "von_neumann", "panmictic")),
    *(f"--local-search {name}" for name in ("adaptive", "tabu", "annealing", "greedy")),
    *(f"--crossover {name}" for name in ("adaptive", "uniform", "order", "none")),
    *(f"--method paper --mutation {name}" for name in ("gene", "individual")),
    *(f"--method paper --{op}-probability 1" for op in ("crossover", "mutation", "transposition")),
    *(f"--output out.{suffix}" for suffix in ("sln", "csv", "xlsx")),
    *(f"--plot out.{suffix}" for suffix in ("png", "svg", "pdf", "jpg")),
    *(f"--device {name}" for name in ("auto", "cpu", "cpu,cpu")),
    "--method paper --winners-overwrite",
    "--seed 1 --time-limit 9.5 --target 1e3 --threads 2 --maximize",
    "--islands 2 --migration-interval 0 --grid 2x3 --effort 0.5",
    "--grid 3 --checkpoint run --fixed 0=1,2=3 --fixed 4=5",
    "--prove --islands auto --plot-layout out.png",
    "--json --quiet",
    "-q -o out.sln",
]


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(("name", "released"), SIGNATURES.items(), ids=SIGNATURES)
def test_functions_and_classes_take_the_released_arguments(name, released):
    module, _, last = name.rpartition(".")
    assert last in (getattr(qapcuda, module) if module else qapcuda).__all__
    then = inspect.signature(eval(f"lambda {released}: None")).parameters
    now = inspect.signature(operator.attrgetter(name)(qapcuda)).parameters
    by_position = [p.name for p in then.values() if p.kind is p.POSITIONAL_OR_KEYWORD]
    assert list(now)[: len(by_position)] == by_position
    for old in then.values():
        assert now[old.name].kind in (old.kind, old.POSITIONAL_OR_KEYWORD)
        assert old.default in (old.empty, ..., now[old.name].default)
    needed = [p.name for p in then.values() if p.default is p.empty]
    required = [p for p in now.values() if p.default is p.empty and p.kind is not p.VAR_KEYWORD]
    assert [p for p in required if p.name not in needed] == []


def test_the_other_public_names_remain():
    assert {"DeviceError", "Result", "datasets", "distances", "plot"} <= set(qapcuda.__all__)
    assert issubclass(qapcuda.DeviceError, RuntimeError)
    assert isinstance(qapcuda.__version__, str)


def test_a_result_has_the_released_attributes():
    result = qapcuda.solve([[0, 5], [0, 0]], [[0, 4], [1, 0]], initial=[0, 1], seed=3, device="cpu")
    assert dataclasses.is_dataclass(result)
    assert (result.permutation.tolist(), result.assignment) == ([1, 0], {0: 1, 1: 0})
    assert (result.cost, result.initial_cost, result.history[-1]) == (5, 20, 5)
    assert (result.seed, result.device, result.stop_reason) == (3, "cpu", "converged")
    assert (type(result.generations), type(result.seconds)) == (int, float)
    assert (result.optimal, result.bound, result.split) == (True, 5, [])
    assert (result.method, result.islands, type(result.confirmations)) == ("memetic", 1, int)
    assert result.places == {0: [1], 1: [0]}


def test_match_takes_the_released_keywords_and_has_the_released_attributes():
    search = {
        **{"topology": "moore", "method": "auto", "seed": 1, "time_limit": 9, "generations": 3},
        **{"target": None, "device": "cpu", "threads": 1, "callback": None, "progress": False},
        **{"parameters": qapcuda.Parameters(), "islands": 1, "executor": None},
        **{"checkpoint": "run", "prove": True},
    }
    result = qapcuda.match(
        [[0, 2, 0], [2, 0, 0], [0, 0, 0]], [[0, 3], [3, 0]], fixed={0: 1}, **search
    )
    assert isinstance(result, qapcuda.Result)
    assert (result.permutation.tolist(), result.assignment) == ([1, 0, -1], {0: 1, 1: 0})
    assert (result.cost, result.edges_matched, result.edges) == (12, 1, (1, 1))


def test_tables_and_floors_have_the_released_attributes():
    for table in (qapcuda.read_table(CLINIC / "rooms.csv", "locations"), qapcuda.read_floor("2x3")):
        assert table.values.shape == (len(table.index), len(table.columns))
        assert len(table.coordinates) == len(table.index)
        assert [key for key in READING if not hasattr(table.reading, key)] == []


@pytest.mark.parametrize("flags", SEARCH_FLAGS)
def test_the_released_search_flags_are_taken(command, flags):
    assert command("solve", "tai12a", "--generations", 1, *flags.split())[::2] == (0, "")


@pytest.mark.parametrize(
    "places",
    [
        "--distance metres.csv --encoding cp1251 --decimal ,",
        "--locations rooms.csv --metric manhattan --decimal .",
        "--locations rooms.csv --metric Euclidean",
    ],
)
def test_the_released_problem_flags_are_taken(command, tmp_path, places):
    files = {
        "flow": "from,to,amount\na,b,2\n",
        "metres": "from,to,amount\nP,Q,3\n",
        "rooms": "room,x,y\nP,0,0\nQ,3,0\n",
        "rent": "facility,location,cost\na,Q,10\n",
        "allowed": "facility,location,ok\na,Q,yes\n",
        "plan": "facility,location\na,Q\nb,P\n",
    }
    for name, text in files.items():
        (tmp_path / f"{name}.csv").write_text(text)
    flags = "--linear rent.csv --allowed allowed.csv --fixed plan.csv --initial plan.csv --json"
    report = json.loads(command("solve", "--flow", "flow.csv", *places.split(), *flags.split())[1])
    assert (report["assignment"], report["cost"]) == ({"a": "Q", "b": "P"}, 16)


@pytest.mark.parametrize("action", ["solve --initial", "check"])
@pytest.mark.parametrize(
    ("flags", "cost"),
    [
        ("--flow flow.csv --corridors links.csv", 6),
        ("--flow chart.csv --ratings A=5,U=0 --corridors links.csv", 15),
        ("--flow flow.csv --floor 1x2 --sizes areas.csv --cell-area 10", 2),
        ("--flow flow.csv --floor 1x2 --capacity 1", 2),
        ("--flow flow.csv --floor 1x2 --capacity seats.csv", 2),
    ],
)
def test_the_released_flags_of_floors_and_charts_are_taken(command, files, action, flags, cost):
    files(
        flow_csv="from,to,amount\na,b,2\n",
        chart_csv="from,to,rating\na,b,A\n",
        links_csv="from,to,length\nA1,B1,3\n",
        areas_csv="name,area\na,10\nb,10\n",
        seats_csv="place,capacity\nA1,1\nB1,1\n",
        plan_csv="facility,location\na,A1\nb,B1\n",
    )
    first, *last = action.split()
    assert (
        json.loads(command(first, *flags.split(), "--json", *last, "plan.csv")[1])["cost"] == cost
    )


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_match_takes_the_released_flags_and_prints_the_released_keys(command, files, suffix):
    files(a_txt="a b\nb c\n", b_txt="x y\ny z\n")
    flags = (
        f"--directed --fixed a=x --encoding cp1252 -q -o pairs.{suffix} --json --prove --seed 1 "
        "--method auto --topology moore --time-limit 9 --generations 2 --target 99 --device cpu "
        "--threads 1 --islands 1 --checkpoint run"
    )
    report = json.loads(command("match", "a.txt", "b.txt", *flags.split())[1])
    released = {
        **{"cost": 2, "bound": 2, "optimal": True, "initial_cost": None, "directed": True},
        **{"edges_matched": 2, "edges": [2, 2], "permutation": [0, 1, 2], "seed": 1, "islands": 1},
        **{"assignment": {"a": "x", "b": "y", "c": "z"}, "device": "cpu", "method": "memetic"},
    }
    assert released.items() <= report.items()
    assert {"generations", "seconds", "stop_reason", "confirmations"} <= report.keys()


def test_the_other_released_flags_are_listed(command):
    assert "--scheduler ADDRESS" in command("solve", "--help")[1]
    assert "--scheduler ADDRESS" in command("match", "--help")[1]
    assert all(flag in command("info", "--help")[1] for flag in ("--check", "--bench"))
    assert command("--version")[:2] == (0, f"qapcuda {qapcuda.__version__}\n")


def test_json_has_the_released_keys(command):
    released = {
        **dict.fromkeys(["cost", "generations", "seed", "best_known"], int),
        **dict.fromkeys(["seconds", "gap_percent"], float),
        **dict.fromkeys(["device", "stop_reason", "name"], str),
        **{"initial_cost": type(None), "permutation": list, "assignment": dict},
        **{"method": str, "islands": int, "confirmations": int, "optimal": bool, "bound": int},
        **{"places": dict, "split": list, "moves": type(None), "read": list},
    }
    report = json.loads(command("solve", "tai12a", "--json")[1])
    assert {key: type(report[key]) for key in released} == released
    assert report["assignment"] == {str(i): k for i, k in enumerate(report["permutation"])}
    files = ["--flow", CLINIC / "flow.csv", "--locations", CLINIC / "rooms.csv"]
    report = json.loads(command("solve", *files, "--initial", CLINIC / "today.csv", "--json")[1])
    assert (report["name"], report["initial_cost"], report["best_known"]) == ("flow", 16800, None)
    assert report["moves"]
    assert {"flag", *READING} <= report["read"][0].keys()
    report = json.loads(command("check", *files, CLINIC / "today.csv", "--json")[1])
    assert {"initial_cost", "best_known", "gap_percent", "read"} <= report.keys()
    assert (report["cost"], report["misplaced"], report["split"]) == (16800, [], [])


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        ("solve tai12a", 0),
        ("info", 0),
        ("check tai12a right.sln", 0),
        ("check tai12a wrong.sln", 1),
        ("solve absent.dat", 1),
        ("solve tai12a --threads 0", 1),
        ("solve tai12a --colour red", 2),
        ("solve tai12a --seed x", 2),
        ("", 2),
    ],
)
def test_exit_statuses(command, tmp_path, arguments, status):
    qapcuda.write_solution("right.sln", qapcuda.datasets.taillard(12), range(12))
    (tmp_path / "wrong.sln").write_text("12 1\n" + " ".join(map(str, range(12))))
    assert command(*arguments.split())[0] == status


@pytest.mark.parametrize(("sent", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_exit_statuses_after_signals(tmp_path, sent, status):
    process = start_command("solve", "tai30a", "--time-limit", 100, "--checkpoint", "run", "--json")
    wait_until(lambda: (tmp_path / "run").exists() or process.poll() is not None)
    process.send_signal(sent)
    assert json.loads(finish(process, status))["stop_reason"] == "interrupted"


def test_an_empty_distance_flag_gives_way_to_locations(command):
    files = ["--flow", CLINIC / "flow.csv", "--locations", CLINIC / "rooms.csv"]
    assert command("solve", *files, "--distance", "")[::2] == (0, "")
