"""The cells of a text file: CSV of any dialect, or columns aligned by spaces."""

import csv
import io
import re
from collections import Counter

from qapcuda import _core
from qapcuda._io.aligned import split_spaced
from qapcuda._io.cells import Area, Block
from qapcuda._io.collector import Found, check_cell_count, collect
from qapcuda._io.headings import PLAN_HEADERS
from qapcuda._io.text import Content

_DELIMITERS = ("\t", ";", ",", "|")
_SAMPLE_LINES = 40
_SAMPLE_LENGTH = 2**18
_SAMPLE_WIDTH = 2**12
_MAX_ALIGNED = 2**18  # characters; nobody lines up more by hand
_END_COMMENT = re.compile(r'(?<=\d)[ \t]+//[^"\n]*$', re.MULTILINE)
_OWN_HEADERS = tuple(",".join(header) + "\n" for header in PLAN_HEADERS)


def read_delimited(content: Content, encoding: str | None, area: Area | None) -> Block:
    declared, text = declared_delimiter(content.text(encoding, has_names=True))
    text = _END_COMMENT.sub("", text) if "//" in text and not declared else text
    return table_of(content, text, declared or guess_delimiter(text), area)


def table_of(content: Content, text: str, delimiter: str, area: Area | None) -> Block:
    """Columns that spaces line up may have blanks, and names of several words."""
    if delimiter != " " or len(text) >= _MAX_ALIGNED:
        return cells_of(content, text, delimiter, area)
    rows, has_gaps = split_spaced(text)
    csv.writer(written := io.StringIO(), lineterminator="\n").writerows(rows)
    found, comments = split(content, written.getvalue(), ",")
    return collect(content, found, area, delimiter=" ", has_gaps=has_gaps, comments=comments)


def cells_of(
    content: Content, text: str, delimiter: str, area: Area | None, *, has_comments: bool = True
) -> Block:
    found, comments = split(content, text, delimiter, has_comments=has_comments)
    has_gaps = delimiter == " "
    return collect(content, found, area, delimiter=delimiter, has_gaps=has_gaps, comments=comments)


def split(
    content: Content, text: str, delimiter: str, *, has_comments: bool = True
) -> tuple[Found, list[int]]:
    """The one place where text is split into cells. It also gives the rows that are comments."""
    padding = 2 * text.count("  ") if delimiter == " " else 0
    count = max(0, text.count("\n") + text.count(delimiter) - padding) + 1
    check_cell_count(content, count)
    try:
        *cells, comments, width = _core.split_cells(text, delimiter, has_comments, count)
    except ValueError as error:
        raise ValueError(f"{content.path}, {error}") from error
    return Found._make([*cells, width]), comments


def declared_delimiter(text: str) -> tuple[str | None, str]:
    """That of Excel's "sep=" line, if any, and the rest. Excel does not count that line."""
    if declared := re.match(r'"?sep=(.)"?.*\n', text, re.IGNORECASE):
        return declared[1], text[declared.end() :]
    return ("," if text.startswith(_OWN_HEADERS) else None), text


def guess_delimiter(text: str) -> str:
    """The first that splits most lines; commas come late because they may be decimal marks."""
    starts = (
        line[:_SAMPLE_WIDTH] for line in text[:_SAMPLE_LENGTH].split("\n")[: 4 * _SAMPLE_LINES]
    )
    lines = [line for line in starts if line.strip()]
    unquoted = [re.sub(r'"[^"]*"', "q", line).strip(" ") for line in lines[:_SAMPLE_LINES]]
    # Tabs that only pad other delimiters, or end a line, do not count.
    bare = [
        re.sub(r"([;,|])\t+(?=\S)|(?<!\t)\t+([;,|])", r"\1\2", line) if "\t" in line else line
        for line in unquoted
    ]
    splits = Counter(d for line in bare for d in _DELIMITERS if d in line.rstrip("\t"))
    most = max(splits.values(), default=0)
    found = next((d for d in _DELIMITERS if splits[d] and 2 * splits[d] >= most), " ")
    spaced = sum(found not in line and len(line.split()) > 2 for line in bare)
    numeric = sum(found not in line and bool(re.search(r"\d +\d", line)) for line in bare)
    return " " if min(spaced, numeric) > splits[found] else found  # a comma in a title
