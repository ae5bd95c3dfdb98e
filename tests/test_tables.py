"""Spreadsheets as people save them."""

import numpy as np
import pytest

from qapcuda import read_table
from support import save_workbook

MATRIX = ",Café,Lab,X-ray\nCafé,0,1.5,2\nLab,3,0,0\nX-ray,0,1200,0\n"
LIST = "from,to,amount\nCafé,Lab,1.5\nCafé,X-ray,2\nLab,Café,3\nX-ray,Lab,1200\n"
NAMES, VALUES = ["Café", "Lab", "X-ray"], [[0, 1.5, 2], [3, 0, 0], [0, 1200, 0]]
SYMMETRIC = [[0, 4, 7], [4, 0, 5], [7, 5, 0]]


def european(text):
    return text.replace(",", ";").replace(".", ",")


@pytest.mark.parametrize("clean", [MATRIX, LIST])
@pytest.mark.parametrize(
    "save",
    [
        str,
        european,
        lambda t: european(t).replace("1200", "1.200"),
        lambda t: european(t).replace("1200", "1\xa0200"),
        lambda t: t.replace("1200", '"1,200"'),
        lambda t: "sep=;\n" + european(t),
        lambda t: t.encode("utf-8-sig"),
        lambda t: t.replace(",", "\t").encode("utf-16"),
        lambda t: t.replace("\n", "\r\n"),
        lambda t: t.replace("\n", "\r"),
        lambda t: "Trips a day\n\n" + t,
        lambda t: "Trips, by day;;;\n;;;\n" + european(t),
        lambda t: t.replace("\n", "\n,,\n\n"),
        lambda t: t.replace(",", " , "),
        lambda t: t.replace("\n", ",,\n"),
        lambda t: "".join(f",{line}\n" for line in t.splitlines()),
        lambda t: t.replace(",0", ","),
        lambda t: t.replace("Café", "Cafe\u0301", 1),
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(read, clean, save):
    table = read(save(clean))
    assert (table.index, table.columns, table.values.tolist()) == (NAMES, NAMES, VALUES)


@pytest.mark.parametrize(
    "text",
    [
        "from/to,X-ray,Café,Lab\nCafé,2,0,1.5\nLab,0,3,0\nX-ray,0,0,1200\n",
        "Café,Lab,X-ray\n0,1.5,2\n3,0,0\n0,1200,0\n",
        "Café,0,1.5,2\nLab,3,0,0\nX-ray,0,1200,0\n",
        "Café,Lab,X-ray\nCafé,0,1.5,2\nLab,3,0,0\nX-ray,0,1200,0\n",
        ",Café,Lab,X-ray,Total\nCafé,0,1.5,2,3.5\nLab,3,0,0,3\nX-ray,0,1200,0,1200\nTotal,3,1201.5,2,1206.5\n",
        "amount,to,from\n1.5,Lab,Café\n2,X-ray,Café\n3,Café,Lab\n1000,Lab,X-ray\n200,Lab,X-ray\n",
        LIST.partition("\n")[2],
        LIST.replace("amount", "trips a day").replace("\n", ",remark\n"),
        MATRIX.replace("3", "\uff13"),
    ],
)
def test_other_layouts_of_the_same_flows(read, text):
    table = read(text)
    assert (table.index, table.values.tolist()) == (NAMES, VALUES)


def test_a_code_page_is_guessed_aloud_or_given(read):
    with pytest.warns(UnicodeWarning, match="Windows-1252"):
        assert read(MATRIX.encode("cp1252")).index == NAMES
    assert read(LIST.replace("Café", "Кафе").encode("cp1251"), encoding="cp1251").index[0] == "Кафе"


@pytest.mark.parametrize(
    "text",
    [
        "0,4,7\n4,0,5\n7,5,0\n",
        "0 4 7\n4  0 5\n7 5 0\n",
        "0,4,7\n,0,5\n,,0\n",
        ",4,7\n,,5\n,,\n",
        "0\n4,0\n7,5,0\n",
        ",,\n4,,\n7,5,\n",
        ",a,b,c\na,,4,7\nb,,,5\nc,,,\n",
        ",a,b,c\na\nb,4\nc,7,5\n",
        ",101,102,103\n101,0,4,7\n102,4,0,5\n103,7,5,0\n",
        "room,1,2,3\n1,,4,7\n2,4,,5\n3,7,5,\n",
        "from,to,distance\na,b,4\na,c,7\nc,b,5\n",
        "1,2,4\n1,3,7\n3,2,5\n2,1,4\n",
    ],
)
def test_distances_need_only_one_triangle(read, text):
    table = read(text, "distance")
    assert (table.values.tolist(), table.values.dtype) == (SYMMETRIC, np.int64)


def test_one_way_distances_stay_as_given(read):
    assert read(",a,b\na,0,1\nb,2,0\n", "distance").values.tolist() == [[0, 1], [2, 0]]


@pytest.mark.parametrize(
    "text",
    ["name,x,y\na,0,0\nb,3,4\n", "Rooms\ny;x;room\n0;0;a\n4;3;b\n", "a,0,0\nb,3,4\nTotal,3,4\n"],
)
def test_locations_give_distances_by_a_metric(read, text):
    for metric, distance in [("manhattan", 7), ("euclidean", 5)]:
        table = read(text, "locations", metric=metric)
        assert (table.index, table.values[0, 1]) == (["a", "b"], distance)
    assert table.coordinates.tolist() == [[0, 0], [3, 4]]


def test_masks_take_ticks(read):
    table = read(",r1,r2,r3\na,x,,yes\nb,0,1,no\n", "allowed")
    assert (table.index, table.columns) == (["a", "b"], ["r1", "r2", "r3"])
    assert table.values.tolist() == [[1, 0, 1], [0, 1, 0]]


@pytest.mark.parametrize(
    ("text", "kind", "message"),
    [
        (MATRIX.replace("3", "three"), "flow", "cell B3: 'three' is not a number"),
        (MATRIX.replace("3", "#N/A"), "flow", "cell B3"),
        (";a;b\na;0;1,234\nb;2;0", "flow", "cell C2: '1,234' may mean 1234 or 1.234"),
        (";a;b\na;0;1,5\nb;2.5;0", "flow", "cell B3.*as in cell C2"),
        (MATRIX.replace("\nLab", "\nLabb"), "flow", "cell A3: there is no column for 'Labb'"),
        (MATRIX.replace("\nLab", "\nCafé"), "flow", "cell A3: 'Café' is also in cell A2"),
        (LIST + "LAB,X-ray,3\n", "flow", "cell A6: 'LAB' is spelt 'Lab' in cell B2"),
        ("#DIV/0!,4,7\n4,0,5\n7,5,0\n", "flow", "cell A1.*not a number"),
        (LIST + ",Lab,3\n", "flow", "cell A6.*needs a name"),
        ("0,1,2,3\n1,0,4,5\n", "flow", "2 rows and 4 columns"),
        (",1,2\n1,,3\n2,3,\n", "flow", "cell A1.*labels or numbers"),
        (",a,b,c\na,0,,1\nb,,0,1\nc,1,1,0", "distance", "cell C2.*between 'a' and 'b' is missing"),
        ("from,to,m\na,b,1\nb,c,1\n", "distance", "between 'a' and 'c' is missing"),
        ("from,to,m\na,b,1\na,b,2\n", "distance", "cell C3.*given before"),
        ("name,x,y\na,0,\nb,1,1\n", "locations", "cell C2.*coordinate is missing"),
        ("name,lat,lon\na,0,1\n", "locations", "cell B1: degrees"),
        ("\n,,\n", "flow", "empty"),
    ],
)
def test_what_is_wrong_or_ambiguous_names_its_cell(read, text, kind, message):
    with pytest.raises(ValueError, match=message):
        read(text, kind)


def test_the_decimal_mark_can_be_given(read):
    text = ";a;b\na;0;1,234\nb;2;0"
    assert [read(text, decimal=mark).values[0, 1] for mark in ",."] == [1.234, 1234]


def test_a_workbook_gives_the_sheet_for_each_kind(tmp_path):
    flows = [
        ["Trips"],
        [],
        [None, *NAMES],
        *([n, *row] for n, row in zip(NAMES, VALUES, strict=True)),
    ]
    path = save_workbook(
        tmp_path / "b.xlsx", Flows=flows, Distances=[[None, 4, 7], [None, None, 5]]
    )
    assert read_table(path).values.tolist() == VALUES
    assert read_table(path, "distance").values.tolist() == SYMMETRIC
    assert read_table(path, "linear", sheet="Flows").index == NAMES
    with pytest.raises(ValueError, match=r"has the sheets .*'Flows'"):
        read_table(path, "linear")


def test_a_formula_without_a_result_is_not_taken_for_zero(tmp_path):
    with pytest.raises(ValueError, match="cell B1: its formula has no saved result"):
        read_table(save_workbook(tmp_path / "b.xlsx", Flows=[[0, "=1+1"], [2, 0]]))


def test_a_broken_workbook_is_refused(read):
    with pytest.raises(ValueError, match="not a readable xlsx"):
        read(b"PK\x03\x04 and no more")


@pytest.mark.parametrize(
    ("names", "order"),
    [
        ("10 2 0", [2, 1, 0]),
        ("3.0 1.0 2.0", [1, 2, 0]),
        ("10 2 a", [0, 1, 2]),
        ("3 \uff11 2", [1, 2, 0]),
    ],
)
def test_facilities_that_a_list_numbers_come_in_numeric_order(read, names, order):
    a, b, c = names = names.split()
    table = read(f"from,to,amount\n{a},{b},5\n{b},{c},3\n")
    assert table.index == table.columns == [names[k] for k in order]
    as_listed = np.array([[0, 5, 0], [0, 0, 3], [0, 0, 0]])
    assert table.values.tolist() == as_listed[np.ix_(order, order)].tolist()


@pytest.mark.parametrize(
    "text", ["facility,location,ok\na,N,y\na,X,n\n", "Where they may go\n,N,X\na,x,no\n"]
)
def test_a_room_named_like_a_tick_keeps_its_name(read, text):
    table = read(text, "allowed")
    assert (table.columns, table.values.tolist()) == (["N", "X"], [[1, 0]])
