"""A file holds its old content or the new, whatever fails."""

import os
import threading

import pytest

from qapcuda import datasets, write_plan, write_qaplib, write_solution
from support import full_disk

INSTANCE = datasets.taillard(12)
WRITERS = {
    "a.dat": lambda path: write_qaplib(path, INSTANCE),
    "a.dat.gz": lambda path: write_qaplib(path, INSTANCE),
    "a.sln": lambda path: write_solution(path, INSTANCE, range(12)),
    "a.csv": lambda path: write_plan(path, {"a": "b"}),
}


@pytest.mark.parametrize("name", WRITERS)
def test_a_full_disk_leaves_the_old_file_and_nothing_else(tmp_path, name):
    (path := tmp_path / name).write_text("old")
    with full_disk(), pytest.raises(OSError, match=f"cannot write .*{name}"):
        WRITERS[name](path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_a_link_stays_a_link_and_a_private_file_stays_private(tmp_path):
    (real := tmp_path / ("x" * 250)).write_text("old")
    real.chmod(0o600)
    (link := tmp_path / "a.sln").symlink_to(real)
    WRITERS["a.sln"](link)
    assert (link.is_symlink(), real.read_text()[:3], real.stat().st_mode & 0o777) == (
        True,
        "12 ",
        0o600,
    )


def test_a_read_only_file_is_not_replaced(tmp_path, monkeypatch):
    (path := tmp_path / "a.sln").write_text("old")
    path.chmod(0o444)
    if os.geteuid() == 0:  # whom no mode stops
        monkeypatch.setattr(os, "access", lambda *_: False)
    with pytest.raises(PermissionError, match="read-only"):
        WRITERS["a.sln"](path)
    assert path.read_text() == "old"


def test_a_pipe_is_written_through(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    threading.Thread(target=WRITERS["a.sln"], args=[pipe], daemon=True).start()
    assert (pipe.read_text()[:3], pipe.is_fifo()) == ("12 ", True)
