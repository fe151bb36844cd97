"""Bounds on a route's floor and mixed orders that are sums over its customers, so that a path can follow them.

The floor that is lacking must be saved by mixing, and a mixed order saves one pallet at most. Say that it saves the
floor of one size of pallet. Larger pallets save more than that, but only until they are full. So each size that takes
loose goods gives a bound.
"""

from itertools import combinations

import numpy as np

from stowroute.cpsat_model.routing import Capacity
from stowroute.loaders.interface import HoldBounds
from stowroute.loaders.pallets.cargo import FRONT_AREA, LOOSE, MAIN_AREA
from stowroute.loaders.pallets.tables import Tables


def hold_bounds(tables: Tables, space: Capacity, per_mixed: int, vehicle: int) -> list[HoldBounds]:
    """Only a route with goods for the front or the middle compartment loses floor to its partition."""
    hold, needs = tables.loads.holds[vehicle], tables.demand[:, FRONT_AREA:MAIN_AREA] > 0  # [place, compartment]
    parted = np.flatnonzero(needs.any(axis=0)).tolist() if hold.partition else []
    crowding = _Crowding(tables, vehicle)

    def case(in_use: tuple[int, ...]) -> HoldBounds:
        takes = needs[:, [zone for zone in parted if zone not in in_use]].sum(axis=1) == 0
        length = max(hold.length - hold.partition * len(in_use), 0)
        floor = length * hold.width * tables.loads.grid.stretch**2 * (1 + 1e-9)
        sums, free = crowding.until_full(floor)
        for zone in in_use:
            more_sums, more_free = crowding.with_one_row(zone, floor)
            sums, free = np.vstack([sums, more_sums]), np.append(free, more_free)
        return HoldBounds(takes, space.limits[vehicle] * length / hold.length, per_mixed * sums, per_mixed * free)

    return [case(in_use) for count in range(len(parted) + 1) for in_use in combinations(parted, count)]


class _Crowding:
    """Each method gives, for each size, what every place adds to the mixed orders, and how much of that is free."""

    def __init__(self, tables: Tables, vehicle: int) -> None:
        demand, areas, loose = tables.demand, np.array(tables.areas), len(tables.loose)
        self.loads, self.vehicle, self.loose = tables.loads, vehicle, tables.loose
        self.shares = areas / np.maximum(tables.stack_limits[vehicle], 1)  # of the floor, for one pallet of a product
        self.sizes = np.unique(self.shares[tables.loose])
        stacked = demand[:, LOOSE + 3 * loose :] @ (areas - self.shares)[tables.stackable]
        self.unmixed_floor = demand[:, :LOOSE].sum(axis=1) - stacked
        self.pallets = demand[:, LOOSE : LOOSE + 2 * loose : 2]  # [place, loose product], with no mixing
        self.fills = demand[:, LOOSE + 2 * loose : LOOSE + 3 * loose]  # likewise, the fewest
        self.beyond_the_size = np.maximum(self.shares[self.loose] - self.sizes[:, None], 0)  # [size, loose product]

    def until_full(self, floor: float) -> tuple[np.ndarray, np.ndarray]:
        saved = self.beyond_the_size @ np.maximum(self.pallets - self.fills, 0).T
        return (self.unmixed_floor - saved) / self.sizes[:, None], floor / self.sizes

    def with_one_row(self, zone: int, floor: float) -> tuple[np.ndarray, np.ndarray]:
        """For a compartment of one loose product. However far that is mixed, it takes a whole row."""
        products = np.flatnonzero(np.array(self.loads.zone) == zone)
        if len(products) > 1 or products[0] not in self.loose or not self.loads.grid.decisive:
            return np.zeros((0, len(self.pallets))), np.zeros(0)
        width, product = self.loads.holds[self.vehicle].width, int(products[0])
        shortest = min((along for along, _ in self.loads.shapes[product].turns(width)), default=0)
        row = width * shortest / self.loads.grid.stretch**2
        is_own = self.loose == product
        saved = self.beyond_the_size @ np.maximum(self.pallets - self.fills * ~is_own, 0).T
        kept = self.beyond_the_size[:, is_own][:, 0] * row / self.shares[product]
        return (self.unmixed_floor - saved) / self.sizes[:, None], (floor - kept) / self.sizes
