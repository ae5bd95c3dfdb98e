"""Plans of rectangles, judged by a check that shares no code with the package."""

import itertools
import math
import pickle
import warnings
from concurrent.futures import ProcessPoolExecutor

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import qapcuda
from plants import plant
from qapcuda import Parameters, distances, read_floor, solve
from rectangles import FLOORS, drawn_for, floor_of, keeps_every_rule
from support import outcome

FLOW, SIZES, SHAPE = plant(102)
HALL = distances.grid((SHAPE[0] + 1, SHAPE[1]))
QUICK = {"seed": 1, "generations": 3}


def drawing_of(*rows):
    return np.array([list(row) for row in rows])


def plan(**options):
    return solve(FLOW, HALL, **{"sizes": SIZES, "aspect": 4, **QUICK} | options)


def gap(a, b):
    return math.hypot(*(max(a[k] - b[k] - b[k + 2], b[k] - a[k] - a[k + 2], 0) for k in (0, 1)))


@pytest.mark.parametrize("kind", FLOORS)
def test_generated_plants_keep_every_rule(kind):
    for made in map(plant, range(100, 106)):
        drawing = drawn_for(made, kind)
        result = solve(made.flow, floor_of(drawing), sizes=made.sizes, aspect=4, **QUICK)
        assert keeps_every_rule(drawing, made.sizes, list(result.rectangles.values()), 4)
        assert (result.method, result.broken, result.split) == ("slicing", [], [])
        assert result.bound < result.cost == result.history[-1]


@pytest.mark.parametrize("seed", range(8))
def test_any_floor_of_scattered_walls_is_cut_into_zones_of_free_cells(seed):
    rng = np.random.default_rng(seed)
    y, x = np.indices((17, 21))
    drawing = np.where(np.hypot(y - 8, (x - 10) * 0.8) < 8.5, ".", "#")
    drawing[2 * rng.integers(2, 7, 5), 2 * rng.integers(3, 8, 5)] = "#"
    drawing[7, :: 1 + seed % 2] = "+" if seed < 4 else drawing[7, :: 1 + seed % 2]
    drawing[9 - 6 * (seed >= 4), 9] = "0"
    sizes = rng.uniform(4, 9, 6)
    result = solve(FLOW[:6, :6], floor_of(drawing), sizes=sizes, aspect=3, **QUICK)
    assert keeps_every_rule(drawing, sizes, list(result.rectangles.values()), 3)


def test_on_an_open_floor_the_cost_is_the_manhattan_distance_between_centres():
    result = plan(sizes=SIZES * 0.97, aspect=np.linspace(1.5, 5, len(SIZES)))
    boxes = np.array(list(result.rectangles.values()))
    centres = boxes[:, :2] + boxes[:, 2:] / 2
    assert result.cost == pytest.approx((FLOW * abs(centres[:, None] - centres).sum(axis=2)).sum())
    assert boxes[:, 2:].prod(axis=1) == pytest.approx(SIZES * 0.97, rel=1e-10)
    ratios = boxes[:, 2:].max(axis=1) / boxes[:, 2:].min(axis=1)
    assert (ratios <= np.linspace(1.5, 5, len(SIZES)) + 1e-6).all()


def test_round_walls_the_cost_is_the_shortest_walk_that_keeps_half_a_cell_from_them():
    drawing = drawing_of("....#...", ".##.#.#.", "..#...#.", "..#.###.", "....#...")
    floor, fine = floor_of(drawing), nx.grid_2d_graph(4 * 8 + 1, 4 * 5 + 1)
    walls = np.argwhere(np.pad(drawing == "#", 1, constant_values=True))[:, ::-1] - 0.5
    fine.remove_nodes_from([p for p in fine if abs(walls - np.divide(p, 4)).max(axis=1).min() < 1])
    points = list(fine)
    for a, b in np.random.default_rng(0).integers(len(points), size=(150, 2)):
        boxes = {i: (*(np.divide(points[k], 4) - 0.1), 0.2, 0.2) for i, k in enumerate((a, b))}
        walk = nx.shortest_path_length(fine, points[a], points[b]) / 4
        assert qapcuda.cost([[0, 1], [0, 0]], floor, boxes, aspect=1) == pytest.approx(walk)


def test_unit_squares_reach_the_optimum_of_the_plain_problem():
    flow, floor = FLOW[:6, :6], distances.grid((2, 3))
    for maximize in (False, True):
        best = solve(flow, floor, maximize=maximize, prove=True).cost
        assert solve(flow, floor, aspect=1, maximize=maximize, seed=0).cost == pytest.approx(best)


@pytest.mark.parametrize("form", [list, lambda rows: dict(enumerate(rows)), pd.DataFrame, np.array])
def test_a_width_and_a_length_fix_a_footprint_that_may_be_turned(form):
    sides = [(1, 6), (5, 2), (2, 1), (4, 1)]
    result = solve(FLOW[:4, :4], distances.grid((4, 6)), sizes=form(sides), aspect=1, seed=0)
    found = [box[2:] for box in result.rectangles.values()]
    assert np.allclose(found[:2], [(6, 1), (5, 2)])
    assert np.allclose(np.sort(found), np.sort(sides))


def test_departments_are_kept_apart():
    a, b = map(int, np.unravel_index(FLOW.argmax(), FLOW.shape))
    near, far = plan(), plan(apart={(a, b): 5})
    assert gap(near.rectangles[a], near.rectangles[b]) < 1
    assert gap(far.rectangles[a], far.rectangles[b]) > 5 - 1e-6
    found = qapcuda.check(FLOW, HALL, near.rectangles, sizes=SIZES, aspect=4, apart={(b, a): 5})
    assert found.misplaced == sorted([a, b])
    assert "cells apart, and need 5" in found.broken[0]


def test_masks_and_linear_costs_hold_for_the_area_that_is_covered():
    columns = np.arange(len(HALL)) % SHAPE[1]
    allowed, linear = np.ones((len(SIZES), len(HALL)), bool), np.zeros((len(SIZES), len(HALL)))
    allowed[0], linear[1] = columns >= 9, 1000 * columns
    result = plan(allowed=allowed, linear=linear)
    assert result.rectangles[0][0] > 9 - 1e-6
    (x, _, width, _), flows = (
        result.rectangles[1],
        qapcuda.cost(FLOW, HALL, result.rectangles, aspect=4),
    )
    assert x < 0.1
    rent = 1000 * sum(k * min(x + width - k, 1) for k in range(math.ceil(x + width))) / width
    assert result.cost == pytest.approx(flows + rent)


def test_a_drawn_department_stays_and_a_pinned_one_covers_its_pins():
    drawing = drawing_of("00.....", "00.....", ".......", "......1")
    result = solve(FLOW[:4, :4], floor_of(drawing), sizes={1: 5.5, 2: 7, 3: 8}, aspect=2, **QUICK)
    assert result.rectangles[0] == (0, 0, 2, 2)
    assert keeps_every_rule(drawing, [4, 5.5, 7, 8], list(result.rectangles.values()), 2)
    assert {"A1", "B2"} < {*result.places[0]}
    assert "G4" in result.places[1]
    fixed = solve(np.ones((2, 2)), floor_of(drawing_of("00.1")), aspect=2)
    assert (fixed.stop_reason, fixed.cost) == ("trivial", 5)


def test_a_department_with_no_size_stays_as_it_is_drawn_even_off_the_corridor():
    floor = floor_of(drawing_of("00000", ".....", "+++++"))
    with pytest.warns(UserWarning, match="0 will touch no corridor"):
        result = solve(np.ones((2, 2)), floor, aspect=2, **QUICK)
    assert (result.rectangles[0], result.broken) == ((0, 0, 5, 1), [])


@pytest.mark.parametrize(("wall", "is_a_corridor"), [("##+++#", False), ("#++++#", True)])
def test_a_doorway_is_no_corridor(wall, is_a_corridor):
    floor = floor_of(drawing_of("......", "......", wall, "......"))
    found = qapcuda.check([[0]], floor, {0: (0, 0, 1, 1)}, aspect=1)
    assert found.broken == ["0 touches no corridor"] * is_a_corridor


def test_a_start_between_pillars_is_kept_when_a_department_shrinks():
    drawing = np.full((17, 24), ".")
    drawing[5::6, 3::4] = "#"
    today = {i: (8 * (i % 3), 6 * (i // 3), 8, 5) for i in range(9)}
    flow = np.eye(9, k=3) + np.eye(9, k=1)
    rules = {"sizes": [39.6] + [40] * 8, "aspect": 2, "initial": today, "generations": 1}
    result = solve(flow, floor_of(drawing), **rules)
    assert result.broken == []
    assert result.cost < 1.01 * result.initial_cost


def test_a_rule_that_cannot_be_kept_is_named():
    with pytest.warns(UserWarning, match="no plan was found that keeps every rule: .* aspect"):
        result = solve(np.ones((2, 2)), distances.grid((4, 4)), sizes=[15, 1], aspect=2, **QUICK)
    assert result.broken == ["1 has an aspect of 16, above 2"]
    assert "broken       1 has an aspect" in str(result)
    assert result.history.tolist() == [math.inf, math.inf, result.cost]


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        (["....", "...."], {"sizes": [5, 3.5]}, "need 8.5 cells"),
        (["....", "...."], {"sizes": [5, 1], "aspect": 1}, "0 needs a rectangle of 5 cells"),
        (["..#..", "....."], {"sizes": [(2, 3), 1]}, "0 needs a rectangle of 2 by 3"),
        (["0...", "...0"], {"sizes": [6, 1]}, "round the pins of 0 has 8 cells"),
        (["00000", "....."], {"sizes": [5, 1]}, "as it is pinned, 0 has an aspect of 5"),
        (["0..", ".1.", "..0", "..."], {"sizes": [9, 1]}, "to cover their pins, 0 overlaps 1"),
        (["0...", "....", "....", "++++"], {"sizes": [2, 1]}, "0 needs 3 cells to reach"),
        (["....", "...."], {"apart": {(0, 1): 4}}, "can be at most 3.162 cells apart"),
        (["0.1.", "...."], {"sizes": 2, "apart": {(0, 1): 2}}, "can be at most 1 cells apart"),
        (["...."], {"apart": {(0, 0): 1}}, "apart from itself"),
        (["...."], {"apart": {(0, 1): -1}}, "apart gives -1"),
        (["...."], {"apart": {(0, 1): 1}, "aspect": None}, "needs aspect"),
        (["...."], {"aspect": 0.5}, "aspect gives 0.5"),
        (["...."], {"aspect": {0: 2}}, "no aspect for 1"),
        (["...."], {"sizes": [1, math.nan]}, "sizes gives nan"),
        (["...."], {"sizes": [1, 1.5], "aspect": None}, "unless aspect is given"),
        (["...."], {"capacity": 2}, "do not go together"),
        (["...."], {"method": "memetic"}, "needs the default method"),
        (["...."], {"method": "slicing", "aspect": None}, "needs sizes and aspect"),
        (["...."], {"initial": {0: (0.0, 0, 1, 1)}}, "no rectangle for 1"),
        (["...."], {"initial": {0: (0, 0, 1, 1), 1: (1, 0, -1, 1)}}, "above zero"),
    ],
)
def test_what_is_plainly_impossible_or_wrong_is_refused(rows, options, message):
    with pytest.raises(ValueError, match=message):
        solve(np.ones((2, 2)), floor_of(drawing_of(*rows)), **{"aspect": 4} | options)


def test_rectangles_need_a_floor():
    for distance in (
        np.ones((4, 4)),
        distances.grid((2, 2), torus=True),
        distances.grid((2, 2, 2)),
    ):
        with pytest.raises(ValueError, match="needs a floor"):
            solve(np.ones((2, 2)), distance, aspect=2)


@pytest.mark.parametrize(
    ("box", "fault"),
    [
        ((1, 0, 2, 1), "0 overlaps 1"),
        ((2, 0, 2, 0.9), "1 has an area of 1.8"),
        ((3, 0, 2, 1), "1 is not wholly on free cells"),
        ((2, -0.5, 2, 1), "1 is not wholly on free cells"),
        ((2, 1, 2, 1), "1 touches no corridor"),
        ((2, 0, 2, 1), "1 touches no corridor"),
    ],
)
def test_check_names_each_kind_of_fault(box, fault):
    floor = floor_of(drawing_of("....#", "+....", "....."))
    found = qapcuda.check(np.ones((2, 2)), floor, {0: (0, 0, 2, 1), 1: box}, sizes=2, aspect=3)
    assert any(rule.startswith(fault) for rule in found.broken)
    assert not any(rule.startswith("0 touches") for rule in found.broken)


def test_a_plan_of_cells_is_costed_between_its_centroids_and_its_ragged_parts_are_named():
    cells = {0: [0, 1, 3], 1: [2, 5]}
    found = qapcuda.check([[0, 3], [0, 0]], distances.grid((2, 3)), cells, sizes=[3, 2], aspect=2)
    assert (found.cost, found.broken) == (pytest.approx(5.5), ["0 is not a rectangle"])


def test_a_start_is_never_lost_and_the_search_goes_on_from_it():
    good = plan(generations=6)
    assert plan(initial=good.rectangles, time_limit=0).rectangles == good.rectangles
    grown = SIZES * np.where(np.arange(len(SIZES)) == 3, 1.1, 1)
    resumed, afresh = (plan(sizes=grown, generations=1, initial=i) for i in (good.rectangles, None))
    assert resumed.broken == []
    assert resumed.cost < min(afresh.cost, 1.05 * good.cost)
    assert plan(initial=good.places).initial_cost == pytest.approx(good.cost, rel=0.25)


def test_every_department_has_cells_of_its_own_however_small_it_is():
    result = solve(
        np.ones((4, 4)), read_floor("2x3"), sizes=[5.4, 0.2, 0.2, 0.2], aspect=9, **QUICK
    )
    assert sorted(map(len, result.places.values())) == [1, 1, 1, 3]
    assert len({*itertools.chain(*result.places.values())}) == 6


def test_a_floor_with_walls_may_be_larger_than_a_matrix_can():
    drawing = FLOORS["L-shaped"](80, 80)
    floor = floor_of(drawing)
    result = solve(FLOW, floor, sizes=SIZES * 45.5, aspect=4, **QUICK)
    assert keeps_every_rule(drawing, SIZES * 45.5, list(result.rectangles.values()), 4)
    assert pickle.loads(pickle.dumps(result)).rectangles == result.rectangles
    assert qapcuda.cost([[0, 1], [0, 0]], floor, {0: "A1", 1: "CB80"}) == 158
    for sizes in (None, SIZES):
        with pytest.raises(ValueError, match="the limit is 4096 unless aspect"):
            solve(FLOW, floor, sizes=sizes)


def test_threads_executors_and_checkpoints_follow_one_path(tmp_path):
    floor = floor_of(drawn_for(plant(102), "a pillar every seven cells"))
    rules = {"sizes": SIZES, "aspect": 4, "apart": {(0, 1): 2}}
    search = {"seed": 5, "islands": 3, "parameters": Parameters(migration_interval=2), **rules}
    alone = solve(FLOW, floor, **search, generations=4, threads=1)
    solve(FLOW, floor, **search, generations=3, checkpoint=tmp_path / "c")
    with ProcessPoolExecutor(2) as executor, warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # of a fork with threads
        for way in ({"threads": 5}, {"executor": executor}, {"checkpoint": tmp_path / "c"}):
            other = solve(FLOW, floor, **search, generations=4, **way)
            assert (outcome(other), other.rectangles) == (outcome(alone), alone.rectangles)
    with pytest.raises(ValueError, match="another problem"):
        solve(FLOW, floor, **search | {"aspect": 3}, checkpoint=tmp_path / "c")


def test_a_target_is_met_only_by_a_plan_that_keeps_the_rules():
    seen = []
    result = plan(target=math.inf, generations=None, callback=seen.append)
    assert (result.stop_reason, result.broken) == ("target", [])
    assert seen[-1].cost == pytest.approx(result.cost)


def test_an_interrupt_hands_back_the_best_rectangles():
    def interrupt(_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as stopped:
        plan(callback=interrupt)
    assert stopped.value.result.rectangles == plan(generations=1).rectangles


@pytest.mark.parametrize("kind", FLOORS)
def test_without_an_aspect_large_departments_start_whole_and_on_their_pins(kind):
    made = plant(107)
    made = made._replace(sizes=2 * made.sizes, shape=(made.shape[0], 2 * made.shape[1]))
    drawing = drawn_for(made, kind, fullness=0.97)
    drawing[0, :2], drawing[-1, -1] = str(made.sizes.argmax()), str(made.sizes.argsort()[-2])
    floor = floor_of(drawing)
    result = solve(made.flow, floor, sizes=made.sizes, seed=1, generations=3)
    found = qapcuda.check(made.flow, floor, result.places, sizes=made.sizes)
    assert (found.split, found.misplaced, found.cost) == ([], [], result.cost)
    assert result.rectangles is None
