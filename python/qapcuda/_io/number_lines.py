"""Reads the numbers of a QAPLIB-style file, no further than they are wanted."""

import math
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qapcuda._io.text import Content

_COMMENT = re.compile(r"#|%|//|!")
_NUMBER = re.compile(
    r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?|[+-]?(nan|inf|infinity)", re.IGNORECASE | re.ASCII
)
_PLAIN = re.compile(r"[0-9 \t\n+-]*")
_PUNCTUATION = str.maketrans({",": " ", ";": " ", '"': " ", "[": " ", "]": " ", "\u2212": "-"})
_BREAK = re.compile(r"[\s,;]|$")
_PIECE = 2**17  # characters


class Numbers(NamedTuple):
    values: NDArray[Any]
    lines: NDArray[np.int32]  # where each stands in its file, from 1

    def part(self, chosen: slice) -> "Numbers":
        return Numbers(self.values[chosen], self.lines[chosen])


def read_numbers(content: Content) -> Iterator[Numbers]:
    """The first line with numbers by itself, and then the others in batches.

    Leaves out comments, titles before the first numbers, and lines that start with a word.
    """
    has_begun = False
    for first_line, piece in _pieces(content.text(None, has_names=False)):
        numbers = _plain(first_line, piece) or _mixed(content.path, first_line, piece, has_begun)
        if len(numbers.values) and not has_begun:
            has_begun, count = True, np.count_nonzero(numbers.lines == numbers.lines[0])
            yield numbers.part(slice(count))
            numbers = numbers.part(slice(count, None))
        if len(numbers.values):
            yield numbers
    if not has_begun:
        raise ValueError(f"{content.path} holds no numbers")


def take(batches: Iterator[Numbers], most: int) -> tuple[Numbers, bool]:
    """Stops once there are more than `most`, and says whether that left any."""
    taken, count = [Numbers(np.zeros(0, np.int64), np.zeros(0, np.int32))], 0
    while count <= most and (numbers := next(batches, None)):
        taken.append(numbers)
        count += len(numbers.values)
    return joined(taken), next(batches, None) is not None


def joined(batches: list[Numbers]) -> Numbers:
    return Numbers(*map(np.concatenate, zip(*batches, strict=True)))


def _pieces(text: str) -> Iterator[tuple[int, str]]:
    """Whole lines, or parts of a very long one, each with the number of its first line."""
    start, line = 0, 1
    while start < len(text):
        end = text.rfind("\n", start, start + _PIECE) + 1
        if not end and _COMMENT.search(text, start, start + _PIECE):
            piece, end = text[start : start + _PIECE], text.find("\n", start) + 1 or len(text)
        else:
            end = end or next(_BREAK.finditer(text, start + _PIECE)).end()
            piece = text[start:end]
        yield line, piece.translate(_PUNCTUATION)
        start, line = end, line + text.count("\n", start, end)


def _plain(first_line: int, piece: str) -> Numbers | None:
    """The quick way, for nothing but small integers."""
    if not _PLAIN.fullmatch(piece):
        return None
    try:
        values = np.array(piece.split(), dtype=np.int64)
    except (ValueError, OverflowError):
        return None
    characters = np.frombuffer(f" {piece}".encode(), np.uint8)
    starts = (characters[1:] > ord(" ")) & (characters[:-1] <= ord(" "))
    breaks = (characters[1:] == ord("\n")).cumsum(dtype=np.int32)
    return Numbers(values, first_line + breaks[starts])


def _mixed(path: str, first_line: int, piece: str, has_begun: bool) -> Numbers:
    known: dict[str, int | float] = {}
    values: list[int | float] = []
    lines = []
    for number, line in enumerate(piece.split("\n"), first_line):
        words = _COMMENT.split(line, maxsplit=1)[0].split()
        strangers = [word for word in words if word not in known and not _NUMBER.fullmatch(word)]
        is_slip = 0 < len(strangers) < len(words) and not _is_remark(words, strangers)
        if is_slip and (has_begun or values):
            raise ValueError(f"{path}, line {number}: {strangers[0][:40]!r} is not a number")
        words = [] if strangers else words
        for word in words:
            if word not in known:
                known[word] = _parse(word, f"{path}, line {number}")
            values.append(known[word])
        lines += [number] * len(words)
    return Numbers(np.array(values, dtype=object), np.array(lines, np.int32))


def _is_remark(words: list[str], strangers: list[str]) -> bool:
    """Such as "Matrix 2:", but not a row of numbers with a slip in it."""
    return words[0] == strangers[0] and len(words) - len(strangers) <= len(strangers) + 1


def _parse(word: str, where: str) -> int | float:
    if word.lstrip("+-").isdigit() and len(word) < 300:
        return int(word)
    if not math.isfinite(value := float(word)):
        raise ValueError(f"{where}: {word[:40]!r} is not a finite number")
    return value
