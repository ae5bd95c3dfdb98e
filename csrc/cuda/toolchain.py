"""Finds the CUDA compiler, for both CMake and the wheel's metadata, so that they agree.

QAPCUDA_CUDA is AUTO, ON or OFF. CUDACXX names the compiler, and CUDAToolkit_ROOT the toolkit if
that compiler is clang. An nvcc that cannot compile is passed over, with a message on standard
error. If none is left, the build asks pip for one if the machine has a GPU, or with ON.

Usage: toolchain.py FOLDER prints a list for CMake, and may make links in that folder.
       toolchain.py --requirements prints what pip must install first.
"""

import importlib.metadata
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

_RUNTIMES = {
    12: ("nvidia-cuda-runtime-cu12", "nvidia/cuda_runtime/lib"),
    13: ("nvidia-cuda-runtime", "nvidia/cu13/lib"),
}
# Their parts work together only within one release. pip has no nvcc for CUDA 12, and 13.2 is the
# first that works with glibc 2.42.
_FROM_PIP = [
    f"nvidia-{part}==13.2.*"
    for part in ("cuda-nvcc", "cuda-runtime", "cuda-crt", "cuda-cccl", "nvvm")
]
_NVCC_OF_PIP = "nvidia/cu13/bin/nvcc"
_USUAL_FOLDER = Path("/usr/local")
_OLDEST_FOR_CUDA_13 = 580, 7.5  # driver and compute capability
_USE_CUDA_12 = "install a CUDA 12 toolkit, as docs/cuda.md shows, and name its nvcc in CUDACXX"
_ARCHITECTURE = r"\d+[af]?(-real|-virtual)?|native|all|all-major"  # as CMake takes them

# It is the C and C++ libraries' headers that an nvcc too old for the machine cannot read.
_HEADERS = "cmath", "functional", "memory", "stdexcept", "string", "vector"
_TRIAL = "".join(f"#include <{header}>\n" for header in _HEADERS) + (
    "__global__ void kernel() {}\nint main() { kernel<<<1, 1>>>(); }\n"
)


class Toolchain(NamedTuple):
    compiler: str
    major: int
    minor: int

    @property
    def is_from_pip(self) -> bool:
        return self.compiler.endswith(_NVCC_OF_PIP)

    @property
    def architectures(self) -> list[str]:
        """Code for x.0 runs on every x.y, but 6.0 lacks dp4a. The oldest's PTX serves the rest."""
        oldest = ["60", "61-real", "70-real"] if self.major == 12 else ["75"]
        blackwell = ["100-real", "120-real"] if (self.major, self.minor) >= (12, 8) else []
        return [*oldest, "80-real", "90-real", *blackwell]


def find() -> Toolchain | None:
    if _switch() == "OFF":
        return None
    found = _installed() or _from_pip()
    if found is None and _switch() == "ON":
        raise SystemExit(
            "QAPCUDA_CUDA=ON, but no CUDA 12 or 13 compiler works here; set CUDACXX, or unset it "
            f"and install {' '.join(_FROM_PIP)} beside a C++ compiler that they support"
        )
    if found and found.major == 13 and _needs_cuda_12():
        _say(f"warning: the GPU or its driver is too old for CUDA 13's code; {_USE_CUDA_12}")
    return found


def requirements() -> list[str]:
    if _switch() == "OFF" or sys.platform != "linux" or os.environ.get("CUDACXX") or _installed():
        return []
    has_gpu = re.search(r"^GPU \d", _output_of("nvidia-smi", "-L"), re.MULTILINE)
    return _FROM_PIP if has_gpu or _switch() == "ON" else []


def _switch() -> str:
    switch = os.environ.get("QAPCUDA_CUDA", "AUTO").upper() or "AUTO"
    if switch not in ("AUTO", "ON", "OFF"):
        raise SystemExit(f"QAPCUDA_CUDA must be AUTO, ON or OFF, not {switch}")
    return switch


def _installed() -> Toolchain | None:
    named = os.environ.get("CUDACXX")
    roots = filter(None, map(os.environ.get, ("CUDAToolkit_ROOT", "CUDA_HOME", "CUDA_PATH")))
    usual = [_USUAL_FOLDER / "cuda", *sorted(_USUAL_FOLDER.glob("cuda-*"), reverse=True)]
    nvccs = [*(f"{root}/bin/nvcc" for root in roots), "nvcc", *(f"{r}/bin/nvcc" for r in usual)]
    found: dict[Path, Toolchain] = {}  # by the program's real path, so that each is tried once
    for compiler in filter(None, map(shutil.which, [named] if named else nvccs)):
        if version := _release(nvccs[0] if _is_clang(compiler) else compiler):
            found.setdefault(
                Path(compiler).resolve(), Toolchain(str(Path(compiler).absolute()), *version)
            )
        else:
            _pass_over(compiler, "it is not of CUDA 12 or 13")
    if named and not shutil.which(named):
        _pass_over(named, "CUDACXX names no such program; any flags belong in CUDAFLAGS")
    candidates = list(found.values())
    if len({toolchain.major for toolchain in candidates}) > 1 and _needs_cuda_12():
        candidates.sort(key=lambda toolchain: toolchain.major)
    return next((c for c in candidates if _is_clang(c.compiler) or _compiles(c)), None)


def _from_pip() -> Toolchain | None:
    try:
        package = importlib.metadata.distribution("nvidia-cuda-nvcc")
    except importlib.metadata.PackageNotFoundError:
        return None
    nvcc = str(package.locate_file(_NVCC_OF_PIP))
    if os.environ.get("CUDACXX") or (version := _release(nvcc)) is None:
        return None
    toolchain = Toolchain(nvcc, *version)
    return toolchain if _compiles(toolchain) else None


def _is_clang(compiler: str) -> bool:
    return "clang" in Path(compiler).name


def _needs_cuda_12() -> bool:
    query = "--query-gpu=driver_version,compute_cap", "--format=csv,noheader"
    gpus = re.findall(r"^(\d+)[\d.]*, (\d+\.\d+)", _output_of("nvidia-smi", *query), re.MULTILINE)
    oldest_driver, oldest_card = _OLDEST_FOR_CUDA_13
    return any(int(driver) < oldest_driver or float(card) < oldest_card for driver, card in gpus)


def _compiles(toolchain: Toolchain) -> bool:
    """Whether nvcc builds a small program, with the variables that CMake would pass on to it."""
    flags = ["-std=c++17", *shlex.split(os.environ.get("CUDAFLAGS", ""))]
    if host_compiler := os.environ.get("CUDAHOSTCXX"):
        flags += ["-ccbin", host_compiler]
    for number in _chosen_architectures():
        flags += ["-gencode", f"arch=compute_{number},code=sm_{number}"]
    with tempfile.TemporaryDirectory() as scratch:
        source = Path(scratch, "trial.cu")
        source.write_text(_TRIAL)
        nvcc = _as_a_toolkit(toolchain, Path(scratch, "toolkit"))
        command = [nvcc, *flags, str(source), "-o", str(source.with_suffix(""))]
        trial = subprocess.run(command, capture_output=True, text=True, errors="replace")
    if trial.returncode != 0:
        said = (trial.stderr + trial.stdout).strip().splitlines() or [""]
        cause = next((line for line in said if re.search("error|fatal|cannot", line)), said[0])
        cause = " ".join(cause.split()).rstrip(".")
        _pass_over(toolchain.compiler, f"it cannot compile here ({cause}); {_remedy_for(cause)}")
    return trial.returncode == 0


def _chosen_architectures() -> list[str]:
    chosen = os.environ.get("CUDAARCHS", "")
    if chosen and not all(re.fullmatch(_ARCHITECTURE, name) for name in chosen.split(";")):
        raise SystemExit(f"CUDAARCHS must list numbers, such as 75 or '80;86', not {chosen!r}")
    return re.findall(r"\d+", chosen)


def _remedy_for(cause: str) -> str:
    if "architecture" in cause:
        return f"change CUDAARCHS, or for a card before 7.5 {_USE_CUDA_12}"
    return "name a C++ compiler that it supports in CUDAHOSTCXX, or use a newer CUDA"


def _pass_over(compiler: str, reason: str) -> None:
    _say(f"passing over {compiler}, since {reason}")


def _say(message: str) -> None:
    print(f"qapcuda: {message}.", file=sys.stderr)


def _release(nvcc: str) -> tuple[int, int] | None:
    found = re.search(r"release (\d+)\.(\d+)", _output_of(nvcc, "--version"))
    return (int(found[1]), int(found[2])) if found and int(found[1]) in _RUNTIMES else None


def _output_of(*command: str) -> str:
    try:
        return subprocess.run(command, capture_output=True, text=True, timeout=60).stdout
    except (OSError, subprocess.TimeoutExpired):
        return ""


def _as_a_toolkit(toolchain: Toolchain, folder: Path) -> str:
    """The compiler to call. For pip's, `folder` gets the lib64/ and libcudart.so that it lacks."""
    if not toolchain.is_from_pip:
        return toolchain.compiler
    packages = Path(toolchain.compiler).parent.parent
    shutil.rmtree(folder, ignore_errors=True)
    for name in ("bin", "lib"):
        (folder / name).mkdir(parents=True)
        for file in (packages / name).iterdir():
            (folder / name / file.name).symlink_to(file)
    for name in ("include", "nvvm"):
        (folder / name).symlink_to(packages / name)
    (folder / "lib64").symlink_to("lib")  # where nvcc looks before 13.2
    if not (runtime := folder / "lib" / "libcudart.so").exists():
        runtime.symlink_to(f"libcudart.so.{toolchain.major}")
    return str(folder / "bin" / "nvcc")


# The three hooks that scikit-build-core calls.
def get_requires_for_dynamic_metadata(_settings: Mapping[str, Any]) -> list[str]:
    return requirements()


def dynamic_metadata(_settings: Mapping[str, Any], _project: Mapping[str, Any]) -> dict[str, Any]:
    dependencies = ["numpy>=1.24"]
    if found := find():
        package = _RUNTIMES[found.major][0]
        dependencies.append(f"{package}>={found.major},<{found.major + 1}")
    return {"dependencies": dependencies}


def dynamic_wheel(_settings: Mapping[str, Any]) -> dict[str, bool]:
    """Tells installers that an sdist's dependencies are not those of its wheels."""
    return {"dependencies": True}


def main(argument: str) -> None:
    if argument == "--requirements":
        print(*requirements())
    elif found := find():
        compiler = _as_a_toolkit(found, Path(argument))
        fields = compiler, found.major, found.minor, _RUNTIMES[found.major][1], *found.architectures
        print(*fields, sep=";", end="")


if __name__ == "__main__":
    main(*sys.argv[1:])
