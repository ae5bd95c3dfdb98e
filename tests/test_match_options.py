"""Layers, the difference, unmatched nodes and features, against brute force and at size."""

import itertools

import numpy as np
import pytest

from qapcuda import _core, match

nx = pytest.importorskip("networkx")
scipy = pytest.importorskip("scipy.sparse")


def value_of(p, layers, objective="overlap", unmatched=None, features=None, similarity=None, **_):
    """From the manual's definitions."""
    who = np.flatnonzero(np.asarray(p) >= 0)
    where = np.asarray(p)[who]
    parts = [(a[np.ix_(who, who)], b[np.ix_(where, where)]) for a, b in layers]
    gains = 0 if similarity is None else similarity[who, where].sum()
    if features is not None and features[0].ndim == 2:
        gains -= ((features[0][who] - features[1][where]) ** 2).sum()
    out = (unmatched or 0) * (min(map(len, layers[0])) - len(who))
    if objective == "difference":
        return sum(((a - b) ** 2).sum() for a, b in parts) - gains + out
    return sum((a * b).sum() for a, b in parts) + gains + out


def matchings(n1, n2, unmatched=None, fixed=None, allowed=None, features=None, **_):
    for p in itertools.product(range(-1, n2), repeat=n1):
        pairs = [(i, k) for i, k in enumerate(p) if k >= 0]
        is_lawful = (
            len({k for _, k in pairs}) == len(pairs)
            and (unmatched is not None or len(pairs) == min(n1, n2))
            and all(p[i] == k for i, k in (fixed or {}).items())
            and (allowed is None or all(allowed[pair] for pair in pairs))
        )
        has_labels = features is not None and features[0].ndim == 1
        if is_lawful and not (
            has_labels and any(features[0][i] != features[1][k] for i, k in pairs)
        ):
            yield p


def small_pair(seed):
    rng = np.random.default_rng(seed)
    n1, n2 = rng.integers(1, 6, 2)

    def graph(n):
        weights = rng.integers(-1, 5, (n, n)) * (rng.random((n, n)) < rng.choice([0.3, 1]))
        weights = np.triu(weights) + np.triu(weights, 1).T if rng.random() < 0.5 else weights
        return weights * rng.random() if seed % 3 == 0 else weights

    layers = [(graph(n1), graph(n2)) for _ in range(rng.choice([1, 1, 2, 8]))]
    options = {"objective": ["overlap", "difference"][seed % 2]}
    if rng.random() < 0.5:
        options["unmatched"] = [0, 3, 2.5, 12, -4][rng.integers(5)]
    if rng.random() < 0.3:
        options["similarity"] = rng.integers(-5, 9, (n1, n2))
    if rng.random() < 0.4:
        shape = [(), (2,)][rng.integers(2)]
        options["features"] = tuple(rng.integers(0, 2, (n, *shape)) for n in (n1, n2))
    if rng.random() < 0.2:
        options["allowed"] = rng.random((n1, n2)) < 0.8
    if rng.random() < 0.2:
        options["fixed"] = {int(rng.integers(n1)): int(rng.integers(n2))}
    return layers, options


@pytest.mark.parametrize("way", ["memetic", "sparse", "large"])
def test_every_option_finds_the_optimum(way, monkeypatch):
    if way == "large":
        monkeypatch.setattr(_core, "MAX_SIZE", 1)
    for seed in range(160):
        layers, options = small_pair(seed)
        given = [tuple(map(scipy.csr_array, pair)) for pair in layers] if way == "large" else layers
        if way == "large":
            options.pop("allowed", None)
        call = {
            "layers": given[1:],
            "method": way.replace("large", "auto"),
            "seed": seed,
            **options,
        }
        lawful = list(matchings(*map(len, layers[0]), **options))
        if not lawful:
            with pytest.raises(ValueError, match=r"label|allowed|features"):
                match(*given[0], **call)
            continue
        better = min if options["objective"] == "difference" else max
        best = better(value_of(p, layers, **options) for p in lawful)
        found = match(*given[0], generations=20, **call)
        assert tuple(found.permutation) in lawful, seed
        assert found.cost == pytest.approx(value_of(found.permutation, layers, **options), abs=1e-9)
        assert found.cost == pytest.approx(best, abs=1e-9), seed
        assert better(found.bound, best) == pytest.approx(found.bound, abs=1e-9), seed
        assert list(found.confidence) == list(found.assignment)
        assert all(0 <= share <= 1 for share in found.confidence.values())
        again = match(*given[0], generations=0, initial=found.permutation, **call)
        assert again.initial_cost == found.cost


def weighted(graph, rng, draw=lambda rng: rng.random()):
    nx.set_edge_attributes(graph, {edge: draw(rng) for edge in graph.edges}, "weight")
    return graph


def shuffled(graph, rng):
    """With the same names, which come in another order."""
    other = type(graph)()
    other.add_nodes_from((k, graph.nodes[k]) for k in rng.permutation(list(graph)).tolist())
    other.add_edges_from(graph.edges(data=True))
    return other


def share_right(result):
    return np.mean([node == partner for node, partner in result.assignment.items()])


def test_edges_match_only_within_a_label():
    a = nx.Graph([(0, 1, {"bond": "single"}), (1, 2, {"bond": "double"}), (2, 3, {"bond": "odd"})])
    b = nx.Graph([("x", "y", {"bond": "double"}), ("y", "z", {"bond": "single"}), ("x", "w", {})])
    found = match(a, b, edge_label="bond", seed=0)
    assert found.assignment == {0: "z", 1: "y", 2: "x", 3: "w"}
    assert (found.cost, found.edges_matched, found.edges) == (4, 2, (3, 3))
    assert match(a, b, edge_label="bond", objective="difference", seed=0).cost == 4


@pytest.mark.parametrize("labels", [8, 9])
def test_eight_labels_may_be_shared(labels):
    star = nx.Graph((0, k + 1, {"kind": k % labels}) for k in range(12))
    if labels == 8:
        found = match(star, star, edge_label="kind", objective="difference", unmatched=9, seed=0)
        assert found.edges_matched == 12
    else:
        with pytest.raises(ValueError, match="edge_label would make 9 products"):
            match(star, star, edge_label="kind")


def test_layers_align_by_name_and_may_lack_nodes():
    rng = np.random.default_rng(0)
    edges = list(nx.gnm_random_graph(400, 2000, seed=1).edges)
    first = nx.empty_graph(400)
    first.add_edges_from(edges[:100])
    layers = [nx.Graph(edges[100:600]), nx.DiGraph(edges[600:])]
    pairs = [(graph, shuffled(graph, rng)) for graph in (first, *layers)]
    found = match(*pairs[0], layers=pairs[1:], seed=0)
    assert (found.method, found.edges_matched, found.optimal) == ("sparse", 2000, True)


@pytest.mark.parametrize("n", [100, 1500, 5000])
def test_a_weighted_piece_goes_back_to_where_it_came_from(n):
    rng = np.random.default_rng(n)
    whole = weighted(nx.gnm_random_graph(n, 4 * n, seed=n), rng)
    piece = shuffled(whole.subgraph(list(nx.bfs_tree(whole, 5))[:60]), rng)
    found = match(piece, whole, objective="difference", seed=0, time_limit=60)
    assert (found.cost, found.optimal, found.stop_reason) == (0, True, "converged")
    assert share_right(found) == 1


@pytest.mark.parametrize(("kept", "outliers"), [(0.9, 0), (0.4, 0), (0.9, 12)])
def test_a_cloud_that_lacks_points_or_has_outliers_is_matched(kept, outliers):
    rng = np.random.default_rng(1)
    points = rng.random((240, 2)) ** 2 * [2, 1]
    truth = rng.permutation(240)[: int(240 * kept)]
    part = points[truth] + rng.normal(0, 0.002, (len(truth), 2))
    part[:outliers], truth[:outliers] = 3 * rng.random((outliers, 2)) + 2, -1
    a, b = (np.linalg.norm(cloud[:, None] - cloud, axis=2) for cloud in (part, points))
    unmatched = 1 if outliers else None
    found = match(a, b, objective="difference", unmatched=unmatched, seed=0, generations=1)
    assert (found.permutation == truth).mean() > 0.9
    assert np.array_equal(found.permutation < 0, truth < 0)


@pytest.mark.parametrize("outliers", [0, 8])
def test_a_few_landmarks_are_found_among_many(outliers):
    rng = np.random.default_rng(3)
    points, truth = rng.random((300, 2)), rng.permutation(300)[:40]
    part = points[truth] + rng.normal(0, 0.001, (40, 2))
    part[:outliers], truth[:outliers] = 2 * rng.random((outliers, 2)) - 0.5, -1
    a, b = (np.linalg.norm(cloud[:, None] - cloud, axis=2) for cloud in (part, points))
    unmatched = 0.001 if outliers else None
    found = match(a, b, objective="difference", unmatched=unmatched, seed=0, generations=1)
    assert (found.permutation == truth).mean() > 0.9


def test_an_exact_copy_of_a_small_layered_graph_ends_the_search():
    molecule = nx.random_labeled_tree(30, seed=1)
    nx.set_edge_attributes(molecule, {edge: sum(edge) % 3 for edge in molecule.edges}, "bond")
    other = shuffled(molecule, np.random.default_rng(0))
    found = match(molecule, other, edge_label="bond", seed=0, time_limit=60)
    assert (found.optimal, found.stop_reason) == (True, "converged")


def test_labels_that_cannot_agree_are_pointed_out():
    a, b = (nx.Graph([(0, 1, {"bond": bond})]) for bond in (1, "1"))
    with pytest.warns(UserWarning, match="share no value of 'bond': 1, '1'"):
        match(a, b, edge_label="bond")
    assert match(a, b, layers=[(nx.Graph(), nx.Graph())]).cost == 2


@pytest.mark.parametrize(("objective", "worth"), [("overlap", 5), ("difference", 5)])
def test_nodes_that_only_one_graph_has_stay_out(objective, worth):
    rng = np.random.default_rng(2)
    whole = nx.gnm_random_graph(500, 3500, seed=2)
    a, b = (shuffled(whole.subgraph(range(first, first + 450)), rng) for first in (0, 50))
    found = match(a, b, objective=objective, unmatched=worth, seed=0, generations=6)
    assert share_right(found) > 0.98
    assert len(found.assignment) > 390


@pytest.mark.parametrize("n", [_core.MAX_SIZE // 2, _core.MAX_SIZE // 2 + 1, _core.MAX_SIZE + 1])
def test_labels_hold_on_both_sides_of_where_masks_are_lists(n):
    graph = nx.barabasi_albert_graph(n, 3, seed=3)
    nx.set_node_attributes(graph, {node: f"kind {node % 40}" for node in graph}, "kind")
    other = shuffled(graph, np.random.default_rng(3))
    other.nodes[7]["kind"] = "lone"
    found = match(graph, other, features="kind", unmatched=0, seed=0, generations=2)
    assert share_right(found) > 0.99
    assert 7 not in found.assignment.values()


def test_features_come_in_many_forms():
    pandas = pytest.importorskip("pandas")
    a, b = nx.empty_graph("abc"), nx.empty_graph([2, 0, 1])
    x, y = {"c": [0, 5], "a": [1e9, 0], "b": [1e9, 1.5]}, {0: [1e9, 0], 1: [0, 4], 2: [1e9, 1]}
    for features in [
        (x, y),
        (pandas.DataFrame(x).T, pandas.DataFrame([y[0], y[1], y[2]])),
        (np.array([x[node] for node in a]), scipy.csr_array([y[node] for node in b])),
    ]:
        found = match(a, b, features=features, seed=0)
        assert (found.assignment, found.cost) == ({"a": 0, "b": 2, "c": 1}, -1.25)
    assert match(a, b, features=([0.1, 0.5, 0.9], [1.0, 0.0, 0.4])).permutation.tolist() == [
        1,
        2,
        0,
    ]


@pytest.mark.parametrize(
    ("keywords", "error", "message"),
    [
        ({"objective": "least"}, ValueError, "objective must be one of 'overlap', 'difference'"),
        ({"unmatched": True}, TypeError, "unmatched must be a number"),
        ({"unmatched": float("nan")}, ValueError, "unmatched must be from"),
        ({"layers": [np.eye(3)]}, TypeError, "layers must be a list of pairs"),
        ({"layers": [(np.eye(3), np.eye(4))]}, ValueError, r"layers\[0\]\[1\]"),
        ({"edge_label": "bond"}, TypeError, "edge_label needs networkx graphs"),
        ({"terms": []}, TypeError, "graphs take layers"),
        ({"features": ([*"xxy"],) * 2, "fixed": {0: 2}}, ValueError, "their labels differ"),
        ({"features": "kind"}, TypeError, "needs a networkx graph"),
        ({"features": ([1, 2], [1, 2, 3])}, ValueError, "features of A number 2, but 3"),
        ({"features": ([*"xxy"], [*"xyy"])}, ValueError, "'x' is on 2 nodes of A and 1 of B"),
        ({"features": ([*"xy", np.nan], [*"xyy"])}, TypeError, "is a label missing"),
        ({"features": (np.ones((3, 2)), np.ones((3, 4)))}, ValueError, "length: 2 and 4"),
        ({"features": (np.ones((3, 2)), np.full((3, 2), np.nan))}, ValueError, "is NaN"),
    ],
)
def test_bad_options_are_named(keywords, error, message):
    with pytest.raises(error, match=message):
        match(np.ones((3, 3)), np.ones((3, 3)), **keywords)


def test_a_checkpoint_knows_the_objective(tmp_path):
    a, b = (nx.gnm_random_graph(n, 3 * n, seed=n) for n in (150, 170))
    call = {"objective": "difference", "unmatched": 4, "seed": 1}
    match(a, b, generations=1, checkpoint=tmp_path / "saved", **call)
    resumed = match(a, b, generations=3, checkpoint=tmp_path / "saved", **call)
    assert resumed.assignment == match(a, b, generations=3, **call).assignment
    with pytest.raises(ValueError, match="another problem"):
        match(a, b, generations=4, checkpoint=tmp_path / "saved", **call | {"unmatched": 5})
