"""Columns that are lined up with spaces, where a blank shows only by the place that it leaves."""

import bisect
import itertools
import re
from typing import NamedTuple

_WORD = re.compile(r'"[^"]*"|\S+')
_PHRASE = re.compile(r'"[^"]*"|\S+(?: [^\s"]+)*')  # a name may have single spaces in it
_NUMBER = re.compile(r"[-+\u2212]?[\d.,]+")
_NOTE = re.compile(r"[#*†(]+ ?[^\W\d]|\S+: [^\W\d]")
_LITTLE_WORDS = frozenset(["of", "the", "in", "on", "at", "by", "for", "per", "and", "with"])

_Fields = list[re.Match[str]]


class Spaced(NamedTuple):
    rows: list[list[str]]
    has_gaps: bool  # they do not line up, so cells may have slid to the left


def split_spaced(text: str) -> Spaced:
    """A sentence above or below the table is one cell."""
    lines = text.split("\n")
    table = _table_lines(lines)
    words, phrases = ([list(p.finditer(lines[k])) for k in table] for p in (_WORD, _PHRASE))
    placed = None
    if any("  " in lines[k].rstrip() for k in table):
        kinds = {tuple(bool(_NUMBER.fullmatch(field[0])) for field in line) for line in words[1:]}
        if (len(kinds) > 1 or not _is_rectangular(words)) and _are_names(phrases):
            placed = _placed(phrases)
        placed = placed or _placed(words)
    unplaced = [[field[0].strip('"') for field in line] for line in words]
    cells = dict(zip(table, placed or unplaced, strict=True))
    return Spaced([cells.get(k, [line.strip()]) for k, line in enumerate(lines)], placed is None)


def _table_lines(lines: list[str]) -> list[int]:
    words = {k: _WORD.findall(line) for k, line in enumerate(lines) if line.strip()}
    widths = [len(line) for line in words.values() if 3 * _count_numbers(line) >= len(line)]
    labels = {line[0] for line in words.values()}

    def is_sentence(k: int) -> bool:
        line, text = words[k], lines[k].strip()
        if text.startswith("# "):
            return True
        if 3 * _count_numbers(line) >= len(line) or "  " in text or labels & {*line[1:]}:
            return False
        is_too_long = len(line) > max(widths, default=len(line)) + 2
        return is_too_long or bool(_NOTE.match(text)) or not _LITTLE_WORDS.isdisjoint(line[1:-1])

    table = [k for k in words if not lines[k].lstrip().startswith("# ")]
    for edge in (0, -1):
        while len(table) > 1 and is_sentence(table[edge]):
            table.pop(edge)
    return table


def _count_numbers(words: list[str]) -> int:
    return sum(bool(_NUMBER.fullmatch(word)) for word in words)


def _is_rectangular(lines: list[_Fields]) -> bool:
    """A header may lack its corner."""
    counts = {len(line) for line in lines[1:]}
    return len(counts) == 1 and min(counts) - len(lines[0]) in (0, 1)


def _are_names(phrases: list[_Fields]) -> bool:
    """Unlike "40 5" or a whole row, which single spaces part."""
    parts = [field[0].split() for line in phrases for field in line if " " in field[0]]
    is_plain = not any(_NUMBER.fullmatch(words[0]) or _count_numbers(words) > 1 for words in parts)
    return is_plain and max(map(len, phrases)) > 2


def _placed(lines: list[_Fields]) -> list[list[str]] | None:
    """Each field in the column that it stands in, if the lines agree on their columns."""
    starts: list[int] = []
    reach = -1
    for start, end in sorted({field.span() for line in lines for field in line}):
        if start > reach:
            starts.append(start)
        reach = max(reach, end)
    if len(starts) > max(map(len, lines)) + len(lines):
        return None
    rows = [{bisect.bisect(starts, field.start()) - 1: field for field in line} for line in lines]
    if any(len(row) < len(line) for row, line in zip(rows, lines, strict=True)):
        return None
    columns = range(len(starts))
    has_full_row = max(map(len, rows)) == len(starts) or {*rows[0]} == {*columns[1:]}
    if not has_full_row and not _is_lined_up(
        [[r[c] for r in rows if c in r] for c in columns], lines
    ):
        return None
    return [[row[c][0].strip('"') if c in row else "" for c in columns] for row in rows]


def _is_lined_up(columns: list[_Fields], lines: list[_Fields]) -> bool:
    """Where no line shows all the columns, they must be flush and no accident."""
    edges = [[{field.span()[side] for field in column} for side in (0, 1)] for column in columns]
    if any(min(map(len, sides)) > 1 for sides in edges):
        return False
    flush = [[min(sides[k]) for sides in edges if len(sides[k]) == 1] for k in (0, 1)]
    steps = [
        {b - a for a, b in itertools.pairwise(places)}
        for places in flush
        if len(places) == len(columns)
    ]
    is_even = len(columns) > 2 and any(len(sizes) == 1 for sizes in steps)
    is_square = abs(len(lines) - len(columns)) <= 1 and not _is_rectangular(lines)
    return is_even or is_square or min(map(len, columns)) > 1
