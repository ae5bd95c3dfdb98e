"""Turns the command's files into the arguments of `solve`."""

import argparse
import re
from collections.abc import Hashable
from pathlib import Path
from typing import Any

from qapcuda import Instance, Table, datasets, read_qaplib, read_solution, read_table
from qapcuda._errors import listed
from qapcuda._io.plans import read_plan
from qapcuda._io.tables import Kind
from qapcuda._model.labels import Names


def load_instance(source: str) -> Instance:
    if not Path(source).exists() and source.isalnum():
        try:
            return datasets.load(source)
        except ValueError as error:
            raise ValueError(f"there is no file {source}, and {error}") from error
    if Path(source).suffix.lower() in (".csv", ".xlsx"):
        raise ValueError(
            f"give spreadsheets as --flow and --distance, not as the instance: {source}"
        )
    return read_qaplib(source)


class Inputs:
    def __init__(self, options: argparse.Namespace) -> None:
        self._options = options
        if options.metric and not options.locations:
            raise ValueError("--metric needs --locations")
        self.instance = self._read_instance()
        self._facilities, self._locations = map(
            _names, (self.instance.flow, self.instance.distance)
        )

    def constraints(self) -> dict[str, Any]:
        options = self._options
        pins = [pair for item in options.fixed or [] for pair in self._pins(item)]
        return {
            "linear": self._table(options.linear, "linear") if options.linear else None,
            "allowed": self._table(options.allowed, "allowed") if options.allowed else None,
            "fixed": pins or None,
            "initial": [self._start(source) for source in options.initial or []] or None,
            "maximize": options.maximize,
        }

    def _read_instance(self) -> Instance:
        options = self._options
        tables = [options.flow, options.distance, options.locations]
        if options.instance is not None and not any(tables):
            return load_instance(options.instance)
        if options.instance is not None or not options.flow or all(tables) or not any(tables[1:]):
            raise ValueError("give an instance, or --flow with either --distance or --locations")
        flow: Any = self._table(options.flow, "flow")
        kind: Kind = "distance" if options.distance else "locations"
        distance: Any = self._table(options.distance or options.locations, kind)
        return Instance(flow, distance, Path(_file_and_sheet(options.flow)[0]).stem)

    def _table(self, source: str, kind: Kind) -> Table:
        options = self._options
        path, sheet = _file_and_sheet(source)
        return read_table(
            path,
            kind,
            metric=options.metric or "manhattan",
            sheet=sheet,
            encoding=options.encoding,
            decimal=options.decimal,
        )

    def _pins(self, item: str) -> list[tuple[Hashable, Hashable]]:
        if "=" not in item or Path(item).is_file():
            return self._plan(item)
        known = set(map(str, self._facilities))
        # A name may itself hold "=" or ",".
        splits = [(item[:k].strip(), item[k + 1 :].strip()) for k, c in enumerate(item) if c == "="]
        whole = [
            pair for pair in splits if pair[0] in known and pair[1] in map(str, self._locations)
        ]
        parts = [part.rpartition("=") for part in item.split(",")]
        return self._resolved("--fixed", whole[:1] or [(f.strip(), k.strip()) for f, _, k in parts])

    def _start(self, source: str) -> Any:
        if source.lower().endswith((".sln", ".sln.gz")):
            return read_solution(source, self.instance)
        return dict(self._plan(source))

    def _plan(self, source: str) -> list[tuple[Hashable, Hashable]]:
        path, sheet = _file_and_sheet(source)
        names = {str(name) for name in (*self._facilities, *self._locations)}
        return self._resolved(
            source, list(read_plan(path, names, sheet, self._options.encoding).items())
        )

    def _resolved(
        self, source: str, pairs: list[tuple[str, str]]
    ) -> list[tuple[Hashable, Hashable]]:
        rows = _positions(source, "facility", [pair[0] for pair in pairs], self._facilities)
        columns = _positions(source, "location", [pair[1] for pair in pairs], self._locations)
        return [
            (self._facilities[i], self._locations[k]) for i, k in zip(rows, columns, strict=True)
        ]


def _file_and_sheet(source: str) -> tuple[str, str | None]:
    named = re.fullmatch(r"(.+\.xls[xm]):(.+)", source, re.IGNORECASE)
    return (named[1], named[2]) if named else (source, None)


def _names(matrix: Any) -> Names:
    return matrix.index if isinstance(matrix, Table) else range(len(matrix))


def _positions(source: str, kind: str, wanted: Names, names: Names) -> list[int]:
    position = {str(name): i for i, name in enumerate(names)}
    if unknown := [name for name in wanted if name not in position]:
        raise ValueError(
            f"{source} names the {kind} {listed(unknown)}, which is not among {listed(names)}"
        )
    return [position[str(name)] for name in wanted]
