"""The entry point: every failure becomes one line and a status."""

import io
import os
import sys
import warnings
from collections.abc import Sequence

from qapcuda._cli import check, info, solve
from qapcuda._cli.arguments import make_parser

_INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    options = make_parser().parse_args(arguments)
    command = {"solve": solve, "check": check, "info": info}[options.command]
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name must not cost the result
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: _say("warning", message)
        try:
            command.run(options)
            sys.stdout.flush()
        except KeyboardInterrupt:
            return _INTERRUPTED
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or exit flushes again
            return 1
        except Exception as error:
            if isinstance(error, OSError) and error.strerror:
                _say("error", ": ".join(map(str, filter(None, (error.filename, error.strerror)))))
            else:
                _say("error", "out of memory" if isinstance(error, MemoryError) else error)
            return 1
    return 0


def _say(kind: str, message: object) -> None:
    text = " ".join(str(message).split()) or type(message).__name__
    print(f"qapcuda: {kind}: {text}", file=sys.stderr)
