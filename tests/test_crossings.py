"""Every entry point, storage and option, on both sides of every threshold, against brute force."""

import itertools
import warnings
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

import qapcuda
from qapcuda import _core, distances, match, solve
from qapcuda._engines import cellular, sparse
from qapcuda._problem import costing, numbers
from qapcuda._proof import bound, prover, relaxations
from qapcuda._transforms import sizes
from small_problems import exact_costs, small_problem

SEEDS = range(400)

# Each is lowered to a problem's size or to one less, or else left alone.
THRESHOLDS = [
    (_core, "MAX_PROVED_SIZE"),
    (cellular, "_TINY"),
    (sparse, "_SMALL"),
    (sparse, "_LARGEST_POLISHED"),
    (prover, "_MOST_FACILITIES"),
    (bound, "_LARGEST_COPIED"),
    (bound, "_LARGEST_IN_FULL"),
    (relaxations, "_LARGEST_DECOMPOSED"),
    (sizes, "_ROUNDED_FROM"),
    (numbers, "BLOCK_ENTRIES"),
    (costing, "BLOCK_ENTRIES"),
]


class Case:
    """A small problem as arrays, and the same one as a caller might store it."""

    def __init__(self, seed, patch, *, may_be_large=True, slots=0):
        self.patch = patch
        self.rng = rng = np.random.default_rng([seed, 1])
        self.flow, self.distance, self.options, self.start = small_problem(seed)
        n = len(self.distance)
        space = self.pick(None, None, None, *self._spaces(n))
        self.distance = self.distance if space is None else np.asarray(space)
        matrices = [self.flow, self.distance, self.options.get("linear", self.flow)]
        # SciPy cannot store Python's large integers, and slots need distances with no matrix.
        may_be_large &= all(m.dtype != object for m in matrices) and (
            space is not None or not slots
        )
        self.is_large = may_be_large and rng.random() < 0.5
        self.F, self.D = (
            self.stored(self.flow),
            self.stored(self.distance) if space is None else space,
        )
        self.given = {
            name: self.stored(value) if name in ("linear", "allowed") else value
            for name, value in self.options.items()
        }
        patch.setattr(_core, "MAX_SIZE", n - 1 if self.is_large else max(n, slots))
        for module, name in THRESHOLDS:
            patch.setattr(module, name, self.pick(n - 1, n, getattr(module, name)))
        self.method = self.pick("auto", "auto", "sparse", "auto" if self.is_large else "memetic")

    def pick(self, *choices):
        return choices[self.rng.integers(len(choices))]

    def _spaces(self, n):
        points = self.rng.integers(0, 9, (n, 2))
        yield distances.grid(n, torus=bool(self.rng.integers(2)))
        yield distances.points(self.pick(points, points / 4), self.pick("manhattan", "euclidean"))
        yield distances.hierarchy((2, n // 2) if n % 2 == 0 else (n, 1), (9, 2))

    def stored(self, matrix):
        full = [np.array, np.asfortranarray, np.ndarray.tolist, pd.DataFrame]
        compact = [] if matrix.dtype == object else [sp.csr_array, sp.coo_matrix]
        return self.pick(*compact if self.is_large else full + compact)(matrix)

    def noise_of(self, cost):
        """What floating point may take from a cost."""
        linear = self.options.get("linear", self.flow * 0)
        flow, distance, linear = (abs(m.astype(float)) for m in (self.flow, self.distance, linear))
        return 0 if isinstance(cost, int) else (flow.sum() * distance.max() + linear.sum()) / 2**48

    def search(self):
        """Limits of each kind, and whether they must end in a proof."""
        limits = self.pick(
            {}, {"generations": 0}, {"generations": 2}, {"generations": 0, "prove": True}
        )
        free = len(self.distance) - len(self.options.get("fixed", {}))
        return {**limits, "method": self.method, "seed": 0, "threads": 1}, (
            "prove" in limits and free <= _core.MAX_PROVED_SIZE
        )


def _cases(monkeypatch, seeds=SEEDS, **kind):
    for seed in seeds:
        with monkeypatch.context() as patch, warnings.catch_warnings():
            warnings.filterwarnings("ignore", "no proof is searched|the entries span|.*one piece")
            print("seed", seed)  # shown if it fails
            yield Case(seed, patch, **kind)


def _judge(case, result, plan, costs, *, maximize, must_prove=False):
    """`costs` are those of the lawful plans, with the best first."""
    best, exact, sign = next(iter(costs.values())), costs[plan], -1 if maximize else 1
    noise = case.noise_of(result.cost)
    assert abs(Fraction(result.cost) - exact) <= noise
    assert result.history[-1] == result.cost
    assert result.optimal or not must_prove
    assert exact == best if result.optimal else sign * (Fraction(result.bound) - best) <= noise


def test_solve_agrees_with_brute_force(monkeypatch, tmp_path):
    sides = set()
    for case in _cases(monkeypatch):
        costs = exact_costs(case.flow, case.distance, **case.options)
        search, must_prove = case.search()
        anywhere = case.rng.permutation(len(case.distance))[: len(case.flow)]
        search["initial"] = case.pick(None, case.start, [anywhere, case.start], anywhere)
        search["checkpoint"] = case.pick(None, None, tmp_path / f"{case.rng.random()}")
        for _ in range(2 if search["checkpoint"] else 1):
            result = solve(case.F, case.D, **case.given, **search)
            plan = tuple(result.permutation.tolist())
            _judge(
                case, result, plan, costs, maximize=case.options["maximize"], must_prove=must_prove
            )
        sides.add((case.is_large, result.method, result.optimal))
    # A large problem is never the memetic method's.
    assert len({side for side in sides if side[1] != "line"}) == 6
    assert {is_large for is_large, method, _ in sides if method == "line"} == {False, True}


def test_check_and_cost_agree_with_brute_force(monkeypatch):
    for case in _cases(monkeypatch):
        lawful = exact_costs(case.flow, case.distance, **case.options)
        costs = exact_costs(case.flow, case.distance, case.options.get("linear"))
        plan = case.pick(*costs)
        found = qapcuda.check(case.F, case.D, plan, **case.given)
        assert found.cost == qapcuda.cost(case.F, case.D, plan, linear=case.given.get("linear"))
        assert abs(Fraction(found.cost) - costs[plan]) <= case.noise_of(found.cost)
        assert bool(found.misplaced) == (plan not in lawful)


@pytest.mark.parametrize("larger_first", [False, True])
def test_match_agrees_with_brute_force(monkeypatch, larger_first):
    for case in _cases(monkeypatch, SEEDS[:250]):
        options, (search, must_prove) = case.options | {"maximize": True}, case.search()
        costs = exact_costs(case.flow, case.distance, **options)
        case.D = case.stored(case.distance) if case.is_large else case.D  # its edges are counted
        for name, keyword in (("linear", "similarity"), ("allowed", "allowed")):
            if name in options:
                search[keyword] = case.stored(options[name].T if larger_first else options[name])
        pins = options.get("fixed", {}).items()
        search["fixed"] = [pin[::-1] if larger_first else pin for pin in pins]
        result = match(*((case.D, case.F) if larger_first else (case.F, case.D)), **search)
        pairs = sorted(pair[::-1] if larger_first else pair for pair in result.assignment.items())
        _judge(
            case, result, tuple(k for _, k in pairs), costs, maximize=True, must_prove=must_prove
        )
        places, graphs = [k for _, k in pairs], (case.flow, case.distance)
        kept = (case.flow != 0) & (case.distance[np.ix_(places, places)] != 0)
        counted = np.triu if all((m == m.T).all() for m in graphs) else np.asarray
        assert result.edges_matched == counted(kept).sum()
        assert sorted(result.edges) == sorted(counted(m != 0).sum() for m in graphs)


def test_the_scipy_call_agrees_with_brute_force(monkeypatch):
    for case in _cases(monkeypatch, SEEDS[::11]):  # the seeds with small integers
        if len(case.flow) == len(case.distance):
            case.patch.setattr(_core, "MAX_PROVED_SIZE", 128)
            pins, maximize = case.options.get("fixed", {}), case.options["maximize"]
            options = {"maximize": maximize, "partial_match": [*pins.items()], "prove": True}
            found = qapcuda.quadratic_assignment(case.F, case.D, options=options | {"rng": 0})
            costs = exact_costs(case.flow, case.distance, fixed=pins, maximize=maximize)
            assert costs[tuple(found.col_ind.tolist())] == next(iter(costs.values()))


def test_capacities_agree_with_brute_force(monkeypatch):
    for case in _cases(monkeypatch, SEEDS[:250], slots=7):
        n, options = len(case.distance), dict(case.options)
        if n > 6:
            continue
        capacity = np.ones(n, int)
        capacity[case.rng.integers(n)] += 1
        sites = np.repeat(np.arange(n), capacity)
        options |= {k: options[k][:, sites] for k in ("linear", "allowed") if k in options}
        pins = options.pop("fixed", {})
        by_slots = exact_costs(case.flow, case.distance[np.ix_(sites, sites)], **options)
        costs = {tuple(sites[list(slots)].tolist()): cost for slots, cost in by_slots.items()}
        costs = {plan: c for plan, c in costs.items() if all(plan[i] == k for i, k in pins.items())}
        search, _ = case.search()
        search["initial"] = case.pick(None, case.rng.integers(0, n, len(case.flow)))
        result = solve(case.F, case.D, capacity=capacity, **case.given, **search)
        _judge(
            case, result, tuple(result.permutation.tolist()), costs, maximize=options["maximize"]
        )


def test_sizes_agree_with_brute_force(monkeypatch):
    for case in _cases(monkeypatch, range(1000), may_be_large=False):
        count, n, options = len(case.flow), len(case.distance), case.options
        if not count < n <= 6:
            continue
        owners = np.array([0, *range(count)])  # the first facility takes two locations
        shares = np.array([Fraction(1, 2)] * 2 + [1] * (count - 1))
        flow, distance = (
            np.vectorize(Fraction, [object])(m.astype(object)) for m in (case.flow, case.distance)
        )
        linear = np.vectorize(Fraction, [object])(
            options.get("linear", np.zeros((count, n))).astype(object)
        )
        allowed, costs = options.get("allowed", np.ones((count, n), bool)), {}
        for cells in map(list, itertools.permutations(range(n), count + 1)):
            held = set(zip(owners.tolist(), cells, strict=True))
            if allowed[owners, cells].all() and held >= set(options.get("fixed", {}).items()):
                pairs = flow[np.ix_(owners, owners)] * distance[np.ix_(cells, cells)]
                costs[frozenset(held)] = shares @ pairs @ shares + shares @ linear[owners, cells]
        call = case.F, case.D
        keywords = {"sizes": [2] + [1] * (count - 1), **case.given, **case.search()[0]}
        if not costs:
            with pytest.raises(ValueError, match="allowed is impossible"):
                solve(*call, **keywords)
            continue
        result = solve(*call, **keywords)
        plan = frozenset((i, k) for i, held in result.places.items() for k in held)
        if result.method == "line" and not result.split:  # its bound is of whole facilities
            gaps = {held: distance[tuple(k for i, k in held if i == 0)] for held in costs}
            costs = {
                held: cost
                for held, cost in costs.items()
                if gaps[held] < 1.5 * gaps[plan] or held == plan
            }
        ranked = dict(sorted(costs.items(), key=lambda item: item[1], reverse=options["maximize"]))
        _judge(case, result, plan, ranked, maximize=options["maximize"])
