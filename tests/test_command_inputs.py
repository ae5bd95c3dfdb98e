"""What the command makes of its tables and plans, and what it says of them."""

import json

import pytest

import qapcuda

PROBLEM = ["--flow", "trips.csv", "--locations", "rooms.csv"]
TODAY = "department,room\nCut,R1\nBend,R3\nWeld,R2\n"  # costs 12 * 20 + 20 * 10


@pytest.fixture(autouse=True)
def _plant(files):
    files(
        trips_csv="from,to,loads,km\nCut,Bend,12,1\nBend,Weld,20,2\n",
        rooms_csv="room,x,y\nR1,0,0\nR2,10,0\nR3,20,0\nR4,50,0\n",
        today_csv=TODAY,
    )


@pytest.fixture
def solved(command):
    def run(*arguments, warning=""):
        status, output, errors = command("solve", *arguments, "--seed", 0, "--json")
        assert status == 0
        assert warning in errors if warning else not errors
        return json.loads(output)

    return run


def test_a_line_for_each_table_comes_before_the_result(command, solved):
    lines = command("solve", *PROBLEM, "--initial", "today.csv")[1].splitlines()
    assert lines[:4] == [
        "read         --flow trips.csv: list in A1:D3 (from, to, loads); 3 facilities, 2 flows, "
        "total 32; left out the column 'km'",
        "read         --locations rooms.csv: coordinates in A1:C5 (room, x, y); 4 locations; "
        "distances along the axes, unless --metric euclidean",
        "read         --initial today.csv: plan in A1:B4 (department, room); 3 facilities",
        "cost         320",
    ]
    flow = solved(*PROBLEM)["read"][0]
    assert (flow["flag"], flow["columns"], flow["total"]) == ("--flow", ["from", "to", "loads"], 32)


def test_flags_pick_columns_and_ratings(solved, files):
    assert solved("--flow", "trips.csv:from,to,km", *PROBLEM[2:])["cost"] == 30
    files(trips_csv="from,to,rating\nCut,Bend,A\nBend,Weld,E\n")
    assert solved(*PROBLEM)["cost"] == 70
    assert solved(*PROBLEM, "--ratings", "A=10")["cost"] == 130
    assert solved(*PROBLEM, "--ratings", "6,5,4,3,2,1")["cost"] == 110


def test_corridors_give_the_distances_and_locations_the_rooms(solved, files):
    files(ways_csv="from,to,m\nR1,J,1\nR2,J,2\nR3,J,4\nR4,R3,30\n")
    assert solved("--flow", "trips.csv", "--corridors", "ways.csv")["assignment"]["Bend"] == "J"
    assert solved(*PROBLEM, "--corridors", "ways.csv")["cost"] == 20 * 3 + 12 * 5


@pytest.mark.parametrize(
    "text", ["room\nR1\nR2\nR3\n", "R1\nR2\nR3\n* J is a hall\n", "room,area\nR1,9\nR2,12\nR3,\n"]
)
def test_rooms_along_corridors_need_no_coordinates(solved, files, text):
    files(ways_csv="from,to,m\nR1,J,1\nR2,J,2\nR3,J,4\n", names_csv=text)
    report = solved("--flow", "trips.csv", "--corridors", "ways.csv", "--locations", "names.csv")
    assert sorted(report["assignment"].values()) == ["R1", "R2", "R3"]


@pytest.mark.parametrize(
    "text",
    [
        "department,room\nBend,R4\n",
        "room,department\nR4,Bend\n",
        "Bend,R4\n",
        "department,room,allowed\nBend,R1,no\nBend,R2,no\nBend,R3,no\n",
        "department,forbidden room\nBend,R1\nBend,R2\nBend,R3\n",
        "room,Cut,Bend,Weld\nR1,x,,x\nR2,x,,x\nR3,x,,x\nR4,x,x,x\n",
    ],
)
def test_a_rule_may_say_where_to_go_or_where_not_to(solved, files, text):
    files(rule_csv=text)
    assert solved(*PROBLEM, "--allowed", "rule.csv")["cost"] == 20 * 30 + 12 * 40


def test_linear_costs_may_have_rooms_as_rows(solved, files):
    files(rent_csv=",Cut,Bend,Weld\nR1,0,0,900\nR2,0,0,0\nR3,900,0,7\nR4,0,0,0\n")
    report = solved(*PROBLEM, "--linear", "rent.csv")
    assert (report["cost"], report["read"][2]["remarks"]) == (327, ["locations as rows"])


@pytest.mark.parametrize(
    "text",
    [
        "Room,Department\nR1,Cut\nR3,Bend\nR2,Weld\nR4,\n",
        "R1,Cut\nR3,Bend\nR2,Weld\nR4,(empty)\n",
        "As of May\n\n,who,where,why\n0,Cut,R1,dust\n1,Bend,R3,\n2,Weld,R2,\n\n* To be checked\n",
        "0 2 1\n",
        "3 440\n1 3 2\n",
    ],
)
def test_a_plan_or_solution_is_known_by_its_content(solved, files, text):
    files(start_txt=text)
    assert solved(*PROBLEM, "--initial", "start.txt")["initial_cost"] == 440


def test_a_header_settles_which_of_two_numbers_is_the_room(solved, files):
    files(
        trips_csv="from,to,n\n1,2,12\n2,3,20\n",
        rooms_csv="room,x\n1,0\n2,10\n3,30\n",
        today_csv="room,department\n2,1\n3,2\n1,3\n",
    )
    assert solved(*PROBLEM, "--initial", "today.csv")["initial_cost"] == 12 * 20 + 20 * 30


def test_two_columns_of_rooms_are_a_question(command, solved, files):
    files(today_csv="department,old room,new room\nCut,R1,R1\nBend,R3,R2\nWeld,R2,R3\n")
    assert "either of the columns" in command("solve", *PROBLEM, "--initial", "today.csv")[2]
    assert solved(*PROBLEM, "--initial", "today.csv:department,old room")["initial_cost"] == 440


@pytest.mark.filterwarnings("default")
def test_a_department_without_flows_gets_a_room(solved, files):
    warning = "trips.csv has no flows for 'Toilets'"
    assert solved(*PROBLEM, "--fixed", "Toilets=R2", warning=warning)["cost"] > 320
    files(more_csv=TODAY + "Toilets,R4\n")
    report = solved(*PROBLEM, "--initial", "more.csv", "--initial", "today.csv", warning=warning)
    assert (report["assignment"]["Toilets"], report["initial_cost"]) == ("R4", 440)


def test_python_gives_it_a_room_too_but_not_a_misspelling():
    flow, rooms = qapcuda.read_table("trips.csv"), qapcuda.read_table("rooms.csv", "locations")
    with pytest.warns(UserWarning, match="no flows for 'Toilets'"):
        assert qapcuda.solve(flow, rooms, fixed={"Toilets": "R1"}).assignment["Toilets"] == "R1"
    with pytest.raises(ValueError, match="no facility 'Welding'; is it 'Weld'"):
        qapcuda.solve(flow, rooms, fixed={"Welding": "R1"})


@pytest.mark.filterwarnings("default")
@pytest.mark.parametrize("output", ["plan.csv", "plan.xlsx", "book.xlsx:New", "plan.sln"])
@pytest.mark.parametrize(
    "flags",
    [
        [],
        ["--metric", "euclidean", "--maximize"],
        ["--linear", "rent.csv", "--allowed", "rule.csv", "--initial", "today.csv"],
        ["--fixed", "Toilets=R2"],
    ],
)
def test_check_costs_whatever_solve_writes(command, files, flags, output):
    files(rent_csv="department,room,rent\nWeld,R3,7.5\n", rule_csv="department,room\nCut,R4\n")
    cost = json.loads(command("solve", *PROBLEM, *flags, "--json", "-o", output)[1])["cost"]
    status, report, _ = command("check", *PROBLEM, *flags, output, "--json")
    assert (status, json.loads(report)["cost"]) == (0, cost)


def test_check_costs_a_plan_that_breaks_a_rule_and_then_fails(command):
    status, output, errors = command("check", *PROBLEM, "--fixed", "Cut=R4", "today.csv")
    assert (status, "cost         440" in output) == (1, True)
    assert "today.csv breaks --fixed: 'Cut' must move" in errors


def test_a_plan_with_remarks_is_not_overwritten(command, files):
    files(today_csv="department,room,why\nCut,R1,dust\nBend,R3,\nWeld,R2,\n")
    errors = command("solve", *PROBLEM, "--initial", "today.csv", "-o", "today.csv")[2]
    assert "holds more than a plan" in errors
