"""Pairs of graphs that differ in density or in size. Generations bound each search, not time."""

import networkx as nx
import numpy as np
import pytest
import scipy.sparse

import pairs
from graphs import matched, shuffled
from pairs import Kind
from qapcuda import _core, match, solve
from support import outcome


@pytest.mark.parametrize("kept", [(0.6, 1), (1, 0.6)])
@pytest.mark.parametrize("shape", [pairs.clubs, pairs.hubs])
def test_a_thinned_copy_is_matched_in_either_order(shape, kept):
    pair = Kind(shape, n=400, degree=30, kept=kept).draw(0)
    assert (matched(pair, 1) == pair.truth).mean() > 0.95


def test_a_sparser_second_graph_is_matched_with_a_mask_and_without():
    pair = Kind(n=300, kept=(1, 0.6)).draw(0)
    mask = np.random.default_rng(0).random((300, 300)) < 0.9
    mask[np.arange(300), pair.truth] = True
    for allowed in (None, mask):
        assert pair.score(matched(pair, 4, allowed=allowed)) == 1


def test_graphs_with_no_long_edges_are_matched_region_by_region():
    pair = Kind(pairs.nearby, n=600, kept=(0.9, 0.9)).draw(0)
    assert pair.score(matched(pair, 20)) > 0.99


@pytest.mark.parametrize("n", [2880, 2944])  # the filter of links is exact for the first alone
def test_a_noisy_piece_is_found_in_a_larger_graph(n):
    pair = Kind(pairs.hubs, n=n, kept=(0.95, 0.95), piece=500).draw(0)
    assert pair.score(matched(pair, 6)) > 0.99


@pytest.mark.parametrize("is_directed", [False, True])
@pytest.mark.parametrize(("shape", "piece"), [(pairs.uniform, 10), (pairs.nearby, 150)])
def test_an_exact_pattern_ends_the_search_in_a_large_graph(shape, piece, is_directed):
    pair = Kind(shape, n=20_000, degree=6, piece=piece, is_directed=is_directed).draw(0)
    result = match(pair.a, pair.b, seed=0)
    assert (result.cost, result.generations, result.optimal) == (pair.a.nnz, 1, True)


def test_a_ring_is_found_among_a_chips_couplings():
    chip = shuffled(nx.to_scipy_sparse_array(nx.hexagonal_lattice_graph(12, 12)))[0]
    result = match(nx.cycle_graph(100), chip, seed=0)
    assert (result.edges_matched, result.generations) == (100, 1)


def test_a_pattern_with_no_copy_gets_all_but_one_edge():
    board = shuffled(nx.to_scipy_sparse_array(nx.grid_2d_graph(20, 20)))[0]
    assert match(nx.cycle_graph(21), board, seed=0, generations=2).edges_matched == 20


def test_a_copy_obeys_pins_and_a_mask():
    pair = Kind(pairs.nearby, n=5000, degree=6, piece=40, pins=1).draw(0)
    allowed = np.random.default_rng(0).random((40, 5000)) < 0.3
    allowed[np.arange(40), pair.truth] = True
    found = matched(pair, 1, allowed=allowed)
    assert (pair.score(found), found[0]) == (1, pair.truth[0])
    assert allowed[np.arange(40), found].all()


def test_a_soft_run_that_spans_generations_resumes_on_its_path(tmp_path):
    pair = Kind(n=3000, kept=(0.8, 0.8)).draw(0)
    call = {"F": pair.a, "D": pair.b, "maximize": True, "seed": 0}
    solve(**call, generations=1, checkpoint=tmp_path / "run")
    resumed = solve(**call, generations=3, checkpoint=tmp_path / "run")
    assert outcome(resumed) == outcome(solve(**call, generations=3))


def test_a_full_similarity_is_taken_beyond_the_size_of_other_full_matrices():
    n = _core.MAX_SIZE + 1
    pair = Kind(n=n, kept=(0.7, 0.7)).draw(0)
    similarity = np.random.default_rng(0).integers(0, 4, (n, n), np.int8)
    similarity[np.arange(n), pair.truth] = 4
    found = match(pair.a, pair.b, similarity=similarity, seed=0, generations=1).permutation
    assert (found == pair.truth).mean() > 0.9


def test_a_similarity_beyond_soft_matching_is_refused_by_name():
    n = _core.MAX_SOFT_SIZE + 1
    path = scipy.sparse.eye_array(n, k=1, format="csr")
    with pytest.raises(ValueError, match=r"similarity is too large.*16384"):
        match(path, path, similarity=np.broadcast_to(1, (n, n)), fixed={0: 0})
