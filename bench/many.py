"""`solve_many` beside loops over other solvers.

$QAPCUDA_RELEASE names a folder that holds the release whose `solve` is looped over. pygmtools is
measured if it is installed.
"""

import importlib.util
import statistics
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import quadratic_assignment

import qapcuda
import release
from common import Section, table

Stack = NDArray[Any]

_COUNTS = {8: 2000, 12: 600, 16: 300, 20: 100, 30: 20}
_LARGEST_PROVED = 16
_ROUNDS = 3
_LOOP_SECONDS = 0.7  # in each round
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")


def _mirrored(stack: Stack) -> Stack:
    upper = np.triu(stack, 1)
    return np.asarray(upper + upper.transpose(0, 2, 1))


def _apart(points: Stack) -> Stack:
    return np.asarray(np.linalg.norm(points[:, :, None] - points[:, None], axis=3))


def problems(kind: str, n: int, count: int) -> tuple[Stack, Stack]:
    """To be minimised."""
    random, shape = np.random.default_rng(n), (count, n, n)

    def uniform() -> Stack:
        return _mirrored(random.integers(0, 100, shape, np.int16))

    def trees(reach: int) -> Stack:
        """Each node hangs from one of so many before it."""
        nodes = np.arange(1, n)
        parents = nodes - 1 - random.integers(0, np.minimum(nodes, reach), (count, n - 1))
        edges = np.zeros(shape, np.int16)
        edges[np.arange(count)[:, None], parents, nodes] = 1
        return _mirrored(edges)

    if kind == "uniform":
        return uniform(), uniform()
    if kind == "grid":
        cells = np.stack(np.divmod(np.arange(n), 4 if n <= 16 else 5), axis=1)
        steps = abs(cells[:, None] - cells).sum(axis=2)
        return uniform() * _mirrored(random.random(shape) < 2 / 3), np.broadcast_to(steps, shape)
    if kind == "molecules":
        return -trees(3), trees(3)
    if kind == "weighted trees":
        return trees(n) * uniform(), uniform()
    points = random.random((count, n, 2))
    if kind == "affinities":
        moved = points + random.normal(0, 0.02, points.shape)
        moved[:, : n // 4] = random.random((count, n // 4, 2))
        flows, distances = (np.exp(-20 * _apart(own) ** 2) for own in (points, moved))
        return -flows, distances
    if kind == "keypoints":
        moved = (points + random.normal(0, 0.08, points.shape))[:, random.permutation(n)]
        return -_apart(points), _apart(moved)
    assert kind == "clustered"
    centres = 10 * random.random((count, n // 4, 2))[:, random.integers(0, n // 4, n)]
    return _mirrored(10 ** random.uniform(-3, 3, shape)).round(), _apart(centres + points)


def _faq(flows: Stack, distances: Stack) -> Stack:
    return np.array([quadratic_assignment(flows[0] * 1.0, distances[0] * 1.0).col_ind])


def _release(flows: Stack, distances: Stack) -> Stack:
    return qapcuda.solve(flows[0], distances[0], seed=1, threads=1, device="cpu").permutation[None]


def _pygmtools(flows: Stack, distances: Stack) -> Stack:
    """Its RRWM and Hungarian rounding, on the affinities of a whole stack."""
    import pygmtools

    count, n, _ = flows.shape
    nearness = (distances.max() - distances) * (1 - np.eye(n))
    affinity = np.einsum("bij,bkl->bkilj", flows, nearness).reshape(count, n * n, n * n)
    sizes = np.full(count, n)
    shares = pygmtools.rrwm(affinity.astype(np.float32), sizes, sizes)
    return np.asarray(pygmtools.hungarian(shares).argmax(axis=2))


# With the problems that each takes in one call.
_RIVALS: dict[str, tuple[Callable[[Stack, Stack], Stack], int]] = {
    "05ce5de": (_release, 1),
    "FAQ": (_faq, 1),
    "pygmtools": (_pygmtools, 10),
}


def _loop(rival: str, kind: str, n: int, first: int) -> tuple[float, list[float]]:
    """The seconds and the costs of as many problems, from the first on, as a round has time for."""
    (solver, size), stacks = _RIVALS[rival], problems(kind, n, _COUNTS[n])
    solver(*problems(kind, 4, 1))  # loads it
    costs: list[float] = []
    seconds = 0.0
    while seconds < _LOOP_SECONDS and first + len(costs) < _COUNTS[n]:
        flows, distances = (stack[first + len(costs) :][:size] for stack in stacks)
        began = time.perf_counter()
        found = solver(flows, distances)
        seconds += time.perf_counter() - began
        costs += map(qapcuda.cost, flows, distances, found)
    return seconds, costs


def _solved(stacks: tuple[Stack, Stack], seed: int = 1, **options: Any) -> "qapcuda.Results":
    return qapcuda.solve_many(*stacks, device="cpu", progress=False, seed=seed, **options)


def _best_costs(stacks: tuple[Stack, Stack], found: "qapcuda.Results", *, prove: bool) -> Stack:
    """By proof, or else the best that searches with four more seeds have reached."""
    if prove:
        return _solved(stacks, prove=True).costs
    others = (_solved(stacks, seed=seed).costs for seed in range(2, 6))
    return np.asarray(np.min([found.costs, *others], axis=0))


def _share(costs: Any, best: Stack) -> str:
    return f"{100 * np.isclose(costs, best[: len(costs)], rtol=1e-9).mean():.1f}%"


def _rate(rate: float) -> str:
    return f"{rate:,.0f}" if rate >= 10 else f"{rate:.1f}"


def _row(ask: release.Ask, rivals: list[str], kind: str, n: int) -> list[object]:
    stacks, own = problems(kind, n, _COUNTS[n]), []
    seconds, costs = dict.fromkeys(rivals, 0.0), {rival: list[float]() for rival in rivals}
    for _ in range(_ROUNDS if n <= _LARGEST_PROVED else 1):
        own.append(_solved(stacks, threads=1))
        for rival in rivals:
            took, more = ask(rival, kind, n, len(costs[rival]))
            seconds[rival] += took
            costs[rival] += more
    best = _best_costs(stacks, own[0], prove=n <= _LARGEST_PROVED)
    rate = len(best) / statistics.mean(found.seconds for found in own)
    rates = {rival: len(costs[rival]) / seconds[rival] for rival in rivals}
    cells = [f"{_rate(rates[rival])}, {_share(costs[rival], best)}" for rival in rivals]
    ours = f"{_rate(rate)}, {_share(own[0].costs, best)}"
    row = [kind, n, len(best), ours, *cells, f"{rate / rates['05ce5de']:.0f}"]
    print(*row, sep=" | ", file=sys.stderr, flush=True)
    return row


def rates() -> Section:
    if not release.is_named():
        return ""
    rivals = [name for name in _RIVALS if name != "pygmtools" or importlib.util.find_spec(name)]
    with release.running(__file__, **_ONE_THREAD) as ask:
        rows = [_row(ask, rivals, kind, n) for n in _COUNTS for kind in ("uniform", "grid")]
    header = ["problems a second, optimal", "n", "count", "`solve_many`", *rivals]
    return table([*header, "times 05ce5de's"], rows)


def kinds() -> Section:
    sizes, rows = {8: 2000, 12: 500, 16: 200, 20: 50}, []
    for kind in ("keypoints", "affinities", "molecules", "clustered", "weighted trees"):
        cells = []
        for n, count in sizes.items():
            found = _solved(stacks := problems(kind, n, count), threads=1)
            best = _best_costs(stacks, found, prove=False)
            cells.append(f"{_rate(count / found.seconds)}, {_share(found.costs, best)}")
        rows.append([kind, *cells])
    return table(["problems a second, at the best cost", *(f"n = {n}" for n in sizes)], rows)


def growth() -> Section:
    rows = []
    for n, count in (8, 10_000), (8, 100_000), (12, 2_000):
        stacks = problems("uniform", n, count)
        times = [
            [_solved(stacks, threads=k).seconds for k in (1, 2)]
            for _ in range(3 if count > 10_000 else 9)
        ]
        one, two = (min(column) for column in zip(*times, strict=True))
        rows.append([n, f"{count:,}", f"{1e6 * one / count:.0f}", f"{one / two:.2f}"])
    return table(["n", "problems", "microseconds each, on one thread", "speed-up of two"], rows)


if __name__ == "__main__":
    release.serve(_loop)
