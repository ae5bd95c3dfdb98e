"""Refuses, before any search, the rules for rectangles that plainly cannot be kept."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from qapcuda import _core
from qapcuda._errors import listed, term, warn
from qapcuda._problem.floor import Cell, beside, sides
from qapcuda._problem.names import Names
from qapcuda._problem.plant import TOLERANCE, Plant
from qapcuda._problem.shape_rules import breaches, overlapping, touches_a_corridor


def check_possible(plant: Plant, names: Names) -> None:
    for obstacle in _obstacles(plant, names):
        raise ValueError(f"no plan can keep the rules: {obstacle}")
    fixed = np.flatnonzero(plant.is_fixed & plant.needs_doors).tolist()
    if away := [names[i] for i in fixed if not touches_a_corridor(plant, plant.pin_boxes[i])]:
        warn(f"{listed(away)} will touch no corridor, since pins fix the whole rectangle")


def _obstacles(plant: Plant, names: Names) -> Iterator[str]:
    is_fixed, is_free = plant.is_fixed, plant.kinds == Cell.FREE
    spans = plant.pin_boxes[:, 2:].prod(axis=1)
    for i in np.flatnonzero(spans > plant.areas + TOLERANCE).tolist():
        yield (
            f"the smallest rectangle round the pins of {names[i]!r} has {spans[i]:g} cells, and "
            f"its size is {plant.areas[i]:g}; give it a larger size, or pin fewer cells"
        )
    for breach in overlapping(plant.pin_boxes):
        yield f"to cover their pins, {breach.worded(names)}"
    if is_fixed.any():
        for breach in breaches(plant, np.where(is_fixed[:, None], plant.pin_boxes, 1)):
            if is_fixed[list(breach.departments)].all():
                yield f"as it is pinned, {breach.worded(names)}"
    holders = plant.on_floor(plant.pins, -1)
    is_open = is_free & ~np.isin(holders, np.flatnonzero(is_fixed))
    anywhere = _widths(is_open)
    for i in np.flatnonzero(~is_fixed).tolist():
        own = _widths(is_open & plant.allowed[i]) if i in plant.allowed else anywhere
        if not _has_room(plant, i, own):
            short, long = plant.footprints[i]
            shape = f"{plant.areas[i]:g} cells and an aspect of at most {plant.aspects[i]:g}"
            where = f" that {term('allowed')} leaves it" * (i in plant.allowed)
            yield (
                f"{names[i]!r} needs a rectangle of {f'{short:g} by {long:g}' if short else shape}"
                f", and the free cells{where} hold none"
            )
    if plant.needs_doors:
        yield from _lack_of_doors(plant, is_open, names)
    for first, second, least in plant.gaps.tolist():
        pair = [int(first), int(second)]
        extents = np.ptp(plant.cells, axis=0) + 1
        furthest = np.hypot(*(extents - plant.least_sides[pair].sum()).clip(min=0))
        if spans[pair].all():
            low, size = plant.pin_boxes[pair, :2], plant.pin_boxes[pair, 2:]
            furthest = np.hypot(*(low.max(axis=0) - (low + size).min(axis=0)).clip(min=0))
        if furthest < least - TOLERANCE:
            yield (
                f"{names[pair[0]]!r} and {names[pair[1]]!r} can be at most {furthest:.4g} cells "
                f"apart, and {term('apart')} asks for {least:g}"
            )


def _widths(is_open: NDArray[np.bool_]) -> list[int]:
    """For each height from 1, the width of the widest open rectangle. The floor may be turned."""
    is_open = is_open.T if is_open.shape[0] > is_open.shape[1] else is_open
    widths = []
    while is_open.any():
        ends = np.flatnonzero(~np.pad(is_open, [(0, 0), (1, 1)]))
        widths.append(int(np.diff(ends).max()) - 1)
        is_open = is_open[1:] & is_open[:-1]
    return widths


def _has_room(plant: Plant, i: int, widths: list[int]) -> bool:
    short, long = np.sort([np.arange(1, len(widths) + 1), widths], axis=0) + TOLERANCE
    is_large = (short * long >= plant.areas[i]) & (long >= plant.footprints[i, 1])
    return bool((is_large & (short >= plant.least_sides[i])).any())


def _lack_of_doors(plant: Plant, is_open: NDArray[np.bool_], names: Names) -> Iterator[str]:
    is_beside = beside(plant.kinds == Cell.CORRIDOR)
    corridors = np.argwhere(plant.kinds == Cell.CORRIDOR)[:, ::-1]
    for i in np.flatnonzero(plant.pin_boxes.any(axis=1) & ~plant.is_fixed).tolist():
        low, size = np.split(plant.pin_boxes[i], 2)
        least = (
            (np.maximum(low + size, corridors) - np.minimum(low, corridors + 1)).prod(axis=1).min()
        )
        if least > plant.areas[i] + TOLERANCE:
            yield (
                f"{names[i]!r} needs {least:g} cells to reach from its pins to a corridor, and its "
                f"size is {plant.areas[i]:g}"
            )
    parts = _core.pieces(int(is_open.sum()), *sides(is_open))
    room, need = np.isin(parts, parts[is_beside[is_open]]).sum(), plant.areas[~plant.is_fixed].sum()
    if need > room + TOLERANCE:
        yield f"the departments need {need:g} cells, and only {room} can be reached from a corridor"
