"""Distances that serve as `D`. All but `paths` need no matrix; `numpy.asarray` writes one out."""

import math
import numbers
import os
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from qapcuda._errors import check_choice, check_flag, check_integer, warn
from qapcuda._problem.geometry import Hierarchy, Points, points_of
from qapcuda._problem.links import as_links
from qapcuda._problem.matrices import check_compact_size
from qapcuda._problem.names import Table
from qapcuda._problem.numbers import as_matrix
from qapcuda._problem.paths import shortest_paths

__all__ = ["grid", "hierarchy", "paths", "points"]


def grid(shape: int | Sequence[int], torus: bool = False) -> Points:
    """The steps between the cells of a grid, which are numbered row by row.

    Args:
        shape: The cells along each axis; one number makes a line.
        torus: Joins the ends of every axis.
    """
    sides = _sizes("shape", shape)
    cells = np.indices([side for side in sides if side > 1] or [1], np.int64)
    periods = np.array(cells.shape[1:], np.int64) * check_flag("torus", torus)
    n = math.prod(sides)
    return Points((n, n), np.ascontiguousarray(cells.reshape(-1, n).T), periods, False)


def hierarchy(sizes: Sequence[int], costs: Sequence[float]) -> Hierarchy:
    """Groups within groups, such as racks of nodes of cores, numbered group by group.

    Args:
        sizes: From the top down: `(8, 4)` is 8 nodes of 4 cores each.
        costs: For each of those, the distance between two locations that first part there:
            `(10, 1)` is 10 between nodes and 1 within one.
    """
    sides = _sizes("sizes", sizes)
    values = as_matrix("costs", [list(costs) if isinstance(costs, Iterable) else [costs]])[0]
    if len(values) != len(sides):
        raise ValueError(f"there are {len(sides)} sizes but {len(values)} costs; each needs one")
    if values[0] < values[-1] and (values[:-1] <= values[1:]).all() and values[0] >= 0:
        message = "sizes and costs go from the top down, but these costs rise; is that meant?"
        warn(message, RuntimeWarning)
    n = math.prod(sides)
    tiers = [tier for tier, side in enumerate(sides) if side > 1] or [0]
    groups = [np.arange(n, dtype=np.int32) // math.prod(sides[tier + 1 :]) for tier in tiers]
    return Hierarchy((n, n), np.array(groups), values[tiers])


def points(coordinates: Any, metric: Literal["manhattan", "euclidean"] = "manhattan") -> Points:
    """The distances between points.

    Args:
        coordinates: A row for each location, or one number each for places on a line.
        metric: Integer coordinates give integer Manhattan distances.
    """
    check_choice("metric", metric, ("manhattan", "euclidean"))
    if not hasattr(coordinates, "__len__"):
        raise TypeError(f"coordinates must have a row for each location, not be {coordinates!r}")
    check_compact_size("coordinates", len(coordinates))
    rows = coordinates if hasattr(coordinates, "shape") else np.array(coordinates, dtype=object)
    values = as_matrix("coordinates", np.asarray(rows)[:, None] if rows.ndim == 1 else rows)
    if values.size == 0:
        raise ValueError(f"coordinates has shape {values.shape}, so there are no points")
    return points_of(values, metric)


def paths(
    links: Any, locations: Sequence[Hashable] | None = None, *, directed: bool | None = None
) -> Table:
    """The shortest paths along links, such as corridors or a chip's couplings, as a full matrix.

    Args:
        links: Pairs of places, each perhaps with a length, which is otherwise 1. Or a networkx
            graph, a SciPy sparse matrix, or a file as `read_table` takes it.
        locations: The places that can hold a facility, if the others are mere junctions.
        directed: Makes links one-way. Otherwise only a way back that is listed has its own length.
            If it is not given, a directed graph with one-way links draws a warning.
    """
    reading = None
    if isinstance(links, str | os.PathLike):
        from qapcuda._io.tables import read_links  # slow to import

        found, reading = read_links(links)
    else:
        found = as_links(links)
    if directed is None and hasattr(links, "is_directed") and links.is_directed():
        _warn_of_one_way_links(links)
    is_directed = directed is not None and check_flag("directed", directed)
    table = shortest_paths("links", found, locations, directed=is_directed)
    return replace(table, reading=reading)


def _warn_of_one_way_links(graph: Any) -> None:
    if link := next((ends for ends in graph.edges() if not graph.has_edge(*ends[::-1])), None):
        warn(
            f"the link from {link[0]!r} to {link[1]!r} is taken to go both ways, like all others; "
            "directed=True keeps the graph's directions, and directed=False silences this"
        )


def _sizes(name: str, value: Any) -> list[int]:
    items = [value] if isinstance(value, numbers.Number) else value
    if isinstance(items, str) or not isinstance(items, Iterable):
        raise TypeError(f"{name} must be a sequence of integers, not {value!r}")
    sides = [check_integer(f"each number in {name}", side, 1) for side in items]
    if not sides:
        raise ValueError(f"{name} is empty")
    check_compact_size(f"the product of {name}", math.prod(sides))
    return sides
