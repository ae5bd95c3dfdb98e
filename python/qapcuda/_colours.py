"""Colours as RRGGBB, so that a plan looks the same in a picture and in a workbook."""

import colorsys

from qapcuda._problem.floor import Cell

OF_CELLS = {
    Cell.FREE: "FFFFFF",
    Cell.CORRIDOR: "E8E6E1",
    Cell.WALL: "858D98",
    Cell.OUTSIDE: "FFFFFF",
}

_GOLDEN_TURN = 0.381966  # keeps any number of hues apart


def of_facility(position: int) -> str:
    """Light enough for black text."""
    hue, lightness = (0.57 + position * _GOLDEN_TURN) % 1, (0.8, 0.87, 0.73)[position // 4 % 3]
    return (
        bytes(round(255 * part) for part in colorsys.hls_to_rgb(hue, lightness, 0.62)).hex().upper()
    )
