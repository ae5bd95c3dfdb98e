"""`qapcuda check`."""

import argparse
import json

from qapcuda._api.listing import describe_split
from qapcuda._api.result import describe_cost, describe_saving, gap_percent
from qapcuda._cli.inputs import read_problem
from qapcuda._errors import listed


def run(options: argparse.Namespace) -> None:
    problem = read_problem(options, options.solution)
    assert problem.plan is not None
    model, (places, mismatch), best_known = problem.model, problem.plan, problem.best_known
    cost = model.cost(places)
    baseline = model.best_of(problem.starts)
    offenders = [model.facilities[i] for i in model.offenders(places)]
    if options.json:
        report = {
            "cost": cost,
            "initial_cost": None if baseline is None else model.cost(baseline),
            "best_known": best_known,
            "gap_percent": gap_percent(cost, best_known),
            "misplaced": offenders,
            "split": [model.facilities[i] for i in model.split(places)],
            "read": problem.readings_as_json(),
        }
        print(json.dumps(report))
    else:
        problem.say_what_was_read()
        saving = [] if baseline is None else describe_saving(model, cost, baseline)
        print(describe_cost(cost, best_known), *describe_split(model, places), *saving, sep="\n")
    if mismatch:
        raise ValueError(mismatch)
    if offenders:
        flags = "fixed", "allowed", "floor", "sizes", "capacity"
        rules = " or ".join(f"--{flag}" for flag in flags if getattr(options, flag))
        raise ValueError(f"{options.solution} breaks {rules}: {listed(offenders)} must move")
