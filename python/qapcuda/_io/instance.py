"""A problem with a name, as files and generators give it."""

from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Instance:
    """A problem from a file or a generator.

    Attributes:
        flow: Between facilities.
        distance: Between locations.
        name: That of the file, without its suffix.
        best_known: The lowest cost on record, if there is one.
    """

    flow: NDArray[Any]
    distance: NDArray[Any]
    name: str = ""
    best_known: int | float | None = None
