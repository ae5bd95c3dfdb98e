"""Transforms, one inside another."""

from qapcuda._problem.places import Places
from qapcuda._transforms.transform import Plan, Transform


class Stack:
    """Each transform's outer problem is the inner one of the transform before it.

    Attributes:
        stated: The first, whose plans and costs are the caller's.
        innermost: The last, whose inner problem is searched.
    """

    def __init__(self, *transforms: Transform) -> None:
        self._transforms, self.stated, self.innermost = transforms, transforms[0], transforms[-1]

    def down(self, plan: Plan) -> Plan:
        """Gives a plan of the innermost transform."""
        for transform in self._transforms[:-1]:
            plan = transform.down(plan)
        return plan

    def up(self, places: Places) -> Plan:
        """Takes places of the problem that was searched."""
        for transform in reversed(self._transforms):
            places = transform.up(places)
        return places
