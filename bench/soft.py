"""Soft runs beside another release, which has none, and their speed on two threads.

That release's runs take turns with this one's, since the machine's speed drifts.
"""

import statistics
import sys
from collections.abc import Callable, Sequence

import families
import release
from common import Section, beyond_qaplib, gap, load, solve, table
from qapcuda import Instance, Parameters, datasets
from quality import HARD

_UNIFORM = "uniform, n = "
_LARGE = f"{_UNIFORM}1000", f"{_UNIFORM}2000"


def _instance(name: str) -> Instance:
    if name.startswith(_UNIFORM):
        return Instance(*families.dense(int(name.removeprefix(_UNIFORM)))[:2])
    return load(name) if name in datasets.names() else beyond_qaplib()[name]


def _result(name: str, seconds: float, seed: int) -> float:
    """The gap, or the cost where no best is known."""
    instance = _instance(name)
    cost = solve(instance, seed, time_limit=seconds, target=instance.best_known, threads=2).cost
    return cost if instance.best_known is None else gap(cost, instance)


def _with_error(values: Sequence[float], shown: Callable[[float], str]) -> str:
    error = statistics.stdev(values) / len(values) ** 0.5
    return f"{shown(statistics.mean(values))} ± {shown(error)}"


def _row(
    ask: release.Ask, title: str, names: Sequence[str], seconds: float, seeds: int
) -> list[object]:
    theirs, ours = [], []
    for seed in range(1, seeds + 1):
        pairs = [(ask(name, seconds, seed), _result(name, seconds, seed)) for name in names]
        theirs.append(statistics.mean(pair[0] for pair in pairs))
        ours.append(statistics.mean(pair[1] for pair in pairs))
    base = statistics.mean(theirs)
    ratio = f"{statistics.mean(ours) / base:.2f}" if base > 0 else ""
    if title.startswith(_UNIFORM):
        theirs, ours = ([100 * (cost / base - 1) for cost in costs] for costs in (theirs, ours))
        ratio = ""
    cells = (_with_error(values, "{:.3f}".format) for values in (theirs, ours))
    row = [title, f"{seconds:g} s", seeds, *cells, ratio]
    print(*row, sep=" | ", file=sys.stderr, flush=True)
    return row


def beside_a_release() -> Section:
    if not release.is_named():
        return ""
    singles = [
        *("tai100a", "tai80a", "bl144", "ci144", "tai150b", "tai256c"),
        *("tai50a", "tai40a", "sko100a", "tai175e01"),
    ]
    with release.running(__file__) as ask:
        rows = [_row(ask, name, [name], 1, 10) for name in (*singles, f"{_UNIFORM}200")]
        rows.append(_row(ask, f"{_UNIFORM}500", [f"{_UNIFORM}500"], 10, 10))
        rows += [_row(ask, name, [name], 1, 5) for name in _LARGE]
        rows.append(_row(ask, "all of QAPLIB", datasets.names(), 1, 3))
        rows.append(_row(ask, "the 21 hard instances", HARD, 10, 3))
    return table(["mean gap, %", "limit", "seeds", "05ce5de", "now", "ratio"], rows)


def threads() -> Section:
    rows = []
    for name, count in (("tai100a", 5), ("tai150b", 10), (f"{_UNIFORM}500", 1)):
        options = {"generations": count, "parameters": Parameters(local_search="soft")}
        times = [
            [solve(_instance(name), 0, threads=k, **options).seconds for k in (1, 2)]
            for _ in range(9)
        ]
        one, two = (min(column) for column in zip(*times, strict=True))
        rows.append([name, count, f"{one:.2f}", f"{one / two:.2f}"])
    return table(["soft runs alone", "generations", "one thread, s", "speed-up of two"], rows)


if __name__ == "__main__":
    release.serve(_result)
