"""Chooses how facilities with sizes are searched: whole, or as cells that attract each other."""

import contextlib

import numpy as np

from qapcuda._engines.choice import choose, may_choose
from qapcuda._engines.line import LINE
from qapcuda._errors import term
from qapcuda._problem.reduction import never_pause
from qapcuda._problem.row import WholeRow
from qapcuda._proof import prover
from qapcuda._runtime.monitor import STOPS
from qapcuda._runtime.run import Run
from qapcuda._search.checkpoint import Checkpoint
from qapcuda._search.outcome import Outcome
from qapcuda._search.rounds import Rounds
from qapcuda._search.search import Search
from qapcuda._transforms.row import Row
from qapcuda._transforms.sizes import Sizes
from qapcuda._transforms.transform import Plan, Start


def search_blocks(sized: Sizes, starts: list[Plan], run: Run, checkpoint: Checkpoint) -> Outcome:
    if run.proves:
        prover.warn_of_no_proof(f"with {term('sizes')}")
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
    return Rounds(sized, starts, run, checkpoint).search(choose)


def _search_row(
    row: Row, whole: WholeRow, starts: list[Plan], run: Run, checkpoint: Checkpoint
) -> Outcome:
    firsts = [whole.repaired(row.firsts_near(plan)) for plan in starts]
    costed = [Start(places, whole.problem.cost(places)) for places in firsts]
    with Search(LINE, whole, costed, run, checkpoint) as search:
        found = search.advance()
    cells = np.concatenate(row.locations_of(row.plan_from(found.places)))
    return found._replace(places=cells, optimal=False, is_whole=True)
