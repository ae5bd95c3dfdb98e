"""`solve` and `cost` on plain matrices."""

import math
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import qapcuda
from qapcuda import Parameters, _core, datasets, solve
from qapcuda._runtime import devices
from support import (
    METHODS,
    SHARED,
    brute_force,
    finish,
    needs_shared,
    outcome,
    plain_cost,
    python,
    random_problem,
)

pytestmark = pytest.mark.usefixtures("search_alone")

F, D = random_problem(18)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("topology", ["moore", "von_neumann", "panmictic"])
@pytest.mark.parametrize("n", range(1, 9))
def test_small_problems_are_solved_exactly(method, topology, n):
    flow, distance = (m - 3 for m in random_problem(n, seed=n))
    result = solve(flow, distance, topology, method=method, seed=n)
    assert (
        result.cost == brute_force(flow, distance) == plain_cost(flow, distance, result.permutation)
    )
    assert type(result.cost) is int


@pytest.mark.parametrize("empty", [[], np.zeros((0, 0))])
def test_the_empty_problem_costs_nothing(empty):
    result = solve(empty, empty)
    assert (result.cost, result.permutation.tolist(), result.stop_reason) == (0, [], "trivial")


def test_a_problem_of_zeros_ends():
    assert solve(np.zeros((16, 16), int), D[:16, :16], seed=0).cost == 0


@pytest.mark.parametrize(
    "convert",
    [
        *(lambda m, t=t: m.astype(t) for t in "i1 u1 i2 u2 i4 u4 u8 f2 f4 f8 g >i4 O".split()),  # noqa: SIM905
        np.ndarray.tolist,
        np.asfortranarray,
        lambda m: np.repeat(m[::-1], 2, axis=1)[::-1, ::2],
    ],
)
def test_types_and_strides_do_not_change_the_answer(convert):
    expected = outcome(solve(F, D, seed=1, generations=3))
    assert outcome(solve(convert(F), convert(D), seed=1, generations=3)) == expected


def test_booleans_count_as_integers():
    result = solve(F > 4, D > 4, seed=0)
    assert result.cost == plain_cost((F > 4) * 1, (D > 4) * 1, result.permutation)


def test_the_input_is_left_alone():
    flow, distance = F.copy(), D.copy()
    flow.flags.writeable = distance.flags.writeable = False
    solve(flow, distance, maximize=True, fixed={0: 1}, generations=1)
    assert (flow == F).all()


def test_small_integer_types_do_not_overflow():
    matrix = np.array([[0, 100000], [100000, 0]], dtype=np.int32)
    assert solve(matrix, matrix).cost == qapcuda.cost(matrix, matrix, [1, 0]) == 20000000000


@pytest.mark.parametrize(
    ("bits", "dtype"), [(27, "i8"), (31, "i8"), (63, "i8"), (64, "u8"), (90, "O")]
)
def test_huge_integers_cost_exactly(bits, dtype):
    flow, distance = (
        m.astype(object) * (2**bits // 1000) + 1 for m in random_problem(6, high=1000)
    )
    result = solve(flow.astype(dtype), distance.astype(dtype), seed=0)
    assert result.cost == brute_force(flow, distance) == result.history[-1]
    assert qapcuda.cost(-flow, distance.tolist(), result.permutation) == -result.cost


def test_a_list_of_large_integers_is_not_rounded():
    assert qapcuda.cost([[2**63 + 1, -1], [0, 0]], [[1, 1], [1, 1]], [0, 1]) == 2**63


@pytest.mark.parametrize("scale", [1e-150, 1e-9, 0.01, 1, 1e12, 1e150])
def test_floats_are_not_truncated(scale):
    flow, distance = np.random.default_rng(3).random((2, 7, 7)) * scale
    result = solve(flow, distance, seed=0)
    assert result.cost == pytest.approx(brute_force(flow, distance), rel=1e-12, abs=0)
    assert result.history[-1] == result.cost


def test_a_float_result_is_a_local_optimum_of_the_floats():
    flow, distance = np.random.default_rng(5).random((2, 40, 40))
    result = solve(flow, distance, seed=0, generations=2)
    for i, j in zip(*np.triu_indices(40, 1), strict=True):
        places = result.permutation.copy()
        places[[i, j]] = places[[j, i]]
        assert (flow * distance[np.ix_(places, places)]).sum() > result.cost - 1e-9


@pytest.mark.parametrize("method", METHODS)
def test_a_seed_gives_one_result_on_any_threads_and_instruction_set(method, monkeypatch):
    flow, distance = random_problem(37, high=200)
    outcomes = []
    for instruction_set in _core.instruction_sets():
        monkeypatch.setenv("QAPCUDA_ISA", instruction_set)
        for threads in (1, 2, 7):
            result = solve(flow, distance, method=method, seed=5, generations=6, threads=threads)
            outcomes.append(outcome(result))
    assert all(other == outcomes[0] for other in outcomes)


def test_the_reported_seed_repeats_the_run_and_another_does_not():
    flow, distance = random_problem(40)
    first = solve(flow, distance, generations=2)
    assert outcome(solve(flow, distance, generations=2, seed=first.seed)) == outcome(first)
    assert outcome(solve(flow, distance, generations=2, seed=first.seed + 1)) != outcome(first)


def test_each_parameter_changes_the_search():
    flow, distance = random_problem(40)
    choices = {
        "paper": [
            {},
            {"grid": (3, 5)},
            {"crossover_probability": 0},
            {"mutation_probability": 0.2},
            {"transposition_probability": 1},
            {"winners_overwrite": True},
            {"mutation": "individual"},
        ],
        "memetic": [
            {},
            {"effort": 0.25},
            *({"local_search": name} for name in ("annealing", "greedy")),
            *({"crossover": name} for name in ("order", "none")),
        ],
    }
    grids = [
        solve(
            flow, distance, method=method, seed=0, generations=4, parameters=Parameters(**c)
        )._grids[4]
        for method in METHODS
        for c in choices[method]
    ]
    assert len({grid.tobytes() for grid in grids}) == len(grids)


def test_the_papers_method_keeps_its_results():
    instance = datasets.taillard(30)
    results = [
        solve(instance.flow, instance.distance, topology, method="paper", seed=1)
        for topology in ("moore", "von_neumann", "panmictic")
    ]
    assert [(r.generations, int(r.history.sum())) for r in results] == [
        (100, 184750522),
        (100, 184305954),
        (100, 184877588),
    ]


@pytest.mark.parametrize("n", [12, 15, 17, 20])
def test_the_default_finds_known_optima(n):
    instance = datasets.taillard(n)
    result = solve(instance.flow, instance.distance, seed=0)
    assert (result.cost, result.stop_reason) == (instance.best_known, "converged")


@needs_shared
@pytest.mark.parametrize(
    "name", ["bur26a", "els19", "esc16f", "lipa30a", "nug30", "tai20b", "tai64c"]
)
def test_the_default_finds_qaplib_optima(name):
    instance = qapcuda.read_qaplib(SHARED / "qaplib" / f"{name}.dat")
    assert solve(instance.flow, instance.distance, seed=0).cost == instance.best_known


@needs_shared
@pytest.mark.parametrize("name", ["els19", "esc64a", "had20"])
def test_the_papers_method_solves_its_first_table(name):
    instance = qapcuda.read_qaplib(SHARED / "qaplib" / f"{name}.dat")
    options = {"method": "paper", "target": instance.best_known}
    costs = [solve(instance.flow, instance.distance, seed=s, **options).cost for s in range(20)]
    assert costs.count(instance.best_known) >= 18


def test_solves_from_several_threads_do_not_interfere():
    def run(seed):
        return outcome(solve(F, D, seed=seed, generations=20))

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(run, range(8))) == [run(seed) for seed in range(8)]


def test_a_forked_child_can_solve():
    code = """
import os, qapcuda
i = qapcuda.datasets.taillard(12)
run = lambda: qapcuda.solve(i.flow, i.distance, seed=0, threads=2, device="cpu").cost
before = run()
if os.fork() == 0:
    os._exit(run() != before)
print(os.wait()[1])
"""
    assert finish(python(code)) == "0\n"


def test_a_result_can_be_pickled_and_printed():
    result = pickle.loads(pickle.dumps(solve(F, D, seed=0, generations=2)))
    assert str(result.cost) in str(result)
    assert "stop_reason='generations'" in repr(result)


def test_memory_does_not_grow_with_the_population():
    code = """
import numpy as np, qapcuda
F, D = np.random.default_rng(0).integers(0, 100, (2, 2000, 2000))
qapcuda.solve(F, D, method="paper", time_limit=2, threads=2, device="cpu")
print(next(line.split()[1] for line in open("/proc/self/status") if "VmHWM" in line))
"""
    assert int(finish(python(code))) < 400_000


@pytest.mark.parametrize(
    ("groups", "files", "expected"),
    [
        ("0::/a/b", {"a/cpu.max": "250000 100000", "a/b/cpu.max": "max 100000"}, 3),
        ("0::/", {"cpu.max": "50000 100000"}, 1),
        (
            "2:cpu,cpuacct:/x",
            {"cpu/cpu.cfs_quota_us": "400000", "cpu/cpu.cfs_period_us": "100000"},
            4,
        ),
        ("1:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 6),
    ],
)
def test_default_threads_respect_affinity_and_quotas(
    groups, files, expected, tmp_path, monkeypatch
):
    for name, text in {"own": groups, **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(devices, "_CGROUPS", tmp_path)
    monkeypatch.setattr(devices, "_OWN_CGROUPS", tmp_path / "own")
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(6))
    monkeypatch.setattr(devices, "_cpu_quotas", devices._cpu_quotas.__wrapped__)
    assert devices.default_threads() == expected


@pytest.mark.parametrize(
    ("flow", "message"),
    [
        ([[0, math.nan], [1, 0]], r"F\[0, 1\] is NaN"),
        ([[0, 1], [-math.inf, 0]], r"F\[1, 0\] is infinite"),
        ([[0, 1j], [1, 0]], "complex"),
        ([["0", "1"], ["1", "0"]], "text"),
        ([[0, None], [1, 0]], r"F\[0, 1\] is None"),
        ([[0, 1], [1]], "differ in length"),
        ([[0, 1]], "square"),
        ([0, 1], "two dimensions"),
        (None, "NoneType"),
        (np.zeros((3, 3)), "more facilities than locations"),
        (np.ma.masked_equal([[0, 1], [2, 0]], 2), "masked"),
        (np.broadcast_to(0, (10**6, 10**6)), "limit is 4096"),
        ([[0, 1e308], [1e308, 0]], "overflow"),
    ],
)
def test_bad_matrices_are_refused_by_cause(flow, message):
    with pytest.raises((ValueError, TypeError), match=message):
        solve(flow, [[0, 3], [2, 0]])


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *[("topology", "ring"), ("method", "fast"), ("seed", -1), ("seed", 1.5), ("threads", 0)],
        *[("time_limit", -1), ("time_limit", math.nan), ("time_limit", "1"), ("target", math.nan)],
        *[("generations", -1), ("generations", True), ("device", "gpu"), ("device", [])],
        *[("callback", 3), ("parameters", {}), ("maximize", "yes"), ("islands", 0)],
        *[("executor", "dask"), ("checkpoint", 3), ("progress", "on"), ("initial", 3)],
    ],
)
def test_bad_options_are_refused_by_name(name, value):
    with pytest.raises((ValueError, TypeError), match=name):
        solve(F, D, **{name: value})


@pytest.mark.parametrize(
    ("name", "value"),
    [("grid", 3), ("grid", (0, 2)), ("mutation_probability", 2), ("effort", 0), ("crossover", "x")],
)
def test_bad_parameters_are_refused_by_name(name, value):
    with pytest.raises((ValueError, TypeError), match=name):
        Parameters(**{name: value})


def test_a_parameter_of_the_other_method_is_not_ignored():
    with pytest.raises(ValueError, match="needs method='paper'"):
        solve(F, D, parameters=Parameters(mutation_probability=0.5))


def test_an_unknown_instruction_set_is_refused(monkeypatch):
    monkeypatch.setenv("QAPCUDA_ISA", "mmx")
    with pytest.raises(ValueError, match="QAPCUDA_ISA"):
        solve(F, D, device="cpu")


@pytest.mark.parametrize(
    ("places", "message"),
    [
        ([0, 1], "3 entries"),
        ([0, 1, 1], "more than once"),
        ([1, 2, 3], "0 to 2"),
        ([0, 1, 1.5], "integers"),
    ],
)
def test_cost_refuses_what_is_no_permutation(places, message):
    with pytest.raises((ValueError, TypeError), match=message):
        qapcuda.cost(F[:3, :3], D[:3, :3], places)
