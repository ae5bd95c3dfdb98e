"""The `qapcuda` command."""

import csv
import json
import os
import pty
import re
import shutil
import signal
import sys

import openpyxl
import pytest

import qapcuda
from qapcuda import datasets
from qapcuda._cli.arguments import make_parser
from support import CLINIC, FACTORY, finish, python, save_workbook, start_command

CLINIC_FILES = ["--flow", CLINIC / "flow.csv", "--locations", CLINIC / "rooms.csv", "--seed", 0]


@pytest.fixture
def solved(command):
    def run(*arguments):
        status, output, errors = command("solve", *arguments, "--json")
        assert (status, errors) == (0, "")
        return json.loads(output)

    return run


def test_solve_prints_the_cost_and_the_gap(command):
    status, output, _ = command("solve", "tai12a", "--seed", 0)
    assert status == 0
    assert "cost         224416\nbest known   224416 (gap 0.000%)" in output


def test_flags_reach_solve(solved):
    flags = (
        "--method paper --topology von_neumann --seed 7 --generations 3 --threads 1 --device cpu"
    )
    report = solved(
        "tai30a", *flags.split(), "--grid", "3x4", "--winners-overwrite", "--islands", 2
    )
    instance = datasets.taillard(30)
    parameters = qapcuda.Parameters(grid=(3, 4), winners_overwrite=True)
    expected = qapcuda.solve(
        instance.flow,
        instance.distance,
        "von_neumann",
        method="paper",
        seed=7,
        generations=3,
        islands=2,
        parameters=parameters,
    )
    assert (report["permutation"], report["cost"]) == (expected.permutation.tolist(), expected.cost)
    assert report["gap_percent"] == pytest.approx(100 * (expected.cost / instance.best_known - 1))


def test_a_changed_problem_has_no_best_known_cost(solved):
    report = solved("tai12a", "--maximize", "--fixed", "0=5,1=2", "--fixed", "2=0")
    assert (report["best_known"], report["permutation"][:3]) == (None, [5, 2, 0])


def test_check_confirms_a_written_solution_and_fails_a_wrong_one(command, solved, tmp_path):
    qapcuda.write_qaplib(data := tmp_path / "a.dat", datasets.grid(3, 3))
    cost = solved(data, "--output", solution := tmp_path / "b.sln")["cost"]
    assert command("check", data, solution) == (0, f"cost         {cost}\n", "")
    assert solved(data, "--initial", solution, "--generations", 0)["cost"] == cost
    solution.write_text(solution.read_text().replace(str(cost), "1", 1))
    status, _, errors = command("check", data, solution)
    assert (status, "states the cost 1" in errors) == (1, True)


def test_constraints_come_from_files_by_name(solved, tmp_path):
    (tmp_path / "allowed.csv").write_text("facility,location,ok\nPharmacy,N4,x\nPharmacy,S4,x\n")
    (tmp_path / "rent.csv").write_text("facility,location,cost\nPharmacy,N4,100000\n")
    (tmp_path / "pins.csv").write_text("Laboratory,N2\n")
    report = solved(
        *CLINIC_FILES,
        *("--allowed", tmp_path / "allowed.csv", "--linear", tmp_path / "rent.csv"),
        *("--fixed", tmp_path / "pins.csv", "--fixed", "Reception=S1"),
    )
    assert [report["assignment"][name] for name in ("Pharmacy", "Laboratory", "Reception")] == [
        "S4",
        "N2",
        "S1",
    ]


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_a_plan_keeps_formulas_as_text_and_reads_back(solved, tmp_path, suffix):
    (tmp_path / "f.csv").write_text("from,to,amount\n=1+1,Café,3\nCafé,@b,1\n")
    files = ["--flow", tmp_path / "f.csv", "--locations", CLINIC / "rooms.csv"]
    report = solved(*files, "--output", plan := tmp_path / f"plan{suffix}")
    if suffix == ".csv":
        names = [row[0] for row in csv.reader(plan.read_text("utf-8-sig").splitlines())]
        assert names == ["facility", "'=1+1", "Café", "'@b"]
    else:
        cell = openpyxl.load_workbook(plan).active["A2"]
        assert (cell.value, cell.data_type) == ("=1+1", "s")
    assert (
        solved(*files, "--initial", plan, "--generations", 0)["assignment"] == report["assignment"]
    )


def test_plot_writes_a_picture(solved, tmp_path):
    solved(*CLINIC_FILES, "--plot", tmp_path / "plan.png")
    assert (tmp_path / "plan.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("solve absent.dat", "absent.dat: No such file"),
        ("solve nugg30", "did you mean 'nug30'"),
        ("solve", "give an instance"),
        ("solve tai12a --flow f.csv", "give an instance"),
        ("solve tai12a --seed x", "--seed"),
        ("solve tai12a --threads 0", "threads"),
        ("solve tai12a --device cuda:999", "cuda|CUDA"),
        ("solve tai12a --fixed 0=99", "location '99'"),
        ("solve tai12a --output absent/x.sln", "cannot write"),
        ("solve tai12a --output x.doc", "suffix"),
        ("solve tai12a --checkpoint absent/x", "cannot write the checkpoint"),
        ("check tai12a absent.sln", "absent.sln"),
        ("dance", "dance"),
    ],
)
def test_an_error_is_one_line_and_a_status(command, arguments, cause):
    status, output, errors = command(*arguments.split())
    assert (status != 0, output, errors.count("\n")) == (True, "", 1)
    assert any(word in errors for word in cause.split("|"))


def test_a_terminal_shows_progress_and_ctrl_c_prints_the_best():
    screen, terminal = pty.openpty()
    process = start_command("solve", "tai60a", "--time-limit", 100, "--json", stderr=terminal)
    os.close(terminal)
    shown = b""
    while b"s left" not in shown:
        shown += os.read(screen, 100)
    process.send_signal(signal.SIGINT)
    report = json.loads(finish(process, 130))
    os.close(screen)
    assert b"gap" in shown
    assert report["stop_reason"] == "interrupted"
    assert report["gap_percent"] < 5


def test_importing_the_package_loads_only_numpy():
    code = """
import sys
before = set(sys.modules)
import qapcuda
loaded = {name.partition(".")[0] for name in set(sys.modules) - before}
print(sorted(loaded - sys.stdlib_module_names), "qapcuda._cuda" in sys.modules)
"""
    assert finish(python(code)) == "['numpy', 'qapcuda'] False\n"


@pytest.mark.parametrize(
    ("module", "arguments", "extra"),
    [
        ("matplotlib", "tai12a --plot x.png", "plot"),
        ("openpyxl", "tai12a --output x.xlsx", "excel"),
        ("distributed", "tai12a --scheduler 127.0.0.1:1", "dask"),
        ("pooch", "nug12", "datasets"),
    ],
)
def test_a_missing_extra_names_its_install_command(command, monkeypatch, module, arguments, extra):
    monkeypatch.setitem(sys.modules, module, None)
    status, _, errors = command("solve", *arguments.split())
    assert (status, f'pip install "qapcuda[{extra}]"' in errors) == (1, True)


def test_a_missing_scipy_names_its_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "scipy.optimize", None)
    with pytest.raises(ImportError, match=r"qapcuda\[scipy\]"):
        qapcuda.quadratic_assignment([[0]], [[0]])


def test_every_flag_has_a_line_of_help():
    commands = make_parser()._subparsers._group_actions[0].choices.values()
    flags = [action for parser in commands for action in parser._actions]
    assert len(flags) > 40
    assert [action.dest for action in flags if not action.help] == []


@pytest.mark.filterwarnings("ignore:.*one piece")  # after one generation
def test_the_help_ends_with_examples_that_run(command, tmp_path, monkeypatch):
    shutil.copytree(FACTORY, tmp_path, dirs_exist_ok=True)
    shutil.copytree(CLINIC, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    pair = [["from", "to", "amount"], ["a", "b", 3]]
    save_workbook("plant.xlsx", Flows=pair, Distances=pair, Today=[["a", "b"], ["b", "a"]])
    ending = command("solve", "--help")[1].rpartition("examples:")[2].replace("\\\n", "")
    examples = re.findall(r"^  qapcuda (.*)", ending, re.MULTILINE)
    assert [command(*line.split(), "--generations", 1)[0] for line in examples] == [0] * 4


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--time-limit -1", "--time-limit must be"),
        ("--winners-overwrite", "--winners-overwrite needs --method paper"),
        ("--fixed Records=N1,Reception=N1", "--fixed puts facilities"),
        ("--locations two.csv", "flow.csv has 12 and two.csv has 2"),
        ("--allowed one.csv --fixed Records=N2", "which --allowed forbids"),
    ],
)
def test_messages_speak_of_flags_and_files(command, tmp_path, monkeypatch, flags, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "two.csv").write_text("room,x,y\nA,0,0\nB,1,0\n")
    (tmp_path / "one.csv").write_text("department,room,allowed\nRecords,N1,yes\n")
    assert message in command("solve", *CLINIC_FILES, *flags.split())[2]


def test_two_tables_without_flags_are_told_their_flags(command):
    status, _, errors = command("solve", "trips.csv", "bays.csv")
    assert (status, "bays.csv; give tables as --flow" in errors) == (2, True)
    assert "--flow" not in command("solve", "tai12a", "--sede", 1)[2]
