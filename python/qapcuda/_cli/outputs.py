"""The files that a search writes. A slip must cost neither an input nor a search."""

import argparse
import io
import itertools
import os
import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple, get_args

from qapcuda import Instance, Result, plot, write_solution
from qapcuda._atomic import write_file
from qapcuda._cli.pins import is_pin
from qapcuda._errors import check_choice, import_extra
from qapcuda._io.catalogue import local_files
from qapcuda._io.cells import Block
from qapcuda._io.drawn_plans import DrawnPlan
from qapcuda._io.headings import PLAN_HEADER, RECTANGLE_HEADER
from qapcuda._io.plan_writing import Plan, drawn, is_of_rectangles, plan_content
from qapcuda._io.plans import PlanReader
from qapcuda._io.selection import Selection, file_and_part
from qapcuda._io.sheets import is_workbook, open_source, read_sheet
from qapcuda._io.tables import Kind
from qapcuda._io.text import read_content
from qapcuda._io.workbook import Workbook
from qapcuda._problem.labels import Labels

_TABLES = (*get_args(Kind), "floor")
_PICTURES = (".png", ".svg", ".pdf", ".jpg")


class _File(NamedTuple):
    flag: str
    path: str
    sheet: str | None = None

    def is_in(self, other: "_File") -> bool:
        """By whatever path or link, and whether or not it exists yet."""
        try:
            return Path(self.path).samefile(other.path)
        except OSError:
            return os.path.realpath(self.path) == os.path.realpath(other.path)

    def cells_read(self) -> Block:
        """For an input, whose `sheet` may go on to a range or columns: its whole sheet."""
        content, selection = open_source(self.path, self.sheet)
        kinds = {"graph": "graph", "features": "nodes", "similarity": "nodes"}
        kind = self.flag if self.flag in _TABLES else kinds.get(self.flag, "plan")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # the reading itself will give them
            return read_sheet(content, Selection(selection.sheet), kind, None)

    def title_read(self) -> str | None:
        return self.cells_read().sheet.title if is_workbook(read_content(self.path)) else None


class Outputs:
    """Refuses, when it is made, whatever could not or should not be written."""

    def __init__(
        self,
        options: argparse.Namespace,
        labels: Labels | None = None,
        *,
        takes_a_solution: bool = False,
    ) -> None:
        self._labels, self._takes_a_solution = labels, takes_a_solution
        self._output = _File("output", *_book_and_sheet(options.output)) if options.output else None
        self._is_initial, self._has_shapes = False, getattr(options, "aspect", None) is not None
        pictures = {"plot": options.plot, "plot-layout": options.plot_layout}
        self._pictures = [_File(flag, path) for flag, path in pictures.items() if path]
        checkpoint = _File("checkpoint", options.checkpoint) if options.checkpoint else None
        outputs = list(filter(None, [self._output, *self._pictures, checkpoint]))
        for first, second in itertools.combinations(outputs, 2):
            if first.is_in(second):
                raise ValueError(f"--{first.flag} and --{second.flag} are both {first.path}")
        for output, source in itertools.product(outputs, _inputs(options)):
            if output.is_in(source):
                self._allow_or_refuse(output, source)

        if self._output:
            self._try_plan(self._output)
        for picture in self._pictures:
            import_extra("matplotlib", "plot")
            check_choice(f"the suffix of --{picture.flag}", _suffix(picture.path), _PICTURES)
            write_file(picture.path, b"\n", trial=True)

    def _try_plan(self, output: _File) -> None:
        labels = self._labels
        files = [*[".sln"] * self._takes_a_solution, ".csv", ".xlsx"]
        files += [".txt"] if labels and labels.drawing else []
        suffixes = [".xlsx", ".xlsm"] if output.sheet else files
        check_choice("the suffix of --output", _suffix(output.path), suffixes)
        if _suffix(output.path) == ".sln":
            write_file(output.path, b"\n", trial=True)
        else:
            is_listed = self._has_shapes and _suffix(output.path) != ".txt"
            place: Any = (0.0, 0.0, 1.0, 1.0) if is_listed else []
            nowhere: Plan = dict.fromkeys(labels.facilities, place) if labels else {}
            self._write_plan(output, nowhere, trial=True)

    def write(self, instance: Instance, result: Result) -> None:
        try:
            if self._output and _suffix(self._output.path) == ".sln":
                write_solution(self._output.path, instance, result.permutation)
            else:
                self.write_plan(result)
        finally:
            for picture in self._pictures:
                write_file(picture.path, _drawn(picture, result))

    def write_plan(self, result: Result, confidence: Plan | None = None) -> None:
        if self._output:
            is_listed = _suffix(self._output.path) != ".txt"
            plan = (is_listed and result.rectangles) or result.places
            self._write_plan(self._output, plan, confidence)

    def _allow_or_refuse(self, output: _File, source: _File) -> None:
        is_book = output.flag == "output" and _suffix(output.path) in (".xlsx", ".xlsm")
        read = source.title_read() if is_book else None
        if output.sheet and read and output.sheet.casefold() != read.casefold():
            return
        if (output.flag, source.flag) == ("output", "initial"):
            if not self._is_only_a_plan(source):
                raise ValueError(
                    f"--output {output.path} would replace --initial, which holds more than a "
                    "plan; choose another name"
                )
            self._is_initial = True
            if read and len(Workbook(output.path, Path(output.path).read_bytes()).sheets) > 1:
                self._output = output._replace(sheet=read)  # the other sheets are not the plan
            return
        is_bare = source.flag in ("instance", "graph")
        what = f"the {source.flag}" if is_bare else f"the input --{source.flag}"
        advice = (
            f"add a sheet with --output {output.path}:SHEET"
            if read and not output.sheet
            else "choose another name"
        )
        raise ValueError(f"--{output.flag} {output.path} would replace {what}; {advice}")

    def _is_only_a_plan(self, source: _File) -> bool:
        labels = self._labels
        if labels and labels.drawing:
            content, selection = open_source(source.path, source.sheet)
            reader = PlanReader(labels.facilities, labels.locations, None, labels.drawing)
            if sketch := reader.sketch(content, Selection(source.title_read())):
                return not selection.area and not sketch.without_notes().left_out
        cells = source.cells_read()
        header = RECTANGLE_HEADER if tuple(cells.row(0)) == RECTANGLE_HEADER else PLAN_HEADER
        return bool((cells.filled.sum(axis=0) > 1).sum() <= len(header))

    def _write_plan(
        self, output: _File, places: Plan, confidence: Plan | None = None, *, trial: bool = False
    ) -> None:
        labels = self._labels
        plan: Plan | DrawnPlan = places
        if labels and labels.drawing and not is_of_rectangles(places):
            plan = drawn(places, labels.drawing, labels.locations)
        content = plan_content(
            output.path, plan, output.sheet, is_plan=self._is_initial, confidence=confidence
        )
        write_file(output.path, content, trial=trial)


def _drawn(picture: _File, result: Result) -> bytes:
    from qapcuda._plot import layouts

    figure = import_extra("matplotlib.figure", "plot").Figure()
    if picture.flag == "plot":
        plot.summary(result, figure=figure)
    else:
        layouts.fill(figure, layouts.titled_scenes(result, None, compares=True))
    figure.savefig(content := io.BytesIO(), format=_suffix(picture.path)[1:], dpi=110)
    return content.getvalue()


def _inputs(options: argparse.Namespace) -> Iterator[_File]:
    sources = [("fixed", item) for item in options.fixed or [] if not is_pin(item)]
    if options.command == "match":
        graphs = itertools.chain([options.first, options.second], *options.layers or [])
        sources += [("graph", path) for path in graphs]
        sources += [("features", path) for path in options.features or []]
        sources.append(("similarity", options.similarity))
    else:
        if options.instance:
            yield _File("instance", options.instance)
            yield from (_File("instance", str(path)) for path in local_files(options.instance))
        sources[:0] = [(kind, getattr(options, kind)) for kind in _TABLES]
        sources += [pair for term in options.further for pair in term.items()]
        sources += [("aspect", options.aspect)]
        sources += [("apart", item) for item in options.apart or [] if not is_pin(item)]
        sources += [("initial", item) for item in options.initial or []]
    for flag, source in sources:
        if source and isinstance(source, str):
            yield _File(flag, *file_and_part(source))


def _book_and_sheet(output: str) -> tuple[str, str | None]:
    named = re.fullmatch(r"(.+\.xls[xm]):(.+)", output, re.IGNORECASE)
    return (named[1], named[2]) if named else (output, None)


def _suffix(path: str) -> str:
    return Path(path).suffix.lower()
