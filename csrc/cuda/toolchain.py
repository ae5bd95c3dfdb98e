"""Finds the CUDA compiler, for both CMake and the wheel's metadata, so that they agree.

QAPCUDA_CUDA is AUTO, ON or OFF. CUDACXX names the compiler, and CUDAToolkit_ROOT the toolkit if
that compiler is clang.
"""

import os
import re
import shutil
import subprocess
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

_RUNTIMES = {
    12: ("nvidia-cuda-runtime-cu12", "nvidia/cuda_runtime/lib"),
    13: ("nvidia-cuda-runtime", "nvidia/cu13/lib"),
}


class Toolchain(NamedTuple):
    compiler: str
    major: int
    minor: int


def find() -> Toolchain | None:
    switch = os.environ.get("QAPCUDA_CUDA", "AUTO").upper() or "AUTO"
    if switch not in ("AUTO", "ON", "OFF"):
        raise SystemExit(f"QAPCUDA_CUDA must be AUTO, ON or OFF, not {switch}")
    if switch == "OFF":
        return None
    named = os.environ.get("CUDACXX")
    roots = filter(None, map(os.environ.get, ("CUDAToolkit_ROOT", "CUDA_HOME", "CUDA_PATH")))
    nvccs = [*(f"{root}/bin/nvcc" for root in roots), "nvcc", "/usr/local/cuda/bin/nvcc"]
    for candidate in [named] if named else nvccs:
        if (compiler := shutil.which(candidate)) is None:
            continue
        version = _release(nvccs[0] if "clang" in Path(compiler).name else compiler)
        if version and version[0] in _RUNTIMES:
            return Toolchain(compiler, *version)
    if switch == "ON":
        raise SystemExit("QAPCUDA_CUDA=ON, but there is no CUDA 12 or 13 compiler; set CUDACXX")
    return None


def _release(nvcc: str) -> tuple[int, int] | None:
    try:
        banner = subprocess.run([nvcc, "--version"], capture_output=True, text=True).stdout
    except OSError:
        return None
    found = re.search(r"release (\d+)\.(\d+)", banner)
    return (int(found[1]), int(found[2])) if found else None


def dynamic_metadata(_settings: Mapping[str, Any], _project: Mapping[str, Any]) -> dict[str, Any]:
    """The hook that scikit-build-core calls."""
    dependencies = ["numpy>=1.24"]
    if found := find():
        package = _RUNTIMES[found.major][0]
        dependencies.append(f"{package}>={found.major},<{found.major + 1}")
    return {"dependencies": dependencies}


def dynamic_wheel(_settings: Mapping[str, Any]) -> dict[str, bool]:
    """Tells installers that an sdist's dependencies are not those of its wheels."""
    return {"dependencies": True}


if __name__ == "__main__" and (toolchain := find()):
    fields = (*toolchain, _RUNTIMES[toolchain.major][1])
    print(*fields, sep=";", end="")  # a CMake list
