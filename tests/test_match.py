"""`qapcuda.match`."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

from graphs import noisy_pair
from qapcuda import match
from support import brute_force


def renamed(graph, prefix):
    """With other names, in another order."""
    copy = type(graph)()
    copy.add_nodes_from(f"{prefix}{node}" for node in reversed(list(graph)))
    copy.add_edges_from((f"{prefix}{u}", f"{prefix}{v}", d) for u, v, d in graph.edges(data=True))
    return copy


def test_networkx_graphs_are_matched_by_name():
    a = nx.gnm_random_graph(200, 1000, seed=1)
    result = match(a, renamed(a, "n"), seed=0)
    assert result.assignment == {node: f"n{node}" for node in a}
    assert (result.edges_matched, result.edges, result.cost) == (1000, (1000, 1000), 2000)
    assert "matched      1000 of 1000 edges (100.0%)" in str(result)


@pytest.mark.parametrize("larger_first", [False, True])
def test_either_graph_may_be_the_larger(larger_first):
    whole = nx.gnm_random_graph(300, 2400, seed=1)
    part = renamed(whole.subgraph(range(270)), "n")
    pairs = {f"n{node}": node for node in range(270)}
    if larger_first:
        result = match(whole, part, seed=0)
        assert result.assignment == {node: name for name, node in pairs.items()}
        assert result.permutation[270:].tolist() == [-1] * 30
    else:
        result = match(part, whole, seed=0)
        assert result.assignment == pairs
    assert result.edges_matched == part.number_of_edges() == min(result.edges)


@pytest.mark.parametrize("sizes", [(4, 6), (6, 4), (5, 5)])
@pytest.mark.parametrize(
    "form", [np.asarray, scipy.sparse.coo_array, pd.DataFrame, np.ndarray.tolist]
)
def test_every_option_agrees_with_brute_force(sizes, form):
    random = np.random.default_rng(sum(sizes))
    a, b = (random.integers(0, 4, (n, n)) for n in sizes)
    similarity, allowed = random.integers(0, 9, sizes), random.random(sizes) < 0.7
    allowed[[1, 0, 2, 3], [2, 0, 1, 3]] = allowed[-1, -1] = True
    options = {"similarity": form(similarity), "allowed": form(allowed), "fixed": {1: 2}}
    result = match(form(a), form(b), seed=0, **options)
    if sizes[0] <= sizes[1]:
        assert result.cost == brute_force(a, b, similarity, {1: 2}, allowed, maximize=True)
    else:
        assert result.cost == brute_force(b, a, similarity.T, {2: 1}, allowed.T, maximize=True)
    pairs = result.assignment
    assert pairs[1] == 2
    assert result.cost == sum(
        similarity[i, x] + sum(a[i, j] * b[x, y] for j, y in pairs.items())
        for i, x in pairs.items()
    )
    for start in (pairs, result.permutation):
        assert match(a, b, initial=start, generations=0, **options).assignment == pairs


def test_a_similarity_by_name_breaks_a_symmetry():
    a, b = nx.path_graph("abc"), nx.path_graph("wxyz")
    expected = {"a": "z", "b": "y", "c": "x"}
    assert match(a, b, similarity={("a", "z"): 0.5}).assignment == expected
    assert match(b, a, similarity=pd.DataFrame({"a": {"z": 1}})).assignment == {
        there: here for here, there in expected.items()
    }


def test_weights_directions_and_parallel_edges_count():
    a = nx.MultiDiGraph([(0, 1, {"weight": 2}), (0, 1, {"weight": 3}), (1, 2)])
    b = nx.DiGraph([("x", "y", {"weight": 1.5}), ("y", "z", {"weight": 10})])
    assert match(a, b).cost == 50
    assert match(a, b, weight=None).assignment == {0: "x", 1: "y", 2: "z"}


def test_graphs_with_no_edges_or_no_nodes():
    assert match(nx.empty_graph(200), nx.path_graph(150)).edges_matched == 0
    assert match(nx.path_graph(3), nx.Graph()).assignment == {}


def test_a_stopped_search_hands_back_a_match():
    a, b, _ = noisy_pair(200)

    def interrupt(_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as caught:
        match(a, b[:190, :190], callback=interrupt)
    assert len(caught.value.result.permutation) == 200
    assert caught.value.result.edges_matched == caught.value.result.cost // 2 > 0


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"fixed": {"q": 0}}, ValueError, "node of A 'q'"),
        ({"similarity": np.ones((4, 3))}, ValueError, r"similarity must have shape \(3, 4\)"),
        ({"similarity": {"a": 1}}, TypeError, "pairs of nodes"),
        ({"similarity": {("a", 9): 1}}, ValueError, "node of B 9"),
        ({"maximize": False}, TypeError, "maximize"),
        ({"weight": "colour"}, ValueError, r"\('a', 'b'\) of A has the weight 'red'"),
    ],
)
def test_bad_input_is_named(options, error, message):
    a = nx.Graph([("a", "b", {"colour": "red"}), ("b", "c")])
    with pytest.raises(error, match=message):
        match(a, nx.path_graph(4), **options)
