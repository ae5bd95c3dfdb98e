"""Chooses how a plan is drawn, and arranges one or two on a figure."""

from typing import Any

import numpy as np

from qapcuda._api.result import Result
from qapcuda._plot.blocks import draw_blocks, draw_rectangles, grid_of
from qapcuda._plot.flows import BEND
from qapcuda._plot.rooms import draw_rooms
from qapcuda._plot.rows import draw_row, height_of
from qapcuda._plot.scene import Scene, scenes
from qapcuda._runtime.figures import format_cost

_WIDTH, _WIDTH_OF_TWO, _MARGIN = 10, 15, 1  # inches
_TOO_FLAT = 0.3  # for two plans side by side

Titled = list[tuple[str, Scene]]


def titled_scenes(result: Result, coordinates: Any, *, compares: bool) -> Titled:
    cost, start = _short(result.cost), result._initial
    if not compares or start is None or result.initial_cost is None:
        return [(f"Layout, cost {cost}", scenes(result, coordinates, [result._plan])[0])]
    stated = result._stated
    before, after = scenes(result, coordinates, [start, result._plan])
    count = f"{len(after.moved)} of {len(stated.labels.facilities)} move"
    return [
        (f"Before, cost {_short(result.initial_cost)}", before),
        (f"After, cost {cost}; {count}", after),
    ]


def _short(cost: float) -> str:
    digits = 7 if abs(cost) < 1e7 else 12  # no whole digit is to be lost
    return format_cost(cost if isinstance(cost, int) else float(f"{cost:.{digits}g}"))


def draw(ax: Any, title: str, scene: Scene) -> None:
    ax.set(title=title, aspect="equal", frame_on=False, xticks=[], yticks=[])
    if scene.shapes:
        caption = draw_rectangles(ax, scene, scene.shapes)
    elif scene.line is not None:
        caption = draw_row(ax, scene)
    elif grid := grid_of(scene) if scene.has_sizes or scene.labels.drawing else None:
        caption = draw_blocks(ax, scene, *grid)
    else:
        caption = draw_rooms(ax, scene)
    holders = scene.holders
    caption += ["*: pinned"] * any(i in holders[k] and len(holders[k]) > 1 for i, k in scene.pins)
    ax.set_xlabel(";  ".join(caption), size=8, color="grey")


def arrangement(plans: Titled) -> tuple[tuple[int, int], tuple[float, float]]:
    """The rows and columns of their axes, and the size that those need."""
    scene = plans[0][1]
    if scene.line is not None:
        return (len(plans), 1), (_WIDTH, len(plans) * (_WIDTH * height_of(scene) + _MARGIN))
    if scene.labels.drawing:
        height, width = scene.labels.drawing.kinds.shape
        height = max(height, 2 * BEND * width)
    else:
        spans = np.ptp(scene.points, axis=0) if len(scene.points) else np.zeros(2)
        width, height = spans + (0.2 * spans.max() or 1)
    rows, columns = (len(plans), 1) if height < _TOO_FLAT * width else (1, len(plans))
    inches = _WIDTH if columns == 1 else _WIDTH_OF_TWO
    return (rows, columns), (inches, rows * (min(9, inches / columns * height / width) + _MARGIN))


def fill(figure: Any, plans: Titled) -> None:
    shape, size = arrangement(plans)
    figure.set(size_inches=size, layout_engine="constrained")
    for ax, plan in zip(figure.subplots(*shape, squeeze=False).flat, plans, strict=True):
        draw(ax, *plan)
