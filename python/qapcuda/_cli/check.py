"""`qapcuda check`."""

import argparse

from qapcuda._cli.inputs import load_instance
from qapcuda._io.solutions import read_stated_solution
from qapcuda._result import describe_cost


def run(options: argparse.Namespace) -> None:
    instance = load_instance(options.instance)
    solution = read_stated_solution(options.solution, instance.flow, instance.distance)
    print(describe_cost(solution.cost, instance.best_known))
    if solution.mismatch:
        raise ValueError(solution.mismatch)
