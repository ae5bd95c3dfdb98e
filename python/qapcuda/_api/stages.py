"""The one way through a solve: choose, search, prove and report."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar, cast

from qapcuda._api.result import Result
from qapcuda._engines.choice import choose
from qapcuda._problem.conflicts import ConflictError
from qapcuda._problem.reduction import Reduction
from qapcuda._proof import prover
from qapcuda._proof.bound import Bound
from qapcuda._runtime.run import Run
from qapcuda._search.checkpoint import Checkpoint
from qapcuda._search.outcome import Outcome
from qapcuda._search.search import Search
from qapcuda._transforms.transform import Start, Transform

_Result = TypeVar("_Result", bound=Result)


def answer(
    transforms: Sequence[Transform], starts: list[Start], run: Run, make: Callable[..., _Result]
) -> _Result:
    """Solves a checked problem. `make` takes the fields of a `Result`.

    The first transform is of the caller's problem, and each other of the inner one before it.
    """
    *outer, searched = transforms
    baseline = transforms[0].best_of(starts)
    for transform in outer:
        starts = [transform.start_of_inner(start) for start in starts]
    plans = [start.plan for start in starts]
    checkpoint = Checkpoint(run.checkpoint, searched, plans)
    try:
        if searched.has_sizes:
            from qapcuda._api.blocks import search_blocks  # on first use, as Sizes is

            outcome = search_blocks(cast(Any, searched), plans, run, checkpoint)
        else:
            outcome = _search_and_prove(searched, starts, run, checkpoint)
    except ConflictError as conflict:
        raise conflict.worded(searched.inner_labels) from None
    return _report(outcome, transforms, baseline, run, make)


def _search_and_prove(
    searched: Transform, starts: list[Start], run: Run, checkpoint: Checkpoint
) -> Outcome:
    reduction = Reduction(searched.inner, checkpoint.order)
    engine = choose(reduction, run, checkpoint.method)
    if run.proves and prover.is_provable(reduction):
        run = run._replace(limits=run.limits.leaving_time())
    starts, early = [searched.start_of_inner(start) for start in starts], None
    with Search(engine, reduction, starts, run, checkpoint) as search:
        if run.proves:
            prover.warn_if_hopeless(reduction)
        # An answer that is proved the best leaves nothing to do with the rest of a time limit.
        if run.limits.are_time_bound and prover.has_a_chance(reduction):
            early = prover.prove(reduction, search.advance(by_own_rule=True), run)
            if early.optimal or early.stop_reason != "converged":
                return early
        outcome = search.advance(after=early)
    return prover.prove(reduction, outcome, run)


def _report(
    outcome: Outcome,
    transforms: Sequence[Transform],
    baseline: Start | None,
    run: Run,
    make: Callable[..., _Result],
) -> _Result:
    """An exception that ended the run is raised here, with the result attached."""
    initial, initial_cost = baseline or (None, None)
    more = {"initial_cost": initial_cost, "_initial": initial, "_shows_bound": run.proves}
    result = result_of(outcome, transforms, make, seconds=run.limits.seconds, **more)
    if outcome.error:
        outcome.error.result = result  # type: ignore[attr-defined]
        raise outcome.error
    return result


def result_of(
    outcome: Outcome, transforms: Sequence[Transform], make: Callable[..., _Result], **more: Any
) -> _Result:
    """`more` has the fields that an outcome does not know, or that differ from its own."""
    plan = outcome.places
    for transform in reversed(transforms):
        plan = transform.up(plan)
    fields = {
        "permutation": transforms[0].centres(plan),
        "cost": outcome.cost,
        "generations": outcome.generations,
        "seed": outcome.algorithm.seed,
        "device": outcome.device,
        "stop_reason": outcome.stop_reason,
        "history": outcome.history,
        "initial_cost": None,
        "method": outcome.engine.name,
        "islands": outcome.algorithm.islands,
        "confirmations": outcome.confirmations,
        "optimal": outcome.optimal,
        "_bound": None if outcome.optimal else Bound(transforms[-1], outcome),
        "_is_unbeatable": outcome.is_unbeatable,
        "_stated": transforms[0],
        "_plan": plan,
        "_grids": outcome.grids,
    }
    return make(**fields | more)
