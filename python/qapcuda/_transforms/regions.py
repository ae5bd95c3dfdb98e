"""Where corridors or walls part the locations into regions, finds one for each facility.

No pull can do that, since a facility that straddles a corridor may be compact all the same.
"""

import numpy as np
from numpy.typing import NDArray

from qapcuda._problem.conflicts import ConflictError
from qapcuda._problem.matrices import Dense
from qapcuda._problem.places import Places
from qapcuda._problem.reduction import Reduction
from qapcuda._transforms.sizes import EMPTY, Sizes
from qapcuda._transforms.transform import Plan

_MAX_STEPS = 20_000


def straddlers(sized: Sizes, plan: Plan) -> Places:
    return np.flatnonzero((_cells_by_region(sized, plan) > 0).sum(axis=1) > 1)


def homes_near(sized: Sizes, plan: Plan) -> Places | None:
    """A region for each facility, or EMPTY for one that fits in none. It moves few cells."""
    options = _options(sized)
    held = _cells_by_region(sized, plan)
    homeless = ~options.any(axis=1)
    room = np.bincount(sized.regions) - held[homeless].sum(axis=0)
    order = sorted(np.flatnonzero(~homeless), key=lambda i: (options[i].sum() > 1, -sized.sizes[i]))
    sizes = sized.sizes[order].tolist()
    choices = [
        sorted((int(sized.sizes[i] - held[i, r]), int(r)) for r in np.flatnonzero(options[i]))
        for i in order
    ]
    if (packed := _pack(sizes, choices, room.tolist())) is None:
        return None
    homes = np.full(len(sized.sizes), EMPTY, np.intp)
    homes[order] = packed
    return homes if _is_possible(sized, confined(sized, homes)) else None


def confined(sized: Sizes, homes: Places) -> NDArray[np.bool_]:
    """The problem's mask, with each facility kept to its home."""
    is_home = (homes[:, None] == sized.regions) | (homes == EMPTY)[:, None]
    return np.asarray(
        is_home if sized.outer.allowed is None else is_home & sized.outer.allowed.in_full()
    )


def _cells_by_region(sized: Sizes, plan: Plan) -> Places:
    counts = np.zeros((len(sized.sizes), sized.regions.max() + 1), np.intp)
    np.add.at(counts, (plan[plan != EMPTY], sized.regions[plan != EMPTY]), 1)
    return counts


def _open_to_each(sized: Sizes, allowed: NDArray[np.bool_]) -> NDArray[np.bool_]:
    is_own = sized.pins == np.arange(len(sized.sizes))[:, None]
    return np.asarray(allowed & (is_own | (sized.pins == EMPTY)))


def _options(sized: Sizes) -> NDArray[np.bool_]:
    """The regions that have room for a facility, and all its pins."""
    is_open = _open_to_each(sized, confined(sized, np.full(len(sized.sizes), EMPTY)))
    room = np.array([np.bincount(sized.regions, row) for row in is_open])
    pinned = _cells_by_region(sized, sized.pins)
    has_pins = pinned == pinned.sum(axis=1, keepdims=True)
    return np.asarray((room >= sized.sizes[:, None]) & has_pins)


def _is_possible(sized: Sizes, allowed: NDArray[np.bool_]) -> bool:
    try:
        Reduction(sized.of_cells(sized.flow, None, Dense(allowed))).feasible(seed=0)
    except ConflictError:
        return False
    return True


def _pack(
    sizes: list[int], choices: list[list[tuple[int, int]]], room: list[int]
) -> list[int] | None:
    """Depth first, for a bounded time. `choices` are (cost, bin), the cheapest first."""
    best, least = None, sum(sizes) + 1
    stack: list[tuple[int, list[int], list[int]]] = [(0, [], room)]
    tried: dict[tuple[int, ...], int] = {}
    for _ in range(_MAX_STEPS):
        if not stack:
            break
        cost, bins, room = stack.pop()
        depth = len(bins)
        if cost >= min(least, tried.get(state := (depth, *room), least)):
            continue
        tried[state] = cost
        if depth == len(sizes):
            best, least = bins, cost
        elif sum(r for r in room if r >= min(sizes[depth:])) >= sum(sizes[depth:]):
            for extra, k in reversed(choices[depth]):
                if room[k] >= sizes[depth]:
                    left = [*room[:k], room[k] - sizes[depth], *room[k + 1 :]]
                    stack.append((cost + extra, [*bins, k], left))
    return best
