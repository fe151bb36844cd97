"""Axle loads as the solvers see them: each is linear in the cargo's weight, and in its moment about the cab wall."""

from collections.abc import Sequence
from typing import NamedTuple

from stowroute.instances.instance import Customer, Instance, VehicleType
from stowroute.instances.plan import AxleLoads, Box, Pallet
from stowroute.instances.shares import apportionment_of


class Mass(NamedTuple):
    """A box, a pallet's tare, or one customer's goods on a pallet. It leaves the vehicle at `stop`.

    The `stop` of what stays to the end is one past the last.
    """

    weight: float
    centre: float  # from the cab wall
    low: float  # where it starts and ends across the vehicle
    high: float
    stop: int
    joins: int = 0  # the stops that lie behind the vehicle once this is aboard


class Axle(NamedTuple):
    empty: float
    per_weight: float
    per_moment: float
    most: float

    def load(self, weight: float, moment: float) -> float:
        return self.empty + self.per_weight * weight + self.per_moment * moment


def axles_of(vehicle: VehicleType, step: float = 1.0) -> list[Axle]:
    """Front, rear and, on a semi-trailer, trailer. Moments count lengths in units of `step`."""
    wheelbase = vehicle.wheelbase or 1.0
    if vehicle.is_semi_trailer:
        span, to_front = vehicle.kingpin_to_trailer_axle or 1.0, (vehicle.kingpin_to_rear_axle or 0) / wheelbase
        trailer, per_moment = (vehicle.kingpin_to_hold or 0) / span, step / span
        shares = [(part * (1 - trailer), -part * per_moment) for part in (to_front, 1 - to_front)]
        shares.append((trailer, per_moment))
    else:
        rear = (vehicle.front_axle_to_hold or 0) / wheelbase
        shares = [(1 - rear, -step / wheelbase), (rear, step / wheelbase)]
    return [
        Axle(getattr(vehicle, f"empty_{name}_axle"), *share, getattr(vehicle, f"max_{name}_axle"))
        for name, share in zip(("front", "rear", "trailer"), shares, strict=False)
    ]


def masses_of(
    instance: Instance,
    customers: Sequence[Customer],
    pallets: Sequence[Pallet] | None,
    boxes: Sequence[Box] | None,
    collected: Sequence[Sequence[Pallet | Box]] | None = None,
) -> list[Mass]:
    """In loading order. `collected` has the pieces that come aboard at each stop."""
    position = {customer.id: at for at, customer in enumerate(customers)}
    weights = {kind.id: kind.weight for kind in instance.box_types} | {k.product: k.tare for k in instance.pallet_types}
    shares = [apportionment_of(customer, weights) for customer in customers]
    masses = []
    for box in boxes or ():
        at = position[box.customer]
        masses.append(Mass(shares[at].mass(weights[box.type]), box.x + box.length / 2, box.y, box.y + box.width, at))
    for pallet in pallets or ():
        place = (pallet.x + pallet.length / 2, pallet.y, pallet.y + pallet.width)
        for pick in pallet.goods:
            line = customers[position[pick.customer]].goods[pick.line]
            masses.append(Mass(line.weight * pick.count / line.count, *place, position[pick.customer]))
        masses.append(Mass(weights[pallet.product], *place, max(position[pick.customer] for pick in pallet.goods)))
    for joins, (customer, pieces) in enumerate(zip(customers, collected or (), strict=False), 1):
        share, off = apportionment_of(customer.collect, weights), position.get(customer.receiver or "", -1)
        leaves = off if off >= joins else len(customers)
        for piece in pieces:
            if isinstance(piece, Box):
                weight = share.mass(weights[piece.type])
            else:
                weight = weights[piece.product] + _on(piece, customer)
            centre = piece.x + piece.length / 2
            masses.append(Mass(weight, centre, piece.y, piece.y + piece.width, leaves, joins))
    return masses


def _on(pallet: Pallet, customer: Customer) -> float:
    """The weight of the goods on a pallet that is collected from this customer."""
    lines = customer.collect.goods if customer.collect else ()
    return sum(lines[pick.line].weight * pick.count / lines[pick.line].count for pick in pallet.goods)


def aboard_after(masses: Sequence[Mass], served: int) -> list[Mass]:
    """Once so many stops are served."""
    return [mass for mass in masses if mass.joins <= served <= mass.stop]


def aboard_by_stop(masses: Sequence[Mass], stops: int) -> list[tuple[float, float]]:
    """The weight and moment on leaving the depot, and then each stop."""
    parts = [aboard_after(masses, served) for served in range(stops + 1)]
    return [(sum(m.weight for m in part), sum(m.weight * m.centre for m in part)) for part in parts]


def axle_loads(vehicle: VehicleType, masses: Sequence[Mass], stops: int) -> list[AxleLoads]:
    axles = dict(zip(AxleLoads.model_fields, axles_of(vehicle), strict=False))
    return [
        AxleLoads(**{name: round(axle.load(*state), 3) + 0.0 for name, axle in axles.items()})
        for state in aboard_by_stop(masses, stops)
    ]


def side_offset(vehicle: VehicleType, masses: Sequence[Mass]) -> float:
    """From the vehicle's middle to the load's centre of gravity."""
    weight = sum(mass.weight for mass in masses)
    return abs(sum(m.weight * (m.low + m.high) for m in masses) / weight - (vehicle.width or 0)) / 2 if weight else 0.0
