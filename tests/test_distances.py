"""Distances with no matrix, and sparse input past the dense limit."""

import itertools
import math

import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import qapcuda
from graphs import mesh
from qapcuda import cost, distances, solve
from support import outcome, random_problem


@pytest.mark.parametrize("torus", [False, True])
@pytest.mark.parametrize("shape", [(5,), (3, 4), (2, 1, 5, 3), (1,)])
def test_a_grid_is_numbered_row_by_row(shape, torus):
    cells = list(itertools.product(*map(range, shape)))

    def steps(a, b):
        gaps = [abs(x - y) for x, y in zip(a, b, strict=True)]
        return sum(min(g, s - g) if torus else g for g, s in zip(gaps, shape, strict=True))

    expected = [[steps(a, b) for b in cells] for a in cells]
    assert np.asarray(distances.grid(shape, torus)).tolist() == expected


def test_a_hierarchy_goes_from_the_top_down():
    first_row = np.asarray(distances.hierarchy((2, 1, 3, 2), (100, 50, 10, 1)))[0]
    assert first_row.tolist() == [0, 1, 10, 10, 10, 10, *[100] * 6]
    with pytest.warns(RuntimeWarning, match="top down"):
        distances.hierarchy((4, 16), (1, 10))


def test_points_take_lists_frames_and_a_line():
    corners = [[0, 0], [3, 4]]
    assert np.asarray(distances.points(corners)).tolist() == [[0, 7], [7, 0]]
    assert np.asarray(distances.points(pd.DataFrame(corners), "euclidean"))[0, 1] == 5
    assert np.asarray(distances.points([1, 2.5, 7]))[2].tolist() == [6, 4.5, 0]
    assert isinstance(cost([[0, 1], [0, 0]], distances.points(corners), [0, 1]), int)


@pytest.mark.parametrize(
    ("make", "error", "message"),
    [
        (lambda: distances.grid((3, 0)), ValueError, "at least 1"),
        (lambda: distances.grid((2.5, 2)), TypeError, "integer"),
        (lambda: distances.grid(()), ValueError, "empty"),
        (lambda: distances.grid("3x4"), TypeError, "sequence"),
        (lambda: distances.grid((3, 4), torus="yes"), TypeError, "torus"),
        (lambda: distances.grid((10**6, 10**6)), ValueError, "limit is 250000"),
        (lambda: distances.hierarchy((2, 3), (1,)), ValueError, "2 sizes but 1 costs"),
        (lambda: distances.hierarchy((2, 3), (1, math.nan)), ValueError, "NaN"),
        (lambda: distances.points([[0, 1], [2, math.inf]]), ValueError, "infinite"),
        (lambda: distances.points([[0, 1], [2]]), (TypeError, ValueError), "coordinates"),
        (lambda: distances.points([[0, 1]], "cosine"), ValueError, "metric"),
        (lambda: distances.points([]), ValueError, "no points"),
        (lambda: np.asarray(distances.grid(5000)), ValueError, "limit is 4096"),
    ],
)
def test_bad_input_is_named(make, error, message):
    with pytest.raises(error, match=message):
        make()


@pytest.mark.parametrize("method", ["memetic", "paper"])
@pytest.mark.parametrize(
    "distance",
    [
        distances.grid((3, 4), torus=True),
        distances.hierarchy((3, 4), (5, 1)),
        distances.points(np.random.default_rng(0).random((12, 2)), "euclidean"),
    ],
)
def test_the_cellular_engine_sees_them_as_their_matrix(distance, method, tmp_path):
    flow, path = random_problem(12)[0], tmp_path / "run"
    solve(
        scipy.sparse.csr_array(flow),
        distance,
        method=method,
        seed=1,
        generations=2,
        checkpoint=path,
    )
    resumed = solve(flow, np.asarray(distance), method=method, generations=4, checkpoint=path)
    assert outcome(resumed) == outcome(solve(flow, distance, method=method, seed=1, generations=4))


def test_a_layout_is_drawn_on_a_grids_own_coordinates():
    ax = qapcuda.plot.layout(solve(mesh(3, 4), distances.grid((3, 4)), seed=0))
    assert {tuple(p) for p in ax.collections[-1].get_offsets()} == {*np.ndindex(3, 4)}
    ax.figure.clf()


def test_repeated_entries_add_up_and_the_callers_matrix_is_left_alone():
    flow = scipy.sparse.csr_array(([1, 2, 0, 4], [1, 1, 0, 0], [0, 3, 4]), shape=(2, 2))
    assert cost(flow, [[0, 1], [10, 0]], [0, 1]) == 3 + 40
    assert flow.indices.tolist() == [1, 1, 0, 0]


def test_a_bad_sparse_entry_is_named():
    flow = scipy.sparse.coo_array(([1, math.nan], ([0, 4999], [1, 7])), shape=(5000, 5000))
    with pytest.raises(ValueError, match=r"F\[4999, 7\] is NaN"):
        solve(flow, distances.grid(5000))
    with pytest.raises(TypeError, match="complex"):
        solve(flow * 1j, distances.grid(5000))
    with pytest.raises(ValueError, match="must be square"):
        solve(scipy.sparse.eye(5000, 4000), distances.grid(5000))


def test_sizes_beyond_the_limits_are_refused():
    huge = scipy.sparse.coo_array(([1], ([0], [1])), shape=(10**9, 10**9))
    with pytest.raises(ValueError, match="n = 1000000000, and the limit is 250000"):
        solve(huge, huge)
    with pytest.raises(ValueError, match=r"too large for method='memetic'.*limit is 4096"):
        solve(mesh(5000), distances.grid(5000), method="memetic")
    with pytest.raises(ValueError, match="too large for the parameter effort"):
        solve(mesh(5000), distances.grid(5000), parameters=qapcuda.Parameters(effort=2))
