"""Assignments as two columns of names: facility, location."""

import csv
from collections.abc import Hashable, Mapping
from pathlib import Path

from qapcuda._errors import import_extra
from qapcuda._io.layouts import table_rows, unique_names
from qapcuda._io.sheets import as_safe_text, read_sheet
from qapcuda._io.text import PathLike

HEADER = ("facility", "location")


def read_plan(
    path: PathLike, names: set[str], sheet: str | None, encoding: str | None
) -> dict[str, str]:
    """The first row is a header unless it holds one of the `names`."""
    cells = read_sheet(path, "plan", sheet, encoding)
    rows = table_rows(cells)
    if len(rows[0]) != len(HEADER):
        raise cells.error(rows[0][-1], "a plan needs two columns: facility, location")
    if tuple(cell.name.lower() for cell in reversed(rows[0])) == HEADER:
        rows = [row[::-1] for row in rows]
    is_header = not any(cell.name in names for cell in rows[0]) and len(rows) > 1
    body = rows[1:] if is_header else rows
    facilities = unique_names(cells, [row[0] for row in body])
    return {
        name: row[1].name for name, row in zip(facilities, body, strict=True) if not row[1].is_blank
    }


def write_plan(path: PathLike, assignment: Mapping[Hashable, Hashable]) -> None:
    """As xlsx or CSV, by the name's suffix. No name can become a formula."""
    if Path(path).suffix.lower() == ".xlsx":
        book = import_extra("openpyxl", "excel").Workbook()
        for row in (HEADER, *assignment.items()):
            book.active.append(row)
        for cell in (cell for row in book.active for cell in row if cell.data_type == "f"):
            cell.data_type = "s"
        book.save(path)
        return
    rows = [HEADER, *([as_safe_text(name) for name in pair] for pair in assignment.items())]
    # Excel takes a file for UTF-8 only if it has a byte-order mark.
    encoding = "utf-8" if all(name.isascii() for row in rows for name in row) else "utf-8-sig"
    with Path(path).open("w", newline="", encoding=encoding) as file:
        csv.writer(file).writerows(rows)
