"""QAPLIB's instance format: n, then the flows, then the distances."""

import contextlib
import warnings
from pathlib import Path

import numpy as np

from qapcuda._api.arguments import check_problem
from qapcuda._io import catalogue
from qapcuda._io.instance import Instance
from qapcuda._io.number_lines import joined, read_numbers, take
from qapcuda._io.single_row import read_single_row
from qapcuda._io.solutions import read_stated_solution
from qapcuda._io.text import PathLike, read_content, write_text
from qapcuda._problem.numbers import Matrix, as_floats, as_matrix, check_size

_MAX_HEADER = 3  # n, the optimum or minus a lower bound, and the best known cost


def read_qaplib(path: PathLike) -> Instance:
    """Reads a .dat or .qap file.

    `best_known` is the package's figure if the matrices are those of a QAPLIB instance. Otherwise
    it comes from the file, or from a .sln file of the same name beside it.
    """
    batches = read_numbers(content := read_content(path))
    first = next(batches)
    n = first.values.tolist()[0]
    if n != int(n) or n < 0:
        raise ValueError(f"{path}, line {first.lines[0]}: the size must be a whole number, not {n}")
    n = int(n)
    check_size(f"{path}, line {first.lines[0]}: the instance", n)

    expected = 2 * n * n
    rest, is_cut = take(batches, expected + 1)
    has_header = len(first.values) <= _MAX_HEADER and (len(rest.values) > 0 or n != 1)
    stated = first.values[1:].tolist() if has_header else []
    values, lines = rest if has_header else joined([first.part(slice(1, None)), rest])
    if not stated and len(values) == expected + 1 and lines[-1] not in lines[-2:-1]:
        stated, values = values[-1:].tolist(), values[:-1]
    if len(values) == n + n * n != expected and read_single_row(content):
        raise ValueError(f"{path} holds a single row; read_table gives its flows and its sizes")
    if len(values) != expected:
        fault = "has too many numbers" if len(values) > expected else "ends too soon"
        line = lines[: expected + 1].max(initial=first.lines[0])
        raise ValueError(
            f"{path}, line {line}: the file {fault}: expected {expected} numbers for two "
            f"{n} x {n} matrices, found {'more than ' * is_cut}{len(values)}"
        )

    flow, distance = (as_matrix(str(path), half) for half in values.reshape(2, n, n))
    stem = Path(path).with_suffix("") if Path(path).suffix == ".gz" else Path(path)
    best_known: int | float | None = catalogue.best_known(flow, distance)
    if best_known is None and stated and _could_be_a_cost(stated[-1], flow, distance):
        best_known = stated[-1]
    if best_known is None and stem.with_suffix(".sln").is_file():
        with contextlib.suppress(OSError, ValueError), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            beside = read_content(stem.with_suffix(".sln"))
            best_known = read_stated_solution(beside, check_problem(flow, distance)).cost
    return Instance(flow, distance, stem.stem, best_known)


def _could_be_a_cost(number: float, flow: Matrix, distance: Matrix) -> bool:
    """Headers also hold other numbers. No cost lies outside the rearrangement bounds."""
    diagonal = np.eye(len(flow), dtype=bool)
    low = high = 0.0
    for part in (diagonal, ~diagonal):
        flows, distances = np.sort(as_floats(flow)[part]), np.sort(as_floats(distance)[part])
        low, high = low + float(flows @ distances[::-1]), high + float(flows @ distances)
    slack = 1e-9 * (abs(low) + abs(high))
    return bool(low - slack <= number <= high + slack)


def write_qaplib(path: PathLike, instance: Instance) -> None:
    """Writes the instance's matrices so that `read_qaplib` reads back the same numbers."""
    flow, distance = check_problem(instance.flow, instance.distance).outer.only_term
    if flow.shape != distance.shape:
        raise ValueError("QAPLIB's format needs as many facilities as locations")
    blocks = [
        "".join(" ".join(map(repr, row)) + "\n" for row in matrix.tolist())
        for matrix in (flow.in_full("F"), distance.in_full("D"))
    ]
    write_text(path, "\n".join([f"{len(flow)}\n", *blocks]))
