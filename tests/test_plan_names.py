"""Whatever `write_plan` writes, `read_plan` reads back."""

import numpy as np
import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

from qapcuda import Table, read_floor, read_plan, write_plan

PIECES = [
    *" \t\n\r\0\xa0\u200b\ufeff'\",;|/\\#=+-@.*(<>1a",
    *["e\u0301", "é", " / ", " //", "_x000A_", "_x005F_", "sep=;", "#UNSAVED!", "1.0", "A1", "B2"],
    *["facility", "location", "confidence", "wall", "free", "empty", "Total", "Note:", "nan"],
]
NAME = st.one_of(
    st.lists(st.sampled_from(PIECES), max_size=3).map("".join),
    st.text(st.characters(), max_size=4),
    st.integers(-2, 3),
    st.sampled_from([0.5, None, (0, 1), ("a", " b")]),
)
NAMES = st.lists(NAME, min_size=2, max_size=4, unique=True)
TWINS = ["Paint", "Paint ", "1", 1]
MANY = settings(max_examples=80, suppress_health_check=[HealthCheck.function_scoped_fixture])


def table(names):
    return Table(np.zeros((len(names),) * 2), names, names)


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@MANY
@given(facilities=NAMES, locations=NAMES)
@example(facilities=TWINS, locations=["Final\nAssembly", "'=1", "", "Cafe\u0301"])
def test_a_list_reads_back(tmp_path, suffix, facilities, locations):
    plan = dict(zip(facilities, locations, strict=False))
    write_plan(path := tmp_path / f"plan.{suffix}", plan)
    assert read_plan(path, table([*plan]), table([*plan.values()])) == plan


@pytest.mark.parametrize("suffix", ["csv", "txt", "xlsx"])
@MANY
@given(names=NAMES, size=st.sampled_from(["2x2", "1x4", "4x1", "3x4"]), shares=st.booleans())
@example(names=TWINS, size="2x2", shares=False)
@example(names=["a", "b", "a / b"], size="2x2", shares=True)
def test_a_drawing_reads_back(tmp_path, suffix, names, size, shares):
    floor = read_floor(size)
    plan = {name: floor.index[k // 2 if shares else k] for k, name in enumerate(names)}
    write_plan(path := tmp_path / f"plan.{suffix}", plan, floor=floor)
    assert read_plan(path, table(names), floor, capacity=2 if shares else None) == plan


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@MANY
@given(names=NAMES)
def test_rectangles_read_back(tmp_path, suffix, names):
    plan = {name: (1.5 * k, 0.0, 1.5, 1.0) for k, name in enumerate(names)}
    write_plan(path := tmp_path / f"plan.{suffix}", plan)
    assert read_plan(path, table(names), read_floor("2x6"), sizes=1.5, aspect=2) == plan


def test_a_name_is_escaped_only_if_it_would_be_lost(tmp_path):
    write_plan(path := tmp_path / "plan.csv", {"Saw ": "A", "Paint": "B", "Paint ": "C"})
    assert path.read_text().splitlines()[1:] == ["Saw ,A", "Paint,B", r"<'Paint\x20'>,C"]
