"""One reading that fits is used, and two that disagree are a question for the user."""

from collections.abc import Callable

import numpy as np

from qapcuda._io.cells import UNSAVED, Block, first
from qapcuda._io.layouts import (
    bare,
    coordinates,
    edge_lists,
    labelled,
    lists,
    one_sided,
    routes,
    triangles,
)
from qapcuda._io.layouts.fit import Claim, Fit, Request
from qapcuda._io.layouts.framing import Frame, frames
from qapcuda._io.marks import words_where

_Reader = Callable[[Frame, Request], Claim | None]

# Where several complain, the earlier is heard: it asks more of a table before it makes a claim.
_OF_AMOUNTS: list[_Reader] = [
    coordinates.misplaced,
    labelled.claim,
    one_sided.claim_above,
    one_sided.claim_beside,
    one_sided.claim_diagonal,
    lists.claim,
    bare.claim,
    triangles.claim,
]
# Any other reader would find some way to misread what these claim.
_FIRST: dict[str, _Reader] = {"flow": routes.claim, "graph": edge_lists.claim}
_READERS: dict[str, list[_Reader]] = {
    "locations": [coordinates.claim_headed, coordinates.claim_labelled, coordinates.claim_bare],
    "places": [coordinates.claim_names],
}


def find_fit(sheet: Block, request: Request) -> tuple[Fit, Frame]:
    """Sure claims come first. If one fails, its complaint stands: no guess takes its place."""
    complaints: list[ValueError] = []
    for frame in frames(sheet, request):
        claims = _claims(frame, request)
        is_chosen = request.selection.layout is not None and not frame.needs_proof
        fit, failures = _only_fit([c for c in claims if c.is_sure or is_chosen], frame)
        if fit:
            return fit, frame
        if frame.needs_proof:
            complaints += failures
        else:
            usual, guesses, complaints = frame, claims, failures + complaints
    if not complaints:
        fit, complaints = _only_fit(guesses, usual)
        if fit:
            return fit, usual

    if place := first(words_where(sheet, sheet.filled, UNSAVED.__eq__)):
        raise sheet.error(*place, UNSAVED)
    raise complaints[0] if complaints else _unknown(usual.table, request)


def _claims(frame: Frame, request: Request) -> list[Claim]:
    if request.kind in _FIRST and (only := _FIRST[request.kind](frame, request)):
        return [only]
    usual: list[_Reader] = [lists.claim] if request.selection.columns else _OF_AMOUNTS
    claims = [c for reader in _READERS.get(request.kind, usual) if (c := reader(frame, request))]
    if request.is_graph and not request.selection.layout:  # uneven rows may list neighbours
        claims = [claim for claim in claims if claim.layout != "triangle"]
    return [claim for claim in claims if request.selection.layout in (None, claim.layout)]


def _only_fit(claims: list[Claim], frame: Frame) -> tuple[Fit | None, list[ValueError]]:
    fits, complaints = [], []
    for claim in claims:
        try:
            fits.append((claim, claim.read().checked()))
        except ValueError as complaint:
            complaints.append(complaint)
    if rivals := [(claim, fit) for claim, fit in fits[1:] if not _agree(fit, fits[0][1])]:
        raise _question(frame.table, [fits[0], *rivals])
    return fits[0][1] if fits else None, complaints


def _agree(a: Fit, b: Fit) -> bool:
    def entries(fit: Fit) -> list[list[int]]:
        held = ~fit.request.nothing_in(fit.cells)
        parts = np.broadcast_arrays(fit.down, fit.across, fit.cells.codes)
        return [part[held].tolist() for part in parts]

    return (a.rows, a.columns) == (b.rows, b.columns) and entries(a) == entries(b)


def _question(table: Block, rivals: list[tuple[Claim, Fit]]) -> ValueError:
    doubt = "".join([f"{claim.doubt}, so " for claim, _ in rivals if claim.doubt][-1:])
    readings = " or ".join(
        f"{table.sheet.selecting(claim.layout)} for {len(fit.rows)} {fit.request.things}"
        for claim, fit in rivals
    )
    return table.error(0, 0, f"{doubt}this can be read in several ways; give {readings}")


def _unknown(table: Block, request: Request) -> ValueError:
    wanted = request.selection.layout
    what = "not a table of coordinates" if request.kind == "locations" else "no matrix or list"
    what = f"not of the layout {wanted!r}" if wanted else what
    advice = f"name its cells, as in {table.sheet.selecting('B3:N15')}"
    return table.error(0, 0, f"the table that starts here is {what}; {advice}")
