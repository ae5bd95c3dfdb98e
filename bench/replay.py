"""What a step of a local search executes: a launch is recorded on the emulator, and replayed on
the machine code, which must leave all of the device's memory the same."""

import io
import json
import subprocess
from pathlib import Path
from typing import Any, NamedTuple

from numpy.typing import NDArray

from sass.block import run_block
from sass.listing import kernel_in
from sass.memory import Memory

Matrices = tuple[NDArray[Any], NDArray[Any]]
_COUNTS = (
    *("instructions", "barriers", "calls", "divisions"),
    *("global", "constant", "shared", "conflicts"),
)

# Of a multiprocessor of compute capability 8.0.
_MOST_WARPS, _MOST_BLOCKS = 64, 32
_REGISTERS_OF_A_SCHEDULER, _SCHEDULERS = 16384, 4
_SHARED_BYTES, _RESERVED_BYTES = 164 * 1024, 1024


class Replay(NamedTuple):
    counts: dict[str, float]  # without those of entering and leaving the kernel
    steps: int
    threads: int
    registers: int
    shared_bytes: int

    @property
    def occupancy(self) -> float:
        warps, registers = self.threads // 32, -(-self.registers // 8) * 8
        blocks = min(
            _MOST_BLOCKS,
            _MOST_WARPS // warps,
            _REGISTERS_OF_A_SCHEDULER // (32 * registers) * _SCHEDULERS // warps,
            _SHARED_BYTES // (self.shared_bytes + _RESERVED_BYTES),
        )
        return blocks * warps / _MOST_WARPS


def replay(
    build: Path, matrices: Matrices, search: str, skipped: int, steps: int, *, constant: bool = True
) -> Replay:
    """The arguments are those of record.cpp."""
    numbers = [len(matrices[0]), *(entry for matrix in matrices for entry in matrix.flat)]
    command = [build / "bench" / "record", search, skipped, steps, int(constant)]
    record = io.BytesIO(
        subprocess.check_output([*map(str, command)], input=" ".join(map(str, numbers)).encode())
    )
    launch = json.loads(record.readline())
    argument, constants = (record.read(size) for _, size in launch["parts"][:2])
    before, after = ({a: record.read(size) for a, size in launch["parts"][2:]} for _ in range(2))
    kernel = kernel_in(build / "csrc" / "cuda" / "libqap_cuda.a", launch["kernel"])

    memory = Memory(before, launch["shared_bytes"])
    counts = run_block(kernel.code, launch["threads"], argument, constants, memory)
    if any(memory.allocation(start) != after[start] for start in after):
        raise ValueError(f"the machine code of {launch['kernel']} disagrees with the emulator")

    # One step of a search also pays for entering its loop.
    few, at = 1 if skipped else 0, launch["steps_at"]
    shorter = argument[:at] + few.to_bytes(4, "little") + argument[at + 4 :]
    memory = Memory(before, launch["shared_bytes"])
    counts.subtract(run_block(kernel.code, launch["threads"], shorter, constants, memory))
    return Replay(
        {name: counts[name] for name in _COUNTS},
        launch["steps"] - few,
        launch["threads"],
        kernel.registers,
        launch["shared_bytes"],
    )
