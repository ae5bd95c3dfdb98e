"""A checkpoint's format, which docs/islands.md describes."""

import hashlib
import io
import json
from pathlib import Path

import numpy as np

from qapcuda._atomic import write_file
from qapcuda._runtime.findings import Findings, Improvement
from qapcuda._runtime.islands import IslandState
from qapcuda._search.resume import Saved

VERSION = 3  # earlier ones have fewer words in an island's ledger, which the engine migrates
_MAGIC = b"qapcuda checkpoint "
_DIGEST_BYTES = 32


def write(path: str | Path, saved: Saved) -> None:
    findings, n = saved.findings, len(saved.states[0].best)
    header = {
        "problem": saved.problem,
        "algorithm": saved.algorithm,
        "exchanged_at": saved.exchanged_at,
        "unfinished_cost": findings.unfinished_cost,
        "found_islands": list(findings.bests),
        "grid_generations": list(findings.grids),
    } | ({"notes": saved.notes} if saved.notes else {})
    arrays = [
        *(np.stack(parts) for parts in zip(*saved.states, strict=True)),
        np.array(findings.improvements, dtype=np.int64).reshape(-1, len(Improvement._fields)),
        np.array(list(findings.bests.values()), dtype=np.uint32).reshape(-1, n),
        np.array(list(findings.grids.values()), dtype=np.int64),
        findings.unfinished,
    ]
    content = io.BytesIO()
    content.write(b"%s%d\n%s\n" % (_MAGIC, VERSION, json.dumps(header).encode()))
    for array in arrays:
        is_narrow = array.dtype.kind == "u" and array.max(initial=0) < 2**16
        np.save(content, array.astype(np.uint16) if is_narrow else array, allow_pickle=False)
    content.write(hashlib.sha256(content.getbuffer()).digest())
    write_file(path, content.getvalue(), what="the checkpoint ")


def read(path: str | Path) -> Saved | None:
    """None if there is no such file yet."""
    try:
        with Path(path).open("rb") as file:
            first_line = file.readline(64)
            if not first_line.startswith(_MAGIC):
                raise ValueError(f"{path} is damaged, or is not a qapcuda checkpoint")
            content = first_line + file.read()
    except FileNotFoundError:
        return None
    version = first_line.removeprefix(_MAGIC).strip()
    if version.isdigit() and int(version) > VERSION:
        raise ValueError(f"the checkpoint {path} has version {int(version)}; upgrade qapcuda")
    body, digest = content[:-_DIGEST_BYTES], content[-_DIGEST_BYTES:]
    if hashlib.sha256(body).digest() != digest:
        raise ValueError(f"the checkpoint {path} is damaged: its checksum does not match")
    try:
        return _parse(io.BytesIO(body[len(first_line) :]))
    except (ValueError, KeyError, TypeError, EOFError) as error:
        raise ValueError(f"the checkpoint {path} is damaged: {error}") from error


def _parse(stream: io.BytesIO) -> Saved:
    header = json.loads(stream.readline())
    *parts, found, bests, grids, unfinished = (
        np.load(stream, allow_pickle=False) for _ in range(8)
    )
    parts[1], parts[2], bests, unfinished = (
        genes.astype(np.uint32) for genes in (parts[1], parts[2], bests, unfinished)
    )
    improvements = [Improvement(*row) for row in found.tolist()]
    findings = Findings(
        improvements,
        dict(zip(header["found_islands"], bests, strict=True)),
        dict(zip(header["grid_generations"], grids, strict=True)),
        header["unfinished_cost"],
        unfinished,
    )
    states = [IslandState(*state) for state in zip(*parts, strict=True)]
    search = header["problem"], header["algorithm"], header["exchanged_at"]
    return Saved(*search, states, findings, header.get("notes"))
