"""Which pairs of a matching to trust."""

import pickle

import numpy as np
import pytest

from qapcuda import match

nx = pytest.importorskip("networkx")


def sure(result):
    return {node for node, share in result.confidence.items() if share > 0.9}


def thinned(graph, kept, seed):
    rng, part = np.random.default_rng(seed), nx.Graph()
    part.add_nodes_from(rng.permutation(list(graph)).tolist())
    part.add_edges_from(edge for edge in graph.edges if rng.random() < kept)
    return part


def test_sure_pairs_are_right_and_most_right_pairs_are_sure():
    whole = nx.powerlaw_cluster_graph(500, 2, 0.3, seed=1)
    found = match(thinned(whole, 0.9, 1), thinned(whole, 0.9, 2), seed=1, generations=12)
    right = {node for node, partner in found.assignment.items() if node == partner}
    assert 250 < len(right) < 480
    assert len(sure(found) & right) > max(0.95 * len(sure(found)), 0.8 * len(right))


@pytest.mark.parametrize(("n", "edges"), [(15, 30), (100, 200), (300, 1500)])
def test_no_pair_of_unrelated_graphs_is_sure(n, edges):
    a, b = (nx.gnm_random_graph(n, edges, seed=seed) for seed in (1, 2))
    assert not sure(match(a, b, seed=0, generations=8))


def test_no_pair_of_a_pattern_with_many_copies_is_sure():
    assert not sure(match(nx.balanced_tree(2, 3), nx.gnm_random_graph(300, 1200, seed=1), seed=0))


def test_a_node_that_is_linked_to_all_is_sure():
    assert sure(match(nx.wheel_graph(7), nx.wheel_graph(7), seed=0)) == {0}


def test_an_exact_piece_of_a_cloud_is_sure():
    points = np.random.default_rng(0).random((200, 2))
    lengths = np.linalg.norm(points[:, None] - points, axis=2)
    assert sure(match(lengths[:20, :20], lengths, objective="difference", seed=0)) == set(range(20))


def test_twins_and_mirror_images_get_their_share_until_something_tells_them_apart():
    fork = nx.Graph([(0, 1), (1, 2), (2, 3), (3, 4), (2, 5), (5, 6), (0, 7), (0, 8), (0, 9)])
    shares = match(fork, fork, seed=0).confidence
    assert [shares[node] for node in (0, 1, 2)] == [1, 1, 1]
    assert [shares[node] for node in range(3, 10)] == pytest.approx(
        [1 / 2] * 4 + [1 / 3] * 3, abs=0.05
    )
    assert sure(match(fork, fork, fixed={4: 4}, seed=0)) == set(range(7))
    labels = [node == 9 for node in fork]
    assert sure(match(fork, fork, features=(labels, labels), seed=0)) == {0, 1, 2, 9}
    fork[0][7]["weight"] = 2
    assert sure(match(fork, fork, seed=0)) == {0, 1, 2, 7}


def test_it_does_not_matter_which_graph_is_first():
    whole = nx.gnm_random_graph(60, 200, seed=3)
    whole.add_edges_from([(0, 60), (0, 61)])
    piece = thinned(whole.subgraph([*range(50), 60]), 1, 0)
    there, back = (
        match(*pair, objective="difference", seed=0) for pair in [(piece, whole), (whole, piece)]
    )
    assert sure(there) == sure(back) == set(range(50))


def test_it_repeats_and_outlasts_pickling_but_not_a_change_to_the_graphs():
    a, b = np.random.default_rng(0).random((2, 9, 9))
    found, stale = (match(a, b, seed=0) for _ in range(2))
    assert pickle.loads(pickle.dumps(found)).confidence == found.confidence
    a *= 2
    with pytest.raises(ValueError, match="changed since the search"):
        _ = stale.confidence
