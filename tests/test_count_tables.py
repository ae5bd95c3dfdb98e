"""Tables of sizes and of capacities."""

import json

import numpy as np
import pytest

import qapcuda
from qapcuda import read_floor, solve


def counts(table):
    return dict(zip(table.index, table.values.ravel().tolist(), strict=True))


@pytest.mark.parametrize(
    "text",
    [
        "Saw,4\nPaint shop,6",
        "department,size\nSaw,4\nPaint shop,6",
        "cells;name\n4,0;Saw\n6,0;Paint shop",
        "Sizes\n\ndept,area,cells,remarks\nSaw,100,4,old\nPaint shop,150,6,\nTotal,250,10,",
        ",name,size\n0,Saw,4\n1,Paint shop,6",
        ",0\nSaw,4\nPaint shop,6",
        "Saw,Paint shop\n4,6",
        "name,Saw,Paint shop\nsize,4,6",
        "machine,length\nSaw,4\nPaint shop,6\n,10",
        "afdeling,aantal\nSaw,4\nPaint shop,6\n* as of May",
    ],
)
def test_sizes_go_by_name(read, text):
    assert counts(read(text, "sizes")) == {"Saw": 4, "Paint shop": 6}


@pytest.mark.parametrize("text", ["4\n6\n2", "4,6,2", "4 6 2", "size\n4\n6\n2"])
def test_numbers_alone_go_by_position(read, text):
    assert counts(read(text, "sizes")) == {0: 4, 1: 6, 2: 2}


def test_a_facility_as_large_as_all_others_is_no_total(read):
    assert counts(read("Saw,4\nDrill,6\nJig,2\nStores,12", "sizes"))["Stores"] == 12


@pytest.mark.parametrize(
    "text",
    [
        "dept,area\nSaw,110\nJig,5\nPaint,62.5",
        "dept,rent,m²\nSaw,1,110\nJig,2,5\nPaint,3,62.5",
        "dept,width,length,height\nSaw,10,11,3\nJig,1,5,3\nPaint,5,12.5,4",
        "Saw,110\nJig,5\nPaint,62.5",
    ],
)
def test_areas_become_cells_and_the_reading_says_how(read, text):
    table = read(text, "sizes", cell_area=25)
    assert counts(table) == {"Saw": 4, "Jig": 1, "Paint": 3}
    assert "Saw 4.4 to 4, Jig 0.2 to 1, Paint 2.5 to 3" in str(table.reading)


def test_columns_can_be_named(read):
    text = "dept,now,planned\nSaw,2,3\nJig,4,5"
    assert counts(read(text, "sizes", part=":dept,planned")) == {"Saw": 3, "Jig": 5}
    assert counts(read(text, "sizes", part=":A,B,C", cell_area=2)) == {"Saw": 3, "Jig": 10}


def test_capacities_may_stand_beside_coordinates(read):
    assert counts(read("table,x,y,seats\nT1,0,0,8\nT2,5,0,0", "capacity")) == {"T1": 8, "T2": 0}


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("dept,area\nSaw,100", {}, "cell B1: 'area' is a measure, not a count; give cell_area"),
        ("dept,width,length\nSaw,2,3", {}, "cell C1: 'length' is a measure"),
        ("dept,cells\nSaw,4", {"cell_area": 4}, "cell B1: these are cells already"),
        ("dept,now,planned\nSaw,2,3\nJig,1,2", {}, "any of 'now', 'planned' could hold the sizes"),
        ("dept,rent\nSaw,2\nJig,3", {}, "no column seems to hold the sizes"),
        ("Saw,2\nJig,2.5", {}, "cell B2: '2.5' is not a whole number"),
        ("Saw,2\nJig,0", {}, "cell B2: '0' cannot be a size"),
        ("Saw,2\nJig,\nBin,3", {}, "cell B2: a size is missing"),
        ("Saw,2\nJig,two\nBin,3", {}, "cell B2: 'two' is not a number"),
        ("Saw,2\nSaw,3", {}, "cell A2: 'Saw' is also in cell A1"),
        ("Saw,2\nJig,1e30", {}, "cell B2: '1e30' is too large"),
        ("dept,size", {}, "no numbers under this header"),
        ("Saw,2", {"cell_area": 0}, "cell_area must be from"),
    ],
)
def test_what_is_in_doubt_is_refused_by_cell(read, text, options, message):
    with pytest.raises(ValueError, match=message):
        read(text, "sizes", **options)


def test_a_facility_that_only_one_of_the_two_tables_names_gets_a_warning(read):
    flow, sizes = read("from,to,trips\nSaw,Jig,1"), read("Saw,2\nOffice,3", "sizes")
    with pytest.warns(UserWarning, match="no flows for 'Office'|lacks 'Jig'") as caught:
        result = solve(flow, read_floor("2x3"), sizes=sizes, seed=0)
    assert len(caught) == 2
    assert np.array_equal([len(cells) for cells in result.places.values()], [2, 1, 3])


@pytest.mark.parametrize(
    "text",
    [
        "Dept,Length,Breadth\nSaw,2,3\nJig,1,2.5",
        "Dept,Area\nSaw,6 m2\nJig,2.5 m²",
        "Saw;6 sq ft\nJig;2,5 sq. ft.\nTotal;8,5 sq ft",
        "Dept,Size\nSaw,2x3\nJig,1 m \u00d7 2.5 m",
        "Dept,Width,Length\nSaw,2 m,3 m\nJig,1 m,2.5 m",
        "Machine,Area each,Quantity\nSaw,3,2\nJig,2.5,1",
        "Machine,Total area,Quantity\nSaw,6,2\nJig,2.5,1",
        "2\n\nArea\n6\n2.5",
    ],
)
def test_sizes_are_read_as_planners_write_them(read, text):
    assert read(text, "sizes", cell_area=0.5).values.ravel().tolist() == [12, 5]


def test_sides_in_one_cell_fix_a_footprint(read):
    sizes = read("Dept,Size\nSaw,1x4\nJig,2", "sizes")
    flow = read("from,to\nSaw,Jig")
    plan = qapcuda.solve(flow, qapcuda.read_floor("4x4"), sizes=sizes, aspect=2, generations=1)
    assert sorted(plan.rectangles["Saw"][2:]) == [1, 4]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("Dept,Size\nSaw,6 m2\nJig,20 sq ft", {"cell_area": 1}, "B3: '20 sq ft' has another unit"),
        ("Dept,Size\nSaw,6 m2\nJig,2 m2", {}, "B2: '6 m2' is a measure, not a count"),
    ],
)
def test_units_must_agree_and_need_the_area_of_a_cell(read, text, options, message):
    with pytest.raises(ValueError, match=message):
        read(text, "sizes", **options)


def test_a_quantity_beside_an_area_multiplies_it_only_on_request(read):
    text = "Dept,Area,Number of machines,Staff\nSaw,3,2,9\nJig,1,4,9"
    with pytest.warns(UserWarning, match="'Number of machines' is left out"):
        assert read(text, "sizes", cell_area=1).values.sum() == 4
    assert read(text, "sizes", part=":Dept,Area,Number of machines", cell_area=1).values.sum() == 10


def test_a_bare_matrix_takes_the_numbers_from_1_of_its_sizes(read):
    sizes, flow = read("Dept,Cells\n2,1\n1,2\n3,3", "sizes"), read("0,4,0\n0,0,1\n0,0,0")
    places = qapcuda.solve(flow, qapcuda.read_floor("1x6"), sizes=sizes).places
    assert {name: len(cells) for name, cells in places.items()} == {"1": 2, "2": 1, "3": 3}


@pytest.mark.parametrize(
    "text", ["3\n2,4,2\n0,5,1\n5,0,3\n1,3,0\n", "3\n\n2 4 2\n\n0 5 1 0 0\n3 0 0 0"]
)
def test_the_file_of_a_single_row_is_a_whole_problem(command, files, text):
    files(row_txt=text)
    for words in ["row.txt"], ["--flow=row.txt", "--sizes=row.txt", "--floor=1x8"]:
        assert json.loads(command("solve", *words, "--json")[1])["cost"] == 5 * 3 + 3 * 3 + 1 * 6
    with pytest.raises(ValueError, match="holds a single row"):
        qapcuda.read_qaplib("row.txt")
