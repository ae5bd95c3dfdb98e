"""The façade for many small problems: `solve_many`."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from qapcuda import _core
from qapcuda._api.results import Results, outcome_of
from qapcuda._api.solve import run_of
from qapcuda._errors import check_flag
from qapcuda._problem.reduction import Reduction
from qapcuda._problem.stacks import stacks_of
from qapcuda._problem.terms import check_pairs_of_matrices
from qapcuda._problem.units import warn_of_blindness
from qapcuda._proof import prover
from qapcuda._runtime.batches import BatchRun
from qapcuda._runtime.run import Run
from qapcuda._search.outcome import reason_of


def solve_many(
    F: Any,
    D: Any,
    *,
    terms: Sequence[tuple[Any, Any]] | None = None,
    linear: Any = None,
    allowed: Any = None,
    maximize: bool = False,
    seed: int | None = None,
    generations: int | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    device: str | Sequence[str] = "auto",
    progress: bool | None = None,
    prove: bool = False,
) -> Results:
    """Solves many problems of up to 128 locations each, far sooner than a loop over `solve`.

    Each matrix argument is an array with a matrix for each problem, a list of such
    matrices, or one matrix that all share. A problem's answer depends only on its own numbers and
    the seed, unless it is stopped early. An exception that ends the search, KeyboardInterrupt
    included, carries a valid answer for every problem as `.result`.

    Args:
        F: Flows between facilities.
        D: Distances between locations, of which there may be more than facilities.
        terms: Up to seven more pairs of flows and distances, whose products add to the cost.
        linear: The cost of each facility (row) at each location (column). A list may hold None.
        allowed: A mask of the locations that each facility may take. A list may hold None.
        maximize: Look for the highest sums instead.
        seed: Gives the same answers on any device and any number of threads.
        generations: How many each problem gets. Up to 32 locations, a generation is a few tabu
            searches from random starts. By default, a search ends once enough of them agree.
        time_limit: The most seconds for the whole call, which the problems share.
        threads: CPU threads; by default all that the process may use.
        device: As in `solve`. The devices of a list share the problems.
        progress: Forces the live progress line on or off.
        prove: After the searches, prove each answer optimal in turn, or mend it.
    """
    limits = {"generations": generations, "time_limit": time_limit, "prove": prove}
    run = run_of(
        limits | {"seed": seed, "threads": threads, "device": device, "progress": progress}
    )
    sign = -1 if check_flag("maximize", maximize) else 1
    with run.monitor.watching():
        stacks = stacks_of([(F, D), *check_pairs_of_matrices("terms", terms)], linear, allowed)
        run.placement.check_devices_exist()

        def sample(count: int, generations: int | None) -> _core.Batch:
            threads = run.placement.local_threads
            return _core.Batch(stacks.last(count), sign, run.algorithm.seed, generations, threads)

        count = len(stacks.terms[0])
        batch = sample(count, run.limits.generations)
        permutations, costs, searched, agreed, finished = batch.answers()
        usual_end = "converged" if generations is None else "generations"
        results = Results(
            *(permutations, costs, batch.are_trivial(), 0, run.algorithm.seed, "cpu", usual_end),
            _stacks=stacks,
            _maximizes=sign < 0,
            _proves=run.proves,
            _algorithm=run.algorithm._replace(islands=1),
            _generations=searched,
            _confirmations=agreed,
            _are_finished=finished,
            _usual_end=usual_end,
            _bounds={},
        )
        search = BatchRun(batch, count, sample, run)

        def ended(reason: str) -> Results:
            seconds = run.limits.seconds
            return replace(results, seconds=seconds, device=search.device, stop_reason=reason)

        try:
            search.search()
            run.monitor.raise_if_signalled()
            if (blind := batch.first_rounded_blind()) < count:
                warn_of_blindness(f"problem {blind}: ")
            if run.proves:
                _prove_each(results, run)
        except BaseException as error:
            error.result = ended(reason_of(error))  # type: ignore[attr-defined]
            raise
        return ended(usual_end if finished.all() else "time_limit")


def _prove_each(results: Results, run: Run) -> None:
    """Writes into the results' arrays. A problem is finished only once it is proved."""
    sizes = (results.permutations >= 0).sum(axis=1)
    results._are_finished[:] = results.optimal
    if len(results):
        prover.warn_if_hopeless(Reduction(outcome_of(results, int(sizes.argmax()))[0].inner))
    for done, index in enumerate(np.argsort(sizes, kind="stable").tolist()):
        if run.monitor.poll_batch("proved", done, len(results)) or run.limits.is_out_of_time:
            break
        stated, outcome = outcome_of(results, index)
        found = prover.prove(Reduction(stated.inner), outcome, run)
        if found.places is not outcome.places:
            results.permutations[index, : sizes[index]] = found.places
            results.costs[index], results._confirmations[index] = found.cost, 0
        results.optimal[index] = found.optimal
        results._are_finished[index] = found.optimal or len(stated.inner.terms) > 1
        if found.bound is not None and not found.optimal:
            results._bounds[index] = found.bound
        if found.error:
            raise found.error
    run.monitor.raise_if_signalled()
