"""Further columns of numbers beside a list's amounts, which may multiply or divide them."""

import re
from typing import NamedTuple

import numpy as np

from qapcuda._io import headings
from qapcuda._io.cells import Block, Mask
from qapcuda._io.headings import means, mentions, words_of
from qapcuda._io.layouts.headed import Headed
from qapcuda._io.layouts.names import counts_up
from qapcuda._io.marks import words_where

_MONEY = re.compile(r"[$€£¥]")
_FIGURE = re.compile(r"[$€£¥]? ?\d[\d.,]*( ?[%$€£¥]| [a-zA-Z]{1,5})?")
_BATCH = frozenset(["batch", "lot", "capacity"])
_RATE = headings.COST | {"rate", "usd", "eur", "gbp"}
_PIECES = headings.AMOUNT | {"unit", "piece", "part", "item", "pc"}
_LOADS = frozenset(["trip", "load", "move", "pallet", "container", "box", "bin", "tote", "cart"])
_NO_FACTOR = (
    headings.DISTANCE | headings.TIME | headings.DATE | headings.REMARK | headings.STATISTIC
    | headings.TOTAL | headings.AXES | headings.STEP | {"timestamp", "hour", "h", "unnamed"}
)  # fmt: skip


class Factors(NamedTuple):
    times: list[int]
    over: list[int]
    doubtful: list[int]

    @classmethod
    def of_named(cls, header: list[str], figures: list[int]) -> "Factors":
        """The user has named these columns: the amount, and then its factors."""
        over = [c for c in figures[1:] if _is_divisor(header[c])]
        return cls([c for c in figures[1:] if c not in over], over, [])


def holds_figures(body: Block) -> Mask:
    """For each column. Such as "$2" and "30 pcs" count, so that they are refused and not lost."""
    figures = body.is_number | words_where(body, body.is_text, _FIGURE.fullmatch)
    return np.asarray(
        figures.any(axis=0) & (figures.sum(axis=0) >= (body.is_text & ~figures).sum(axis=0))
    )


def further_figures(table: Headed, used: list[int], amount: int | None) -> Factors:
    """The columns whose headings settle what they do, and the others that could be factors."""
    header, body = table
    sample = body[: headings.MOST_COLUMNS, : headings.MOST_COLUMNS]
    is_figure = holds_figures(sample)
    others = [c for c in range(sample.width) if is_figure[c] and c not in used and header[c]]
    times = [c for c in others if amount is not None and _multiplies(header[c], header[amount])]
    over = [c for c in others if amount is not None and _divides(header[c], header[amount])]
    if len(times) > 1 or len(over) > 1:  # such as two years' rates
        times, over = [], []
    others = [
        c
        for c in others
        if c not in times + over and not counts_up(sample.column(c)[: 3 * (c == 0)])
    ]
    return Factors(times, over, [c for c in others if _could_be_a_factor(header[c])])


def _ratio(heading: str) -> tuple[set[str], set[str]]:
    """The words before and after "per"."""
    words = words_of(_MONEY.sub(" cost ", heading).replace("/", " per "))
    cut = words.index("per") if "per" in words else len(words)
    return {*words[:cut]}, {*words[cut + 1 :]}


def is_ratio(heading: str) -> bool:
    """Whether it is a factor of some other column, such as "cost per metre" or "units per load"."""
    return _multiplies(heading, "quantity") or _divides(heading, "quantity")


def _multiplies(heading: str, amount: str) -> bool:
    """A cost for each metre does, and so do the trips that each piece needs."""
    above, below = _ratio(heading)
    is_rate = bool(above & _RATE and below & headings.DISTANCE) and not _ratio(amount)[0] & _RATE
    return is_rate or (bool(above & _LOADS and below & _PIECES) and _counts_pieces(amount))


def _divides(heading: str, amount: str) -> bool:
    """The pieces in a load turn a count of pieces into one of loads."""
    above, below = _ratio(heading)
    return bool(above & _PIECES and below & _LOADS and not above & _RATE) and _counts_pieces(amount)


def _is_divisor(heading: str) -> bool:
    """Whether it would divide the amount, if the user named it."""
    return _divides(heading, "quantity") or mentions(heading, _BATCH)


def _counts_pieces(amount: str) -> bool:
    return mentions(amount, _PIECES | headings.DEMAND) and not mentions(amount, _LOADS)


def _could_be_a_factor(heading: str) -> bool:
    above, below = _ratio(heading)
    is_label = means(heading, headings.INDEX) or bool({*words_of(heading)[-1:]} & headings.LABEL)
    return bool(above & _RATE) or not (is_label or (above & _NO_FACTOR and not below))


def doubts_of(table: Headed, used: list[int], doubtful: list[int], layout: str = "") -> list[str]:
    """The warnings about those columns. `layout` follows each choice of columns."""
    return [
        f"{table.body.sheet.source}: the column {table.header[c]!r} is left out; to "
        f"{'divide' if _is_divisor(table.header[c]) else 'multiply'} by it, give "
        f"{table.selecting([*used, c])}{layout}, and if not, {table.selecting(used)}{layout}"
        for c in doubtful
    ]
