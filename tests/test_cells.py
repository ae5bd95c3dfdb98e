"""The native loops over a table's cells, and the limits on their number."""

import csv
import gzip
import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from qapcuda import _core
from qapcuda._io.amounts import DECIMAL_MARKS, Words, readings_of


@settings(max_examples=1500)
@given(st.text('ab é";,§\n', max_size=30), st.sampled_from(",;§"))
def test_cells_are_split_as_the_csv_module_splits_them(text, delimiter):
    text += "\nend"
    rows = list(csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True))
    if rows[-1] != ["end"]:
        with pytest.raises(ValueError, match="never closed"):
            _core.split_cells(text, delimiter, True, 0)
        return
    words, down, across, codes, *_ = _core.split_cells(text, delimiter, True, 0)
    found = dict(zip(zip(down, across, strict=True), words.at(codes.tolist()), strict=True))
    cells = {(r, c): cell.strip(" ") for r, row in enumerate(rows) for c, cell in enumerate(row)}
    assert found == {place: cell for place, cell in cells.items() if cell}


def test_equal_cells_share_a_word_however_many_there_are():
    numbers = np.random.default_rng(0).integers(0, 30_000, 100_000)
    words, _, _, codes, *_ = _core.split_cells(",".join(map(str, numbers)), ",", True, 0)
    assert words.at(codes.tolist()) == list(map(str, numbers))
    assert len(words) == len(set(numbers)) + 1


@settings(max_examples=500)
@given(st.lists(st.text("0019.,-+e '\u2212\uff15", max_size=8) | st.floats().map(repr), max_size=9))
def test_numbers_in_bulk_are_those_of_one_at_a_time(texts):
    words = Words(_core.Strings(["", *texts]), {})
    for mark in DECIMAL_MARKS:
        found = np.where(words.suits[mark], words.numbers(mark), None)[1:].tolist()
        assert found == [readings_of(text).get(mark) for text in texts]


def test_an_open_quote_is_refused_with_its_line(read):
    with pytest.raises(ValueError, match=r"t\.csv, line 3: a quote is never closed"):
        read('from,to,trips,remark\nA,B,1,\nB,C,2,"\nC,A,3,\n')


@pytest.mark.parametrize(
    "content",
    [
        lambda: gzip.compress(b"1,1\n" * 11_000_000, 1),
        lambda: gzip.compress(b"\n" * 21_000_000 + b"1", 1),
        lambda: gzip.compress(b"".join(b"," * k + b"1\n" for k in range(5000)), 1),
    ],
)
def test_a_small_file_cannot_stand_for_a_vast_table(read, content):
    with pytest.raises(ValueError, match="more than 20,000,000 cells"):
        read(content())


def test_a_long_list_is_stored_sparsely_and_adds_its_repeats(read):
    table = read("from,to,bytes\n" + "".join(f"t{k},t{k + 1},2\n" for k in [*range(5000), 7]))
    matrix = table.values.tocsr()
    assert (matrix.shape, matrix.nnz, matrix[7, 8], matrix[8, 9]) == ((5001, 5001), 5000, 4, 2)
