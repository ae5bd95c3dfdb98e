"""Rectangles through the command, and in files and pictures."""

import json
from pathlib import Path

import numpy as np
import pytest

import qapcuda
from qapcuda import plot, read_floor, read_plan, read_table, solve, write_plan

HALL = "--flow flow.csv --floor floor.txt --sizes sizes.csv"
QUICK = "--seed 1 --generations 3"


@pytest.fixture(autouse=True)
def _hall(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("flow.csv").write_text('from,to,loads\nSaw,Paint,5\nPaint,"Pack, ship",3\n007,Saw,1\n')
    Path("floor.txt").write_text("........\n........\n........\n++++++++\n...#....\n")
    Path("sizes.csv").write_text('name,cells\nSaw,6.5\nPaint,4.25\n"Pack, ship",9\n007,2\n')


def found_by(command, line, *more, status=0):
    code, output, errors = command(*line.split(), *more, "--json")
    assert code == status, errors
    return json.loads(output)


@pytest.mark.parametrize("output", ["plan.csv", "plan.xlsx", "book.xlsx:Plan", "plan.json"])
def test_a_listed_plan_carries_the_rectangles_exactly(command, output):
    is_json = output.endswith("json")
    solved = found_by(command, f"solve {HALL} --aspect 3 {QUICK}", *["-o", output] * (not is_json))
    if is_json:
        Path(output).write_text(json.dumps(solved))
    assert np.prod(solved["rectangles"]["Paint"][2:]) == pytest.approx(4.25)
    checked = found_by(command, f"check {HALL} --aspect 3 {output}")
    assert (checked["cost"], checked["broken"]) == (solved["cost"], [])
    again = f"solve {HALL} --aspect 3 --generations 0 --initial {output}"
    again = found_by(command, again, *["-o", output] * (not is_json))
    assert (again["rectangles"], again["moves"]) == (solved["rectangles"], [])


def test_a_text_plan_is_drawn_in_the_nearest_cells(command):
    solved = found_by(command, f"solve {HALL} --aspect 3 {QUICK} -o plan.txt")
    flow, floor = read_table("flow.csv"), read_floor("floor.txt")
    assert read_plan("plan.txt", flow, floor, aspect=3) == solved["places"]


@pytest.mark.filterwarnings("default:no plan was found")
def test_a_broken_rule_has_a_status_of_its_own_and_the_plan_is_still_written(command):
    rules = ["--apart", "Saw,Paint=4", "--apart", "Pack, ship,Saw=4", "--apart", "Paint,007=5"]
    solved = found_by(command, f"solve {HALL} --aspect 2 {QUICK} -o plan.csv", *rules, status=3)
    assert solved["broken"]
    status, output, _ = command("check", *HALL.split(), "--aspect", 2, *rules, "plan.csv")
    assert status == 3
    assert all(f"broken       {rule}" in output for rule in solved["broken"])


def test_aspects_and_distances_come_from_tables_too(command):
    Path("sizes.csv").write_text(
        "name,area,width,length,aspect\nSaw,,2,6,1\nPaint,16,,,1\n"
        '"Pack, ship",36,6,6,1\n007,8,,,9\n'
    )
    Path("apart.csv").write_text("a,b,cells\nSaw,Paint,2\n")
    rules = "--cell-area 4 --aspect sizes.csv --apart apart.csv"
    solved = found_by(command, f"solve {HALL} {rules} {QUICK}")["rectangles"]
    assert [sorted(solved[name][2:]) for name in ("Saw", "Paint")] == [[1, 3], [2, 2]]
    sizes = read_table("sizes.csv", "sizes", cell_area=4)
    problem = read_table("flow.csv"), read_floor("floor.txt"), solved
    rules = {"aspect": {"Paint": 1, "007": 9}, "apart": {("Saw", "Paint"): 2}}
    assert qapcuda.check(*problem, sizes=sizes, **rules).broken == []


@pytest.mark.parametrize(
    ("sizes", "flags", "message"),
    [
        ("name,area,width,length\nSaw,9,2,2\n", "--aspect 2 --cell-area 1", "do not make the area"),
        ("name,area\nSaw,9\n", "--aspect 2", "give --cell-area"),
        (None, "", "6.5' is not a whole number"),
        (None, "--aspect 2 --apart Saw=3", "--apart takes A,B=CELLS"),
        (None, "--aspect 2 --apart Saw,Pain=3", "--apart names the facility 'Pain'"),
        (None, "--aspect 2 --fixed listed.csv", "cannot be pins"),
        ("name,cells\nSaw,2\n", "--initial listed.csv", "need --aspect"),
        (None, "--aspect 2 --initial flow.json", "not the JSON of a plan"),
    ],
)
def test_bad_input_is_refused_by_name(command, sizes, flags, message):
    if sizes:
        Path("sizes.csv").write_text(sizes)
    Path("flow.json").write_text("{}")
    write_plan("listed.csv", {"Saw": (0.0, 0.0, 1.0, 2.0)})
    status, _, errors = command("solve", *HALL.split(), *flags.split())
    assert status == 1
    assert message in errors


def test_a_picture_draws_the_true_rectangles():
    flow, floor = read_table("flow.csv"), read_floor("floor.txt")
    sizes = read_table("sizes.csv", "sizes", cell_area=1)
    result = solve(flow, floor, sizes=sizes, aspect=3, seed=1, generations=3)
    write_plan("plan.csv", result.rectangles)
    assert read_plan("plan.csv", flow, floor, sizes=sizes, aspect=3) == result.rectangles
    figure = plot.summary(result)
    extents = [path.get_extents() for c in figure.axes[0].collections for path in c.get_paths()]
    drawn = np.array([box.bounds for box in extents]) + np.array([0.5, 0.5, 0, 0])
    assert all(np.isclose(drawn, box).all(axis=1).any() for box in result.rectangles.values())
    plot._pyplot().close(figure)
