"""QAPLIB's two file formats."""

import gzip

import numpy as np
import pytest

import qapcuda
from qapcuda import Instance, datasets, read_qaplib, read_solution, write_qaplib, write_solution
from support import SHARED, needs_shared

FLOW, DISTANCE = [[0, 1, 2], [3, 0, 4], [5, 6, 0]], [[0, 9, 1], [2, 0, 7], [4, 3, 0]]
BODY = "0 1 2\n3 0 4\n5 6 0\n\n0 9 1\n2 0 7\n4 3 0\n"
TEXT = "3\n\n" + BODY
TINY = Instance(np.array(FLOW), np.array(DISTANCE))


@pytest.fixture
def file(tmp_path):
    def write(content, name="tiny.dat"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return write


@pytest.mark.parametrize(
    "content",
    [
        *(
            TEXT.encode(e)
            for e in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ),
        *(TEXT.replace("\n", end) for end in ("\r\n", "\r", " ")),
        *(TEXT.replace(" ", gap) for gap in ("\t", ",", ", ", ";", "\n", "\xa0")),
        "Clinic of 2024, 3 wards\n" + TEXT,
        "Größe 3\n".encode("cp1252") + TEXT.encode(),
        "# flows first\n3  % the size\n" + BODY.replace("\n\n", "\nMatrix 2:\n"),
        TEXT.replace("9", "9.0").replace("7", "0.7e1"),
        gzip.compress(TEXT.encode("utf-16"), mtime=0),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(file, content):
    instance = read_qaplib(file(content))
    assert (instance.flow.tolist(), instance.distance.tolist()) == (FLOW, DISTANCE)
    assert (instance.name, instance.best_known) == ("tiny", None)


@pytest.mark.parametrize(
    ("content", "best_known"),
    [
        ("3 80\n" + BODY, 80),
        ("3 4\n" + BODY, None),  # no assignment can cost that little
        ("3 80 80\n" + BODY, 80),
        ("3 -70 81\n" + BODY, 81),
        (TEXT + "\n82\n", 82),
    ],
)
def test_costs_in_the_header_or_after_the_matrices(file, content, best_known):
    instance = read_qaplib(file(content))
    assert (instance.flow.tolist(), instance.best_known) == (FLOW, best_known)


def test_the_best_known_cost_goes_by_content_or_by_the_solution_beside_it(file, tmp_path):
    write_qaplib(tmp_path / "renamed.dat", datasets.taillard(12))
    assert read_qaplib(tmp_path / "renamed.dat").best_known == 224416
    assert read_qaplib(file(TEXT, "nug12.dat")).best_known is None
    write_solution(tmp_path / "nug12.sln", TINY, [1, 2, 0])
    assert read_qaplib(tmp_path / "nug12.dat").best_known == qapcuda.cost(FLOW, DISTANCE, [1, 2, 0])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TEXT[:-3], "line 9.*expected 18 .* found 17"),
        ("3 80\n" + BODY[:-3], "expected 18 .* found 17"),
        (TEXT + "1 2\n3\n", "line 10.*expected 18 .* found 21"),
        (TEXT[:-1] + " 5\n", "line 9.*found 19"),
        (TEXT.replace("7", "x7"), "line 8: 'x7' is not a number"),
        (TEXT.replace("7", "nan"), "line 8: 'nan' is not a finite"),
        ("1000000000\n1 2", "limit is 4096"),
        ("4000\n1 2", "expected 32000000"),
        ("2.5\n1 2", "whole number"),
        ("-3\n" + BODY, "whole number"),
        ("", "no numbers"),
        (gzip.compress(TEXT.encode(), mtime=0)[:-9], "gzip"),
        (bytes(range(256)), "not a text file"),
    ],
)
def test_a_bad_file_is_refused_with_its_line_and_counts(file, content, message):
    with pytest.raises(ValueError, match=message):
        read_qaplib(file(content))


@pytest.mark.parametrize("name", ["out.dat", "out.dat.gz"])
@pytest.mark.parametrize(
    "flow",
    [TINY.flow, TINY.flow / 7, TINY.flow.astype(object) * 10**30, np.ones((1, 1)), np.ones((0, 0))],
)
def test_what_is_written_reads_back(tmp_path, name, flow):
    distance = TINY.distance[: len(flow), : len(flow)]
    write_qaplib(tmp_path / name, Instance(flow, distance))
    instance = read_qaplib(tmp_path / name)
    assert (instance.flow.tolist(), instance.distance.tolist()) == (
        flow.tolist(),
        distance.tolist(),
    )
    assert instance.distance.dtype == np.int64
    places = np.roll(np.arange(len(flow)), 1)
    write_solution(tmp_path / "out.sln", instance, places)
    assert read_solution(tmp_path / "out.sln", instance).tolist() == places.tolist()


@pytest.mark.parametrize(
    "text",
    [
        "3 {}\n2 3 1",
        "3 {}\n1 2 0",
        "{}\n1 2 0",
        "3 {}\n2,3,\n1",
        "2 3 1",
        "3\n2 3 1",
        "3 {}\n3 1 2",
    ],
)
def test_solutions_read_in_any_base_header_or_direction(file, text):
    cost = qapcuda.cost(FLOW, DISTANCE, [1, 2, 0])
    assert read_solution(file(text.format(cost)), TINY).tolist() == [1, 2, 0]


def test_a_misstated_cost_warns(file):
    with pytest.warns(UserWarning, match="states the cost 1000"):
        assert read_solution(file("3 1000\n2 3 1"), TINY).tolist() == [1, 2, 0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("3 1\n2 3", "expected 3 locations, found 2"),
        ("3 80\n1 2 3 4", "found 4"),
        ("3 80\n1 1 2", "more than once"),
        ("4 80\n1 2 3", "n = 4"),
    ],
)
def test_a_bad_solution_is_refused(file, text, message):
    with pytest.raises(ValueError, match=message):
        read_solution(file(text), TINY)


@needs_shared
@pytest.mark.filterwarnings("ignore:.*kra32.sln states the cost 88900")
def test_all_of_qaplib_reads():
    paths = sorted((SHARED / "qaplib").glob("*.dat"))
    assert [path.stem for path in paths] == sorted(datasets.names())
    for path in paths:
        instance = read_qaplib(path)
        assert instance.best_known == datasets.best_known(path.stem)
        if (solution := path.with_suffix(".sln")).exists():
            cost = qapcuda.cost(instance.flow, instance.distance, read_solution(solution, instance))
            assert cost == (88700 if path.stem == "kra32" else int(solution.read_text().split()[1]))


@needs_shared
@pytest.mark.parametrize(
    ("name", "n", "cost"),
    [
        *[
            ("dre18.dat", 18, 332),
            ("dre28.dat", 28, 476),
            ("esc8b.dat", 8, 8),
            ("Inst20.dat", 20, 81536),
        ],
        *[("nug12.qap", 12, 578), ("sko49.qap", 49, 23386), ("ste36a.dat", 36, 9526)],
    ],
)
def test_files_as_people_publish_them_read(name, n, cost):
    instance = read_qaplib(path := SHARED / "wild" / name)
    assert (len(instance.flow), instance.best_known) == (n, cost)
    if path.with_suffix(".sln").exists():
        places = read_solution(path.with_suffix(".sln"), instance)
        assert qapcuda.cost(instance.flow, instance.distance, places) == cost


@pytest.mark.parametrize("gap", [" ", "\n", ",", " # remark\n"])
def test_a_file_of_many_pieces_reads_whole_and_names_its_lines(file, gap):
    instance = datasets.taillard(200, seed=1)
    numbers = [*instance.flow.ravel().tolist(), *(instance.distance.ravel() / 4).tolist()]
    text = gap.join(map(str, [200, *numbers]))
    found = read_qaplib(file(text))
    assert [*found.flow.ravel().tolist(), *found.distance.ravel().tolist()] == numbers
    assert found.flow.dtype == np.int64
    with pytest.raises(ValueError, match=f"line {text.count(chr(10)) + 2}: .*too many"):
        read_qaplib(file(text + "\n1 2"))


@pytest.mark.parametrize("gap", [" ", "\n"])
def test_reading_stops_soon_after_the_numbers_that_are_needed(file, gap):
    path = file(gzip.compress(f"3{gap}".encode() + f"0{gap}".encode() * 5_000_000))
    with pytest.raises(ValueError, match=r"too many numbers.*found more than \d{1,6}$"):
        read_qaplib(path)
    with pytest.raises(ValueError, match=r"expected 3 locations, found more than \d{1,6}$"):
        read_solution(path, TINY)


def test_a_small_file_is_not_unpacked_without_end(file):
    with pytest.raises(ValueError, match="unpacks to more than 256 MiB"):
        read_qaplib(file(gzip.compress(b"\n" * 2**22) * 200))
