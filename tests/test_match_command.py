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
