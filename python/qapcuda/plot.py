"""Pictures of a result. They need the `plot` extra, and take an optional matplotlib `ax`."""

from typing import Any

from qapcuda._api.result import Result
from qapcuda._errors import import_extra

__all__ = ["before_after", "convergence", "grid", "layout", "summary"]

_STRIP = 2.7  # inches, under a summary's layout


def layout(result: Result, coordinates: Any = None, *, ax: Any = None) -> Any:
    """Draws each facility at its location, and the heaviest flows as lines of matching weight.

    With sizes, or on a floor, it is a block plan, and a long row is wrapped into strips.
    `coordinates` has a row (x, y) for each location.
    Without them, and without a table of locations, the points are placed so as to match the
    distances as well as a plane can.
    """
    import_extra("matplotlib", "plot")
    from qapcuda._plot import layouts

    plans = layouts.titled_scenes(result, coordinates, compares=False)
    ax = ax or _new_axes(layouts.arrangement(plans)[1])
    layouts.draw(ax, *plans[0])
    return ax


def before_after(result: Result, coordinates: Any = None, *, figure: Any = None) -> Any:
    """Draws the layouts of `initial` and of the result side by side, and returns the figure."""
    if result._initial is None:
        raise ValueError("there is no before: the search was given no initial plan")
    import_extra("matplotlib", "plot")
    from qapcuda._plot import layouts

    plans = layouts.titled_scenes(result, coordinates, compares=True)
    figure = figure or _pyplot().figure()
    layouts.fill(figure, plans)
    return figure


def convergence(result: Result, *, ax: Any = None) -> Any:
    """Draws the best cost against the generations."""
    ax = ax or _new_axes((6, 4))
    from qapcuda._plot.progress import draw_convergence

    draw_convergence(ax, result)
    return ax


def grid(result: Result, *, ax: Any = None) -> Any:
    """Draws the costs on the (first) island's grid in its early generations, side by side."""
    ax = ax or _new_axes((9, 2.5))
    from qapcuda._plot.progress import draw_grid

    draw_grid(ax, result)
    return ax


def summary(result: Result, coordinates: Any = None, *, figure: Any = None) -> Any:
    """Draws the layout, or before and after, over the other two pictures. Returns the figure."""
    figure = figure or _pyplot().figure()
    from qapcuda._plot import layouts

    plans = layouts.titled_scenes(result, coordinates, compares=True)
    shape, (width, height) = layouts.arrangement(plans)
    figure.set(size_inches=(width, height + _STRIP), layout_engine="constrained")
    upper, lower = figure.add_gridspec(2, 1, height_ratios=[height, _STRIP - 0.5])
    for place, plan in zip(upper.subgridspec(*shape), plans, strict=True):
        layouts.draw(figure.add_subplot(place), *plan)
    left, right = lower.subgridspec(1, 2, width_ratios=[1, 1.6]).subplots()
    convergence(result, ax=left)
    grid(result, ax=right)
    return figure


def _pyplot() -> Any:
    return import_extra("matplotlib.pyplot", "plot")


def _new_axes(size: tuple[float, float]) -> Any:
    return _pyplot().subplots(figsize=size, layout="constrained")[1]
