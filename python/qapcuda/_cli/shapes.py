"""The flags that give rules for rectangles: --aspect and --apart."""

import argparse
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

from qapcuda._cli.arguments import number
from qapcuda._cli.pins import is_pin
from qapcuda._io.reading import Reading
from qapcuda._io.tables import read_links, read_measures
from qapcuda._problem.names import Lookup, Names

BROKEN_RULES = 3  # the exit status of a plan that breaks one


def read_shape_rules(
    options: argparse.Namespace, names: Names, readings: list[tuple[str, Reading]]
) -> dict[str, Any]:
    """As keywords of `solve`."""
    aspect, apart = options.aspect, dict[tuple[Hashable, Hashable], float]()
    if isinstance(aspect, str):
        aspect = read_measures(aspect, "aspect", options.encoding, options.decimal, None)
        readings.append(("--aspect", aspect.reading))
    for item in options.apart or []:
        if is_pin(item):
            apart.update([_written_gap(item, Lookup("facility", names))])
            continue
        (places, *gaps), reading = read_links(item, None, options.encoding, options.decimal)
        apart |= {(places[a], places[b]): cells for a, b, cells in zip(*gaps, strict=True)}
        readings.append(("--apart", replace(reading, remarks=(*reading.remarks, "in cells"))))
    return {"aspect": aspect, "apart": apart or None}


def _written_gap(item: str, facilities: Lookup) -> tuple[tuple[str, str], float]:
    """The names may themselves hold commas."""
    both, _, cells = item.rpartition("=")
    pairs = [(both[:k].strip(), both[k + 1 :].strip()) for k, c in enumerate(both) if c == ","]
    known = [pair for pair in pairs if all(map(facilities.matches, pair))]
    try:
        return (known or pairs)[0], number(cells)
    except (IndexError, ValueError):
        raise ValueError(f"--apart takes A,B=CELLS or a table, not {item!r}") from None
