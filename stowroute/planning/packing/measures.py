"""What an item takes of a vehicle at the least, and what a vehicle offers at the most. Bounds rest on these."""

import math
from collections.abc import Iterable, Sequence
from itertools import permutations
from typing import NamedTuple

import numpy as np

from stowroute.cpsat_model.pallet_load import stack_limit
from stowroute.instances.instance import BoxType, Customer, Goods, Instance, PalletType
from stowroute.instances.records import TOLERANCE
from stowroute.problem.axles import apportionment_of
from stowroute.problem.grid import GIVE, Grid, grid_for
from stowroute.problem.problem import limit

NOISE = 1 + 1e-12  # of a sum of floats
MOST_WORK = 10**6  # steps of a side times different edges, for `_usable`


class Lot(NamedTuple):
    """Equal items of one order."""

    place: int  # the customer's number, from 1
    lines: tuple[int, ...]  # of its order; an item has one piece from each
    items: int


class Measures(NamedTuple):
    """The measures are weight, volume, and room: of the hold for boxes, and of the floor, twice over, for pallets."""

    needs: np.ndarray  # by lot and measure: of one item
    capacities: np.ndarray  # by vehicle type and measure
    sizes: np.ndarray  # by lot: what one item counts for where not all can be loaded
    fits: np.ndarray  # by lot and vehicle type; False if one item is surely too large or too heavy


def measures_of(instance: Instance, lots: Sequence[Lot]) -> Measures:
    needs, rooms, sizes, fits = (_of_boxes if instance.cargo == "boxes" else _of_pallets)(instance, lots)
    limits = [
        [limit(v.max_weight) + TOLERANCE / 2, limit(v.max_volume) + TOLERANCE / 2] for v in instance.vehicle_types
    ]
    capacities = np.hstack([limits, rooms]) * NOISE
    for vehicle, capacity in enumerate(capacities):
        fits[:, vehicle] &= (needs <= capacity).all(axis=1)
    return Measures(needs, capacities, sizes, fits)


def _of_boxes(instance: Instance, lots: Sequence[Lot]) -> Measures:
    kinds = {kind.id: kind for kind in instance.box_types}
    holds = [(v.length or 0, v.width or 0, v.height or 0) for v in instance.vehicle_types]
    weights = [_box_weights(customer, kinds) for customer in instance.customers]
    ordered = [[instance.customers[lot.place - 1].boxes[line].type for line in lot.lines] for lot in lots]
    turns = {name: _box_turns(kinds[name]) for name in {name for names in ordered for name in names}}
    enters = {name: _enters(own, holds) for name, own in turns.items()}
    volumes = np.array([sum(math.prod(turns[name][0]) for name in names) for names in ordered])
    weight = [sum(weights[lot.place - 1][line] for line in lot.lines) for lot in lots]
    fits = np.array([np.all([enters[name] for name in names], axis=0) for names in ordered], bool)
    rooms = _rooms(holds, [turn for own in turns.values() for turn in own])
    return Measures(np.column_stack([weight, volumes, volumes]), rooms[:, None], volumes, fits.reshape(-1, len(holds)))


def _box_weights(customer: Customer, kinds: dict[str, BoxType]) -> list[float]:
    """By line, of one box, with its share of any weight that is given for the whole order."""
    listed = {line.type: kinds[line.type].weight for line in customer.boxes}
    share = apportionment_of(customer, listed)
    return [share.mass(listed[line.type]) for line in customer.boxes]


def _box_turns(kind: BoxType) -> list[tuple[float, ...]]:
    if kind.rotate == "fixed":
        return [(kind.length, kind.width, kind.height)]
    turns = (edges for edges in permutations(("length", "width", "height")) if edges[2] in kind.standing_edges)
    return [tuple(getattr(kind, edge) for edge in edges) for edges in turns]


def _of_pallets(instance: Instance, lots: Sequence[Lot]) -> Measures:
    """Loose goods fill pallets by volume and by weight, and so take floor by each."""
    kinds = {kind.product: kind for kind in instance.pallet_types}
    floors = [(v.length or 0, v.width or 0) for v in instance.vehicle_types]
    lines = [instance.customers[lot.place - 1].goods[lot.lines[0]] for lot in lots]
    turns = {line.product: _pallet_turns(kinds[line.product]) for line in lines}
    enters = {product: _enters(own, floors) for product, own in turns.items()}
    stacks = {p: np.array([stack_limit(instance, kinds[p], v) for v in instance.vehicle_types]) for p in turns}
    needs, areas, fits = np.zeros((len(lots), 4)), np.zeros(len(lots)), np.zeros((len(lots), len(floors)), bool)
    for row, line in enumerate(lines):
        kind = kinds[line.product]
        filled, area = share_of_a_pallet(kind, line), kind.length * kind.width
        shares = (1.0, 1.0) if line.ready else filled
        needs[row, :2] = line.weight / line.count + kind.tare * shares[0], (line.volume or 0) / line.count
        needs[row, 2:] = [share * area / max(stacks[line.product].max(), 1) for share in shares]
        areas[row] = area * (max(shares) or 1 / line.count)
        fits[row] = enters[line.product] & (stacks[line.product] > 0) & (max(filled) <= NOISE)
    rooms = _rooms(floors, [turn for own in turns.values() for turn in own])
    return Measures(needs, np.column_stack([rooms, rooms]), needs[:, 1] if needs[:, 1].all() else areas, fits)


def _pallet_turns(kind: PalletType) -> list[tuple[float, ...]]:
    return [(kind.length, kind.width), *[(kind.width, kind.length)] * kind.rotate]


def share_of_a_pallet(kind: PalletType, line: Goods) -> tuple[float, float]:
    """The share of a pallet that one item takes, by volume and by weight."""
    return (
        (line.volume or 0) / line.count / (limit(kind.max_volume) + TOLERANCE),
        line.weight / line.count / (limit(kind.max_weight) + TOLERANCE),
    )


def _enters(turns: Sequence[tuple[float, ...]], holds: Sequence[tuple[float, ...]]) -> np.ndarray:
    """By hold: whether a piece may fit in some turn."""
    return (np.array(turns)[:, None] - GIVE <= np.array(holds) + TOLERANCE).all(axis=2).any(axis=0)


def _rooms(holds: Sequence[tuple[float, ...]], turns: Sequence[tuple[float, ...]]) -> np.ndarray:
    """By hold: the most volume, or floor, that these pieces could take in it."""
    edges = [{turn[axis] for turn in turns} for axis in range(len(holds[0]))]
    sizes = [size for own in (*edges, *holds) for size in own]
    grid = grid_for(sizes)
    stretch = max(grid.stretch, 1 + 2 * grid.error / min(sizes)) ** len(edges)
    return np.array([math.prod(map(_usable, hold, edges, [grid] * len(edges))) * stretch for hold in holds])


def _usable(side: float, edges: Iterable[float], grid: Grid) -> float:
    """The longest row of these edges within the side. A load can be pushed together until it needs no more."""
    room, steps = grid.room(side), {grid.cargo(edge) for edge in edges}
    if not grid.decisive or room * len(steps) > MOST_WORK:
        return side
    rows, within = 1, (2 << room) - 1  # bit n says that some row is n steps long
    for step in steps:
        while step <= room:
            rows, step = (rows | rows << step) & within, 2 * step
    return grid.length(rows.bit_length() - 1) or side
