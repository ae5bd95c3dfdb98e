"""Turns the command's files into the arguments of `solve`."""

import argparse
import os
import re
from collections.abc import Hashable
from pathlib import Path
from typing import Any

from qapcuda import Instance, datasets, read_plan, read_qaplib, read_solution, read_table
from qapcuda._io.tables import Kind
from qapcuda._model.labels import Lookup, Table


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


def read_instance(options: argparse.Namespace) -> Instance:
    if options.metric and not options.locations:
        raise ValueError("--metric needs --locations")
    tables = [options.flow, options.distance, options.locations]
    if options.instance is not None and not any(tables):
        return load_instance(options.instance)
    if options.instance is not None or not options.flow or all(tables) or not any(tables[1:]):
        raise ValueError("give an instance, or --flow with either --distance or --locations")
    flow = _table(options, "flow")
    distance = _table(options, "distance" if options.distance else "locations")
    return Instance(flow, distance, Path(file_and_sheet(options.flow)[0]).stem)


def read_constraints(options: argparse.Namespace, instance: Instance) -> dict[str, Any]:
    def plan(source: str) -> dict[Hashable, Hashable]:
        path, sheet = file_and_sheet(source)
        return read_plan(
            path, instance.flow, instance.distance, sheet=sheet, encoding=options.encoding
        )

    pins = [
        _pins(item, instance) if is_pin(item) else plan(item).items()
        for item in options.fixed or []
    ]
    starts = [
        read_solution(source, instance)
        if source.lower().endswith((".sln", ".sln.gz"))
        else plan(source)
        for source in options.initial or []
    ]
    return {
        "linear": _table(options, "linear"),
        "allowed": _table(options, "allowed"),
        "fixed": [pair for pairs in pins for pair in pairs] or None,
        "initial": starts or None,
        "maximize": options.maximize,
    }


def file_and_sheet(source: str) -> tuple[str, str | None]:
    named = re.fullmatch(r"(.+\.xls[xm]):(.+)", source, re.IGNORECASE)
    return (named[1], named[2]) if named else (source, None)


def is_pin(item: str) -> bool:
    return "=" in item and not os.path.isfile(file_and_sheet(item)[0])  # noqa: PTH113 (takes any length)


def _table(options: argparse.Namespace, kind: Kind) -> Any:
    if (source := getattr(options, kind)) is None:
        return None
    path, sheet = file_and_sheet(source)
    reading = {"sheet": sheet, "encoding": options.encoding, "decimal": options.decimal}
    return read_table(path, kind, metric=options.metric or "manhattan", **reading)


def _pins(item: str, instance: Instance) -> list[tuple[str, str]]:
    """One pin, whose names may themselves hold "=" or ",", or several with commas."""
    facilities, locations = (
        Lookup("name", m.index if isinstance(m, Table) else range(len(m)))
        for m in (instance.flow, instance.distance)
    )
    for k in (k for k, mark in enumerate(item) if mark == "="):
        facility, location = item[:k].strip(), item[k + 1 :].strip()
        if facilities.matches(facility) and locations.matches(location):
            return [(facility, location)]
    parts = [part.rpartition("=") for part in item.split(",")]
    return [(facility.strip(), location.strip()) for facility, _, location in parts]
