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
    for seed in range(300):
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
