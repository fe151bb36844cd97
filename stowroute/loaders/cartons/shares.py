"""What a carton takes of a pallet at the least, and whether it fits one at all. Bounds and proofs rest on these."""

from collections import Counter, defaultdict
from itertools import product

import numpy as np

from stowroute.instances.instance import BoxType, Instance, PalletType, VehicleType
from stowroute.instances.measures import volume_of_a_cube
from stowroute.instances.records import TOLERANCE
from stowroute.instances.wording import sizes
from stowroute.problem.doors import box_turns
from stowroute.problem.grid import GIVE
from stowroute.problem.problem import limit

ROUNDINGS = 3  # the finest counts a side in thirds


def ceiling(kind: PalletType, vehicle: VehicleType) -> float:
    """How high cartons may be built for this vehicle. A pallet that states its `height` has that, however full."""
    roof = np.inf if kind.height else min(limit(vehicle.height), limit(vehicle.door_height))
    return min(kind.max_height or 0.0, roof)


def _room(kind: PalletType, height: float) -> np.ndarray:
    return np.array([kind.length + 2 * kind.overhang, kind.width + 2 * kind.overhang, height])


def misfit(instance: Instance, kind: PalletType, carton: BoxType, vehicle: VehicleType) -> str | None:
    """A sentence if the carton is too large for a pallet in this vehicle."""
    room = _room(kind, ceiling(kind, vehicle))
    if (np.array(box_turns(carton)) - GIVE <= room + TOLERANCE).all(axis=1).any():
        return None
    own, space = sizes(instance, carton.length, carton.width, carton.height), sizes(instance, *room)
    return f"carton {carton.id}, {own}, fits the room of {space} on a {kind.product} pallet in no allowed turn"


def least_shares(instance: Instance) -> dict[tuple[str, str], float]:
    """By product and box type: shares that add up to at most 1 on any pallet.

    Weight and volume give such shares. So does a volume whose sides are first rounded by the dual feasible functions of
    Fekete and Schepers (2004), which knows that two cartons of over half the room each way cannot share it. Each
    product takes the measure by which the day's orders need the most pallets.
    """
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for line in (line for customer in instance.customers for line in customer.goods):
        if line.type:
            counts[line.product][line.type] += line.count
    types, shares = {kind.id: kind for kind in instance.box_types}, dict[tuple[str, str], float]()
    for kind in (kind for kind in instance.pallet_types if kind.product in counts):
        own = counts[kind.product]
        measures = np.minimum(_measures(instance, kind, [types[name] for name in own]), 1)
        best = measures[(measures @ np.array(list(own.values()), float)).argmax()]
        shares |= {(kind.product, name): share for name, share in zip(own, best.tolist(), strict=True)}
    return shares


def _measures(instance: Instance, kind: PalletType, cartons: list[BoxType]) -> np.ndarray:
    """[measure, carton]"""
    turns = np.array([(box_turns(carton) * 6)[:6] for carton in cartons])
    room = _room(kind, max(ceiling(kind, vehicle) for vehicle in instance.vehicle_types))
    sides = np.maximum(turns - GIVE, 0) / (room + TOLERANCE)
    fits = (sides <= 1).all(axis=2)
    rounded = [sides, *(np.maximum(np.ceil((k + 1) * sides) - 1, 0) / k for k in range(1, ROUNDINGS + 1))]
    by_size = [
        np.where(fits, along[..., 0] * across[..., 1] * up[..., 2], 1).min(axis=1)
        for along, across, up in product(rounded, repeat=3)
    ]
    volumes = turns[:, 0].prod(axis=1) * volume_of_a_cube(instance.units.length, instance.units.volume)
    by_weight = np.array([carton.weight for carton in cartons]) / (limit(kind.max_weight) + TOLERANCE)
    return np.array([*by_size, by_weight, volumes / (limit(kind.max_volume) + TOLERANCE)])
