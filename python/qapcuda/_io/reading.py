"""An account of how a file was read."""

from dataclasses import dataclass

_MOST_SHOWN = 6


@dataclass(frozen=True)
class Reading:
    """What was made of a file. `str` gives it in one line.

    Attributes:
        file: Its path.
        sheet: None for a text file.
        cells: The table's range, such as "A3:D40". It is empty if the file is no table.
        layout: "list", "routes", "labelled matrix", "bare matrix", "triangle", "coordinates",
            "plan", "grid", "floor", "drawn plan", "single row", or a format such as "METIS".
        columns: Those used, by heading or letter; empty for a matrix.
        counts: Such as `{"facilities": 12, "flows": 24}`.
        total: The sum of the flows, distances or costs, as the file gives them.
        remarks: What else there is to know, such as names that have only a row.
        left_out: Every title, note, total and column that was not used.
    """

    file: str
    sheet: str | None
    cells: str
    layout: str
    columns: tuple[str, ...]
    counts: dict[str, int]
    total: int | float | None
    remarks: tuple[str, ...]
    left_out: tuple[str, ...]

    @property
    def _source(self) -> str:
        return self.file if self.sheet is None else f"{self.file}, sheet {self.sheet!r}"

    def __str__(self) -> str:
        columns = f" ({', '.join(self.columns)})" if self.columns else ""
        figures = [f"{count} {_noun(things, count)}" for things, count in self.counts.items()]
        if self.total is not None:
            figures.append(
                f"total {self.total if isinstance(self.total, int) else f'{self.total:.12g}'}"
            )
        cells = f" in {self.cells}" if self.cells else ""
        parts = [f"{self.layout}{cells}{columns}", ", ".join(figures), *self.remarks]
        if self.left_out:
            more = len(self.left_out) - _MOST_SHOWN
            shown = ", ".join(self.left_out[:_MOST_SHOWN]) + f" and {more} more" * (more > 0)
            parts.append(f"left out {shown}")
        return f"{self._source}: {'; '.join(parts)}"


def _noun(plural: str, count: int) -> str:
    return plural if count != 1 else plural.replace("ies", "ys").removesuffix("s")
