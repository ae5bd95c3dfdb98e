"""A table with a record in each row, as lists, coordinates and plans are."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from qapcuda._io.cells import Block


class Headed(NamedTuple):
    header: list[str]  # blanks if there is none
    body: Block

    @classmethod
    def of(cls, table: Block, has_header: bool) -> "Headed":
        return cls(table.row(0), table[1:, :]) if has_header else cls([""] * table.width, table)

    @classmethod
    def under_header(cls, table: Block, has_header: bool) -> "Headed":
        """Without repeats of the header, as on each page."""
        header, body = cls.of(table, has_header)
        if has_header:
            alike = np.flatnonzero(body.codes[:, 0] == table.codes[0, 0]).tolist()
            body = body.dropping([r for r in alike if (body.codes[r] == table.codes[0]).all()], [])
        if not body.height:
            raise table.error(0, 0, "there are no rows under this header")
        return cls(header, body)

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
