"""The command's arguments."""

import argparse
import itertools
from collections.abc import Callable, Sequence
from typing import NoReturn, get_args

import qapcuda
from qapcuda import _core
from qapcuda._api.graph_arguments import OBJECTIVES
from qapcuda._io.marks import RATINGS
from qapcuda._runtime.parameters import Method

_INSTANCE_HELP = "a QAPLIB or single-row file, or a name such as nug30, tai20a or grid4x5"
_TABLES_HELP = """A TABLE or PLAN is a CSV or xlsx file. BOOK.xlsx:SHEET picks a sheet,
BOOK.xlsx:SHEET!B3:N15 a range, and FILE:from,to,loads columns.
A FLOOR has . for a free cell, # for a wall, + for a corridor, and names for pins."""
_EXAMPLES = """examples:
  # a QAPLIB instance, for ten seconds
  qapcuda solve tai50a --time-limit 10

  # a layout from spreadsheets, with a pin, a plan and a picture
  qapcuda solve --flow flow.csv --locations rooms.csv --fixed Reception=S1 \\
      --output plan.csv --plot plan.png

  # departments of unequal size on a floor of 10 by 12 cells, as rectangles
  qapcuda solve --flow chart.csv --sizes areas.csv --cell-area 25 --floor 10x12 \\
      --aspect 4 --output plan.xlsx --plot-layout plan.png

  # a better plan than today's, added to the workbook as a sheet
  qapcuda solve --flow plant.xlsx:Flows --distance plant.xlsx:Distances \\
      --initial plant.xlsx:Today --output plant.xlsx:Plan
"""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"qapcuda: error: {message} (see {self.prog} --help)\n")


def number(text: str) -> int | float:
    try:
        return int(text)
    except ValueError:
        return float(text)


def number_or_table(text: str) -> int | float | str:
    try:
        return number(text)
    except ValueError:
        return text


def islands(text: str) -> int | str:
    return text if text == "auto" else int(text)


def grid(text: str) -> tuple[int, int]:
    rows, _, columns = text.lower().partition("x")
    return int(rows), int(columns or rows)


def ratings(text: str) -> dict[str, int | float]:
    """As letter=number, or six numbers for A, E, I, O, U and X."""
    items = [item.rpartition("=") for item in text.split(",")]
    words = [word.strip() for word, _, _ in items]
    return dict(
        zip(words if any(words) else RATINGS, (number(n) for _, _, n in items), strict=True)
    )


def parse(arguments: Sequence[str] | None) -> argparse.Namespace:
    parser = make_parser()
    options, rest = parser.parse_known_args(arguments)
    if rest:
        takes_files = options.command == "solve" and not any(word[:1] == "-" for word in rest)
        hint = "; give tables as --flow FILE with --distance or --locations FILE" * takes_files
        parser.error(f"unrecognized arguments: {' '.join(rest)}{hint}")
    if options.command in ("solve", "check"):
        _pair_terms(parser, options)
    if options.command == "check" and options.solution is None:
        if options.instance is None or not options.flow:
            parser.error("check needs an instance or --flow, and a plan")
        options.instance, options.solution = None, options.instance
    return options


def _pair_terms(parser: argparse.ArgumentParser, options: argparse.Namespace) -> None:
    """Leaves the first file of each flag. In `further`, None stands for that one again."""
    more, has_one_flow = {}, len(options.flow or []) < 2
    for flag in ("flow", "distance", "corridors", "locations", "floor"):
        given = getattr(options, flag) or [None]
        # As with any flag, the last one counts, and released scripts may rely on that.
        first, *more[flag] = given[-1:] if has_one_flow and flag != "distance" else given
        setattr(options, flag, first)
    flows, kind = (
        more.pop("flow"),
        "corridors" if options.corridors else "locations" if options.locations else "distance",
    )
    for flag in (flag for flag in more if more[flag] and flag != kind):
        parser.error(f"--{flag} may be given only once here")
    if flows and more[kind] and len(flows) != len(more[kind]):
        parser.error(f"give one --{kind} for each --flow, or one of either that all share")
    options.further = [
        {"flow": flow, kind: to} for flow, to in itertools.zip_longest(flows, more[kind])
    ]


def make_parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="qapcuda", description="Solve quadratic assignment problems.")
    parser.add_argument("--version", action="version", version=f"qapcuda {qapcuda.__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    # An abbreviation that works today could become ambiguous with the next new flag.
    solve = commands.add_parser(
        "solve",
        help="find a good assignment",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    solve.add_argument("instance", nargs="?", help=_INSTANCE_HELP)
    _add_problem(solve)
    _add_search(solve)
    _add_parameters(solve)
    add = _add_outputs(solve, "write .sln, .csv, .xlsx or BOOK.xlsx:SHEET; with --floor, drawn")
    add("--plot", metavar="FILE", help="draw the layout, the convergence and the grid")
    add(
        "--plot-layout",
        metavar="FILE",
        help="draw the layout alone; with --initial, before and after",
    )

    match = commands.add_parser("match", help="pair the nodes of two graphs", allow_abbrev=False)
    _add_graphs(match)
    _add_search(match)
    add = _add_outputs(match, "write the pairs to a .csv or .xlsx file, and do not print them")
    add("--confidence", action="store_true", help="give each pair a number from 0 to 1")
    match.set_defaults(plot=None, plot_layout=None)

    check = commands.add_parser("check", help="cost a plan or a solution", allow_abbrev=False)
    # With nargs="?", a flag between the two would make the first the plan.
    check.add_argument("instance", metavar="[instance]", help=_INSTANCE_HELP).required = False
    check.add_argument(
        "solution", metavar="plan", help="a PLAN or a solution file"
    ).required = False
    _add_problem(check)
    check.add_argument("--json", action="store_true", help="print the result as JSON")

    info = commands.add_parser("info", help="show this machine's back ends", allow_abbrev=False)
    info.add_argument("--check", action="store_true", help="compare every GPU with the CPU")
    info.add_argument("--bench", action="store_true", help="time the CPU and every GPU")
    return parser


def terms(options: argparse.Namespace) -> dict[str, str]:
    """What messages are to call the arguments of `solve`."""
    given = vars(options)
    flags = {name: f"--{name.replace('_', '-')}" for name in given}
    files = {
        "F": ("flow", "instance", "first"),
        "D": ("locations", "corridors", "distance", "floor", "instance", "second"),
    }
    for matrix, names in files.items():
        flags[matrix] = next(filter(None, map(given.get, names)), matrix)
    graphs = {"A": flags["F"], "B": flags["D"]}
    return (
        flags
        | graphs
        | {"qapcuda.distances": "--locations", "terms": "a repeated --flow or --distance"}
    )


def _add_problem(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("problem", _TABLES_HELP).add_argument
    add(
        "--flow",
        action="append",
        metavar="TABLE",
        help="flows: a matrix, a from, to, amount list, routes or a graph; repeat it for each kind",
    )
    add("--ratings", type=ratings, metavar="A=4,E=3,...", help="the worth of a chart's letters")
    add(
        "--distance",
        action="append",
        metavar="TABLE",
        help="distances, in the same forms; one for all flows, or one for each",
    )
    add(
        "--locations",
        action="append",
        metavar="TABLE",
        help="names and coordinates, in place of distances",
    )
    add(
        "--corridors",
        action="append",
        metavar="TABLE",
        help="links between places; distances are shortest paths",
    )
    add(
        "--floor",
        action="append",
        metavar="FLOOR",
        help="a grid such as 8x12, or a drawn floor, in their place",
    )
    add(
        "--metric",
        type=str.lower,
        choices=["manhattan", "euclidean"],
        help="of --locations; default: manhattan",
    )
    add("--sizes", metavar="TABLE", help="how many locations each facility takes")
    add("--cell-area", type=number, metavar="AREA", help="of a location, for sizes that are areas")
    add(
        "--aspect",
        type=number_or_table,
        metavar="RATIO|TABLE",
        help="make rectangles, at most so many times as long as wide",
    )
    add(
        "--apart",
        action="append",
        metavar="A,B=CELLS",
        help="keep two rectangles so far apart; or a TABLE of such pairs",
    )
    add(
        "--capacity",
        type=number_or_table,
        metavar="COUNT|TABLE",
        help="how many facilities a location holds",
    )
    add("--linear", metavar="TABLE", help="the cost of each facility at each location")
    add("--allowed", metavar="TABLE", help="yes or no for a facility at a location")
    add("--fixed", action="append", metavar="FACILITY=LOCATION", help="a pin, or a PLAN of pins")
    add(
        "--initial",
        action="append",
        metavar="PLAN",
        help="today's plan, or a solution, to start from",
    )
    add("--maximize", action="store_true", help="look for the highest cost")
    _add_text(add)


def _add_text(add: Callable[..., object]) -> None:
    add("--encoding", help="of text files that are neither UTF-8 nor UTF-16")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark: . or ,")


def _add_graphs(match: argparse.ArgumentParser) -> None:
    match.add_argument(
        "first",
        metavar="A",
        help="an edge list, a matrix, or a file such as GraphML; FILE:u,v,w picks columns",
    )
    match.add_argument("second", metavar="B", help="another, of any size")
    add = match.add_argument_group("problem").add_argument
    add(
        "--directed",
        action=argparse.BooleanOptionalAction,
        help="whether edges have directions; default: as the files show",
    )
    add("--fixed", action="append", metavar="NODE=NODE", help="a known pair, or a file of pairs")
    add(
        "--layers",
        action="append",
        nargs=2,
        metavar=("A2", "B2"),
        help="another kind of edge on the same nodes; may be repeated",
    )
    add(
        "--objective",
        choices=OBJECTIVES,
        default="overlap",
        help="default: overlap; take difference where sizes differ and weights vary",
    )
    add(
        "--unmatched",
        type=number,
        metavar="WORTH",
        help="let nodes stay out, and add this to the cost for each",
    )
    add(
        "--features",
        nargs=2,
        metavar=("X", "Y"),
        help="files with a label or a vector for each node",
    )
    add("--similarity", metavar="TABLE", help="a list of node of A, node of B, score")
    _add_text(add)


def _add_outputs(command: argparse.ArgumentParser, output_help: str) -> Callable[..., object]:
    add = command.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print the result as JSON")
    add("--output", "-o", metavar="FILE", help=output_help)
    add("--quiet", "-q", action="store_true", help="show no progress line")
    return add


def _add_search(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("search").add_argument
    add("--method", choices=get_args(Method), default="auto", help="default: auto")
    topologies = _core.TOPOLOGIES
    add("--topology", choices=topologies, default="moore", help="where a cell finds its mates")
    add("--seed", type=int, help="makes the run repeatable")
    add("--time-limit", type=float, metavar="SECONDS", help="search for this long")
    add("--generations", type=int, metavar="COUNT", help="run this many generations")
    add("--target", type=number, metavar="COST", help="stop at this cost or better")
    add("--prove", action="store_true", help="go on until the answer is proved optimal")
    add("--device", default="auto", help="auto, cpu, cuda, cuda:1, or several with commas")
    add("--threads", type=int, metavar="COUNT", help="CPU threads; default: all")
    add("--islands", type=islands, metavar="COUNT", help="populations, or auto to fill the machine")
    add("--scheduler", metavar="ADDRESS", help="run the islands on this Dask cluster")
    add("--checkpoint", metavar="FILE", help="save the search here, and resume from it")


def _add_parameters(solve: argparse.ArgumentParser) -> None:
    add = solve.add_argument_group("parameters", "The defaults need no tuning.").add_argument
    add("--grid", type=grid, metavar="ROWSxCOLUMNS", help="the cells of each island")
    add("--migration-interval", type=int, metavar="COUNT", help="generations between exchanges")
    add("--local-search", choices=_core.LOCAL_SEARCHES, help="memetic: improves a child")
    add("--crossover", choices=_core.CROSSOVERS, help="memetic: makes a child")
    add("--effort", type=float, help="memetic: a local search's length; 1 is 2n tabu steps")
    for operator in ("crossover", "mutation", "transposition"):
        add(f"--{operator}-probability", type=float, metavar="P", help=f"paper: of {operator}")
    add("--winners-overwrite", action="store_true", default=None, help="paper: losers are replaced")
    add("--mutation", choices=["gene", "individual"], help="paper: what its probability is for")
