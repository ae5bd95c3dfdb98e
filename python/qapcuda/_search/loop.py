"""Advances the islands from one exchange, checkpoint or callback to the next, until a limit."""

from qapcuda import _core
from qapcuda._runtime.islands import Goal, Islands
from qapcuda._runtime.monitor import Monitor
from qapcuda._runtime.parameters import Algorithm
from qapcuda._runtime.placement import Placement
from qapcuda._runtime.prepared import Engine
from qapcuda._search.checkpoint import Checkpoint
from qapcuda._search.incumbent import BestSoFar

_FOREVER = 2**62


def evolve(
    engine: Engine,
    islands: Islands,
    placement: Placement,
    algorithm: Algorithm,
    best: BestSoFar,
    checkpoint: Checkpoint,
    monitor: Monitor,
    *,
    by_own_rule: bool,
) -> str | None:
    """Returns the stop reason, or None if the placement has room for more islands.

    With `by_own_rule` it also stops where it would with no limits.
    """
    limits, alone = monitor.limits, islands.count == 1
    last = engine.default_generations if by_own_rule else limits.generations
    until_converged = by_own_rule and last is None
    last = _FOREVER if last is None else last
    exchanges = 0 if alone else algorithm.parameters.migration_interval
    # Several islands are looked at together, at generations that do not depend on where they run.
    may_end = until_converged or best.engine_goal != _core.NO_TARGET or limits.target is not None
    reviews = engine.review_interval if may_end and not alone else 0
    callbacks = monitor.interval(islands.callback_interval)

    generation = islands.generation
    while True:
        before, generation = generation, islands.generation
        islands.exchange_if_due(exchanges)
        checkpoint.save_if_due(islands)
        is_called_off = monitor.callback_stops(best.estimate, is_news=generation > before)
        monitor.raise_if_signalled()
        if best.meets_target():
            return "target"
        if is_called_off:
            return "callback"
        if best.is_unbeatable():
            return "converged"
        if generation >= last:
            return "generations"
        if until_converged and (alone or generation % reviews == 0) and islands.converged():
            return "converged"
        if limits.is_out_of_time:
            return "time_limit"
        if placement.outgrows(islands):
            return None

        stops = [(generation // k + 1) * k for k in (exchanges, reviews, callbacks) if k]
        goal = Goal(
            min([last, *stops]), best.engine_goal, until_converged and alone, checkpoint.due_in
        )
        placement.advance(islands, goal, limits.deadline, lambda: monitor.poll(best.estimate))
