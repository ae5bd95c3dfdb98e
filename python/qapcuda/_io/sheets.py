"""The cells of a CSV or xlsx file, before anything is made of them."""

import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections import Counter
from dataclasses import dataclass
from typing import Any, NamedTuple

from qapcuda._errors import import_extra, listed
from qapcuda._io.text import PathLike, read_content
from qapcuda._model.numbers import check_size

_DELIMITERS = ("\t", ";", ",", "|")
_SAMPLE_LINES = 40
_UNSAFE_STARTS = ("=", "+", "-", "@", "# ")  # of formulas and comments
_ESCAPE = re.compile(r"_x(00[01][0-9A-F]|FFF[EF])_")  # in xlsx, of what XML cannot hold

PLAN_HEADER = ("facility", "location")


class Cell(NamedTuple):
    row: int  # from 0
    column: int
    value: str | int | float  # numbers only from xlsx; "" if blank

    @property
    def is_blank(self) -> bool:
        return self.value == ""

    @property
    def address(self) -> str:
        letters, column = "", self.column + 1
        while column:
            column, letter = divmod(column - 1, 26)
            letters = chr(ord("A") + letter) + letters
        return f"{letters}{self.row + 1}"

    @property
    def name(self) -> str:
        text = str(self.value)
        return text[1:] if text[:1] == "'" and text[1:].startswith(_UNSAFE_STARTS) else text


Row = list[Cell]


@dataclass(frozen=True)
class Sheet:
    source: str
    rows: list[Row]  # of equal length; lines with nothing on them at all are left out
    delimiter: str | None  # None for xlsx
    title: str | None  # None for CSV

    @property
    def is_plan(self) -> bool:
        return _is_plan([[cell.value for cell in row] for row in self.rows])

    def error(self, cell: Cell, message: str) -> ValueError:
        return ValueError(f"{self.source}, cell {cell.address}: {message}")


def as_safe_text(name: object) -> str:
    """An apostrophe keeps a spreadsheet from running the name as a formula."""
    text = str(name)
    return (
        f"'{text}" if isinstance(name, str) and text.lstrip().startswith(_UNSAFE_STARTS) else text
    )


def read_sheet(path: PathLike, topic: str, sheet: str | None, encoding: str | None) -> Sheet:
    """In a workbook, `topic` finds the sheet by its title if `sheet` is not given."""
    file = read_content(path)
    content = file.data
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError(f"{path} is an old or protected Excel file; save it as .xlsx or CSV")
    if content.startswith(b"PK\x03\x04"):
        title, lines = _read_workbook(path, content, topic, sheet)
        source, delimiter = f"{path}, sheet {title!r}", None
    else:
        source, title = str(path), None
        delimiter, lines = _read_csv(path, file.text(encoding, has_names=True))
    width = max(map(len, lines), default=0)
    rows = [
        [Cell(r, c, _tidy(line[c]) if c < len(line) else "") for c in range(width)]
        for r, line in enumerate(lines)
        if len(line) > 1 or (line and _tidy(line[0]) != "")
    ]
    if all(cell.is_blank for row in rows for cell in row):
        raise ValueError(f"{source} is empty")
    return Sheet(source, rows, delimiter, title)


def _is_plan(lines: list[list[Any]]) -> bool:
    """As `write_plan` leaves it."""
    is_narrow = all(value in (None, "") for line in lines for value in line[2:])
    return bool(lines) and tuple(lines[0][:2]) == PLAN_HEADER and is_narrow


def _tidy(value: Any) -> str | int | float:
    if isinstance(value, int | float):
        return (
            int(value)
            if isinstance(value, bool) or (value % 1 == 0 and abs(value) < 2**53)
            else value
        )
    text = "" if value is None else str(value).replace("\u200b", "")
    return " ".join(unicodedata.normalize("NFC", text).split())


def _read_csv(path: PathLike, text: str) -> tuple[str, list[list[Any]]]:
    if declared := re.match(r'"?sep=(.)"?.*\n', text, re.IGNORECASE):
        delimiter, text = declared[1], "\n" + text[declared.end() :]
    else:
        delimiter = _guess_delimiter(text)
    if delimiter == " ":
        text = re.sub(r"(?m)^ +| +$", "", text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        lines = list(reader)
    except csv.Error as error:
        raise ValueError(f"{path}, line {reader.line_num}: {error}") from error
    check_size(str(path), max(map(len, lines), default=0) - 2)
    return delimiter, [[] if line and line[0].startswith("# ") else line for line in lines]


def _guess_delimiter(text: str) -> str:
    """The first that splits most lines; commas come late because they may be decimal marks."""
    lines = [line for line in text.split("\n", 4 * _SAMPLE_LINES)[:-1] or [text] if line.strip()]
    unquoted = [re.sub(r'"[^"]*"', "q", line).strip(" ") for line in lines[:_SAMPLE_LINES]]
    # Tabs that only pad other delimiters, or end a line, do not count.
    bare = [re.sub(r"\t*([;,|])\t+(?=\S)|\t+([;,|])", r"\1\2", line) for line in unquoted]
    splits = Counter(d for line in bare for d in _DELIMITERS if d in line.rstrip("\t"))
    most = max(splits.values(), default=0)
    return next((d for d in _DELIMITERS if splits[d] and 2 * splits[d] >= most), " ")


def _read_workbook(
    path: PathLike, content: bytes, topic: str, title: str | None
) -> tuple[str, list[list[Any]]]:
    openpyxl = import_extra("openpyxl", "excel")

    def load(*, data_only: bool) -> dict[str, list[list[Any]]]:
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=data_only)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # programs misstate them
        return {
            s.title: [list(row) for row in s.iter_rows(values_only=True)] for s in book.worksheets
        }

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
            values, formulas = load(data_only=True), load(data_only=False)
    except (zipfile.BadZipFile, KeyError, OSError, ValueError, SyntaxError) as error:
        raise ValueError(f"{path} is not a readable xlsx workbook ({error})") from error

    filled = [
        name for name, rows in formulas.items() if any(v is not None for r in rows for v in r)
    ]
    if topic != "plan":  # one that was added to the workbook must not confuse the next run
        filled = [name for name in filled if not _is_plan(values[name])] or filled
    on_topic = [name for name in filled if topic in name.lower()]
    choices = [title] if title is not None else on_topic or filled or list(values)[:1]
    if len(choices) != 1 or choices[0] not in values:
        raise ValueError(
            f"{path} has the sheets {listed(values)}; name one with sheet=, or as FILE:SHEET"
        )
    lines = values[choices[0]]
    # One formula may well give a blank. If all do, the workbook was never calculated.
    results = [
        Cell(r, c, _tidy(lines[r][c]))
        for r, line in enumerate(formulas[choices[0]])
        for c, formula in enumerate(line)
        if formula != lines[r][c]
    ]
    if results and all(cell.is_blank for cell in results):
        raise ValueError(
            f"{path}, sheet {choices[0]!r}, cell {results[0].address}: its formula has no saved "
            "result; open the workbook in a spreadsheet program and save it"
        )
    return choices[0], [[*map(_unescaped, line), *[None] * (2 - len(line))] for line in lines]


def _unescaped(value: Any) -> Any:
    return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), value) if type(value) is str else value
