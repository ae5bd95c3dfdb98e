"""`qapcuda match`."""

import argparse
import functools

from qapcuda._api.listing import describe_pairs
from qapcuda._api.match import Match, describe_match, match
from qapcuda._cli.outputs import Outputs
from qapcuda._cli.pins import read_pins
from qapcuda._cli.running import as_json, search_and_report
from qapcuda._io.graphs import read_graphs
from qapcuda._io.plans import PlanReader


def run(options: argparse.Namespace) -> None:
    outputs = Outputs(options)
    paths = options.first, options.second
    (a, b), directed = read_graphs(paths, directed=options.directed, encoding=options.encoding)

    def describe(result: Match) -> str:
        if options.json:
            counts = {"edges_matched": result.edges_matched, "edges": result.edges}
            return as_json(result, **counts, directed=directed)
        kind = "directed" if directed else "undirected"
        lines = [
            f"read         {path}: {len(graph.index)} nodes, {edges} {kind} edges"
            for path, graph, edges in zip(paths, (a, b), result.edges, strict=True)
        ]
        pairs = [] if options.output else ["", *describe_pairs(result.assignment)]
        return "\n".join([*lines, *describe_match(result), *pairs])

    pins, _ = read_pins(options, PlanReader(a.index, b.index, options.encoding))
    search = functools.partial(match, a, b, fixed=pins or None)
    search_and_report(options, search, describe, outputs.write_plan)
