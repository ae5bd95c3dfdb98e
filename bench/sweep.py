"""Where matching succeeds: generated pairs that change along one axis at a time."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.figure import Figure

import matching
import pairs
from common import ROOT, Section
from pairs import Kind

SECONDS = 3
SOLVED = 0.99  # of the planted overlap
SHAPES = (pairs.uniform, pairs.hubs, pairs.clubs, pairs.nearby)

_NOISY = Kind(kept=(0.9, 0.9))
_BOTH = (1, 0.95, 0.9, 0.8, 0.7, 0.6)
_ONE = (0.9, 0.8, 0.7, 0.6, 0.5, 0.4)
_PIECES = (900, 700, 400, 200, 100, 30)
AXES: dict[str, tuple[Callable[[Any], Kind], tuple[float, ...]]] = {
    "Share of the edges kept in both": (lambda x: Kind(kept=(x, x)), _BOTH),
    "The same, directed": (lambda x: Kind(kept=(x, x), is_directed=True), _BOTH),
    "Share of the edges kept in A alone": (lambda x: Kind(kept=(x, 1)), _ONE),
    "Share of the edges kept in B alone": (lambda x: Kind(kept=(1, x)), _ONE),
    "Nodes, with 90% kept": (lambda x: replace(_NOISY, n=x), (30, 100, 300, 1000, 2000, 4000)),
    "Mean degree, with 90% kept": (lambda x: replace(_NOISY, degree=x), (60, 30, 10, 5, 3, 2)),
    "Nodes of an exact piece": (lambda x: Kind(piece=x), _PIECES),
    "Nodes of a piece, with 95% kept": (lambda x: Kind(kept=(0.95, 0.95), piece=x), _PIECES),
    "Noise on weights of 1 to 10, with 80% kept": (
        lambda x: Kind(kept=(0.8, 0.8), weight_noise=x),
        (0, 0.5, 1, 2, 3, 5),
    ),
    "Pins, with 60% kept": (lambda x: Kind(kept=(0.6, 0.6), pins=x), (200, 100, 50, 20, 10, 3)),
}


def outcome(kind: Kind) -> tuple[float, float]:
    """The share of the planted overlap, at which it stops, and of the nodes that are right."""
    pair = kind.draw(1)
    found = matching.match(pair, 1, time_limit=SECONDS, target=pair.overlap(pair.truth)).permutation
    return pair.score(found), np.mean(found == pair.truth)


def outcomes_along(axis: str) -> Any:
    make, steps = AXES[axis]
    return np.array([[outcome(replace(make(x), shape=shape)) for x in steps] for shape in SHAPES])


def _draw(outcomes: dict[str, Any]) -> Figure:
    figure = Figure(figsize=(9, 10), layout="constrained")
    panels = figure.subplots(len(AXES) // 2, 2, sharey=True)
    for panel, (axis, found) in zip(panels.flat, outcomes.items(), strict=True):
        image = panel.imshow(found[..., 0], cmap="magma", vmin=0.4, vmax=1, aspect="auto")
        for (row, column), right in np.ndenumerate(found[..., 1]):
            colour = "black" if found[row, column, 0] > 0.8 else "white"
            panel.text(column, row, f"{right:.0%}", ha="center", va="center", color=colour)
        panel.set_xticks(range(found.shape[1]), map(str, AXES[axis][1]))
        panel.set_yticks(range(len(SHAPES)), [shape.__name__ for shape in SHAPES])
        panel.set_title(axis, fontsize=10)
    figure.colorbar(image, ax=panels, shrink=0.4, label="share of the planted overlap")
    return figure


def sweep() -> Section:
    outcomes = {axis: outcomes_along(axis) for axis in AXES}
    _draw(outcomes).savefig(ROOT / "docs" / "matching.png", dpi=80)
    scores = np.array([found[..., 0] for found in outcomes.values()])
    solved = (scores >= SOLVED).sum()
    return f"In {solved} of {scores.size} cells it reaches {SOLVED:.0%} of the planted overlap.\n"
