"""The heaviest flows, as lines of matching weight."""

from typing import Any

import numpy as np
from matplotlib.collections import LineCollection

from qapcuda._plot.points import Floats

LINE, _APART = "#2a7fb8", "#c8452f"
_FEWEST, _LINES_EACH = 24, 1.25


def draw_flows(ax: Any, flow: Floats, at: Floats, colour: str = LINE) -> list[str]:
    """`at` has a point for each facility. Returns what a caption should say."""
    weights = np.triu(abs(flow) + abs(flow.T), 1)
    first, second = np.nonzero(weights)
    count, most = len(first), max(_FEWEST, round(_LINES_EACH * len(at)))
    spans = np.linalg.norm(at[first] - at[second], axis=1)
    # Of equal flows, the short ones: they show what the layout achieves, and cross little.
    order = np.lexsort([-np.nan_to_num(spans, nan=np.inf), weights[first, second]])[-most:]
    order = order[spans[order] > 0]
    if not len(order):
        return []
    first, second = first[order], second[order]
    share = weights[first, second] / weights.max()
    # Where all are heavy, none needs to stand out.
    widest = min(6, 2 / share.mean() * min(1, (40 / len(order)) ** 0.3))
    is_negative = flow[first, second] + flow[second, first] < 0
    lines = LineCollection(
        list(_arcs(at[first], at[second])),
        linewidths=0.3 + widest * share,
        colors=[_APART if flag else colour for flag in is_negative],
        capstyle="round",
        zorder=3,
    )
    lines.set_alpha(0.3 + 0.35 * share)
    ax.add_collection(lines)
    which = f"the {len(order)} heaviest of {count}" if count > most else "the"
    return [f"lines: {which} flows", *["red: negative"] * bool(is_negative.any())]


def _arcs(starts: Floats, ends: Floats) -> Floats:
    """Slightly bent, so that lines along one row of locations do not hide each other."""
    t = np.linspace(0, 1, 12)[:, None]
    span = (ends - starts)[:, None]
    return np.asarray(starts[:, None] + t * span + 0.35 * t * (1 - t) * span[..., ::-1] * [1, -1])
