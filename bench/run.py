"""Runs benchmarks and prints their tables.

A page in docs/ that has `<!-- NAME -->` and `<!-- end -->` gets that table between them.
Usage: run.py [NAME ...]. With no names it runs them all, which takes about two hours.
"""

import functools
import re
import subprocess
import sys
from collections.abc import Callable

import islands
import kernels
import kinds
import limits
import lines
import many
import matching
import overhead
import paper
import parts
import plants
import products
import proofs
import quality
import reading
import rectangles
import soft
import sparse
import sweep
import terms
from common import BUILD, ROOT, Section


def _tables_of(output: str) -> Section:
    rows = [re.sub(r"^\d+: ", "", line) for line in output.splitlines()]
    return (
        re.sub(
            r"\n{2,}", "\n\n", "\n".join(line if line.startswith("|") else "" for line in rows)
        ).strip()
        + "\n"
    )


def _ctest(name: str) -> Section:
    return _tables_of(
        subprocess.check_output(["ctest", "--test-dir", BUILD, "-V", "-R", name], text=True)
    )


def _placements() -> Section:
    return subprocess.check_output([BUILD / "bench" / "placements"], text=True)


BENCHMARKS: dict[str, Callable[[], Section]] = {
    "engine": functools.partial(_ctest, "cpu_bench"),
    "kernels": kernels.steps,
    "products": products.products,
    "builds": kernels.builds,
    "ptxas": functools.partial(_ctest, "ptxas_report"),
    "idling": functools.partial(_ctest, "idling"),
    "placements": _placements,
    "paper-1": paper.generations_to_optimum,
    "paper-2": paper.median_costs,
    "qaplib": quality.all_of_qaplib,
    "hard": quality.hard,
    "soft": soft.beside_a_release,
    "soft-step": functools.partial(_ctest, "soft_bench"),
    "soft-threads": soft.threads,
    "many": many.rates,
    "many-kinds": many.kinds,
    "many-growth": many.growth,
    "clusters": kinds.clusters,
    "masks": kinds.masks,
    "plants": plants.whole,
    "rectangles": rectangles.lawful_plans,
    "large-plants": rectangles.a_hundred_departments,
    "time-to-best": quality.time_to_target,
    "threads": quality.threads,
    "large": quality.large,
    "proofs": proofs.targets,
    "proved": proofs.within_a_minute,
    "bounds": proofs.quick_bounds,
    "matching": matching.like_graphs,
    "uneven": matching.uneven_graphs,
    "full-matrices": matching.full_matrices,
    "terms": terms.time_by_terms,
    "objectives": terms.objectives,
    "confidence": terms.confidence,
    "sweep": sweep.sweep,
    "mapping": sparse.mapping,
    "lines": lines.beside_a_release,
    "lines-growth": lines.growth,
    "largest": sparse.largest,
    "growth": sparse.growth,
    "sparse-threads": sparse.threads,
    "parts": parts.parts,
    "stopping": limits.stopping,
    "overhead": overhead.small_calls,
    "default-stop": limits.default_stop,
    "reading": reading.tables,
    "migration": islands.migration,
    "shapes": islands.shapes,
    "widths": islands.widths,
    "dask": islands.dask,
}


def _publish(name: str, section: Section) -> None:
    start, end = f"<!-- {name} -->\n", "<!-- end -->"
    for page in (ROOT / "docs").glob("*.md"):
        before, found, rest = page.read_text().partition(start)
        if found:
            page.write_text(f"{before}{start}{section}{rest[rest.index(end) :]}")


def main(names: list[str]) -> None:
    if unknown := set(names) - set(BENCHMARKS):
        raise SystemExit(f"no benchmark is called {sorted(unknown)}; there are {list(BENCHMARKS)}")
    for name in names or BENCHMARKS:
        section = BENCHMARKS[name]()
        print(f"## {name}\n\n{section}", flush=True)
        if section.strip():
            _publish(name, section)


if __name__ == "__main__":
    main(sys.argv[1:])
