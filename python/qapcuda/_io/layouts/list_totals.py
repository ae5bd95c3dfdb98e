"""What a pivot table does to a list: rows that only sum others, and names that are not repeated."""

from dataclasses import replace

import numpy as np

from qapcuda._io import headings
from qapcuda._io.cells import Block, Codes, Mask, count_distinct, rows_with
from qapcuda._io.layouts.totals import Floats, adds_up, suggests_total
from qapcuda._io.marks import words_where

_CHANCE = 10  # a smaller sum may well be matched by chance


def total_rows(ends: Block, amounts: Floats) -> Mask:
    """They stand under the rows that they sum, or have such as "All" for one end."""
    codes, is_blank = ends.codes, ~ends.filled
    is_named = words_where(ends, ends.is_text, suggests_total) | _margins(codes, amounts)
    is_suspect = rows_with(is_blank | is_named)
    is_suspect[-1] |= codes[-1, 0] == codes[-1, 1] or ends.is_dash[-1].any()
    is_suspect[-1] |= len(codes) > 3 and amounts[-1] >= _CHANCE
    plain, suspects = np.where(is_suspect, 0, amounts), np.flatnonzero(is_suspect)
    is_used = np.zeros(codes.max() + 1, bool)
    is_used[codes[~is_suspect]] = True
    by_end = [np.bincount(codes[:, side], plain).astype(float) for side in (0, 1)]
    subtotals = np.diff(plain.cumsum()[suspects], prepend=0)

    ends, amounts, is_named = ends[suspects, :], amounts[suspects], is_named[suspects]
    codes, is_blank = ends.codes, ~ends.filled
    is_new = ~rows_with(is_used[codes])
    totals = is_new & adds_up(plain.sum(), amounts) & (np.count_nonzero(plain) > 1)
    totals |= rows_with(is_named & is_blank[:, ::-1])
    totals |= words_where(ends, is_named, headings.is_total).all(axis=1)
    totals |= adds_up(subtotals, amounts) & is_blank.all(axis=1)
    for side, other in ((0, 1), (1, 0)):
        is_margin = is_named[:, other] & ~totals
        is_wrong = is_margin & ~adds_up(by_end[side][codes[:, side]], amounts)
        totals |= is_margin & ~np.isin(codes[:, other], codes[is_wrong, other])
    is_suspect[suspects] = totals
    return is_suspect


def without_blank_repeats(ends: Block, amounts: Floats | None) -> tuple[Block, Mask] | None:
    """The ends with each first name in all the rows of its group, and the rows that only head one.

    None unless each name is given once, as in a pivot table; another blank is a slip.
    """
    has_first, has_second = ends.filled.T
    is_repeat = ~has_first & has_second & ~words_where(ends, ends.is_text, suggests_total)[:, 1]
    if not is_repeat.any() or not has_first[0] or not ends[has_first, :1].is_distinct:
        return None
    firsts = np.where(is_repeat, ends[:, :1].filled_down().codes[:, 0], ends.codes[:, 0])
    is_head = has_first & ~has_second & np.r_[is_repeat[1:], False]
    if amounts is not None:
        sums = np.bincount(firsts, np.where(is_head, 0, amounts)).astype(float)[firsts]
        is_head &= (amounts == 0) | adds_up(sums, amounts)
    return replace(ends, codes=np.column_stack([firsts, ends.codes[:, 1]])), is_head


def _margins(codes: Codes, amounts: Floats) -> Mask:
    """Ends of any name that every other end is paired with, and always by its sum."""
    found = np.zeros(codes.shape, bool)
    for side, other in ((0, 1), (1, 0)):
        counts = np.bincount(codes[:, side])
        rivals = np.flatnonzero(np.bincount(codes[:, other]) == np.count_nonzero(counts))
        for code in rivals[[0, -1]].tolist() if len(rivals) else ():
            rows = codes[:, other] == code
            owners = codes[rows, side]
            sums = np.bincount(codes[:, side], np.where(rows, 0, amounts)).astype(float)[owners]
            is_telling = count_distinct(sums[counts[owners] > 2]) > 1
            found[:, other] |= rows & (is_telling and adds_up(sums, amounts[rows]).all())
    return found
