"""Tables of locations: which columns are coordinates."""

import pytest

POINTS = [[0, 0], [8, 0], [8, 5], [20, 5]]


def listing(header, row, *more):
    rows = [row.format(x=x, y=y, k=k, size=17 + 9 * k) for k, (x, y) in enumerate(POINTS)]
    return "\n".join([header, *rows, *more]) + "\n"


@pytest.mark.parametrize(
    ("text", "first"),
    [
        (listing("Room,Area,Y (m),X (m)", "R{k},{size},{y},{x}"), "R0"),
        (listing("bay,east,north,Width", "R{k},{x},{y},{size}"), "R0"),
        (listing(",name,pos_x,pos_y,Remark", "{k},R{k},{x},{y},dark"), "R0"),
        (listing("Wing,Room,x,y,Floor", "East,R{k},{x},{y},2"), "R0"),
        (listing("room,x,y,size x,size y", "R{k},{x},{y},{size},3"), "R0"),
        (listing("room,x,y,area", "R{k},{x},{y},{size}", "Total,,,122"), "R0"),
        (listing("", "10{k},{x},{y}"), "100"),
        (listing("bay,east,north,beds", "R{k},{x},{y},{size}"), "R0"),
        (listing("x,y", "{x},{y}"), 0),
        (listing("", "{x},{y}"), 0),
    ],
)
def test_only_coordinates_are_taken_for_coordinates(read, text, first):
    table = read(text, "locations")
    assert (table.index[0], table.coordinates.tolist()) == (first, POINTS)


FLOORS = listing("room,x,y,Level", "R{k},{x},{y},{k}")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (listing("Machine,Length,Width", "M{k},{x},{y}"), "B1: 'Length' is not a coordinate"),
        (listing("Machine,L,W", "M{k},{x},{y}"), "C1: 'W' is not a coordinate"),
        (FLOORS, r"D1: the locations differ in 'Level'.*t\.csv:room,x,y"),
        (listing("site,lat,lon", "R{k},{x},{y}"), "B1: degrees are not distances"),
        (listing("room,x1,y1,x2,y2", "R{k},{x},{y},{size},3"), "D1: this is a second x"),
        (listing("room,x,y", "R{k},{x},{y}", "R9,4,"), "C6: a coordinate is missing"),
        ("3,10\n14,2\n27,8\n", "A1: the first column may be names or x"),
        ("0,4,7\n4,0,5\n7,5,0\n", "A1: this is a matrix"),
        ("from,to,metres\na,b,4\nb,c,5\n", "A1: this table has no coordinates"),
    ],
)
def test_what_may_not_be_coordinates_is_refused(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text, "locations")


def test_the_user_can_settle_each_doubt(read):
    assert read(FLOORS, "locations", part=":room,x,y").coordinates.tolist() == POINTS
    assert read(FLOORS, "locations", part=":room,x,y,Level").coordinates[3].tolist() == [20, 5, 3]
    assert read("3,10\n14,2\n", "locations", part=":bare").values[0, 1] == 19
    assert read("3,10\n14,2\n", "locations", part=":labelled").values[0, 1] == 8


def test_doubts_that_leave_one_likely_reading_are_warnings(read):
    with pytest.warns(UserWarning, match="differ only in 'Deck'"):
        read("room,x,y,Deck\na,0,0,1\nb,4,0,1\nc,0,0,2\n", "locations")
    with pytest.warns(UserWarning, match="A1: the first column may be names or x"):
        assert read("10,0,0\n20,4,0\n30,4,4\n", "locations").index == ["10", "20", "30"]
