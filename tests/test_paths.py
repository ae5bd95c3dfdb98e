"""Distances along links."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csgraph, csr_array

import qapcuda
from qapcuda.distances import paths

LINKS = [("hall", "a", 2), ("hall", "b", 3), ("b", "c", 4), ("a", "c", 20)]
DISTANCES = [[0, 2, 3, 7], [2, 0, 5, 9], [3, 5, 0, 4], [7, 9, 4, 0]]


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("scale", [1, 0.37, 10**9])
@pytest.mark.parametrize("seed", range(5))
def test_paths_equal_scipys(seed, scale, directed):
    random = np.random.default_rng(seed)
    n = int(random.integers(5, 60))
    lengths = random.integers(1, 50, (n, n)) * (random.random((n, n)) < 2 / n)
    ring = random.permutation(n)
    lengths[ring, np.roll(ring, 1)] = 30
    lengths = (lengths if directed else np.triu(lengths + lengths.T)) * scale
    found = paths(csr_array(lengths), directed=directed).values
    np.testing.assert_allclose(found, csgraph.shortest_path(lengths, directed=directed), rtol=1e-12)
    assert directed or np.array_equal(found, found.T)


@pytest.mark.parametrize(
    "links",
    [
        LINKS,
        {(a, b): length for a, b, length in LINKS},
        pd.DataFrame(LINKS),
        nx.Graph([(a, b, {"weight": length}) for a, b, length in LINKS]),
    ],
)
def test_links_come_in_the_usual_forms(links):
    table = paths(links)
    assert (table.index, table.values.tolist()) == (["hall", "a", "b", "c"], DISTANCES)


def test_a_chips_couplings_count_one_each_and_keep_their_numbers():
    table = paths(np.array([[2, 1], [0, 1], [3, 2]]))
    assert (table.index, table.values[0].tolist()) == ([0, 1, 2, 3], [0, 1, 2, 3])


def test_junctions_hold_no_facility():
    rooms = paths(LINKS, ["c", "a", "b"])
    result = qapcuda.solve([[0, 1], [1, 0]], rooms, seed=0)
    assert (set(result.assignment.values()), result.cost) == ({"b", "c"}, 8)


def test_a_way_back_that_is_listed_has_its_own_length():
    assert paths([("a", "b", 1), ("b", "a", 5)]).values.tolist() == [[0, 1], [5, 0]]


@pytest.mark.parametrize(
    "text",
    [
        "from,to,width,metres\n" + "".join(f"{a},{b},1,{length}\n" for a, b, length in LINKS),
        ",hall,a,b,c\nhall,,2,3,0\na,,,,20\nb,,,,4\nc,,,,\n",
    ],
)
def test_a_file_of_corridors_gives_distances(read, text, tmp_path):
    assert read(text, "corridors").values.tolist() == DISTANCES
    assert paths(tmp_path / "t.csv").reading.counts == {"places": 4, "links": 4}


def test_a_link_without_its_length_is_refused(read):
    with pytest.raises(ValueError, match="C3: this link needs a length"):
        read("from,to,metres\na,b,2\nb,c,\na,c,9\n", "corridors")


@pytest.mark.parametrize(
    ("links", "options", "message"),
    [
        ([*LINKS, ("x", "y", 1)], {}, "no path leads from 'hall' to 'x', 'y'"),
        (LINKS, {"directed": True}, "no path leads from 'a' to 'hall'"),
        ([("a", "b", -1)], {}, "from 'a' to 'b' has a negative length"),
        ([("a", "b", float("nan"))], {}, r"the link \('a', 'b'\)"),
        (LINKS, {"locations": ["a", "z"]}, "no link to 'z'"),
        ([("a",)], {}, "a link is two places"),
        ([], {}, "empty"),
        (5, {}, "must be pairs of places"),
        ([(k, k + 1) for k in range(5000)], {}, "4096"),
    ],
)
def test_bad_links_are_refused(links, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        paths(links, **options)
