"""Words that stand for amounts: the letters of a relationship chart, and yes and no."""

import math
import numbers
import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from qapcuda._errors import term
from qapcuda._io.cells import Block, Mask

RATINGS = {"a": 4, "e": 3, "i": 2, "o": 1, "u": 0, "x": -1}

_TICKS = dict.fromkeys(["x", "yes", "y", "true", "ok", "allowed", "ja", "oui", "✓", "✔"], 1)
_TICKS |= dict.fromkeys(["no", "n", "false", "forbidden", "nein", "non"], 0)
_REASONS = re.compile(r"(?<=^[a-z])([ /(:-]+\d+|\d)([, ;/]+\d+)*\)?$")  # as in A/1 or E (2, 3)
_STRUCK_OUT = re.compile(r"x+|[\W_]+|n\.?/?a\.?|#n/a|nan|null|inf", re.IGNORECASE)


class Marks:
    def __init__(self, kind: str, ratings: Any = None) -> None:
        if ratings is not None and kind != "flow":
            raise ValueError(f"{term('ratings')} is only for flows")
        self.are_given = ratings is not None
        self.are_ratings = kind == "flow"
        usual: dict[str, Any] = {"flow": RATINGS, "allowed": _TICKS}.get(kind, {})
        self.values: dict[str, int | float] = usual | _checked({} if ratings is None else ratings)

    def value(self, text: str) -> int | float | None:
        return self.values.get(self._word(text))

    def describe(self, texts: list[str]) -> str:
        used = set(map(self._word, texts))
        pairs = (f"{word.upper()}={value}" for word, value in self.values.items() if word in used)
        return f"ratings {', '.join(pairs)}"

    def _word(self, text: str) -> str:
        word = text.casefold()
        return _REASONS.sub("", word) if self.are_ratings and word not in self.values else word

    def found_in(self, block: Block) -> Mask:
        def is_mark(text: str) -> bool:
            return self.value(text) is not None

        return words_where(block, block.is_text, is_mark, minds_digits=self.are_given)


def is_struck_out(text: str) -> bool:
    """Whether it says "not this pair", as X and n/a do."""
    return bool(_STRUCK_OUT.fullmatch(text))


def struck_out(block: Block, among: Mask) -> Mask:
    return words_where(block, among & block.filled & ~block.is_number, is_struck_out)


def words_where(
    block: Block, among: Mask, test: Callable[[str], object], *, minds_digits: bool = False
) -> Mask:
    """Tests each distinct word once, or even each shape."""
    words, found = block.sheet.words, np.zeros(among.shape, bool)
    if among.any():
        texts, codes = words.texts if minds_digits else words.shapes, block.codes[among]
        codes = codes if minds_digits else words.shape_of[codes]
        passes = np.zeros(len(texts), bool)
        passes[codes] = True
        passes[passes] = [bool(test(texts[code])) for code in np.flatnonzero(passes).tolist()]
        found[among] = passes[codes]
    return found


def _checked(ratings: Any) -> dict[str, int | float]:
    if not isinstance(ratings, Mapping):
        raise TypeError(f"{term('ratings')} must map letters to numbers, not be {ratings!r}")
    for word, value in ratings.items():
        is_number = isinstance(value, numbers.Real) and math.isfinite(value)
        if not isinstance(word, str) or not any(map(str.isalpha, word)) or not is_number:
            raise ValueError(
                f"{term('ratings')} must map letters to numbers, not {word!r} to {value!r}"
            )
    return {w.casefold(): int(v) if v % 1 == 0 else float(v) for w, v in ratings.items()}
