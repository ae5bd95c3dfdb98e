"""Asks questions of another release, which runs in a process of its own.

$QAPCUDA_RELEASE names a folder that holds that release's `qapcuda` package.
"""

import contextlib
import json
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from typing import Any

Ask = Callable[..., Any]


def is_named() -> bool:
    if "QAPCUDA_RELEASE" not in os.environ:
        print("skipped: $QAPCUDA_RELEASE names no release to compare with")
    return "QAPCUDA_RELEASE" in os.environ


@contextlib.contextmanager
def running(script: str, **variables: str) -> Iterator[Ask]:
    """The script must call `serve`."""
    path = os.pathsep.join([os.environ["QAPCUDA_RELEASE"], os.environ.get("PYTHONPATH", "")])
    with subprocess.Popen(
        [sys.executable, script],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        env=os.environ | variables | {"PYTHONPATH": path},
    ) as process:

        def ask(*question: object) -> Any:
            assert process.stdout
            print(json.dumps(question), file=process.stdin, flush=True)
            return json.loads(process.stdout.readline())

        yield ask


def serve(answer: Ask) -> None:
    for line in sys.stdin:
        print(json.dumps(answer(*json.loads(line))), flush=True)
