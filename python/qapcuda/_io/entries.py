"""Turns the cells that a reader has placed into the matrix of each kind of table."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from qapcuda import _core
from qapcuda._errors import term, warn
from qapcuda._io.cells import Block, Mask
from qapcuda._io.decimals import exact_numbers
from qapcuda._io.layouts.choice import find_fit
from qapcuda._io.layouts.fit import Fit, Positions, Request
from qapcuda._io.layouts.framing import Frame
from qapcuda._problem.arithmetic import summed
from qapcuda._problem.matrices import SparseMatrix, check_compact_size
from qapcuda._problem.numbers import Matrix, check_size, in_standard_type
from qapcuda._problem.pair_tables import open_rows


class Entries(NamedTuple):
    """The cells that are not blank."""

    fit: Fit
    given: Mask
    rows: Positions
    columns: Positions
    values: Matrix
    remarks: list[str]

    @classmethod
    def of(cls, fit: Fit) -> "Entries":
        cells, remarks = fit.cells, [*fit.remarks]
        if fit.is_pairs:
            given, values = np.ones(cells.codes.shape, bool), np.ones(cells.codes.shape, np.int64)
            remarks += (
                ["each pair counts 1"]
                if fit.layout == "list" and fit.request.kind in ("flow", "corridors")
                else []
            )
        else:
            numbers, marked = fit.contents
            given, values = numbers | marked, exact_numbers(cells, numbers, fit.request.decimal)
            if marked.any():
                codes, which = np.unique(cells.codes[marked], return_inverse=True)
                worth = np.array([*map(fit.request.marks.value, cells.names_of(codes))], object)
                worth = in_standard_type("", worth)
                values = values.astype(np.result_type(values, worth))
                values[marked] = worth[which]
                if fit.request.marks.are_ratings:
                    remarks.append(fit.request.marks.describe(cells.names_of(codes)))
            values = _scaled(values, given, fit, remarks)
        down, across = (np.broadcast_to(k, given.shape)[given] for k in (fit.down, fit.across))
        return cls(fit, given, down, across, values[given], remarks)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.fit.rows), len(self.fit.columns)

    @property
    def fits_in_full(self) -> bool:
        return self.shape[0] * self.shape[1] <= _core.MAX_SIZE**2

    def error(self, k: int, message: str) -> ValueError:
        row, column = np.argwhere(self.given)[k]
        return self.fit.cells.error(row, column, message)

    def check_repeats(self, what: str) -> None:
        """A list may give a pair again, but not with another value."""
        if self.fit.layout != "list":
            return
        keys = self.rows.astype(np.int64) * self.shape[1] + self.columns
        _, firsts, which = np.unique(keys, return_index=True, return_inverse=True)
        before = self.values[firsts][which]
        for k in np.flatnonzero(before != self.values)[:1].tolist():
            raise self.error(k, f"this {what} was given before, as {before[k]}")

    def placed(self) -> tuple[Matrix, Mask]:
        """The values in full, and which were given."""
        check_size(self.fit.cells.sheet.source, *self.shape)
        values, given = np.zeros(self.shape, self.values.dtype), np.zeros(self.shape, bool)
        places = self.rows.astype(np.intp) * self.shape[1] + self.columns
        values.ravel()[places], given.ravel()[places] = self.values, True
        return values, given


def read_entries(cells: Block, request: Request) -> tuple[Entries, Frame]:
    fit, frame = find_fit(cells, request)
    check_compact_size(cells.sheet.source, max(len(fit.rows), len(fit.columns)))
    entries = Entries.of(fit)
    for message in fit.warnings:
        warn(message)
    return entries, frame


def _scaled(values: Matrix, given: Mask, fit: Fit, remarks: list[str]) -> Matrix:
    """The amounts of a list, with its factors."""
    for cells, divides in ((fit.times, False), (fit.over, True)):
        if cells is None or not cells.width:
            continue
        cells.refuse(given & ~cells.is_number, "this factor of the amount must be a number")
        factors = exact_numbers(cells, cells.is_number, fit.request.decimal)
        cells.refuse(given & (factors == 0) & divides, "the amount cannot be divided by zero")
        product = np.where(given, factors, 1).astype(object).prod(axis=1, keepdims=True)
        values = in_standard_type("", values / product if divides else values * product)
        columns = " and ".join(map(cells.letter, range(cells.width)))
        remarks.append(f"{'divided' if divides else 'multiplied'} by column {columns}")
    return values


def in_full_if_small(matrix: Any) -> Any:
    is_small = matrix.shape[0] * matrix.shape[1] <= _core.MAX_SIZE**2
    return in_standard_type("", np.asarray(matrix)) if is_small else matrix


def sums(entries: Entries) -> Any:
    """Sparse if it is too large to be stored in full."""
    if not entries.fit.is_listed:
        return entries.placed()[0]
    check_compact_size(entries.fit.cells.sheet.source, max(entries.shape), len(entries.values))
    return in_full_if_small(summed(entries.shape, entries.rows, entries.columns, entries.values))


def distances(entries: Entries) -> Matrix:
    """A blank is the distance of the way back, and so are zeros that only pad a triangle."""
    fit = entries.fit
    entries.check_repeats("distance")
    values, given = entries.placed()
    if fit.layout != "list" and fit.request.selection.layout in (None, "triangle"):
        _unpad(values, given, entries.remarks)
    missing = ~(given | given.T)
    np.fill_diagonal(missing, False)
    for i, j in np.argwhere(missing)[:1].tolist():
        message = f"the distance between {fit.rows[i]!r} and {fit.rows[j]!r} is missing"
        is_theirs = ((fit.down == i) & (fit.across == j)) | ((fit.down == j) & (fit.across == i))
        if fit.layout == "list":
            message += "; for shortest paths along these links, read them as " + term("corridors")
        fit.cells.refuse(is_theirs, message)
        raise ValueError(f"{fit.cells.sheet.source}: {message}")
    if (given != given.T).any():
        entries.remarks.append("mirrored")
    return np.where(given, values, values.T)


def _unpad(values: Matrix, given: Mask, remarks: list[str]) -> None:
    """Ones over zeros are left alone: they are an order or a graph, not distances."""
    lower = np.tri(len(values), k=-1, dtype=bool)
    for half in (lower, lower.T):
        if given[half].any() and not values[half].any() and values[half.T].any():
            if np.isin(values[half.T], (0, 1)).all():
                remarks.append("one way only")
            else:
                given[half & given.T] = False


def permissions(entries: Entries) -> tuple[Matrix | SparseMatrix, Mask | None]:
    """The mask, and if it says no anywhere, which of its cells say anything."""
    for k in np.flatnonzero((entries.values != 0) & (entries.values != 1))[:1].tolist():
        raise entries.error(k, f"{entries.values[k]} is not yes or no")
    entries.check_repeats("permission")
    if not entries.fits_in_full and entries.values.all() and not entries.fit.is_inverted:
        counts = summed(entries.shape, entries.rows, entries.columns, entries.values)
        return replace(counts, values=np.ones_like(counts.values)), None
    values, is_stated = entries.placed()
    if entries.fit.is_inverted:
        values, is_stated = np.zeros_like(values), values == 1
    if values[is_stated].all():
        return values | entries.fit.is_inverted, None
    is_open = open_rows(values, is_stated)
    entries.remarks.append(f"{np.count_nonzero(is_stated & (values == 0))} forbidden")
    return np.where(is_stated, values, is_open[:, None]), is_stated
