"""`qapcuda check`."""

import argparse
import json

from qapcuda._cli.inputs import read_problem
from qapcuda._errors import listed
from qapcuda._result import describe_cost, describe_saving, gap_percent


def run(options: argparse.Namespace) -> None:
    problem = read_problem(options, options.solution)
    assert problem.plan is not None
    model, (places, mismatch), best_known = problem.model, problem.plan, problem.best_known
    cost = model.cost(places)
    baseline = min(problem.starts, key=lambda start: model.sign * model.cost(start), default=None)
    offenders = [model.facilities[i] for i in model.offenders(places)]
    if options.json:
        report = {
            "cost": cost,
            "initial_cost": None if baseline is None else model.cost(baseline),
            "best_known": best_known,
            "gap_percent": gap_percent(cost, best_known),
            "misplaced": offenders,
            "read": problem.readings_as_json(),
        }
        print(json.dumps(report))
    else:
        problem.say_what_was_read()
        saving = [] if baseline is None else describe_saving(model, cost, baseline)
        print(describe_cost(cost, best_known), *saving, sep="\n")
    if mismatch:
        raise ValueError(mismatch)
    if offenders:
        rules = " or ".join(f"--{rule}" for rule in ("fixed", "allowed") if getattr(options, rule))
        raise ValueError(f"{options.solution} breaks {rules}: {listed(offenders)} must move")
