"""This machine's processors and GPUs."""

# Importing pathlib would take a sixth of the package's own time.
# ruff: noqa: PTH118, PTH120, PTH123

import ctypes
import functools
import importlib
import importlib.util
import math
import os
import re
import sys
import time
from typing import Any

from qapcuda import _core
from qapcuda._errors import DeviceError, check_choice

_CUDA_MODULE = "qapcuda._cuda"
_PACKAGE = os.path.dirname(os.path.dirname(__file__))
_WHY_NO_CUDA = f"{_PACKAGE}/why_no_cuda.txt"  # the build writes it
_CGROUPS, _OWN_CGROUPS = "/sys/fs/cgroup", "/proc/self/cgroup"

_instruction_sets = functools.cache(_core.instruction_sets)


def check_devices(device: Any) -> list[str]:
    names = list(device) if isinstance(device, list | tuple) else [device]
    for name in names or [device]:
        if not isinstance(name, str) or not re.fullmatch(r"auto|cpu|cuda(:[0-9]{1,6})?", name):
            raise ValueError(
                f"device must be 'auto', 'cpu', 'cuda', 'cuda:N' or a list of those, not {name!r}"
            )
    return names


def instruction_set() -> str:
    """The fastest that this machine runs, unless QAPCUDA_ISA names another."""
    supported = _instruction_sets()
    chosen = os.environ.get("QAPCUDA_ISA") or supported[0]
    check_choice("on this machine, QAPCUDA_ISA", chosen, supported)
    return chosen


def default_threads() -> int:
    """The processors that this process may use, within its container's quota."""
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(1, min([count or 1, *_cpu_quotas(int(time.monotonic()))]))


@functools.lru_cache(maxsize=1)
def _cpu_quotas(_second: int) -> list[int]:
    """Those of this process's control groups, version 1 or 2, and of their ancestors.

    Reading them takes longer than a small search, so it is done once a second at most.
    """
    quotas = []
    for line in _words(_OWN_CGROUPS):
        controllers, _, group = line.partition(":")[2].partition(":")
        if controllers and "cpu" not in controllers.split(","):
            continue
        files = ("cpu.cfs_quota_us", "cpu.cfs_period_us") if controllers else ("cpu.max",)
        levels = [name for name in group.split("/") if name]
        for depth in range(len(levels) + 1):
            folder = os.path.join(_CGROUPS, "cpu" if controllers else "", *levels[:depth])
            quota = [word for file in files for word in _words(f"{folder}/{file}")]
            if len(quota) == 2 and quota[0].isdigit():
                quotas.append(math.ceil(int(quota[0]) / int(quota[1])))
    return quotas


def _words(path: str) -> list[str]:
    try:
        with open(path) as file:
            return file.read().split()
    except OSError:
        return []


def has_cuda_build() -> bool:
    return _CUDA_MODULE in sys.modules or importlib.util.find_spec(_CUDA_MODULE) is not None


def cuda_module() -> Any:
    """Loaded on first use, so that importing the package needs no CUDA."""
    if _CUDA_MODULE in sys.modules:
        return sys.modules[_CUDA_MODULE]
    if not has_cuda_build():
        why = " ".join(_words(_WHY_NO_CUDA))
        raise DeviceError(
            f"the CUDA back end was not built{f' ({why})' if why else ''}; "
            "reinstall qapcuda with QAPCUDA_CUDA=ON"
        )
    try:
        _preload_runtime()
        return importlib.import_module(_CUDA_MODULE)
    except (ImportError, OSError) as error:
        raise DeviceError(
            f"the CUDA back end cannot be loaded ({error}); reinstall qapcuda with its dependencies"
        ) from error


def _preload_runtime() -> None:
    """Finds pip's CUDA runtime wherever it is on the path; the rpath only looks next door."""
    for library in _words(f"{_PACKAGE}/cuda_runtime.txt"):
        if found := next(
            filter(os.path.exists, (os.path.join(p, library) for p in sys.path)), None
        ):
            ctypes.CDLL(found)


def gpus(first: int = 0) -> list[int]:
    """Round from `first`. Empty if there is no driver, or no CUDA back end."""
    try:
        count = cuda_module().device_count()
    except DeviceError:
        return []
    return [(first + k) % count for k in range(count)]


def may_have_a_gpu() -> bool:
    """A quick look, which starts neither CUDA nor a program."""
    import shutil  # slow to import

    return has_cuda_build() or shutil.which("nvidia-smi") is not None


def obstacle_to_gpus() -> str | None:
    """Why this machine's GPUs cannot be used, with the remedy.

    None if they can, if there are none, or if the user has hidden them.
    """
    if os.environ.get("CUDA_VISIBLE_DEVICES") in ("", "-1"):
        return None
    cuda = None
    try:
        cuda = cuda_module()
        cuda.device_count()
    except DeviceError as error:
        has_met_a_driver = cuda is not None and not isinstance(error, cuda.NoGpu)
        return str(error) if has_met_a_driver or _driver_lists_a_gpu() else None
    return None


def _driver_lists_a_gpu() -> bool:
    import subprocess  # slow to import

    try:
        listing = subprocess.run(["nvidia-smi", "-L"], capture_output=True, timeout=10).stdout
    except (OSError, subprocess.TimeoutExpired):
        return False
    return re.search(rb"^GPU \d", listing, re.MULTILINE) is not None


def index_of(gpu: str) -> int:
    return int(gpu.partition(":")[2] or 0)


def check_exists(gpu: str) -> None:
    cuda_module().describe_device(index_of(gpu))
