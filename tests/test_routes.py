"""Route sheets, and other figures beside the amounts of a list."""

import numpy as np
import pytest

ROUTES = {"P0": ("Cut Bend Pack", 30), "P1": ("Cut Weld Bend Pack", 20), "P2": ("Weld Cut", 7)}
FLOWS = {
    ("Cut", "Bend"): 30,
    ("Bend", "Pack"): 50,
    ("Cut", "Weld"): 20,
    ("Weld", "Bend"): 20,
    ("Weld", "Cut"): 7,
}


def flows_of(table):
    return {
        (table.index[i], table.index[j]): table.values[i, j] for i, j in np.argwhere(table.values)
    }


def joined(header, row, join=",", width=0):
    rows = [
        row.format(
            part=part, stops=join.join([*stops.split(), "", ""][: width or len(stops.split())]), n=n
        )
        for part, (stops, n) in ROUTES.items()
    ]
    return "\n".join([header, *rows]) + "\n"


def stepwise(header, row, later=None, order=1):
    rows = [
        (later if k and later else row).format(part=part, step=10 * k + 10, stop=stop, n=n)
        for part, (stops, n) in ROUTES.items()
        for k, stop in enumerate(stops.split())
    ]
    return "\n".join([header, *rows[::order]]) + "\n"


@pytest.mark.parametrize(
    "text",
    [
        joined("Part,Op 1,Op 2,Op 3,Op 4,Quantity", "{part},{stops},{n}", width=4),
        joined("Product,Demand,1,2,3,4", "{part},{n},{stops}"),
        joined("Item,Volume,1st,2nd,3rd,4th", "{part},{n},{stops}") + "Total,57\n",
        joined("Week 12\nPart,Units,Machine 1,Machine 2,Machine 3,Machine 4", "{part},{n},{stops}"),
        joined("Part,Volume,Route", "{part},{n},{stops}"),
        joined("Product,Route,Volume", "{part},{stops},{n}", "-"),
        joined("Product,Sequence,Annual demand", '{part},"{stops}",{n}', ", "),
        joined("Volume;Routing", "{n};{stops}", " "),
        joined("Teil,Folge,Menge", "{part},{stops},{n}", " → "),
        joined("", "{stops},{n}", "->"),
        stepwise("Part,Step,Work centre,Quantity", "{part},{step},{stop},{n}"),
        stepwise("Qty,Machine,Op no,Part no", "{n},{stop},{step},{part}", order=-1),
        stepwise(
            "Job,Operation,Dept,Run time,Qty", "{part},OP{step},{stop},4,{n}", ",OP{step},{stop},2,"
        ),
        stepwise("Part,Operation,Station,Volume", "{part},finish,{stop},{n}"),
        stepwise("Pathway,Step,Department,Patients", "{part},{step},{stop},{n}"),
        stepwise("Op no,Machine,Cases", "{step},{stop},{n}"),
        stepwise("case,activity,time,Qty", "{part},{stop},2026-01-05 10:{step},{n}", order=-1),
        joined("Routing,Operations,Qty", "RT-{part},{stops},{n}", "-"),
        joined("Part,Entry,Step 1,Step 2,Step 3,Qty", "{part},{stops},{n}", width=4),
        joined("Part,Op 1,Op 2,Op 3,Op 4,Qty", "{part},{stops},{n}", width=4).replace(",,", ",NA,"),
        joined("Part,Qty,Operations,,,\n,,1,2,3,4", "{part},{n},{stops}"),
        "Part,Route,Qty\nP0,Cut(2)->Bend(3)->Pack,30\nP1,Cut-Weld-Bend-Pack,20\nP2,Weld>Cut,7\n",
        "Part,Cut,Bend,Weld,Pack,Volume\nP0,1,2,,3,30\nP1,1,3,2,4,20\nP2,2,,1,,7\n",
    ],
)
def test_a_volume_flows_from_each_stop_to_the_next(read, text):
    table = read(text)
    assert (flows_of(table), table.reading.layout) == (FLOWS, "routes")


@pytest.mark.parametrize(
    ("text", "flows"),
    [
        (
            "Part,Route,Qty\n1,96-36-36-72,5\n2,72-96,1",
            {("96", "36"): 5, ("36", "72"): 5, ("72", "96"): 1},
        ),
        ("Part,Op 1,Op 2,Op 3\n1,4,5,6\n2,4,5,", {("4", "5"): 2, ("5", "6"): 1}),
        ("Part,Sequence,Qty\n1,ABC,2\n2,CA,1", {("A", "B"): 2, ("B", "C"): 2, ("C", "A"): 1}),
        ("Part,Route\n1,WC-10 WC-20", {("WC-10", "WC-20"): 1}),
        ("Part,Route\n1,Ward-X-ray", {("Ward", "X-ray"): 1}),
        ("From,Via,To,Trips\na,b,c,2", {("a", "b"): 2, ("b", "c"): 2}),
        ('Part,a,b,Demand\nP,"1,3",2,5\nTotal,,,5', {("a", "b"): 5, ("b", "a"): 5}),
        ("Path,Patients\nX-ray - Day ward,3", {("X-ray", "Day ward"): 3}),
        ("Part,Route,Demand,Units per load\n1,a-b,30,10", {("a", "b"): 3}),
        ("From,To,Trips,Cost per metre\na,b,3,2\nb,c,5,0.5", {("a", "b"): 6, ("b", "c"): 2.5}),
        ("From,To,$/ft,n\na,b,3,2", {("a", "b"): 6}),
        (
            "From,To,Loads\na,b,3\n,c,4\na Total,,7\nb,c,5\n,a,1",
            {("a", "b"): 3, ("a", "c"): 4, ("b", "c"): 5, ("b", "a"): 1},
        ),
        (
            "From,To,Loads\na,,7\n,b,3\n,c,4\nb,,\n,c,5",
            {("a", "b"): 3, ("a", "c"): 4, ("b", "c"): 5},
        ),
        ("From,To,Loads\na,x,3\nb,y,4", {("a", "x"): 3, ("b", "y"): 4}),
        (
            "Bin,Next bin,Picks\nA-1-2,A-2-1,3\nA-2-1,A-1-2,4",
            {("A-1-2", "A-2-1"): 3, ("A-2-1", "A-1-2"): 4},
        ),
    ],
)
def test_other_sheets_give_their_flows(read, text, flows):
    assert flows_of(read(text)) == flows


@pytest.mark.parametrize(
    ("text", "message", "part"),
    [
        (joined("Osa,Reitti,Määrä", "{part},{stops},{n}", "-"), "read as routes", ":routes"),
        (joined("", "{part},{stops},{n}", width=4), "read as routes", ":routes"),
        (
            joined("Part,Route,Volume,Batch size", "{part},{stops},{n},4", "-"),
            "'Batch size' is left out",
            ":Route,Volume:routes",
        ),
    ],
)
def test_a_doubt_about_routes_is_a_warning_with_its_way_out(read, text, message, part):
    with pytest.warns(UserWarning, match=f"{message}.*{part}$"):
        assert flows_of(read(text)) == FLOWS
    assert flows_of(read(text, part=part)) == FLOWS


def test_rows_of_steps_under_unknown_headings_are_read_on_request(read):
    text = stepwise("Osa,Vaihe,Kone,Määrä", "{part},{step},{stop},{n}")
    with pytest.warns(UserWarning, match="route sheet"):
        read(text)
    assert flows_of(read(text, part=":routes")) == FLOWS


@pytest.mark.parametrize("text", ["a,b,n\nO1,Nut,3\nO2,Nut,1", "order_id,sku,qty\n1,2,3\n2,1,5"])
def test_orders_and_items_draw_a_warning(read, text):
    with pytest.warns(UserWarning, match="orders and items"):
        read(text)


def test_a_figure_that_may_be_a_factor_is_used_only_if_it_is_named(read):
    text = "From,To,Trips,Difficulty,Year,Metres\na,b,3,2,2025,40"
    with pytest.warns(
        UserWarning, match="'Difficulty' is left out.*:From,To,Trips,Difficulty"
    ) as said:
        assert flows_of(read(text)) == {("a", "b"): 3}
    assert len(said) == 1
    assert flows_of(read(text, part=":From,To,Trips,Difficulty")) == {("a", "b"): 6}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Part,Route,Qty\nP0,a-b,3\nP1,b-a,", "C3: this route needs a volume"),
        ("Part,Route,Qty\nP0,a-b,3\nP1,b-a,many\nP2,a-b,1", "C3: 'many' is not a number"),
        ("Part,Route,Qty\nP0,1-2-3-4,3\nP1,2003-01-02 00:00:00,1", "B3: .* into a date"),
        ("Part,Route,Qty\nP0,Saw-Jig,3\nP1,Jig-SAW,1", "'SAW' is spelt 'Saw'"),
        ("Part,Route,Qty\nP0,a-b,3\nP1,,5\nP2,b-a,1", "B3: this volume needs a route"),
        ("Part,a,b,c,Qty\nP0,1,2,3,5\nP1,1,3,3,5", "C3: the visits in this row must count"),
        ("From,To,Trips,Cost per m\na,b,3,$1", "D2: this factor .* must be a number"),
        ("Part,Step,Machine\nPin,1,a\nPin,2,b\nPIN,3,c", "A4: 'PIN' is spelt 'Pin'"),
        ("Part,Route,Qty 2025,Qty 2026\nP0,a-b,3,4", "could each be the volume"),
        ("Part,Step,Dept,Machine\nP,1,a,x\nP,2,b,y", "could be in any of 'Dept', 'Machine'"),
        ("Part,Step,Machine\nP,1,a\nP,2,b\nP,2,c", "C4: its route has had a step of this number"),
        (joined("Part,Route", "{part},{stops},{n}"), "'30' may be a volume"),
        ("From,To,Trips,Cost per m\na,b,3,1\nb,c,5,", "D3: this factor .* must be a number"),
        ("From,To,Loads\na,b,3\n,c,4\na,d,1\nb,a,9", "A3: .* needs a name here"),
    ],
)
def test_a_slip_is_refused_by_cell(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text)
