"""The examples in the README and the docs run. Blocks marked `sh` or `text` need more than this."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from support import CLINIC, FACTORY, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


def pages_with(language):
    return pytest.mark.parametrize(
        "page", [p for p in PAGES if blocks(p, language)], ids=lambda p: p.name
    )


@pytest.fixture
def run(tmp_path):
    for example in (CLINIC, FACTORY):
        shutil.copytree(example, tmp_path / "docs" / example.name)
    env = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}

    def run(*command):
        done = subprocess.run(
            command, cwd=tmp_path, env=env, capture_output=True, text=True, timeout=120
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run


@pages_with("python")
def test_python_examples_run_and_print_what_they_say(page, run, tmp_path):
    (tmp_path / "example.py").write_text(code := "\n".join(blocks(page, "python")))
    printed = run(sys.executable, "example.py").splitlines()
    for claim in re.findall(r"print\(.*\)  # (.*)", code):
        assert claim in printed


@pages_with("console")
def test_commands_run_and_print_what_they_show(page, run):
    for block in blocks(page, "console"):
        for command, shown in re.findall(
            r"^\$ ((?:.*\\\n)*.*)\n((?:[^$].*\n)*)", block, re.MULTILINE
        ):
            printed = run("sh", "-c", command).splitlines()
            assert [line for line in shown.splitlines() if line not in [*printed, "..."]] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#([^)]+)", page.read_text()):
        titles = re.findall(r"(?m)^#+ (.*)", (page.parent / (target or page.name)).read_text())
        assert anchor in [re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles]
