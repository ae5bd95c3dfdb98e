"""Plans in the form of their floor, and plans with sizes or capacities."""

import zipfile

import numpy as np
import openpyxl
import pytest

from qapcuda import Table, read_floor, read_plan, write_plan
from support import save_workbook

AWKWARD = [
    ".",
    "#",
    "+",
    "=1+1",
    "wall",
    "'",
    '"',
    "a,b",
    ";",
    "Big saw",
    "塗装",
    "B2",
    "7",
    "a / b",
]


def flows(names):
    return Table(np.zeros((len(names),) * 2), list(names), list(names))


@pytest.fixture
def hall(files):
    files(hall_csv=",,,\n,.,.,\n,.,#,.\n,+,+,+")
    return read_floor("hall.csv")


@pytest.mark.parametrize("suffix", ["csv", "txt", "xlsx"])
@pytest.mark.parametrize("size", ["4x8", "1x30", "30x1"])
@pytest.mark.parametrize("names", [AWKWARD, "ABC", ["Saw", "Jig"], range(12)])
def test_a_drawn_plan_reads_back_whatever_the_names(suffix, size, names, tmp_path):
    floor, path = read_floor(size), tmp_path / f"plan.{suffix}"
    places = {name: floor.index[2 * k : 2 * k + 2] for k, name in enumerate(names)}
    write_plan(path, places, floor=floor)
    assert read_plan(path, flows(names), floor, sizes=2) == places


def test_a_plan_has_its_floors_walls_and_addresses_and_is_a_floor_itself(hall, tmp_path):
    write_plan("plan.csv", {"A": ["B2", "C2"], "B": "D3"}, floor=hall)
    assert (tmp_path / "plan.csv").read_text() == "\n,A,A,#\n,.,#,B\n,+,+,+\n"
    assert np.array_equal(read_floor("plan.csv").values, hall.values)
    write_plan("plan.txt", {"A": ["B2", "C2"], "B": "D3"}, floor=hall)
    assert (tmp_path / "plan.txt").read_text() == "AA#\n.#B\n+++\n"
    assert read_plan("plan.txt", flows("AB"), hall, sizes=[2, 1])["B"] == ["D3"]


def test_a_workbook_gives_each_facility_a_colour_and_keeps_its_other_sheets(hall):
    save_workbook("b.xlsx", Notes=[["keep me"]])
    styles = []
    for _ in range(2):
        write_plan("b.xlsx", {"A": ["B2", "C2"], "B": ["D3"]}, sheet="Plan", floor=hall)
        with zipfile.ZipFile("b.xlsx") as archive:
            styles.append(archive.read("xl/styles.xml"))
    book = openpyxl.load_workbook("b.xlsx")
    a, also_a, *others = (book["Plan"][c].fill.fgColor.rgb for c in ("B2", "C2", "D3", "C3", "B4"))
    assert (a, len({a, *others}), styles[0]) == (also_a, 4, styles[1])
    assert (book["Notes"]["A1"].value, book["Notes"]["A1"].fill.patternType) == ("keep me", None)
    with pytest.raises(ValueError, match="holds more than a plan"):
        write_plan("b.xlsx", {"A": ["B2"]}, sheet="Notes", floor=hall)


@pytest.mark.parametrize(
    "text", ["\n,A,A\n,,,B", "facility,location\nA,B2\nA,C2\nB,D3", "B2,A\nC2,A\nD3,B"]
)
def test_a_plan_may_be_drawn_in_part_or_listed(hall, files, text):
    files(plan_csv=text)
    assert read_plan("plan.csv", flows("AB"), hall, sizes=[2, 1]) == {
        "A": ["B2", "C2"],
        "B": ["D3"],
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("A.#\n.B.\n+++", "cell B2: 'B' stands where the floor has no free cell"),
        (",,\n,A,#\n,B,.", "cell C2: the floor has a free cell here"),
        ("..#\n.#.\n+++", "names no facility"),
        ("AA#\n.#B\n+++", "puts facility 'A' at two locations"),
    ],
)
def test_a_plan_that_does_not_suit_the_floor_is_refused(hall, files, text, message):
    files(plan_txt=text)
    with pytest.raises(ValueError, match=message):
        read_plan("plan.txt", flows("AB"), hall)


@pytest.mark.parametrize("is_drawn", [True, False])
@pytest.mark.parametrize(
    ("plan", "rule"),
    [
        ({"A": "B2", "B": "B2", "C": "D3"}, {"capacity": 2}),
        ({"A": ["B2", "C2"], "B": ["B3"], "C": ["D3"]}, {"sizes": {"A": 2}}),
    ],
)
def test_shared_and_sized_plans_read_back(hall, plan, rule, is_drawn):
    write_plan("plan.xlsx", plan, floor=hall if is_drawn else None)
    assert read_plan("plan.xlsx", flows("ABC"), hall, **rule) == plan


SHOP = {"Saw": ["A1", "B1"], "Drill": ["A2"], "Pack": ["B2"]}
GROUND = [list("..#."), list("....")]


@pytest.mark.parametrize(
    "rows",
    [
        GROUND,
        [list("#..."), list("+++.")],
        [["#", "Saw", "Drill", "Pack"], list("....")],
        [["Saw", ".", "#", "."], list("....")],
    ],
)
def test_another_storey_is_not_replaced(tmp_path, rows):
    before = save_workbook(path := tmp_path / "site.xlsx", Floor=GROUND, Upstairs=rows).read_bytes()
    with pytest.raises(ValueError, match="sheet 'Upstairs' holds more than a plan"):
        write_plan(path, SHOP, sheet="Upstairs", floor=read_floor(path, sheet="Floor"))
    assert path.read_bytes() == before


@pytest.mark.parametrize("sheet", ["plan", None])
def test_a_plan_never_replaces_its_own_floor(tmp_path, sheet):
    write_plan(path := tmp_path / "site.xlsx", SHOP, sheet="Plan", floor=read_floor("2x4"))
    with pytest.raises(ValueError, match="its own floor"):
        write_plan(path, SHOP, sheet=sheet, floor=read_floor(path))


def edit(path, *, is_marked=True, **cells):
    book = openpyxl.load_workbook(path)
    for address, text in cells.items():
        book["Plan"][address] = text
    if not is_marked:
        book["Plan"].sheet_properties.codeName = None
    book.save(path)


def test_a_marked_plan_is_replaced_whatever_it_showed_unless_it_has_gained_notes(tmp_path):
    write_plan(path := tmp_path / "site.xlsx", SHOP, sheet="Plan", floor=read_floor("2x4"))
    edit(path)
    write_plan(path, {"Mill": "C3"}, sheet="Plan", floor=(floor := read_floor("3x3")))
    assert read_plan(path, flows(["Mill"]), floor) == {"Mill": "C3"}
    edit(path, F9="ask the fire brigade")
    with pytest.raises(ValueError, match="holds more than a plan"):
        write_plan(path, {"Mill": "A1"}, sheet="Plan", floor=floor)


def test_a_plan_without_a_mark_needs_the_same_walls_and_some_of_the_names(tmp_path):
    write_plan(
        path := tmp_path / "site.xlsx", SHOP, sheet="Plan", floor=(floor := read_floor("2x4"))
    )
    edit(path, is_marked=False)
    for plan, other in ({"Mill": "A1"}, floor), (SHOP, read_floor("2x5")):
        with pytest.raises(ValueError, match="holds more than a plan"):
            write_plan(path, plan, sheet="Plan", floor=other)
    write_plan(path, plan := {"Saw": "D2", "Mill": "A1"}, sheet="Plan", floor=floor)
    assert read_plan(path, flows(plan), floor) == plan


def test_a_drawn_plan_in_the_workbook_of_flows_does_not_stop_the_next_run(command, files):
    save_workbook("site.xlsx", Sheet1=[["from", "to", "loads"], ["Saw", "Jig", 5]])
    for _ in range(2):
        assert command("solve", "--flow=site.xlsx", "--floor=2x3", "-o", "site.xlsx:New")[0] == 0


def test_excels_hint_of_the_delimiter_is_no_row_of_a_floor(files):
    files(floor_csv="sep=;\n.;.\n.;#\n")
    assert read_floor("floor.csv").index == ["A1", "B1", "A2"]
