"""Where corridors or walls part the locations into regions, finds one for each facility.

No pull can do that, since a facility that straddles a corridor may be compact all the same.
"""

import numpy as np
from numpy.typing import NDArray

from qapcuda import _core
from qapcuda._problem.places import Places
from qapcuda._transforms.sizes import EMPTY, SizedModel

_MAX_STEPS = 20_000


def straddlers(model: SizedModel, plan: Places) -> Places:
    return np.flatnonzero((_cells_by_region(model, plan) > 0).sum(axis=1) > 1)


def homes_near(model: SizedModel, plan: Places) -> Places | None:
    """A region for each facility, or EMPTY for one that fits in none. It moves few cells."""
    options = _options(model)
    held = _cells_by_region(model, plan)
    homeless = ~options.any(axis=1)
    room = np.bincount(model.regions) - held[homeless].sum(axis=0)
    order = sorted(np.flatnonzero(~homeless), key=lambda i: (options[i].sum() > 1, -model.sizes[i]))
    sizes = model.sizes[order].tolist()
    choices = [
        sorted((int(model.sizes[i] - held[i, r]), int(r)) for r in np.flatnonzero(options[i]))
        for i in order
    ]
    if (packed := _pack(sizes, choices, room.tolist())) is None:
        return None
    homes = np.full(len(model.sizes), EMPTY, np.intp)
    homes[order] = packed
    return homes if _is_possible(model, confined(model, homes)) else None


def confined(model: SizedModel, homes: Places) -> NDArray[np.bool_]:
    """The model's mask, with each facility kept to its home."""
    is_home = (homes[:, None] == model.regions) | (homes == EMPTY)[:, None]
    return np.asarray(is_home if model.allowed is None else is_home & np.asarray(model.allowed))


def _cells_by_region(model: SizedModel, plan: Places) -> Places:
    counts = np.zeros((len(model.sizes), model.regions.max() + 1), np.intp)
    np.add.at(counts, (plan[plan != EMPTY], model.regions[plan != EMPTY]), 1)
    return counts


def _open_to_each(model: SizedModel, allowed: NDArray[np.bool_]) -> NDArray[np.bool_]:
    is_own = model.pins == np.arange(len(model.sizes))[:, None]
    return np.asarray(allowed & (is_own | (model.pins == EMPTY)))


def _options(model: SizedModel) -> NDArray[np.bool_]:
    """The regions that have room for a facility, and all its pins."""
    is_open = _open_to_each(model, confined(model, np.full(len(model.sizes), EMPTY)))
    room = np.array([np.bincount(model.regions, row) for row in is_open])
    pinned = _cells_by_region(model, model.pins)
    has_pins = pinned == pinned.sum(axis=1, keepdims=True)
    return np.asarray((room >= model.sizes[:, None]) & has_pins)


def _is_possible(model: SizedModel, allowed: NDArray[np.bool_]) -> bool:
    mask = np.ones((len(model.locations),) * 2, bool)
    mask[: model.sizes.sum()] = _open_to_each(model, allowed).repeat(model.sizes, axis=0)
    return not _core.match(mask, 0, 0)[1]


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
