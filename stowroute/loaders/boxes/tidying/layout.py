"""A load's boxes as arrays, and as the pieces that the kernels move."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stowroute.cpsat_model.box_load import BoxLoads
from stowroute.instances.loading_order import corners
from stowroute.instances.plan import Box
from stowroute.jit.records import Table, new_table
from stowroute.loaders.boxes.cargo import BoxCargo
from stowroute.loaders.boxes.rules import ENDLESS
from stowroute.loaders.boxes.tidying.state import Piece
from stowroute.problem.grid import Grid

SIDES = ("length", "width", "height")
MOST_SINGLE_PIECES = 500  # in a load of more boxes, columns move as one

# Untidiness is a length: mostly the height of the load's centre, by weight and by volume, and its distance from the
# cab. With these prices, a load with room to spare steps down towards the door by about one in five.
HEIGHT_BY_WEIGHT, HEIGHT_BY_VOLUME = 0.5, 0.5
DEPTH_BY_WEIGHT, DEPTH_BY_VOLUME = 0.04, 0.16
TOGETHER = 0.06  # of the hold's height: how much higher a box may stand for each face shared with an equal one


class Layout(NamedTuple):
    """By box."""

    corner: np.ndarray  # its least x, y and z, in steps
    size: np.ndarray  # as turned, in steps
    kinds: np.ndarray  # its box type's number
    stops: np.ndarray  # its customer's position on the route
    masses: np.ndarray  # its weight, with its share of any that its order states


def layout_of(
    grid: Grid, boxes: Sequence[Box], kinds: np.ndarray, stops: np.ndarray, masses: np.ndarray
) -> Layout | None:
    """Moved up to the cab. None if a box stands between two steps of the grid, as in some loads from CP-SAT."""
    low, _ = corners(boxes)
    low[:, 0] -= low[:, 0].min()
    steps = low / float(grid.step)
    if abs(steps - np.rint(steps)).max() > min(1e-11 / grid.step, 1e-3) + 1e-15 * steps.max():
        return None
    sides = [side for box in boxes for side in (box.length, box.width, box.height)]
    in_steps = {side: grid.cargo(side) for side in set(sides)}
    size = np.array([in_steps[side] for side in sides]).reshape(-1, 3)
    return Layout(np.rint(steps).astype(np.int64), size, kinds, stops, masses)


def closed_up(layout: Layout) -> Layout:
    """Without any empty slice across the whole hold. No rule between boxes needs one."""
    order = np.argsort(layout.corner[:, 0], kind="stable")
    corner, starts = layout.corner.copy(), layout.corner[order, 0]
    ends = np.maximum.accumulate(starts + layout.size[order, 0])
    corner[order[1:], 0] -= np.cumsum(np.maximum(starts[1:] - ends[:-1], 0))
    return layout._replace(corner=corner)


def boxes_of(grid: Grid, layout: Layout, boxes: Sequence[Box], given: Layout) -> list[Box]:
    """The boxes, whose layout was `given`, in their new places."""
    lengths = {steps: grid.length(steps) for steps in np.unique(layout.corner).tolist()}
    moved = []
    for box, corner, size, old in zip(
        boxes, layout.corner.tolist(), layout.size.tolist(), given.size.tolist(), strict=True
    ):
        place = {name: lengths[steps] for name, steps in zip("xyz", corner, strict=True)}
        if size != old:
            sides = sorted((box.length, box.width, box.height))
            place |= {name: side for (_, name), side in zip(sorted(zip(size, SIDES, strict=True)), sides, strict=True)}
        moved.append(box.model_copy(update=place) if size != old or [*place.values()] != [box.x, box.y, box.z] else box)
    return moved


class Pieces:
    """The kernels' table for a layout."""

    def __init__(self, loads: BoxLoads, cargo: BoxCargo, layout: Layout, height: int) -> None:
        self._layout = layout
        lowest, self._piece_of, self._tier = _columns(layout)
        kinds = cargo.kinds[layout.kinds[lowest]]
        stops = layout.stops[lowest] * loads.by_stop
        order = np.lexsort(
            (layout.stops[lowest], layout.kinds[lowest], -layout.masses[lowest], kinds["fragile"], -stops)
        )
        self._piece_of, lowest, kinds = np.argsort(order)[self._piece_of], lowest[order], kinds[order]

        self.table: Table[Piece] = new_table(Piece, len(lowest))
        table, boxes = self.table, np.bincount(self._piece_of)
        table["x"], table["y"], table["z"] = layout.corner[lowest].T
        table["along"], table["across"], table["up"] = layout.size[lowest].T
        table["far"], table["right"] = table["x"] + table["along"], table["y"] + table["across"]
        table["top"], table["boxes"] = table["z"] + table["up"] * boxes, boxes
        table["kind"], table["stop"], table["customer"] = layout.kinds[lowest], stops[order], layout.stops[lowest]
        table["weight"], table["front"] = layout.masses[lowest], ENDLESS

        weight = table["weight"] / (table["weight"] @ boxes or 1)
        volume = kinds["volume"] / (kinds["volume"] @ boxes)
        per_height = HEIGHT_BY_WEIGHT * weight + HEIGHT_BY_VOLUME * volume
        table["per_height"] = per_height * boxes
        table["per_depth"] = (DEPTH_BY_WEIGHT * weight + DEPTH_BY_VOLUME * volume) * boxes
        largest_face = kinds["volume"] / layout.size[lowest].min(axis=1)
        table["per_face"] = TOGETHER * height * per_height / largest_face

    def layout(self) -> Layout:
        """As the pieces now stand."""
        corner = np.stack([self.table[name] for name in "xyz"], axis=1)[self._piece_of]
        size = np.stack([self.table[name] for name in ("along", "across", "up")], axis=1)[self._piece_of]
        corner[:, 2] += self._tier * size[:, 2]
        return self._layout._replace(corner=corner, size=size)


def _columns(layout: Layout) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each piece's lowest box; and each box's piece, and its tier in that."""
    corner, count = layout.corner, len(layout.corner)
    order = np.lexsort(corner.T[::-1])
    begins = np.ones(count, bool)
    if count > MOST_SINGLE_PIECES:
        shape = np.column_stack((corner[:, :2], layout.size, layout.kinds, layout.stops))[order]
        begins[1:] = (shape[1:] != shape[:-1]).any(axis=1) | (np.diff(corner[order, 2]) != layout.size[order[1:], 2])
    piece, place = np.cumsum(begins) - 1, np.argsort(order)
    return order[begins], piece[place], (np.arange(count) - np.flatnonzero(begins)[piece])[place]
