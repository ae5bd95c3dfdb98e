"""What the command writes costs neither an input nor a search."""

import contextlib
import csv
import json
import os
import shutil
from pathlib import Path

import openpyxl
import pytest

import qapcuda
from qapcuda._cli import running
from qapcuda._cli import solve as solve_command
from support import CLINIC, full_disk, save_workbook

FILES = "solve --flow flow.csv --locations rooms.csv --seed 1"
BOOK = "solve --flow plant.xlsx --locations plant.xlsx --seed 1"


@pytest.fixture(autouse=True)
def _in_the_clinic(tmp_path, monkeypatch):
    shutil.copytree(CLINIC, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    tables = {"Flows": "flow", "Locations": "rooms", "Plan": "today"}
    rows = {title: Path(f"{name}.csv").read_text().splitlines() for title, name in tables.items()}
    save_workbook("plant.xlsx", **{title: csv.reader(lines) for title, lines in rows.items()})
    qapcuda.write_qaplib("nug12.dat", qapcuda.datasets.grid(3, 4))
    monkeypatch.setenv("QAPLIB_DIR", str(tmp_path))
    for link, target in [
        ("soft.csv", "flow.csv"),
        ("soft.png", "today.csv"),
        ("soft.sln", "nug12.dat"),
        ("here", "."),
    ]:
        Path(link).symlink_to(target)
    os.link("rooms.csv", "hard.csv")


@pytest.fixture
def refusal(command, monkeypatch):
    """The message of a command that fails before its search, and changes no file."""

    def files():
        return {path: path.read_bytes() for path in Path().iterdir() if path.is_file()}

    def run(arguments):
        monkeypatch.setattr(solve_command, "solve", lambda *_, **__: pytest.fail("it searched"))
        before = files()
        status, output, errors = command(*arguments.split())
        assert (status, output, files()) == (1, "", before)
        return errors

    return run


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (f"{BOOK} -o plant.xlsx", "replace the input --flow; add a sheet"),
        (f"{BOOK} -o plant.xlsx --initial plant.xlsx", "replace the input --flow"),
        (f"{BOOK} -o plant.xlsx:locations", "replace the input --locations"),
        (f"{BOOK} -o plant.xlsx:Plan --fixed plant.xlsx", "replace the input --fixed"),
        (f"{FILES} -o plant.xlsx:Flows", "holds more than a plan"),
        (f"{FILES} -o here/here/flow.csv", "replace the input --flow"),
        (f"{FILES} -o soft.csv", "replace the input --flow"),
        (f"{FILES} -o hard.csv", "replace the input --locations"),
        (f"{FILES} -o today.csv --allowed today.csv", "replace the input --allowed"),
        (
            f"{FILES} -o today.csv --fixed today.csv --initial today.csv",
            "replace the input --fixed",
        ),
        (f"{FILES} --plot soft.png --initial today.csv", "replace the input --initial"),
        (f"{FILES} --checkpoint flow.csv", "replace the input --flow"),
        (f"{FILES} -o new.csv --checkpoint here/new.csv", "--output and --checkpoint are both"),
        ("solve nug12.dat -o soft.sln", "replace the instance"),
        ("solve nug12 -o soft.sln", "replace the instance"),
    ],
)
def test_no_output_replaces_an_input(refusal, arguments, message):
    assert message in refusal(arguments)


@pytest.mark.parametrize("flag", ["-o a.sln", "-o a.csv", "-o plant.xlsx:New", "--plot a.svg"])
def test_every_file_is_tried_before_the_search(refusal, monkeypatch, flag):
    def no_space(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", no_space)
    assert "cannot write" in refusal(f"{FILES} {flag}")


@pytest.mark.parametrize(
    ("initial", "output"),
    [
        ("today.csv", "today.csv"),
        ("plant.xlsx", "plant.xlsx"),
        ("plant.xlsx:Plan", "plant.xlsx:Plan"),
    ],
)
def test_the_initial_plan_may_be_replaced(command, initial, output):
    arguments = [*FILES.split(), "--initial", initial, "-o", output, "--json"]
    first, second = (json.loads(command(*arguments)[1]) for _ in range(2))
    assert second["initial_cost"] == first["cost"] < first["initial_cost"]
    assert openpyxl.load_workbook("plant.xlsx").sheetnames[1:] == ["Flows", "Locations", "Plan"]


def test_a_plan_joins_the_workbook_that_it_came_from_again_and_again(command):
    arguments = [*BOOK.split(), "-o", "plant.xlsx:Allocation", "--json"]
    first, second = (json.loads(command(*arguments)[1]) for _ in range(2))
    assert first["assignment"] == second["assignment"]
    book = openpyxl.load_workbook("plant.xlsx")
    assert book.sheetnames[1:] == ["Flows", "Locations", "Plan", "Allocation"]
    assert dict(list(book["Allocation"].values)[1:]) == first["assignment"]


def test_files_are_written_before_anything_is_printed(command, monkeypatch):
    def check(*_):
        written.extend(Path(name).exists() for name in ("a.csv", "a.svg"))

    written = []
    monkeypatch.setattr(running, "print", check, raising=False)
    command(*FILES.split(), "-o", "a.csv", "--plot", "a.svg")
    assert written == [True, True]


def test_a_write_that_fails_after_the_search_keeps_the_old_file_and_prints_the_result(
    command, monkeypatch
):
    def solve_then_fill_the_disk(*arguments, **options):
        result = qapcuda.solve(*arguments, **options)
        stack.enter_context(full_disk())
        return result

    monkeypatch.setattr(solve_command, "solve", solve_then_fill_the_disk)
    with contextlib.ExitStack() as stack:
        status, output, errors = command(*FILES.split(), "-o", "today.csv")
    assert (status, "Reception" in output, "cannot write today.csv" in errors) == (1, True, True)
    assert Path("today.csv").read_text() == (CLINIC / "today.csv").read_text()
