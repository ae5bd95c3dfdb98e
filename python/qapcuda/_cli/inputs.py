"""Turns the command's files into the arguments of `solve`."""

import argparse
import contextlib
import os
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from qapcuda import Instance, Table, datasets, read_floor, read_qaplib, read_table
from qapcuda._api.arguments import counts_of, drawn_pins, with_all_named
from qapcuda._cli.pins import read_pins
from qapcuda._cli.shapes import read_shape_rules
from qapcuda._errors import warn
from qapcuda._io.assignments import FilePlan, read_assignment
from qapcuda._io.plans import PlanReader
from qapcuda._io.reading import Reading
from qapcuda._io.selection import file_and_part
from qapcuda._io.single_row import read_single_row
from qapcuda._io.tables import Kind, read_links, read_measures, read_names
from qapcuda._io.text import read_content
from qapcuda._problem.idle import numbered_like, with_names_of
from qapcuda._problem.labels import Labels, labelled
from qapcuda._problem.pair_tables import facing
from qapcuda._problem.paths import shortest_paths

Readings = list[tuple[str, Reading]]  # each with its flag


@dataclass(frozen=True)
class Inputs:
    """What the flags describe. `solve` or `check` builds the problem from it.

    Attributes:
        rules: The keywords of `solve` that change the problem.
        is_plain: Each facility takes one location, and each location holds one facility.
        starts: Those of --initial.
        plan: The one to check, if any, with a complaint if it states another cost.
    """

    instance: Instance
    rules: dict[str, Any]
    labels: Labels
    is_plain: bool
    starts: list[FilePlan]
    plan: tuple[FilePlan, str | None] | None
    readings: Readings

    @property
    def best_known(self) -> float | None:
        is_changed = any(rule is not None and rule is not False for rule in self.rules.values())
        return None if is_changed else self.instance.best_known

    def readings_as_json(self) -> list[dict[str, Any]]:
        return [{"flag": flag, **asdict(reading)} for flag, reading in self.readings]

    def say_what_was_read(self) -> None:
        with contextlib.suppress(OSError):  # a closed terminal must not end a search
            for flag, reading in self.readings:
                print(f"read         {flag} {reading}", flush=True)


def read_inputs(options: argparse.Namespace, plan: str | None = None) -> Inputs:
    readings: Readings = []
    options = _with_single_row(options)
    listed = _read_instance(options, readings)
    further = [_read_term(options, files, readings) for files in options.further]
    listed = replace(listed, flow=with_names_of(listed.flow, [flow for flow, _ in further]))
    counts = _read_counts(options, readings)
    listed = replace(
        listed,
        flow=numbered_like(listed.flow, counts.get("sizes")),
        distance=numbered_like(listed.distance, counts.get("capacity")),
    )
    *_, labels = labelled(listed.flow, listed.distance)
    has_shapes = options.aspect is not None
    has_sizes = has_shapes or "sizes" in counts or bool(labels.drawing and labels.drawing.names)
    reader = PlanReader(
        labels.facilities, labels.locations, options.encoding, labels.drawing, has_sizes
    )
    pins, files = read_pins(options, reader)
    sources = [*(options.initial or []), *filter(None, [plan])]
    given = [read_assignment(source, replace(reader, takes_boxes=has_shapes)) for source in sources]

    names = [name for pairs in (pins, *(each.pairs for each in given)) for name, _ in pairs]
    flow = with_all_named(listed.flow, listed.distance, counts.get("sizes"), names)
    instance = replace(listed, flow=flow)
    labels = (
        labels if flow is listed.flow else labels._replace(facilities=flow.index, idle=flow._idle)
    )
    # As plain numbers, so that nothing warns twice.
    drawn = drawn_pins(labels, instance.distance)
    sizes, capacity = counts.get("sizes"), counts.get("capacity")
    if not has_shapes:
        sizes, capacity = counts_of(labels, sizes, capacity, drawn)
    rules = {
        "fixed": pins or None,
        "maximize": options.maximize,
        "sizes": sizes,
        "capacity": capacity,
        "terms": [(own or flow, to or listed.distance) for own, to in further] or None,
        **read_shape_rules(options, labels.facilities, readings),
    }
    for kind in ("linear", "allowed"):
        if getattr(options, kind) is not None:
            rules[kind] = facing(_table(options, kind), labels.facilities, labels.locations)
            readings.append((f"--{kind}", rules[kind].reading))

    readings += [("--fixed", reading) for reading in files]
    flags = ["--initial"] * len(options.initial or []) + ["plan"]
    readings += [(f, each.reading) for f, each in zip(flags, given, strict=False) if each.reading]
    is_plain = sizes is None and capacity is None and not has_shapes
    found = [each.plan(listed, instance, is_plain=is_plain) for each in given]
    checked = found.pop() if plan else None
    for _, mismatch in found:
        if mismatch:
            warn(mismatch)
    return Inputs(
        instance, rules, labels, is_plain, [start for start, _ in found], checked, readings
    )


def _with_single_row(options: argparse.Namespace) -> argparse.Namespace:
    """An instance that is a single row stands for its flows, its sizes and a floor of one row."""
    path = options.instance
    if not path or options.flow or options.sizes or not os.path.isfile(path):  # noqa: PTH113 (takes any length)
        return options
    if not read_single_row(read_content(path)):
        return options
    own = argparse.Namespace(**vars(options) | {"instance": None, "flow": path, "sizes": path})
    own.floor = own.floor or f"1x{_table(own, 'sizes').values.sum()}"
    return own


def _read_instance(options: argparse.Namespace, readings: Readings) -> Instance:
    if options.metric and (not options.locations or options.corridors):
        raise ValueError("--metric needs --locations, and does not go with --corridors")
    if options.ratings and not options.flow:
        raise ValueError("--ratings needs --flow")
    places = options.locations or options.corridors
    forms = sum(map(bool, (options.distance, places, options.floor)))
    if options.instance is not None and not (options.flow or forms):
        return _load_instance(options.instance)
    if options.instance is not None or not options.flow or forms != 1:
        raise ValueError(
            "give an instance, or --flow with --distance, --locations, --corridors or --floor"
            + (", and not two of those" if forms > 1 else "")
        )

    flow = _read_flows(options, readings)
    return Instance(flow, _read_distances(options, readings), Path(flow.reading.file).stem)


def _read_flows(options: argparse.Namespace, readings: Readings) -> Any:
    flow = _table(options, "flow")
    readings.append(("--flow", flow.reading))
    return flow


def _read_distances(options: argparse.Namespace, readings: Readings) -> Any:
    distance: Any
    if options.floor:
        distance = read_floor(options.floor, encoding=options.encoding)
        readings.append(("--floor", distance.reading))
    elif options.corridors:
        distance = _along_corridors(options, readings)
    else:
        kind: Kind = "distance" if options.distance else "locations"
        distance = _table(options, kind)
        reading = distance.reading
        if options.locations and not options.metric:
            remark = "distances along the axes, unless --metric euclidean"
            reading = replace(reading, remarks=(*reading.remarks, remark))
        readings.append((f"--{kind}", reading))
    return distance


def _read_term(options: argparse.Namespace, files: dict[str, Any], readings: Readings) -> Any:
    """Its flows and its distances, of which either is None if it has no file of its own."""
    own = argparse.Namespace(**vars(options) | files)
    of_flows, of_distances = files.values()
    return of_flows and _read_flows(own, readings), of_distances and _read_distances(own, readings)


def _read_counts(options: argparse.Namespace, readings: Readings) -> dict[str, Any]:
    if options.cell_area is not None and not options.sizes:
        raise ValueError("--cell-area needs --sizes")
    counts: dict[str, Any] = {}
    for kind in ("sizes", "capacity"):
        if isinstance(given := getattr(options, kind), str):
            settings = options.encoding, options.decimal, options.cell_area
            is_exact = kind == "sizes" and options.aspect is not None
            counts[kind] = (
                read_measures(given, kind, *settings) if is_exact else _table(options, kind)
            )
            readings.append((f"--{kind}", counts[kind].reading))
        elif given is not None:
            counts[kind] = given
    return counts


def _load_instance(source: str) -> Instance:
    if not os.path.exists(source) and source.isalnum():  # noqa: PTH110 (takes any length)
        try:
            return datasets.load(source)
        except ValueError as error:
            raise ValueError(f"there is no file {source}, and {error}") from error
    if Path(file_and_part(source)[0]).suffix.lower() in (".csv", ".xlsx"):
        raise ValueError(
            f"give spreadsheets as --flow and --distance, not as the instance: {source}"
        )
    return read_qaplib(source)


def _along_corridors(options: argparse.Namespace, readings: Readings) -> Table:
    """With --locations, the other places are junctions."""
    links, reading = read_links(options.corridors, None, options.encoding, options.decimal)
    readings.append(("--corridors", reading))
    if not options.locations:
        return shortest_paths(reading._source, links, None, directed=False)
    names, coordinates, rooms = read_names(
        options.locations, links.places, options.encoding, options.decimal
    )
    readings.append(("--locations", rooms))
    table = shortest_paths(reading._source, links, names, directed=False)
    return replace(table, coordinates=coordinates)


def _table(options: argparse.Namespace, kind: Any) -> Any:
    return read_table(
        getattr(options, kind),
        kind,
        metric=options.metric or "manhattan",
        encoding=options.encoding,
        decimal=options.decimal,
        ratings=options.ratings if kind == "flow" else None,
        cell_area=options.cell_area if kind == "sizes" else None,
    )
