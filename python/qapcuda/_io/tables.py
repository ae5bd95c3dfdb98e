"""Flows, distances, coordinates, costs and masks from spreadsheets."""

from dataclasses import replace
from typing import Any, Literal

import numpy as np

from qapcuda._errors import check_choice
from qapcuda._io.amounts import Amount, is_text, parse_amounts
from qapcuda._io.layouts import TOTALS, Entries, find_entries, table_rows, unique_names
from qapcuda._io.sheets import Cell, Sheet, read_sheet
from qapcuda._io.text import PathLike
from qapcuda._model.geometry import Points
from qapcuda._model.labels import Table
from qapcuda._model.numbers import Matrix, as_floats, as_matrix, check_size, largest

Kind = Literal["flow", "distance", "locations", "linear", "allowed"]
Metric = Literal["manhattan", "euclidean"]

SHEET_TOPICS = {
    "flow": "flow",
    "distance": "dist",
    "locations": "loc",
    "linear": "linear",
    "allowed": "allow",
}
_MARKS = {"x": 1, "yes": 1, "y": 1, "true": 1, "no": 0, "n": 0, "false": 0}
_AXES = ("x", "y", "z")
_DEGREES = {"lat", "latitude", "lon", "lng", "long", "longitude"}


def read_table(
    path: PathLike,
    kind: Kind = "flow",
    *,
    metric: Metric = "manhattan",
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: Literal[".", ","] | None = None,
) -> Table:
    """Reads a CSV or xlsx table: a matrix, with or without labels, or a from, to, amount list.

    Args:
        path: The file.
        kind: What it holds. Blank flows and linear costs are zero. A blank distance is that of the
            way back. "allowed" has 1, x or yes where a facility may go. "locations" has a name and
            coordinates in each row, and gives the distances between them.
        metric: For "locations".
        sheet: Which sheet of a workbook; by default its only one, or the one named for the kind.
        encoding: For text that is neither UTF-8 nor UTF-16; by default Windows-1252.
        decimal: The decimal mark, where the numbers themselves leave it open.
    """
    check_choice("kind", kind, SHEET_TOPICS)
    check_choice("metric", metric, ("manhattan", "euclidean"))
    if decimal is not None:
        check_choice("decimal", decimal, (".", ","))
    cells = read_sheet(path, SHEET_TOPICS[kind], sheet, encoding)
    if kind == "locations":
        return _locations(cells, metric, decimal)
    if kind == "allowed":
        cells = replace(
            cells,
            rows=[
                [_mark(cell) if cell.column and r else cell for cell in row]
                for r, row in enumerate(cells.rows)
            ],
        )
    entries = find_entries(cells, square=kind in ("flow", "distance"))
    check_size(cells.source, max(len(entries.rows), len(entries.columns)))
    amounts = parse_amounts(cells, [cell for _, _, cell in entries.cells], decimal)
    values = _distances(cells, entries, amounts) if kind == "distance" else _sums(entries, amounts)
    return Table(
        as_matrix(cells.source, values),
        entries.rows,
        entries.columns,
        _source=cells.source,
        _listed_order=entries.listed_order,
    )


class _Mark(int):
    """The 1 or 0 for a word such as "y", which is still that word where it is a name."""

    word: str

    def __str__(self) -> str:
        return self.word


def _mark(cell: Cell) -> Cell:
    if cell.name.lower() not in _MARKS:
        return cell
    mark = _Mark(_MARKS[cell.name.lower()])
    mark.word = cell.name
    return cell._replace(value=mark)


def _zeros(entries: Entries, amounts: list[Amount]) -> Matrix:
    given = [amount for amount in amounts if amount is not None]
    whole = np.int64 if sum(map(abs, given)) < 2**63 else object
    dtype = np.float64 if any(isinstance(amount, float) for amount in given) else whole
    return np.zeros((len(entries.rows), len(entries.columns)), dtype=dtype)


def _sums(entries: Entries, amounts: list[Amount]) -> Matrix:
    values = _zeros(entries, amounts)
    for (i, j, _), amount in zip(entries.cells, amounts, strict=True):
        values[i, j] += amount or 0
    return values


def _distances(sheet: Sheet, entries: Entries, amounts: list[Amount]) -> Matrix:
    values = _zeros(entries, amounts)
    given = np.zeros(values.shape, dtype=bool)
    for (i, j, cell), amount in zip(entries.cells, amounts, strict=True):
        if amount is None:
            continue
        if given[i, j] and values[i, j] != amount:
            raise sheet.error(cell, f"this distance was given before, as {values[i, j]}")
        values[i, j], given[i, j] = amount, True
    for i, j in np.argwhere(~(given | given.T | np.eye(len(given), dtype=bool)))[:1].tolist():
        message = f"the distance between {entries.rows[i]!r} and {entries.rows[j]!r} is missing"
        blank = next((cell for r, c, cell in entries.cells if {r, c} == {i, j}), None)
        raise sheet.error(blank, message) if blank else ValueError(f"{sheet.source}: {message}")
    return np.where(given, values, values.T)


def _locations(sheet: Sheet, metric: str, decimal: str | None) -> Table:
    rows = table_rows(sheet)
    columns = range(len(rows[0]))
    words = [cell.name.lower().split(" ")[0].split("_")[0] for cell in rows[0]]
    has_header = len(columns) > 1 and all(map(is_text, rows[0][1:]))
    if has_header and _DEGREES & set(words):
        cell = next(cell for cell, word in zip(rows[0], words, strict=True) if word in _DEGREES)
        raise sheet.error(cell, "degrees are not distances; project them to x and y first")
    axes = [words.index(axis) for axis in _AXES if has_header and axis in words]
    axes = axes if len(axes) > 1 else list(columns[1:])
    if not 1 <= len(axes) <= len(_AXES):
        raise sheet.error(
            rows[0][-1], "locations need a name and one to three coordinates; head them x, y and z"
        )
    body = [row for row in rows[has_header:] if row[0].name.lower() not in TOTALS]
    if not body:
        raise sheet.error(rows[0][0], "there are no locations under this header")
    check_size(sheet.source, len(body))
    label = next((c for c in columns if c not in axes), None)
    names: Any = (
        range(len(body)) if label is None else unique_names(sheet, [row[label] for row in body])
    )
    cells = [row[axis] for row in body for axis in axes]
    amounts = parse_amounts(sheet, cells, decimal)
    if None in amounts:
        raise sheet.error(cells[amounts.index(None)], "a coordinate is missing")

    points = as_matrix(sheet.source, np.array(amounts, dtype=object).reshape(len(body), -1))
    if metric == "euclidean" or largest(points) >= 2**60:
        points = as_floats(points)
    lines = np.zeros(len(axes), points.dtype)
    distances = Points((len(body), len(body)), points, lines, metric == "euclidean")
    return Table(as_matrix(sheet.source, distances), names, names, points)
