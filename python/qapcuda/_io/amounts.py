"""Numbers as people and spreadsheets write them: 1234.5, 1.234,5, 1 234,5 or 1,234.5."""

import re
import unicodedata
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qapcuda import _core
from qapcuda._problem.numbers import EXACT_IN_FLOATS

Amount = int | float | None  # None for a blank

DECIMAL_MARKS = (".", ",")

# What a cell holds. Accounting formats show zero as a dash, and a fault is a failed calculation.
BLANK, DASH, NUMBER, FAULT, TEXT = range(5)

_DASHES = re.compile("[-\u2010-\u2015\u2212]{1,3}")
_FAULT = re.compile(r"#[A-Z/\d]+[!?]|#?n/a|nan?|<na>|null|-?inf", re.IGNORECASE)
_MAX_LENGTH = 300


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    whole = rf"[0-9]+|[1-9][0-9]{{0,2}}([{group} '\u2019][0-9]{{3}})+"
    return re.compile(rf"[+-]?(({whole})([{decimal}][0-9]*)?|[{decimal}][0-9]+)([eE][+-]?[0-9]+)?")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_TO_PYTHON = {
    ".": str.maketrans("\u2212", "-", ", '\u2019"),
    ",": str.maketrans("\u2212,", "-.", ". '\u2019"),
}


def readings_of(value: str) -> dict[str, Amount]:
    """What the value is under each decimal mark that it suits."""
    if not value or _DASHES.fullmatch(value):
        return dict.fromkeys(DECIMAL_MARKS)
    readings: dict[str, Amount] = {}
    for mark in _suitable_marks(value):
        plain = _for_python(value, mark)
        number = int(plain) if plain.lstrip("+-").isdigit() else float(plain)
        readings[mark] = (
            int(number) if number % 1 == 0 and abs(number) < EXACT_IN_FLOATS else number
        )
    return readings


def _suitable_marks(text: str) -> list[str]:
    text = unicodedata.normalize("NFKC", text).replace("\u2212", "-").removeprefix("'")
    return [m for m in DECIMAL_MARKS if len(text) < _MAX_LENGTH and _PATTERNS[m].fullmatch(text)]


def _for_python(text: str, mark: str) -> str:
    return unicodedata.normalize("NFKC", text).translate(_TO_PYTHON[mark])


class Words:
    """The distinct contents of a sheet's cells, read as numbers all at once.

    `floats` are those, by position, that a workbook holds as numbers, whatever the decimal mark.

    Attributes:
        texts: Each on one line. The first is the blank.
        shapes: Texts that differ only in their digits have one; `shape_of` says which.
        kinds: BLANK, NUMBER and so on, for each.
        suits: For each decimal mark, which are numbers with it.
        is_open: Which are numbers with either mark, but not the same one.
    """

    def __init__(self, texts: _core.Strings, floats: Mapping[int, float]) -> None:
        self.texts, self._floats = texts, floats
        self._numbers: dict[str, NDArray[np.float64]] = {}

        shapes, self.shape_of = texts.shapes()
        self.shapes = shapes.at(range(len(shapes)))
        marks = [_suitable_marks(shape) for shape in self.shapes]
        self.suits = {m: self._each([m in found for found in marks]) for m in DECIMAL_MARKS}
        self.has_comma = self._each(["," in shape for shape in self.shapes])
        has_mark = self._each(["," in shape or "." in shape for shape in self.shapes])
        self.is_open = self.suits["."] & self.suits[","] & has_mark
        self.kinds = self._each(list(map(kind_of, self.shapes)))
        held = list(floats)
        self.suits["."][held] = self.suits[","][held] = True
        self.is_open[held], self.kinds[held] = False, NUMBER

    def with_numbers(self, numbers: Mapping[int, float]) -> "Words":
        """With those words, by position, standing for numbers."""
        return Words(self.texts, {**self._floats, **numbers})

    def _each(self, by_shape: list[bool] | list[int]) -> NDArray[Any]:
        values = np.array(by_shape, bool if isinstance(by_shape[0], bool) else np.uint8)
        return values.take(self.shape_of)

    def numbers(self, mark: str) -> NDArray[np.float64]:
        """With zero for what is no number with that mark."""
        if mark not in self._numbers:
            numbers = self._numbers[mark] = self.texts.values(self.suits[mark], mark)
            numbers[list(self._floats)] = list(self._floats.values())
            for k in np.flatnonzero(np.isnan(numbers)).tolist():
                numbers[k] = float(_for_python(self.texts[k], mark))
        return self._numbers[mark]

    def exact(self, word: int, mark: str) -> int | float:
        """Slow, but right for integers of any size."""
        return self._floats.get(word) or readings_of(self.texts[word]).get(mark) or 0


def kind_of(text: str) -> int:
    if _suitable_marks(text):
        return NUMBER
    if not text:
        return BLANK
    return DASH if _DASHES.fullmatch(text) else FAULT if _FAULT.fullmatch(text) else TEXT
