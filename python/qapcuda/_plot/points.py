"""Where on the page each location goes."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from qapcuda._problem.labels import Labels
from qapcuda._problem.names import Lookup, aligned, as_table
from qapcuda._problem.numbers import Matrix, as_floats, as_matrix

Floats = NDArray[np.float64]

_CORNERS_TRIED = 4


def points_of(labels: Labels, distance: Matrix, coordinates: Any) -> Floats:
    if coordinates is None and labels.coordinates is None:
        return _recovered(as_floats(distance))
    if hasattr(coordinates, "loc"):  # a frame, which may hold other locations too
        rows = Lookup("location", coordinates.index.tolist())
        found = [rows.matches(name) for name in labels.locations]
        if all(len(matches) == 1 for matches in found):
            coordinates = coordinates.iloc[[matches[0] for matches in found]]
        elif not isinstance(labels.locations, range):
            table = as_table("coordinates", coordinates)
            coordinates = aligned("coordinates", table, labels.locations, table.columns)
    given = labels.coordinates if coordinates is None else coordinates
    points = as_floats(as_matrix("coordinates", given))
    if len(points) != len(labels.locations) or not 1 <= points.shape[1] <= 3:
        raise ValueError(
            f"coordinates must have shape ({len(labels.locations)}, 2), not {points.shape}"
        )
    x, y, z = np.pad(points, [(0, 0), (0, 3 - points.shape[1])]).T
    floor = np.unique(z, return_inverse=True)[1]  # floors are drawn one above another
    return np.column_stack([x, y + floor * (1.5 * np.ptp(y) or 0.3 * np.ptp(x) or 1)])


def _recovered(distance: Floats) -> Floats:
    points = _on_a_grid(distance)
    points = _upright(_embed(distance)) if points is None else points
    is_tall = len(points) and np.ptp(points[:, 1]) > np.ptp(points[:, 0])
    return points[:, ::-1] if is_tall else points


def _on_a_grid(distance: Floats) -> Floats | None:
    """Manhattan distances give the points exactly, from those to the two ends of one side."""
    if len(distance) < 2 or not distance.any():
        return None
    slack = 1e-9 * abs(distance).max()
    for corner in np.argsort(-distance.sum(axis=1), kind="stable")[:_CORNERS_TRIED]:
        steps = distance[corner]
        for other in np.flatnonzero(steps):
            x = (steps - distance[other] + steps[other]) / 2
            y = steps - x
            rows = (abs(x - x[k]) + abs(y - y[k]) - distance[k] for k in range(len(x)))
            if all(abs(row).max() <= slack for row in rows):
                points = np.column_stack([x, -y])
                return points if len(np.unique(points, axis=0)) == len(x) else None
    return None


def _upright(points: Floats) -> Floats:
    """Turned so that near neighbours lie along the axes."""
    if len(points) < 2:
        return points
    plane = points[:, 0] + 1j * points[:, 1]
    ways = np.array([plane[np.argpartition(abs(plane - at), 1)[1]] - at for at in plane])
    turned = plane * np.exp(-0.25j * np.angle(np.exp(4j * np.angle(ways)).sum()))
    return np.column_stack([turned.real, turned.imag])


def _embed(distance: Floats) -> Floats:
    """Classical scaling, then stress majorisation, which also parts points that coincide."""
    n = len(distance)
    wanted = (distance + distance.T) / 2
    wanted = wanted - min(0, wanted.min(initial=0))
    if n < 2 or not wanted.any():
        angles = np.linspace(0, 2 * np.pi, n, endpoint=False)
        return np.column_stack([np.cos(angles), np.sin(angles)])
    wanted = np.maximum(wanted / wanted.max(), 0.3 / np.sqrt(n))
    np.fill_diagonal(wanted, 0)
    squares = wanted**2
    centred = squares - squares.mean(0) - squares.mean(1)[:, None] + squares.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    points = vectors[:, :-3:-1] * np.sqrt(values[:-3:-1].clip(min=0))
    points += 1e-4 * np.random.default_rng(0).standard_normal(points.shape)
    for _ in range(min(100, 10**7 // n**2)):
        actual = np.linalg.norm(points[:, None] - points, axis=2) + np.eye(n)
        pull = wanted / actual
        points = (pull.sum(1)[:, None] * points - pull @ points) / n
    return np.asarray(points)
