"""Tabulates ptxas's report on the kernels, and fails if any of them spills registers.

Usage: ptxas.py FOLDER, where the build has kept the compiler's output.
"""

import re
import sys
from collections import defaultdict
from pathlib import Path

# With what their mangled names contain.
KERNELS = {
    **{name: f"{name}_kernel" for name in ("populate", "cross", "breed")},
    **{f"improve, {name}": f"VariantE{k}" for k, name in enumerate(["warp", "shared", "general"])},
    **{name: f"{name}_kernel" for name in ("lead", "help", "admit", "settle")},
    **{f"soft, {name}": f"soft_{name}_kernel" for name in ("block", "tiled", "end")},
    **{f"batch, {name}": f"batch_{name}_kernel" for name in ("warp", "block")},
}
FIGURES = {
    "registers": r"Used (\d+) registers",
    "stack": r"(\d+) bytes stack frame",
    "spills": r"(\d+) bytes spill stores",
}
# Bank 0 holds these before the parameters. From sm_90 on, the report leaves the bank out.
_DRIVER_BYTES = 0x160


def parse(report: str) -> dict[str, dict[str, list[int]]]:
    """Each kernel's figures, over all its widths and architectures."""
    figures: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for entry in report.split("Compiling entry function")[1:]:
        heading = entry.partition("\n")[0]
        kernel = next(name for name, part in KERNELS.items() if part in heading)
        for name, pattern in FIGURES.items():
            if not (found := re.search(pattern, entry)):
                raise SystemExit(f"ptxas reports no {name} for the {kernel} kernel")
            figures[kernel][name].append(int(found[1]))
        if re.search(r"'sm_[78]\d'", heading) and (
            bank := re.search(r"(\d+) bytes cmem\[0", entry)
        ):
            figures[kernel]["parameters"].append(int(bank[1]) - _DRIVER_BYTES)
    return figures


def main(folder: str) -> None:
    figures = parse("".join(path.read_text() for path in Path(folder).glob("*/ptxas.txt")))
    if missing := set(KERNELS) - set(figures):
        raise SystemExit(f"ptxas reports nothing for {sorted(missing)}")
    print("| kernel | registers | stack | spills | parameters |\n|---|---|---|---|---|")
    for kernel in KERNELS:
        registers = figures[kernel]["registers"]
        others = (
            max(figures[kernel][name], default="") for name in ("stack", "spills", "parameters")
        )
        print(f"| {kernel} | {min(registers)} to {max(registers)}", *others, sep=" | ", end=" |\n")
    if spilling := [kernel for kernel in KERNELS if any(figures[kernel]["spills"])]:
        raise SystemExit(f"these kernels spill registers: {spilling}")


if __name__ == "__main__":
    main(*sys.argv[1:])
