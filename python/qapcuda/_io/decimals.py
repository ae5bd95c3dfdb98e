"""One decimal mark holds for a table: the one given, or the one that its cells imply."""

import numpy as np
from numpy.typing import NDArray

from qapcuda._errors import term
from qapcuda._io.amounts import readings_of
from qapcuda._io.cells import Block, Mask, first
from qapcuda._problem.numbers import EXACT_IN_FLOATS, Matrix, in_standard_type, largest


def rough_numbers(block: Block, decimal: str | None) -> NDArray[np.float64]:
    """Good enough to find totals and zeros by. All else is zero."""
    likely = "," if block.sheet.delimiter == ";" else "."
    mark = decimal or _implied_mark(block, block.is_number)[0] or likely
    numbers = block.sheet.words.numbers(mark)[block.codes]
    numbers[np.isinf(numbers)] = 0
    return numbers


def exact_numbers(block: Block, among: Mask, decimal: str | None) -> Matrix:
    """Integers if all are whole. Other cells are zero."""
    words, codes = block.sheet.words, np.where(among, block.codes, 0)
    mark, witness = (decimal, None) if decimal else _implied_mark(block, among)
    if mark is None:
        is_plain_csv = block.sheet.delimiter in (",", " ")
        is_open = words.is_open & words.has_comma if is_plain_csv else words.is_open
        if place := first(is_open[codes]):
            text = block.name(*place)
            options = readings_of(text)
            advice = f"give the {term('decimal')} mark"
            raise block.error(
                *place, f"{text!r} may mean {options['.']} or {options[',']}; {advice}"
            )
    elif place := first(among & ~words.suits[mark][codes]):
        reason = f"as in cell {block.address(*witness)}" if witness else "as given"
        message = f"{block.name(*place)!r} is not a number with the decimal mark {mark!r}, {reason}"
        raise block.error(*place, message)

    mark = mark or "."
    values = words.numbers(mark)[codes]
    block.refuse(~np.isfinite(values), "{} is not a number")
    if largest(values) >= EXACT_IN_FLOATS:
        used, positions = np.unique(codes, return_inverse=True)
        exact = np.array([words.exact(code, mark) for code in used.tolist()], dtype=object)
        return in_standard_type("", exact)[positions].reshape(codes.shape)
    whole = values.astype(np.int64)
    return whole if np.array_equal(whole, values) else values


def _implied_mark(block: Block, among: Mask) -> tuple[str | None, tuple[int, int] | None]:
    """And the first cell that shows it."""
    suits = block.sheet.words.suits
    shows_it = suits["."] != suits[","]
    witness = first(among & shows_it[block.codes]) if shows_it.any() else None
    if witness is None:
        return None, None
    return "." if suits["."][block.codes[witness]] else ",", witness
