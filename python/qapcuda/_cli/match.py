"""`qapcuda match`."""

import argparse
import functools
from dataclasses import asdict
from typing import Any

from qapcuda import Table
from qapcuda._api.listing import describe_pairs
from qapcuda._api.match import Match, describe_match, match
from qapcuda._cli.outputs import Outputs
from qapcuda._cli.pins import read_pins
from qapcuda._cli.running import as_json, search_and_report
from qapcuda._errors import warn
from qapcuda._io.graphs import read_graphs
from qapcuda._io.nodes import read_features, read_scores
from qapcuda._io.plans import PlanReader
from qapcuda._problem.idle import with_names_of
from qapcuda._problem.matrices import stored
from qapcuda._problem.names import Lookup


def run(options: argparse.Namespace) -> None:
    outputs, said = Outputs(options), list[str]()
    pairs = [(options.first, options.second), *(options.layers or [])]
    layers, directions = zip(*(_read_layer(options, paths, said) for paths in pairs), strict=True)
    for paths, layer in zip(pairs[1:], layers[1:], strict=True):
        for path, graph, own_path, own in zip(paths, layer, pairs[0], layers[0], strict=True):
            if not any(map(Lookup("node", own.index).matches, graph.index)):
                warn(f"{path} shares no node with {own_path}; are the files of --layers in order?")
    a, b = (with_names_of(first, others) for first, *others in zip(*layers, strict=True))
    rules: dict[str, Any] = {"objective": options.objective, "unmatched": options.unmatched}
    rules["fixed"] = read_pins(options, PlanReader(a.index, b.index, options.encoding))[0] or None
    if options.features:
        sides = zip(options.features, (a, b), strict=True)
        rules["features"] = [_read_features(options, *side, said) for side in sides]
    if options.similarity:
        scores, others = read_scores(
            options.similarity, a.index, b.index, options.encoding, options.decimal
        )
        said.append(_line(options.similarity, f"{len(scores)} scored pairs", others))
        rules["similarity"] = scores
    may_leave_out = len(a.index) != len(b.index) or options.unmatched is not None
    if options.objective == "overlap" and may_leave_out and any(map(_has_varied_weights, layers)):
        warn(
            "the overlap draws nodes to the heaviest edges; where weights should agree, use"
            " --objective difference"
        )

    def confidence_of(result: Match) -> dict[Any, float] | None:
        return result.confidence if options.confidence else None

    def describe(result: Match) -> str:
        confidence = confidence_of(result)
        if options.json:
            more: dict[str, Any] = {"edges_matched": result.edges_matched, "edges": result.edges}
            more["read"] = [asdict(graph.reading) for layer in layers for graph in layer]
            return as_json(result, **more, directed=any(directions), confidence=confidence)
        shown = [] if options.output else ["", *describe_pairs(result.assignment, confidence)]
        return "\n".join([*said, *describe_match(result), *shown])

    search = functools.partial(match, a, b, layers=layers[1:], **rules)
    search_and_report(options, search, describe, lambda r: outputs.write_plan(r, confidence_of(r)))


def _read_layer(
    options: argparse.Namespace, paths: Any, said: list[str]
) -> tuple[list[Table], bool]:
    graphs, directed = read_graphs(paths, options.directed, options.encoding, options.decimal)
    said += [f"read         {graph.reading}" for graph in graphs]
    return graphs, directed


def _read_features(options: argparse.Namespace, path: str, graph: Table, said: list[str]) -> Any:
    features, others = read_features(path, graph.index, options.encoding, options.decimal)
    first = next(iter(features.values()))
    kind = "a label" if isinstance(first, str) else f"a vector of length {len(first)}"
    said.append(_line(path, f"{kind} for each of {len(features)} nodes", others))
    return features


def _line(path: str, what: str, left_out: int = 0) -> str:
    rest = (
        f"; left out {left_out} of its lines, which name no node of the graphs" if left_out else ""
    )
    return f"read         {path}: {what}{rest}"


def _has_varied_weights(layer: list[Table]) -> bool:
    weights = (stored(graph.values).as_sparse().values for graph in layer)
    return any((values != values[:1]).any() for values in weights)
