"""A plan as names at points."""

from typing import Any

import numpy as np

from qapcuda import _colours
from qapcuda._plot.flows import BEND, draw_flows
from qapcuda._plot.lettering import INK
from qapcuda._plot.points import Floats
from qapcuda._plot.scene import Scene

MOST_NAMED = 1024  # locations; more leave no room to read
_MOST_SHARING = 12  # names at one location
_PAPER, _MOVED, _GREY = "#fff6df", "#ffd39b", "#7b8491"


def draw_rooms(ax: Any, scene: Scene) -> list[str]:
    """Returns what a caption should say."""
    points, holders = scene.points, scene.holders
    at = [_middle_one(points[held]) if len(held) else np.full(2, np.nan) for held in scene.held]
    caption = draw_flows(ax, scene.flow, np.reshape(at, (-1, 2)))
    is_spare = np.array([not names for names in holders], bool)
    is_pinned = np.array([scene.is_pinned(names, k) for k, names in enumerate(holders)], bool)
    ax.scatter(*points[is_spare].T, s=4, color=_GREY, zorder=4)
    ax.scatter(*points[~is_spare].T, s=4 + 20 * is_pinned[~is_spare], color=INK, zorder=4)
    if not 0 < len(points) <= MOST_NAMED:
        return caption

    room = _room(points)
    taken = [int(held[0]) for held in scene.held if len(held)]
    for place in dict.fromkeys([*taken, *range(len(points))]):
        lines, box = _label(scene, holders[place], place), _box(scene, holders[place])
        colour = "white" if is_pinned[place] else _GREY if is_spare[place] else INK
        box |= {"facecolor": INK} if is_pinned[place] else {}
        scene.lettering.write(ax, points[place], lines, room, 8.5, bbox=box, color=colour)
    margin = np.maximum(room / 2, BEND * np.ptp(points, axis=0)[::-1])
    (left, bottom), (right, top) = points.min(axis=0) - margin, points.max(axis=0) + margin
    ax.set(xlim=(left, right), ylim=(bottom, top))
    is_marked = bool(scene.moved) and not scene.has_sizes
    keys = {"dark: pinned": is_pinned.any(), "orange: moves": is_marked}
    keys["dotted: spare"] = is_spare.any()
    return caption + [key for key, is_shown in keys.items() if is_shown]


def _middle_one(points: Floats) -> Floats:
    return np.asarray(points[np.linalg.norm(points - points.mean(axis=0), axis=1).argmin()])


def names_of(scene: Scene, holders: list[int]) -> list[str]:
    is_shared = len(holders) > 1
    pinned = {i for i, _ in scene.pins} if is_shared else ()
    names = [scene.lettering.facilities[i] + "*" * (i in pinned) for i in holders]
    if len(names) > _MOST_SHARING:
        names[_MOST_SHARING - 1 :] = [f"{len(names) - _MOST_SHARING + 1} more"]
    return [", ".join(names)] if names else []


def _label(scene: Scene, holders: list[int], place: int) -> list[str]:
    is_named = not isinstance(scene.labels.locations, range) or not holders
    return names_of(scene, holders) + [f"({scene.lettering.locations[place]})"] * is_named


def _box(scene: Scene, holders: list[int]) -> dict[str, Any]:
    box = {"boxstyle": "round,pad=0.3", "edgecolor": INK, "linewidth": 0.6}
    if not holders:
        return box | {"facecolor": "white", "edgecolor": _GREY, "linestyle": ":", "linewidth": 1}
    if scene.has_sizes:
        return box | {"facecolor": f"#{_colours.of_facility(holders[0])}"}
    return box | {"facecolor": _PAPER if scene.moved.isdisjoint(holders) else _MOVED}


def _room(points: Floats) -> Floats:
    """A width and a height that keep most labels clear of their neighbours."""
    gaps = abs(points[:, None] - points)
    gaps[(gaps == 0).all(axis=2)] = np.inf
    rooms = []
    for shape in np.array([(1, 1), (2, 1), (3, 1)]):
        nearest = np.sort((gaps / shape).max(axis=2).min(axis=1))[len(points) // 5]
        rooms.append(0.9 * shape * (nearest if np.isfinite(nearest) else 1))
    return np.asarray(max(rooms, key=lambda room: min(room[0], 2 * room[1])))
