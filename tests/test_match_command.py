"""`qapcuda match`, and the files about nodes that it reads."""

import json

import pytest


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.txt").write_text("ann bob\nbob cy\ncy di\ndi bob\n")
    (tmp_path / "b.txt").write_text("1 2\n2 3\n3 4\n")
    return tmp_path


def test_it_reports_the_edges_matched(command, files):
    status, output, _ = command("match", "a.txt", "b.txt", "--fixed", "ann=1", "--fixed", "di=4")
    assert status == 0
    assert "a.txt: list in A1:B4 (A, B); 4 nodes, 4 undirected edges" in output
    assert "matched      3 of 3 edges (100.0%)" in output
    assert "cy   ->  3" in output


def test_a_directed_graph_counts_each_way_even_if_all_its_edges_have_both(command, files):
    (files / "c.txt").write_text("% asym unweighted\n1 2\n2 1\n")
    assert "matched      2 of 2 edges" in command("match", "c.txt", "c.txt")[1]


def test_the_pairs_that_it_writes_serve_as_pins(command, files):
    assert "->" not in command("match", "a.txt", "b.txt", "--directed", "-o", "pairs.csv")[1]
    report = json.loads(command("match", "a.txt", "b.txt", "--fixed", "pairs.csv", "--json")[1])
    assert report["assignment"] == {"ann": 1, "bob": 2, "cy": 3, "di": 4}
    assert (report["edges_matched"], report["edges"], report["stop_reason"]) == (
        3,
        [4, 3],
        "trivial",
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("a.txt c.txt", "c.txt: No such file"),
        ("a.txt b.txt -o pairs.sln", "suffix of --output"),
        ("a.txt b.txt --checkpoint b.txt", "would replace the graph"),
        ("a.txt b.txt --fixed eve=1", "node of A 'eve'"),
    ],
)
def test_a_slip_is_one_line(command, files, arguments, message):
    status, output, errors = command("match", *arguments.split())
    assert (status, output, errors.count("\n")) == (1, "", 1)
    assert message in errors


@pytest.fixture
def weighted(files):
    for name, content in {
        "a.txt": "ann bob 1\nbob cy 2\ncy di 3\ndi bob 4\n",
        "b.txt": "1 2 3\n2 3 4\n3 1 2\n3 4 1\n4 5 9\n",
        "a2.txt": "ann eve\n",
        "b2.txt": "4 6\n",
        "x.csv": "node,type\nann,z\nbob,y\ncy,x\ndi,x\n",
        "gephi.csv": "Id,Label,timeset,type\nann,Ann,,z\nbob,Bob,,y\ncy,Cy,,x\ndi,Di,,x\n",
        "y.csv": "1 x\n2 x\n3 y\n4 x\n5 w\n",
        "u.csv": "ann,0,0\nbob,1,0\ncy,2,0\ndi,3,0\n",
        "v.csv": "1,0,0\n2,100,0\n3,2,0\n4,3,0\n5,1,0.5\n",
        "scores.txt": "query subject bits\nann 5 300\nzed 4 2.5\n",
        "twice.txt": "ann 5 1\nann 5 2\n",
    }.items():
        (files / name).write_text(content)
    return files


def pairs_of(command, flags):
    arguments = "match", "a.txt", "b.txt", "--objective", "difference", "--json", *flags.split()
    status, output, errors = command(*arguments)
    assert (status, errors) == (0, "")
    return json.loads(output)["assignment"]


@pytest.mark.filterwarnings("always")
def test_weights_that_vary_on_graphs_of_two_sizes_point_to_the_difference(command, weighted):
    assert "use --objective difference" in command("match", "a.txt", "b.txt")[2]
    assert command("match", "a.txt", "a.txt")[2] == ""
    assert pairs_of(command, "") == {"ann": 4, "bob": 3, "cy": 1, "di": 2}


def test_layers_features_and_scores_come_from_files(command, weighted):
    assert pairs_of(command, "--layers a2.txt b2.txt")["eve"] == 6
    assert pairs_of(command, "--features x.csv y.csv --unmatched 3") == {"bob": 3, "cy": 1, "di": 2}
    for nodes in ("gephi.csv", "gephi.csv:Id,type"):
        assert pairs_of(command, f"--features {nodes} y.csv --unmatched 3")["bob"] == 3
    assert pairs_of(command, "--features u.csv v.csv")["ann"] == 1
    assert pairs_of(command, "--similarity scores.txt")["ann"] == 5


def test_confidence_goes_to_every_output(command, weighted):
    arguments = "match", "a.txt", "b.txt", "--objective", "difference", "--confidence"
    assert "ann  ->  4  1.00" in command(*arguments)[1]
    assert json.loads(command(*arguments, "--json")[1])["confidence"]["ann"] == 1
    command(*arguments, "-o", "pairs.csv")
    assert (weighted / "pairs.csv").read_text().split()[:2] == [
        "facility,location,confidence",
        "ann,4,1.0",
    ]
    assert pairs_of(command, "--fixed pairs.csv")["di"] == 2


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--features x.csv y.csv", "'z' is on 1 nodes of a.txt and 0 of b.txt"),
        ("--features y.csv x.csv", "y.csv has no features for 'ann'"),
        ("--features u.csv y.csv", "must be all labels or all numbers"),
        ("--similarity a2.txt", "a2.txt, cell B1: expected two nodes and a score"),
        ("--similarity b.txt", "b.txt has no line with a node of the first graph"),
        ("--similarity twice.txt", "twice.txt, cell C2: this score was given before"),
        ("--features x.csv y.csv -o y.csv", "would replace the input --features"),
    ],
)
def test_a_slip_in_a_file_of_nodes_is_named(command, weighted, flags, message):
    status, _, errors = command("match", "a.txt", "b.txt", "--objective=difference", *flags.split())
    assert status == 1
    assert message in errors
