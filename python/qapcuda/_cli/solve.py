"""`qapcuda solve`."""

import argparse
import functools
from dataclasses import fields

from qapcuda import Parameters, Result, solve
from qapcuda._cli.inputs import read_constraints, read_instance
from qapcuda._cli.outputs import Outputs
from qapcuda._cli.running import as_json, search_and_report
from qapcuda._result import describe, gap_percent
from qapcuda._watch.progress import showing_gaps_to


def run(options: argparse.Namespace) -> None:
    outputs = Outputs(options)
    instance = read_instance(options)
    is_changed = options.maximize or options.linear or options.fixed or options.allowed
    best_known = None if is_changed else instance.best_known
    given = {field.name: getattr(options, field.name) for field in fields(Parameters)}
    keywords = read_constraints(options, instance)
    keywords["parameters"] = Parameters(**{k: v for k, v in given.items() if v is not None})

    def text(result: Result) -> str:
        if not options.json:
            return describe(result, best_known)
        gap = gap_percent(result.cost, best_known)
        return as_json(result, name=instance.name, best_known=best_known, gap_percent=gap)

    search = functools.partial(solve, instance.flow, instance.distance, **keywords)
    with showing_gaps_to(best_known):
        search_and_report(options, search, text, functools.partial(outputs.write, instance))
