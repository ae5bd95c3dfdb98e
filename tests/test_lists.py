"""Lists of pairs: which columns and rows count."""

import numpy as np
import pytest

ROWS = [("Cut", "Bend", 12), ("Bend", "Weld", 20), ("Weld", "Cut", 5), ("Cut", "Weld", 7)]
FLOWS = [[0, 12, 7], [0, 0, 20], [5, 0, 0]]


def listing(header, row="{a},{b},{n}", *more):
    rows = [row.format(a=a, b=b, n=n, k=k, other=3 * k + 40) for k, (a, b, n) in enumerate(ROWS)]
    return "\n".join([header, *rows, *more]) + "\n"


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        (listing(""), "A B C"),
        (listing("from,to,2031"), "from to 2031"),
        (listing("from,to,distance,pallets", "{a},{b},{other},{n}"), "from to pallets"),
        (listing("from,to,Trip length,qty", "{a},{b},{other},{n}"), "from to qty"),
        (listing("Year,Origin,Destination,n", "2024,{a},{b},{n}"), "Origin Destination n"),
        (listing("toDept,fromDept,n,Note", "{b},{a},{n},by cart"), "fromDept toDept n"),
        (listing(",i,j,w", "{k},{a},{b},{n}"), "i j w"),
        (listing("i,j,2025"), "i j 2025"),
        (listing("from,to,n", "{a},{b},{n}", "Kaikki,yhteensä,44"), "from to n"),
        (listing("0,1,2"), "0 1 2"),
        (listing("from,to,n", "{a},{b},{n}", "Yhteensä,,44"), "from to n"),
        (listing("from,to,n", "{a},{b},{n}", ",,44"), "from to n"),
        (listing("from,to,n", "{a},{b},{n}", "All,All,44"), "from to n"),
        (listing("from,to,n", "{a},{b},{n}", "Cut,All,19", "Bend,All,20"), "from to n"),
        (listing("from,to,n", "{a},{b},{n}", "from,to,n", "* In May"), "from to n"),
    ],
)
def test_a_list_uses_the_right_columns_and_rows(read, text, columns):
    table = read(text)
    assert (table.index, table.values.tolist()) == (["Cut", "Bend", "Weld"], FLOWS)
    assert table.reading.columns == tuple(columns.split())


def test_the_reading_says_all_that_was_used_and_left_out(read):
    reading = read(
        "Survey\n" + listing("from,to,km,loads", "{a},{b},{other},{n}", "Total,,,44")
    ).reading
    assert (reading.layout, reading.cells, reading.total) == ("list", "A2:D7", 44)
    assert str(reading).endswith(
        "t.csv: list in A2:D7 (from, to, loads); 3 facilities, 4 flows, total 44; "
        "left out the column 'km', the total in row 7, the title in A1"
    )


@pytest.mark.parametrize("header", ["source,target", "Dept A,Dept B", "u,v", ""])
def test_plain_pairs_count_one_each(read, header):
    assert read(listing(header, "{a},{b}")).values.tolist() == np.sign(FLOWS).tolist()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (listing("from,to,2024,2025", "{a},{b},{n},{other}"), r"D2.*t\.csv:from,to,2024"),
        (listing("from,to,trips,loads", "{a},{b},{n},{other}"), "could each be the amount"),
        (listing("from id,from,to,n", "{k},{a},{b},{n}"), "could name the same end"),
        (listing("van,naar,2025"), "A1: .*if this row is a header"),
        (listing("from,to,n", "{a},{b},{n}", "CUT,Bend,1"), "A6: 'CUT' is spelt 'Cut' in cell A2"),
        ("from,to,n\nQA,Cut,1\nCut,Qa,2\n", "B3: 'Qa' is spelt 'QA'"),
        ("from,to,n\nX-ray,Cut,1\nCut,Xray,2\n", "B3: 'Xray' is spelt 'X-ray'"),
        ("from,to,n\nCut,Bend,1\nBend,\uff23ut,2\n", "B3: '\uff23ut' is spelt 'Cut'"),
        (listing("from,to,n", "{a},{b},{n}", "Cut,,3"), "B6: .*needs a name"),
        (listing("from,to,n", "{a},{b},"), "C2: this column of amounts is empty"),
        ("Survey\nfrom,to,n\n\n", "A2: there are no rows"),
        ("th,5\nhe,3\nin,2\n", "B1: a list needs two names"),
    ],
)
def test_what_is_in_doubt_is_refused_by_cell(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


def test_an_end_that_always_has_the_sum_is_a_total_under_any_name(read):
    rows = ["Weld,Bend,1", "Cut,Razem,19", "Bend,Razem,20", "Weld,Razem,6"]
    assert read(listing("from,to,n", "{a},{b},{n}", *rows)).index == ["Cut", "Bend", "Weld"]
    rows[-1] = "Weld,Razem,7"
    assert "Razem" in read(listing("from,to,n", "{a},{b},{n}", *rows)).index


def test_a_column_that_says_the_same_of_every_pair_is_no_amount(read):
    assert read(listing("source,target,type", "{a},{b},Directed")).reading.total == 4


def test_a_keyboard_may_have_both_cases(read):
    assert read("from,to,n\na,A,1\nA,b,2\n").index == ["a", "A", "b"]


def test_the_only_amount_is_used_aloud_if_it_means_something_else(read):
    with pytest.warns(UserWarning, match="the column 'distance' is read as flow"):
        read(listing("from,to,distance"))
    assert read(listing("from,to,distance"), part=":from,to,distance").values.tolist() == FLOWS


@pytest.mark.parametrize("part", [":from,to,2025", ":FROM, To, 2025", ":A,B,D", "!A2:D6:A,B,D"])
def test_columns_can_be_chosen_by_heading_or_letter(read, part):
    text = "Plan\n" + listing("from,to,2024,2025", "{a},{b},{other},{n}")
    assert read(text, part=part).values.tolist() == FLOWS


@pytest.mark.parametrize(
    ("part", "message"),
    [
        (":from,to,loads", "no column 'loads'; row 1 holds 'from', 'to', 'n'"),
        (":from,from,n", "repeat"),
        (":Sheet1", "'Sheet1' is not a range"),
        (":K9:M12", "is empty in that range"),
        (":triangle", "not of the layout 'triangle'"),
    ],
)
def test_a_wrong_choice_is_refused(read, part, message):
    with pytest.raises(ValueError, match=message):
        read(listing("from,to,n"), part=part)
