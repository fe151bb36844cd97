"""The axle and side limits on every leg of a stretch, and the price of its sideways offset."""

import numpy as np

from stowroute.jit.compiling import compiled, inlined
from stowroute.jit.records import Table
from stowroute.loaders.balance import narrowed, near_share, quanta
from stowroute.loaders.boxes.cargo import BoxCargo, mass_of
from stowroute.loaders.boxes.collecting import roundest
from stowroute.loaders.boxes.rules import AT_DEPOT, Placed
from stowroute.loaders.boxes.transfers.state import Consignment
from stowroute.loaders.interface import NO_LOAD


@compiled
def balanced_cost(
    delivered: BoxCargo, collected: BoxCargo, vehicle: int, stretch: Table[Consignment], rows: Table[Placed]
) -> int:
    """The load cost, or NO_LOAD if no setback keeps the limits. All its boxes get the same setback."""
    balance, hold, last = delivered.balance, delivered.holds[vehicle], 0
    least, most, offset = 0.0, float(hold[0]), 0.0
    if balance.active:
        least, most, offset = _weigh_at_the_depot(delivered, vehicle, stretch, rows)
        for index in range(len(stretch)):
            last = max(last, stretch[index].leaves)
        for leg in range(last + 1):
            weight = moment = near = 0.0
            for index in range(len(rows)):
                row, own = rows[index], stretch[rows[index].stop]
                if own.joins < leg <= own.leaves:
                    added = mass_of(delivered if own.joins == AT_DEPOT else collected, row)
                    weight, moment = weight + added, moment + added * (row.x + row.far) / 2
                    near, most = near + added * near_share(row.y, row.right, hold[1]), min(most, hold[0] - row.far)
            least, most = narrowed(balance.axles[vehicle], weight, moment, least, most)
            if least > most or max(near, weight - near) > balance.side_limits[vehicle]:
                return NO_LOAD
    for index in range(len(stretch)):
        stretch[index].setback = roundest(least, most)
    return quanta(balance, offset)


@inlined
def _weigh_at_the_depot(
    cargo: BoxCargo, vehicle: int, stretch: Table[Consignment], rows: Table[Placed]
) -> tuple[float, float, float]:
    """The range of setbacks in which the axles bear each delivery as it goes in; and the deliveries' offset."""
    weight, moment, side_moment, least, most = 0.0, 0.0, 0.0, 0.0, np.inf
    for index in range(len(rows)):
        row = rows[index]
        walls = (row.far - row.x) // row.along if stretch[row.stop].joins == AT_DEPOT else 0
        for wall in range(walls):  # within a wall, the axle loads change at one rate
            added = mass_of(cargo, row) / walls
            weight, moment = weight + added, moment + added * (row.x + (wall + 0.5) * row.along)
            side_moment += added * (row.y + row.right - cargo.holds[vehicle, 1]) / 2
            least, most = narrowed(cargo.balance.axles[vehicle], weight, moment, least, most)
    return least, most, side_moment / weight if weight else 0.0
