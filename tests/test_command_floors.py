"""The command, with floors, sizes and capacities."""

import json
import shutil
from pathlib import Path

import openpyxl
import pytest

from support import CLINIC, save_workbook

PLANT = "--flow flow.csv --floor floor.txt --sizes sizes.csv"


@pytest.fixture(autouse=True)
def _plant(files):
    files(
        flow_csv="from,to,loads\nDock,Saw,9\nSaw,Paint,5\nPaint,Dock,1",
        floor_txt="Dock . . #\n. . . .\n+ + + +",
        sizes_csv="department,cells\nDock,1\nSaw,2\nPaint,4",
        today_txt="Dock Paint Paint #\nPaint Paint Saw Saw\n+ + + +",
    )


@pytest.fixture
def report(command):
    def report(arguments):
        status, output, errors = command(*arguments.split(), "--json")
        assert (status, errors) == (0, "")
        return json.loads(output)

    return report


def test_the_result_gives_ranges_and_says_who_moves(command):
    lines = command("solve", *PLANT.split(), "--initial", "today.txt", "--fixed", "Saw=A2")[
        1
    ].splitlines()
    assert "read         --initial today.txt: drawn plan in A1:D3; 3 facilities, 7 cells" in lines
    assert lines[-7:] == [
        "moves        2 of 3 facilities",
        "  Saw    from C2 to A2, keeping 0 of 2 cells",
        "  Paint  from B1 to C1, keeping 2 of 4 cells",
        "",
        "Dock   ->  A1",
        "Saw    ->  A2:B2",
        "Paint  ->  B1:C1, C2:D2",
    ]


def test_moves_are_listed_without_sizes_too(command, report):
    shutil.copytree(CLINIC, "clinic")
    arguments = (
        "solve --flow clinic/flow.csv --locations clinic/rooms.csv --initial clinic/today.csv"
    )
    today = dict(line.split(",") for line in (CLINIC / "today.csv").read_text().splitlines())
    found = report(f"{arguments} --seed 1")
    moving = {name: room for name, room in found["assignment"].items() if today[name] != room}
    printed = " ".join(command(*arguments.split(), "--seed", 1)[1].split())
    assert found["moves"] == list(moving) != []
    assert all(f"{name} from {today[name]} to {room}" in printed for name, room in moving.items())


@pytest.mark.parametrize("output", ["plan.csv", "plan.txt", "plan.xlsx", "book.xlsx:Plan"])
@pytest.mark.parametrize(
    "problem",
    [PLANT, "--flow flow.csv --floor 2x2", "--flow flow.csv --floor 1x2 --capacity 2"],
)
def test_a_drawn_output_is_the_initial_of_the_next_run_and_can_be_checked(report, problem, output):
    save_workbook("book.xlsx", Notes=[["keep me"]])
    first = report(f"solve {problem} -o {output}")
    second = report(f"solve {problem} --initial {output} -o {output}")
    assert (second["initial_cost"], second["moves"]) == (first["cost"], [])
    assert report(f"check {problem} {output}")["cost"] == first["cost"]
    assert openpyxl.load_workbook("book.xlsx")["Notes"]["A1"].value == "keep me"


def test_numbered_facilities_drawn_as_digits_are_not_taken_for_a_solution(report, files):
    files(bare_txt="0 1 2 3\n0 0 4 1\n0 0 0 9\n0 0 0 0")
    first = report("solve --flow bare.txt:bare --floor 2x2 -o plan.csv")
    assert report("check --flow bare.txt:bare --floor 2x2 plan.csv")["cost"] == first["cost"]


def test_without_a_floor_a_plan_has_a_row_for_each_location(report, files):
    files(bays_csv="bay,x,y\n" + "".join(f"b{k},{k // 2},{k % 2}\n" for k in range(8)))
    problem = "--flow flow.csv --locations bays.csv --sizes sizes.csv"
    found = report(f"solve {problem} -o plan.csv")
    rows = [f"{name},{bay}" for name, bays in found["places"].items() for bay in bays]
    assert (Path("plan.csv").read_text().split()[1:], len(rows)) == (rows, 7)
    assert report(f"check {problem} plan.csv")["cost"] == found["cost"]


def test_capacities_come_from_a_table(report, files):
    files(tables_csv="table,x,y,seats\nT1,0,0,1\nT2,3,0,2")
    found = report("solve --flow flow.csv --locations tables.csv --capacity tables.csv")
    assert (found["cost"], found["assignment"]) == (18, {"Dock": "T2", "Saw": "T2", "Paint": "T1"})


def test_check_names_a_split_and_fails_a_wrong_size(command, files):
    files(split_txt="Dock Saw Paint #\nSaw Paint Paint Paint\n+ + + +")
    assert "split        'Saw'" in command("check", *PLANT.split(), "split.txt")[1]
    files(small_txt="Dock Saw Paint #\n. Paint Paint Paint\n+ + + +")
    status, _, errors = command("check", *PLANT.split(), "small.txt")
    assert (status, "--sizes: 'Saw' must move" in errors) == (1, True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--flow flow.csv --floor 2x3 --sizes sizes.csv", "they need 7 cells, and 2x3 has 6"),
        (f"{PLANT} --capacity 2", "--sizes and --capacity do not go together"),
        (f"{PLANT} --distance flow.csv", "give an instance, or --flow with"),
        (f"{PLANT} -o plan.sln", "the suffix of --output must be one of '.csv', '.xlsx', '.txt'"),
        (f"{PLANT} -o floor.txt", "would replace the input --floor"),
        (f"{PLANT} -o sizes.csv", "would replace the input --sizes"),
        (f"{PLANT} --plot a.png --plot-layout a.png", "--plot and --plot-layout are both"),
        (f"{PLANT} --initial old.sln", "old.sln is a solution"),
        (f"{PLANT} --initial titled.csv -o titled.csv", "holds more than a plan"),
        ("--flow flow.csv --floor 3x3 --cell-area 4", "--cell-area needs --sizes"),
        ("--flow flow.csv --floor 1x2 --capacity 1.5", "--capacity gives 1.5"),
        ("--flow flow.csv --floor 3x4 --initial today.txt", "needs --sizes"),
    ],
)
def test_what_cannot_be_is_refused_before_the_search(command, files, arguments, message):
    drawn = Path("today.txt").read_text().replace(" ", ",")
    files(old_sln="3 0\n1 2 3", titled_csv=f"Spring\n\n{drawn}")
    status, output, errors = command("solve", *arguments.split())
    assert status == 1
    assert all(line.startswith("read ") for line in output.splitlines())
    assert message in errors
