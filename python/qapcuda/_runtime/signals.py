"""Borrows signal handlers. The command imports this before NumPy, so it must stay light."""

import contextlib
import os
import signal
import sys
import threading
from collections.abc import Iterator
from typing import Any

INTERRUPTED = 128 + signal.SIGINT


def default_handler(number: int) -> Any:
    return signal.default_int_handler if number == signal.SIGINT else signal.SIG_DFL


@contextlib.contextmanager
def handling(handlers: dict[int, Any]) -> Iterator[None]:
    """Takes over only from the default handlers, and only on the main thread."""
    is_main = threading.current_thread() is threading.main_thread()
    taken = [n for n in handlers if is_main and signal.getsignal(n) == default_handler(n)]
    try:
        for number in taken:
            signal.signal(number, handlers[number])
        yield
    finally:
        for number in taken:
            signal.signal(number, default_handler(number))


def quiet_imports() -> contextlib.AbstractContextManager[None]:
    """In the command, Ctrl-C then exits at once. NumPy would turn it into a page of advice."""
    program = (sys.argv or [""])[0]
    if program == "-m":  # as it is until Python has imported the module's package
        program = sys.orig_argv[-len(sys.argv)].removeprefix("-m")
    is_command = program.removesuffix("/__main__.py").rpartition("/")[2] == "qapcuda"
    return handling({signal.SIGINT: lambda *_: os._exit(INTERRUPTED)} if is_command else {})
