"""What the package knows of QAPLIB: each instance's best-known cost, checksums and files."""

import functools
import hashlib
import json
import os
from pathlib import Path
from typing import NamedTuple

from qapcuda._problem.numbers import Matrix


class Entry(NamedTuple):
    n: int
    best_known: int
    proven_optimal: bool
    fingerprint: str  # of the matrices
    sha256: str  # of the file


@functools.cache
def entries() -> dict[str, Entry]:
    table = json.loads(Path(__file__).with_name("qaplib.json").read_text(encoding="utf-8"))
    return {name: Entry(*row) for name, row in table["instances"].items()}


def fingerprint(flow: Matrix, distance: Matrix) -> str:
    content = b"".join(matrix.astype("<i8").tobytes() for matrix in (flow, distance))
    return hashlib.sha256(content).hexdigest()[:16]


def best_known(flow: Matrix, distance: Matrix) -> int | None:
    """By content, so that a file's name can neither give a figure nor hide one."""
    candidates = [entry for entry in entries().values() if entry.n == len(flow)]
    if not candidates or flow.dtype.kind != "i" or distance.dtype.kind != "i":
        return None
    wanted = fingerprint(flow, distance)
    return next((entry.best_known for entry in candidates if entry.fingerprint == wanted), None)


def file_checksum(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def local_files(name: str) -> list[Path]:
    """Where an instance may be: in the user's own folder, if there is one, and in the cache."""
    shared = os.environ.get("XDG_CACHE_HOME") or "~/.cache"
    folders = os.environ.get("QAPLIB_DIR"), os.environ.get("QAPCUDA_CACHE") or f"{shared}/qapcuda"
    # Unlike Path's, this expanduser does not fail for a user with no home.
    return [Path(os.path.expanduser(f), f"{name.lower()}.dat") for f in folders if f]  # noqa: PTH111
