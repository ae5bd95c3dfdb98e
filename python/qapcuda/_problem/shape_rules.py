"""Which rules a plan of rectangles breaks. It shares nothing with the engine, and so checks it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from qapcuda._problem.floor import Cell
from qapcuda._problem.names import Names
from qapcuda._problem.plant import TOLERANCE, Boxes, Plant, Reals

_SLACK = 10 * TOLERANCE  # as a share of an area or a side


class Breach(NamedTuple):
    """`wording` has a pair of braces for each department."""

    wording: str
    departments: tuple[int, ...]

    def worded(self, names: Names) -> str:
        return self.wording.format(*(repr(names[i]) for i in self.departments))


def breaches(plant: Plant, boxes: Boxes) -> list[Breach]:
    found = [Breach(text, (i,)) for i, box in enumerate(boxes) for text in _faults(plant, i, box)]
    found += overlapping(boxes)
    for first, second, least in plant.gaps.tolist():
        pair = int(first), int(second)
        if (gap := np.hypot(*_overlaps(boxes[[*pair]])[0, 1].clip(max=0))) < least - TOLERANCE:
            wording = f"{{}} and {{}} are {gap:.4g} cells apart, and need {least:g}"
            found.append(Breach(wording, pair))
    return found


def overlapping(boxes: Boxes) -> list[Breach]:
    clashes = np.argwhere(np.triu(np.minimum(*_overlaps(boxes).T) > TOLERANCE, 1)).tolist()
    return [Breach("{} overlaps {}", (i, j)) for i, j in clashes]


def _overlaps(boxes: Boxes) -> Reals:
    """Of every two, along each axis. A gap is negative."""
    low, high = boxes[:, :2], boxes[:, :2] + boxes[:, 2:]
    return np.asarray(np.minimum(high[:, None], high) - np.maximum(low[:, None], low))


def _faults(plant: Plant, i: int, box: Reals) -> Iterator[str]:
    (short, long), area, footprint = np.sort(box[2:]), plant.areas[i], plant.footprints[i]
    if footprint.any():
        if not np.allclose((short, long), footprint, rtol=_SLACK):
            yield "{{}} is {:.4g} by {:.4g}, and needs {:g} by {:g}".format(short, long, *footprint)
    else:
        if not np.isclose(short * long, area, rtol=_SLACK):
            yield f"{{}} has an area of {short * long:.6g}, and needs {area:g}"
        if long > plant.aspects[i] * short * (1 + _SLACK):
            yield f"{{}} has an aspect of {long / short:.4g}, above {plant.aspects[i]:g}"
    (window, shares), sliver = plant.under(box), TOLERANCE * 2 * (short + long)
    if shares[plant.kinds[window] == Cell.FREE].sum() < short * long - sliver:
        yield "{} is not wholly on free cells"
    elif i in plant.allowed and shares[~plant.allowed[i][window]].sum() > sliver:
        yield "{} is on cells that it is not allowed"
    low, size = np.split(plant.pin_boxes[i], 2)
    if size.any() and max(*box[:2] - low, *low + size - box[:2] - box[2:]) > _SLACK:
        yield "{} does not cover its pins"
    if plant.needs_doors and not (plant.is_fixed[i] or touches_a_corridor(plant, box)):
        yield "{} touches no corridor"


def touches_a_corridor(plant: Plant, box: Reals) -> bool:
    """Along a side, and not merely at a corner."""
    window, _ = plant.under(box + np.array([-1, -1, 2, 2]))
    corridors = (np.argwhere(plant.kinds[window] == Cell.CORRIDOR) + [k.start for k in window])[
        :, ::-1
    ]
    overlaps = np.minimum(box[:2] + box[2:], corridors + 1) - np.maximum(box[:2], corridors)
    return bool(((overlaps.min(axis=1) > -TOLERANCE) & (overlaps.max(axis=1) > _SLACK)).any())
