"""Random problems in random combinations of forms read back exactly, or are refused by cell."""

import re
from random import Random

from qapcuda import read_table
from sheet_writer import Writer

SEEDS = range(1000)


def outcome(case, path):
    """A warning, which the tests raise, counts as a refusal."""
    try:
        return "right" if case.is_read_in(read_table(path, case.kind)) else "wrong"
    except (ValueError, UserWarning) as error:
        cell = re.search(r", cell ([A-Z]+\d+): ", str(error))
        return cell[1] if cell else str(error)


def test_a_table_is_read_exactly_or_refused_by_cell(tmp_path):
    refused, refused_with_names = 0, 0
    for seed in SEEDS:
        writer = Writer(Random(seed))
        case = writer.case()
        found = outcome(case, writer.save(case, tmp_path))
        assert re.fullmatch(r"right|[A-Z]+\d+", found), (seed, case)
        refused += found != "right"
        refused_with_names += found != "right" and case.is_plainly_named
    assert refused < 0.03 * len(SEEDS)
    assert refused_with_names < 0.002 * len(SEEDS)


def test_a_mistyped_amount_is_refused_by_its_own_cell(tmp_path):
    spoilt = 0
    for seed in SEEDS:
        writer = Writer(Random(seed))
        case = writer.case()
        if case.is_plainly_named and writer.spoil(case):
            spoilt += 1
            found = outcome(case, writer.save(case, tmp_path))
            assert re.fullmatch(r"[A-Z]+\d+", found), (seed, case)
    assert spoilt > len(SEEDS) / 5
