"""What the pictures contain."""

import itertools

import numpy as np
import pandas as pd
import pytest
from matplotlib import font_manager, pyplot

from qapcuda import Table, datasets, distances, plot, read_floor, read_table, solve
from support import CLINIC, random_problem


@pytest.fixture(autouse=True)
def _closed_figures():
    yield
    pyplot.close("all")


def test_the_layout_names_each_facility_at_its_room_and_weights_the_flows():
    flow, rooms = read_table(CLINIC / "flow.csv"), read_table(CLINIC / "rooms.csv", "locations")
    result = solve(flow, rooms, seed=0)
    ax = plot.layout(result)
    *texts, spare = ax.texts
    assert {spare.get_text().strip("()")} == {*rooms.index} - {*result.assignment.values()}
    for text, (name, room) in zip(texts, result.assignment.items(), strict=True):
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


def clinic(**options):
    flow, rooms = read_table(CLINIC / "flow.csv"), read_table(CLINIC / "rooms.csv", "locations")
    return solve(flow, rooms, seed=0, **options)


def boxes(ax):
    return {text.get_text().split()[0]: text.get_bbox_patch().get_facecolor() for text in ax.texts}


def test_a_pin_is_marked():
    ax = plot.layout(clinic(fixed={"Reception": "S1"}))
    assert boxes(ax)["Reception"] != boxes(ax)["Surgery"] == boxes(ax)["Records"]
    assert "pinned" in ax.get_xlabel()


def test_before_and_after_stand_side_by_side_and_mark_who_moves():
    today = clinic().assignment
    today["Surgery"], today["Records"] = today["Records"], today["Surgery"]
    result = clinic(initial=today, fixed={"Waiting room": today["Waiting room"]})
    before, after = plot.before_after(result).axes
    assert before.get_position().x1 <= after.get_position().x0
    assert f"Surgery\n({today['Surgery']})" in [text.get_text() for text in before.texts]
    assert f"cost {result.cost}; 2 of 12 move" in after.get_title()
    assert boxes(after)["Surgery"] == boxes(after)["Records"] != boxes(after)["Pharmacy"]
    assert [ax.get_title()[:5] for ax in plot.summary(result).axes[:2]] == ["Befor", "After"]
    with pytest.raises(ValueError, match="no initial plan"):
        plot.before_after(clinic())


def test_a_grid_of_a_hundred_is_upright_named_and_no_tangle():
    order = np.random.default_rng(0).permutation(100)
    distance = np.asarray(distances.grid((10, 10)))[np.ix_(order, order)]
    ax = plot.layout(solve(random_problem(100)[0], distance, generations=1))
    ax.figure.draw_without_rendering()
    x, y = np.transpose([text.get_position() for text in ax.texts])
    assert (len(ax.texts), len({*x}), len({*y})) == (100, 10, 10)
    assert min(text.get_fontsize() for text in ax.texts) >= 6
    extents = [text.get_window_extent() for text in ax.texts]
    assert not any(a.overlaps(b) for a, b in itertools.combinations(extents, 2))
    assert len(widths := ax.collections[0].get_linewidths()) <= 150
    assert max(widths) < 3


@pytest.mark.parametrize("floor", [read_floor("3x5"), np.asarray(distances.grid((3, 5)))])
def test_a_block_plan_fills_and_names_each_facility(floor):
    names, sizes = ["Saw", "Paint", "Dock"], [6, 5, 3]
    result = solve(Table(1 - np.eye(3), names, names), floor, sizes=sizes, seed=0)
    ax = plot.layout(result)
    colours = [tuple(colour[:3]) for colour in ax.collections[0].get_facecolors()]
    assert [colours.count(boxes(ax)[name][:3]) for name in names] == sizes
    cells = [tuple(path.vertices[:4].mean(axis=0)) for path in ax.collections[0].get_paths()]
    for text in ax.texts:
        own = cells.index(tuple(np.floor(text.get_position())))
        assert colours[own] == boxes(ax)[text.get_text()][:3]


def test_those_who_share_a_location_share_a_label():
    ax = plot.layout(solve([[0, 0, 9], [0, 0, 1], [0, 0, 0]], [[0, 1], [1, 0]], capacity=2))
    assert sorted(text.get_text() for text in ax.texts) == ["0, 2", "1"]


def test_names_that_no_font_shows_give_one_warning_and_numbers(monkeypatch, tmp_path):
    fonts = [font for font in font_manager.fontManager.ttflist if "mpl-data" in font.fname]
    monkeypatch.setattr(font_manager.fontManager, "ttflist", fonts)
    names = ["受付", "倉庫", "Lab"]
    result = solve(Table(1 - np.eye(3), names, names), distances.grid(3), initial=[0, 1, 2])
    with pytest.warns(UserWarning, match="no font here can show '受付', '倉庫'") as caught:
        (figure := plot.summary(result)).savefig(tmp_path / "a.png")
    assert len(caught) == 1
    assert [text.get_text() for text in figure.axes[0].texts] == ["no. 1", "no. 2", "Lab"]


def test_another_font_lends_the_letters_that_the_usual_one_lacks(tmp_path):
    names = ["Lab \u2313", "Ward"]  # matplotlib's own STIX has that sign
    ax = plot.layout(solve(Table(1 - np.eye(2), names, names), distances.grid(2)))
    assert (ax.texts[0].get_text(), len(ax.texts[0].get_fontfamily())) == (names[0], 2)
    ax.figure.savefig(tmp_path / "a.png")


def test_the_command_draws_the_layout_alone(command, tmp_path):
    path = tmp_path / "a.svg"
    assert command("solve", "tai12a", "--plot-layout", path)[0] == 0
    assert ("Layout" in path.read_text(), "Convergence" in path.read_text()) == (True, False)


@pytest.mark.parametrize(("count", "size"), [(12, 2), (5, 5), (60, 9), (300, 20)])
def test_a_row_names_each_machine_once_in_letters_that_can_be_read(count, size):
    names = [f"Lathe {k}" for k in range(count)]
    sizes = np.where(np.arange(count) % 4, size, 1)
    row = distances.grid(count * size)
    result = solve(Table(np.eye(count, k=1), names, names), row, sizes=sizes, generations=1)
    ax = plot.layout(result)
    ax.figure.canvas.draw()
    shown = [text for text in ax.texts if text.get_text().startswith("Lathe")]
    assert sorted(" ".join(text.get_text().split()) for text in shown) == sorted(names)
    assert min(text.get_fontsize() for text in shown) >= 4.5
