"""A plant as a search ranges over it."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from qapcuda import _core
from qapcuda._problem.floor import Cell
from qapcuda._problem.places import Places
from qapcuda._problem.plant import TOLERANCE, Boxes, Plant
from qapcuda._problem.reduction import Domain, Genes, never_pause
from qapcuda._problem.shape_rules import breaches

_DECIMALS = 11  # so that a corner at 3.45 is not reported as 3.4499999999999997


class Site(Domain):
    """Its places are boxes. They may break rules, and its problem counts how many."""

    def __init__(self, plant: Plant) -> None:
        self.plant, self._rank = plant, np.argsort(plant.order)
        fixed = dict.fromkeys(np.flatnonzero(plant.is_fixed).tolist(), 0)
        self.problem = replace(
            plant.traffic,
            fixed=fixed if plant.is_fixed.all() else {},
            costing=plant.cost,
            faults=lambda boxes: len(breaches(plant, boxes)),
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return Site, (self.plant,)

    @cached_property
    def native(self) -> _core.PlantProblem:
        """Even the first plan needs it, so nothing may cut it short."""
        return self.plant.native(never_pause)

    def feasible_places(self, seed: int) -> Boxes:
        if self.plant.is_fixed.all():
            return self.plant.pin_boxes
        return self.decode(self.native.genes_near(None))

    def repaired(self, start: Boxes) -> Boxes:
        """Trims the long side of each box that is too large. The search mends the rest."""
        shares = self.plant.areas / (start[:, 2] * start[:, 3])
        if not (is_large := shares < 1 - TOLERANCE).any():
            return start
        trimmed = np.array(start)
        trimmed[is_large, 2 + start[is_large, 2:].argmax(axis=1)] *= shares[is_large]
        return trimmed

    def encode(self, boxes: Boxes) -> Genes:
        """Slicing trees that come near the plan."""
        return self.native.genes_near(boxes[self.plant.order])

    def decode(self, genes: Genes) -> Boxes:
        return self.native.boxes_in(genes).reshape(-1, 4)[self._rank].round(_DECIMALS)

    def in_cells(self, boxes: Boxes) -> Places:
        """The department in each free cell, or -1, with as many cells for each as its area."""
        plant = self.plant
        pins = plant.on_floor(np.append(self._rank, -1)[plant.pins], -1)
        holders = self.native.in_cells(boxes[plant.order], pins)
        return np.asarray(np.append(plant.order, -1)[holders[plant.kinds.ravel() == Cell.FREE]])
