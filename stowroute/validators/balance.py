"""Rules on where the weight lies: on which axle, and on which side (Krebs, Ehmke and Koch 2021, 4.5 and 4.6)."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from stowroute.instances.instance import BoxLine, VehicleType
from stowroute.instances.plan import Box, Pallet
from stowroute.instances.records import TOLERANCE
from stowroute.instances.wording import amount, over
from stowroute.validators.collecting import pallet_weights
from stowroute.validators.trip import AT_DEPOT, Trip
from stowroute.validators.violation import Violation

AXLES = ("front", "rear", "trailer")
ROUNDING = 0.011  # of the axle loads that a plan prints
# `joins` and `leaves` are positions of stops. What stays to the end leaves one past the last.
PIECE = np.dtype([*((name, "f8") for name in ("weight", "centre", "y", "width")), ("joins", "i8"), ("leaves", "i8")])


def of_boxes(trip: Trip) -> Iterator[Violation]:
    rules = trip.instance.rules
    if not (rules.axles or rules.side_share):
        return
    pieces = _pieces(trip)
    found = [*_on_the_road(trip, pieces), *_sides(trip, pieces)]
    if rules.axles and not any(violation.rule == "axles" for violation in found):
        loads = _empty(trip.vehicle) + np.cumsum(_shares(trip.vehicle, pieces[pieces["joins"] == AT_DEPOT]), axis=0)
        found += _within_limits(trip, loads, lambda row: f"once box {row + 1} is loaded")
    yield from found


def of_pallets(trip: Trip) -> Iterator[Violation]:
    if trip.instance.rules.axles or trip.instance.rules.side_share:
        pieces = _pieces(trip)
        yield from _on_the_road(trip, pieces)
        yield from _sides(trip, pieces)


def side_offset(trip: Trip) -> float:
    """How far the centre of gravity of the load that leaves the depot lies from the vehicle's middle."""
    pieces = np.array(list(_delivered(trip)), PIECE)
    if not (weight := pieces["weight"].sum()):
        return 0.0
    return abs(pieces["weight"] @ (pieces["y"] + pieces["width"] / 2) / weight - (trip.vehicle.width or 0) / 2)


def _pieces(trip: Trip) -> np.ndarray:
    return np.array([*_delivered(trip), *_collected(trip)], PIECE)


def _delivered(trip: Trip) -> Iterator[tuple[float, ...]]:
    """Goods leave at their customer's stop; a pallet's own weight leaves with the last of them."""
    weights = {c.id: _box_weights(trip, c.boxes, c.weight, replaces=True) for c in trip.customers}
    for box in trip.route.boxes or ():
        weight = weights.get(box.customer, {}).get(box.type, _listed_weight(trip, box))
        yield weight, *_place(box), AT_DEPOT, trip.position.get(box.customer, len(trip.customers))
    for pallet in (pallet for pallet in trip.route.pallets or () if pallet.product in trip.pallet_types):
        for pick in pallet.goods:
            stop = trip.position.get(pick.customer)
            if stop is not None and pick.line < len(lines := trip.customers[stop].goods):
                line = lines[pick.line]
                yield line.weight * pick.count / max(line.count, 1), *_place(pallet), AT_DEPOT, stop
        yield trip.pallet_types[pallet.product].tare, *_place(pallet), AT_DEPOT, trip.last_stop_of(pallet)


def _collected(trip: Trip) -> Iterator[tuple[float, ...]]:
    """A weight that is collected without boxes has no place, and so is on no axle and no side."""
    for at, boxes in trip.collected_boxes.items():
        due = trip.customers[at].collect
        weights = _box_weights(trip, due.boxes, due.weight, replaces=False) if due else {}
        for box in boxes:
            yield weights.get(box.type, _listed_weight(trip, box)), *_place(box), at, trip.leaves_at(at)
    for at in trip.collected_pallets:
        yield from ((weight, *_place(pallet), at, trip.leaves_at(at)) for pallet, weight in pallet_weights(trip, at))


def _box_weights(trip: Trip, lines: Sequence[BoxLine], weight: float | None, replaces: bool) -> dict[str, float]:
    """By type, for an order that states a weight. Its boxes share that by their own weights, or else equally."""
    own = {line.type: trip.box_types[line.type].weight for line in lines if line.count}
    if weight is None or not own:
        return {}
    parts = own if any(own.values()) else dict.fromkeys(own, 1.0)
    whole = sum(parts[line.type] * line.count for line in lines if line.count)
    return {name: weight * (parts[name] / whole) + (0 if replaces else own[name]) for name in own}


def _listed_weight(trip: Trip, box: Box) -> float:
    return trip.box_types[box.type].weight if box.type in trip.box_types else 0


def _place(piece: Box | Pallet) -> tuple[float, float, float]:
    return piece.x + piece.length / 2, piece.y, piece.width


def _by_leg(trip: Trip, pieces: np.ndarray, amounts: np.ndarray) -> np.ndarray:
    """[leg, column]: the sum of `amounts`, [piece, column], over the pieces that are aboard. Leg 0 leaves the depot."""
    is_delivered = pieces["joins"] == AT_DEPOT
    last_leg, first_leg = np.zeros((2, len(trip.customers) + 1, amounts.shape[1]))
    np.add.at(last_leg, pieces["leaves"][is_delivered], amounts[is_delivered])
    np.add.at(first_leg, pieces["joins"][~is_delivered] + 1, amounts[~is_delivered])
    is_transferred = ~is_delivered & (pieces["leaves"] < len(trip.customers))
    np.subtract.at(first_leg, pieces["leaves"][is_transferred] + 1, amounts[is_transferred])
    return last_leg[::-1].cumsum(axis=0)[::-1] + first_leg.cumsum(axis=0)


def _shares(vehicle: VehicleType, pieces: np.ndarray) -> np.ndarray:
    """[piece, axle]: what each piece adds to each axle, by the law of the lever."""
    weight, wheelbase = pieces["weight"], vehicle.wheelbase or np.nan
    if not vehicle.is_semi_trailer:
        rear = weight * ((vehicle.front_axle_to_hold or 0) + pieces["centre"]) / wheelbase
        return np.stack([weight - rear, rear], axis=1)
    trailer = weight * ((vehicle.kingpin_to_hold or 0) + pieces["centre"]) / vehicle.kingpin_to_trailer_axle
    front = (weight - trailer) * vehicle.kingpin_to_rear_axle / wheelbase
    return np.stack([front, weight - trailer - front, trailer], axis=1)


def _empty(vehicle: VehicleType) -> np.ndarray:
    return np.array([getattr(vehicle, f"empty_{axle}_axle") for axle in AXLES[: 2 + vehicle.is_semi_trailer]])


def _on_the_road(trip: Trip, pieces: np.ndarray) -> Iterator[Violation]:
    if not trip.instance.rules.axles:
        return
    loads = _empty(trip.vehicle) + _by_leg(trip, pieces, _shares(trip.vehicle, pieces))
    yield from _within_limits(trip, loads, trip.leg_name)
    for leg, printed in enumerate((trip.route.axle_loads, *(stop.axle_loads for stop in trip.stops))):
        event, true = trip.leg_name(leg), loads[leg]
        for axle, load in zip(AXLES, true, strict=False) if printed else ():
            if (stated := getattr(printed, axle)) is not None and not abs(stated - load) <= ROUNDING + 1e-9 * abs(load):
                given, found = (amount(trip.instance, round(own, 2), "weight", exact=True) for own in (stated, load))
                message = f"the plan gives the {axle} axle's load {event} as {given}, against {found}"
                yield trip.broken("totals", message, abs(stated - load))


def _within_limits(trip: Trip, loads: np.ndarray, event: Callable[[int], str]) -> Iterator[Violation]:
    """Each axle's worst moment."""
    for axle, own in zip(AXLES, loads.T, strict=False):
        most = getattr(trip.vehicle, f"max_{axle}_axle")
        if (load := own.max(initial=0)) > most + TOLERANCE:
            excess = over(trip.instance, load, most, "weight")
            yield trip.broken("axles", f"{event(int(own.argmax()))}, the {axle} axle's load is {excess}", load - most)
        if (load := own.min(initial=0)) < -TOLERANCE:
            lift = amount(trip.instance, -load, "weight")
            yield trip.broken("axles", f"{event(int(own.argmin()))}, the {axle} axle lifts, by {lift}", -load)


def _sides(trip: Trip, pieces: np.ndarray) -> Iterator[Violation]:
    if (share := trip.instance.rules.side_share) is None:
        return
    most, middle = share * (trip.vehicle.max_weight or 0), (trip.vehicle.width or 0) / 2
    near = np.clip((middle - pieces["y"]) / pieces["width"], 0, 1)
    loads = _by_leg(trip, pieces, np.stack([near, 1 - near], axis=1) * pieces["weight"][:, None])
    for half, own in zip(("near", "far"), loads.T, strict=True):
        if (load := own[leg := int(own.argmax())]) > most + TOLERANCE:
            when = f"{trip.leg_name(leg)}, " if leg else ""
            message = f"{when}the load on the vehicle's {half} half is {over(trip.instance, load, most, 'weight')}"
            yield trip.broken("side_share", message, load - most)
