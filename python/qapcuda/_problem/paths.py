"""Shortest paths along the links between places."""

import numpy as np

from qapcuda._errors import listed
from qapcuda._problem.links import Links
from qapcuda._problem.matrices import Indices
from qapcuda._problem.names import Lookup, Names, Table, as_labels
from qapcuda._problem.numbers import BLOCK_ENTRIES, Matrix, as_floats, check_size, largest

_MAX_ENTRIES = 2**26  # of the table from every place to every location


def shortest_paths(source: str, links: Links, locations: Names | None, *, directed: bool) -> Table:
    """Between all places, or those that are locations.

    Unless `directed`, a link whose way back is not listed goes both ways.
    """
    names = links.places if locations is None else as_labels("locations", locations)
    find = Lookup("place", links.places)
    if missing := [name for name in names if len(find.matches(name)) != 1]:
        raise ValueError(f"{source} has no link to {listed(missing)}")
    chosen = [find.matches(name)[0] for name in names]
    return Table(_distances(source, links, chosen, directed=directed), names, names)


def _distances(source: str, links: Links, chosen: list[int], *, directed: bool) -> Matrix:
    names, tails, heads, lengths = links
    n = len(names)
    check_size(source, len(chosen))
    if n * len(chosen) > _MAX_ENTRIES:
        raise ValueError(
            f"{source} is too large: {n} places times {len(chosen)} locations, and the limit is "
            f"{_MAX_ENTRIES:,}"
        )
    for k in np.flatnonzero(lengths < 0)[:1].tolist():
        ends = names[tails[k]], names[heads[k]]
        raise ValueError(
            f"{source}: the link from {ends[0]!r} to {ends[1]!r} has a negative length"
        )
    if not directed:
        tails, heads = tails.astype(np.int64), heads.astype(np.int64)
        back = ~np.isin(heads * n + tails, tails * n + heads)
        tails, heads = np.concatenate([tails, heads[back]]), np.concatenate([heads, tails[back]])
        lengths = np.concatenate([lengths, lengths[back]])

    longest = largest(lengths) * n
    if lengths.dtype.kind == "f" or longest >= 2**61:
        lengths, unreached = as_floats(lengths), np.inf
    else:
        lengths, unreached = lengths.astype(np.int32 if longest < 2**29 else np.int64), longest + 1
    order = np.argsort(tails, kind="stable")
    starts = np.searchsorted(tails[order], np.arange(n + 1)).tolist()
    heads, lengths = heads[order], lengths[order]
    table = np.full((n, len(chosen)), unreached, lengths.dtype)
    table[chosen, np.arange(len(chosen))] = 0
    _relax(table, starts, heads, lengths)

    distances = table[chosen]
    for i in np.flatnonzero((distances >= unreached).any(axis=1))[:1].tolist():
        cut_off = [names[chosen[k]] for k in np.flatnonzero(distances[i] >= unreached)]
        raise ValueError(f"{source}: no path leads from {names[chosen[i]]!r} to {listed(cut_off)}")
    if distances.dtype.kind != "f":
        return distances.astype(np.int64)
    # A sum in the other order may differ in its last bit, and symmetry is worth keeping.
    return np.where(
        np.isclose(distances, distances.T, rtol=1e-12, atol=0),
        np.minimum(distances, distances.T),
        distances,
    )


def _relax(table: Matrix, starts: list[int], heads: Indices, lengths: Matrix) -> None:
    """Bellman and Ford's method, for all destinations at once.

    Each sweep goes back along the last, in breadth-first order, so a path needs a new one only
    where it turns towards or away from that order's root.
    """
    neighbours = [heads[starts[v] : starts[v + 1]] for v in range(len(table))]
    order = _breadth_first([near.tolist() for near in neighbours])
    changed_at, seen_at, clock = np.zeros(len(table), np.int64), [-1] * len(table), 0
    step = max(1, BLOCK_ENTRIES // max(1, table.shape[1]))
    has_changed = True
    while has_changed:
        has_changed = False
        for v in order:
            news = starts[v] + np.flatnonzero(changed_at[neighbours[v]] > seen_at[v])
            seen_at[v] = clock = clock + 1
            for k in range(0, len(news), step):
                links = news[k : k + step]
                best = (table[heads[links]] + lengths[links, None]).min(axis=0)
                if (best < table[v]).any():
                    np.minimum(table[v], best, out=table[v])
                    changed_at[v], has_changed = clock, True
        order.reverse()


def _breadth_first(neighbours: list[list[int]]) -> list[int]:
    order: list[int] = []
    is_seen = [False] * len(neighbours)
    for root in range(len(neighbours)):
        queue = [] if is_seen[root] else [root]
        is_seen[root] = True
        for v in queue:
            for other in neighbours[v]:
                if not is_seen[other]:
                    is_seen[other] = True
                    queue.append(other)
        order += queue
    return order
