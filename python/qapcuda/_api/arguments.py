"""Checks the arguments that state a problem, and picks the transform that they need."""

from collections import Counter
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from qapcuda._errors import check_flag, listed, term
from qapcuda._problem.counts import given_counts, names_counted, names_sized, warn_of_missing
from qapcuda._problem.floor import Floor
from qapcuda._problem.graphs import graph_table
from qapcuda._problem.idle import idle_among, named_in, numbered_like, with_idle, with_names_of
from qapcuda._problem.labels import Labels, is_networkx, labelled, stored_table
from qapcuda._problem.matrices import stored
from qapcuda._problem.names import Lookup
from qapcuda._problem.pair_tables import by_pair
from qapcuda._problem.places import Located, Places, located
from qapcuda._problem.problem import Problem, Term
from qapcuda._problem.terms import check_pairs_of_matrices, folded, in_order
from qapcuda._transforms.transform import Transform


def check_problem(
    flow: Any,
    distance: Any,
    *,
    terms: Any = None,
    plans: Any = None,
    fixed: Any = None,
    sizes: Any = None,
    aspect: Any = None,
    apart: Any = None,
    capacity: Any = None,
    linear: Any = None,
    allowed: Any = None,
    maximize: bool = False,
) -> Transform:
    """`plans` are looked at only for the names of facilities that a file of flows leaves out."""
    further = check_pairs_of_matrices("terms", terms)
    flow = graph_table(term("F"), flow) if is_networkx(flow) else flow
    flow = with_names_of(flow, [other for other, _ in further])
    flow, distance = numbered_like(flow, sizes), numbered_like(distance, capacity)
    flow = with_all_named(flow, distance, sizes, named_in(fixed, plans))
    flows, distances, labels = labelled(flow, distance)
    names = labels.facilities, labels.locations
    first = Term(stored(flows.values), stored(distances.values))
    problem = Problem(
        folded([first, *(_further_term(k, *pair, labels) for k, pair in enumerate(further))]),
        None if linear is None else by_pair(term("linear"), linear, *names, is_mask=False),
        None if allowed is None else by_pair(term("allowed"), allowed, *names, is_mask=True),
        fixed={},
        sign=-1 if check_flag("maximize", maximize) else 1,
    )
    drawn = drawn_pins(labels, distance)
    if aspect is not None:
        from qapcuda._api.shapes import rectangles_of  # on first use, as the transforms are

        _check_sizes(problem, capacity)
        stated: Transform = rectangles_of(problem, labels, drawn, sizes, aspect, apart)
    elif apart is not None:
        raise ValueError(f"{term('apart')} is a rule for rectangles, and needs {term('aspect')}")
    else:
        stated = _transform(problem, labels, *counts_of(labels, sizes, capacity, drawn))
    if drawn:
        more = [] if fixed is None else located(term("fixed"), fixed, *names)
        fixed = [(labels.facilities[i], labels.locations[k]) for i, k in drawn + more]
    return stated if fixed is None else stated.pinned(fixed)


def _further_term(index: int, flow: Any, distance: Any, labels: Labels) -> Term:
    """Its flows may leave facilities out."""
    of_flow, of_distance = (f"terms[{index}][{side}]" for side in (0, 1))
    flows, distances = graph_table(of_flow, flow), stored_table(of_distance, distance)
    return Term(
        in_order(of_flow, flow, flows, labels.facilities, partial=True),
        in_order(of_distance, distance, distances, labels.locations, partial=False),
    )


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


def drawn_pins(labels: Labels, distance: Any) -> Located:
    if labels.drawing is None:
        return []
    find, source = Lookup("facility", labels.facilities), distance.reading._source
    return [
        (find(f"{source}, cell {labels.locations[place]}", name), place)
        for place, name in labels.drawing.names.items()
    ]


def counts_of(
    labels: Labels, sizes: Any, capacity: Any, drawn: Located
) -> tuple[Places | None, Places | None]:
    """The sizes and the capacities, each None if they are all 1. A drawing may show sizes."""
    if sizes is None and capacity is None and not drawn:
        return None, None
    needs, holds = dict(Counter(i for i, _ in drawn)), {}
    if sizes is not None:
        names = names_sized(sizes, labels)
        needs |= given_counts("sizes", sizes, "facility", names, least=1)
        warn_of_missing(sizes, [name for i, name in enumerate(names) if i not in needs])
    if capacity is not None:
        holds = given_counts("capacity", capacity, "location", labels.locations, least=0)
        warn_of_missing(
            capacity, [name for k, name in enumerate(labels.locations) if k not in holds]
        )
    return _unless_ones(needs, len(labels.facilities)), _unless_ones(holds, len(labels.locations))


def _unless_ones(counts: dict[int, int], length: int) -> Places | None:
    if set(counts.values()) <= {1}:
        return None
    return np.array([counts.get(k, 1) for k in range(length)], np.intp)


def _transform(
    problem: Problem, labels: Labels, sizes: Places | None, capacity: Places | None
) -> Transform:
    """Each is imported on first use, which keeps importing the package quick."""
    count, n = problem.facility_count, problem.location_count
    if sizes is not None:
        from qapcuda._transforms.row import sized

        _check_sizes(problem, capacity)
        if sizes.sum() > n:
            raise ValueError(
                f"the sizes do not fit: they need {sizes.sum()} cells, and {term('D')} has {n}"
            )
        return sized(problem, labels._replace(listed_order=None), sizes)
    if capacity is not None:
        from qapcuda._transforms.capacities import Capacities

        if count > capacity.sum():
            raise ValueError(
                f"the facilities do not fit: {term('F')} has {count}, and {term('capacity')} has "
                f"room for {capacity.sum()}"
            )
        return Capacities(problem, labels._replace(listed_order=None), capacity)
    if count > n:
        raise ValueError(
            f"there are more facilities than locations: {term('F')} has {count} and "
            f"{term('D')} has {n}"
        )
    return Transform(problem, labels)


def _check_sizes(problem: Problem, capacity: Any) -> None:
    if len(problem.terms) > 1:
        raise ValueError(
            f"{term('sizes')} and {term('terms')} do not go together, unless all the products "
            "share their distances or their flows"
        )
    if capacity is not None:
        raise ValueError(
            f"{term('sizes')} and {term('capacity')} do not go together: a facility may take "
            "several locations, or a location hold several facilities, but not both"
        )
