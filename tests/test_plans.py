"""Plans in CSV files and workbooks."""

import re
import zipfile

import numpy as np
import openpyxl
import pytest
from openpyxl.chart import BarChart, Reference

import qapcuda
from qapcuda import Table, read_plan, read_table, write_plan
from support import CLINIC, save_workbook

PLAN = {"saw": "north", "drill": "south"}
AWKWARD = ["=1+1", "#N/A", "# 1", "a\x01b", "<&\"'>", r"\1\g<0>", "007", "TRUE", "Café", "location"]


def named(facilities, locations):
    return [Table(np.eye(len(k)), list(k), list(k)) for k in (facilities, locations)]


SHOP = named(PLAN, PLAN.values())


def parts(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def repack(path, contents):
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in contents.items():
            archive.writestr(name, content)


@pytest.fixture
def book(tmp_path):
    """With a chart, the saved result of a formula, and a part that no library knows."""
    book = openpyxl.Workbook()
    book.active.title = "Trips"
    for row in [["from", "to", "amount"], ["saw", "drill", "=2+3"]]:
        book.active.append(row)
    (chart := BarChart()).add_data(Reference(book.active, 3, 1, 3, 2))
    book.active.add_chart(chart)
    book.save(path := tmp_path / "plant.xlsx")
    contents = parts(path) | {"customXml/item1.xml": b"<notes/>"}
    sheet = "xl/worksheets/sheet1.xml"
    contents[sheet] = re.sub(rb"<v ?/>|<v></v>", b"<v>5</v>", contents[sheet])
    contents["xl/workbook.xml"] = contents["xl/workbook.xml"].replace(b' fullCalcOnLoad="1"', b"")
    repack(path, contents)
    return path


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize("labels", [AWKWARD, [3, 1, -2], [1.0, 2.5], [(0, 1), (1, 0)], [10**20, 1]])
def test_any_names_read_back(tmp_path, suffix, labels):
    plan = dict(zip(labels, reversed(labels), strict=True))
    write_plan(path := tmp_path / f"plan{suffix}", plan)
    assert read_plan(path, *named(labels, labels)) == plan


def test_every_name_goes_into_xlsx_as_text(tmp_path):
    write_plan(path := tmp_path / "plan.xlsx", dict(zip(AWKWARD, AWKWARD, strict=True)))
    assert {cell.data_type for row in openpyxl.load_workbook(path).active for cell in row} == {"s"}


def test_python_can_do_what_the_command_does_with_its_files(tmp_path):
    flow, rooms = read_table(CLINIC / "flow.csv"), read_table(CLINIC / "rooms.csv", "locations")
    today = read_plan(CLINIC / "today.csv", flow, rooms)
    assert qapcuda.cost(flow, rooms, today) == 16800
    (tmp_path / "ok.csv").write_text(
        "department,room,allowed\nRadiology,N1,yes\nRadiology,N2,yes\n"
    )
    allowed = read_table(tmp_path / "ok.csv", "allowed")
    assert (
        qapcuda.solve(flow, rooms, allowed=allowed, fixed={"Reception": "S1"}, seed=1).cost == 12700
    )


def test_an_unknown_name_is_refused_with_its_file(tmp_path):
    (path := tmp_path / "plan.csv").write_text("machine,bay\nsaw,north\nlathe,south\n")
    with pytest.raises(ValueError, match=r"plan\.csv names the facility 'lathe'"):
        read_plan(path, *SHOP)


def test_a_new_sheet_leaves_the_rest_of_a_workbook_as_it_was(book):
    before = parts(book)
    write_plan(book, PLAN, sheet="R&D plan")
    changed = {name for name, content in before.items() if parts(book)[name] != content}
    assert changed == {"xl/workbook.xml", "xl/_rels/workbook.xml.rels", "[Content_Types].xml"}
    assert openpyxl.load_workbook(book).sheetnames == ["Trips", "R&D plan"]
    assert read_plan(book, *SHOP) == PLAN
    assert read_table(book).values.tolist() == [[0, 5], [0, 0]]


def test_an_earlier_plan_is_replaced_whole(book):
    write_plan(book, PLAN, sheet="Plan")
    write_plan(book, {"saw": "south"}, sheet="PLAN")
    assert openpyxl.load_workbook(book).sheetnames == ["Trips", "Plan"]
    assert read_plan(book, *SHOP) == {"saw": "south"}
    assert b"fullCalcOnLoad" not in parts(book)["xl/workbook.xml"]


@pytest.mark.parametrize(
    ("title", "spelt"),
    [("Plan", b"Plan"), ("Bob's", b"'Bob''s'"), ("R&D's", b"&apos;R&amp;D&apos;&apos;s&apos;")],
)
def test_formulas_that_read_a_replaced_plan_are_recalculated(book, title, spelt):
    write_plan(book, PLAN, sheet=title)
    contents, sheet = parts(book), "xl/worksheets/sheet1.xml"
    repack(book, contents | {sheet: contents[sheet].replace(b"2+3", b"LEN(%s!B2)" % spelt)})
    write_plan(book, PLAN, sheet=title)
    assert b'fullCalcOnLoad="1"' in parts(book)["xl/workbook.xml"]


@pytest.mark.parametrize(
    "rows",
    [
        [["department", "area"], ["saw", 12]],
        [["facility", "location"], ["saw", "north"], [], ["Budget", 5000]],
        [["facility", "location"], ["saw", "north"], ["Approved by Bo"]],
        [["facility", "location", "remarks"], ["saw", "north", "noisy"]],
        [["facility", "location"], ["saw", "north"], [], [None, None, None, "ask Facilities"]],
    ],
)
def test_a_sheet_with_other_content_is_not_replaced(tmp_path, rows):
    before = save_workbook(path := tmp_path / "b.xlsx", Plan=rows).read_bytes()
    with pytest.raises(ValueError, match="sheet 'Plan' holds more than a plan"):
        write_plan(path, PLAN, sheet="Plan")
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("extra", "sheet", "message"),
    [
        ({"_xmlsignatures/sig1.xml": b""}, "Plan", "signature"),
        ({"xl/workbook.xml": b"<"}, "Plan", "not a readable xlsx.*save it as"),
        ({}, "a/b", "sheet's name"),
        ({}, "x" * 32, "sheet's name"),
        ({}, "Trips", "more than a plan"),
    ],
)
def test_a_workbook_that_cannot_take_the_sheet_is_left_alone(book, extra, sheet, message):
    repack(book, parts(book) | extra)
    before = book.read_bytes()
    with pytest.raises(ValueError, match=message):
        write_plan(book, PLAN, sheet=sheet)
    assert book.read_bytes() == before


@pytest.mark.parametrize(
    ("name", "plan", "sheet", "message"),
    [
        ("a.xls", PLAN, None, "suffix"),
        ("a.csv", PLAN, "Plan", "suffix"),
        ("a.csv", [1, 0], None, "must map"),
    ],
)
def test_a_call_that_makes_no_plan_is_refused(tmp_path, name, plan, sheet, message):
    with pytest.raises((ValueError, TypeError), match=message):
        write_plan(tmp_path / name, plan, sheet=sheet)


def test_a_row_that_was_typed_under_a_plan_is_not_lost(tmp_path):
    write_plan(path := tmp_path / "b.xlsx", PLAN, sheet="Plan")
    (book := openpyxl.load_workbook(path))["Plan"].append(["Budget", 5000])
    book.save(path)
    with pytest.raises(ValueError, match="holds more than a plan"):
        write_plan(path, PLAN, sheet="Plan")


def test_the_figures_of_rectangles_are_numbers_in_a_workbook(tmp_path):
    write_plan(path := tmp_path / "b.xlsx", {"saw": (0.0, 1 / 3, 2.0, 1.5)})
    assert list(openpyxl.load_workbook(path).active.values)[1] == ("saw", 0, 1 / 3, 2, 1.5)
