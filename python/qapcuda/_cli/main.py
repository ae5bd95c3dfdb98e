"""The entry point: every failure becomes one line and a status."""

import contextlib
import io
import os
import sys
import warnings
from collections.abc import Sequence

from qapcuda._runtime.signals import INTERRUPTED, quiet_imports


def main(arguments: Sequence[str] | None = None) -> int:
    try:
        with quiet_imports():
            from qapcuda._cli import check, info, match, solve
            from qapcuda._cli.arguments import parse, terms
            from qapcuda._errors import speaking_of

        options = parse(arguments)
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace")  # a name must not cost the result
        with warnings.catch_warnings(), speaking_of(terms(options)):
            warnings.showwarning = lambda message, *_, **__: _say("warning", message)
            commands = {"solve": solve, "match": match, "check": check, "info": info}
            status: int | None = commands[options.command].run(options)
        print(end="", flush=True)
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        return 1
    except Exception as error:
        if isinstance(error, OSError) and error.strerror:
            _say("error", ": ".join(map(str, filter(None, (error.filename, error.strerror)))))
        else:
            _say("error", "out of memory" if isinstance(error, MemoryError) else error)
        return 1
    finally:
        _drop_what_cannot_be_shown()
    return status or 0


def _say(kind: str, message: object) -> None:
    text = " ".join(str(message).split()) or type(message).__name__
    if sys.stderr:
        with contextlib.suppress(OSError):  # a closed terminal must not end a search
            print(f"qapcuda: {kind}: {text}", file=sys.stderr)


def _drop_what_cannot_be_shown() -> None:
    """Or Python tries again as it exits, and changes the status."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
