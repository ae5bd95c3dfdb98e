"""The files that a search writes. A slip must cost neither an input nor a search."""

import argparse
import io
import itertools
import os
import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple, get_args

from qapcuda import Instance, Result, plot, write_solution
from qapcuda._cli.pins import is_pin
from qapcuda._errors import check_choice, import_extra
from qapcuda._io.atomic import write_file
from qapcuda._io.catalogue import local_files
from qapcuda._io.cells import Block
from qapcuda._io.headings import PLAN_HEADER
from qapcuda._io.plans import Plan, plan_content
from qapcuda._io.selection import Selection, file_and_part
from qapcuda._io.sheets import open_source, read_sheet
from qapcuda._io.tables import Kind
from qapcuda._io.workbook import Workbook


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
        kind = self.flag if self.flag in get_args(Kind) else "plan"
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # the reading itself will give them
            return read_sheet(content, Selection(selection.sheet), kind, None)


class Outputs:
    """Refuses, when it is made, whatever could not or should not be written."""

    def __init__(self, options: argparse.Namespace) -> None:
        self._plot = options.plot
        self._output = _File("output", *_book_and_sheet(options.output)) if options.output else None
        self._is_initial = False
        others = [
            _File(f, getattr(options, f)) for f in ("plot", "checkpoint") if getattr(options, f)
        ]
        outputs = [*filter(None, [self._output]), *others]
        for first, second in itertools.combinations(outputs, 2):
            if first.is_in(second):
                raise ValueError(f"--{first.flag} and --{second.flag} are both {first.path}")
        for output, source in itertools.product(outputs, _inputs(options)):
            if output.is_in(source):
                self._allow_or_refuse(output, source)

        if self._output:
            files = [".sln", ".csv", ".xlsx"] if options.command == "solve" else [".csv", ".xlsx"]
            suffixes = [".xlsx", ".xlsm"] if self._output.sheet else files
            check_choice("the suffix of --output", _suffix(self._output.path), suffixes)
            if _suffix(self._output.path) == ".sln":
                write_file(self._output.path, b"\n", trial=True)
            else:
                self._write_plan(self._output, {}, trial=True)
        if self._plot:
            import_extra("matplotlib", "plot")
            check_choice(
                "the suffix of --plot", _suffix(self._plot), (".png", ".svg", ".pdf", ".jpg")
            )
            write_file(self._plot, b"\n", trial=True)

    def write(self, instance: Instance, result: Result) -> None:
        try:
            if self._output and _suffix(self._output.path) == ".sln":
                write_solution(self._output.path, instance, result.permutation)
            else:
                self.write_plan(result)
        finally:
            if self._plot:
                figure = plot.summary(
                    result, figure=import_extra("matplotlib.figure", "plot").Figure()
                )
                figure.savefig(picture := io.BytesIO(), format=_suffix(self._plot)[1:], dpi=110)
                write_file(self._plot, picture.getvalue())

    def write_plan(self, result: Result) -> None:
        if self._output:
            self._write_plan(self._output, result.assignment)

    def _allow_or_refuse(self, output: _File, source: _File) -> None:
        is_book = output.flag == "output" and _suffix(output.path) in (".xlsx", ".xlsm")
        read = source.cells_read().sheet.title if is_book else None
        if output.sheet and read and output.sheet.casefold() != read.casefold():
            return
        if (output.flag, source.flag) == ("output", "initial"):
            if (source.cells_read().filled.sum(axis=0) > 1).sum() > len(PLAN_HEADER):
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

    def _write_plan(self, output: _File, plan: Plan, *, trial: bool = False) -> None:
        content = plan_content(output.path, plan, output.sheet, is_plan=self._is_initial)
        write_file(output.path, content, trial=trial)


def _inputs(options: argparse.Namespace) -> Iterator[_File]:
    sources = [("fixed", item) for item in options.fixed or [] if not is_pin(item)]
    if options.command == "match":
        yield from (_File("graph", path) for path in (options.first, options.second))
    else:
        if options.instance:
            yield _File("instance", options.instance)
            yield from (_File("instance", str(path)) for path in local_files(options.instance))
        sources[:0] = [(kind, getattr(options, kind)) for kind in get_args(Kind)]
        sources += [("initial", item) for item in options.initial or []]
    for flag, source in sources:
        if source:
            yield _File(flag, *file_and_part(source))


def _book_and_sheet(output: str) -> tuple[str, str | None]:
    named = re.fullmatch(r"(.+\.xls[xm]):(.+)", output, re.IGNORECASE)
    return (named[1], named[2]) if named else (output, None)


def _suffix(path: str) -> str:
    return Path(path).suffix.lower()
