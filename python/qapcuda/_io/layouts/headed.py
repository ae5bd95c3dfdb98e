"""A table with a record in each row, as lists, coordinates and plans are."""

from collections.abc import Iterable
from typing import NamedTuple

from qapcuda._io.cells import Block


class Headed(NamedTuple):
    header: list[str]  # blanks if there is none
    body: Block

    @classmethod
    def of(cls, table: Block, has_header: bool) -> "Headed":
        return cls(table.row(0), table[1:, :]) if has_header else cls([""] * table.width, table)

    @property
    def columns(self) -> range:
        return range(self.body.width)

    def titles(self, columns: Iterable[int]) -> tuple[str, ...]:
        return tuple(self.header[c] or self.body.letter(c) for c in columns)

    def left_out(self, used: Iterable[int]) -> list[str]:
        others = sorted({*self.columns} - {*used})
        return [f"the column {title!r}" for title in self.titles(others)]

    def selecting(self, columns: Iterable[int]) -> str:
        """How the user would ask for those: by heading, or by letter if a heading will not do."""
        chosen = list(columns)
        names = [self.header[c] for c in chosen]
        if not all(
            name and self.header.count(name) == 1 and not {*name} & {*",:"} for name in names
        ):
            names = [self.body.letter(c) for c in chosen]
        return self.body.sheet.selecting(",".join(names))
