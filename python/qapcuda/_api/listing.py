"""Says in lines of text what a plan costs, who goes where, and who moves."""

from collections.abc import Hashable

import numpy as np

from qapcuda._errors import listed
from qapcuda._problem.labels import Labels
from qapcuda._problem.places import Places
from qapcuda._runtime.figures import format_cost, gap_percent
from qapcuda._transforms.transform import Plan, Transform

_MOST_UNNAMED = 20  # moves that are shown where things have only numbers


def describe_pairs(
    assignment: dict[Hashable, Hashable], confidence: dict[Hashable, float] | None = None
) -> list[str]:
    width = max((len(str(name)) for name in assignment), default=0)
    lines = [f"{name!s:{width}}  ->  {place}" for name, place in assignment.items()]
    if confidence is None:
        return lines
    width = max(map(len, lines), default=0)
    return [
        f"{line:{width}}  {share:.2f}"
        for line, share in zip(lines, confidence.values(), strict=True)
    ]


def describe_cost(cost: float, best_known: float | None = None) -> str:
    text = f"cost         {format_cost(cost)}"
    if best_known is not None:
        gap = gap_percent(cost, best_known)
        text += f"\nbest known   {format_cost(best_known)}"
        text += "" if gap is None else f" (gap {gap:.3f}%)"
    return text


def describe_saving(stated: Transform, cost: float, start: Plan, initial: float) -> list[str]:
    change, sign = abs(initial - cost), stated.outer.sign
    share = f" ({100 * change / abs(initial):.1f}%)" if initial else ""
    better, worse = ("saves", "adds") if sign > 0 else ("gains", "loses")
    verb = worse if sign * cost > sign * initial else better
    lines = [f"{verb:<13}{format_cost(change)}{share} against the initial {format_cost(initial)}"]
    if offenders := stated.labels.facilities_at(stated.offenders(start)):
        reasons = "a size, a pin or a rule" if stated.has_sizes else "a pin or a rule"
        lines.append(f"must move    {listed(offenders)}, for {reasons}")
    return lines


def describe_blocks(sized: Transform, plan: Plan) -> list[str]:
    if (boxes := sized.boxes(plan)) is not None:
        texts = [f"{w:.4g} by {h:.4g} at x {x:.4g}, y {y:.4g}" for x, y, w, h in boxes.round(9)]
        return describe_pairs(dict(zip(sized.labels.facilities, texts, strict=True)))
    held = zip(sized.labels.facilities, sized.locations_of(plan), strict=True)
    return describe_pairs({name: ", ".join(_ranges(sized.labels, cells)) for name, cells in held})


def describe_split(split: list[Hashable]) -> list[str]:
    return [f"split        {listed(split, len(split))}, in several pieces"] if split else []


def describe_broken(broken: list[str]) -> list[str]:
    return [f"broken       {rule}" for rule in broken]


def _ranges(labels: Labels, cells: Places) -> list[str]:
    """On a floor, rectangles such as B2:E4."""
    if labels.drawing is None:
        return [str(labels.locations[k]) for k in cells.tolist()]
    points = map(tuple, labels.drawing.cells[cells].tolist())
    left = dict(zip(points, (str(labels.locations[k]) for k in cells.tolist()), strict=True))
    ranges = []
    while left:
        (top, start), first = next(iter(left.items()))
        bottom, end = top, start
        while (top, end + 1) in left:
            end += 1
        while all((bottom + 1, c) in left for c in range(start, end + 1)):
            bottom += 1
        names = [left.pop((r, c)) for r in range(top, bottom + 1) for c in range(start, end + 1)]
        ranges.append(first if len(names) == 1 else f"{first}:{names[-1]}")
    return ranges


def describe_moves(stated: Transform, before: Plan, after: Plan) -> list[str]:
    moving, labels = stated.movers(before, after).tolist(), stated.labels
    shown = moving if labels.has_names and not stated.outer.is_large else moving[:_MOST_UNNAMED]
    width = max((len(str(labels.facilities[i])) for i in shown), default=0)
    old, new = stated.centres(before), stated.centres(after)
    holdings = [stated.locations_of(plan) for plan in (before, after) if stated.has_sizes]

    def move(i: int) -> str:
        if old[i] < 0:
            return f"new, at {labels.locations[new[i]]}"
        way = f"from {labels.locations[old[i]]} to {labels.locations[new[i]]}"
        if not stated.has_sizes:
            return way
        way = f"changes shape at {labels.locations[new[i]]}" if old[i] == new[i] else way
        had, has = (held[i] for held in holdings)
        return f"{way}, keeping {len(np.intersect1d(had, has))} of {len(had)} cells"

    lines = [f"  {labels.facilities[i]!s:{width}}  {move(i)}" for i in shown]
    more = [f"  and {len(moving) - len(shown)} more"] * (len(moving) > len(shown))
    return [f"moves        {len(moving)} of {len(labels.facilities)} facilities", *lines, *more]
