"""Problems, references and paths that the tests share."""

import contextlib
import importlib.util
import itertools
import os
import resource
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import openpyxl
import pytest

ROOT = Path(__file__).parent.parent
BUILD = Path(os.environ.get("QAPCUDA_BUILD", ROOT / "build" / "main"))
SHARED = ROOT.parent / "shared"
CLINIC = ROOT / "docs" / "clinic"
FACTORY = ROOT / "docs" / "factory"
METHODS = ["memetic", "paper"]

needs_shared = pytest.mark.skipif(
    not (SHARED / "qaplib").is_dir(), reason="QAPLIB's files are not in ../shared"
)


def random_problem(n, seed=0, high=10):
    """Asymmetric, with diagonals."""
    return tuple(np.random.default_rng(seed).integers(0, high, (2, n, n)))


def plain_cost(flow, distance, places, linear=None):
    """The definition, in Python's own numbers."""
    flow, distance = np.asarray(flow).tolist(), np.asarray(distance).tolist()
    pairs = itertools.product(enumerate(places), repeat=2)
    cost = sum(flow[i][j] * distance[a][b] for (i, a), (j, b) in pairs)
    if linear is not None:
        cost += sum(np.asarray(linear).tolist()[i][a] for i, a in enumerate(places))
    return cost


def brute_force(flow, distance, linear=None, fixed=None, allowed=None, maximize=False):
    flow, distance, count = np.asarray(flow), np.asarray(distance), len(flow)
    p = np.array(list(itertools.permutations(range(len(distance)), count)), dtype=int)
    for facility, location in (fixed or {}).items():
        p = p[p[:, facility] == location]
    if allowed is not None:
        p = p[allowed[np.arange(count), p].all(axis=1)]
    costs = (flow * distance[p[:, :, None], p[:, None, :]]).sum(axis=(1, 2))
    if linear is not None:
        costs = costs + linear[np.arange(count), p].sum(axis=1)
    return costs.max() if maximize else costs.min()


def outcome(result):
    """All of a result that a seed determines."""
    return result.permutation.tolist(), result.cost, result.generations, result.history.tolist()


@contextlib.contextmanager
def full_disk():
    """No file can grow past a few bytes."""
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (10, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


def save_workbook(path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def script(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def python(code, *arguments, **options):
    """Starts a fresh interpreter."""
    return _start("-c", code, *arguments, **options)


def start_command(*arguments, **options):
    """Starts `python -m qapcuda ...`."""
    return _start("-m", "qapcuda", *arguments, **options)


def _start(*arguments, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options
    return subprocess.Popen([sys.executable, *map(str, arguments)], **options)


def finish(process, status=0, timeout=120):
    try:
        output, errors = process.communicate(timeout=timeout)
    finally:
        process.kill()
    assert process.returncode == status, errors
    return output


def load_emulated_module():
    path = next((BUILD / "tests" / "emulator").glob("_cuda.*.so"), None)
    if path is None:
        pytest.skip("the CUDA emulator is not built; `./run tests` builds it")
    os.environ["QAPCUDA_EMULATED_DEVICES"] = "3"
    spec = importlib.util.spec_from_file_location("emulated._cuda", path)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
