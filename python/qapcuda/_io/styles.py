"""Adds coloured cell formats to a workbook's styles, as text, so that all else stays as it is."""

import re
from collections.abc import Iterable

_FILL = '<fill {}><patternFill patternType="solid"><fgColor rgb="FF{}"/></patternFill></fill>'
_FORMAT = (
    '<xf {} numFmtId="0" fontId="0" fillId="{}" borderId="0" applyFill="1" applyAlignment="1">'
    '<alignment horizontal="center" vertical="center" shrinkToFit="1"/></xf>'
)


def with_colours(
    styles: bytes, colours: Iterable[str], namespace: str
) -> tuple[bytes, dict[str, int]]:
    """Also the format of each colour. Styles of an unknown kind are left alone, and give none."""
    if not all(_list(styles, name) for name in ("fills", "cellXfs")):
        return styles, {}
    formats, scope = {}, f'xmlns="{namespace}"'
    for colour in colours:
        styles, fill = _including(styles, "fills", "fill", _FILL.format(scope, colour))
        styles, formats[colour] = _including(styles, "cellXfs", "xf", _FORMAT.format(scope, fill))
    return styles, formats


def _list(styles: bytes, name: str) -> re.Match[bytes] | None:
    return re.search(rf"<((?:\w+:)?{name})\b[^>/]*>(.*?)</\1>".encode(), styles, re.DOTALL)


def _including(styles: bytes, name: str, tag: str, item: str) -> tuple[bytes, int]:
    """Also its position. One that an earlier plan added is used again."""
    found, new, start = _list(styles, name), item.encode(), rf"<(\w+:)?{tag}\b".encode()
    assert found
    items = found[2] if new in found[2] else found[2] + new
    position, count = (len(re.findall(start, part)) for part in (items.partition(new)[0], items))
    whole = b'<%s count="%d">%s</%s>' % (found[1], count, items, found[1])
    return styles[: found.start()] + whole + styles[found.end() :], position
