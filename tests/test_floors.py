"""Floors, plain and drawn."""

import numpy as np
import openpyxl
import pytest
from openpyxl.styles import PatternFill
from scipy import ndimage
from scipy.sparse import csgraph

from qapcuda import Table, distances, read_floor, solve
from support import save_workbook

HOOK = ["A.#.", "..#.", "++++"]
FREE = ["A1", "B1", "D1", "A2", "B2", "D2"]


@pytest.fixture
def floor(tmp_path):
    def floor(text, part=""):
        (tmp_path / "f.txt").write_text(text)
        return read_floor(f"{tmp_path / 'f.txt'}{part}")

    return floor


def flows(*names):
    return Table(np.triu(np.ones((len(names),) * 2, int), 1), names, names)


def steps(floor, a, b):
    return floor.values[floor.index.index(a), floor.index.index(b)]


@pytest.mark.parametrize("size", ["2x3", "2 X 3", "2\u00d73"])
def test_a_plain_grid_is_rows_by_columns(size):
    grid = read_floor(size)
    assert grid.index == ["A1", "B1", "C1", "A2", "B2", "C2"]
    assert np.array_equal(grid.values, distances.grid((2, 3)))


@pytest.mark.parametrize(
    "text",
    [
        "\n".join(HOOK),
        "\r\n".join(HOOK) + "\r\n\r\n",
        *("\n".join(map(mark.join, HOOK)) for mark in (" ", "   ", ",", ", ", ";", "\t")),
        "A,,#,\n,,#,\n+,+,+,+",
        'A Free WALL free\nfree free wall free\naisle "door" Corridor =',
        "A.\u2588.\n..\u2588.\n====",
    ],
)
def test_every_form_of_text_gives_the_same_floor(floor, text):
    hook = floor(text)
    assert (hook.index, steps(hook, "B1", "D1")) == (FREE, 6)
    assert "floor in A1:D3; 6 cells, 1 pinned cell, 4 corridor cells, 2 wall" in str(hook.reading)


@pytest.mark.parametrize("seed", range(10))
def test_distances_go_round_the_walls(floor, seed):
    signs = np.random.default_rng(seed).choice([*"...+#"], (7, 9))
    parts = ndimage.label(signs != "#")[0]
    signs[parts != np.bincount(parts[parts > 0]).argmax()] = "#"
    cells = np.argwhere(signs != "#")
    paths = csgraph.shortest_path(abs(cells[:, None] - cells).sum(axis=2) == 1)
    is_free = signs[signs != "#"] == "."
    assert np.array_equal(floor("\n".join(map("".join, signs))).values, paths[is_free][:, is_free])


@pytest.mark.parametrize(
    ("text", "free"),
    [
        ("..\n. \n..", ["A1", "B1", "A2", "A3", "B3"]),
        ("####\n#  #\n# ##\n###", ["B2", "C2", "B3"]),
        ("####\n#  #\n#  #\n## #", ["B2", "C2", "B3", "C3", "C4"]),
        (".....", ["A1", "B1", "C1", "D1", "E1"]),
    ],
)
def test_a_blank_is_outside_among_dots_or_beyond_a_wall_and_else_free(floor, text, free):
    assert floor(text).index == free


def test_titles_are_left_out_and_a_range_picks_the_floor(floor):
    titled = floor("Ground floor,,\n,,\n.,.,\n.,#,\n,,\nNot to scale,,")
    assert titled.index == ["A3", "B3", "A4"]
    assert titled.reading.left_out == ("the note in A1", "the note in A6")
    assert floor(".,.,,.,free\n.,#,,#,wall", ":A1:B2").index == ["A1", "B1", "A2"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("..#.\n..#.", "cell D1: no way leads here"),
        ("##\n##", "no free cell"),
        ("\n\n", "is empty"),
        (". . Big saw\n. . .", "cell A2: this row has 3 cells, and the first has 4"),
        ("######\n# #  #\n######\n#    #\n#    #\n## ###", "cell C6: this gap in the wall"),
    ],
)
def test_a_floor_that_cannot_be_is_refused_by_cell(floor, text, message):
    with pytest.raises(ValueError, match=message):
        floor(text)


@pytest.mark.parametrize(
    ("size", "message"), [("0x4", "no free cell"), ("99999x99999", "too large"), (8, "such as")]
)
def test_a_grid_that_cannot_be_is_refused(size, message):
    with pytest.raises((TypeError, ValueError), match=message):
        read_floor(size)


def test_a_workbook_keeps_its_addresses_and_a_merged_name_fills_its_cells(tmp_path):
    rows = [[], [None, "Saw", None, "."], [None, None, None, "."]]
    path = save_workbook(tmp_path / "b.xlsx", Flows=[["a", "b", 1]], Floor=rows)
    book = openpyxl.load_workbook(path)
    book["Floor"].merge_cells("B2:C3")
    book.save(path)
    result = solve(flows("Saw", "Drill"), read_floor(path))
    assert result.places["Saw"] == ["B2", "C2", "B3", "C3"]


def test_a_wall_that_is_only_a_colour_gets_a_warning(tmp_path):
    path = save_workbook(tmp_path / "b.xlsx", Floor=[["#", None, None, "+"]])
    book = openpyxl.load_workbook(path)
    book["Floor"]["C1"].fill = PatternFill("solid", fgColor="333333")
    book.save(path)
    with pytest.warns(UserWarning, match="cell C1: colours are not read"):
        read_floor(path)


def test_a_name_pins_its_cell_and_the_facility_grows_from_there(floor):
    result = solve(flows("A", "B"), floor("A...\n...B"), sizes={"A": 3, "B": 4}, seed=0)
    assert ("A1" in result.places["A"], "D2" in result.places["B"]) == (True, True)
    assert ([len(cells) for cells in result.places.values()], result.split) == ([3, 4], [])


def test_a_sign_of_ones_own_is_not_taken_for_a_facility(floor, read):
    with pytest.raises(ValueError, match="has 'X', which is no facility; draw a wall as #"):
        solve(read("from,to,trips\nSaw,Drill,1"), floor("..X\n..."))
    with pytest.warns(UserWarning, match="no flows for 'X'"):
        result = solve(read("from,to,trips\nSaw,Drill,1"), floor("..X\n..."), sizes={"X": 1})
    assert result.assignment["X"] == "C1"


@pytest.mark.parametrize("seed", range(4))
def test_no_facility_straddles_a_corridor(floor, seed):
    flow = np.random.default_rng(seed).integers(0, 9, (6, 6))
    hall = floor("......\n......\n++++++\n......\n......")
    result = solve(flow, hall, sizes=[7, 5, 4, 4, 2, 2], seed=seed, generations=40)
    assert [len({cell[1] < "3" for cell in cells}) for cells in result.places.values()] == [1] * 6
    assert result.split == []


def test_a_facility_too_large_for_either_side_is_said_to_be_split(floor):
    with pytest.warns(UserWarning, match="'A' could not be kept in one piece"):
        solve(flows("A", "B"), floor("...\n+++\n..."), sizes=[4, 2], seed=0)
