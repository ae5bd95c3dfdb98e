"""Properties of the swap tables and the operators."""

import itertools
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qapcuda import _core
from support import plain_cost

OPERATORS = ["randomize", "order", "uniform", "kick", "mutation", "transposition"]
seeds = st.integers(0, 2**32)


def genes(values):
    return np.array(values, dtype=np.uint32)


@pytest.mark.parametrize("instruction_set", _core.instruction_sets())
@given(
    n=st.integers(2, 11),
    bits=st.tuples(st.integers(0, 24), st.integers(0, 24)),
    symmetric=st.tuples(st.booleans(), st.booleans()),
    density=st.sampled_from([0.05, 0.5, 1]),
    extreme=st.booleans(),
    has_linear=st.booleans(),
    seed=seeds,
)
def test_every_delta_is_the_recomputed_difference(
    instruction_set, n, bits, symmetric, density, extreme, has_linear, seed
):
    random = np.random.default_rng(seed)

    def matrix(size, mirror):
        values = random.integers(-(2**size), 2**size + 1, (n, n))
        values = np.sign(values) * 2**size - (values > 0) if extreme else values
        values *= random.random((n, n)) < density
        return np.triu(values) + np.triu(values, 1).T if mirror else values

    flow, distance = map(matrix, bits, symmetric)
    linear = matrix(bits[0], False) if has_linear else None
    problem = _core.Problem(flow, distance, linear, may_flip=False)
    start = random.permutation(n)
    swaps = [tuple(sorted(random.choice(n, 2, replace=False))) for _ in range(6)]
    deltas = _core.deltas_after(problem, instruction_set, genes(start), swaps)

    def swapped(places, i, j):
        places = list(places)
        places[i], places[j] = places[j], places[i]
        return places

    for swap in swaps:
        start = swapped(start, *swap)
    cost = plain_cost(flow, distance, start, linear)
    for pair, delta in zip(itertools.combinations(range(n), 2), deltas, strict=True):
        change = plain_cost(flow, distance, swapped(start, *pair), linear) - cost
        assert delta * problem.double_unit == 2 * change


@pytest.mark.parametrize("name", OPERATORS)
@given(n=st.integers(2, 70), seed=seeds, amount=st.integers(0, 100))
def test_every_operator_returns_a_permutation(name, n, seed, amount):
    parent, mate = (genes(np.random.default_rng(seed + k).permutation(n)) for k in (0, 1))
    assert sorted(_core.apply_operator(name, parent, mate, seed, amount)) == list(range(n))


def test_order_crossover_keeps_the_left_and_takes_the_mates_order():
    parent, mate = genes([0, 1, 2, 3, 4, 5]), genes([2, 5, 3, 1, 0, 4])
    assert _core.apply_operator("order", parent, mate, 0, 3) == [0, 1, 2, 5, 3, 4]


@given(n=st.integers(4, 60), seed=seeds)
def test_uniform_crossover_keeps_what_the_parents_share(n, seed):
    random = np.random.default_rng(seed)
    parent = genes(random.permutation(n))
    mate = parent.copy()
    mate[::2] = random.permutation(mate[::2])
    child = np.array(_core.apply_operator("uniform", parent, mate, seed, 0))
    assert (child == parent)[parent == mate].all()


def test_transposition_reverses_a_substring_that_may_wrap():
    identity = genes(range(5))
    seen = {
        tuple(_core.apply_operator("transposition", identity, identity, s, 0)) for s in range(400)
    }
    reversals = set()
    for first, length in itertools.product(range(5), range(2, 6)):
        places, child = np.arange(first, first + length) % 5, np.arange(5)
        child[places] = places[::-1]
        reversals.add(tuple(child))
    assert seen == reversals


def test_random_permutations_are_about_equally_likely():
    identity = genes(range(4))
    counts = Counter(
        tuple(_core.apply_operator("randomize", identity, identity, s, 0)) for s in range(12000)
    )
    assert len(counts) == 24
    assert 380 < min(counts.values()) <= max(counts.values()) < 640


def test_neighbourhoods_wrap_round_the_torus():
    assert sorted(_core.neighbours(4, 5, "von_neumann", 0)) == [1, 4, 5, 15]
    assert sorted(_core.neighbours(4, 5, "moore", 0)) == [1, 4, 5, 6, 9, 15, 16, 19]


def test_lanes_are_as_narrow_as_the_bound_allows():
    base = np.random.default_rng(0).integers(0, 8, (30, 30))
    base += base.T
    widths = [
        _core.Problem(base * k + (base > 3), base * k + (base > 5), None, may_flip=False).width
        for k in (1, 4, 100, 10**5)
    ]
    assert widths == ["8x16", "8x32", "16x32", "32x64"]
