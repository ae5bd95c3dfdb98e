"""The pins of --fixed, which are written out or stand in files."""

import argparse
import os

from qapcuda._io.plans import PlanReader
from qapcuda._io.reading import Reading
from qapcuda._io.selection import file_and_part
from qapcuda._io.sheets import open_source
from qapcuda._problem.names import Lookup


def is_pin(item: str) -> bool:
    return "=" in item and not os.path.isfile(file_and_part(item)[0])  # noqa: PTH113 (takes any length)


def read_pins(
    options: argparse.Namespace, reader: PlanReader
) -> tuple[list[tuple[str, str]], list[Reading]]:
    pins, readings = [], []
    for item in options.fixed or []:
        if is_pin(item):
            known = Lookup("name", reader.facilities), Lookup("name", reader.locations)
            pins += _written_pins(item, *known)
        else:
            pairs, reading = reader.pairs(*open_source(item))
            pins += pairs
            readings.append(reading)
    return pins, readings


def _written_pins(item: str, facilities: Lookup, locations: Lookup) -> list[tuple[str, str]]:
    """One pin, whose names may themselves hold "=" or ",", or several with commas."""
    for k in (k for k, mark in enumerate(item) if mark == "="):
        facility, location = item[:k].strip(), item[k + 1 :].strip()
        if facilities.matches(facility) and locations.matches(location):
            return [(facility, location)]
    parts = [part.rpartition("=") for part in item.split(",")]
    return [(facility.strip(), location.strip()) for facility, _, location in parts]
