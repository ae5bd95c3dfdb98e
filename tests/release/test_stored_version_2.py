"""What users stored with commit 05ce5de still opens, whole."""

import json
from pathlib import Path

import pytest
from stored import DRAWN, DRAWN_COUNTS, individuals, version_2_calls

import qapcuda
from support import outcome

pytestmark = pytest.mark.usefixtures("among_copies")

CALLS = version_2_calls()

# The method, the history and the first places, as the release reported them.
REPORTED = {
    "memetic": (
        "memetic",
        [1254290, 1254290, 1254290, 1254290, 1254290, 1254290],
        [19, 14, 3, 24, 4, 10, 8, 1],
    ),
    "paper": (
        "paper",
        [1197838, 1197838, 1197838, 1189230, 1189230, 1189230],
        [18, 21, 22, 2, 19, 23, 9, 13],
    ),
    "mapping": (
        "sparse",
        [1664, 1612, 1588, 1572, 1572, 1572],
        [122, 21, 156, 68, 107, 0, 141, 51],
    ),
    "hierarchy": (
        "sparse",
        [664.0, 661.333333, 661.333333, 661.333333, 658.666667, 658.666667],
        [27, 128, 3, 67, 30, 74, 1, 77],
    ),
    "large": ("sparse", [7520372], [1, 2, 0, 4, 6, 3, 9, 8]),
    "match": ("sparse", [1842, 1918, 1960, 1962, 2014, 2072], [0, 64, 122, 52, 36, 40, 146, 28]),
    "match-swapped": (
        "sparse",
        [2050, 2068, 2108, 2152, 2152, 2152],
        [24, 55, 86, 117, 148, 29, 60, 91],
    ),
    "match-small": ("memetic", [372, 380, 380, 386, 386, 386], [0, 7, 29, 6, 13, 5, 3, 25]),
    "sizes": (
        "memetic",
        [4387.933333, 4387.933333, 4387.933333, 4945.533333, 4843.933333, 4843.933333],
        [13, 1, 0, 10],
    ),
    "sizes-rounds": ("memetic", [144.0, 144.0, 144.0, 144.0, 144.0, 144.0], [0, 6, 13]),
    "capacity": (
        "memetic",
        [908972, 903560, 899686, 894692, 894692, 894692],
        [4, 1, 1, 4, 0, 0, 3, 1],
    ),
    "capacity-sparse": ("sparse", [464, 452, 440, 432, 428, 428], [14, 0, 14, 5, 9, 10, 9, 10]),
}

PLANS = {
    "sizes": (
        589 / 12,
        {
            "Goods in": "F1 F2 G2",
            "Café": "E1 E2",
            "007": "A1 B1 C1 A2",
            "free": "B2 C2",
            "=Ship": "B4 C4 D4",
        },
    ),
    "shared": (6, {"Goods in": "A1", "Café": "A1", "007": "B1", "free": "B1", "=Ship": "C1"}),
    "plain": (18, {"Goods in": "C1", "Café": "C2", "007": "B2", "free": "B1", "=Ship": "A1"}),
}


@pytest.mark.parametrize("name", CALLS)
def test_a_checkpoint_resumes_with_its_best_and_its_population(name):
    method, history, places = REPORTED[name]
    stored = individuals(path := Path(f"version2-{name}.checkpoint"))
    opened = CALLS[name](generations=len(history), checkpoint=path)
    assert opened.history.tolist() == pytest.approx(history, rel=1e-8)
    assert (opened.method, opened.permutation[:8].tolist()) == (method, places)
    assert individuals(path) == stored

    seen = []
    resumed = CALLS[name](generations=len(history) + 1, checkpoint=path, callback=seen.append)
    assert [progress.generation for progress in seen] == [len(history) + 1]
    assert (-1 if "match" in name else 1) * (resumed.cost - opened.cost) <= 0


def test_a_checkpoint_of_the_papers_method_follows_the_old_path():
    resumed = CALLS["paper"](generations=14, checkpoint="version2-paper.checkpoint")
    assert outcome(resumed) == outcome(CALLS["paper"](generations=14))


@pytest.mark.parametrize("suffix", ["txt", "csv", "xlsx"])
@pytest.mark.parametrize("name", PLANS)
def test_a_drawn_plan_reads_back(command, name, suffix):
    cost, cells = PLANS[name]
    problem, plan = (
        [*DRAWN.split(), *DRAWN_COUNTS[name].split(), "--json"],
        f"drawn-{name}-plan.{suffix}",
    )
    status, output, errors = command("solve", *problem, "--initial", plan, "--generations", 0)
    assert (status, errors) == (0, "")
    assert json.loads(output)["places"] == {who: where.split() for who, where in cells.items()}
    assert json.loads(command("check", *problem, plan)[1])["cost"] == pytest.approx(cost)


@pytest.mark.parametrize("suffix", ["txt", "csv", "xlsx"])
def test_read_plan_takes_a_drawn_plan(suffix):
    flow, floor = qapcuda.read_table("drawn-flow.csv"), qapcuda.read_floor("drawn-floor.txt")
    sizes = qapcuda.read_table("drawn-sizes.csv", "sizes")
    plan = qapcuda.read_plan(f"drawn-sizes-plan.{suffix}", flow, floor, sizes=sizes)
    assert qapcuda.cost(flow, floor, plan, sizes=sizes) == pytest.approx(PLANS["sizes"][0])
