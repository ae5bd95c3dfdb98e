"""Turns the command's files into the arguments of `solve`."""

import argparse
import os
import re
from collections.abc import Hashable
from pathlib import Path
from typing import Any

from qapcuda import Instance, datasets, read_qaplib, read_solution, read_table
from qapcuda._io.plans import read_pairs
from qapcuda._io.tables import Kind
from qapcuda._model.labels import Lookup, Names
from qapcuda._model.model import make_model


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
    names: list[Names] = [[], []]
    if options.fixed or options.initial:
        model = make_model(instance.flow, instance.distance)
        names = [model.facilities, model.locations]
    pins = read_pins(options, *names)
    starts = [
        read_solution(source, instance)
        if source.lower().endswith((".sln", ".sln.gz"))
        else _plan(options, source, *names)
        for source in options.initial or []
    ]
    return {
        "linear": _table(options, "linear"),
        "allowed": _table(options, "allowed"),
        "fixed": pins,
        "initial": starts or None,
        "maximize": options.maximize,
    }


def read_pins(options: argparse.Namespace, facilities: Names, locations: Names) -> list[Any] | None:
    pins: list[Any] = []
    for item in options.fixed or []:
        if is_pin(item):
            pins += _pins(item, Lookup("name", facilities), Lookup("name", locations))
        else:
            pins += _plan(options, item, facilities, locations).items()
    return pins or None


def _plan(
    options: argparse.Namespace, source: str, facilities: Names, locations: Names
) -> dict[Hashable, Hashable]:
    path, sheet = file_and_sheet(source)
    return read_pairs(path, facilities, locations, sheet, options.encoding)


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


def _pins(item: str, facilities: Lookup, locations: Lookup) -> list[tuple[str, str]]:
    """One pin, whose names may themselves hold "=" or ",", or several with commas."""
    for k in (k for k, mark in enumerate(item) if mark == "="):
        facility, location = item[:k].strip(), item[k + 1 :].strip()
        if facilities.matches(facility) and locations.matches(location):
            return [(facility, location)]
    parts = [part.rpartition("=") for part in item.split(",")]
    return [(facility.strip(), location.strip()) for facility, _, location in parts]
