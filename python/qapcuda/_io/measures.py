"""Sizes as people write them: with a unit, as in "4 m2", or by their sides, as in "2 x 3"."""

import math
import re
import unicodedata
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qapcuda._io.amounts import readings_of
from qapcuda._io.cells import Block

_NUMBER = r"(\d[\d.,' ]*?|[.,]\d+)"
_LENGTH = r"(mm|cm|m|metres?|meters?|ft|feet|foot|in|yd|')"
_AREA = rf"(?:sq\.? ?|square ){_LENGTH}|{_LENGTH} ?\^?2|(qm|sf)"
_SIZE = re.compile(rf"{_NUMBER} ?(?:{_AREA}|{_LENGTH}|(cells?|blocks?|bays?))\.?", re.IGNORECASE)
_SIDES = re.compile(
    rf"{_NUMBER} ?{_LENGTH}? ?(?:[x\u00d7*]|by) ?{_NUMBER} ?{_LENGTH}?", re.IGNORECASE
)
_SHORT = {"metre": "m", "meter": "m", "qm": "m", "feet": "ft", "foot": "ft", "sf": "ft", "'": "ft"}


class Measure(NamedTuple):
    factors: tuple[float, ...]  # one, or two sides
    unit: str  # of length; empty for a count
    is_area: bool


def with_measures(sheet: Block, decimal: str | None) -> tuple[Block, dict[int, Measure]]:
    """The sheet with numbers for such cells, and what each of those words says."""
    words, measures = sheet.sheet.words, {}
    figures = sheet[:, 1:] if sheet.width > 1 and sheet.height > 2 else sheet  # a name may be 3M
    is_plain_csv = sheet.sheet.delimiter in (",", " ")
    for code in np.unique(figures.codes[figures.is_text]).tolist():
        if measure := _measure(words.texts[code], decimal, is_plain_csv=is_plain_csv):
            measures[code] = measure
    numbers = {code: math.prod(measure.factors) for code, measure in measures.items()}
    if numbers:
        sheet = replace(sheet, sheet=replace(sheet.sheet, words=words.with_numbers(numbers)))
    return sheet, measures


def _measure(text: str, decimal: str | None, *, is_plain_csv: bool) -> Measure | None:
    text = unicodedata.normalize("NFKC", text[:60])
    if found := _SIDES.fullmatch(text):
        texts, units, is_area = [found[1], found[3]], [found[2], found[4]], True
    elif found := _SIZE.fullmatch(text):
        texts, units, is_area = [found[1]], [*found.groups()[1:5]], any(found.groups()[1:4])
    else:
        return None
    short = {_SHORT.get(unit := u.lower().removesuffix("s"), unit) for u in units if u}
    factors = []
    for number in texts:
        mark = decimal or ("." if is_plain_csv and "," not in number else None)
        values = {value for m, value in readings_of(number).items() if mark in (None, m)}
        if len(values) != 1:
            return None
        factors.append(float(values.pop() or 0))
    return None if len(short) > 1 else Measure(tuple(factors), "".join(short), is_area)


def unit_of(cells: Block, measures: dict[int, Measure]) -> str:
    """The one that those of the cells share which have any."""
    given = [
        (place, measures[int(code)])
        for place, code in np.ndenumerate(cells.codes)
        if code in measures
    ]
    given = [(place, measure) for place, measure in given if measure.unit]
    for (r, c), measure in given:
        if (measure.unit, measure.is_area) != (given[0][1].unit, given[0][1].is_area):
            other = cells.name(*given[0][0])
            raise cells.error(r, c, f"{cells.name(r, c)!r} has another unit than {other!r}")
    return given[0][1].unit if given else ""
