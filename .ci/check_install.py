"""Checks an installed qapcuda, from outside the checkout. Usage: check_install.py 12|13|cpu"""

import ctypes
import importlib.metadata
import os
import sys
from pathlib import Path

import qapcuda
from qapcuda._runtime import devices

RUNTIMES = {"12": ["nvidia-cuda-runtime-cu12"], "13": ["nvidia-cuda-runtime"], "cpu": []}


def main(kind: str) -> None:
    package = Path(qapcuda.__file__).parent
    assert package.is_relative_to(sys.prefix), package
    assert (package / "py.typed").exists()
    assert not [path for path in package.rglob("*") if "emulat" in path.name]
    required = [
        r.partition(">")[0].partition("<")[0]
        for r in importlib.metadata.requires("qapcuda") or []
        if "extra" not in r
    ]
    assert required == ["numpy", *RUNTIMES[kind]], required

    instance = qapcuda.datasets.load("tai12a")
    assert qapcuda.solve(instance.flow, instance.distance, seed=0).cost == instance.best_known
    maps = Path("/proc/self/maps").read_text
    if libraries := os.environ.get("LD_LIBRARY_PATH"):
        ctypes.CDLL("libstdc++.so.6")
        assert f"{libraries}/libstdc++" in maps()
    if kind == "cpu":
        assert not list(package.glob("_cuda*"))
    else:
        assert "manylinux" in str(importlib.metadata.distribution("qapcuda").read_text("WHEEL"))
        assert not [
            path for path in importlib.metadata.files("qapcuda") or [] if "libcudart" in path.name
        ]
        assert devices.cuda_module().runtime_version().startswith(kind)
        (loaded,) = {line.split()[-1] for line in maps().splitlines() if "libcudart" in line}
        assert Path(loaded).is_relative_to(Path(sys.prefix).resolve()), loaded
    print(f"the {kind} install works")


if __name__ == "__main__":
    main(sys.argv[1])
