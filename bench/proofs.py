"""How long proofs take, and how near the quick bounds come."""

import re
import statistics
import time
import warnings
from collections import defaultdict

from common import SEEDS, Section, load, qaplib, solve, table
from qapcuda import Instance

_MINUTE = 60
_NAMED_TARGETS = {"nug17": 15, "tai17a": 15, "had18": 15, "nug20": 150}


def _seconds_to_prove(instance: Instance, seed: int, limit: float) -> float:
    """The search included; infinite if there was no proof."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*proof")
        result = solve(instance, seed, prove=True, time_limit=limit, threads=2)
    assert instance.best_known is not None
    assert result.bound <= instance.best_known, instance.name
    return result.seconds if result.optimal else float("inf")


def targets() -> Section:
    groups = [
        (f"all {len(members)} up to n = {n}", members, limit)
        for n, limit in ((12, 0.1), (16, 3))
        for members in [[i for i in qaplib() if len(i.flow) <= n]]
    ]
    groups += [(name, [load(name)], limit) for name, limit in _NAMED_TARGETS.items()]
    rows = []
    for title, members, limit in groups:
        runs = [_seconds_to_prove(i, seed, 10 * limit) for i in members for seed in SEEDS]
        rows.append([title, f"{statistics.median(runs):.3g}", f"{max(runs):.3g}", limit])
    return table(["seconds to a proof", "median", "slowest", "target"], rows)


def within_a_minute() -> Section:
    """A family is given up at the first size of which none is proved."""
    families: dict[str, dict[int, list[Instance]]] = defaultdict(lambda: defaultdict(list))
    for instance in qaplib():
        letter_is_a_kind = instance.name.startswith(("tai", "lipa"))
        family = re.sub(r"\d+" if letter_is_a_kind else r"\d.*", "", instance.name)
        families[family][len(instance.flow)].append(instance)
    seconds: dict[str, float] = {}
    for sizes in families.values():
        for _, members in sorted(sizes.items()):
            seconds |= {i.name: _seconds_to_prove(i, SEEDS[0], _MINUTE) for i in members}
            if all(seconds[i.name] > _MINUTE for i in members):
                break
    rows = [
        [title, len(names), ", ".join(names)]
        for title, low, high in (
            ("1 s", 0, 1),
            ("10 s", 1, 10),
            ("a minute", 10, _MINUTE),
            ("tried, and not proved", _MINUTE, float("inf")),
        )
        for names in [[name for name, taken in seconds.items() if low < taken <= high]]
    ]
    return table(["proved within", "count", "instances"], rows)


def quick_bounds() -> Section:
    rows = []
    for instance in map(load, ("nug30", "sko100a", "tai100a", "tai100b", "tho150", "tai256c")):
        assert instance.best_known is not None
        result = solve(instance, SEEDS[0], generations=0)
        began = time.monotonic()
        share = result.bound / instance.best_known
        rows.append([instance.name, f"{share:.3f}", f"{1000 * (time.monotonic() - began):.0f}"])
    return table(["instance", "bound over the best-known cost", "ms"], rows)
