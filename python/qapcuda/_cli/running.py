"""What the commands that search have in common."""

import argparse
import contextlib
import json
import signal
import sys
import warnings
from collections.abc import Callable
from typing import Any, TypeVar

from qapcuda import Result
from qapcuda._errors import NoWorkerWarning, import_extra
from qapcuda._runtime.progress_line import is_terminal
from qapcuda._runtime.signals import handling

_Found = TypeVar("_Found", bound=Result)

_SEARCH_FLAGS = (
    *("method", "topology", "seed", "time_limit", "generations", "target"),
    *("threads", "islands", "checkpoint", "prove"),
)
_JSON_KEYS = (
    *("cost", "initial_cost", "generations", "seconds", "seed", "device", "stop_reason", "method"),
    *("islands", "confirmations", "optimal"),
)


def search_and_report(
    options: argparse.Namespace,
    search: Callable[..., _Found],
    describe: Callable[[_Found], str],
    write: Callable[[_Found], None],
) -> _Found:
    """Calls `search` with the flags' keywords. One that is stopped still reports its best."""
    warnings.simplefilter("error", NoWorkerWarning)
    keywords = {name: getattr(options, name) for name in _SEARCH_FLAGS}
    keywords["device"] = options.device.split(",")
    keywords["progress"] = False if options.quiet else None

    def report(result: _Found) -> None:
        text = describe(result)
        try:
            write(result)
        except BaseException:
            with contextlib.suppress(OSError):
                print(text)  # the only copy that is left
            raise
        print(text)

    with handling(_handlers(options)), _executor(options.scheduler) as executor:
        try:
            result = search(executor=executor, **keywords)
        except BaseException as error:
            partial = getattr(error, "result", None)
            if partial and _is_worth_keeping(partial):
                report(partial)
            raise
        report(result)
    return result


def as_json(result: Result, **more: Any) -> str:
    report = {key: getattr(result, key) for key in _JSON_KEYS} | more
    report["bound"] = result.bound if result.optimal or result._shows_bound else None
    report |= {"permutation": result.permutation.tolist(), "assignment": result.assignment}
    return json.dumps(report)


def _is_worth_keeping(partial: Result) -> bool:
    """The start of a search that never ran must not replace a good file."""
    return partial.device != "none" and (partial.generations > 0 or partial.stop_reason != "error")


def _handlers(options: argparse.Namespace) -> dict[int, Any]:
    """Where the result has somewhere to go, it outlasts the terminal, and SIGTERM delivers it."""
    handlers: dict[int, Any] = {}
    has_files = options.output or options.plot or options.plot_layout
    if has_files or options.checkpoint or not is_terminal(sys.stdout):
        handlers[signal.SIGHUP] = signal.SIG_IGN
    if has_files and not options.checkpoint:  # or `solve` sees to it
        handlers[signal.SIGTERM] = lambda number, _: sys.exit(128 + number)
    return handlers


def _executor(scheduler: str | None) -> Any:
    if scheduler is None:
        return contextlib.nullcontext()
    return import_extra("distributed", "dask").Client(scheduler, timeout=10, set_as_default=False)
