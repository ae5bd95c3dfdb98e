"""Code depends only on what lies below it; docs/architecture.md has the map."""

import ast
import graphlib
import re

import pytest

from support import ROOT

PACKAGE = ROOT / "python" / "qapcuda"

MAY_INCLUDE = {
    "common": set(),
    "problem": {"common"},
    "search": {"common", "problem"},
    "cellular": {"common"},
    "cellular_host": {"common", "problem", "search", "cellular"},
    "simd": {"common", "problem", "search", "cellular"},
    "recipes": {"common", "problem", "search", "cellular", "simd"},
    "cpu": {"common", "problem", "search", "cellular", "cellular_host", "simd", "recipes"},
    "soft": {"common", "problem", "search", "simd"},
    "sparse": {"common", "problem", "search", "soft"},
    "presolve": {"common", "problem", "simd", "sparse"},
    "blocks": {"problem", "presolve"},
    "exact": {"common", "problem", "search", "simd"},
    "cuda": {"common", "problem", "search", "cellular", "cellular_host", "recipes"},
}


@pytest.mark.parametrize("folder", MAY_INCLUDE)
def test_a_native_folder_includes_only_those_below_it(folder):
    text = "".join(path.read_text() for path in (ROOT / "csrc" / folder).rglob("*.*"))
    included = set(re.findall(r'#include "(\w+)/', text))
    assert included
    assert included <= MAY_INCLUDE[folder] | {folder}


def test_no_python_module_imports_itself_by_way_of_others():
    def imported_by(path):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom):
                yield from [node.module, *(f"{node.module}.{alias.name}" for alias in node.names)]

    graph = {
        ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts): set(imported_by(path))
        for path in PACKAGE.rglob("*.py")
    }
    order = list(graphlib.TopologicalSorter(graph).static_order())  # raises on a circle
    assert order.index("qapcuda._io.solutions") < order.index("qapcuda._io.qaplib")
