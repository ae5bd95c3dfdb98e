"""The cells of a sheet, before anything is made of them."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qapcuda import _core
from qapcuda._io.amounts import DASH, FAULT, NUMBER, TEXT, Words
from qapcuda._problem.names import Names, escaped, loose_spelling, tidy

Mask = NDArray[np.bool_]
Codes = NDArray[np.int32]  # positions among a sheet's words; 0 is the blank

UNSAVED = "#UNSAVED!"  # stands for a formula that was never calculated

_UNSAFE_STARTS = ("=", "+", "-", "@", "# ")  # of formulas and comments
_UNWRITABLE = re.compile("[\0\x1a\ufeff\ud800-\udfff]|^PK\x03")  # in text files


def as_safe_text(name: object) -> str:
    """An apostrophe keeps a spreadsheet from running the name as a formula."""
    text = str(name)
    return (
        f"'{text}" if isinstance(name, str) and text.lstrip().startswith(_UNSAFE_STARTS) else text
    )


def as_written(names: Names) -> list[object]:
    """Each as it is, or escaped if a table would lose it or take it for another of them."""
    counts = Counter(map(loose_spelling, names))

    def is_clear(name: object) -> bool:
        if tidy(text := str(name)) in ("", UNSAVED) or _UNWRITABLE.search(text):
            return False
        is_exact = isinstance(name, str) and tidy(name) == name and name[0] != "'"
        return is_exact or counts[loose_spelling(name)] == 1

    return [name if is_clear(name) else escaped(name) for name in names]


def _as_name(text: str) -> str:
    return text[1:] if text[:1] == "'" and text[1:].startswith(_UNSAFE_STARTS) else text


def letters(column: int) -> str:
    """Columns and rows count from 0, except in addresses."""
    return "" if column < 0 else letters(column // 26 - 1) + chr(ord("A") + column % 26)


def address(row: int, column: int) -> str:
    return f"{letters(column)}{row + 1}"


def column_number(text: str) -> int:
    return sum((ord(c) - ord("A") + 1) * 26**k for k, c in enumerate(text.upper()[::-1])) - 1


class Area(NamedTuple):
    rows: range
    columns: range

    @classmethod
    def parse(cls, text: str) -> "Area | None":
        """Such as B3:N15."""
        cell = r"\$?([A-Z]{1,3})\$?([1-9][0-9]{0,8})"
        if not (found := re.fullmatch(f"{cell}:{cell}", text, re.IGNORECASE)):
            return None
        top, bottom = sorted(int(found[k]) - 1 for k in (2, 4))
        left, right = sorted(column_number(found[k]) for k in (1, 3))
        return cls(range(top, bottom + 1), range(left, right + 1))


@dataclass(frozen=True, eq=False)
class Sheet:
    path: str
    words: Words
    written_rows: NDArray[np.int32]  # with empty ones, but no lines that have nothing at all
    written_columns: range
    is_framed: bool  # so an empty row or column at the edge is meant
    title: str | None = None  # for xlsx
    merges: Sequence[Area] = ()
    delimiter: str | None = None  # for text
    has_gaps: bool = False  # cells may have slid left, since spaces cannot show a blank
    comments: Sequence[int] = ()  # their rows

    @property
    def source(self) -> str:
        return self.path if self.title is None else f"{self.path}, sheet {self.title!r}"

    def selecting(self, part: str) -> str:
        """How the user would ask for that part of it."""
        return ":".join([self.path, *filter(None, [self.title]), part])


@dataclass(frozen=True, eq=False)
class Block:
    """Some rows and columns of a sheet."""

    sheet: Sheet
    codes: Codes
    rows: NDArray[np.int32]  # where they are on the sheet
    columns: NDArray[np.int32]

    def __getitem__(self, where: tuple[Any, Any]) -> "Block":
        """By slices, lists of positions, or masks."""
        down, across = where
        codes = self.codes[down][:, across]
        return Block(self.sheet, codes, self.rows[down], self.columns[across])

    @property
    def height(self) -> int:
        return len(self.rows)

    @property
    def width(self) -> int:
        return len(self.columns)

    @cached_property
    def kinds(self) -> NDArray[np.uint8]:
        return self.sheet.words.kinds.take(self.codes)

    @cached_property
    def filled(self) -> Mask:
        return np.asarray(self.codes != 0)

    @property
    def is_number(self) -> Mask:
        return np.asarray(self.kinds == NUMBER)

    @property
    def is_dash(self) -> Mask:
        return np.asarray(self.kinds == DASH)

    @property
    def is_text(self) -> Mask:
        return np.asarray(self.kinds == TEXT)

    @property
    def is_numeric(self) -> Mask:
        """A number, or a failed one."""
        return np.asarray(self.is_number | (self.kinds == FAULT))

    @property
    def is_square(self) -> bool:
        return self.height == self.width

    @property
    def is_symmetric(self) -> bool:
        return np.array_equal(self.codes, self.codes.T)

    @property
    def is_distinct(self) -> bool:
        """Whether all are filled, and no two alike."""
        return bool(self.filled.all()) and count_distinct(self.codes) == self.codes.size

    def trimmed(self) -> "Block":
        """Without empty rows and columns."""
        down, across = self.filled.any(axis=1), self.filled.any(axis=0)
        return self if down.all() and across.all() else self[down, across]

    def dropping(self, rows: list[int], columns: list[int]) -> "Block":
        if not rows and not columns:
            return self
        return self[
            np.delete(np.arange(self.height), rows), np.delete(np.arange(self.width), columns)
        ]

    def picked(self, codes: Codes) -> "Block":
        """Some of its cells as a row, for their contents alone."""
        return replace(self, codes=codes[None, :])

    def padded(self) -> "Block":
        """With an empty column on the right."""
        columns = np.append(self.columns, self.columns[-1] + 1)
        return replace(self, codes=np.pad(self.codes, ((0, 0), (0, 1))), columns=columns)

    def without(self, cells: Mask) -> "Block":
        """With those blank."""
        return replace(self, codes=np.where(cells, 0, self.codes))

    def retold(self, texts: list[str]) -> "Block":
        """With those texts in its cells, in reading order."""
        code_of = {text: k for k, text in enumerate(dict.fromkeys(["", *texts]))}
        sheet = replace(self.sheet, words=Words(_core.Strings(list(code_of)), {}), merges=())
        codes = np.array([code_of[text] for text in texts], np.int32)
        return replace(self, sheet=sheet, codes=codes.reshape(self.codes.shape))

    def filled_down(self, starts: Mask | None = None) -> "Block":
        """With what stands above in each blank cell, but not in the rows that start anew."""
        is_own = self.filled if starts is None else self.filled | starts[:, None]
        above = np.maximum.accumulate(np.where(is_own, np.arange(self.height)[:, None], 0))
        return replace(self, codes=np.take_along_axis(self.codes, above, axis=0))

    def name(self, row: int, column: int) -> str:
        return _as_name(self.sheet.words.texts[self.codes[row, column]])

    def names_of(self, codes: Codes) -> list[str]:
        texts = self.sheet.words.texts.at(codes.tolist())
        return [_as_name(text) if text[:1] == "'" else text for text in texts]

    def row(self, row: int) -> list[str]:
        return self.names_of(self.codes[row])

    def column(self, column: int) -> list[str]:
        return self.names_of(self.codes[:, column])

    def letter(self, column: int) -> str:
        return letters(int(self.columns[column]))

    def address(self, row: int, column: int) -> str:
        return address(int(self.rows[row]), int(self.columns[column]))

    def mentions(self, what: str, rows: Iterable[int], columns: Iterable[int] = ()) -> list[str]:
        """Such as "the totals in row 7"."""
        down = [f"{what} in row {self.rows[r] + 1}" for r in rows]
        return down + [f"{what} in column {self.letter(c)}" for c in columns]

    @property
    def span(self) -> str:
        left, right = letters(int(self.columns.min())), letters(int(self.columns.max()))
        return f"{left}{self.rows[0] + 1}:{right}{self.rows[-1] + 1}"

    def complaint(self, row: int, column: int, message: str) -> str:
        if self.name(row, column) == UNSAVED:
            message = (
                "its formula has no saved result; open the workbook in a spreadsheet program "
                "and save it"
            )
        return f"{self.sheet.source}, cell {self.address(row, column)}: {message}"

    def error(self, row: int, column: int, message: str) -> ValueError:
        return ValueError(self.complaint(row, column, message))

    def refuse(self, cells: Mask, message: str) -> None:
        """Raises about the first of them, if there is any. "{}" stands for what it holds."""
        if place := first(cells):
            raise self.error(*place, message.replace("{}", repr(self.name(*place))))

    def spread(self) -> "Block":
        """With the content of each merged cell in all that it covers."""
        if not self.sheet.merges:
            return self
        codes = self.codes.copy()
        for rows, columns in self.sheet.merges:
            down = slice(*self.rows.searchsorted([rows.start, rows.stop]))
            across = (self.columns >= columns.start) & (self.columns < columns.stop)
            codes[down, across] = codes[down, across].max(initial=0)
        return replace(self, codes=codes)


def count_distinct(values: NDArray[Any]) -> int:
    return int(np.count_nonzero(np.diff(np.sort(values, axis=None)))) + (values.size > 0)


def rows_with(mask: Mask) -> Mask:
    return np.asarray(mask.any(axis=1))


def mostly(mask: Mask) -> Mask:
    """For each column."""
    return np.asarray(2 * mask.sum(axis=0) > len(mask))


def first(mask: Mask) -> tuple[int, int] | None:
    """In reading order."""
    if not mask.any():
        return None
    row, column = divmod(int(mask.argmax()), mask.shape[1])
    return row, column
