"""Pairs of graphs that soft matching misses or cannot hold, and that guessed first pairs solve."""

import networkx as nx
import numpy as np
import pytest
from scipy.sparse import csgraph

import pairs
from graphs import matched
from pairs import Kind
from qapcuda import _core, match


@pytest.mark.parametrize("pins", [0, 3])
@pytest.mark.parametrize("is_directed", [False, True])
def test_a_grid_with_holes_on_both_sides_is_matched(is_directed, pins):
    pair = Kind(pairs.lattice, n=600, kept=(0.98, 0.98), is_directed=is_directed, pins=pins).draw(0)
    assert pair.score(matched(pair, 20)) > 0.995


# Beyond the first size a soft run may be skipped, and beyond the second there is none.
@pytest.mark.parametrize("n", [4096, 4097, _core.MAX_SOFT_SIZE, _core.MAX_SOFT_SIZE + 1])
def test_large_graphs_with_hubs_are_matched_in_a_generation(n):
    pair = Kind(pairs.hubs, n=n, kept=(0.9, 0.9)).draw(0)
    assert (matched(pair, 1) == pair.truth).mean() > 0.9


@pytest.mark.parametrize("weight_noise", [None, 1])
def test_a_noisy_piece_of_a_map_is_found(weight_noise):
    pair = Kind(pairs.nearby, kept=(0.95, 0.95), piece=300, weight_noise=weight_noise).draw(0)
    assert (matched(pair, 12) == pair.truth).mean() > 0.7


def test_guesses_obey_a_mask():
    pair = Kind(pairs.lattice, n=600, kept=(0.98, 0.98)).draw(0)
    allowed = np.random.default_rng(0).random((600, 600)) < 0.8
    allowed[np.arange(600), pair.truth] = True
    found = matched(pair, 20, allowed=allowed)
    assert allowed[np.arange(600), found].all()
    assert pair.score(found) > 0.995


def test_a_false_edge_does_not_hide_the_surroundings_of_a_hub():
    host = nx.to_scipy_sparse_array(nx.powerlaw_cluster_graph(2000, 5, 0.3, seed=0))
    nodes = csgraph.breadth_first_order(host, 7)[0][:300]
    piece = host[nodes][:, nodes]
    assert piece[100, 200] == 0
    piece += pairs.graph_of(300, np.array([[100, 200]]))
    pair = pairs.shuffled(np.random.default_rng(0), piece, host, nodes)
    assert pair.score(matched(pair, 40)) > 0.99


def test_a_weight_that_no_edge_has_draws_a_warning():
    club = nx.karate_club_graph()
    with pytest.warns(UserWarning, match="no edge has an attribute 'wieght'"):
        assert match(club, club, weight="wieght").cost == 2 * club.number_of_edges()
