"""Plans of rectangles for generated plants, judged by a check that uses none of the package."""

import itertools
import math
import statistics
import tempfile
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import qapcuda
from common import SEEDS, Section, table
from plants import PLANT_SEEDS, Plant, plant, routes

Drawing = NDArray[np.str_]
Box = Sequence[float]

ASPECT = 4
_FULLNESS = 0.85
_NOISE = 1e-6


def _overlaps(a: Box, b: Box) -> list[float]:
    return sorted(min(a[k] + a[k + 2], b[k] + b[k + 2]) - max(a[k], b[k]) for k in (0, 1))


def keeps_every_rule(drawing: Drawing, sizes: Any, boxes: Sequence[Box], aspect: float) -> bool:
    """A cell is "#", "+", "." or the number of the department that is pinned to it."""
    cells = [(sign, (x, y, 1, 1)) for (y, x), sign in np.ndenumerate(drawing)]
    for i, box in enumerate(boxes):
        met: list[Any] = [(sign, *_overlaps(box, cell)) for sign, cell in cells]
        free = sum(a * b for sign, a, b in met if sign not in "#+" and a > 0)
        doors = [a > -_NOISE and b > 0.01 for sign, a, b in met if sign == "+"]
        if not (
            math.isclose(box[2] * box[3], sizes[i], rel_tol=1e-9)
            and math.isclose(free, sizes[i], rel_tol=_NOISE)
            and max(box[2:]) <= aspect * min(box[2:]) + _NOISE
            and all(a > 1 - _NOISE for sign, a, _ in met if sign == str(i))
            and (any(doors) or not doors)
        ):
            return False
    return all(_overlaps(a, b)[0] < _NOISE for a, b in itertools.combinations(boxes, 2))


def floor_of(drawing: Drawing) -> qapcuda.Table:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "floor.csv")).write_text("\n".join(map(",".join, drawing)))
        return qapcuda.read_floor(path)


def _open(rows: int, columns: int) -> Drawing:
    return np.full((rows, columns), ".", "U3")


def _with_a_corridor(rows: int, columns: int) -> Drawing:
    return np.insert(_open(rows, columns), rows // 2, "+", axis=0)


def _with_pillars(rows: int, columns: int) -> Drawing:
    drawing = _open(rows, columns)
    drawing[5:-2:7, 5:-2:7] = "#"
    drawing[rows // 2, 5:-2:7] = "#" if rows < 8 else drawing[rows // 2, 5:-2:7]
    return drawing


def _as_an_l(rows: int, columns: int) -> Drawing:
    drawing = _open(rows, columns)
    drawing[: rows * 2 // 5, columns - columns * 2 // 5 :] = "#"
    return drawing


FLOORS: dict[str, Callable[[int, int], Drawing]] = {
    "open": _open,
    "halved by a corridor": _with_a_corridor,
    "a pillar every seven cells": _with_pillars,
    "L-shaped": _as_an_l,
}


def drawn_for(made: Plant, kind: str, fullness: float = _FULLNESS) -> Drawing:
    """The open floor is the plant's own. Any other grows until it has room to spare."""
    (rows, columns), draw, sizes = made.shape, FLOORS[kind], made.sizes
    if draw is _open:
        return _open(rows, columns)
    rows = max(rows, 2 * math.ceil(math.sqrt(sizes.max() / ASPECT)))
    # Along a corridor, nothing can use the cells behind a small department.
    depth = rows / 2 * (draw is _with_a_corridor)
    need = np.maximum(sizes, depth * np.sqrt(sizes / ASPECT)).sum()
    while fullness * (draw(rows, columns) == ".").sum() < need:
        columns += 1
    return draw(rows, columns)


def _solved(made: Plant, drawing: Drawing, seed: int, **limits: Any) -> tuple[qapcuda.Result, bool]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the table counts the broken rules
        rules: dict[str, Any] = {"sizes": made.sizes, "aspect": ASPECT, "progress": False}
        result = qapcuda.solve(made.flow, floor_of(drawing), seed=seed, **rules, **limits)
    boxes = list((result.rectangles or {}).values())
    is_lawful = keeps_every_rule(drawing, made.sizes, boxes, ASPECT)
    assert is_lawful == (not result.broken)
    return result, is_lawful


def lawful_plans() -> Section:
    rows = []
    for kind in FLOORS:
        found = [
            _solved(made, drawn_for(made, kind), seed, time_limit=1)[1]
            for seed, made in zip(PLANT_SEEDS, map(plant, PLANT_SEEDS), strict=True)
        ]
        rows.append([kind, f"{sum(found)} of {len(found)}"])
    return table(["floor", "plans that keep every rule, in 1 s"], rows)


def large_plant() -> Plant:
    random = np.random.default_rng(1)
    shares = random.lognormal(0, 0.7, 100)
    return Plant(
        routes(100, random), 1 + random.multinomial(8400, shares / shares.sum()), (100, 100)
    )


def a_hundred_departments() -> Section:
    made, rows = large_plant(), []
    aisles, pillars = _open(100, 100), _open(100, 100)
    aisles[10::20], pillars[20::20, 20::20] = "+", "#"
    floors = {"open": _open(100, 100), "five aisles": aisles, "sixteen pillars": pillars}
    for kind, drawing in (floors | {"L-shaped": _as_an_l(110, 108)}).items():
        # The aisles have too little frontage for all the area.
        own = made._replace(sizes=made.sizes * 0.7) if drawing is aisles else made
        firsts = [_solved(own, drawing, s, time_limit=10, target=math.inf) for s in SEEDS]
        ends = [_solved(own, drawing, s, time_limit=10) for s in SEEDS]
        costs = [result.cost for result, _ in ends]
        rows.append(
            [
                kind,
                f"{sum(is_lawful for _, is_lawful in ends)} of {len(ends)}",
                f"{max(result.seconds for result, _ in firsts):.1f} s",
                f"{100 * (statistics.mean(costs) / min(costs) - 1):.1f}%",
            ]
        )
    return table(["floor", "lawful in 10 s", "first lawful plan", "mean above the best"], rows)
