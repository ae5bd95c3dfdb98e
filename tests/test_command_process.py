"""The command as a process: terminals and pipes that close, and signals."""

import contextlib
import fcntl
import os
import pty
import signal
import subprocess
import sys
import termios
from pathlib import Path

import pytest

from qapcuda import datasets, read_solution
from support import finish, start_command


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


@contextlib.contextmanager
def on_a_terminal(*arguments, controlling=False):
    """Gives the process once it shows progress, and then closes the terminal."""

    def adopt_terminal():
        signal.signal(signal.SIGHUP, signal.SIG_DFL)  # which nohup would have ignored
        fcntl.ioctl(1, termios.TIOCSCTTY, 0)

    screen, terminal = pty.openpty()
    streams = {"stdout": terminal, "stderr": terminal, "start_new_session": True}
    process = start_command(
        *arguments, **streams, preexec_fn=adopt_terminal if controlling else None
    )
    os.close(terminal)
    shown = b""
    while b"s left" not in shown:
        shown += os.read(screen, 100)
    yield process
    os.close(screen)


def is_written(name="best.sln"):
    return len(read_solution(name, datasets.taillard(30))) == 30


@pytest.mark.parametrize("controlling", [False, True])
def test_a_search_outlasts_its_terminal(controlling):
    arguments = ["solve", "tai30a", "--time-limit", 2, "-o", "best.sln"]
    with on_a_terminal(*arguments, controlling=controlling) as process:
        assert not Path("best.sln").exists()
    finish(process, 1)  # since the result could not be printed
    assert is_written()


def test_a_search_whose_result_has_nowhere_to_go_ends_with_its_terminal():
    with on_a_terminal("solve", "tai30a", "--time-limit", 100, controlling=True) as process:
        assert process.poll() is None
    finish(process, -signal.SIGHUP)


def test_sigterm_writes_the_best_so_far():
    with on_a_terminal("solve", "tai30a", "--time-limit", 100, "-o", "best.sln") as process:
        process.terminate()
        finish(process, 143)
    assert is_written()


def test_closed_pipes_cost_neither_the_search_nor_the_file():
    lines = "".join(f"{'café ' * 20}{i},{'café ' * 20}{i + 1},1\n" for i in range(99))
    Path("f.csv").write_text(f"from,to,amount\n{lines}", "cp1252")  # which draws a warning
    Path("l.csv").write_text("name,x,y\n" + "".join(f"r{i},{i},0\n" for i in range(100)))
    reader, writer = os.pipe()
    os.close(reader)
    arguments = "solve --flow f.csv --locations l.csv --generations 1 -o plan.csv"
    process = start_command(*arguments.split(), stdout=writer, stderr=writer)
    os.close(writer)
    finish(process, 1)
    assert len(Path("plan.csv").read_text().splitlines()) == 101


def test_the_command_needs_no_standard_streams():
    finish(
        start_command("solve", "tai30a", "-o", "best.sln", preexec_fn=lambda: os.closerange(1, 3))
    )
    assert is_written()


@pytest.mark.parametrize("module", ["numpy", "qapcuda._core", "argparse"])
@pytest.mark.parametrize("start", [[Path(sys.executable).with_name("qapcuda")], ["-m", "qapcuda"]])
def test_ctrl_c_during_imports_prints_nothing(tmp_path, start, module):
    Path("sitecustomize.py").write_text(
        "import signal, sys\n"
        "sys.addaudithook(lambda event, about: "
        f"event == 'import' and about[0] == {module!r} and signal.raise_signal(signal.SIGINT))"
    )
    path = os.pathsep.join([str(tmp_path), os.environ.get("PYTHONPATH", "")])
    done = subprocess.run(
        [sys.executable, *start, "solve", "tai12a"],
        env=os.environ | {"PYTHONPATH": path},
        capture_output=True,
        timeout=120,
    )
    assert (done.returncode, done.stdout, done.stderr) == (130, b"", b"")
