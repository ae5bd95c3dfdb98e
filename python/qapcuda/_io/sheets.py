"""Opens a text file or a workbook, and gives the cells that were asked for."""

from qapcuda._io.cells import Block
from qapcuda._io.delimited import read_delimited
from qapcuda._io.selection import Selection, file_and_part, parse, parse_sheet
from qapcuda._io.text import Content, PathLike, read_content
from qapcuda._io.workbook import Workbook
from qapcuda._io.xlsx import read_xlsx


def is_workbook(content: Content) -> bool:
    if content.data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError(
            f"{content.path} is an old or protected Excel file; save it as .xlsx or CSV"
        )
    return content.data.startswith(b"PK\x03\x04")


def open_source(source: PathLike, sheet: str | None = None) -> tuple[Content, Selection]:
    """`sheet` may itself go on to a range, columns or a layout. A text file ignores a bare one."""
    path, part = file_and_part(source)
    content = read_content(path)
    if not is_workbook(content):
        return content, parse(path, part or "")
    part = ":".join(filter(None, [sheet, part]))
    return content, parse_sheet(path, part, Workbook(path, content.data).find)


def read_sheet(content: Content, selection: Selection, kind: str, encoding: str | None) -> Block:
    """All its filled rows and columns."""
    if is_workbook(content):
        block = read_xlsx(content, kind, selection.sheet, selection.area)
    else:
        block = read_delimited(content, encoding, selection.area)
    if not block.height:
        raise ValueError(
            f"{block.sheet.source} is empty{' in that range' if selection.area else ''}"
        )
    return block
