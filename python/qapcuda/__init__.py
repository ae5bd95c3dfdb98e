"""A fast solver for the quadratic assignment problem, on CPUs and NVIDIA GPUs."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _IS_CHECKED

from qapcuda._runtime.signals import quiet_imports as _quiet_imports

with _quiet_imports():
    from qapcuda._api.result import Result
    from qapcuda._api.solve import solve
    from qapcuda._errors import DeviceError
    from qapcuda._problem.names import Table
    from qapcuda._runtime.monitor import Progress
    from qapcuda._runtime.parameters import Parameters

if _IS_CHECKED:
    from qapcuda import datasets, distances, plot
    from qapcuda._api.check import check, cost
    from qapcuda._api.many import solve_many
    from qapcuda._api.match import match
    from qapcuda._api.results import Results
    from qapcuda._api.scipy import quadratic_assignment
    from qapcuda._io.floors import read_floor
    from qapcuda._io.graphs import read_graph
    from qapcuda._io.instance import Instance
    from qapcuda._io.plan_writing import write_plan
    from qapcuda._io.plans import read_plan
    from qapcuda._io.qaplib import read_qaplib, write_qaplib
    from qapcuda._io.solutions import read_solution, write_solution
    from qapcuda._io.tables import read_table
else:
    # What a plain `solve` does not need is imported when it is first asked for.
    _HOMES = {
        "Instance": "_io.instance",
        "Results": "_api.results",
        "check": "_api.check",
        "cost": "_api.check",
        "match": "_api.match",
        "quadratic_assignment": "_api.scipy",
        "read_floor": "_io.floors",
        "read_graph": "_io.graphs",
        "read_plan": "_io.plans",
        "read_qaplib": "_io.qaplib",
        "read_solution": "_io.solutions",
        "read_table": "_io.tables",
        "solve_many": "_api.many",
        "write_plan": "_io.plan_writing",
        "write_qaplib": "_io.qaplib",
        "write_solution": "_io.solutions",
    }

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'qapcuda' has no attribute {name!r}")
        module = _import_module(f"qapcuda.{_HOMES.get(name, name)}")
        return globals().setdefault(name, getattr(module, name) if name in _HOMES else module)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


__version__ = "0.2.0"

__all__ = [
    "DeviceError",
    "Instance",
    "Parameters",
    "Progress",
    "Result",
    "Results",
    "Table",
    "check",
    "cost",
    "datasets",
    "distances",
    "match",
    "plot",
    "quadratic_assignment",
    "read_floor",
    "read_graph",
    "read_plan",
    "read_qaplib",
    "read_solution",
    "read_table",
    "solve",
    "solve_many",
    "write_plan",
    "write_qaplib",
    "write_solution",
]
