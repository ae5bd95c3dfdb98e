"""Makes the right kind of model from the arguments of `solve`."""

from collections import Counter
from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from qapcuda import _core
from qapcuda._errors import listed, term
from qapcuda._problem.counts import given_counts, names_counted, warn_of_missing
from qapcuda._problem.floor import Floor
from qapcuda._problem.idle import idle_among, named_in, with_idle
from qapcuda._problem.names import Lookup, Table
from qapcuda._problem.places import Places, located
from qapcuda._problem.problem import Model, check_room, unchecked_model
from qapcuda._transforms.capacities import SharedModel
from qapcuda._transforms.sizes import EMPTY, SizedModel


def with_all_named(flow: Any, distance: Any, sizes: Any, names: Iterable[Hashable]) -> Any:
    """The flows, with the idle facilities that those names, the sizes or the floor add."""
    drawn = list(distance._drawing.names.values()) if isinstance(distance, Floor) else []
    sized = names_counted(sizes)
    if signs := [name for name in idle_among(flow, drawn) if len(name) == 1 and name not in sized]:
        raise ValueError(
            f"{distance.reading._source} has {listed(signs)}, which is no facility; "
            "draw a wall as #, a corridor as + and a free cell as a dot"
        )
    return with_idle(flow, [*sized, *drawn, *names])


def make_problem(
    flow: Any,
    distance: Any,
    *,
    plans: Any = None,
    fixed: Any = None,
    sizes: Any = None,
    capacity: Any = None,
    **rules: Any,
) -> Model:
    """`plans` may name idle facilities. `rules` are the other keywords of `unchecked_model`."""
    flow = with_all_named(flow, distance, sizes, named_in(fixed, plans))
    model = unchecked_model(flow, distance, **rules)
    drawn = _drawn_pins(model, distance)
    needs, holds = _sizes(model, sizes, drawn), _capacity(model, capacity)
    parts = replace(model, listed_order=None).plain_parts()
    if (needs > 1).any():
        _check_sizes(model, needs, holds)
        model = SizedModel(**parts, sizes=needs, pins=np.full(len(holds), EMPTY))
    elif (holds != 1).any():
        if len(needs) > holds.sum():
            raise ValueError(
                f"the facilities do not fit: {term('F')} has {len(needs)}, and "
                f"{term('capacity')} has room for {holds.sum()}"
            )
        model = SharedModel(**parts, capacity=holds)
    else:
        check_room(model)
    if not drawn:
        return model if fixed is None else model.pinned(fixed)
    more = [] if fixed is None else located(term("fixed"), fixed, model.facilities, model.locations)
    return model.pinned([(model.facilities[i], model.locations[k]) for i, k in drawn + more])


def _drawn_pins(model: Model, distance: Any) -> list[tuple[int, int]]:
    if model.drawing is None:
        return []
    find, source = Lookup("facility", model.facilities), distance.reading._source
    return [
        (find(f"{source}, cell {model.locations[place]}", name), place)
        for place, name in model.drawing.names.items()
    ]


def _sizes(model: Model, sizes: Any, drawn: list[tuple[int, int]]) -> Places:
    """One that is not given is that of the drawing, or else 1."""
    counts = dict(Counter(i for i, _ in drawn))
    if sizes is not None:
        names = model.facilities
        is_positional = not names_counted(sizes) and not np.isscalar(sizes)
        given = sizes.index if isinstance(sizes, Table) else sizes
        if is_positional and hasattr(given, "__len__") and len(given) == len(names) - model.idle:
            names = names[: len(given)]
        counts |= given_counts("sizes", sizes, "facility", names, least=1)
        warn_of_missing(sizes, [name for i, name in enumerate(names) if i not in counts])
    return _or_one(counts, len(model.facilities))


def _capacity(model: Model, capacity: Any) -> Places:
    counts = {}
    if capacity is not None:
        counts = given_counts("capacity", capacity, "location", model.locations, least=0)
        warn_of_missing(capacity, [n for k, n in enumerate(model.locations) if k not in counts])
    return _or_one(counts, len(model.locations))


def _or_one(counts: dict[int, int], length: int) -> Places:
    array = np.ones(length, np.intp)
    array[list(counts)] = list(counts.values())
    return array


def _check_sizes(model: Model, sizes: Places, capacity: Places) -> None:
    if (capacity != 1).any():
        raise ValueError(
            f"{term('sizes')} and {term('capacity')} do not go together: a facility may take "
            "several locations, or a location hold several facilities, but not both"
        )
    if sizes.sum() > len(capacity):
        raise ValueError(
            f"the sizes do not fit: they need {sizes.sum()} cells, and {term('D')} has "
            f"{len(capacity)}"
        )
    if model.is_large:
        raise ValueError(
            f"{term('D')} is too large for {term('sizes')}: it has {len(capacity)} cells, and the "
            f"limit is {_core.MAX_SIZE}; use larger cells"
        )
