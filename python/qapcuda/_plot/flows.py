"""The heaviest flows, as lines of matching weight."""

from typing import Any

import numpy as np
from matplotlib.collections import LineCollection

from qapcuda._plot.points import Floats
from qapcuda._problem.matrices import Stored
from qapcuda._problem.numbers import as_floats

LINE, _APART = "#2a7fb8", "#c8452f"
BEND = 0.09  # how far a line strays, as a share of its length
_FEWEST, _LINES_EACH = 24, 1.25


def draw_flows(ax: Any, flows: Stored, at: Floats, colour: str = LINE) -> list[str]:
    """`at` has a point for each facility, or NaN. Returns what a caption should say."""
    flow, at = _by_point(as_floats(flows.in_full()), at)
    weights = np.triu(abs(flow) + abs(flow.T), 1)
    first, second = np.nonzero(weights)
    spans = np.linalg.norm(at[first] - at[second], axis=1)
    count, most = len(first), max(_FEWEST, round(_LINES_EACH * len(at)))
    # Of equal flows, the short ones: they show what the layout achieves, and cross little.
    heavy = weights[first, second]
    order = np.lexsort([-spans, heavy])
    is_tied = count > most and heavy[order[-most]] == heavy[order[-most - 1]]
    order = order[-most:]
    if not len(order):
        return []
    first, second, share = first[order], second[order], heavy[order] / heavy[order].max()
    # Where all are heavy, none needs to stand out.
    widest = min(6, 2 / share.mean() * min(1, (40 / len(order)) ** 0.3))
    is_negative = flow[first, second] + flow[second, first] < 0
    lines = LineCollection(
        list(_arcs(at[first], at[second])),
        linewidths=0.5 + widest * share,
        colors=[_APART if flag else colour for flag in is_negative],
        capstyle="round",
        zorder=3,
    )
    lines.set_alpha(0.3 + 0.35 * share)
    ax.add_collection(lines)
    which = f"the {len(order)} heaviest of {count}" if count > most else "the"
    ties = ", and of equal ones the shortest" * bool(is_tied)
    return [f"lines: {which} flows{ties}", *["red: negative"] * bool(is_negative.any())]


def _by_point(flow: Floats, at: Floats) -> tuple[Floats, Floats]:
    """Those who share a place share their lines."""
    shown = np.flatnonzero(~np.isnan(at[:, 0]))
    points, which = np.unique(at[shown], axis=0, return_inverse=True)
    sums = np.zeros((len(points),) * 2)
    np.add.at(sums, np.ix_(which.ravel(), which.ravel()), flow[np.ix_(shown, shown)])
    return sums, points


def _arcs(starts: Floats, ends: Floats) -> Floats:
    """Slightly bent, so that lines along one row of locations do not hide each other."""
    t = np.linspace(0, 1, 12)[:, None]
    span = (ends - starts)[:, None]
    return np.asarray(
        starts[:, None] + t * span + 4 * BEND * t * (1 - t) * span[..., ::-1] * [1, -1]
    )
