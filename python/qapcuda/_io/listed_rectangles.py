"""Plans that list a rectangle for each facility, as a table or as the command's JSON."""

import json
from typing import Any

from qapcuda._io.cells import Block
from qapcuda._io.decimals import exact_numbers
from qapcuda._io.headings import RECTANGLE_HEADER
from qapcuda._io.layouts.fit import Request
from qapcuda._io.layouts.framing import frames
from qapcuda._io.layouts.names import unique_names
from qapcuda._io.reading import Reading
from qapcuda._io.sheets import is_workbook
from qapcuda._io.text import Content

Listed = tuple[list[tuple[str, Any]], Reading]


def is_rectangle(where: object) -> bool:
    """As in `Result.rectangles`."""
    return isinstance(where, tuple) and len(where) == 4 and any(isinstance(k, float) for k in where)


def rectangles_in_json(content: Content) -> Listed | None:
    if is_workbook(content) or not content.path.lower().endswith(".json"):
        return None
    try:
        boxes = json.loads(content.text(None, has_names=True))["rectangles"]
        pairs = [(name, tuple(map(float, box))) for name, box in boxes.items()]
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise ValueError(f"{content.path} is not the JSON of a plan of rectangles") from error
    counts = {"facilities": len(pairs)}
    return pairs, Reading(content.path, None, "JSON", "plan", ("rectangles",), counts, None, (), ())


def rectangles_in_table(sheet: Block, request: Request) -> Listed | None:
    """None unless its header has the four numbers. The first other column has the names."""
    for frame in frames(sheet, request):
        header = [title.casefold() for title in frame.table.row(0)]
        others = [
            c for c, title in enumerate(header) if title and title not in RECTANGLE_HEADER[1:]
        ]
        if not {*RECTANGLE_HEADER[1:]} <= {*header} or len(header) < len(RECTANGLE_HEADER):
            continue
        used = [(others or [0])[0], *map(header.index, RECTANGLE_HEADER[1:])]
        cells = frame.table[1:, used[1:]]
        cells.refuse(~cells.is_number, "a rectangle needs a number here")
        boxes = exact_numbers(cells, cells.is_number, request.decimal).astype(float).tolist()
        pairs = list(zip(unique_names(frame.table[1:, used[:1]]), map(tuple, boxes), strict=True))
        titles = tuple(frame.table.row(0)[c] for c in used)
        return pairs, frame.reading("plan", titles, {"facilities": len(pairs)}, None, [], [])
    return None
