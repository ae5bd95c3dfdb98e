"""`qapcuda match`, and the files that it reads."""

import gzip
import json

import pytest

from qapcuda._io.graphs import read_graphs

PATH = {("a", "b"): 1, ("b", "c"): 1}
NUMBERED = {(1, 2): 1, (2, 10): 1}
MATRIX_MARKET = "%%MatrixMarket matrix coordinate "


@pytest.fixture
def read(tmp_path):
    def read(content, directed=False):
        (path := tmp_path / "graph").write_bytes(
            content if isinstance(content, bytes) else content.encode()
        )
        (graph,), directed = read_graphs([path], directed=directed, encoding=None)
        matrix, names = graph.values, graph.index
        entries = zip(matrix.rows, matrix.columns, matrix.values.tolist(), strict=True)
        return {(names[i], names[j]): w for i, j, w in entries if directed or i <= j}

    return read


@pytest.mark.parametrize(
    ("content", "edges"),
    [
        ("a b\nb c", PATH),
        ("# a remark\n% another\n\na\tb\r\nb  c  # why\n", PATH),
        ("a b\nb a\nb c\na b\n", PATH),
        ("Source,Target\na, b\nb,c,\n", PATH),
        ('sep=;\n"a";"b"\nb;c\n', PATH),
        ("a b {}\nb c {}\n", PATH),
        ("a b\nb c\n".encode("utf-16"), PATH),
        (gzip.compress(b"a b\nb c\n", mtime=0), PATH),
        ("2 10\n1 2\n", NUMBERED),
        ("gene partner\n2 10\n1 2\n", NUMBERED),
        ("node1 node2\nnode2 node3\n", {("node1", "node2"): 1, ("node2", "node3"): 1}),
        ("01 1\n", {("01", "1"): 1}),
        ('New York,"Paris, TX"\n', {("New York", "Paris, TX"): 1}),
        ("a,b,count\nx,y,2\nx,y,3\ny,y,1e1\n", {("x", "y"): 5, ("y", "y"): 10}),
        ("a b 2.5\nb a 2.5\n", {("a", "b"): 2.5}),
        ("a b 2\nb a 3\n", {("a", "b"): 2, ("b", "a"): 3}),
        ("a;b;0,5\n", {("a", "b"): 0.5}),
        ("a;b;0,5\nb;c;1.200\n", {("a", "b"): 0.5, ("b", "c"): 1200}),
        ("x\xa0y,a\nx y,b\n", {("x y", "a"): 1, ("x y", "b"): 1}),
        ("1 2 0,5\n", {(1, 2): 0.5}),
        ("a b {'colour': 'red', 'weight': 4}\nb c {}\n", {("a", "b"): 4, ("b", "c"): 1}),
        (MATRIX_MARKET + "pattern symmetric\n3 3 2\n2 1\n3 2", {(1, 2): 1, (2, 3): 1}),
        (MATRIX_MARKET + "real general\n% c\n3 3 2\n2 1 0.5\n2 3 7\n", {(2, 1): 0.5, (2, 3): 7}),
        ("%%MatrixMarket matrix array integer general\n2 2\n0\n4\n4\n0\n", {(1, 2): 4}),
    ],
)
def test_a_graph_is_read(read, content, edges):
    assert read(content) == edges


def test_directions_can_be_asked_for(read):
    assert read("b a\nb c\n", directed=True) == {("b", "a"): 1, ("b", "c"): 1}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "holds no edges"),
        ("from,to\n", "holds no edges"),
        ("a b\nc\n", "line 2: expected two nodes, but found 'c'"),
        ("a b 1\nb c\n", "line 2: expected two nodes and a weight"),
        ("1 2 1 1650000\n", "line 1: expected two nodes, and perhaps a weight"),
        ("a b 1\nb c lots\n", "line 2: the edge has the weight 'lots'"),
        ("a b nan\n", "line 1: the edge has the weight 'nan'"),
        ("a;b;1,500\n", "line 1: the edge has the weight '1,500'"),
        ("weight,source,target\n5,1,2\n", "line 1: the two nodes must be the first"),
        ('a,"b\n', "line 1"),
        (MATRIX_MARKET + "real general\n2 3 0\n", "2 x 3"),
        (MATRIX_MARKET + "real general\n2 2 2\n1 2 1\n", "graph: "),
        (MATRIX_MARKET + "real general\n2 2 1\n1 5 1\n", "graph: "),
        (MATRIX_MARKET + "complex general\n2 2 1\n1 2 1 1\n", "complex"),
        (MATRIX_MARKET + "real general\n9 9 99999999999\n", "too large"),
    ],
)
def test_a_fault_is_named(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.txt").write_text("ann bob\nbob cy\ncy di\ndi bob\n")
    (tmp_path / "b.txt").write_text("1 2\n2 3\n3 4\n")
    return tmp_path


def test_it_reports_the_edges_matched(command, files):
    status, output, _ = command("match", "a.txt", "b.txt", "--fixed", "ann=1", "--fixed", "di=4")
    assert status == 0
    assert "a.txt: 4 nodes, 4 undirected edges" in output
    assert "matched      3 of 3 edges (100.0%)" in output
    assert "cy   ->  3" in output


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
        ("--similarity a2.txt", "a2.txt, line 1: expected two nodes and a score"),
        ("--similarity b.txt", "b.txt has no line with a node of the first graph"),
        ("--similarity twice.txt", "twice.txt, line 2: this pair has had another score"),
        ("--features x.csv y.csv -o y.csv", "would replace the input --features"),
    ],
)
def test_a_slip_in_a_file_of_nodes_is_named(command, weighted, flags, message):
    status, _, errors = command("match", "a.txt", "b.txt", "--objective=difference", *flags.split())
    assert status == 1
    assert message in errors
