"""Code depends only on what lies below it; docs/architecture.md has the map."""

import ast
import graphlib
import re

import pytest

from qapcuda._engines.choice import ENGINES
from support import ROOT, finish, python

PACKAGE = ROOT / "python" / "qapcuda"

MAY_INCLUDE = {
    "common": set(),
    "problem": {"common"},
    "search": {"common", "problem"},
    "cellular": {"common"},
    "cellular_host": {"common", "problem", "search", "cellular"},
    "simd": {"common", "problem", "search", "cellular"},
    "recipes": {"common", "problem", "search", "cellular", "simd"},
    "soft": {"common", "search", "cellular", "simd"},
    "cpu": {"common", "problem", "search", "cellular", "cellular_host", "simd", "recipes", "soft"},
    "sparse": {"common", "problem", "search"},
    "exact": {"common", "problem", "search", "simd"},
    "line": {"common", "problem", "search"},
    "slicing": {"common", "problem", "search"},
    "presolve": {"common", "problem", "simd", "sparse", "line", "exact"},
    "blocks": {"problem", "presolve"},
    "batch": {
        *("common", "problem", "search", "cellular", "cellular_host", "simd", "cpu", "presolve"),
        "exact",
    },
    "cuda": {
        *("common", "problem", "search", "cellular", "cellular_host", "recipes", "soft"),
        *("simd", "batch"),
    },
}


@pytest.mark.parametrize("folder", MAY_INCLUDE)
def test_a_native_folder_includes_only_those_below_it(folder):
    paths = (ROOT / "csrc" / folder).rglob("*.*")
    text = "".join(path.read_text() for path in paths if path.suffix != ".pyc")
    included = set(re.findall(r'#include "(\w+)/', text))
    assert included
    assert included <= MAY_INCLUDE[folder] | {folder}


# Each imports only from those before it.
PYTHON_ORDER = [
    *("_core", "_errors", "_atomic", "_problem", "_colours", "_transforms", "_runtime", "_search"),
    *("_engines", "_proof", "_api", "_io", "distances", "datasets", "_plot", "plot", "_cli"),
]


def _imported_by(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom):
            yield from [node.module, *(f"{node.module}.{alias.name}" for alias in node.names)]


IMPORTS = {
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts): set(_imported_by(path))
    for path in PACKAGE.rglob("*.py")
}


def test_a_python_module_imports_only_from_the_folders_before_it():
    for module, imported in IMPORTS.items():
        own = module.split(".")[1]
        folders = {name.split(".")[1] for name in imported if name.startswith("qapcuda.")}
        if own not in ("__init__", "__main__", "_cli"):  # which may use the public names
            assert folders <= set(PYTHON_ORDER[: PYTHON_ORDER.index(own) + 1]), module


def test_no_python_module_imports_itself_by_way_of_others():
    order = list(graphlib.TopologicalSorter(IMPORTS).static_order())  # raises on a circle
    assert order.index("qapcuda._io.solutions") < order.index("qapcuda._io.qaplib")


def test_nothing_tests_the_name_of_a_method():
    for path in PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Compare):
                words = {part.value for part in ast.walk(node) if isinstance(part, ast.Constant)}
                assert not words & set(ENGINES), f"{path}, line {node.lineno}"


def test_a_plain_solve_imports_no_files_plots_or_checkpoints():
    code = "import sys, qapcuda; qapcuda.solve([[1]], [[1]]); print(*sys.modules)"
    loaded = finish(python(code)).split()
    assert "qapcuda._search.search" in loaded
    assert not [name for name in loaded if re.match(r"qapcuda\.(_io|_plot|_cli|.*_file)", name)]
