"""A fast solver for the quadratic assignment problem, on CPUs and NVIDIA GPUs."""

from qapcuda._runtime.signals import quiet_imports as _quiet_imports

with _quiet_imports():
    from qapcuda import datasets, distances, plot
    from qapcuda._api.check import check, cost
    from qapcuda._api.match import match
    from qapcuda._api.result import Result
    from qapcuda._api.scipy import quadratic_assignment
    from qapcuda._api.solve import solve
    from qapcuda._errors import DeviceError
    from qapcuda._io.floors import read_floor
    from qapcuda._io.plan_writing import write_plan
    from qapcuda._io.plans import read_plan
    from qapcuda._io.qaplib import read_qaplib, write_qaplib
    from qapcuda._io.solutions import read_solution, write_solution
    from qapcuda._io.tables import read_table
    from qapcuda._problem.instance import Instance
    from qapcuda._problem.names import Table
    from qapcuda._runtime.monitor import Progress
    from qapcuda._runtime.parameters import Parameters

__version__ = "0.2.0"

__all__ = [
    "DeviceError",
    "Instance",
    "Parameters",
    "Progress",
    "Result",
    "Table",
    "check",
    "cost",
    "datasets",
    "distances",
    "match",
    "plot",
    "quadratic_assignment",
    "read_floor",
    "read_plan",
    "read_qaplib",
    "read_solution",
    "read_table",
    "solve",
    "write_plan",
    "write_qaplib",
    "write_solution",
]
