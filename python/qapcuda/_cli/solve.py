"""`qapcuda solve`."""

import argparse
import contextlib
import json
from dataclasses import fields
from pathlib import Path
from typing import Any

from qapcuda import Instance, Parameters, Result, plot, solve, write_plan, write_solution
from qapcuda._cli.inputs import read_constraints, read_instance
from qapcuda._errors import check_choice, import_extra
from qapcuda._result import describe, gap_percent
from qapcuda._watch.progress import showing_gaps_to

_SEARCH_FLAGS = (
    *("method", "topology", "seed", "time_limit", "generations", "target"),
    *("threads", "islands", "checkpoint"),
)


def run(options: argparse.Namespace) -> None:
    _check_outputs(options)
    instance = read_instance(options)
    is_changed = options.maximize or options.linear or options.fixed or options.allowed
    best_known = None if is_changed else instance.best_known
    given = {field.name: getattr(options, field.name) for field in fields(Parameters)}
    keywords = read_constraints(options, instance) | {
        name: getattr(options, name) for name in _SEARCH_FLAGS
    }
    keywords["parameters"] = Parameters(**{k: v for k, v in given.items() if v is not None})
    keywords["device"] = options.device.split(",")
    keywords["progress"] = False if options.quiet else None

    with _executor(options.scheduler) as executor, showing_gaps_to(best_known):
        try:
            result = solve(instance.flow, instance.distance, executor=executor, **keywords)
        except BaseException as error:
            partial = getattr(error, "result", None)
            if isinstance(partial, Result) and (
                partial.generations or partial.stop_reason != "error"
            ):
                _report(options, instance, partial, best_known)
            raise
    _report(options, instance, result, best_known)


def _check_outputs(options: argparse.Namespace) -> None:
    """Before the search, so that a slip does not cost its result."""
    for target in filter(None, (options.output, options.plot)):
        if not Path(target).parent.is_dir() or Path(target).is_dir():
            raise ValueError(f"cannot write {target}: it must be a file in a folder that exists")
    if options.output:
        suffix = Path(options.output).suffix.lower()
        check_choice("the suffix of --output", suffix, (".sln", ".csv", ".xlsx"))
        if suffix == ".xlsx":
            import_extra("openpyxl", "excel")
    if options.plot:
        import_extra("matplotlib", "plot")
        suffixes = (".png", ".svg", ".pdf", ".jpg")
        check_choice("the suffix of --plot", Path(options.plot).suffix.lower(), suffixes)


def _executor(scheduler: str | None) -> Any:
    if scheduler is None:
        return contextlib.nullcontext()
    return import_extra("distributed", "dask").Client(scheduler, timeout=10, set_as_default=False)


def _report(
    options: argparse.Namespace, instance: Instance, result: Result, best_known: float | None
) -> None:
    gap = gap_percent(result.cost, best_known)
    if options.json:
        names = ("cost", "initial_cost", "generations", "seconds", "seed", "device", "stop_reason")
        report = {name: getattr(result, name) for name in names}
        report |= {"name": instance.name, "best_known": best_known, "gap_percent": gap}
        report |= {"permutation": result.permutation.tolist(), "assignment": result.assignment}
        print(json.dumps(report))
    else:
        print(describe(result, best_known))
    if options.output and options.output.lower().endswith(".sln"):
        write_solution(options.output, instance, result.permutation)
    elif options.output:
        write_plan(options.output, result.assignment)
    if options.plot:
        figure = import_extra("matplotlib.figure", "plot").Figure()
        plot.summary(result, figure=figure).savefig(options.plot, dpi=110)
