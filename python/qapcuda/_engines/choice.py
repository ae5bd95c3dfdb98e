"""The table of engines, and the choice among them, which goes by a problem's numbers alone."""

from qapcuda._engines.cellular import MEMETIC, PAPER
from qapcuda._engines.line import LINE
from qapcuda._engines.slicing import SLICING
from qapcuda._engines.sparse import SPARSE
from qapcuda._errors import check_choice, setting, term
from qapcuda._problem.reduction import Reduction, never_pause
from qapcuda._runtime.monitor import STOPS
from qapcuda._runtime.parameters import Algorithm
from qapcuda._runtime.run import Run
from qapcuda._search.engine_spec import EngineSpec

# "auto" takes the first that suits.
ENGINES = {engine.name: engine for engine in (LINE, SPARSE, MEMETIC, PAPER, SLICING)}
_DEFAULT = MEMETIC


def check_method(algorithm: Algorithm) -> None:
    """Refuses a method that there is not, or a setting that it does not take."""
    check_choice("method", algorithm.method, ("auto", *sorted(ENGINES)))
    for name in algorithm.choices:
        if name not in ENGINES.get(algorithm.method, _DEFAULT).settings:
            owner = next(engine for engine in ENGINES.values() if name in engine.settings)
            raise ValueError(f"the parameter {term(name)} needs {setting('method', owner.name)}")


def _candidates(run: Run, earlier: str | None) -> tuple[list[EngineSpec], list[EngineSpec]]:
    """Those that take the run's settings, and the one of them that is named, if one is."""
    method, choices = run.algorithm.method, run.algorithm.choices
    able = [e for e in ENGINES.values() if all(name in e.settings for name in choices)]
    # "auto" keeps an earlier search's method. It never means the paper's, though.
    wanted = earlier if method == "auto" and earlier != PAPER.name else method
    return able, [e for e in able if e.name == wanted]


def may_choose(engine: EngineSpec, run: Run, earlier: str | None) -> bool:
    """Whether the run's method and settings, and an earlier search's method, admit the engine."""
    able, named = _candidates(run, earlier)
    return engine in (named or able)


def choose(reduction: Reduction, run: Run, earlier: str | None) -> EngineSpec:
    """Raises if the engine cannot take the problem."""
    (able, named), choices = _candidates(run, earlier), run.algorithm.choices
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
