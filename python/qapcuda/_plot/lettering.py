"""Names in a picture: a font that has their letters, and a size that fits their places."""

import contextlib
import textwrap
import unicodedata
from typing import Any

import matplotlib
from matplotlib import font_manager
from matplotlib.text import Text

from qapcuda._errors import listed, warn
from qapcuda._problem.names import Names

INK = "#1b2a41"

_SMALLEST = 3  # points
_TURNED = 0.7  # what a size is worth if the text must run upwards


class Lettering:
    """A name that no font can show gives way to its number."""

    def __init__(self, facilities: Names, locations: Names) -> None:
        names = [[" ".join(str(name).split()) for name in side] for side in (facilities, locations)]
        self._families, lacking = _families_for({*"".join(names[0] + names[1])})
        self.facilities, self.locations = (
            [name if lacking.isdisjoint(name) else f"no. {k}" for k, name in enumerate(side, 1)]
            for side in names
        )
        if lost := [name for name in names[0] + names[1] if not lacking.isdisjoint(name)]:
            warn(
                f"no font here can show {listed(lost, 3)}, so the picture numbers them in their "
                "table's order; install a font, such as Noto Sans CJK, and delete "
                f"{matplotlib.get_cachedir()}/fontlist-*.json"
            )

    def write(
        self, ax: Any, point: Any, lines: list[str], room: Any, largest: float, **style: Any
    ) -> None:
        """`room` is a width and a height on the axes, and `largest` a size in points."""
        usual: dict[str, Any] = {
            "ha": "center",
            "va": "center",
            "color": INK,
            "family": self._families,
        }
        text = _Fitted(
            point[0], point[1], "\n".join(lines), parse_math=False, zorder=5, **usual | style
        )
        text.fit(lines, room, largest)
        ax.add_artist(text).set(in_layout=False, clip_on=False)


class _Fitted(Text):
    """Takes its size when it is drawn, since only then is the scale of its axes known."""

    def fit(self, lines: list[str], room: Any, largest: float) -> None:
        self._largest = largest
        self._forms: list[tuple[str, int, float]] = []  # each with its angle, and size on the axes
        for width in (40, 20, 14, 10, 7, 4):
            parts = [
                part
                for line in lines
                for part in textwrap.wrap(line, width, break_long_words=_has_wide(line))
            ] or [""]
            across, down = max(map(_width, parts)) + 0.8, 1.2 * len(parts) + 0.6
            for angle, (long, high) in ((0, room), (90, room[::-1])):
                self._forms.append(("\n".join(parts), angle, min(long / across, high / down)))

    def draw(self, renderer: Any) -> None:
        left, right = self.get_transform().transform([(0, 0), (1, 0)])[:, 0]
        scale = abs(right - left) / renderer.points_to_pixels(1)
        text, angle, size = max(
            ((text, angle, min(self._largest, size * scale)) for text, angle, size in self._forms),
            key=lambda form: form[2] * (_TURNED if form[1] else 1) * 0.98 ** form[0].count("\n"),
        )
        self.set(text=text, rotation=angle, fontsize=max(_SMALLEST, size))
        super().draw(renderer)


def _has_wide(text: str) -> bool:
    return any(unicodedata.east_asian_width(letter) in "WF" for letter in text)


def _width(text: str) -> float:
    """Roughly, in units of the font's size."""
    return sum(1 if _has_wide(c) else 0.7 if c.isupper() or c.isdigit() else 0.58 for c in text)


def _families_for(letters: set[str]) -> tuple[list[str], set[str]]:
    """Also the letters that none of them has."""
    families = list(matplotlib.rcParams["font.family"])
    usual = font_manager.findfont(font_manager.FontProperties())
    letters = letters - _letters_in(usual, letters)
    fonts = font_manager.fontManager.ttflist
    for font in sorted(fonts, key=lambda font: ("Sans" not in font.name, font.name)):
        is_plain = font.style == "normal" and font.weight in (400, "normal")
        is_real = not font.name.replace(" ", "").startswith("LastResort")  # it draws only boxes
        if letters and is_plain and is_real and (found := _letters_in(font.fname, letters)):
            families.append(font.name)
            letters -= found
    return families, letters


def _letters_in(path: Any, letters: set[str]) -> set[str]:
    with contextlib.suppress(OSError, RuntimeError):  # a font that has gone, or has no outlines
        font = font_manager.get_font(path)
        return {letter for letter in letters if font.get_char_index(ord(letter))}
    return set()
