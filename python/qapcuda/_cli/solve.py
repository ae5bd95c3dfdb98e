"""`qapcuda solve`."""

import argparse
import functools
from dataclasses import fields
from typing import Any

from qapcuda import Parameters, Result, solve
from qapcuda._api.listing import movers
from qapcuda._api.result import describe, gap_percent
from qapcuda._cli.inputs import read_problem
from qapcuda._cli.outputs import Outputs
from qapcuda._cli.running import as_json, search_and_report
from qapcuda._runtime.progress_line import showing_gaps_to


def run(options: argparse.Namespace) -> None:
    given = {field.name: getattr(options, field.name) for field in fields(Parameters)}
    parameters = Parameters(**{k: v for k, v in given.items() if v is not None})
    problem = read_problem(options)
    instance, best_known, model = problem.instance, problem.best_known, problem.model
    outputs = Outputs(options, model)
    if not options.json:
        problem.say_what_was_read()

    def text(result: Result) -> str:
        if not options.json:
            return describe(result, best_known)
        gap, read = gap_percent(result.cost, best_known), problem.readings_as_json()
        known = {"name": instance.name, "best_known": best_known, "gap_percent": gap}
        return as_json(result, **known, **_blocks_and_moves(result), read=read)

    starts = [model.as_argument(start) for start in problem.starts]
    keywords: dict[str, Any] = {"initial": starts or None, "parameters": parameters}
    search = functools.partial(solve, instance.flow, instance.distance, **problem.rules, **keywords)
    with showing_gaps_to(best_known):
        search_and_report(options, search, text, functools.partial(outputs.write, instance))


def _blocks_and_moves(result: Result) -> dict[str, Any]:
    model, start = result._model, result._initial
    moving = None if start is None else movers(model, start, result._places)
    names = None if moving is None else [model.facilities[i] for i in moving]
    return {"places": result.places, "split": result.split, "moves": names}
