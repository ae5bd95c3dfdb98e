"""When the caller wants a search to end."""

import copy
import math
import time

from qapcuda._errors import check_integer, check_number


def meets(cost: float, target: float, sign: int) -> bool:
    """`sign` makes the lower cost the better."""
    is_close = isinstance(cost, float) and math.isclose(cost, target, rel_tol=2**-48)
    return is_close or sign * cost <= sign * target


class Limits:
    """The clock starts when this is made."""

    def __init__(self, seconds: object, generations: object, target: object) -> None:
        self.began = time.monotonic()
        self.are_none = seconds is None and generations is None
        allowed = math.inf if seconds is None else check_number("time_limit", seconds, 0)
        self.deadline = self.began + allowed if allowed < 1e300 else math.inf
        self.generations = (
            None if generations is None else check_integer("generations", generations, 0)
        )
        self.are_time_bound = seconds is not None and generations is None
        self.are_only_time = self.are_time_bound and target is None
        self.target = None if target is None else check_number("target", target)

    def leaving_time(self) -> "Limits":
        """For a proof: the search is to end by its own rule, even if it has a time limit."""
        limits = copy.copy(self)
        limits.are_none = self.generations is None
        limits.are_time_bound = limits.are_only_time = False
        return limits

    @property
    def seconds(self) -> float:
        """Those that the call has taken so far."""
        return time.monotonic() - self.began

    @property
    def is_out_of_time(self) -> bool:
        return time.monotonic() >= self.deadline

    def is_met_by(self, cost: float, sign: int) -> bool:
        return self.target is not None and meets(cost, self.target, sign)

    def after(self, generations: int) -> "Limits":
        """For a further search, whose costs are not the caller's."""
        limits = copy.copy(self)
        limits.target = None
        if self.generations is not None:
            limits.generations = max(0, self.generations - generations)
        return limits
