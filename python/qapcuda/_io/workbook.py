"""Puts a sheet into an xlsx workbook, and copies all but its indexes byte for byte.

Saving through openpyxl would drop charts, pictures and the results of formulas.
"""

import html
import io
import itertools
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterable, Sequence
from xml.etree import ElementTree

from qapcuda._io.cells import Block, address
from qapcuda._io.styles import with_colours
from qapcuda._io.text import check_unpacked
from qapcuda._problem.names import tidy

_ALWAYS_UNPACKED = 2**24
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    KeyError,
    ValueError,
    SyntaxError,
    RuntimeError,
)
_MOST_COLUMNS = 16_384
_MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
_LINK = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_SHEET_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"
_BOOK, _LINKS, _TYPES = "xl/workbook.xml", "xl/_rels/workbook.xml.rels", "[Content_Types].xml"
_MARK = "qapcuda_"
_STYLES = "xl/styles.xml"
_SQUARE_COLUMN, _SQUARE_ROW = 'width="8" customWidth="1"', ' ht="42" customHeight="1"'
_TITLE = re.compile(r"(?!')[^\\/?*:\[\]\x00-\x1f]{1,31}(?<!')")
_NOT_XML = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def check_title(title: str) -> str:
    if not isinstance(title, str) or not _TITLE.fullmatch(title):
        raise ValueError(
            f"a sheet's name has 1 to 31 characters, none of \\/?*:[], unlike {title!r}"
        )
    return title


def unreadable(source: str, error: Exception) -> ValueError:
    return ValueError(
        f"{source} is not a readable xlsx workbook ({error}); if it is of another kind, such as "
        ".ods or Strict Open XML, save it as an ordinary .xlsx workbook or as CSV"
    )


def _mark(title: str, cells: Iterable[tuple[int, int, str]] | None = None) -> str:
    """A sheet's code name. Without cells, only its start, which a renamed copy does not match."""
    start = f"{_MARK}{zlib.crc32(title.casefold().encode()):08x}"
    content = ascii([(row, column, text.removesuffix(".0")) for row, column, text in cells or ()])
    return start if cells is None else f"{start}{zlib.crc32(content.encode()):08x}"


class Workbook:
    def __init__(self, source: str, content: bytes) -> None:
        self._source = source
        try:
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                size = sum(part.file_size for part in archive.infolist())
                check_unpacked(source, size, len(content), _ALWAYS_UNPACKED)
                self._parts = {name: archive.read(name) for name in archive.namelist()}
            links = ElementTree.fromstring(self._parts[_LINKS])
            targets = {link.get("Id"): link.attrib["Target"] for link in links}
            sheets = ElementTree.fromstring(self._parts[_BOOK]).findall(f".//{{{_MAIN}}}sheet")
            self._last_id = max(int(sheet.attrib["sheetId"]) for sheet in sheets)
            self.sheets = {
                s.attrib["name"]: posixpath.join("/xl", targets[s.get(f"{{{_LINK}}}id")])[1:]
                for s in sheets
            }
        except _DAMAGE as error:
            raise unreadable(source, error) from error

    def find(self, title: str) -> str | None:
        """Spreadsheet programs ignore the case of titles."""
        return next((name for name in self.sheets if name.casefold() == title.casefold()), None)

    def holds(self, title: str, *tags: str) -> bool:
        pattern = rf"<(\w+:)?({'|'.join(tags)})[ />]"
        return re.search(pattern.encode(), self._parts.get(self.sheets[title], b"")) is not None

    def is_marked(self, title: str, block: Block | None = None) -> bool:
        """Whether `with_sheet` wrote that sheet and, given its cells, nobody has changed them."""
        cells = None
        if block is not None:
            down, across = block.filled.nonzero()
            texts = block.sheet.words.texts.at(block.codes[down, across].tolist())
            cells = zip(
                block.rows[down].tolist(), block.columns[across].tolist(), texts, strict=True
            )
        return f'codeName="{_mark(title, cells)}'.encode() in self._parts[self.sheets[title]]

    def has_square_cells(self, title: str) -> bool:
        """As every version has made those of a drawn plan."""
        return _SQUARE_ROW.encode() in self._parts[self.sheets[title]]

    def merged_ranges(self, title: str) -> list[str]:
        pattern = rb"""<(?:\w+:)?mergeCell\b[^>]*?\bref=["']([\w$:]+)"""
        return [found.decode() for found in re.findall(pattern, self._parts[self.sheets[title]])]

    @property
    def is_to_be_calculated(self) -> bool:
        return re.search(rb"""fullCalcOnLoad=["'](1|true)""", self._parts[_BOOK]) is not None

    def with_sheet(
        self,
        title: str,
        rows: Sequence[Sequence[object]],
        corner: tuple[int, int] = (0, 0),
        colours: Sequence[Sequence[str]] = (),
    ) -> bytes:
        """Adds the sheet, or replaces its cells. With colours, they are made square."""
        if any(name.startswith("_xmlsignatures/") for name in self._parts):
            raise ValueError(f"a change to {self._source} would void its digital signature")
        if rows and corner[1] + len(rows[0]) > _MOST_COLUMNS:
            raise ValueError(
                f"{self._source} would have {corner[1] + len(rows[0])} columns, and a workbook "
                f"holds {_MOST_COLUMNS}; write a .csv file"
            )
        if found := self.find(title):
            part = self.sheets[found]
            self._recalculate_if_used(found)
        else:
            part = self._add(title)
        cells = _rows(rows, corner, self._formats(colours))
        widths = ""
        if colours:
            self._edit(part, r"<(\w+:)?cols\b[^>]*?(/>|>.*</(\w+:)?cols>)", "", optional=True)
            span = f'min="{corner[1] + 1}" max="{corner[1] + len(rows[0])}"'
            widths = f'<cols xmlns="{_MAIN}"><col {span} {_SQUARE_COLUMN}/></cols>'
        self._edit(part, r"<(\w+:)?dimension [^>]*/>", "", optional=True)
        old = r"<(\w+:)?sheetData\b[^>]*?(/>|>.*</(\w+:)?sheetData>)"
        new = f'{widths}<sheetData xmlns="{_MAIN}">{cells}</sheetData>'
        self._edit(part, old, new.replace("\\", r"\\"))
        self._leave_mark(
            part,
            _mark(
                title,
                (
                    (corner[0] + r, corner[1] + c, tidy(str(name)))
                    for r, row in enumerate(rows)
                    for c, name in enumerate(row)
                ),
            ),
        )
        with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in self._parts.items():
                archive.writestr(name, content)
        return packed.getvalue()

    def _leave_mark(self, part: str, mark: str) -> None:
        """Spreadsheet programs keep a code name. One that macros may use is left as it is."""
        self._edit(part, rf' codeName="{_MARK}\w+"', "", optional=True)
        if not re.search(rb"<(\w+:)?sheetPr\b", self._parts[part]):
            self._edit(part, r"<(\w+:|)worksheet\b[^>]*>", r"\g<0><\1sheetPr/>")
        unnamed = r"<(\w+:)?sheetPr\b(?![^>]*codeName)"
        self._edit(part, unnamed, rf'\g<0> codeName="{mark}"', optional=True)

    def _formats(self, colours: Sequence[Sequence[str]]) -> list[list[int]]:
        if not colours or _STYLES not in self._parts:
            return []
        used = dict.fromkeys(itertools.chain(*colours))
        self._parts[_STYLES], formats = with_colours(self._parts[_STYLES], used, _MAIN)
        return [[formats.get(colour, 0) for colour in row] for row in colours]

    def _add(self, title: str) -> str:
        names = (f"xl/worksheets/sheet{k}.xml" for k in itertools.count(self._last_id + 1))
        part = next(name for name in names if name not in self._parts)
        link = f"qapcuda{self._last_id + 1}"
        self._parts[part] = f'<worksheet xmlns="{_MAIN}"><sheetData/></worksheet>'.encode()
        entry = f'name="{html.escape(title)}" sheetId="{self._last_id + 1}" xmlns:r="{_LINK}"'
        for where, parent, element in (
            (_BOOK, "sheets", f'sheet {entry} r:id="{link}"'),
            (
                _LINKS,
                "Relationships",
                f'Relationship Id="{link}" Type="{_LINK}/worksheet" Target="/{part}"',
            ),
            (_TYPES, "Types", f'Override PartName="/{part}" ContentType="{_SHEET_TYPE}"'),
        ):
            self._edit(where, rf"</(\w+:|){parent}>", rf"<\1{element}/>\g<0>")
        return part

    def _recalculate_if_used(self, title: str) -> None:
        """Or formulas that read the sheet would go on showing its old cells."""
        references = f"{title}!", title.replace("'", "''") + "'!"
        texts = (html.unescape(part.decode(errors="ignore")) for part in self._parts.values())
        if any(reference in text for text in texts for reference in references):
            self._edit(_BOOK, r' fullCalcOnLoad="\w+"', "", optional=True)
            self._edit(_BOOK, r"<(\w+:)?calcPr\b", r'\g<0> fullCalcOnLoad="1"', optional=True)

    def _edit(self, part: str, pattern: str, new: str, *, optional: bool = False) -> None:
        """As text, since ElementTree would rename the prefixes on which Excel relies."""
        text = self._parts.get(part, b"")
        self._parts[part], count = re.subn(
            pattern.encode(), new.encode(), text, count=1, flags=re.DOTALL
        )
        if not count and not optional:
            raise ValueError(
                f"{self._source} cannot take the sheet: its {part} is of an unknown kind"
            )


def _rows(
    rows: Sequence[Sequence[object]], corner: tuple[int, int], formats: list[list[int]]
) -> str:
    (top, left), height = corner, _SQUARE_ROW if formats else ""

    def cell(r: int, c: int) -> str:
        style = f' s="{formats[r][c]}"' if formats else ""
        return _cell(f'r="{address(top + r, left + c)}"{style}', rows[r][c])

    return "".join(
        f'<row r="{top + r + 1}"{height}>{"".join(cell(r, c) for c in range(len(row)))}</row>'
        for r, row in enumerate(rows)
    )


def _cell(attributes: str, name: object) -> str:
    """Text, so that no name becomes a formula or an error; only plain numbers stay numbers."""
    if (type(name) is int or isinstance(name, float)) and 0 <= name < 10**15:
        return f"<c {attributes}><v>{name}</v></c>"
    text = _NOT_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", html.escape(str(name)))
    return f'<c {attributes} t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'
