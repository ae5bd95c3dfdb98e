"""`qapcuda solve`."""

import argparse
import functools
from dataclasses import fields
from typing import Any

from qapcuda import Parameters, Result, solve
from qapcuda._api.result import describe
from qapcuda._cli.inputs import read_inputs
from qapcuda._cli.outputs import Outputs
from qapcuda._cli.running import as_json, search_and_report
from qapcuda._cli.shapes import BROKEN_RULES
from qapcuda._runtime.figures import gap_percent
from qapcuda._runtime.progress_line import showing_gaps_to


def run(options: argparse.Namespace) -> int:
    given = {field.name: getattr(options, field.name) for field in fields(Parameters)}
    parameters = Parameters(**{k: v for k, v in given.items() if v is not None})
    inputs = read_inputs(options)
    instance, best_known = inputs.instance, inputs.best_known
    outputs = Outputs(options, inputs.labels, takes_a_solution=inputs.is_plain)
    if not options.json:
        inputs.say_what_was_read()

    def text(result: Result) -> str:
        if not options.json:
            return describe(result, best_known)
        gap, read = gap_percent(result.cost, best_known), inputs.readings_as_json()
        known = {"name": instance.name, "best_known": best_known, "gap_percent": gap}
        return as_json(result, **known, **_blocks_and_moves(result), read=read)

    keywords: dict[str, Any] = {"initial": inputs.starts or None, "parameters": parameters}
    search = functools.partial(solve, instance.flow, instance.distance, **inputs.rules, **keywords)
    with showing_gaps_to(best_known):
        found = search_and_report(options, search, text, functools.partial(outputs.write, instance))
    return BROKEN_RULES if found.broken else 0


def _blocks_and_moves(result: Result) -> dict[str, Any]:
    stated, start = result._stated, result._initial
    names = (
        None if start is None else stated.labels.facilities_at(stated.movers(start, result._plan))
    )
    shapes = {"rectangles": result.rectangles, "broken": result.broken}
    return {"places": result.places, "split": result.split, "moves": names, **shapes}
