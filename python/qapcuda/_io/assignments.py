"""A plan or a QAPLIB solution, told apart by its content and not by its suffix."""

import re
from collections.abc import Hashable, Iterable
from typing import Any, NamedTuple

from qapcuda._api.arguments import check_problem
from qapcuda._io.instance import Instance
from qapcuda._io.listed_rectangles import is_rectangle
from qapcuda._io.plans import PlanReader
from qapcuda._io.reading import Reading
from qapcuda._io.selection import Selection
from qapcuda._io.sheets import is_workbook, open_source
from qapcuda._io.solutions import read_stated_solution
from qapcuda._io.text import Content

_SAMPLE = 2**16  # characters
_COMMENT = re.compile(r"(#|%|//|!).*")
_NUMBER = re.compile(r"[+-]?[\d.]+([eE][+-]?\d+)?")


class FilePlan(dict[Hashable, Any]):
    """The locations of each facility, or its rectangle. An error about it names its file."""

    def __init__(self, source: str, pairs: Iterable[tuple[Hashable, Hashable]]) -> None:
        self._source = source
        for facility, location in pairs:
            if is_rectangle(location):
                self[facility] = location
            else:
                self.setdefault(facility, []).append(location)


class Assignment(NamedTuple):
    """A file that is not yet checked against the problem, since a plan may add facilities to it."""

    content: Content
    pairs: list[tuple[str, str]]
    reading: Reading | None  # None for a solution

    def plan(
        self, listed: Instance, whole: Instance, *, is_plain: bool
    ) -> tuple[FilePlan, str | None]:
        """Also a complaint, if it states another cost. `listed` lacks the idle facilities."""
        if self.reading:
            return FilePlan(self.reading._source, self.pairs), None
        if not is_plain:
            raise ValueError(
                f"{self.content.path} is a solution, with one facility at each location; with "
                "sizes or capacities, give a plan of facility, location rows"
            )
        try:
            return self._solution_of(listed)
        except ValueError:
            if whole.flow is listed.flow:
                raise
            return self._solution_of(whole)

    def _solution_of(self, instance: Instance) -> tuple[FilePlan, str | None]:
        stated = check_problem(instance.flow, instance.distance)
        solution = read_stated_solution(self.content, stated)
        pairs = ((name, place) for name, (place,) in stated.named(solution.permutation).items())
        return FilePlan(self.content.path, pairs), solution.mismatch


def read_assignment(source: str, reader: PlanReader) -> Assignment:
    content, selection = open_source(source)
    is_plain_text = selection == Selection() and not is_workbook(content)
    is_plain_text &= not reader.takes_boxes or content.path.lower().endswith(".sln")
    if is_plain_text and _is_solution(content, len(reader.facilities)):
        sketch = None if content.path.endswith(".sln") else reader.sketch(content, selection)
        if not (sketch and reader.drawing and sketch.texts.shape == reader.drawing.kinds.shape):
            return Assignment(content, [], None)
    return Assignment(content, *reader.pairs(content, selection))


def _is_solution(content: Content, n: int) -> bool:
    """It has lines of numbers alone, which do not form the columns of a plan."""
    text = content.text(None, has_names=False)[:_SAMPLE]
    lines = [re.findall(r'[^\s,;|"\[\]]+', _COMMENT.sub("", line)) for line in text.split("\n")]
    lines = [words for words in lines if words]
    numeric = [words for words in lines if all(map(_NUMBER.fullmatch, words))]
    count, widths = sum(map(len, numeric)), set(map(len, numeric))
    if content.path.lower().endswith((".sln", ".sln.gz")) and lines == numeric:
        return True
    if widths == {2}:
        starts_with_n = count == n + 2 and numeric[0][0] == str(n)
        return count == n == 2 or (starts_with_n and n > 2)
    if len(widths) == 1 and len(numeric) > 1 and min(widths) > 2 and count > n + 2:
        return False  # a plan with more columns
    return count >= n or 2 * len(numeric) >= len(lines) > 0
