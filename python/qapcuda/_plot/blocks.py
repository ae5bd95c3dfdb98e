"""A block plan: filled, outlined and named departments on their floor."""

from typing import Any

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from qapcuda import _colours, _core
from qapcuda._io.cells import letters
from qapcuda._plot.flows import BEND, draw_flows
from qapcuda._plot.lettering import INK
from qapcuda._plot.points import Floats
from qapcuda._plot.rooms import MOST_NAMED, names_of
from qapcuda._plot.scene import Scene, Shapes
from qapcuda._problem.floor import Cell, Drawing, sides

Cells = NDArray[np.intp]  # a row and a column for each

_MOST_CELLS = 2**16  # of a grid that is worked out from points
_NOBODY, _FLOWS, _BROKEN = -1, "#20476b", "#c8452f"


def grid_of(scene: Scene) -> tuple[NDArray[np.uint8], Cells] | None:
    """The kinds of all cells, and the cell of each location, if the locations lie on a grid."""
    if drawing := scene.labels.drawing:
        return drawing.kinds, drawing.cells
    axes = []
    for values in (-scene.points[:, 1], scene.points[:, 0]):
        gaps = np.diff(np.unique(values))
        step = gaps[gaps > 1e-6 * np.ptp(scene.points)].min(initial=np.inf)
        axes.append((values - values.min()) / step)
    cells = np.column_stack(axes).round().astype(np.intp)
    shape = cells.max(axis=0) + 1
    is_full = shape.prod() <= min(_MOST_CELLS, 3 * len(cells))
    if not is_full or not np.allclose(cells.T, axes, atol=0.01):
        return None
    kinds = np.full(shape, Cell.OUTSIDE, np.uint8)
    kinds[tuple(cells.T)] = Cell.FREE
    return (kinds, cells) if np.sum(kinds == Cell.FREE) == len(cells) else None


def draw_blocks(ax: Any, scene: Scene, kinds: NDArray[np.uint8], cells: Cells) -> list[str]:
    """Returns what a caption should say."""
    holders = scene.holders
    owners = np.full(kinds.shape, _NOBODY)
    owners[tuple(cells.T)] = [names[0] if names else _NOBODY for names in holders]
    _fill(ax, kinds, owners)
    pinned = cells[[scene.is_pinned(names, k) for k, names in enumerate(holders)]]
    ax.add_collection(
        LineCollection(_borders(owners), colors=INK, linewidths=1.3, capstyle="round")
    )

    at = np.full((len(scene.held), 2), np.nan)
    sharing = dict(zip(map(tuple, cells), holders, strict=True))
    blocks = _blocks(owners)
    for block in sorted(blocks, key=len):  # so that flows lead to a facility's largest piece
        names, (centre, room) = sharing[tuple(block[0])], _largest_rectangle(block)
        at[names] = centre
        if len(blocks) <= MOST_NAMED:
            _write_name(ax, scene, names, centre, room)
    return _finish(ax, scene, kinds, at, pinned, has_spare=not all(holders))


def draw_rectangles(ax: Any, scene: Scene, shapes: Shapes) -> list[str]:
    """Returns what a caption should say. The middle of the first cell is at (0, 0)."""
    kinds, boxes, offenders = shapes
    _fill(ax, kinds, np.full(kinds.shape, _NOBODY))
    corners = boxes[:, None, :2] - 0.5 + boxes[:, None, 2:] * [(0, 0), (1, 0), (1, 1), (0, 1)]
    colours = [f"#{_colours.of_facility(i)}" for i in range(len(boxes))]
    ax.add_collection(
        PolyCollection([*corners], facecolors=colours, edgecolors=INK, linewidths=1.3)
    )
    marks = PolyCollection([*corners[offenders]], facecolors="none", edgecolors=_BROKEN)
    ax.add_collection(marks).set(linewidth=2.2, linestyle="--", zorder=2)
    at = corners.mean(axis=1)
    for i, box in enumerate(boxes):
        _write_name(ax, scene, [i], at[i], box[2:])
    pinned = np.argwhere(kinds == Cell.FREE)[[k for _, k in scene.pins]]
    has_spare = boxes[:, 2:].prod(axis=1).sum() < 0.999 * len(scene.points)
    caption = _finish(ax, scene, kinds, at, pinned, has_spare=has_spare)
    return caption + ["red dashes: breaks a rule"] * bool(len(offenders))


def _write_name(ax: Any, scene: Scene, holders: list[int], centre: Floats, room: Floats) -> None:
    colour = f"#{_colours.of_facility(holders[0])}"
    box = {"boxstyle": "round,pad=0.15", "facecolor": colour, "linewidth": 0, "alpha": 0.9}
    scene.lettering.write(ax, centre, names_of(scene, holders), room, 11, bbox=box)


def _finish(
    ax: Any, scene: Scene, kinds: NDArray[np.uint8], at: Floats, pinned: Cells, *, has_spare: bool
) -> list[str]:
    """Adds the pins, the flows between these points, and the frame."""
    hatching = PolyCollection(_squares(pinned), hatch="///", edgecolors="#1b2a4155", linewidths=0)
    ax.add_collection(hatching).set_facecolor("none")
    caption = draw_flows(ax, scene.flow, at, _FLOWS)
    shape = np.array(kinds.shape)
    (y, x), (high, wide) = (shape - 1) / 2, np.maximum(shape / 2 + 0.05, BEND * shape[::-1])
    ax.set(xlim=(x - wide, x + wide), ylim=(y + high, y - high))
    if scene.labels.drawing:
        _label_axes(ax, scene.labels.drawing)
    keys = {"hatched: pinned": len(pinned), "white: spare": has_spare}
    keys["light grey: corridor"] = bool((kinds == Cell.CORRIDOR).any())
    return caption + [key for key, is_shown in keys.items() if is_shown]


def _fill(ax: Any, kinds: NDArray[np.uint8], owners: Cells) -> None:
    cells = np.argwhere((owners != _NOBODY) | np.isin(kinds, [Cell.CORRIDOR, Cell.WALL]))
    colours = [
        "#" + (_colours.OF_CELLS[kind] if owner == _NOBODY else _colours.of_facility(owner))
        for kind, owner in zip(kinds[tuple(cells.T)], owners[tuple(cells.T)].tolist(), strict=True)
    ]
    ax.add_collection(PolyCollection(_squares(cells), facecolors=colours, edgecolors="face"))
    is_free = kinds == Cell.FREE
    lines = _borders(np.where(is_free, is_free.cumsum().reshape(kinds.shape), _NOBODY))
    ax.add_collection(LineCollection(lines, colors="#0000001c", linewidths=0.5, zorder=1))


def _squares(cells: Cells) -> list[Floats]:
    return list(cells[:, None, ::-1] + np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) / 2)


def _borders(owners: Cells) -> list[Floats]:
    padded = np.pad(owners, 1, constant_values=_NOBODY)
    upright = np.argwhere(padded[1:-1, 1:] != padded[1:-1, :-1])[:, None, ::-1]
    level = np.argwhere(padded[1:, 1:-1] != padded[:-1, 1:-1])[:, None, ::-1]
    ends = np.array([(0, 0), (0, 1)])
    return [*(upright + ends - 0.5), *(level + ends[:, ::-1] - 0.5)]


def _blocks(owners: Cells) -> list[Cells]:
    """The cells of each piece of each facility."""
    is_taken = owners != _NOBODY
    first, second = sides(is_taken)
    same = owners[is_taken][first] == owners[is_taken][second]
    cells = np.argwhere(is_taken)
    roots = _core.pieces(len(cells), first[same], second[same])
    return [cells[roots == root] for root in np.unique(roots)]


def _largest_rectangle(block: Cells) -> tuple[Floats, Floats]:
    """Its centre and its size, in x and y. Width counts for more, as it does for a name."""
    runs: dict[tuple[int, int], int] = {}  # the cells from each to the right
    for r, c in block[::-1].tolist():
        runs[r, c] = 1 + runs.get((r, c + 1), 0)
    found = []
    for (r, c), width in runs.items():
        height = 0
        while width := min(width, runs.get((r + height, c), 0)):
            height += 1
            found.append((width**1.2 * height, c, r, width, height))
    corner, size = np.reshape(max(found)[1:], (2, 2)).astype(float)
    return corner + (size - 1) / 2, size


def _label_axes(ax: Any, drawing: Drawing) -> None:
    """As in the sheet, so that a printed range can be found."""
    top, left = drawing.corner
    for axis, count in zip((ax.yaxis, ax.xaxis), drawing.kinds.shape, strict=True):
        steps = MaxNLocator(26, integer=True).tick_values(0, max(1, count - 1))
        ticks = [int(k) for k in steps if 0 <= k < count]
        axis.set_ticks(
            ticks, [letters(left + k) if axis is ax.xaxis else top + k + 1 for k in ticks]
        )
    ax.xaxis.tick_top()
    ax.tick_params(length=0, labelsize=7, labelcolor="grey")
