"""The pins of --fixed, which are written out or stand in files."""

import argparse
import os

from qapcuda._io.plans import read_pairs
from qapcuda._io.selection import file_and_part
from qapcuda._io.sheets import open_source
from qapcuda._model.labels import Lookup, Names
from qapcuda._model.reading import Reading


def is_pin(item: str) -> bool:
    return "=" in item and not os.path.isfile(file_and_part(item)[0])  # noqa: PTH113 (takes any length)


def read_pins(
    options: argparse.Namespace, facilities: Names, locations: Names
) -> tuple[list[tuple[str, str]], list[Reading]]:
    pins, readings = [], []
    for item in options.fixed or []:
        if is_pin(item):
            pins += _written_pins(item, Lookup("name", facilities), Lookup("name", locations))
        else:
            pairs, reading = read_pairs(*open_source(item), facilities, locations, options.encoding)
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
