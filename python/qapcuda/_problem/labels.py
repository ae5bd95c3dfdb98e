"""What the caller knows a problem's facilities and locations by. No engine sees it."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qapcuda._errors import term
from qapcuda._problem.floor import Drawing, Floor
from qapcuda._problem.geometry import Points
from qapcuda._problem.matrices import Stored, as_compact
from qapcuda._problem.names import Names, Table, as_labels, check_square, square_table
from qapcuda._problem.numbers import check_size
from qapcuda._problem.places import Places


class Order(NamedTuple):
    """A problem's facilities and locations, in another order."""

    facilities: Places
    locations: Places


class Labels(NamedTuple):
    """A problem's names, and what pictures and files need besides.

    Attributes:
        coordinates: A row for each location, if the caller gave any.
        drawing: That of a floor.
        idle: So many of the last facilities have no flows, and a plan need not place them.
        listed_order: The order in which version 0.1.0 numbered the rows of a list; see `Table`.
    """

    facilities: Names
    locations: Names
    coordinates: NDArray[Any] | None = None
    drawing: Drawing | None = None
    idle: int = 0
    listed_order: Order | None = None

    @property
    def has_names(self) -> bool:
        return not isinstance(self.facilities, range) or not isinstance(self.locations, range)

    def facilities_at(self, positions: Places) -> list[Any]:
        return [self.facilities[i] for i in positions.tolist()]


def labelled(flow: Any, distance: Any) -> tuple[Table, Table, Labels]:
    """Checks the flows and the distances."""
    flows, distances = stored_table(term("F"), flow), stored_table(term("D"), distance)
    has_points = isinstance(distance, Points) and distance.coordinates.shape[1] <= 3
    order = None
    if flows._listed_order or distances._listed_order:
        orders = (table._listed_order or range(len(table.index)) for table in (flows, distances))
        order = Order(*(np.array(positions, np.intp) for positions in orders))
    coordinates = distance.coordinates if has_points else distances.coordinates
    drawing = distance._drawing if isinstance(distance, Floor) else None
    labels = Labels(flows.index, distances.index, coordinates, drawing, flows._idle, order)
    return flows, distances, labels


def is_networkx(graph: Any) -> bool:
    return hasattr(graph, "is_directed") and hasattr(graph, "edges")


def stored_table(name: str, value: Any) -> Table:
    """A square table whose values stay compact if they are."""
    if is_networkx(value):
        raise TypeError(f"{name} is a graph; qapcuda.distances.paths({name}) gives its distances")
    if isinstance(value, Table) and isinstance(value.values, Stored):
        if list(value.index) == list(value.columns) and len(value.index) == len(value.values):
            names = as_labels(name, value.index)
            return replace(check_square(name, value), index=names, columns=names)
        check_size(name, *value.values.shape)  # only a full matrix can be put in order
    compact: Any = as_compact(name, value)
    if compact is None:
        return square_table(name, value)
    return check_square(name, Table(compact, range(compact.shape[0]), range(compact.shape[1])))
