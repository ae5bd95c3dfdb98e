"""Says why no assignment obeys the pins and the mask."""

import numpy as np

from qapcuda._errors import listed, term
from qapcuda._problem.labels import Labels
from qapcuda._problem.places import Places
from qapcuda._problem.problem import Problem


class ConflictError(Exception):
    """One facility is pinned against the mask, or several have too few locations between them.

    It is found where there are no names, so the façade words it.
    """

    def __init__(self, problem: Problem, facilities: Places) -> None:
        self._problem, self._facilities = problem, facilities

    def worded(self, labels: Labels) -> ValueError:
        fixed, mask, facilities = self._problem.fixed, self._problem.allowed, self._facilities
        assert mask is not None
        # A name repeats where it stands for several cells of a facility, or slots of a location.
        names = dict.fromkeys(labels.facilities_at(facilities))
        who, rule = listed(names, 12), term("allowed")
        if facilities[0] in fixed:
            return ValueError(
                f"{term('fixed')} puts facility {who} at location "
                f"{labels.locations[fixed[facilities[0]]]!r}, which {rule} forbids"
            )
        open_to_them = np.concatenate([mask.columns_in(i) for i in facilities.tolist()])
        places = np.setdiff1d(open_to_them, np.array([*fixed.values()], np.intp))
        free = f" that {term('fixed')} leaves free" if fixed else ""
        if len(places) == 0:
            return ValueError(f"{rule} is impossible: facility {who} may take no location{free}")
        where = dict.fromkeys(labels.locations[k] for k in places)
        things = "facilities" if len(names) == len(facilities) else "cells of"
        room = "of" if len(where) == len(places) else "places in"
        return ValueError(
            f"{rule} is impossible: the {len(facilities)} {things} {who} may take only "
            f"{len(places)} {room} the locations{free}: {listed(where, 12)}"
        )
