"""`qapcuda solve`."""

import argparse
import contextlib
import json
import signal
import sys
import warnings
from dataclasses import fields
from typing import Any

from qapcuda import Parameters, Result, solve
from qapcuda._cli.inputs import read_constraints, read_instance
from qapcuda._cli.outputs import Outputs
from qapcuda._errors import NoWorkerWarning, import_extra
from qapcuda._result import describe, gap_percent
from qapcuda._watch.handlers import handling
from qapcuda._watch.progress import is_terminal, showing_gaps_to

_SEARCH_FLAGS = (
    *("method", "topology", "seed", "time_limit", "generations", "target"),
    *("threads", "islands", "checkpoint"),
)


def run(options: argparse.Namespace) -> None:
    warnings.simplefilter("error", NoWorkerWarning)
    outputs = Outputs(options)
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

    def report(result: Result) -> None:
        text = _text(options, instance.name, result, best_known)
        try:
            outputs.write(instance, result)
        except BaseException:
            with contextlib.suppress(OSError):
                print(text)  # the only copy that is left
            raise
        print(text)

    with (
        handling(_handlers(options)),
        _executor(options.scheduler) as executor,
        showing_gaps_to(best_known),
    ):
        try:
            result = solve(instance.flow, instance.distance, executor=executor, **keywords)
        except BaseException as error:
            partial = getattr(error, "result", None)
            if partial and _is_worth_keeping(partial):
                report(partial)
            raise
        report(result)


def _is_worth_keeping(partial: Result) -> bool:
    """The start of a search that never ran must not replace a good file."""
    return partial.device != "none" and (partial.generations > 0 or partial.stop_reason != "error")


def _handlers(options: argparse.Namespace) -> dict[int, Any]:
    """Where the result has somewhere to go, it outlasts the terminal, and SIGTERM delivers it."""
    handlers: dict[int, Any] = {}
    if options.output or options.plot or options.checkpoint or not is_terminal(sys.stdout):
        handlers[signal.SIGHUP] = signal.SIG_IGN
    if (options.output or options.plot) and not options.checkpoint:  # or `solve` sees to it
        handlers[signal.SIGTERM] = lambda number, _: sys.exit(128 + number)
    return handlers


def _executor(scheduler: str | None) -> Any:
    if scheduler is None:
        return contextlib.nullcontext()
    return import_extra("distributed", "dask").Client(scheduler, timeout=10, set_as_default=False)


def _text(options: argparse.Namespace, name: str, result: Result, best_known: float | None) -> str:
    if not options.json:
        return describe(result, best_known)
    keys = ("cost", "initial_cost", "generations", "seconds", "seed", "device", "stop_reason")
    report = {key: getattr(result, key) for key in keys}
    report |= {
        "name": name,
        "best_known": best_known,
        "gap_percent": gap_percent(result.cost, best_known),
    }
    report |= {"permutation": result.permutation.tolist(), "assignment": result.assignment}
    return json.dumps(report)
