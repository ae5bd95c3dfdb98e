"""The forms that matrices take, and those that must not be guessed at."""

import numpy as np
import pytest

NAMES = ["Cut", "Bend", "Weld", "Ship"]
FLOWS = [[0, 12, 7, 0], [0, 0, 20, 4], [0, 5, 0, 31], [3, 0, 0, 0]]
HALF = np.array([[0, 12, 7, 9], [0, 0, 20, 4], [0, 0, 0, 31], [0, 0, 0, 0]])
HEAD = ",Cut,Bend,Weld,Ship"
BODY = ["Cut,0,12,7,0", "Bend,0,0,20,4", "Weld,0,5,0,31", "Ship,3,0,0,0"]


def lines(*rows):
    return "\n".join(rows) + "\n"


def with_column(heading, cells, *more):
    return lines(*map(",".join, zip([HEAD, *BODY], [heading, *cells], strict=True)), *more)


SUMS = "19", "24", "36", "3"


@pytest.mark.parametrize(
    ("text", "left_out"),
    [
        (lines(HEAD, "Cut,X,12,7,", "Bend,,X,20,4", "Weld,,5,X,31", "Ship,3,,,X"), []),
        (lines(HEAD, "Cut,--,12,7,-", "Bend,-,--,20,4", "Weld,-,5,--,31", "Ship,3,-,-,--"), []),
        (with_column("Sent", SUMS), ["the totals in column F"]),
        (with_column("Razem", SUMS, "Razem,3,17,27,35,82"), ["column F", "row 6"]),
        (with_column("Out", SUMS, "In,3,17,27,35,"), ["column F", "row 6"]),
        (with_column("", SUMS, ",3,17,27,35,82"), ["column F", "row 6"]),
        (with_column("Comment", ["", "loud", "", "by van"]), ["the remarks in column F"]),
        (with_column("Area (sq m)", ["40", "25", "60", "90"]), ["figures in column F"]),
        (lines(HEAD, *BODY, "", "Source: a survey, 2024", "(1) Nights too"), ["A7", "A8"]),
        (lines(",,TO", "," + HEAD, "FROM," + BODY[0], *("," + r for r in BODY[1:])), ["C1", "A"]),
        (lines("," + HEAD, *(f"{k},{row}" for k, row in enumerate(BODY))), ["numbers in column A"]),
        (lines("to" + HEAD, "from,,,,", *BODY), ["the heading in A2"]),
        (lines("Dept,1,2,3,4", *BODY), []),
        (with_column(",Key,", [",1,few", ",9,many", ",,", ",,"]), ["column G", "column H"]),
        (lines(HEAD[1:], *BODY), []),
        (lines("Cut,Bend,Weld,Ship,", *(",".join(r.split(",", 1)[::-1]) for r in BODY)), []),
        (lines("======", HEAD, *BODY, "======"), ["the title in A1", "the note in A7"]),
        (lines(*BODY), []),
        (lines(HEAD[1:], *(row.partition(",")[2] for row in BODY)), []),
        (lines("Cut,12,7,0", "0,Bend,20,4", "0,5,Weld,31", "3,0,0,Ship"), []),
        (
            lines(
                "Trips in the old plant",
                "      Cut Bend Weld Ship",
                "Cut         12    7",
                "Bend             20    4",
                "Weld         5        31",
                "Ship    3",
            ),
            ["the title in A1"],
        ),
    ],
)
def test_a_matrix_is_read_whatever_stands_round_it(read, text, left_out):
    table = read(text)
    assert (table.index, table.values.tolist()) == (NAMES, FLOWS)
    assert len(table.reading.left_out) == len(left_out)
    assert all(any(part in said for said in table.reading.left_out) for part in left_out)


def test_from_above_and_to_beside_turn_the_matrix(read):
    table = read(lines(",,FROM", "," + HEAD, "TO," + BODY[0], *("," + r for r in BODY[1:])))
    assert table.values.T.tolist() == FLOWS


def test_a_source_needs_only_a_row_and_a_sink_only_a_column(read):
    table = read(",Cut,Weld,Shipping\nReceiving,9,2,0\nCut,0,8,1\nWeld,0,0,10\n")
    assert table.index == ["Receiving", "Cut", "Weld", "Shipping"]
    assert table.values.tolist() == [[0, 9, 2, 0], [0, 0, 8, 1], [0, 0, 0, 10], [0, 0, 0, 0]]
    assert table.reading.remarks == ("'Receiving' only as a row", "'Shipping' only as a column")


@pytest.mark.parametrize("names", ["", "abcd"])
def test_a_last_row_that_sums_by_chance_stays(read, names):
    rows = ["0,1,2,3", "1,0,4,5", "2,4,0,6", "3,5,6,0"]
    named = [",a,b,c,d", *map(",".join, zip(names, rows, strict=False))]
    assert read(lines(*(named if names else rows))).values.shape == (4, 4)


def test_columns_may_be_headed_by_the_letters_of_the_rows(read):
    table = read("Dept,A,B,C\nA. Cut,-,5,6\nB. Bend,,-,3\nC. Ship,,,-\n")
    assert (table.columns, table.values[1, 2]) == (["A. Cut", "B. Bend", "C. Ship"], 3)


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("From,P,Q,R,All\nP,,1,2,1.5\nQ,3,,4,3.5\nR,5,6,,5.5\nAll,4,3.5,3,3.5\n", "P Q R"),
        ("From,P,Q,R,All\nP,,1,2,1.5\nQ,3,,4,3.5\nR,5,6,,5.5\nAll,4,3.5,3,\n", "P Q R All"),
        (",P,Q,R,(blank)\nP,,1,2,\nQ,3,,4,\nR,5,6,,\n(blank),,,,\n", "P Q R"),
        (",P,Q,R,(blank)\nP,,1,2,\nQ,3,,4,8\nR,5,6,,\n(blank),,,,\n", "P Q R (blank)"),
    ],
)
def test_a_pivot_tables_means_and_empty_group_are_no_departments(read, text, names):
    assert read(text).index == names.split()


def test_a_department_called_total_care_is_no_total(read):
    table = read(",Lab,Ward,Total Care\nLab,0,2,9\nWard,1,0,4\nTotal Care,5,6,0\n")
    assert table.index == ["Lab", "Ward", "Total Care"]


@pytest.mark.parametrize(
    "text",
    [
        "  0 12  7  9\n     0 20  4\n        0 31\n           0\n",
        "0 12 7 9\n0 20 4\n0 31\n0\n",
        "X,12,7,9\nX,20,4\nX,31\nX\n",
        "12,7,9\n20,4\n31\n",
        "12\n7,20\n9,4,31\n",
        "12,7,9\n,20,4\n,,31\n",
        "12,7,9\n0,20,4\n0,0,31\n",
        "0,12,7,9\n0,0,20,4\n0,0,0,31\n0,0,0,0\n",
        "0,0,0,0\n12,0,0,0\n7,20,0,0\n9,4,31,0\n",
        "0,12,7,9\nX,0,20,4\nX,X,0,31\nX,X,X,0\n",
        ",b,c,d\na,12,7,9\nb,,20,4\nc,,,31\n",
        "p\n12,q\n7,20,r\n9,4,31,s\n",
        "a\nb,12\nc,7,20\nd,9,4,31\n",
        "a,,12,7,9\nb,,,20,4\nc,,,,31\nd,,,,\n",
        "a,b,c,d\n,12,7,9\n,,20,4\n,,,31\n",
        "a b c d\na 0 12 7 9\nb 0 20 4\nc 0 31\nd 0\n",
    ],
)
def test_any_triangle_gives_the_distances_both_ways(read, text):
    assert read(text, "distance").values.tolist() == (HALF + HALF.T).tolist()


def test_a_triangle_of_flows_may_lack_its_diagonal_so_the_user_says(read):
    text = "12\n7,20\n9,4,31\n"
    with pytest.raises(ValueError, match=r"A1.*t\.csv:bare for 3 .*t\.csv:triangle for 4"):
        read(text)
    assert read(text, part=":triangle").values.tolist() == HALF.T.tolist()
    assert read(text, part=":bare").values.tolist() == [[12, 0, 0], [7, 20, 0], [9, 4, 31]]
    with pytest.warns(UserWarning, match="diagonal is not zero"):
        read("12,0,0\n7,20,0\n9,4,31\n")


def test_names_with_spaces_are_told_from_the_spaces_between_columns(read):
    rows = (
        "           Cold room  Line 1",
        "Cold room          0       4",
        "Line 1             2       0",
    )
    table = read(lines(*rows))
    assert (table.index, table.values.tolist()) == (["Cold room", "Line 1"], [[0, 4], [2, 0]])


CHART = ",Cut,Bend,Weld,Ship\nCut,X,A,x,U\nBend,,X,E/2,O\nWeld,,,X,i\nShip,,,,X\n"


def test_a_relationship_chart_has_its_usual_worth_or_that_given(read):
    table = read(CHART)
    assert table.values.tolist() == [[0, 4, -1, 0], [0, 0, 3, 1], [0, 0, 0, 2], [0, 0, 0, 0]]
    assert "ratings A=4, E=3, I=2, O=1, U=0, X=-1" in str(table.reading)
    assert read(CHART, ratings={"A": 16, "X": -2.5}).values[0].tolist() == [0, 16, -2.5, 0]
    assert (
        read("from,to,need\na,b,high\nb,c,low\n", ratings={"High": 9, "low": 1}).values.sum() == 10
    )


@pytest.mark.parametrize("ratings", [[4, 3], {"A": "4"}, {"A": float("nan")}, {1: 2}])
def test_bad_ratings_are_refused(read, ratings):
    with pytest.raises((TypeError, ValueError), match="ratings must map letters to numbers"):
        read(CHART, ratings=ratings)


@pytest.mark.parametrize(
    ("text", "kind", "message"),
    [
        (lines(HEAD, *BODY).replace("20", "2O"), "flow", "D3: '2O' is not a number"),
        (lines(HEAD, *BODY).replace("31", "O"), "flow", "E4: 'O' is not a number"),
        (lines(HEAD, *BODY).replace("31", "n/a"), "flow", "E4: 'n/a' is not a number"),
        (lines(HEAD, *BODY).replace("\nWeld", "\nWelding"), "flow", "A4: .*is it 'Weld'"),
        (lines(HEAD, *BODY, "Drawn by J,,,,2024"), "flow", "A6: there is no column for"),
        ("From/To,a,b,c\n,,1,2\n,3,,4\n,5,6,\n", "flow", "A2: a name is missing"),
        (CHART.replace("U", "5"), "flow", "E2: a number among ratings"),
        (",a,b,c\na,,x,\nb,,,x\nc,x,,\n", "flow", "C2: an X may be a tick"),
        (with_column("Sent", ["19", "24", "36", "8"]), "flow", "F1: 'Sent' looks like a total"),
        ("0 4 7\n4 5\n7 5 0\n", "distance", "C2: this row is short"),
        ("room,x,y\nR1,0,0\nR2,5,0\nR3,9,4\n", "distance", "B1: these are coordinates"),
        ("R1,0,0\nR2,5,0\nR3,9,4\nR4,9,9\n", "distance", "B1: .*coordinates are read as"),
        ("0,0\n5,0\n9,4\n", "distance", "coordinates are read as"),
        ("department,room\nCut,R1\nWeld,R2\n", "flow", "A1: this is a plan"),
    ],
)
def test_a_slip_is_refused_by_cell(read, text, kind, message):
    with pytest.raises(ValueError, match=message):
        read(text, kind)


def test_rows_that_leave_out_the_diagonal_are_read_on_request(read):
    text = "1 2 3 4\n5 6 7 8\n9 1 2 3\n4 5 6 7\n8 9 1 2\n"
    with pytest.raises(ValueError, match=r"leaves out the diagonal, give .*:bare"):
        read(text)
    assert read(text, part=":bare").values[1].tolist() == [5, 0, 6, 7, 8]


def test_a_comment_after_a_row_does_not_hide_its_last_number(read):
    assert read("0,3,5 //Cut\n0,0,2 // Bend\n1,0,0 //Weld\n").values.sum() == 11
