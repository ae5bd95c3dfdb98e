"""Maps a graph with Scotch's `gmap`, from Debian's package `scotch`."""

import shutil
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

SETTINGS = (["-b0", "-cq"], ["-b0", "-cb"], ["-b0", "-cbr"])


def mappings(
    flow: Any, topology: str, shape: tuple[int, ...]
) -> list[tuple[NDArray[np.intp], float]]:
    """For each setting: each node's cell, counted row by row, and the seconds."""
    program = shutil.which("scotch_gmap") or shutil.which("gmap")
    if program is None:
        raise SystemExit("this benchmark needs Scotch: apt-get install scotch")
    runs = []
    with tempfile.TemporaryDirectory() as folder:
        graph, target, output = (Path(folder) / name for name in ("graph", "target", "output"))
        graph.write_text(_graph(flow))
        target.write_text(_target(topology, shape))
        for setting in SETTINGS:
            began = time.monotonic()
            subprocess.run([program, graph, target, output, "-Cd", *setting], check=True)
            seconds = time.monotonic() - began
            nodes, cells = np.loadtxt(output, dtype=np.intp, skiprows=1).T
            runs.append((_one_to_a_cell(cells[np.argsort(nodes)], shape), seconds))
    return runs


def _graph(flow: Any) -> str:
    lines = [f"0\n{flow.shape[0]} {flow.nnz}\n0 010"]
    for first, last in zip(flow.indptr[:-1], flow.indptr[1:], strict=True):
        edges = np.column_stack([flow.data[first:last], flow.indices[first:last]])
        lines.append(" ".join(map(str, [last - first, *edges.ravel()])))
    return "\n".join(lines) + "\n"


def _target(topology: str, shape: tuple[int, ...]) -> str:
    if topology == "tree":  # 1, 10, 100 and so on, as sums from the leaves up
        links = np.diff([0, *10 ** np.arange(len(shape))])[::-1]
        return f"tleaf {len(shape)} " + " ".join(
            f"{n} {k}" for n, k in zip(shape, links, strict=True)
        )
    sides = [*shape[::-1], 1][: max(2, len(shape))]  # its first axis runs fastest
    return f"{'torus' if topology == 'torus' else 'mesh'}{len(sides)}D {' '.join(map(str, sides))}"


def _one_to_a_cell(cells: NDArray[np.intp], shape: tuple[int, ...]) -> NDArray[np.intp]:
    """Scotch may put two nodes in a cell. The second moves to the nearest free one."""
    free = np.setdiff1d(np.arange(len(cells)), cells)
    points = np.column_stack(np.unravel_index(np.arange(len(cells)), shape))
    for node in np.setdiff1d(np.arange(len(cells)), np.unique(cells, return_index=True)[1]):
        nearest = abs(points[free] - points[cells[node]]).sum(axis=1).argmin()
        cells[node], free = free[nearest], np.delete(free, nearest)
    return cells
