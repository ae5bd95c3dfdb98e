"""The problem as the caller states it."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qapcuda import _core
from qapcuda._errors import check_flag, listed, term
from qapcuda._problem.costing import assignment_cost
from qapcuda._problem.floor import Drawing, Floor
from qapcuda._problem.geometry import Points
from qapcuda._problem.matrices import (
    AnyMatrix,
    Compact,
    SparseMatrix,
    as_compact,
    as_sparse,
    entries_at,
    in_full,
)
from qapcuda._problem.names import (
    Names,
    Table,
    as_labels,
    check_square,
    positions,
    square_table,
)
from qapcuda._problem.numbers import Matrix, check_size
from qapcuda._problem.pair_tables import by_pair
from qapcuda._problem.places import Places, check_pairs, check_permutation


class Order(NamedTuple):
    """Positions in a model, in another order."""

    facilities: Places
    locations: Places


@dataclass(frozen=True, eq=False)
class Model:
    """Checked and aligned matrices. There may be fewer facilities than locations."""

    flow: AnyMatrix
    distance: AnyMatrix
    linear: Matrix | SparseMatrix | None  # these two are sparse if and only if it `is_large`
    allowed: NDArray[np.bool_] | SparseMatrix | None
    fixed: dict[int, int]
    maximize: bool
    facilities: Names
    locations: Names
    coordinates: NDArray[Any] | None
    listed_order: Order | None  # see Table
    idle: int  # so many of the last facilities have no flows, and a plan need not place them
    drawing: Drawing | None  # of a floor

    @property
    def has_names(self) -> bool:
        return not isinstance(self.facilities, range) or not isinstance(self.locations, range)

    @property
    def is_large(self) -> bool:
        """Too large for matrices in full."""
        return len(self.locations) > _core.MAX_SIZE

    @property
    def is_trivial(self) -> bool:
        """Whether the pins leave nothing to choose."""
        pinned = len(self.fixed)
        return len(self.locations) - pinned < 2 or len(self.facilities) == pinned

    def in_full(self) -> tuple[Matrix, Matrix, Matrix | None]:
        """The flows, the distances and the linear costs; raises if it is too large for that."""
        linear = None if self.linear is None else in_full("linear", self.linear)
        return in_full(term("F"), self.flow), in_full(term("D"), self.distance), linear

    def allows(self, facilities: Places, places: Places) -> NDArray[np.bool_]:
        if self.allowed is None:
            return np.ones(len(places), dtype=bool)
        return entries_at(self.allowed, facilities, places).astype(bool)

    @property
    def sign(self) -> int:
        """Makes a lower cost the better one."""
        return -1 if self.maximize else 1

    def cost(self, places: Places) -> int | float:
        return assignment_cost(self.flow, self.distance, self.linear, places)

    def best_of(self, plans: list[Places]) -> Places | None:
        return min(plans, key=lambda plan: self.sign * self.cost(plan), default=None)

    def plain_parts(self) -> dict[str, Any]:
        """For a model of another kind."""
        return {field.name: getattr(self, field.name) for field in fields(Model)}

    def places(self, option: str, value: Any) -> Places:
        """Checks a permutation, or a mapping from facilities to locations."""
        if hasattr(value, "items"):
            if hasattr(value, "index"):  # a pandas series, whose index may be the default one
                labels = as_labels(option, value.index)
                rows = positions(f"the labels of {option}", labels, self.facilities, partial=True)
                value = [(self.facilities[i], place) for i, place in zip(rows, value, strict=True)]
            return self.paired(option, value)
        return self._permutation(option, value)

    def _permutation(self, option: str, value: Any) -> Places:
        return check_permutation(option, value, len(self.facilities), len(self.locations))

    def _pairs(self, option: str, value: Any) -> dict[int, int]:
        return check_pairs(option, value, self.facilities, self.locations)

    def pinned(self, fixed: Any) -> "Model":
        return replace(self, fixed=self._pairs(term("fixed"), fixed))

    def paired(self, source: str, value: Any) -> Places:
        return self.completed(source, self._pairs(source, value))

    def _room_beside(self, taken: list[int]) -> Places:
        return np.setdiff1d(np.arange(len(self.locations)), taken)

    def completed(self, source: str, pairs: dict[int, int]) -> Places:
        """Idle facilities that the pairs leave out take their pins, or other empty locations."""
        count = len(self.facilities)
        missing = [i for i in range(count) if i not in pairs]
        if lacking := [self.facilities[i] for i in missing if i < count - self.idle]:
            raise ValueError(f"{source} gives no location for {listed(lacking)}")
        pairs = dict(pairs)
        for i in sorted(missing, key=lambda i: i not in self.fixed):
            empty = self._room_beside(list(pairs.values()))
            suits = (
                empty == self.fixed[i]
                if i in self.fixed
                else self.allows(np.full(len(empty), i), empty)
            )
            pairs[i] = empty[suits.argmax()]
        return np.array([pairs[i] for i in range(count)], np.intp)

    def starts(self, initial: Any) -> list[Places]:
        """Checks `initial`: one assignment or several, which may break the constraints."""
        if initial is None:
            return []
        if not isinstance(initial, Iterable):
            raise TypeError(f"initial must be a permutation or several, not {initial!r}")
        items = [initial] if hasattr(initial, "items") else list(initial)
        is_several = (
            bool(items) and isinstance(items[0], Iterable) and not isinstance(items[0], str)
        )
        return [self.places(term("initial"), item) for item in (items if is_several else [items])]

    def offenders(self, places: Places) -> Places:
        """The facilities that stand against the mask, their own pin or another's."""
        pinned, pins = list(self.fixed), list(self.fixed.values())
        breaks = np.isin(places, pins)
        breaks[pinned] = places[pinned] != pins
        return np.flatnonzero(breaks | ~self.allows(np.arange(len(places)), places))

    def split(self, places: Places) -> Places:
        """The facilities that are in several pieces."""
        return np.zeros(0, np.intp)

    def locations_of(self, places: Places) -> list[Places]:
        return list(places[:, None])

    def centres(self, places: Places) -> Places:
        """The most central location of each facility."""
        return places

    def named(self, places: Places) -> dict[Hashable, list[Hashable]]:
        return {
            name: [self.locations[k] for k in held.tolist()]
            for name, held in zip(self.facilities, self.locations_of(places), strict=True)
        }

    def as_argument(self, places: Places) -> Any:
        """In a form that `places` takes."""
        return places


def make_model(flow: Any, distance: Any, *, fixed: Any = None, **rules: Any) -> Model:
    """With one facility at each location."""
    check_room(model := unchecked_model(flow, distance, **rules))
    return model if fixed is None else model.pinned(fixed)


def check_room(model: Model) -> None:
    if len(model.facilities) > len(model.locations):
        raise ValueError(
            f"there are more facilities than locations: {term('F')} has {len(model.facilities)} "
            f"and {term('D')} has {len(model.locations)}"
        )


def unchecked_model(
    flow: Any, distance: Any, *, linear: Any = None, allowed: Any = None, maximize: bool = False
) -> Model:
    """With no pins, and whether or not the facilities fit."""
    flows, distances = stored_table(term("F"), flow), stored_table(term("D"), distance)
    facilities, locations = flows.index, distances.index

    def by_facility_and_location(name: str, value: Any) -> Any:
        if value is None:
            return None
        values = by_pair(term(name), value, facilities, locations, is_mask=name == "allowed")
        return as_sparse(values) if len(locations) > _core.MAX_SIZE else in_full(name, values)

    mask = by_facility_and_location("allowed", allowed)
    marks = mask.values if isinstance(mask, SparseMatrix) else mask
    if mask is not None and not ((marks == 0) | (marks == 1)).all():
        raise ValueError("allowed must hold only True and False, or 1 and 0")
    points = distance.coordinates if isinstance(distance, Points) else None
    orders = [np.array(t._listed_order or range(len(t.index)), np.intp) for t in (flows, distances)]
    return Model(
        flow=flows.values,
        distance=distances.values,
        linear=by_facility_and_location("linear", linear),
        allowed=mask.astype(bool) if isinstance(mask, np.ndarray) else mask,
        fixed={},
        idle=flows._idle,
        drawing=distance._drawing if isinstance(distance, Floor) else None,
        maximize=check_flag("maximize", maximize),
        facilities=facilities,
        locations=locations,
        coordinates=distances.coordinates if points is None or points.shape[1] > 3 else points,
        listed_order=Order(*orders) if flows._listed_order or distances._listed_order else None,
    )


def stored_table(name: str, value: Any) -> Table:
    """A square table whose values stay compact if they are."""
    if isinstance(value, Table) and isinstance(value.values, Compact):
        if list(value.index) == list(value.columns) and len(value.index) == len(value.values):
            names = as_labels(name, value.index)
            return replace(check_square(name, value), index=names, columns=names)
        check_size(name, *value.values.shape)  # only a full matrix can be put in order
    compact = as_compact(name, value)
    return (
        square_table(name, value) if compact is None else check_square(name, _unlabelled(compact))
    )


def _unlabelled(matrix: Any) -> Table:
    return Table(matrix, range(matrix.shape[0]), range(matrix.shape[1]))
