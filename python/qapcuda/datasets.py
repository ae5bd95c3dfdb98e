"""QAPLIB by name, and problems that need no files."""

import os
import re
from pathlib import Path

import numpy as np

from qapcuda._errors import check_integer, import_extra, listed
from qapcuda._io import catalogue
from qapcuda._io.instance import Instance
from qapcuda._io.qaplib import read_qaplib
from qapcuda._problem.numbers import check_size

__all__ = ["best_known", "grid", "load", "names", "taillard"]

_SOURCE = (
    "https://raw.githubusercontent.com/mhahsler/qap/"
    "85b2b645bb222e641e00a9a7c5d72660052516b2/inst/qaplib/"
)
_TAILLARD_SIZES = (12, 15, 17, 20, 25, 30, 35, 40, 50, 60, 80, 100)
_TAILLARD_FLOW_FIRST = (50, 100)
_TAILLARD_SEED = 123456789
_MODULUS = 2**31 - 1


def names() -> list[str]:
    """The QAPLIB instances that `load` knows."""
    return list(catalogue.entries())


def best_known(name: str) -> int:
    """The lowest cost on record for a QAPLIB instance."""
    return _entry(name).best_known


def load(name: str) -> Instance:
    """A QAPLIB instance, such as "nug30", or a built-in layout, such as "grid4x5".

    Looks in `$QAPLIB_DIR`, generates tai12a to tai100a, then looks in the cache (`$QAPCUDA_CACHE`
    or the user's), and downloads last. Only a download needs the `datasets` extra.
    """
    if not isinstance(name, str):
        raise TypeError(f"the name of an instance must be text, not {name!r}")
    name = name.lower()
    *own, cached = catalogue.local_files(name)
    if own and name.isalnum() and own[0].is_file():
        return read_qaplib(own[0])
    if shape := re.fullmatch(r"grid([0-9]+)x([0-9]+)", name):
        return grid(int(shape[1]), int(shape[2]))
    entry = _entry(name)
    if name == f"tai{entry.n}a" and entry.n in _TAILLARD_SIZES:
        return taillard(entry.n)
    if cached.is_file() and catalogue.file_checksum(cached) == entry.sha256:
        return read_qaplib(cached)
    return read_qaplib(_download(cached, entry.sha256))


def taillard(n: int, seed: int = _TAILLARD_SEED) -> Instance:
    """Taillard's uniform problems. The default seed gives QAPLIB's tai12a to tai100a."""
    check_size("the instance", check_integer("n", n, 0))
    state = check_integer("seed", seed, 1, _MODULUS - 1)
    count = n * (n - 1) // 2
    # x <- 16807 x, doubling the sequence at each step.
    draws = np.array([state * 16807 % _MODULUS], dtype=np.int64)
    while len(draws) < 2 * count:
        draws = np.concatenate([draws, draws * pow(16807, len(draws), _MODULUS) % _MODULUS])
    upper = np.zeros((2, n, n), dtype=np.int64)
    upper[(slice(None), *np.triu_indices(n, 1))] = (100 * draws[: 2 * count] // _MODULUS).reshape(
        2, count
    )
    first, second = (half + half.T for half in upper)
    flow, distance = (first, second) if n in _TAILLARD_FLOW_FIRST else (second, first)
    known = catalogue.best_known(flow, distance)
    return Instance(flow, distance, f"tai{n}a" if known else f"uniform{n}-{seed}", known)


def grid(rows: int, columns: int, seed: int = 0) -> Instance:
    """A floor plan: Manhattan distances, and flows of 1 to 10 between 30% of the pairs."""
    n = check_integer("rows", rows, 1) * check_integer("columns", columns, 1)
    check_size("the instance", n)
    row, column = np.divmod(np.arange(n), columns)
    distance = abs(row[:, None] - row) + abs(column[:, None] - column)
    draws = taillard(n, 1 + (_TAILLARD_SEED + check_integer("seed", seed, 0)) % (_MODULUS - 1)).flow
    flow = np.where(draws >= 70, draws % 10 + 1, 0)
    return Instance(flow, distance, f"grid{rows}x{columns}")


def _entry(name: str) -> catalogue.Entry:
    if name not in catalogue.entries():
        import difflib

        close = difflib.get_close_matches(str(name), names())
        hint = f"; did you mean {listed(close)}?" if close else ""
        raise ValueError(f"{name!r} is not the name of a QAPLIB instance{hint}")
    return catalogue.entries()[name]


def _download(to: Path, sha256: str) -> Path:
    pooch = import_extra("pooch", "datasets")
    url = f"{(os.environ.get('QAPLIB_URL') or _SOURCE).rstrip('/')}/{to.name}"
    advice = f"or put {to.name} in a folder and set QAPLIB_DIR to it"
    logger = pooch.get_logger()
    was_disabled, logger.disabled = logger.disabled, True
    try:
        fetch = pooch.HTTPDownloader(timeout=15)
        pooch.retrieve(url, f"sha256:{sha256}", fname=to.name, path=to.parent, downloader=fetch)
    except OSError as error:
        raise ConnectionError(
            f"cannot download {to.stem} from {url} to {to.parent} ({type(error).__name__}); "
            f"check that you are online, {advice}"
        ) from error
    except ValueError as error:
        raise ValueError(f"{url} does not match its checksum; try again, {advice}") from error
    finally:
        logger.disabled = was_disabled
    return to
