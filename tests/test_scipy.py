"""The stand-in for SciPy's function."""

import numpy as np
import pytest
import scipy.optimize

import qapcuda
from support import brute_force, random_problem

A, B = random_problem(7)


@pytest.mark.parametrize("method", ["faq", "2opt", "FAQ", "paper"])
@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize(
    "pins", [[], [[5, 0], [1, 3]], [[k, (k + 2) % 7] for k in (3, 0, 6, 1, 5, 2, 4)]]
)
def test_scipys_calls_give_the_optimum(method, maximize, pins):
    options = {
        "maximize": maximize,
        "partial_match": np.array(pins),
        "rng": np.random.default_rng(0),
    }
    result = qapcuda.quadratic_assignment(A, B, method=method, options=options)
    assert isinstance(result, scipy.optimize.OptimizeResult)
    assert result.fun == brute_force(A, B, fixed=dict(pins), maximize=maximize)
    assert result.fun == qapcuda.cost(A, B, result.col_ind)
    assert all(result.col_ind[i] == place for i, place in pins)
    assert (result.nit > 0) == (len(pins) < 7)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"P0": "randomized"},
        {"P0": np.eye(30)},
        {"shuffle_input": True, "maxiter": 3, "tol": 0.1},
    ],
)
def test_it_starts_from_faqs_answer(options):
    a, b = random_problem(30)
    theirs = scipy.optimize.quadratic_assignment(
        a, b, options=options | {"rng": np.random.default_rng(1)}
    )
    ours = qapcuda.quadratic_assignment(
        a, b, options=options | {"rng": np.random.default_rng(1), "generations": 0}
    )
    assert ours.col_ind.tolist() == theirs.col_ind.tolist()


def test_a_partial_guess_is_a_start_not_a_pin():
    a, b = random_problem(30)
    best = qapcuda.solve(a, b, seed=0)
    guess = {"partial_guess": np.c_[np.arange(30), best.permutation][::-1], "generations": 0}
    assert qapcuda.quadratic_assignment(a, b, "2opt", guess).fun == best.cost
    assert qapcuda.quadratic_assignment(
        A, B, "2opt", {"partial_guess": [[0, 0]], "rng": 0}
    ).fun == brute_force(A, B)


@pytest.mark.parametrize("make", [int, np.random.default_rng, np.random.RandomState])
def test_rng_repeats_the_run(make):
    a, b = random_problem(30)
    runs = [
        qapcuda.quadratic_assignment(a, b, options={"rng": make(4), "generations": 1}) for _ in "12"
    ]
    assert runs[0].col_ind.tolist() == runs[1].col_ind.tolist()


def test_matching_two_large_graphs_is_never_worse_than_faq():
    random = np.random.default_rng(0)
    graph = np.triu(random.random((500, 500)) < 0.1, 1) * 1.0
    graph += graph.T
    order = random.permutation(500)
    other = graph[np.ix_(order, order)]
    theirs = scipy.optimize.quadratic_assignment(
        graph, other, options={"maximize": True, "rng": random}
    )
    ours = qapcuda.quadratic_assignment(graph, other, options={"maximize": True, "generations": 1})
    assert ours.fun >= theirs.fun


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((A, B[:6, :6]), "equal size"),
        ((A, B, "simplex"), "method"),
        ((A, B, "faq", {"partial_match": [[0, 1], [2, 1]]}), "unique"),
        ((A, B, "2opt", {"partial_guess": [[0, 7]]}), "partial_guess"),
        ((A, B, "faq", {"P0": "centre"}), "P0"),
    ],
)
def test_bad_calls_raise_value_errors_as_in_scipy(arguments, message):
    with pytest.raises(ValueError, match=message):
        qapcuda.quadratic_assignment(*arguments)


def test_unknown_options_warn_as_in_scipy():
    with pytest.warns(scipy.optimize.OptimizeWarning, match="colour"):
        qapcuda.quadratic_assignment(A, B, options={"colour": 1})
