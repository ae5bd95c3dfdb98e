"""`qapcuda check`."""

import argparse
import json

from qapcuda import check
from qapcuda._api.check import describe_check
from qapcuda._cli.inputs import read_inputs
from qapcuda._cli.shapes import BROKEN_RULES
from qapcuda._errors import listed
from qapcuda._runtime.figures import gap_percent


def run(options: argparse.Namespace) -> int:
    inputs = read_inputs(options, options.solution)
    assert inputs.plan is not None
    instance, (plan, mismatch), best_known = inputs.instance, inputs.plan, inputs.best_known
    found = check(
        instance.flow, instance.distance, plan, initial=inputs.starts or None, **inputs.rules
    )
    if options.json:
        report = {
            "cost": found.cost,
            "initial_cost": found.initial_cost,
            "best_known": best_known,
            "gap_percent": gap_percent(found.cost, best_known),
            "misplaced": found.misplaced,
            "split": found.split,
            "broken": found.broken,
            "read": inputs.readings_as_json(),
        }
        print(json.dumps(report))
    else:
        inputs.say_what_was_read()
        print(*describe_check(found, best_known), sep="\n")
    if mismatch:
        raise ValueError(mismatch)
    if found.broken:
        return BROKEN_RULES
    if found.misplaced:
        flags = "fixed", "allowed", "floor", "sizes", "capacity"
        rules = " or ".join(f"--{flag}" for flag in flags if getattr(options, flag))
        raise ValueError(f"{options.solution} breaks {rules}: {listed(found.misplaced)} must move")
    return 0
