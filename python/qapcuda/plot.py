"""Pictures of a result. They need the `plot` extra, and take an optional matplotlib `ax`."""

import textwrap
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qapcuda._errors import import_extra
from qapcuda._model.labels import Lookup, aligned, as_table
from qapcuda._model.model import Model
from qapcuda._model.numbers import as_floats, as_matrix
from qapcuda._result import Result, format_cost

__all__ = ["convergence", "grid", "layout", "summary"]

_MAX_NAMES = 60
_LINES_EACH = 4  # only the heaviest flows are drawn: this many for each facility
_MAX_GRIDS = 6
_INK, _LINE, _PAPER = "#1b2a41", "#2a7fb8", "#fff6df"


def layout(result: Result, coordinates: Any = None, *, ax: Any = None) -> Any:
    """Draws each facility at its location, and the flows as lines of matching weight.

    `coordinates` has a row (x, y) for each location. Without them, and without a table of
    locations, the points are placed so as to match the distances as well as a plane can.
    """
    ax = ax or _new_axes((9, 6))
    model, places = result._model, result.permutation
    if model.is_large or len(places) != len(model.facilities):
        raise ValueError("a layout needs a place for every facility, and at most 4096 locations")
    flows, distances, _ = model.in_full()
    model = replace(model, flow=flows, distance=distances)
    if coordinates is None and _has_distances_first(model):
        model, places = replace(model, flow=model.distance, distance=model.flow), np.argsort(places)
    points = _points(model, coordinates)
    at = points[places]

    flow = as_floats(np.asarray(model.flow))
    weights = np.triu(abs(flow) + abs(flow.T), 1)
    first, second = np.nonzero(weights)
    order = np.argsort(weights[first, second], kind="stable")[-_LINES_EACH * len(places) :]
    first, second = first[order], second[order]
    if len(order):
        share = weights[first, second] / weights.max()
        is_named = len(places) <= _MAX_NAMES
        lines = import_extra("matplotlib.collections", "plot").LineCollection(
            _arcs(at[first], at[second]),
            linewidths=(0.4 + 7 * share) * min(1, (20 / len(places)) ** 0.5 if is_named else 0.25),
            colors=_LINE,
            alpha=(0.15 + 0.6 * share) * min(1, (150 / len(order)) ** 0.5 + 0.2),
            capstyle="round",
        )
        ax.add_collection(lines)

    spare = np.delete(points, places, axis=0)
    ax.scatter(*spare.T, s=70, facecolors="white", edgecolors="grey", linestyles=":", zorder=2)
    ax.scatter(*at.T, s=12, color=_INK, zorder=2)
    box = {"boxstyle": "round,pad=0.35", "facecolor": _PAPER, "edgecolor": _INK, "linewidth": 0.8}
    for i, point in enumerate(at if len(places) <= _MAX_NAMES else []):
        text = textwrap.fill(str(model.facilities[i]), 14)
        text += "" if isinstance(model.locations, range) else f"\n({model.locations[places[i]]})"
        ax.text(*point, text, ha="center", va="center", size=8, bbox=box, parse_math=False)
    ax.set(title=f"Layout, cost {format_cost(result.cost)}", aspect="equal")
    ax.margins(0.1)
    ax.set_axis_off()
    return ax


def convergence(result: Result, *, ax: Any = None) -> Any:
    """Draws the best cost against the generations."""
    ax = ax or _new_axes((6, 4))
    history = result.history.astype(float)
    shown = np.union1d(np.flatnonzero(np.diff(history)) + 1, [0, len(history) - 1])
    steps = [*zip(shown + 1, history[shown], strict=True)]
    if result.initial_cost is not None:
        steps.insert(0, (0, float(result.initial_cost)))
    ax.plot(*zip(*steps, strict=True), ".-", drawstyle="steps-post", color=_LINE)
    ax.set(title="Convergence", xlabel="generation", ylabel="best cost")
    if len(history) > 200:
        ax.set_xscale("symlog", linthresh=1, linscale=0.3)
        ax.xaxis.set_major_formatter("{x:g}")
    else:
        ax.xaxis.get_major_locator().set_params(integer=True)
    ax.ticklabel_format(axis="y", useOffset=False)
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def grid(result: Result, *, ax: Any = None) -> Any:
    """Draws the costs on the (first) island's grid in its early generations, side by side."""
    ax = ax or _new_axes((9, 2.5))
    ax.set_title("The grid, as good solutions spread")
    generations = list(result._grids)
    if not generations:
        ax.text(0.5, 0.5, "no generation has finished", ha="center", transform=ax.transAxes)
        ax.set_axis_off()
        return ax
    # Up to the best grid: a later one may belong to a restart.
    sign = result._model.sign
    last = int(np.argmin([sign * result._grids[g].mean() for g in generations]))
    chosen = [
        generations[k] for k in np.unique(np.linspace(0, last, _MAX_GRIDS).round().astype(int))
    ]
    grids = [sign * (result._grids[g] - float(result.cost)) for g in chosen]
    rows, columns = grids[0].shape
    gap = np.full((rows, 1), np.nan)
    strip = np.hstack([part for costs in grids for part in (costs, gap)][:-1]).clip(min=0)
    unit = abs(float(result.cost)) / 100 or 1
    colours = import_extra("matplotlib.colors", "plot").PowerNorm(0.5, vmin=0)
    image = ax.imshow(strip / unit, cmap="viridis_r", norm=colours)
    label = "% from the best" if result.cost else "from the best"
    ax.figure.colorbar(image, cax=ax.inset_axes((1.02, 0, 0.02, 1)), label=label)
    ax.set_xticks(np.arange(len(chosen)) * (columns + 1) + (columns - 1) / 2, map(str, chosen))
    ax.set(yticks=[], xlabel="generation", frame_on=False)
    ax.tick_params(length=0)
    return ax


def summary(result: Result, coordinates: Any = None, *, figure: Any = None) -> Any:
    """Draws all three pictures in one figure, and returns it."""
    figure = figure or import_extra("matplotlib.pyplot", "plot").figure()
    figure.set(size_inches=(11, 9), layout_engine="constrained")
    axes = figure.subplot_mosaic("LL;CG", height_ratios=[2.4, 1], width_ratios=[1, 1.6])
    layout(result, coordinates, ax=axes["L"])
    convergence(result, ax=axes["C"])
    grid(result, ax=axes["G"])
    return figure


def _new_axes(size: tuple[float, float]) -> Any:
    return import_extra("matplotlib.pyplot", "plot").subplots(figsize=size, layout="constrained")[1]


def _arcs(starts: NDArray[Any], ends: NDArray[Any]) -> NDArray[Any]:
    """Slightly bent, so that lines along one row of locations do not hide each other."""
    t = np.linspace(0, 1, 12)[:, None]
    span = (ends - starts)[:, None]
    return np.asarray(starts[:, None] + t * span + 0.35 * t * (1 - t) * span[..., ::-1] * [1, -1])


def _has_distances_first(model: Model) -> bool:
    """As in many QAPLIB files: only the first matrix keeps every two things apart."""
    if model.has_names or model.flow.shape != model.distance.shape:
        return False
    pairs = ~np.eye(len(model.flow), dtype=bool)
    flow, distance, _ = model.in_full()
    zeros = np.count_nonzero(distance[pairs] == 0)
    return bool((flow[pairs] > 0).all() and 10 * zeros > pairs.size)


def _points(model: Model, coordinates: Any) -> NDArray[np.float64]:
    if coordinates is None and model.coordinates is None:
        return _embed(as_floats(np.asarray(model.distance)))
    if hasattr(coordinates, "loc"):  # a frame, which may hold other locations too
        rows = Lookup("location", coordinates.index.tolist())
        found = [rows.matches(name) for name in model.locations]
        if all(len(matches) == 1 for matches in found):
            coordinates = coordinates.iloc[[matches[0] for matches in found]]
        elif not isinstance(model.locations, range):
            table = as_table("coordinates", coordinates)
            coordinates = aligned("coordinates", table, model.locations, table.columns)
    given = model.coordinates if coordinates is None else coordinates
    points = as_floats(as_matrix("coordinates", given))
    if len(points) != len(model.locations) or not 1 <= points.shape[1] <= 3:
        raise ValueError(
            f"coordinates must have shape ({len(model.locations)}, 2), not {points.shape}"
        )
    x, y, z = np.pad(points, [(0, 0), (0, 3 - points.shape[1])]).T
    floor = np.unique(z, return_inverse=True)[1]  # floors are drawn one above another
    return np.column_stack([x, y + floor * (1.5 * np.ptp(y) or 0.3 * np.ptp(x) or 1)])


def _embed(distance: NDArray[np.float64]) -> NDArray[np.float64]:
    """Classical scaling, then stress majorisation, which also parts points that coincide."""
    n = len(distance)
    wanted = (distance + distance.T) / 2
    wanted = wanted - min(0, wanted.min(initial=0))
    if n < 2 or not wanted.any():
        angles = np.linspace(0, 2 * np.pi, n, endpoint=False)
        return np.column_stack([np.cos(angles), np.sin(angles)])
    wanted = np.maximum(wanted / wanted.max(), 0.3 / np.sqrt(n))
    np.fill_diagonal(wanted, 0)
    squares = wanted**2
    centred = squares - squares.mean(0) - squares.mean(1)[:, None] + squares.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    points = vectors[:, :-3:-1] * np.sqrt(values[:-3:-1].clip(min=0))
    points += 1e-4 * np.random.default_rng(0).standard_normal(points.shape)
    for _ in range(min(100, 10**7 // n**2)):
        actual = np.linalg.norm(points[:, None] - points, axis=2) + np.eye(n)
        pull = wanted / actual
        points = (pull.sum(1)[:, None] * points - pull @ points) / n
    return np.asarray(points)
