"""What the readers of layouts take and give."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qapcuda._errors import check_choice, term
from qapcuda._io.amounts import DECIMAL_MARKS, TEXT, kind_of
from qapcuda._io.cells import Block, Mask, count_distinct
from qapcuda._io.decimals import rough_numbers
from qapcuda._io.marks import Marks, is_struck_out, struck_out
from qapcuda._io.selection import Selection

Positions = NDArray[np.int32]

SAMPLE = 200  # rows that show what a column holds


@dataclass(frozen=True)
class Request:
    kind: str
    selection: Selection
    marks: Marks
    decimal: str | None = None
    known: frozenset[str] = frozenset()  # from other tables; a row with one is no title or note

    @classmethod
    def of(
        cls, kind: str, selection: Selection, decimal: str | None = None, ratings: Any = None
    ) -> "Request":
        if decimal is not None:
            check_choice("decimal", decimal, DECIMAL_MARKS)
        return cls(kind, selection, Marks(kind, ratings), decimal)

    @property
    def is_graph(self) -> bool:
        return self.kind == "graph"

    @property
    def is_square(self) -> bool:
        """Whether rows and columns are the same things."""
        return self.kind in ("flow", "distance", "corridors", "graph")

    @property
    def things(self) -> str:
        """What the rows stand for."""
        others = "nodes" if self.is_graph else "locations"
        return "facilities" if self.kind in ("flow", "linear", "allowed") else others

    def numbers(self, block: Block) -> NDArray[np.float64]:
        return rough_numbers(block, self.decimal)

    def is_name(self, text: str) -> bool:
        """Text that cannot be an amount, or stand for none."""
        return kind_of(text) == TEXT and self.marks.value(text) is None and not is_struck_out(text)

    def names_in(self, block: Block) -> Mask:
        words = block.is_text & ~self.marks.found_in(block)
        return words & ~struck_out(block, words)

    def amounts_in(self, block: Block) -> Mask:
        return np.asarray(block.is_numeric | self.marks.found_in(block))

    def prose_columns(self, block: Block) -> Mask:
        words = self.names_in(block)
        return np.asarray(words.any(axis=0) & (words == block.filled).all(axis=0))

    def is_hollow(self, block: Block) -> bool:
        """Whether there is nothing on its diagonal."""
        return bool(self.nothing_in(block.picked(block.codes.diagonal())).all())

    def nothing_in(self, block: Block) -> Mask:
        """Blanks, zeros and what is struck out."""
        is_zero = block.is_number & (self.numbers(block) == 0)
        return np.asarray(~block.filled | is_zero | struck_out(block, block.filled))


@dataclass(frozen=True, eq=False)
class Fit:
    """One way to read a table.

    Attributes:
        cells: The amounts. `down` and `across`, which are broadcast, give each its row and column.
        is_pairs: The list has no amounts, so `cells` only say where its rows are.
        is_inverted: Its ticks say where a facility may not go.
        listed_order: See Table.
        times: Columns by which a list's amounts are multiplied; `over` has those that divide them.
    """

    request: Request
    layout: str
    rows: Sequence[str] | range
    columns: Sequence[str] | range
    cells: Block
    down: Positions
    across: Positions
    headings: tuple[str, ...] = ()
    left_out: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    is_pairs: bool = False
    is_inverted: bool = False
    has_locations_down: bool = False
    listed_order: list[int] | None = None
    times: Block | None = None
    over: Block | None = None

    @property
    def is_listed(self) -> bool:
        """Whether a pair may come more than once."""
        return self.layout in ("list", "routes")

    @cached_property
    def on_diagonal(self) -> Mask:
        same = self.down == self.across if self.request.is_square else False
        return np.broadcast_to(same, self.cells.codes.shape)

    @property
    def is_hollow(self) -> bool:
        return bool(self._diagonal_is_empty.all())

    @property
    def _diagonal_is_empty(self) -> Mask:
        diagonal = self.cells.picked(self.cells.codes[self.on_diagonal])
        return self.request.nothing_in(diagonal).ravel()

    def checked(self) -> "Fit":
        """Raises if a cell is not accounted for."""
        _ = self.is_pairs or self.contents
        return self

    @cached_property
    def contents(self) -> tuple[Mask, Mask]:
        """Which cells hold numbers, and which marks. Raises if another is not as good as blank."""
        cells, marks = self.cells, self.request.marks
        words = cells.filled & ~cells.is_number & ~cells.is_dash
        self._check_merges()
        if not words.any():
            return cells.is_number, words
        words &= ~struck_out(cells, self._blocked_diagonal() | self._blocked_half())
        marked = marks.found_in(cells) & words
        if marks.are_ratings and not marks.are_given and not self._is_chart(marked):
            marked[:] = False
        what = {"allowed": "yes or no", "flow": "a rating" if marked.any() else "a number"}
        cells.refuse(words & ~marked, "{} is not " + what.get(self.request.kind, "a number"))
        return cells.is_number, marked & ~self.on_diagonal

    def _is_chart(self, marked: Mask) -> bool:
        """Whether its letters are ratings; an O among numbers is a slip."""
        cells = self.cells
        numbers = cells.is_number & ~self.on_diagonal & ~self.request.nothing_in(cells)
        if marked.sum() <= numbers.sum():
            return False
        cells.refuse(numbers, f"a number among ratings needs {term('ratings')}")
        if not (marked & ~struck_out(cells, marked)).any():
            message = f"an X may be a tick, or the rating -1; give its value in {term('ratings')}"
            cells.refuse(marked, message)
        return True

    def _blocked_diagonal(self) -> Mask:
        """Among amounts, an n/a is a missing one even there."""
        is_empty = self._diagonal_is_empty
        return np.asarray(self.on_diagonal & (2 * is_empty.sum() >= len(is_empty)))

    def _blocked_half(self) -> Mask:
        """A triangle that is filled with one sign, such as X, opposite one that is not."""
        codes = self.cells.codes
        if self.request.is_square and not self.is_listed:
            for half in (self.down > self.across, self.down < self.across):
                is_uniform = half.sum() > 2 and count_distinct(codes[half]) == 1
                if is_uniform and count_distinct(codes[~half & ~self.on_diagonal]) > 1:
                    return half
        return np.zeros(codes.shape, bool)

    def _check_merges(self) -> None:
        cells = self.cells
        if not cells.sheet.merges:
            return
        is_amount = ~self.request.nothing_in(cells) | self.request.marks.found_in(cells)
        for rows, columns in cells.sheet.merges:
            down = (cells.rows >= rows.start) & (cells.rows < rows.stop)
            across = (cells.columns >= columns.start) & (cells.columns < columns.stop)
            if down.sum() * across.sum() > 1:
                cells[down, across].refuse(
                    is_amount[down][:, across],
                    "this amount is merged over several cells, so it may be each one's or their "
                    "sum; unmerge them, and fill each in",
                )


class Likeness(Enum):
    """Of a table to a layout."""

    NONE = auto()
    SHAPE = auto()
    SURE = auto()


class Claim(NamedTuple):
    """A reader's offer to read a table.

    Attributes:
        layout: The word by which the user can choose it.
        is_sure: The table shows more than the right shape, such as a header's words or an empty
            diagonal. If such a reading fails, a slip must not let another stand in.
        read: Raises ValueError, naming the cell that it cannot account for.
        doubt: What to tell the user if another reading fits too.
    """

    layout: str
    is_sure: bool
    read: Callable[[], Fit]
    doubt: str = ""


def refusal(block: Block, column: int, message: str, *, is_sure: bool = False) -> Claim:
    def read() -> Fit:
        raise block.error(0, column, message)

    return Claim("", is_sure, read)


def grid_of(cells: Block) -> tuple[Positions, Positions]:
    """Each cell's own row and column."""
    down, across = (np.arange(size, dtype=np.int32) for size in cells.codes.shape)
    return down[:, None], across[None, :]
