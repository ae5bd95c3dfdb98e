"""An array goes by position, a key that matches a label means it, and doubt is refused."""

import contextlib
import io
import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import qapcuda
from qapcuda import Table, solve
from qapcuda._cli.main import main
from support import brute_force, plain_cost, random_problem

LABELS = {
    "from 0": lambda k: k,
    "from 1": lambda k: k + 1,
    "far": lambda k: 100 + 7 * k,
    "negative": lambda k: k - 2,
    "NumPy": lambda k: np.int16(k + 1),
    "floats": lambda k: k + 1.0,
    "halves": lambda k: k / 2,
    "digits from 0": str,
    "digits from 1": lambda k: str(k + 1),
    "padded": lambda k: f"0{k + 1}",
    "words": lambda k: f"ward {k}",
    "mixed": lambda k: [k, str(k), f"w{k}"][k % 3],
    "tuples": lambda k: (k % 2, k),
    "dates": lambda k: pd.Timestamp(2026, 1, k + 1),
}
F, D = random_problem(3)


def frame(values, rows, columns):
    return pd.DataFrame(values, *(pd.Index(k, tupleize_cols=False) for k in (rows, columns)))


def hidden_problem(random, count, n):
    """With entries so varied that one assignment is the best."""
    flow, distance, linear = (
        random.integers(1, top, shape)
        for top, shape in [(999, (count, count)), (999, (n, n)), (10**6, (count, n))]
    )
    start = random.permutation(n)[:count]
    allowed = random.random((count, n)) < 0.6
    allowed[np.arange(count), start] = True
    allowed[0], linear[1], linear[:, 0] = True, 0, 0  # what a partial table may leave out
    pinned = int(random.integers(count))
    return flow, distance, linear, allowed, {pinned: start[pinned]}, start


@settings(max_examples=400)
@given(
    kinds=st.tuples(*[st.sampled_from(list(LABELS))] * 2),
    container=st.sampled_from([frame, Table]),
    form=st.sampled_from(["labelled", "partial", "array"]),
    as_text=st.booleans(),
    seed=st.integers(0, 2**32),
)
def test_relabelling_and_reordering_only_relabels_the_answer(kinds, container, form, as_text, seed):
    random, count, n = np.random.default_rng(seed), 4, 5
    flow, distance, linear, allowed, fixed, start = hidden_problem(random, count, n)
    who, where = (
        [LABELS[kind](int(k)) for k in random.permutation(size)]
        for kind, size in zip(kinds, (count, n), strict=True)
    )
    keys, places = ([str(k) if as_text else k for k in names] for names in (who, where))

    def table(values, names, others, rows, columns=None):
        columns = random.permutation(len(others)) if columns is None else columns
        labels = [names[i] for i in rows], [others[k] for k in columns]
        return container(values[np.ix_(rows, columns)], *labels)

    down, across = random.permutation(count), random.permutation(n)
    given = table(flow, who, keys, down), table(distance, where, places, across)
    options = {"fixed": {keys[i]: places[k] for i, k in fixed.items()}}
    options["initial"] = {keys[i]: places[start[i]] for i in random.permutation(count)}
    for name, values, spare in [("linear", linear, 1), ("allowed", allowed, 0)]:
        rows = [i for i in random.permutation(count) if i != spare or form != "partial"]
        columns = 1 + random.permutation(n - 1) if (name, form) == ("linear", "partial") else None
        options[name] = table(values, keys, places, rows, columns)
        if form == "array":
            options[name] = values[np.ix_(down, across)]
            options["initial"] = np.argsort(across)[start[down]]

    result = solve(*given, seed=0, **options)
    found = [where.index(result.assignment[name]) for name in who]
    assert result.cost == plain_cost(flow, distance, found, linear)
    assert result.cost == brute_force(flow, distance, linear, fixed, allowed)
    assert allowed[np.arange(count), found].all()
    assert all(found[i] == k for i, k in fixed.items())
    assert result.initial_cost == plain_cost(flow, distance, start, linear)
    assert qapcuda.cost(*given, result.assignment, linear=options["linear"]) == result.cost


@pytest.mark.parametrize(
    "labels", [[1.0, 2.0, 3.0], ["1", "2", "3"], ["01", "02", "03"], [1, 2, 3]]
)
@pytest.mark.parametrize("one", [1, 1.0, "1", np.int64(1)])
def test_a_pin_of_1_takes_the_label_1(labels, one):
    named = frame(F, labels, labels), frame(D, labels, labels)
    for k in range(3):
        assert solve(*named, fixed={one: k + 1}).permutation[0] == k
    with pytest.raises(ValueError, match="facility 0, which is not among"):
        solve(*named, fixed={0: 1})


@pytest.mark.parametrize("labels", [list("abc"), ["101", "102", "103"], [0.5, 1.5, 2.5]])
def test_a_number_is_a_position_where_it_can_be_no_label(labels):
    assert solve(frame(F, labels, labels), D, fixed={1: 2}).assignment[labels[1]] == 2


def test_a_key_that_could_mean_two_labels_is_refused():
    labels = ["1", "01", "b"]
    flow = frame(F, labels, labels)
    assert solve(flow, D, fixed={"01": 0}).assignment["01"] == 0
    with pytest.raises(ValueError, match="facility 1, which could mean any of '1', '01'"):
        solve(flow, D, fixed={1: 0})
    with pytest.raises(ValueError, match="rows of linear have 1, which could mean"):
        solve(flow, D, linear=frame(F[:1], [1], [0, 1, 2]))


def test_two_rows_for_one_facility_are_refused():
    with pytest.raises(ValueError, match="rows of linear name 1 more than once"):
        solve(F, D, linear=frame(F[:2], [1, "1"], [0, 1, 2]))


def test_a_default_index_goes_by_position_but_labels_that_half_match_are_refused():
    flow, rent = frame(F, [1, 2, 3], [1, 2, 3]), np.diag([0, -1000, 0])
    assert solve(flow, D, linear=pd.DataFrame(rent)).assignment[2] == 1
    with pytest.raises(ValueError, match="lack 3 and have the unknown 0"):
        solve(flow, D, linear=frame(rent, [0, 1, 2], [0, 1, 2]))
    with pytest.raises(ValueError, match="rows of linear number 2, but 3 are needed"):
        solve(F, D, linear=pd.DataFrame(rent[:2]))


def test_a_table_with_too_few_labels_is_refused():
    with pytest.raises(ValueError, match="2 x 3 labels"):
        solve(Table(F, ["a", "b"], list("abc")), D)


@given(
    kind=st.sampled_from(["from 0", "from 1", "far", "floats", "padded", "words"]),
    seed=st.integers(0, 2**32),
)
@settings(max_examples=60)
def test_the_command_obeys_lists_in_any_order(tmp_path_factory, kind, seed):
    random, count, n, folder = np.random.default_rng(seed), 4, 5, tmp_path_factory.mktemp("lists")
    flow, distance, linear, allowed, fixed, _ = hidden_problem(random, count, n)
    who, where = ([str(LABELS[kind](int(k))) for k in random.permutation(s)] for s in (count, n))
    arguments = [f"--fixed={who[i]}={where[k]}" for i, k in fixed.items()]
    for flag, values, rows, columns, cells in [
        ("flow", flow, who, who, flow > 0),
        ("distance", distance, where, where, distance > 0),
        ("linear", linear, who, where, linear > 0),
        ("allowed", allowed * 1, who, where, allowed & ~allowed.all(axis=1, keepdims=True)),
    ]:
        lines = [
            f"{rows[i]},{columns[k]},{values[i, k]}"
            for i, k in random.permutation(np.argwhere(cells))
        ]
        (folder / flag).write_text("\n".join(["from,to,amount", *lines]))
        arguments += [f"--{flag}={folder / flag}"] if lines else []
    with contextlib.redirect_stdout(io.StringIO()) as output:
        assert main(["solve", *arguments, "--json"]) == 0
    report = json.loads(output.getvalue())
    found = [where.index(report["assignment"][name]) for name in who]
    assert plain_cost(flow, distance, found, linear) == brute_force(
        flow, distance, linear, fixed, allowed
    )


@pytest.mark.parametrize("labels", [["1", "2", "3"], [1, 2, 3], list("abc")])
def test_a_series_goes_by_its_labels_or_else_by_position(labels):
    flow, places = frame(F, labels, labels), [2, 0, 1]
    for series in (pd.Series(places), pd.Series(places, labels).iloc[[1, 2, 0]]):
        assert qapcuda.cost(flow, D, series) == plain_cost(F, D, places)


@pytest.mark.parametrize("sides", [([0, 1, 2], ["1", "2", "3"]), (["1", "2", "3"], [0, 1, 2])])
def test_a_square_frame_may_be_labelled_on_one_side(sides):
    assert qapcuda.cost(frame(F, *sides), D, {"1": 2, "2": 0, "3": 1}) == plain_cost(
        F, D, [2, 0, 1]
    )
