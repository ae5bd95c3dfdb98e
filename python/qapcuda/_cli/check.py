"""`qapcuda check`."""

import argparse

from qapcuda._cli.inputs import load_instance
from qapcuda._io.solutions import read_stated_solution
from qapcuda._io.text import read_content
from qapcuda._model.model import make_model
from qapcuda._result import describe_cost


def run(options: argparse.Namespace) -> None:
    instance = load_instance(options.instance)
    solution = read_stated_solution(
        read_content(options.solution), make_model(instance.flow, instance.distance)
    )
    print(describe_cost(solution.cost, instance.best_known))
    if solution.mismatch:
        raise ValueError(solution.mismatch)
