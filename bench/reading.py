"""How long large tables take to read."""

import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from common import SEEDS, Section, table

_PROBE = """
import sys, time, numpy, qapcuda
began = time.perf_counter()
{call}
seconds = time.perf_counter() - began
print(seconds, next(line.split()[1] for line in open("/proc/self/status") if "VmHWM" in line))
"""
_OURS = "qapcuda.read_table(sys.argv[1])"
_NUMPY = "numpy.loadtxt(sys.argv[1], delimiter=',')"


def _files(seed: int) -> Iterator[tuple[str, list[str], bool]]:
    """Each with its lines, and whether NumPy can read it."""
    random = np.random.default_rng(seed)
    counts = [",".join(map(str, row)) for row in random.integers(0, 100, (1000, 1000)).tolist()]
    yield "1000 × 1000, integers below 100", counts, True  # noqa: RUF001
    names = [f"D{k}" for k in range(1000)]
    named = [f"{name},{line}" for name, line in zip(names, counts, strict=True)]
    yield "the same, with names", [",".join(["", *names]), *named], False
    for digits in (2, 6):
        rows = (1000 * random.random((1000, 1000))).round(digits).tolist()
        lines = [",".join(map(str, row)) for row in rows]
        yield f"1000 × 1000, {digits} decimals", lines, True  # noqa: RUF001
    links = random.integers(1, (10**5, 10**5, 1000), (10**6, 3)).tolist()
    for what, prefix in (("numbers", ""), ("names", "task")):
        lines = [f"{prefix}{a},{prefix}{b},{amount}" for a, b, amount in links]
        yield f"a list of 1,000,000 rows, 100,000 {what}", ["from,to,bytes", *lines], False


def _measure(call: str, path: Path) -> tuple[float, float]:
    output = subprocess.check_output([sys.executable, "-c", _PROBE.format(call=call), path])
    seconds, kibibytes = map(float, output.split())
    return seconds, kibibytes * 1024 / 1e6


def tables() -> Section:
    runs: dict[str, list[tuple[float, ...]]] = {}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table.csv"
        for seed in SEEDS:
            for name, lines, is_plain in _files(seed):
                path.write_text("\n".join(lines) + "\n")
                theirs = _measure(_NUMPY, path)[0] if is_plain else 0
                runs.setdefault(name, []).append((*_measure(_OURS, path), theirs))
    medians = {
        name: map(statistics.median, zip(*found, strict=True)) for name, found in runs.items()
    }
    return table(
        ["CSV file", "`read_table`", "peak memory", "`numpy.loadtxt`"],
        [
            [name, f"{ours:.2f} s", f"{memory:.0f} MB", f"{theirs:.2f} s" if theirs else ""]
            for name, (ours, memory, theirs) in medians.items()
        ],
    )
