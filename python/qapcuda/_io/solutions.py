"""QAPLIB's solution format: n and the cost, then the permutation from 1."""

import math
from typing import Any, NamedTuple

import numpy as np

from qapcuda._api.arguments import check_problem
from qapcuda._errors import warn
from qapcuda._io.instance import Instance
from qapcuda._io.number_lines import read_numbers, take
from qapcuda._io.text import Content, PathLike, read_content, write_text
from qapcuda._problem.places import Places, check_permutation
from qapcuda._transforms.transform import Transform


class StatedSolution(NamedTuple):
    permutation: Places
    cost: int | float
    mismatch: str | None  # a message, if the file states another cost


def read_solution(path: PathLike, instance: Instance) -> Places:
    """Reads a .sln file as a permutation from 0.

    The file may count from 0 or 1, and may leave out n or the cost. It is read as the inverse
    permutation if only that has the stated cost. If neither has, there is a warning.
    """
    stated = check_problem(instance.flow, instance.distance)
    solution = read_stated_solution(read_content(path), stated)
    if solution.mismatch:
        warn(solution.mismatch)
    return solution.permutation


def read_stated_solution(content: Content, stated: Transform) -> StatedSolution:
    path, n, locations = content.path, stated.outer.facility_count, stated.outer.location_count
    (values, lines), has_more = take(read_numbers(content), n + 2)
    numbers = values.tolist()
    header = numbers[: len(numbers) - n]
    first_line = values[lines == lines[0]].tolist()
    # A first line of "n cost" is a header, even if the permutation after it is short.
    is_cut = (
        len(first_line) == 2 and len(numbers) > 2 and first_line[0] == n and len(header) < 2 < n
    )
    if len(numbers) < n or len(header) > 2 or is_cut:
        found = len(numbers) - (len(first_line) if len(first_line) <= 2 else 0)
        raise ValueError(
            f"{path}, line {lines[-1]}: expected {n} locations, "
            f"found {'more than ' * has_more}{found}"
        )
    if len(header) == 2 and header[0] != n:
        raise ValueError(f"{path} is a solution for n = {header[0]}, but the instance has n = {n}")

    listed = np.array(numbers[len(header) :])
    base = 0 if 0 in listed else 1
    try:
        places = check_permutation("the permutation", listed - base, n, locations)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{path}: {error} (counting from 0)") from error
    cost = stated.cost(places)
    if not header or _same(cost, header[-1]):
        return StatedSolution(places, cost, None)
    readings = [np.argsort(places)] if n == locations else []
    if order := stated.labels.listed_order:
        readings.insert(0, order.locations[places][np.argsort(order.facilities)])
    for reading in readings:
        if _same(other_cost := stated.cost(reading), header[-1]):
            return StatedSolution(reading, other_cost, None)
    mismatch = f"{path} states the cost {header[-1]}, but its permutation costs {cost}"
    return StatedSolution(places, cost, None if header == [n] else mismatch)


def _same(cost: float, stated: float) -> bool:
    return cost == stated or (isinstance(cost, float) and math.isclose(cost, stated, rel_tol=1e-9))


def write_solution(path: PathLike, instance: Instance, permutation: Any) -> None:
    """Writes a permutation, and its cost on the instance, as a .sln file."""
    stated = check_problem(instance.flow, instance.distance)
    places = stated.read("permutation", permutation)
    write_text(path, f"{len(places)} {stated.cost(places)!r}\n{' '.join(map(str, places + 1))}\n")
