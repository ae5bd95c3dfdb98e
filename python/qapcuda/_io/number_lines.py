"""Reads the numbers of a QAPLIB-style file, line by line."""

import math
import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qapcuda._io.text import PathLike, decode, read_bytes

_COMMENT = re.compile(r"#|%|//|!")
_NUMBER = re.compile(
    r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?|[+-]?(nan|inf|infinity)", re.IGNORECASE | re.ASCII
)
_PLAIN = re.compile(r"[0-9 \t+-]*")
_PUNCTUATION = str.maketrans({",": " ", ";": " ", '"': " ", "[": " ", "]": " ", "\u2212": "-"})


class NumberLine(NamedTuple):
    number: int  # of the line in its file, from 1
    values: NDArray[Any]


def read_number_lines(path: PathLike) -> list[NumberLine]:
    """Leaves out comments, titles before the first numbers, and lines that start with a word."""
    text = decode(path, read_bytes(path), None, has_names=False).translate(_PUNCTUATION)
    lines: list[NumberLine] = []
    for number, line in enumerate(text.split("\n"), 1):
        is_plain = _PLAIN.fullmatch(line) is not None
        words = (line if is_plain else _COMMENT.split(line, maxsplit=1)[0]).split()
        if is_plain and words:
            try:
                lines.append(NumberLine(number, np.array(words, dtype=np.int64)))
                continue
            except (ValueError, OverflowError):
                pass
        strangers = [word for word in words if not _NUMBER.fullmatch(word)]
        if strangers and lines and len(strangers) < len(words) and not _is_remark(words, strangers):
            raise ValueError(f"{path}, line {number}: {strangers[0][:40]!r} is not a number")
        if words and not strangers:
            values = [_parse(word, f"{path}, line {number}") for word in words]
            lines.append(NumberLine(number, np.array(values, dtype=object)))
    if not lines:
        raise ValueError(f"{path} holds no numbers")
    return lines


def _is_remark(words: list[str], strangers: list[str]) -> bool:
    """Such as "Matrix 2:", but not a row of numbers with a slip in it."""
    return words[0] == strangers[0] and len(words) - len(strangers) <= len(strangers) + 1


def _parse(word: str, where: str) -> int | float:
    if word.lstrip("+-").isdigit() and len(word) < 300:
        return int(word)
    if not math.isfinite(value := float(word)):
        raise ValueError(f"{where}: {word[:40]!r} is not a finite number")
    return value
