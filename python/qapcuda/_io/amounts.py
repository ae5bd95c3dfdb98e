"""Numbers as people and spreadsheets write them: 1234.5, 1.234,5, 1 234,5 or 1,234.5."""

import math
import re
import unicodedata
from collections.abc import Sequence

from qapcuda._io.sheets import Cell, Sheet

Amount = int | float | None  # None for a blank

_BLANKS = {"", "-", "\u2013", "\u2014"}  # accounting formats show zero as a dash


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    whole = rf"[0-9]+|[1-9][0-9]{{0,2}}([{group} '\u2019][0-9]{{3}})+"
    return re.compile(rf"[+-]?(({whole})([{decimal}][0-9]*)?|[{decimal}][0-9]+)([eE][+-]?[0-9]+)?")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def readings_of(value: str | float) -> dict[str, Amount]:
    """What the value is under each decimal mark that it suits."""
    if not isinstance(value, str):
        return dict.fromkeys(_PATTERNS, value)
    if value in _BLANKS:
        return dict.fromkeys(_PATTERNS)
    text = unicodedata.normalize("NFKC", value).replace("\u2212", "-").removeprefix("'")
    readings: dict[str, Amount] = {}
    for mark, pattern in _PATTERNS.items():
        if len(text) < 300 and pattern.fullmatch(text):
            plain = re.sub(rf"[^0-9eE+\-{mark}]", "", text).replace(mark, ".")
            number = int(plain) if plain.lstrip("+-").isdigit() else float(plain)
            readings[mark] = int(number) if number % 1 == 0 and abs(number) < 2**53 else number
    return readings


def is_text(cell: Cell) -> bool:
    return not readings_of(cell.value)


def parse_amounts(sheet: Sheet, cells: Sequence[Cell], decimal: str | None) -> list[Amount]:
    """One decimal mark holds for all cells: the one given, or the one that the cells imply."""
    first_with = {cell.value: cell for cell in reversed(cells)}
    readings = {value: readings_of(value) for value in first_with}
    in_order = sorted(first_with.values(), key=lambda cell: (cell.row, cell.column))
    witness = None
    for cell in in_order:
        options = readings[cell.value]
        if not options or any(
            isinstance(x, float) and not math.isfinite(x) for x in options.values()
        ):
            raise sheet.error(cell, f"{cell.value!r} is not a number")
        if decimal is None and len(options) == 1:
            (decimal,), witness = options, cell
        if decimal is not None and decimal not in options:
            reason = f"as in cell {witness.address}" if witness else "as given"
            raise sheet.error(
                cell, f"{cell.value!r} is not a number with the decimal mark {decimal!r}, {reason}"
            )
    for cell in in_order if decimal is None else []:
        options = readings[cell.value]
        is_plain_csv = sheet.delimiter in (",", " ") and "," not in str(cell.value)
        if options["."] != options[","] and not is_plain_csv:
            raise sheet.error(
                cell,
                f"{cell.value!r} may mean {options['.']} or {options[',']}; give the decimal mark "
                "(--decimal, or decimal= in Python)",
            )
    return [readings[cell.value][decimal or "."] for cell in cells]
