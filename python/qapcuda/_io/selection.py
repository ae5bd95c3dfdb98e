"""What a name such as BOOK.xlsx:Sheet!B3:N15 or trips.csv:from,to,loads asks for."""

import os
import re
from collections.abc import Callable
from dataclasses import dataclass, replace

from qapcuda._io.cells import Area
from qapcuda._io.text import PathLike

LAYOUTS = ("list", "labelled", "bare", "triangle", "routes")

_RANGE = re.compile(r"(?:^|[:!])(\$?[A-Z]{1,3}\$?\d+:\$?[A-Z]{1,3}\$?\d+)(?=:|$)", re.IGNORECASE)
_FILE = re.compile(r"(.+?\.(?:xls[xm]|csv|tsv|txt)(?:\.gz)?)[:!](.+)", re.IGNORECASE)


@dataclass(frozen=True)
class Selection:
    """What the user has said about a table."""

    sheet: str | None = None
    area: Area | None = None
    columns: tuple[str, ...] = ()
    layout: str | None = None


def file_and_part(source: PathLike) -> tuple[str, str | None]:
    """A file that exists is never split."""
    text = os.fspath(source)
    ends = [len(text), *(k for k, mark in enumerate(text) if mark in ":!")]
    if end := next((k for k in ends if os.path.isfile(text[:k])), 0):  # noqa: PTH113 (takes any length)
        return text[:end], text[end + 1 :] or None
    named = _FILE.fullmatch(text)
    return (named[1], named[2]) if named else (text, None)


def parse_sheet(path: str, part: str, find: Callable[[str], str | None]) -> Selection:
    """For a workbook, in which `find` looks a title up. The longest that exists is meant."""
    ends = [len(part), *(k for k in reversed(range(len(part))) if part[k] in ":!")]
    for end in ends:
        if title := find(part[:end]) or find(part[:end].strip("'")):
            return replace(parse(path, part[end:]), sheet=title)
    is_sheetless = _RANGE.match(part) or part in LAYOUTS or "," in part.partition(":")[0]
    return parse(path, part) if is_sheetless and "!" not in part[1:] else Selection(part or None)


def parse(path: str, text: str) -> Selection:
    found = _RANGE.search(text)
    selection = Selection(area=Area.parse(found[1]) if found else None)
    rest = _RANGE.sub("", text, count=1) if selection.area else text
    for item in filter(None, rest.split(":")):
        if item.lower() in LAYOUTS and not selection.layout:
            selection = replace(selection, layout=item.lower())
        elif "," in item and not selection.columns:
            selection = replace(selection, columns=tuple(c.strip() for c in item.split(",")))
        else:
            raise ValueError(
                f"{path}: {item!r} is not a range such as B3:N15, columns such as from,to,loads, "
                f"or one of the layouts {', '.join(LAYOUTS)}"
            )
    return selection
