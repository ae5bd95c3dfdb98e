"""The cells of something that is drawn, in a spreadsheet or in text, a cell for a cell."""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qapcuda._io.cells import UNSAVED, Area, Block, Mask, address, as_safe_text, first, rows_with
from qapcuda._io.delimited import cells_of, declared_delimiter
from qapcuda._io.reading import Reading
from qapcuda._io.selection import Selection
from qapcuda._io.sheets import is_workbook
from qapcuda._io.text import Content
from qapcuda._io.xlsx import read_xlsx
from qapcuda._problem.floor import Cell
from qapcuda._problem.names import tidy

MAX_CELLS = 2**20
SIGNS = {Cell.FREE: ".", Cell.CORRIDOR: "+", Cell.WALL: "#", Cell.OUTSIDE: "#"}
BLANK, NAME = len(Cell), len(Cell) + 1  # what else a cell of a sketch can hold

_MAX_CHARACTERS = 2**25
_MEANINGS = {
    "": BLANK,
    **dict.fromkeys([".", "·", "free"], Cell.FREE),
    **dict.fromkeys(["+", "=", "corridor", "aisle", "door"], Cell.CORRIDOR),
    **dict.fromkeys(["#", "█", "wall"], Cell.WALL),
    "outside": Cell.OUTSIDE,
}
_QUOTED = re.compile(r'"(?:[^"\n]|"")*"')

Rows = list[list[str]]


@dataclass(frozen=True, eq=False)
class Sketch:
    """A rectangle of a sheet.

    Attributes:
        corner: The row and the column of its first cell, from 0.
        fault: Why it may not be a drawing at all.
    """

    path: str
    title: str | None
    texts: NDArray[Any]
    corner: tuple[int, int]
    fault: str | None = None
    left_out: tuple[str, ...] = ()

    @cached_property
    def kinds(self) -> NDArray[np.uint8]:
        found = [_MEANINGS.get(text.casefold(), NAME) for text in self.texts.flat]
        return np.array(found, np.uint8).reshape(self.texts.shape)

    def name(self, row: int, column: int) -> str:
        text: str = self.texts[row, column]
        return text[1:] if text[0] == "'" and len(text) > 1 else text

    def address(self, row: int, column: int) -> str:
        return address(self.corner[0] + row, self.corner[1] + column)

    def reading(self, layout: str, counts: dict[str, int], *remarks: str) -> Reading:
        span = f"{self.address(0, 0)}:{self.address(*np.subtract(self.texts.shape, 1))}"
        return Reading(
            self.path, self.title, span, layout, (), counts, None, remarks, self.left_out
        )

    def about(self, row: int, column: int) -> str:
        return f"{self.reading('', {})._source}, cell {self.address(row, column)}"

    def refuse(self, cells: Mask, message: str) -> None:
        """Raises about the first of them, if there is any. "{}" stands for what it holds."""
        if place := first(cells):
            raise ValueError(
                f"{self.about(*place)}: {message.replace('{}', repr(self.texts[place]))}"
            )

    def checked(self) -> "Sketch":
        if self.fault:
            raise ValueError(self.fault)
        self.refuse(self.texts == UNSAVED, "its formula has no saved result")
        return self

    def without_notes(self) -> "Sketch":
        """Words that an empty row or column parts from all signs are a title or a note."""
        is_sign, (top, left) = self.kinds < BLANK, self.corner
        if not is_sign.any():
            return self
        rows = _reach(is_sign, self.kinds != BLANK)
        columns = _reach(is_sign.T, self.kinds[rows].T != BLANK)
        is_note = self.kinds == NAME
        is_note[rows, columns] = False
        notes = [f"the note in {self.address(r, row.argmax())}" for r, row in enumerate(is_note)]
        return replace(
            self,
            texts=self.texts[rows, columns],
            corner=(top + rows.start, left + columns.start),
            left_out=tuple(notes[r] for r in np.flatnonzero(is_note.any(axis=1))),
        )


def _reach(is_sign: Mask, is_filled: Mask) -> slice:
    """The rows from the first sign to the last, and on to an empty row on either side."""
    signs, gaps = np.flatnonzero(rows_with(is_sign)), np.flatnonzero(~rows_with(is_filled))
    start = gaps[gaps < signs[0]].max(initial=-1) + 1
    return slice(int(start), int(gaps[gaps > signs[-1]].min(initial=len(is_filled))))


def as_drawn(name: object, *, is_csv: bool) -> str:
    """An apostrophe keeps a name, such as a keyboard's full stop, from being read as a sign."""
    text = tidy(str(name))
    if text.casefold() in _MEANINGS or text.casefold().startswith(("'", "sep=")):
        return f"'{text}"
    return as_safe_text(text) if is_csv and isinstance(name, str) else text


def check_area(source: str, height: int, width: int) -> None:
    if height * width > MAX_CELLS:
        raise ValueError(
            f"{source} is too large: it has {height} x {width} cells; the limit is {MAX_CELLS:,}"
        )


def read_sketch(content: Content, selection: Selection, kind: str, encoding: str | None) -> Sketch:
    if selection.columns or selection.layout:
        raise ValueError(f"{content.path}: a drawing takes a sheet or a range, and no more")
    if is_workbook(content):
        block = read_xlsx(content, kind, selection.sheet, selection.area)
    else:
        block = _cells_of_text(content, encoding, selection.area)
    if not block.height and (block.sheet.title or not selection.area):
        colours = "colours are not read, so " * bool(block.sheet.title)
        raise ValueError(f"{block.sheet.source} is empty; {colours}draw each free cell as a dot")
    sketch = _sketch_of(block, selection.area or _reach_of(block))
    return replace(sketch, fault=_ragged(sketch)) if block.sheet.has_gaps else sketch


def _ragged(sketch: Sketch) -> str | None:
    """Spaces between words cannot show a blank, so a short row may have slid."""
    drawn = sketch.without_notes()
    widths = (drawn.texts != "").sum(axis=1)
    for r in np.flatnonzero(widths != widths[0])[:1]:
        return (
            f"{drawn.about(r, 0)}: this row has {widths[r]} cells, and the first has {widths[0]}; "
            "fill it with # for outside, and put quotes round a name of several words"
        )
    return None


def _reach_of(block: Block) -> Area:
    """Its filled cells, with all that those among them which are merged cover."""
    merges = _filled_merges(block)
    bottom = max([block.rows[-1], *(m.rows[-1] for m in merges)])
    right = max([block.columns[-1], *(m.columns[-1] for m in merges)])
    return Area(range(block.rows[0], bottom + 1), range(block.columns[0], right + 1))


def _filled_merges(block: Block) -> list[Area]:
    merges = block.sheet.merges
    return [m for m in merges if m.rows.start in block.rows and m.columns.start in block.columns]


def _sketch_of(block: Block, area: Area) -> Sketch:
    sheet, codes, top, left = block.sheet, block.codes, area.rows.start, area.columns.start
    check_area(sheet.source, *(shape := (len(area.rows), len(area.columns))))
    texts = np.full(shape, "", object)
    words = np.array(sheet.words.texts.at(codes.ravel().tolist()), object).reshape(codes.shape)
    texts[np.ix_(block.rows - top, block.columns - left)] = words
    for rows, columns in _filled_merges(block):
        r, c = rows.start - top, columns.start - left
        texts[r : r + len(rows), c : c + len(columns)] = texts[r, c]
    return Sketch(sheet.path, sheet.title, texts, (top, left))


def _cells_of_text(content: Content, encoding: str | None, area: Area | None) -> Block:
    """A delimiter or spaces part the cells, or else each character is one."""
    delimiter, text = declared_delimiter(content.text(encoding, has_names=True))
    if len(text) > _MAX_CHARACTERS:
        raise ValueError(f"{content.path} is too large: a drawing has at most 32 MiB of text")
    lines = [line for line in _QUOTED.sub('""', text).split("\n") if line.strip()]
    usual = (d for d in "\t;," if 2 * sum(d in line.strip() for line in lines) > len(lines))
    if not (delimiter := delimiter or next(usual, None)):
        delimiter, text = " ", re.sub(r"[^\S\n]", " ", text)
        if _has_a_character_for_a_cell(lines):
            delimiter, text = "\t", "\n".join("\t".join(line) for line in text.split("\n"))
    return cells_of(content, text, delimiter, area, has_comments=False)


def _has_a_character_for_a_cell(lines: list[str]) -> bool:
    words = [word for line in lines for word in line.split()]
    if any('"' in word for word in words):
        return False
    signs = [sum(sign in _MEANINGS for sign in word) for word in words]
    if any(
        count > 1 and 2 * count > len(word) + 1 for word, count in zip(words, signs, strict=True)
    ):
        return True
    return len(words) == len(lines) and (len({*map(len, words)}) == 1 or any(signs))
