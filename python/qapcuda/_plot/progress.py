"""Pictures of how a search went."""

from typing import Any

import numpy as np
from matplotlib.colors import PowerNorm

from qapcuda._api.result import Result
from qapcuda._plot.flows import LINE

_MAX_GRIDS = 6


def draw_convergence(ax: Any, result: Result) -> None:
    history = result.history.astype(float)
    shown = np.union1d(np.flatnonzero(np.diff(history)) + 1, [0, len(history) - 1])
    steps = [*zip(shown + 1, history[shown], strict=True)]
    if result.initial_cost is not None:
        steps.insert(0, (0, float(result.initial_cost)))
    ax.plot(*zip(*steps, strict=True), ".-", drawstyle="steps-post", color=LINE)
    ax.set(title="Convergence", xlabel="generation", ylabel="best cost")
    if len(history) > 200:
        ax.set_xscale("symlog", linthresh=1, linscale=0.3)
        ax.xaxis.set_major_formatter("{x:g}")
    else:
        ax.xaxis.get_major_locator().set_params(integer=True)
    ax.ticklabel_format(axis="y", useOffset=False)
    ax.spines[["top", "right"]].set_visible(False)


def draw_grid(ax: Any, result: Result) -> None:
    ax.set_title("The grid, as good solutions spread")
    generations = list(result._grids)
    if not generations:
        ax.text(0.5, 0.5, "no generation has finished", ha="center", transform=ax.transAxes)
        ax.set_axis_off()
        return
    # Up to the best grid: a later one may belong to a restart.
    sign = result._stated.outer.sign
    last = int(np.argmin([sign * result._grids[g].mean() for g in generations]))
    chosen = [
        generations[k] for k in np.unique(np.linspace(0, last, _MAX_GRIDS).round().astype(int))
    ]
    grids = [sign * (result._grids[g] - float(result.cost)) for g in chosen]
    rows, columns = grids[0].shape
    gap = np.full((rows, 1), np.nan)
    strip = np.hstack([part for costs in grids for part in (costs, gap)][:-1]).clip(min=0)
    unit = abs(float(result.cost)) / 100 or 1
    colours = PowerNorm(0.5, vmin=0)
    image = ax.imshow(strip / unit, cmap="viridis_r", norm=colours)
    label = "% from the best" if result.cost else "from the best"
    ax.figure.colorbar(image, cax=ax.inset_axes((1.02, 0, 0.02, 1)), label=label)
    ax.set_xticks(np.arange(len(chosen)) * (columns + 1) + (columns - 1) / 2, map(str, chosen))
    ax.set(yticks=[], xlabel="generation", frame_on=False)
    ax.tick_params(length=0)
