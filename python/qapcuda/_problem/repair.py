"""Makes a plan obey pins and a mask, by moving few facilities."""

import numpy as np

from qapcuda._problem.places import Places
from qapcuda._problem.reduction import Reduction


def repaired(reduction: Reduction, start: Places) -> Places:
    """A facility that must move takes an empty location, or else its place in a feasible plan.

    That may oust another, but none is ousted from such a place, so the chain ends.
    """
    problem = reduction.problem
    offenders = problem.offenders(start)
    if len(offenders) == 0:
        return start
    feasible = reduction.feasible_places(seed=0)
    places = start.copy()
    places[offenders] = -1
    places[reduction.pinned] = reduction.pins
    holder = {place: i for i, place in enumerate(places.tolist()) if place >= 0}
    empty = [place for place in range(problem.location_count) if place not in holder]
    waiting = np.flatnonzero(places < 0).tolist()
    if problem.allowed is None:
        places[waiting] = empty[: len(waiting)]
        return places

    is_empty = np.isin(np.arange(problem.location_count), empty)
    while waiting:
        facility = waiting.pop()
        options = problem.allowed.columns_in(facility)
        place = int(next(iter(options[is_empty[options]]), feasible[facility]))
        if place in holder:
            waiting.append(holder[place])
        places[facility], holder[place], is_empty[place] = place, facility, False
    return places
