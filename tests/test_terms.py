"""A cost of several products, against brute force."""

import itertools
import warnings

import numpy as np
import pytest

from qapcuda import Parameters, check, cost, distances, solve, solve_many
from qapcuda._api.arguments import check_problem
from small_problems import KINDS, random_matrix

ENGINES = ["memetic", "sparse"]


def total(terms, places, linear=None):
    places = np.asarray(places)
    parts = [
        (flow.astype(object) * to[np.ix_(places, places)].astype(object)).sum()
        for flow, to in terms
    ]
    return sum(parts) + (0 if linear is None else linear[np.arange(len(places)), places].sum())


def random_terms(rng, count, n, how_many, kinds=("small", "signed", "decimal", "float")):
    def matrix(size):
        keeps = rng.random((size, size)) < rng.choice([0.25, 1])
        return random_matrix(rng, rng.choice(kinds), size, n) * keeps

    return [(matrix(count), matrix(n)) for _ in range(how_many)]


def small_sum(seed):
    """Terms, keywords, and every assignment that obeys them."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(3, 7))
    count = n - int(rng.integers(2)) * int(rng.integers(1, 3))
    options = {"maximize": bool(rng.integers(2))}
    if rng.random() < 0.25:
        n, options["capacity"] = (count + 1) // 2 + 1, 2
        every = itertools.product(range(n), repeat=count)
        plans = np.array([p for p in every if np.bincount(p).max() <= 2])
    else:
        plans = np.array(list(itertools.permutations(range(n), count)))
    lawful = plans[rng.integers(len(plans))]
    if rng.random() < 0.4:
        options["linear"] = rng.integers(-20, 20, (count, n))
    if rng.random() < 0.3:
        allowed = options["allowed"] = rng.random((count, n)) < 0.7
        allowed[np.arange(count), lawful] = True
        plans = plans[allowed[np.arange(count), plans].all(axis=1)]
    if rng.random() < 0.3:
        options["fixed"] = {0: int(lawful[0])}
        plans = plans[plans[:, 0] == lawful[0]]
    return random_terms(rng, count, n, 2 + seed % 7), options, plans


@pytest.mark.parametrize("method", [*ENGINES, "paper"])
def test_every_option_finds_the_optimum_and_a_true_bound(method):
    for seed in range(120):
        (first, *terms), options, plans = small_sum(seed)
        better = max if options["maximize"] else min
        best = better(total([first, *terms], p, options.get("linear")) for p in plans)
        found = solve(*first, terms=terms, method=method, seed=seed, generations=12, **options)
        assert found.cost == pytest.approx(best, abs=1e-9), seed
        assert found.permutation.tolist() in plans.tolist()
        assert better(found.bound, best) == pytest.approx(found.bound, abs=1e-12)
        assert check(*first, found.permutation, terms=terms, **options).cost == found.cost


@pytest.mark.parametrize("method", ENGINES)
@pytest.mark.parametrize("kind", KINDS)
def test_numbers_of_any_size_are_costed_exactly_and_never_proved_falsely(method, kind):
    for seed in range(8):
        rng = np.random.default_rng(seed)
        first, *terms = random_terms(rng, 5, 5, 3, [kind, "small"])
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)
            found = solve(*first, terms=terms, method=method, seed=seed, generations=4)
        costs = [cost(*first, p, terms=terms) for p in itertools.permutations(range(5))]
        assert found.bound <= min(costs) <= found.cost
        assert not found.optimal or found.cost == min(costs)
        if isinstance(found.cost, int):
            assert found.cost == total([first, *terms], found.permutation)


def test_terms_of_very_different_scales_all_count():
    rng = np.random.default_rng(1)
    scales = [(1e-9, 1e9), (1e7, 1e-7), (1, 1)]
    first, *terms = ((rng.random((7, 7)) * f, rng.random((7, 7)) * d) for f, d in scales)
    best = min(total([first, *terms], p) for p in itertools.permutations(range(7)))
    for method in ENGINES:
        assert solve(*first, terms=terms, method=method, seed=0).cost == pytest.approx(best)


def test_a_batch_finds_each_optimum():
    rng = np.random.default_rng(2)
    flows, lengths = rng.integers(0, 9, (3, 20, 5, 5)), rng.integers(0, 9, (3, 6, 6))
    terms = [(flows[1], lengths[1]), (list(flows[2] / 4), lengths[2]), (flows[1], lengths[0])]
    found = solve_many(flows[0], lengths[0], terms=terms, seed=1)
    for k, result in enumerate(found):
        own = [(flows[0, k], lengths[0]), *((flow[k], to) for flow, to in terms)]
        assert result.cost == min(total(own, p) for p in itertools.permutations(range(6), 5))
        assert result.bound <= result.cost


def test_a_batch_folds_its_terms_as_solve_does():
    rng = np.random.default_rng(3)
    flows, lengths = rng.integers(0, 9, (2, 6, 14, 14)), rng.integers(0, 9, (14, 14))
    apart = solve_many(flows[0], lengths, terms=[(flows[1], lengths)], seed=1, generations=1)
    together = solve_many(flows.sum(axis=0), lengths, seed=1, generations=1)
    assert np.array_equal(apart.permutations, together.permutations)


def test_terms_that_share_a_matrix_fold_and_can_be_proved():
    scipy = pytest.importorskip("scipy.sparse")
    rng = np.random.default_rng(4)
    a, b, c = rng.integers(0, 90, (3, 6, 6)) / 10
    grid = distances.grid((2, 3))
    for terms, count in [
        ([(b, np.asarray(grid))], 1),
        ([(scipy.csr_array(a), c)], 1),
        ([(b, c), (c * 0, a)], 2),
        ([(b, c), (b, grid), (a, c)], 1),
    ]:
        assert len(check_problem(a, grid, terms=terms).outer.terms) == count
        in_full = [
            (a, np.asarray(grid)),
            *((scipy.csr_array(f).toarray(), np.asarray(d)) for f, d in terms),
        ]
        best = min(total(in_full, p) for p in itertools.permutations(range(6)))
        found = solve(a, grid, terms=terms, seed=0)
        assert (found.cost, found.optimal) == (pytest.approx(best), count == 1)


def test_folding_whole_numbers_does_not_overflow():
    large, ones = np.full((2, 2), 2**62), np.ones((2, 2), int)
    assert cost(large, ones, [0, 1], terms=[(large, ones)] * 3) == 2**66


def test_labels_align_and_flows_may_leave_facilities_out():
    pandas, nx = pytest.importorskip("pandas"), pytest.importorskip("networkx")
    rng = np.random.default_rng(5)
    f, d, e = rng.integers(0, 9, (3, 4, 4))
    who, where = ["a", "b", "c", "d"], [3, 1, 0, 2]
    flow, distance = pandas.DataFrame(f, who, who), pandas.DataFrame(d, where, where)
    other = pandas.DataFrame(e, where, where).sort_index().sort_index(axis=1)
    graph, g = nx.DiGraph([("d", "b", {"weight": 7})]), np.zeros((4, 4), int)
    g[3, 1] = 7
    for p in itertools.permutations(range(4)):
        assert cost(flow, distance, p, terms=[(graph, other)]) == total([(f, d), (g, e)], p)
    with pytest.raises(ValueError, match=r"rows of terms\[0\]\[1\] lack 3"):
        solve(flow, distance, terms=[(graph, other.iloc[:3, :3])])
    with pytest.raises(ValueError, match=r"rows of terms\[0\]\[0\] have the unknown 'z'"):
        solve(flow, distance, terms=[(nx.Graph([("a", "z")]), other)])


def test_a_networkx_graph_serves_as_the_flows():
    nx = pytest.importorskip("networkx")
    found = solve(nx.path_graph("acbd"), distances.grid(4), seed=0)
    assert (found.cost, abs(found.assignment["a"] - found.assignment["d"])) == (6, 3)
    with pytest.raises(TypeError, match=r"distances\.paths"):
        solve(np.eye(3), nx.path_graph(3))


@pytest.mark.parametrize("method", ENGINES)
def test_a_checkpoint_resumes_on_its_path_and_knows_every_term(method, tmp_path):
    first, *terms = random_terms(np.random.default_rng(6), 30, 30, 3, ["small"])
    call = {"terms": terms, "method": method, "seed": 1, "checkpoint": tmp_path / "saved"}
    solve(*first, generations=2, **call)
    resumed = solve(*first, generations=5, **call)
    whole = solve(*first, generations=5, **call | {"checkpoint": None})
    assert np.array_equal(resumed.permutation, whole.permutation)
    with pytest.raises(ValueError, match="another problem"):
        solve(*first, generations=6, **call | {"terms": [terms[0], terms[1][::-1]]})


@pytest.mark.parametrize("local_search", ["tabu", "annealing", "soft"])
def test_a_planted_optimum_that_no_term_shows_alone_is_found(local_search):
    rng = np.random.default_rng(7)
    n, order = 60, rng.permutation(60)
    signal, noise = rng.normal(size=(2, 3, n, n))
    terms = [
        (s * scale, (s + e / 2)[np.ix_(order, order)] / scale)
        for s, e, scale in zip(signal, noise, (1, 1e3, 1e-3), strict=True)
    ]
    found = solve(
        *terms[0],
        terms=terms[1:],
        maximize=True,
        seed=1,
        generations=30,
        parameters=Parameters(local_search=local_search),
    )
    assert np.array_equal(order[found.permutation], np.arange(n))


def test_a_large_sparse_sum_is_mapped_well():
    nx = pytest.importorskip("networkx")
    mesh = nx.to_scipy_sparse_array(nx.grid_2d_graph(70, 70))
    grid, torus = (distances.grid((70, 70), torus=is_torus) for is_torus in (False, True))
    found = solve(mesh, grid, terms=[(3 * mesh.T, torus)], seed=0, generations=2)
    assert (found.method, found.cost) == ("sparse", 4 * mesh.sum())


@pytest.mark.parametrize(
    ("keywords", "error", "message"),
    [
        ({"terms": (np.eye(3), np.eye(3))}, TypeError, r"list of pairs, such as \[\(F2, D2\)\]"),
        ({"terms": [(np.eye(3), np.eye(3))] * 8}, ValueError, "9 products in all.*limit is 8"),
        ({"terms": [(np.eye(2), np.eye(3))]}, ValueError, r"terms\[0\]\[0\]"),
        (
            {"terms": [(np.eye(3), np.eye(3) * np.nan)]},
            ValueError,
            r"terms\[0\]\[1\]\[0, 0\] is NaN",
        ),
    ],
)
@pytest.mark.parametrize("call", [solve, solve_many])
def test_bad_terms_are_named(call, keywords, error, message):
    with pytest.raises(error, match=message):
        call(np.ones((3, 3)), np.ones((3, 3)), **keywords)


def test_sizes_need_terms_that_fold_and_a_proof_says_that_there_is_none():
    flow, grid, other = np.tri(3), distances.grid((2, 3)), np.tri(6)
    assert solve(flow, grid, terms=[(flow.T, grid)], sizes=2, seed=0).cost > 0
    with pytest.raises(ValueError, match="sizes and terms do not go together"):
        solve(flow, grid, terms=[(flow.T, other)], sizes=2)
    with pytest.warns(RuntimeWarning, match="no proof is searched for with a cost of several"):
        assert not solve(flow, grid, terms=[(flow.T, other)], prove=True).optimal


def test_the_command_takes_flows_and_distances_more_than_once(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, content in {
        "carts.csv": "from,to,n\nA,B,3\nB,C,2\n",
        "people.csv": "from,to,n\nD,A,5\n",
        "road.csv": "from,to,m\np,q,1\np,r,2\np,s,3\nq,r,1\nq,s,2\nr,s,1\n",
        "path.csv": "from,to,m\ns,q,4\np,r,2\np,s,1\nq,r,7\nq,p,2\nr,s,3\n",
    }.items():
        (tmp_path / name).write_text(content)
    flows = "--flow", "carts.csv", "--flow", "people.csv"
    both = *flows, "--distance", "road.csv", "--distance", "path.csv"
    assert "cost         10\n" in command("solve", *both, "-o", "plan.csv")[1]
    assert "cost         10\n" in command("check", *both, "plan.csv")[1]
    assert "proved optimal" in command("solve", *flows, "--floor", "2x2", "--fixed", "D=A1")[1]
    corridors = [word.replace("--distance", "--corridors") for word in both]
    assert command("solve", *corridors)[1].count("read         --corridors") == 2
    assert (
        "--floor may be given only once"
        in command("solve", *flows, "--floor=2x2", "--floor=1x4")[2]
    )
    assert "would replace the input --distance" in command("solve", *both, "-o", "path.csv")[2]
    assert "one --distance for each --flow" in command("solve", *both, "--flow", "carts.csv")[2]
