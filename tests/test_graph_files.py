"""Graphs from files."""

import gzip

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

from qapcuda import read_graph, read_table
from support import save_workbook

PATH = {("a", "b"): 1, ("b", "c"): 1}
NUMBERED = {(1, 2): 1, (2, 10): 1}
MATRIX_MARKET = "%%MatrixMarket matrix coordinate "


def edges_of(graph):
    names, is_directed = graph.index, "directed edges" in graph.reading.counts
    rows, columns = graph.values.nonzero()
    pairs = [(i, j) for i, j in zip(rows, columns, strict=True) if is_directed or i <= j]
    return {(names[i], names[j]): graph.values[i, j] for i, j in pairs}


@pytest.fixture
def read(tmp_path):
    def read(content, name="graph", part="", **options):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return edges_of(read_graph(f"{tmp_path / name}{part}", **options))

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
        ("u,v\nann,bob\n", {("ann", "bob"): 1}),
        ("protein1 protein2\nTP53 AKT\n", {("TP53", "AKT"): 1}),
        ("regulator\tgene\na\tb\nb\tc\n", PATH),
        (",a,b\n0,1,2\n1,2,10\n", NUMBERED),
        (",Unnamed: 0,p,q\n0,0,1,2\n1,1,2,10\n", NUMBERED),
        ("id,gene1,gene2\n0,1,2\n1,2,10\n", NUMBERED),
        ('"","V1","V2"\n"1",1,2\n"7",2,10\n', NUMBERED),
        ('"from" "to"\n"1" 1 2\n"2" 2 10\n', NUMBERED),
        ("0,a,b\n1,b,c\n", PATH),
        ("weight,source,target\n5,1,2\n", {(1, 2): 5}),
        ("source,target,timestamp\na,b,1650000\nb,c,1650001\n", PATH),
        ("# source, target, weight, id\na,b,3,7\n", {("a", "b"): 3}),
        ("Friends\nsource,target\na,b\nb,c\n\nFrom a survey\n", PATH),
        ("a b likes\nb c hates\n", PATH),
        ("a likes b\nb hates c\n", PATH),
        (",0,1\n0,1,2\n1,2,10\n", NUMBERED),
        ("1,2.0\n2,1.0e+01\n", NUMBERED),
        ("(1, 2)\n(2, 10)\n", NUMBERED),
        ("1 2\t1\n2 10\t1\n", NUMBERED),
        ("# Directed graph\n2 1\n", {(2, 1): 1}),
        ("#w.py\n# GMT today\n# \na b\nb c d\nc\n", PATH | {("b", "d"): 1}),
        (
            "graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 value 1e-2 ] ]",
            {(1, 2): 0.01},
        ),
        ("b -> a\n", {("b", "a"): 1}),
        ("1 pp 2\n2 pd 10\n", NUMBERED),
        ("QC Qc 2\nall total 2\n", {("QC", "Qc"): 2, ("all", "total"): 2}),
        ("0704.01 0704.02\n", {("0704.01", "0704.02"): 1}),
        ("sp|P1 sp|P2\n", {("sp|P1", "sp|P2"): 1}),
        ("a,b,{'weight': 2}\nb,c,{}\n", {("a", "b"): 2, ("b", "c"): 1}),
        ("10 2\n1 2 1\n2 10 1\n", NUMBERED),
        ("10 10 2\n1 2\n2 10\n", NUMBERED),
        ("% sym unweighted\n% 2 10 10\n1 2 1 99\n2\t10 1 98\n", NUMBERED),
        ("% asym unweighted\n2 1\n", {(2, 1): 1}),
        ("% bip unweighted\n1 1\n2 1\n", {("L1", "R1"): 1, ("L2", "R1"): 1}),
        ("Source,Target,Type,Id,Label,timeset,Weight\na,b,Directed,0,,,2\n", {("a", "b"): 2}),
        ("Source,Target,Type,Id\na,b,Undirected,4\nc,b,Undirected,5\n", PATH),
        ("Source,Target,Type\na,b,Directed\nb,c,Undirected\n", PATH | {("c", "b"): 1}),
        (";a;b;c\na;0;1;0\nb;1;0;1\nc;0;1;0\n", PATH),
        (",a,b\na,0,2\nb,0,0\n", {("a", "b"): 2}),
        ("0 1 0\n1 0 2\n0 2 0\n", {(0, 1): 1, (1, 2): 2}),
        ("1 2 5\n2 3 4\n3 1 2\n", {(1, 2): 5, (2, 3): 4, (1, 3): 2}),
        ("3 2\n2\n1 3\n2\n", {(1, 2): 1, (2, 3): 1}),
        ("% c\n3 2 011\n9 2 5\n9 1 5 3 7\n% d\n9 2 7\n", {(1, 2): 5, (2, 3): 7}),
        (MATRIX_MARKET + "integer symmetric\n2 2 1\n2 1 2,5\n", {(1, 2): 2.5}),
        ("% mine\n" + MATRIX_MARKET[1:] + "real symmetric\n2 2 1\n2 1 0.25D+01\n", {(1, 2): 2.5}),
        (MATRIX_MARKET + "real skew-symmetric\n2 2 1\n2 1 3\n", {(2, 1): 3, (1, 2): -3}),
    ],
)
def test_a_graph_is_read(read, content, edges):
    assert read(content) == edges


def test_directions_can_be_asked_for_or_dropped(read):
    assert read("b a\nb c\n", directed=True) == {("b", "a"): 1, ("b", "c"): 1}
    assert read("a b 2\nb a 3\nb c 1\nc b 1\n", directed=False) == {("a", "b"): 5, ("b", "c"): 1}


def test_a_suffix_settles_the_format(read, tmp_path):
    assert read("1 binds 2 10\n7\n", "g.sif") == {(1, 2): 1, (1, 10): 1}
    assert read_graph(tmp_path / "g.sif").index == [1, 2, 7, 10]
    assert read("3 1\n2\n1\n\n", "g.graph") == {(1, 2): 1}
    assert read_graph(tmp_path / "g.graph").index == [1, 2, 3]
    assert read("1 2\n2 10\n", "g.graph") == NUMBERED
    with pytest.raises(ValueError, match="must be listed by all its neighbours"):
        read("3 2\n2\n1 3\n1\n", "g.graph")


def test_columns_ranges_and_sheets_can_be_named(read, tmp_path):
    text = "p,q,early,late\na,b,1,7\nb,c,1,8\n"
    assert read(text, part=":q,p,late", directed=True) == {("b", "a"): 7, ("c", "b"): 8}
    assert read(text, part=":A2:B3") == PATH
    rows = [["Source", "Target"], ["a", "b"], ["b", "c"]]
    path = save_workbook(tmp_path / "g.xlsx", Nodes=[["Id", "Label"], ["a", "Ann"]], Edges=rows)
    assert edges_of(read_graph(path)) == PATH


WRITERS = {
    "g.graphml": nx.write_graphml,
    "g.gexf": nx.write_gexf,
    "g.gml": nx.write_gml,
    "g.edgelist": nx.write_edgelist,
    "g.csv": lambda graph, path: nx.to_pandas_edgelist(graph).to_csv(path),
    "m.csv": lambda graph, path: nx.to_pandas_adjacency(graph).to_csv(path),
    "m.txt": lambda graph, path: np.savetxt(path, nx.to_numpy_array(graph)),
    "g.mtx": lambda graph, path: scipy.io.mmwrite(path, nx.to_scipy_sparse_array(graph)),
    "m.mtx": lambda graph, path: scipy.io.mmwrite(path, nx.to_numpy_array(graph)),
}


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("name", WRITERS)
def test_what_other_programs_write_is_the_same_graph(tmp_path, name, directed):
    graph = nx.gnm_random_graph(12, 40, seed=3, directed=directed)
    nx.set_edge_attributes(graph, {edge: k + 0.5 for k, edge in enumerate(graph.edges)}, "weight")
    WRITERS[name](graph, path := tmp_path / name)
    assert np.array_equal(read_graph(path).values, nx.to_numpy_array(graph))
    flows = read_table(path)
    order = np.argsort([int(name) for name in flows.index])
    values, wanted = flows.values[np.ix_(order, order)], nx.to_numpy_array(graph)
    is_one_way = name in ("g.edgelist", "g.csv") and not directed
    assert np.array_equal(values + values.T if is_one_way else values, wanted)


def test_another_attribute_is_a_weight_only_if_it_is_named(tmp_path):
    nx.write_graphml(nx.Graph([("a", "b", {"km": 4})]), path := tmp_path / "g.graphml")
    with pytest.warns(UserWarning, match="graphml:source,target,km"):
        assert edges_of(read_graph(path)) == {("a", "b"): 1}
    assert edges_of(read_graph(f"{path}:source,target,km")) == {("a", "b"): 4}


def test_a_large_graph_stays_sparse(tmp_path):
    pd.DataFrame({"u": range(5000), "v": range(1, 5001)}).to_csv(path := tmp_path / "g.csv")
    assert read_graph(path).values.tocsr().nnz == 10_000


@pytest.mark.parametrize(
    ("content", "message", "part"),
    [
        ("van naar\na b\nb c\n", "first row is read as an edge", ":van,naar"),
        ("1 2 1082040961\n2 3 1082041938\n", "if it holds times", ":A,B"),
        ("4 3\n1 2\n2 3\n2 4\n", "if it counts the nodes", ":A2:B4"),
        ("0 11 12\n1 12 13\n2 13 11\n", "first column is read as nodes", ":B,C"),
        ("0,1\n1,2\n2,3\n3,1\n", "if it numbers the columns", ":A2:B4"),
        ("0,1,2\n0,2,0.5\n2,3,1.5\n3,1,2.5\n", "if it numbers the columns", ":A2:C4"),
        ("0,1,2\n0,1,5\n1,2,7\n2,3,4\n", "if it numbers the columns", ":A2:C4"),
    ],
)
def test_a_doubt_is_a_warning_with_its_way_out(read, content, message, part):
    with pytest.warns(UserWarning, match=f"{message}.*graph{part}"):
        guessed = read(content)
    assert read(content, part=":list") == guessed != read(content, part=part)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("content", ["0,1\n1,2\n2,3\n3,4\n", "0,1,2\n1,2,5\n2,3,1.5\n3,0,4\n"])
def test_a_first_edge_like_the_rest_is_no_header(read, content):
    assert (0, 1) in read(content)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "holds no edges"),
        ("from,to\n", "no rows under this header"),
        ("a b\nc\n", "cell B2: .* needs a name here"),
        ("a b 1\nb c\n", "cell C2: this edge needs a weight"),
        ("a b\nb c 1\nc d 1\n", "cell C1: this edge needs a weight"),
        ("1 2 1 1650000\n" * 9, "could each be the amount.*graph:A,B,C"),
        ("a b 1\nb c lots\n", "cell C2: 'lots' is not a number"),
        ("a b nan\n", "cell C1: 'nan' is not a number"),
        ("a;b;1,500\n", "cell C1: '1,500' may mean 1500 or 1.5"),
        ("*Vertices 2\n*Edges\n1 2\n", "export the graph as GraphML"),
        ("1 2 3 4\n2 3 4\n3 4\n4\n", "name the file .adjlist"),
        ("Id,Label\n1,Ann\n", "a table of nodes"),
        ('a,"b\n', "line 1"),
        ("<graphml><graph", "networkx cannot read this GraphML"),
        (MATRIX_MARKET + "real general\n2 3 0\n", "2 x 3"),
        (MATRIX_MARKET + "real general\n2 2 2\n1 2 1\n", "should have 2 entries, but has 1"),
        (MATRIX_MARKET + "real general\n2 2 1\n1 5 1\n", "cell B3: '5' is not a node from 1 to 2"),
        (MATRIX_MARKET + "real general\n2 2 1\n1 2\n", "cell C3: an entry has 3 numbers"),
        (MATRIX_MARKET + "complex general\n2 2 1\n1 2 1 1\n", "complex"),
        (MATRIX_MARKET + "real general\n9 9 99999999999\n", "too large"),
    ],
)
def test_a_fault_is_named(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)
