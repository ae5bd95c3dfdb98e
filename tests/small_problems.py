"""Seeded problems over all options and kinds of number, and their optima in exact arithmetic."""

import itertools
import math
from fractions import Fraction

import numpy as np

from qapcuda import _core

KINDS = [
    *("small", "signed", "offset", "limit", "int64", "huge", "penalty"),
    *("decimal", "float", "near", "wide"),
]


def _entries(rng, kind, shape, n):
    small = rng.integers(0, rng.choice([2, 4, 30]), shape)
    signs = rng.choice([-1, 1], shape)
    edge = math.isqrt(_core.proof_entry_limit(n) // 2) + int(rng.integers(-2, 3))
    return {
        "small": small,
        "signed": small * signs,
        "offset": small + 10**15,
        "limit": (edge - small) * rng.integers(-1, 2, shape),
        "int64": (2**63 - 1 - small) * signs,
        "huge": small.astype(object) + rng.integers(0, 3, shape).astype(object) * 10**30,
        "penalty": np.where(rng.random(shape) < 0.2, 10**17, small),
        "decimal": (small * signs) / 100,
        "float": rng.normal(size=shape),
        "near": math.pi * rng.integers(1, 3, shape) + small * 2.0**-45,
        "wide": small * signs * math.e * 10.0 ** rng.integers(-12, 12, shape),
    }[kind]


def random_matrix(rng, kind, size, n):
    """Random, symmetric, with twins, a ring or a ladder; some with one entry that breaks it."""
    matrix, k = _entries(rng, kind, (size, size), n), np.arange(size)
    a, b = k[:, None], k
    classes = rng.integers(0, min(3, size), size)
    matrix = [
        matrix,
        matrix[np.minimum(a, b), np.maximum(a, b)],
        matrix[classes[a], classes[b]],
        matrix[0][(a - b) % size],
        matrix[0][(abs(a // 2 - b // 2) + (a + b) % 2) % size],
    ][rng.integers(5)]
    if rng.random() < 0.25:
        matrix[tuple(rng.integers(0, size, 2))] = _entries(rng, kind, (1,), n)[0]
    return matrix


def small_problem(seed):
    """F, D, the keywords, and an assignment that obeys them."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(2, 7))
    count = n if rng.random() < 0.6 else int(rng.integers(1, n + 1))
    if rng.random() < 0.1:  # so much room that sorting bounds the nodes
        count, n = [(2, 12), (3, 9), (3, 11), (4, 9)][rng.integers(4)]
    kinds = [rng.choice([KINDS[seed % len(KINDS)], "small"], p=[0.7, 0.3]) for _ in range(3)]
    start = rng.permutation(n)[:count]
    options = {"maximize": bool(rng.integers(2))}
    if rng.random() < 0.4:
        rows, columns = (rng.integers(0, rng.choice([2, n]), size) for size in (count, n))
        options["linear"] = _entries(rng, kinds[2], (n, n), n)[rows][:, columns]
    if rng.random() < 0.3:
        options["allowed"] = rng.random((count, n)) < 0.7
        options["allowed"][np.arange(count), start] = True
    if rng.random() < 0.3:
        options["fixed"] = {int(i): int(start[i]) for i in rng.integers(0, count, 2)}
    return (
        random_matrix(rng, kinds[0], count, n),
        random_matrix(rng, kinds[1], n, n),
        options,
        start,
    )


def _whole(matrix):
    """Numerators and their denominator. A short decimal is the number that it is written as."""
    entries = matrix.ravel().tolist()
    is_short = all(isinstance(x, int) or (abs(x) < 1e6 and round(x, 6) == x) for x in entries)
    exact = [Fraction(str(x) if is_short else x) for x in entries]
    scale = math.lcm(*(x.denominator for x in exact))
    return np.array([int(x * scale) for x in exact], object).reshape(matrix.shape), scale


def exact_costs(flow, distance, linear=None, fixed=None, allowed=None, maximize=False):
    """Of each assignment that obeys the rules, the best first."""
    count, n = len(flow), len(distance)
    p = np.array(list(itertools.permutations(range(n), count)))
    for facility, location in (fixed or {}).items():
        p = p[p[:, facility] == location]
    if allowed is not None:
        p = p[allowed[np.arange(count), p].all(axis=1)]
    linear = np.zeros((count, n), int) if linear is None else linear
    (f, f_scale), (d, d_scale), (c, c_scale) = map(_whole, (flow, distance, linear))
    sums = (f * d[p[:, :, None], p[:, None, :]]).sum(axis=(1, 2)) * c_scale
    sums += c[np.arange(count), p].sum(axis=1) * f_scale * d_scale
    ranked = sorted(zip(sums, map(tuple, p.tolist()), strict=True), reverse=maximize)
    return {places: Fraction(cost, f_scale * d_scale * c_scale) for cost, places in ranked}
