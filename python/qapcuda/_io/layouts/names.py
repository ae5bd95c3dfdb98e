"""The names in a table, and the slips that would make two things of one."""

import itertools
import re
from collections.abc import Sequence

import numpy as np

from qapcuda._errors import listed
from qapcuda._io import headings
from qapcuda._io.cells import UNSAVED, Block
from qapcuda._io.layouts.fit import Positions
from qapcuda._problem.names import look_alike, spelling

_SENTENCE = re.compile(r":| by |(\S+ ){4}")
_WORD = re.compile(r"[^\W\d_]{4,}")
_JOINS = str.maketrans("", "", " -_.")
_NARROW = {code + 0xFEE0: code for code in range(ord("!"), ord("~") + 1)}
_MAX_DIGITS = 100
_SYSTEMATIC = 3  # so many short names that differ only in case are meant, as a keyboard's are


def unique_names(labels: Block) -> list[str]:
    """Of one row or one column."""
    names, seen = labels.names_of(labels.codes.ravel()), dict[str, int]()
    for k, name in enumerate(names):
        if name in ("", UNSAVED):
            raise labels.error(*divmod(k, labels.width), "a name is missing")
        if seen.setdefault(name, k) != k:
            other = labels.address(*divmod(seen[name], labels.width))
            raise labels.error(*divmod(k, labels.width), f"{name!r} is also in cell {other}")
    return names


def counts_up(names: Sequence[str], starts: Sequence[int] | None = (0, 1)) -> bool:
    """Whether they are 1, 2, 3 and so on; with None, from any number."""
    if not names or not (names[0].isascii() and names[0].isdigit() and len(names[0]) < 20):
        return False
    start = int(names[0])
    is_run = all(name == str(k) for k, name in enumerate(names, start))
    return is_run and (starts is None or start in starts)


def check_one_sided(side: Block, rows: list[str], columns: list[str]) -> list[str]:
    """A source has only a row and a sink only a column, but so has a name that is misspelt.

    Returns remarks on those that seem to be meant.
    """
    shared = {*rows} & {*columns}
    sources, sinks = ([name for name in names if name not in shared] for names in (rows, columns))
    for name in sources:
        r = rows.index(name)
        twin = look_alike(name, sinks)
        is_in_line = len(rows) == len(columns) and columns[r] not in shared
        if is_in_line and not all(headings.mentions(n, headings.GATE) for n in (name, columns[r])):
            twin = twin or columns[r]
        is_apart = r > 1 and side.rows[r] - side.rows[r - 1] > side.rows[1] - side.rows[0]
        is_note = r >= len(shared) and (is_apart or bool(_SENTENCE.search(name)))
        if twin or is_note or 2 * len(shared) < min(len(rows), len(columns)):
            hint = f"is it {twin!r}?" if twin else f"the columns are {listed(columns)}"
            raise side.error(r, 0, f"there is no column for {name!r}; {hint}")
    sides = (sources, "a row"), (sinks, "a column")
    return [f"{listed(names)} only as {what}" for names, what in sides if names]


def listed_names(ends: Block, *, as_written: bool) -> tuple[list[str], Positions, list[int] | None]:
    """A list's names, each cell's position among them, and the `listed_order` of Table.

    They come in the order of first mention, or of their numbers.
    """
    flat = ends.codes.ravel()
    first_at = np.full(len(ends.sheet.words.texts), len(flat))
    first_at[flat[::-1]] = np.arange(len(flat))[::-1]
    codes = flat[np.sort(first_at[first_at < len(flat)])]
    texts = ends.names_of(codes)
    names = list(dict.fromkeys(texts))

    def cell_of(name: str) -> tuple[int, int]:
        return divmod(int(first_at[codes[texts.index(name)]]), ends.width)

    if UNSAVED in names:
        raise ends.error(*cell_of(UNSAVED), UNSAVED)
    if not as_written and (twins := _spelt_alike(names)):
        earlier, later = twins
        raise ends.error(
            *cell_of(later),
            f"{later!r} is spelt {earlier!r} in cell {ends.address(*cell_of(earlier))}; mend it, "
            "or name the columns to have all names taken as written",
        )
    ordered = _in_numeric_order(names)
    position = dict(zip(ordered, itertools.count()))
    of_code = np.zeros(len(first_at), np.int32)
    of_code[codes] = list(map(position.__getitem__, texts))
    order = None if ordered == names else list(map(position.__getitem__, names))
    return ordered, of_code[ends.codes], order


def _in_numeric_order(names: list[str]) -> list[str]:
    """If all are whole numbers."""
    if not all(name.isdecimal() or isinstance(spelling(name), int) for name in names):
        return names
    return sorted(names, key=lambda name: int(name.partition(".")[0][:_MAX_DIGITS]))


def _spelt_alike(names: list[str]) -> tuple[str, str] | None:
    """Two that differ only in case, by a last full stop, as X-ray and Xray do, or as 1 and 1.0."""
    joined = _plain("\n".join(names))
    if ".0" not in joined and len({*joined.translate(_JOINS).split("\n")}) == len(names):
        return None  # the quick way
    seen: dict[str, str] = {}
    pairs = ((seen.setdefault(_folded(name), name), name) for name in names)
    twins = [(earlier, name) for earlier, name in pairs if earlier != name]
    long = [pair for pair in twins if max(map(len, pair)) > 2]
    if len(twins) - len(long) >= _SYSTEMATIC:
        twins = long
    return next((pair for pair in twins if len(_folded(pair[0])) > 1 or pair[0][0].isdigit()), None)


def _folded(name: str) -> str:
    if name.endswith(".0") and name[:-2].isdigit():
        return name[:-2]
    word = (plain := _plain(name)).translate(_JOINS)
    return word if _WORD.fullmatch(word) else plain.rstrip(".") or name


def _plain(text: str) -> str:
    """In lower case, and with full-width letters as ordinary ones."""
    return text.translate(_NARROW).casefold()
