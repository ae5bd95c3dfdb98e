"""What the pictures contain."""

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot

from qapcuda import Table, datasets, plot, read_table, solve
from support import CLINIC, random_problem


@pytest.fixture(autouse=True)
def _closed_figures():
    yield
    pyplot.close("all")


def test_the_layout_names_each_facility_at_its_room_and_weights_the_flows():
    flow, rooms = read_table(CLINIC / "flow.csv"), read_table(CLINIC / "rooms.csv", "locations")
    result = solve(flow, rooms, seed=0)
    ax = plot.layout(result)
    for text, (name, room) in zip(ax.texts, result.assignment.items(), strict=True):
        assert " ".join(text.get_text().split()) == f"{name} ({room})"
        assert text.get_position() == tuple(rooms.coordinates[rooms.index.index(room)])
    widths = ax.collections[0].get_linewidths()
    assert len(widths) == np.count_nonzero(np.triu(flow.values + flow.values.T))
    assert widths[-1] > 3 * widths[0]


def test_locations_are_embedded_where_only_distances_are_given():
    points = np.random.default_rng(0).random((9, 2)) + 3 * np.argwhere(np.ones((3, 3)))
    distance = np.linalg.norm(points[:, None] - points, axis=2)
    result = solve(datasets.grid(3, 3).flow, distance, seed=0)
    drawn = np.array([text.get_position() for text in plot.layout(result).texts])
    ratios = (
        np.linalg.norm(drawn[1:] - drawn[0], axis=1)
        / distance[result.permutation[0], result.permutation[1:]]
    )
    assert ratios == pytest.approx(ratios[0], rel=0.02)


def test_convergence_and_grid_draw_on_the_given_axes():
    result = solve(*random_problem(25), method="paper", seed=0, generations=20)
    _, (left, right) = pyplot.subplots(1, 2)
    assert plot.convergence(result, ax=left).lines[0].get_ydata()[-1] == result.cost
    strip = plot.grid(result, ax=right).images[0].get_array()
    assert strip[:, :8].mean() > strip[:, -8:].mean()


@pytest.mark.parametrize("n", [0, 1, 2, 80])
def test_any_size_can_be_drawn(n, tmp_path):
    plot.summary(solve(*random_problem(n), generations=1)).savefig(tmp_path / "all.png")
    assert (tmp_path / "all.png").read_bytes().startswith(b"\x89PNG")


def test_wrong_coordinates_are_refused():
    with pytest.raises(ValueError, match=r"shape \(3, 2\)"):
        plot.layout(solve(*random_problem(3)), [[0, 0]])


@pytest.mark.parametrize("labels", [[0, 1, 2], ["1", "2", "3"]])
def test_a_frame_of_coordinates_goes_by_label(labels):
    flow, distance = random_problem(3)
    result = solve(flow, Table(distance, labels, labels), seed=0)
    numbers = [int(labels[k]) for k in (2, 0, 1)]
    frame = pd.DataFrame({"x": [20, 0, 10, 99], "y": 0}, index=[*numbers, 9])
    drawn = [text.get_position()[0] for text in plot.layout(result, frame).texts]
    assert drawn == (10 * result.permutation).tolist()
