"""Two versions of one full matrix are matched by linear assignments on the gradient."""

import numpy as np
import pytest
import scipy.optimize

import pairs
from qapcuda import datasets, match, solve
from qapcuda._api.arguments import check_problem
from qapcuda._problem.reduction import Reduction, never_pause
from support import random_problem


def climbed(a, b, **options):
    reduction = Reduction(check_problem(a, b, **options).inner)
    climb = reduction.climb(None)
    return reduction.decode(climb.best()) if climb.run(never_pause) else None


def faq(pair):
    options = {"maximize": True, "rng": np.random.default_rng(0)}
    return scipy.optimize.quadratic_assignment(pair.a, pair.b, options=options).col_ind


@pytest.mark.parametrize("n", [40, 41, 128, 129, 400, 401])
def test_clouds_are_matched_no_worse_than_by_faq_at_every_size(n):
    pair = pairs.clouds(n, 0.004, seed=n)
    found = match(pair.a, pair.b, seed=0, generations=1).permutation
    assert pair.error(found) <= min(pair.error(faq(pair)), 1) + 1e-6


@pytest.mark.parametrize("kept", [399, 360, 281, 279])  # the last is too few for a climb
def test_a_cloud_with_points_missing_overlaps_as_well_as_its_true_pairs(kept):
    cloud = pairs.clouds(400, 0.002, seed=0)
    pair = cloud._replace(a=cloud.a[:kept, :kept], truth=cloud.truth[:kept])
    assert pair.score(match(pair.a, pair.b, seed=0, generations=1).permutation) >= 1
    assert (climbed(pair.a, pair.b, maximize=True) is None) == (kept < 280)


def test_the_climb_finds_a_cloud_with_one_point_missing():
    cloud = pairs.clouds(400, 0.001, seed=0)
    assert (climbed(cloud.a[1:, 1:], cloud.b, maximize=True) == cloud.truth[1:]).mean() > 0.9


def test_likenesses_above_a_threshold_are_matched_as_well():
    cloud = pairs.clouds(300, 0.004, seed=0)
    a, b = (np.maximum(0.5 - lengths, 0) for lengths in (cloud.a, cloud.b))
    pair = cloud._replace(a=a, b=b)
    assert pair.error(match(a, b, seed=0, generations=1).permutation) <= 1


@pytest.mark.parametrize(("sign", "offset", "scale"), [(1, 0, 1), (-1, 0, 1), (1, 1e6, 1e-3)])
def test_the_climb_ignores_signs_offsets_and_units(sign, offset, scale):
    pair = pairs.clouds(150, 0.002, seed=0)
    assert pair.error(climbed(sign * pair.a + offset, pair.b * scale, maximize=sign > 0)) <= 1


def test_the_climb_obeys_pins_and_a_mask():
    pair = pairs.clouds(150, 0.002, seed=0)
    allowed = np.random.default_rng(0).random((150, 150)) < 0.5
    allowed[np.arange(150), pair.truth] = True
    allowed[1, pair.truth[1]] = False
    found = climbed(pair.a, pair.b, maximize=True, allowed=allowed, fixed={0: pair.truth[0]})
    assert allowed[np.arange(150), found].all()
    assert found[0] == pair.truth[0]
    assert (found == pair.truth).mean() > 0.8


def test_other_problems_are_left_to_the_search():
    grid, pair = datasets.grid(10, 10), pairs.clouds(100, 0.002, seed=0)
    assert climbed(*random_problem(100)) is None
    assert climbed(grid.flow, grid.distance) is None
    assert climbed(pair.a, pair.b) is None  # the least overlap is no likeness


def test_the_search_ends_with_a_climb():
    pair = pairs.clouds(300, 0.03, seed=0)
    result = solve(pair.a, pair.b, maximize=True, seed=0, generations=1)
    places, linear = result.permutation, pair.a @ pair.b[result.permutation]
    step = scipy.optimize.linear_sum_assignment(linear, maximize=True)[1]
    assert pair.overlap(step) <= pair.overlap(places) * (1 + 1e-9)
