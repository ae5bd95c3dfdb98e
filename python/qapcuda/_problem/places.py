"""Checks who is said to go where: permutations, mappings and pairs."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from qapcuda._errors import listed, term
from qapcuda._problem.names import Lookup, Names

Places = NDArray[np.intp]  # a location for each facility
Located = list[tuple[int, int]]  # facilities, each with a location

_KINDS = "facility", "location"


def check_permutation(option: str, value: Any, count: int, locations: int) -> Places:
    places = check_locations(option, value, count, locations)
    if repeated := np.flatnonzero(np.bincount(places) > 1).tolist():
        raise ValueError(f"{option} uses location {listed(repeated)} more than once")
    return places


def check_locations(option: str, value: Any, count: int, locations: int) -> Places:
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise ValueError(f"{option} must be a flat list of locations") from error
    if array.shape != (count,):
        raise ValueError(f"{option} must have {count} entries, but has shape {array.shape}")
    is_whole = array.dtype.kind == "f" and bool((array == np.floor(array)).all())
    if array.dtype.kind not in "iu" and not is_whole:
        raise TypeError(f"{option} must hold integers, not {array.dtype}")
    if outside := array[(array < 0) | (array >= locations)].tolist():
        raise ValueError(
            f"{option} holds {listed(outside)}, but the locations are 0 to {locations - 1}"
        )
    return array.astype(np.intp)


def check_pairs(
    option: str, value: Any, facilities: Names, locations: Names, kinds: tuple[str, str] = _KINDS
) -> dict[int, int]:
    pairs = located(option, value, facilities, locations, kinds)
    place_of = one_place_each(option, pairs, facilities)
    check_one_holder(option, pairs, facilities, locations)
    return place_of


def located(
    option: str, value: Any, facilities: Names, locations: Names, kinds: tuple[str, str] = _KINDS
) -> Located:
    """A facility may have a list of locations, as in `Result.places`."""
    try:
        items = value.items() if hasattr(value, "items") else value
        named = [(facility, location) for facility, location in items]
    except (TypeError, ValueError) as error:
        raise TypeError(
            f"{option} must map facilities to locations, or list (facility, location) pairs"
        ) from error
    find_facility, find_location = Lookup(kinds[0], facilities), Lookup(kinds[1], locations)

    def each(where: Any) -> Any:
        is_several = isinstance(where, list | set | range) or getattr(where, "ndim", 0) == 1
        if isinstance(where, tuple):  # which may be a label
            is_several = bool(where) and not any(isinstance(k, tuple) for k in locations[:1])
            is_several = is_several and not find_location.matches(where)
        return where if is_several else [where]

    return [
        (find_facility(option, facility), find_location(option, location))
        for facility, where in named
        for location in each(where)
    ]


def one_place_each(option: str, pairs: Located, facilities: Names) -> dict[int, int]:
    place_of: dict[int, int] = {}
    for i, place in pairs:
        if place_of.setdefault(i, place) != place:
            raise ValueError(
                f"{option} puts facility {facilities[i]!r} at two locations, which needs "
                f"{term('sizes')}"
            )
    return place_of


def check_one_holder(option: str, pairs: Located, facilities: Names, locations: Names) -> None:
    holder_of: dict[int, int] = {}
    for i, place in pairs:
        if holder_of.setdefault(place, i) != i:
            both = listed([facilities[holder_of[place]], facilities[i]])
            raise ValueError(f"{option} puts facilities {both} at location {locations[place]!r}")
