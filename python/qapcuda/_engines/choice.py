"""The table of engines, and the choice among them, which goes by a problem's numbers alone."""

from qapcuda._engines.cellular import MEMETIC, PAPER
from qapcuda._engines.sparse import SPARSE
from qapcuda._errors import check_choice, setting, term
from qapcuda._problem.reduction import Reduction, never_pause
from qapcuda._runtime.monitor import STOPS
from qapcuda._runtime.parameters import Algorithm
from qapcuda._runtime.run import Run
from qapcuda._search.engine_spec import EngineSpec

# "auto" takes the first that suits.
ENGINES = {engine.name: engine for engine in (SPARSE, MEMETIC, PAPER)}
_DEFAULT = MEMETIC


def check_method(algorithm: Algorithm) -> None:
    """Refuses a method that there is not, or a setting that it does not take."""
    check_choice("method", algorithm.method, ("auto", *sorted(ENGINES)))
    for name in algorithm.choices:
        if name not in ENGINES.get(algorithm.method, _DEFAULT).settings:
            owner = next(engine for engine in ENGINES.values() if name in engine.settings)
            raise ValueError(f"the parameter {term(name)} needs {setting('method', owner.name)}")


def choose(reduction: Reduction, run: Run, earlier: str | None) -> EngineSpec:
    """Raises if the engine cannot take the problem. "auto" keeps an earlier search's method."""
    method, choices = run.algorithm.method, run.algorithm.choices
    able = [e for e in ENGINES.values() if all(name in e.settings for name in choices)]
    # "auto" never means the paper's method, so it does not resume that one either.
    wanted = earlier if method == "auto" and earlier != PAPER.name else method
    named = [e for e in able if e.name == wanted]
    # The choice of a resumed search must not depend on the clock.
    pause = never_pause if earlier else run.monitor.pause
    engine = named[0] if named else _DEFAULT
    try:
        if not named:
            engine = next(e for e in able if e.suits(reduction, pause))
        cause = setting("method", engine.name)
        if reasons := [name for name in choices if name not in SPARSE.settings and not named]:
            cause = f"the parameter {term(reasons[0])}, of {cause}"
        if obstacle := engine.obstacle(reduction, cause):
            raise ValueError(obstacle)
    except STOPS:
        pass  # the search will stop at its own first pause, and has an answer to hand back
    return engine
