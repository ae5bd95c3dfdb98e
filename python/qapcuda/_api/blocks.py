"""Chooses how facilities with sizes are searched: as rectangles, in a row, or as cells."""

import contextlib
import math
import time

import numpy as np

from qapcuda import _core
from qapcuda._engines.choice import choose, may_choose
from qapcuda._engines.line import LINE
from qapcuda._engines.slicing import SLICING
from qapcuda._errors import term, warn
from qapcuda._problem.plant import Plant
from qapcuda._problem.reduction import never_pause
from qapcuda._problem.row import WholeRow
from qapcuda._problem.shape_limits import check_possible
from qapcuda._problem.site import Site
from qapcuda._proof import prover
from qapcuda._runtime.limits import Limits
from qapcuda._runtime.monitor import STOPS, InnerMonitor
from qapcuda._runtime.placement import Placement
from qapcuda._runtime.run import Run
from qapcuda._search.checkpoint import Checkpoint
from qapcuda._search.outcome import Outcome
from qapcuda._search.rounds import Rounds
from qapcuda._search.search import Search
from qapcuda._transforms.rectangles import Rectangles, floor_of
from qapcuda._transforms.row import Row
from qapcuda._transforms.sizes import Sizes
from qapcuda._transforms.transform import Plan, Start

_MOST_TOLD = 3  # of the broken rules, in a warning
_LOOSE_ASPECT = 8.0
_MOST_OPENING_GENERATIONS = 8
_OPENING_SHARE = 0.7  # of a time limit, at most


def search_blocks(
    sized: Sizes | Rectangles, starts: list[Plan], run: Run, checkpoint: Checkpoint
) -> Outcome:
    if run.proves:
        prover.warn_of_no_proof(f"with {term('sizes')}")
    if isinstance(sized, Rectangles):
        return _search_rectangles(sized, starts, run, checkpoint)
    if isinstance(sized, Row) and may_choose(LINE, run, checkpoint.method):
        whole = None
        with contextlib.suppress(*STOPS):  # the search on cells has a lawful plan at once
            whole = sized.whole(starts, never_pause if checkpoint.saved else run.monitor.pause)
        if whole and whole.line(never_pause):
            return _search_row(sized, whole, starts, run, checkpoint)
        if sized.outer.is_large:
            raise ValueError(
                "no plan was found that keeps the pins and the mask with each facility in one "
                f"piece; leave more spare cells, or give such a plan as {term('initial')}"
            )
    sized.check_cells_can_be_searched("a longer row needs the default method and parameters")
    if not checkpoint.saved and may_choose(SLICING, run, None):
        starts = [*starts, *_start_from_rectangles(sized, run)]
    return Rounds(sized, starts, run, checkpoint).search(choose)


def _search_rectangles(
    stated: Rectangles, starts: list[Plan], run: Run, checkpoint: Checkpoint
) -> Outcome:
    if not may_choose(SLICING, run, None):
        raise ValueError(f"{term('aspect')} needs the default method, topology and parameters")
    check_possible(stated.plant, stated.labels.facilities)
    costed = [Start(boxes, stated.cost(boxes)) for boxes in starts]
    with Search(SLICING, Site(stated.plant), costed, run, checkpoint) as search:
        found = search.advance()
    if (broken := stated.broken(found.places)) and not found.error:
        more = f", and {len(broken) - _MOST_TOLD} more" * (len(broken) > _MOST_TOLD)
        warn(f"no plan was found that keeps every rule: {'; '.join(broken[:_MOST_TOLD])}{more}")
    return found._replace(optimal=False)


def _start_from_rectangles(sized: Sizes, run: Run) -> list[Plan]:
    """The more cells a facility has, the worse the search on cells is, and the longer this one."""
    count, limits, kinds = len(sized.sizes), run.limits, floor_of(sized.outer, sized.labels)
    generations = min(round(2 * math.log2(sized.sizes.mean())) - 2, _MOST_OPENING_GENERATIONS)
    generations = min(
        generations, generations if limits.generations is None else limits.generations
    )
    if kinds is None or generations < 1 or count > _core.MAX_DEPARTMENTS or limits.is_out_of_time:
        return []
    shapes = sized.sizes.astype(float), np.full(count, _LOOSE_ASPECT), np.zeros((count, 2))
    site = Site(Plant(sized.outer, kinds, *shapes, sized.pins, np.zeros((0, 3)), True))
    quick = run._replace(
        algorithm=run.algorithm._replace(islands=1),
        limits=Limits(
            _OPENING_SHARE * max(0, limits.deadline - time.monotonic()), generations, None
        ),
        monitor=InnerMonitor(run.monitor, lambda *_: False, lambda _: (0, math.inf)),
        placement=Placement("cpu", run.placement.local_threads, None),
    )
    with Search(SLICING, site, [], quick, Checkpoint(None, sized, [])) as search:
        found = search.advance()
    if found.error and not isinstance(found.error, STOPS):
        raise found.error
    return [site.in_cells(found.places)]


def _search_row(
    row: Row, whole: WholeRow, starts: list[Plan], run: Run, checkpoint: Checkpoint
) -> Outcome:
    firsts = [whole.repaired(row.firsts_near(plan)) for plan in starts]
    costed = [Start(places, whole.problem.cost(places)) for places in firsts]
    with Search(LINE, whole, costed, run, checkpoint) as search:
        found = search.advance()
    cells = np.concatenate(row.locations_of(row.plan_from(found.places)))
    return found._replace(places=cells, optimal=False, is_whole=True)
