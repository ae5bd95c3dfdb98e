"""Assembles a CUDA 12 toolkit from pip's packages, for clang as the CUDA compiler.

Usage: cuda12.py PACKAGES TOOLKIT, where PACKAGES is the `nvidia` folder that pip filled.
pip has no nvcc and no fatbinary for CUDA 12, so two small scripts stand in for them.
"""

import shutil
import sys
from pathlib import Path

# CMake finds a toolkit, and its version, by its nvcc.
NVCC = """#!/bin/sh
echo "Cuda compilation tools, release {version}, V{version}.0"
"""


def main(packages: Path, toolkit: Path) -> None:
    for package in ("cuda_runtime", "cuda_nvcc", "cuda_cccl", "curand"):
        shutil.copytree(packages / package / "include", toolkit / "include", dirs_exist_ok=True)
    shutil.copytree(packages / "cuda_nvcc" / "nvvm", toolkit / "nvvm")
    shutil.copytree(packages / "cuda_nvcc" / "bin", toolkit / "bin")
    shutil.copytree(packages / "cuda_runtime" / "lib", toolkit / "lib64")
    (toolkit / "lib64" / "libcudart.so").symlink_to("libcudart.so.12")

    release = next(packages.parent.glob("nvidia_cuda_runtime_cu12-*")).name.split("-")[1]
    library = packages / "nvfatbin" / "lib" / "libnvfatbin.so.12"
    packer = Path(__file__).with_name("fatbinary.py").resolve()
    scripts = {
        "nvcc": NVCC.format(version=".".join(release.split(".")[:2])),
        "fatbinary": f'#!/bin/sh\nexec "{sys.executable}" "{packer}" "{library}" "$@"\n',
    }
    for name, text in scripts.items():
        (toolkit / "bin" / name).write_text(text)
    for program in (toolkit / "bin").iterdir():
        program.chmod(0o755)


if __name__ == "__main__":
    main(*(Path(argument).resolve() for argument in sys.argv[1:]))
