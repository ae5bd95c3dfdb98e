"""Reads plans: two columns of names, or a drawing of the floor."""

import warnings
from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any

from qapcuda._api.arguments import check_problem
from qapcuda._errors import term
from qapcuda._io.drawn_plans import drawn_pairs, is_list
from qapcuda._io.headings import RECTANGLE_HEADER
from qapcuda._io.layouts.fit import Request
from qapcuda._io.layouts.plans import find_plan
from qapcuda._io.listed_rectangles import (
    Listed,
    is_rectangle,
    rectangles_in_json,
    rectangles_in_table,
)
from qapcuda._io.selection import Selection
from qapcuda._io.sheets import open_source, read_sheet
from qapcuda._io.sketch import Sketch, read_sketch
from qapcuda._io.text import Content, PathLike
from qapcuda._problem.floor import Drawing
from qapcuda._problem.idle import idle_among
from qapcuda._problem.names import Lookup, Names
from qapcuda._problem.places import check_one_holder, located, one_place_each
from qapcuda._transforms.capacities import Capacities


def read_plan(
    path: PathLike,
    F: Any,
    D: Any,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    sizes: Any = None,
    aspect: Any = None,
    capacity: Any = None,
) -> dict[Hashable, Any]:
    """Reads a CSV or xlsx plan, for `initial`, `fixed` or `cost`.

    Args:
        path: A file with a column of facilities and one of locations; a facility with a blank is
            left out. If `D` is a floor, it may also be drawn. Its name may go on to a sheet, a
            range or columns, as for `read_table`.
        F: The flows, for the facilities' names.
        D: The distances, for the locations' names.
        sheet: Which sheet of a workbook; by default its only one, or the one named "Plan".
        encoding: For text that is neither UTF-8 nor UTF-16; by default Windows-1252.
        sizes: As for `solve`. Each facility then has a list of locations.
        aspect: As for `solve`. The file may then list rectangles.
        capacity: As for `solve`.
    """
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # `solve` will give them
        stated = check_problem(F, D, sizes=sizes, aspect=aspect, capacity=capacity)
    is_sized, locations = stated.has_sizes, stated.labels.locations
    reader = PlanReader(
        stated.labels.facilities, locations, encoding, stated.labels.drawing, is_sized
    )
    named, reading = replace(reader, takes_boxes=aspect is not None).pairs(
        *open_source(path, sheet)
    )
    idle = idle_among(F, (name for name, _ in named))
    facilities = list(dict.fromkeys([*stated.labels.facilities, *idle]))
    if any(is_rectangle(where) for _, where in named):
        find = Lookup("facility", facilities)
        return {facilities[find(reading._source, name)]: box for name, box in named}
    pairs = located(reading._source, named, facilities, locations)
    if not isinstance(stated, Capacities):
        check_one_holder(reading._source, pairs, facilities, locations)
    if not is_sized:
        found = one_place_each(reading._source, pairs, facilities)
        return {facilities[i]: locations[place] for i, place in found.items()}
    places: dict[Hashable, list[Hashable]] = {}
    for i, place in dict.fromkeys(pairs):
        places.setdefault(facilities[i], []).append(locations[place])
    return places


@dataclass(frozen=True)
class PlanReader:
    facilities: Names
    locations: Names
    encoding: str | None
    drawing: Drawing | None = None
    has_sizes: bool = False  # so a facility may have several rows
    takes_boxes: bool = False

    def sketch(self, content: Content, selection: Selection) -> Sketch | None:
        """If there is a floor, and the plan is no list."""
        if self.drawing is None or selection.columns or selection.layout:
            return None
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # `pairs` will give them
            sketch = read_sketch(content, selection, "plan", self.encoding)
        return None if is_list(sketch, self.drawing, self.facilities, self.locations) else sketch

    def pairs(self, content: Content, selection: Selection) -> Listed:
        """Each facility with a location as the file spells it, or with a rectangle."""
        request = Request.of("plan", selection)
        if self.takes_boxes and (found := rectangles_in_json(content)):
            return found
        if self.drawing and self.sketch(content, selection):
            sketch = read_sketch(content, selection, "plan", self.encoding)
            return drawn_pairs(sketch, self.drawing, self.facilities)
        cells = read_sheet(content, selection, "plan", self.encoding)
        if self.takes_boxes and (found := rectangles_in_table(cells, request)):
            return found
        if tuple(cells.row(0)) == RECTANGLE_HEADER:
            raise ValueError(
                f"{content.path} lists rectangles, which cannot be pins and need {term('aspect')}"
            )
        return find_plan(cells, request, self.facilities, self.locations, repeats=self.has_sizes)
