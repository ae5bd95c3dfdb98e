"""Counts the inner loops of the soft runs' products, in the sm_80 machine code.

Usage: products.py BUILD fails if one misses its target. ctest runs it.
"""

import sys
from collections import Counter
from pathlib import Path

from common import BUILD, Section, table
from sass.listing import Instruction, kernel_in

_KERNELS = ("block", "tiled")
_MOST_FOR_A_MULTIPLY_ADD = 1.5
_INSTRUCTION_BYTES = 16


def _inner_loops(code: list[Instruction]) -> list[Counter[str]]:
    """The instructions of each loop that multiplies and has no branch inside it."""
    loops = []
    for last, instruction in enumerate(code):
        if instruction.name == "BRA":
            first = int(instruction.operands[-1], 0) // _INSTRUCTION_BYTES
            loops.append(Counter(step.name for step in code[first : last + 1]))
    loops = [loop for loop in loops if loop["IDP"] and loop["BRA"] == 1]
    if sum(loop["IDP"] for loop in loops) != sum(step.name == "IDP" for step in code):
        raise SystemExit("a product lies outside the loops that were counted")
    return loops


def _worst_loop(build: Path, kernel: str) -> Counter[str]:
    name = f"soft_{kernel}_kernel"
    mangled = f"_ZN3qap4cuda{len(name)}{name}ENS0_7SoftJobE"
    code = kernel_in(build / "csrc" / "cuda" / "libqap_cuda.a", mangled).code
    return max(_inner_loops(code), key=_ratio)


def _ratio(loop: Counter[str]) -> float:
    """Two dp2a instructions make two multiply-adds of 16 bits."""
    return loop.total() / loop["IDP"]


def products() -> Section:
    rows = []
    for kernel in _KERNELS:
        loop = _worst_loop(BUILD, kernel)
        loads = loop["LDS"], loop["LDG"] + loop["LD"]
        rows.append([f"soft, {kernel}", loop["IDP"], loop.total(), *loads, f"{_ratio(loop):.2f}"])
    header = ["kernel", "multiply-adds", "instructions", "shared loads", "global loads"]
    return table([*header, "instructions for each multiply-add"], rows)


def main(build: Path) -> None:
    for kernel in _KERNELS:
        loop = _worst_loop(build, kernel)
        print(f"soft, {kernel}: {_ratio(loop):.3f} for each multiply-add, of {dict(loop)}")
        if _ratio(loop) > _MOST_FOR_A_MULTIPLY_ADD or loop["LDL"] + loop["STL"]:
            raise SystemExit(f"it spills, or is above {_MOST_FOR_A_MULTIPLY_ADD}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
