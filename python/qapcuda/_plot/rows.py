"""A long row, wrapped like text into strips. Under each runs the traffic that passes there."""

import math
from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection

from qapcuda import _colours
from qapcuda._plot.flows import LINE
from qapcuda._plot.lettering import INK
from qapcuda._plot.points import Floats
from qapcuda._plot.rooms import MOST_NAMED
from qapcuda._plot.scene import Scene
from qapcuda._problem.numbers import as_floats

_NAMES_TO_A_STRIP, _CELLS_TO_A_STRIP, _MOST_STRIPS = 16, 40, 36
_STRIPS_WITHOUT_NAMES = 8
_LEAST_WIDTH = 0.5  # of the mean: short machines gather in the middle, and need room for names
_STRIP = 0.075  # its height, as a share of its length
_LABELS, _BOXES, _TRAFFIC = 0.2, 0.45, 0.3  # shares of that height, from the top


def height_of(scene: Scene) -> float:
    """As a share of the picture's width."""
    return _STRIP * _strip_count(scene)


def _strip_count(scene: Scene) -> int:
    cells, count = len(scene.points), len(scene.held)
    strips = math.ceil(max(count / _NAMES_TO_A_STRIP, min(cells / _CELLS_TO_A_STRIP, 2)))
    return min(strips, _MOST_STRIPS) if count <= MOST_NAMED else _STRIPS_WITHOUT_NAMES


def draw_row(ax: Any, scene: Scene) -> list[str]:
    """Returns what a caption should say."""
    assert scene.line is not None
    sizes, is_named = np.array([*map(len, scene.held)]), len(scene.held) <= MOST_NAMED
    owners = np.full(len(scene.line), -1)
    owners[np.concatenate(scene.held)] = np.repeat(range(len(sizes)), sizes)
    owners = owners[scene.line]
    least = _LEAST_WIDTH * len(owners) / max(len(sizes), _NAMES_TO_A_STRIP) * is_named  # in cells
    widths = np.where(owners < 0, 1, np.maximum(least / sizes.clip(min=1), 1)[owners])
    lefts = (widths.cumsum() - widths) * _strip_count(scene) / widths.sum()
    strips = np.unique(lefts.astype(int), return_index=True)[1]
    is_pinned = np.isin(scene.line, [k for i, k in scene.pins if k in scene.held[i]])
    traffic, kinds = _traffic(scene, owners), owners if is_named else owners.clip(max=0)
    longest: dict[int, Floats] = {}  # each facility's longest box, which gets its name
    for number, own in enumerate(np.split(np.arange(len(owners)), strips[1:])):
        edges = np.append(0, widths[own].cumsum()) / np.add.reduceat(widths, strips).max()
        top = (number + _LABELS) * _STRIP
        for i, box in _draw_boxes(ax, kinds[own], is_pinned[own], edges, top):
            longest[i] = max(box, longest.get(i, box), key=lambda box: np.ptp(box[:, 0]))
        depths = _TRAFFIC * _STRIP * traffic[own] / (traffic.max() or 1)
        style = {"fill": True, "color": LINE, "alpha": 0.45, "linewidth": 0}
        ax.stairs(top + _BOXES * _STRIP + depths, edges, baseline=top + _BOXES * _STRIP, **style)
        for end, side in ((0, "left"), (-1, "right")):
            name = scene.lettering.locations[scene.line[own[end]]]
            at = edges[end], top - _LABELS * _STRIP / 2
            scene.lettering.write(ax, at, [name], (0.3, _STRIP / 2), 7, ha=side, color="grey")
    for i, box in longest.items() if is_named else ():
        name = scene.lettering.facilities[i]
        scene.lettering.write(ax, box.mean(axis=0), [name], np.ptp(box, axis=0), 9)
    ax.set(xlim=(-0.005, 1.005), ylim=(len(strips) * _STRIP, 0))
    keys = {
        f"blue: the flow that passes, up to {traffic.max():,.6g}": traffic.any(),
        "short facilities are drawn longer": widths.max() > 1,
        "hatched: pinned": is_pinned.any(),
        "white: spare": (owners < 0).any(),
    }
    return [key for key, is_shown in keys.items() if is_shown]


def _draw_boxes(
    ax: Any, owners: Any, is_pinned: Any, edges: Floats, top: float
) -> list[tuple[int, Floats]]:
    """Draws one strip, and returns its facilities, each with the corners of its box."""

    def boxes(begins: Any, ends: Any) -> list[Floats]:
        xs = edges[np.transpose([begins, ends, ends, begins])]
        ys = top + _BOXES * _STRIP * np.array([0, 0, 1, 1])
        return list(np.stack(np.broadcast_arrays(xs, ys), axis=2))

    begins = np.flatnonzero(np.diff(owners, prepend=-2))
    shapes, who = boxes(begins, np.append(begins[1:], len(owners))), owners[begins].tolist()
    colours = ["white" if i < 0 else f"#{_colours.of_facility(i)}" for i in who]
    ax.add_collection(PolyCollection(shapes, facecolors=colours, edgecolors=INK, linewidths=0.6))
    pinned = boxes(np.flatnonzero(is_pinned), np.flatnonzero(is_pinned) + 1)
    ax.add_collection(
        PolyCollection(pinned, facecolors="none", hatch="////", edgecolors="#1b2a4155")
    )
    return [(i, box) for i, box in zip(who, shapes, strict=True) if i >= 0]


def _traffic(scene: Scene, owners: Any) -> Floats:
    """For each cell, the flows whose ends lie on either side of it."""
    cells, flow = len(owners), scene.flow.as_sparse()
    sizes = np.bincount(owners + 1, minlength=len(flow) + 1)[1:]
    sums = np.bincount(owners + 1, np.arange(cells), len(flow) + 1)[1:]
    centres = np.ceil(sums / sizes.clip(min=1)).astype(np.intp)
    ends = np.sort([centres[flow.rows], centres[flow.columns]], axis=0)
    weights = abs(as_floats(flow.values)) * (sizes[flow.rows] > 0) * (sizes[flow.columns] > 0)
    return np.cumsum(np.bincount(ends[0], weights, cells) - np.bincount(ends[1], weights, cells))
