"""What an item takes of a vehicle at the least, and what a vehicle offers at the most. Bounds rest on these."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from stowroute.cpsat_model.pallet_load import stack_limit
from stowroute.instances.instance import Customer, Goods, Instance, PalletType
from stowroute.instances.records import TOLERANCE
from stowroute.instances.shares import apportionment_of
from stowroute.loaders.cartons.shares import least_shares, misfit
from stowroute.problem.doors import box_passes, box_turns
from stowroute.problem.grid import GIVE, Grid, grid_for
from stowroute.problem.problem import limit

NOISE = 1 + 1e-12  # of a sum of floats
MOST_WORK = 10**6  # steps of a side times different edges, for `_usable`

Sides = tuple[float, ...]


class Size(NamedTuple):
    """What goods take of a vehicle, if no room is lost between them."""

    weight: float
    volume: float
    space: float  # the volume of boxes; or the floor of pallets, and of any boxes beside them


EMPTY = Size(0.0, 0.0, 0.0)


class Measures:
    """A piece is a box or a pallet, and is named by its box type or its product."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.boxes = {kind.id: kind for kind in instance.box_types}
        self.pallets = {kind.product: kind for kind in instance.pallet_types}
        axes = 3 if instance.cargo == "boxes" else 2
        self._holds = [(v.length or 0, v.width or 0, v.height or 0)[:axes] for v in instance.vehicle_types]

    @cached_property
    def rooms(self) -> list[Size]:
        """By vehicle type."""
        vehicles = self.instance.vehicle_types
        is_weight = self.instance.cargo == "weight"
        spaces = [math.inf] * len(vehicles) if is_weight else _spaces(self._holds, self._turns)
        return [Size(limit(v.max_weight), limit(v.max_volume), s) for v, s in zip(vehicles, spaces, strict=True)]

    def item_sizes(self, customer: Customer) -> list[Size]:
        """By line of an order of pallets or boxes."""
        kinds = [self.boxes[line.type] for line in customer.boxes]
        volumes = list(map(self.instance.volume_of, kinds))
        # Beside pallets, a box takes the least floor where boxes reach the highest roof.
        roof = max(v.height or 0 for v in self.instance.vehicle_types) if kinds and self.pallets else 1
        spaces = [kind.length * kind.width * kind.height / roof for kind in kinds]
        share = apportionment_of(customer, {kind.id: kind.weight for kind in kinds})
        weights = [share.mass(kind.weight) for kind in kinds]
        return [*map(self._on_pallets, customer.goods), *map(Size, weights, volumes, spaces)]

    def enters(self, piece: str, is_box: bool) -> np.ndarray:
        """By vehicle type: whether an ordered piece may fit its door and its hold, and has its compartment there."""
        day, turns = self.instance, box_turns(self.boxes[piece]) if is_box else _pallet_turns(self.pallets[piece])
        holds = np.array([(v.length or 0, v.width or 0, v.height or 0)[: 2 + is_box] for v in day.vehicle_types])
        fits = (np.array(turns)[:, None] - GIVE <= holds + TOLERANCE).all(axis=2).any(axis=0)
        if not is_box:
            return fits & (self._stack_limits[piece] > 0)
        has_its_place = [not self.pallets or "main" in day.compartments_of(v) for v in day.vehicle_types]
        return fits & has_its_place & [box_passes(self.boxes[piece], v) for v in day.vehicle_types]

    @cached_property
    def _turns(self) -> list[list[Sides]]:
        """Of each piece that is ordered."""
        boxes = {line.type for customer in self.instance.customers for line in customer.boxes if line.count}
        products = {line.product for customer in self.instance.customers for line in customer.goods if line.count}
        return [*(box_turns(self.boxes[n]) for n in boxes), *(_pallet_turns(self.pallets[n]) for n in products)]

    @cached_property
    def _stack_limits(self) -> dict[str, np.ndarray]:
        """By product and vehicle type."""
        instance, vehicles = self.instance, self.instance.vehicle_types
        return {n: np.array([stack_limit(instance, kind, v) for v in vehicles]) for n, kind in self.pallets.items()}

    @cached_property
    def _filled_by_weight(self) -> set[str]:
        """Loose goods fill pallets by volume and by weight. Each product counts by the one that takes more of them."""
        excess = defaultdict[str, float](float)
        for line in (line for customer in self.instance.customers for line in customer.goods if not line.ready):
            by_volume, by_weight = share_of_a_pallet(self.pallets[line.product], line)
            excess[line.product] += (by_weight - by_volume) * line.count
        return {product for product, more in excess.items() if more > 0}

    @cached_property
    def _carton_shares(self) -> dict[tuple[str, str], float]:
        return least_shares(self.instance)

    def pallet_share(self, line: Goods) -> float:
        """What one item takes of a pallet at the least."""
        if line.type:
            return self._carton_shares[line.product, line.type]
        by_volume, by_weight = share_of_a_pallet(self.pallets[line.product], line)
        return 1.0 if line.ready else by_weight if line.product in self._filled_by_weight else by_volume

    def misfits(self, product: str, carton: str) -> list[str | None]:
        """By vehicle type: a sentence if the carton is too large for a pallet there."""
        day = self.instance
        return [misfit(day, self.pallets[product], self.boxes[carton], vehicle) for vehicle in day.vehicle_types]

    def _on_pallets(self, line: Goods) -> Size:
        kind, count, pallets = self.pallets[line.product], max(line.count, 1), self.pallet_share(line)
        floor = pallets * kind.length * kind.width / max(int(self._stack_limits[line.product].max()), 1)
        return Size(line.weight / count + pallets * kind.tare, (line.volume or 0) / count, floor)


def share_of_a_pallet(kind: PalletType, line: Goods) -> tuple[float, float]:
    """The share of a pallet that one item takes, by volume and by weight."""
    return (
        (line.volume or 0) / max(line.count, 1) / (limit(kind.max_volume) + TOLERANCE),
        line.weight / max(line.count, 1) / (limit(kind.max_weight) + TOLERANCE),
    )


def _pallet_turns(kind: PalletType) -> list[Sides]:
    return [(kind.length, kind.width), *[(kind.width, kind.length)] * kind.rotate]


def _spaces(holds: Sequence[Sides], pieces: Iterable[list[Sides]]) -> list[float]:
    """By hold: the most volume, or floor, that pieces with these turns could take in it."""
    turns = [turn for own in pieces for turn in own]
    edges = [{turn[axis] for turn in turns} for axis in range(len(holds[0]))]
    sizes = [size for own in (*edges, *holds) for size in own]
    grid = grid_for(sizes)
    stretch = max(grid.stretch, 1 + 2 * grid.error / min(sizes)) ** len(edges) * NOISE
    return [math.prod(map(_usable, hold, edges, [grid] * len(edges))) * stretch for hold in holds]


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
