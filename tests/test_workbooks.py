"""What only xlsx has: sheets, formulas and merged cells."""

import zipfile

import openpyxl
import pytest

from qapcuda import read_table
from support import save_workbook

MATRIX = [[None, "Cut", "Bend", "Weld"], ["Cut", 0, 12, 7], ["Bend", 0, 0, 20], ["Weld", 5, 0, 0]]
FLOWS = [row[1:] for row in MATRIX[1:]]
ROOMS = [["room", "x", "y"], ["R1", 0, 0], ["R2", 3, 4]]


def rewritten(path, old, new):
    with zipfile.ZipFile(path) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    assert any(old in part for part in parts.values())
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as book:
        for name, part in parts.items():
            book.writestr(name, part.replace(old, new))
    return path


def edited(path, change):
    book = openpyxl.load_workbook(path)
    change(book.worksheets[-1])
    book.save(path)
    return path


def test_a_sheet_is_chosen_by_a_whole_word_of_its_name(tmp_path):
    path = save_workbook(tmp_path / "b.xlsx", **{"Block sizes": ROOMS, "Cashflow": MATRIX})
    for kind in ("locations", "flow"):
        with pytest.raises(ValueError, match=r"name the one for .*, as in .*b\.xlsx:SHEET"):
            read_table(path, kind)
    path = save_workbook(path, **{"Block sizes": MATRIX, "Room locations": ROOMS})
    assert read_table(path, "locations").reading.sheet == "Room locations"


@pytest.mark.parametrize(
    ("part", "sheet"),
    [
        (":Plant 2!B3:E6", None),
        (":'Plant 2'!$B$3:$E$6", None),
        ("", "Plant 2!b3:e6"),
        ("!B3:E6", "Plant 2"),
    ],
)
def test_a_range_picks_one_table_among_several(tmp_path, part, sheet):
    rows = [[1, 2, 3], [], *([9, *row, None, "x", 8] for row in MATRIX), [], *ROOMS]
    path = save_workbook(tmp_path / "b.xlsx", Other=ROOMS, **{"Plant 2": rows})
    table = read_table(f"{path}{part}", sheet=sheet)
    assert (table.values.tolist(), table.reading.cells) == (FLOWS, "B3:E6")


def test_a_formula_counts_only_if_it_was_calculated(tmp_path):
    def with_result(result):
        rows = [MATRIX[0], ["Cut", 0, "=3*4", 7], *MATRIX[2:]]
        path = save_workbook(tmp_path / "b.xlsx", Flows=rows)
        return rewritten(path, b"<f>3*4</f><v />", b"<f>3*4</f><v>%d</v>" % result)

    assert read_table(with_result(12)).values.tolist() == FLOWS
    with pytest.raises(ValueError, match="C2: its formula has no saved result"):
        read_table(with_result(0))  # as libraries that cannot calculate leave it
    assert read_table(rewritten(with_result(0), b'fullCalcOnLoad="1"', b"")).values[0, 1] == 0


def test_a_merged_amount_is_refused_and_a_merged_name_is_repeated(tmp_path):
    path = edited(
        save_workbook(tmp_path / "b.xlsx", Flows=MATRIX), lambda s: s.merge_cells("C2:D2")
    )
    with pytest.raises(ValueError, match="C2: this amount is merged"):
        read_table(path)
    rows = [
        ["from", "to", "n"],
        ["Cut", "Bend", 12],
        [None, "Weld", 7],
        ["Bend", "Weld", 20],
        ["Weld", "Cut", 5],
    ]
    path = edited(save_workbook(path, Flows=rows), lambda s: s.merge_cells("A2:A3"))
    assert read_table(path).values.tolist() == FLOWS


def test_a_far_cell_costs_no_memory(tmp_path):
    path = save_workbook(tmp_path / "b.xlsx", Flows=MATRIX)
    table = read_table(edited(path, lambda sheet: sheet.cell(200_000, 16_000, "checked")))
    assert (table.values.tolist(), table.reading.left_out) == (FLOWS, ("the note in WQJ200000",))


def test_cells_along_a_vast_diagonal_are_refused(tmp_path):
    path = save_workbook(tmp_path / "b.xlsx", Flows=MATRIX)
    edited(path, lambda sheet: [sheet.cell(k, k, 1) for k in range(5, 4600)])
    with pytest.raises(ValueError, match="more than 20,000,000 cells"):
        read_table(path)
