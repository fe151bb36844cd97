"""Rules on where the weight lies: on which axle, and on which side (Krebs, Ehmke and Koch 2021, 4.5 and 4.6)."""

from collections.abc import Callable, Iterator

import numpy as np

from stowroute.instances.instance import VehicleType
from stowroute.instances.records import TOLERANCE, figure
from stowroute.validators.trip import Trip
from stowroute.validators.violation import Violation

AXLES = ("front", "rear", "trailer")
ROUNDING = 0.011  # of the axle loads that a plan prints
PIECE = np.dtype([("weight", "f8"), ("centre", "f8"), ("y", "f8"), ("width", "f8"), ("stop", "f8")])


def of_boxes(trip: Trip) -> Iterator[Violation]:
    rules = trip.instance.rules
    if not (rules.axles or rules.side_share):
        return
    pieces = _pieces(trip)
    found = [*_on_the_road(trip, pieces), *_sides(trip, pieces)]
    if rules.axles and not any(violation.rule == "axles" for violation in found):
        loads = _empty(trip.vehicle) + np.cumsum(_shares(trip.vehicle, pieces), axis=0)
        found += _within_limits(trip, loads, lambda row: f"once box {row + 1} is loaded")
    yield from found


def of_pallets(trip: Trip) -> Iterator[Violation]:
    if trip.instance.rules.axles or trip.instance.rules.side_share:
        pieces = _pieces(trip)
        yield from _on_the_road(trip, pieces)
        yield from _sides(trip, pieces)


def side_offset(trip: Trip) -> float:
    """How far the whole load's centre of gravity lies from the vehicle's middle."""
    pieces = _pieces(trip)
    if not (weight := pieces["weight"].sum()):
        return 0.0
    return abs(pieces["weight"] @ (pieces["y"] + pieces["width"] / 2) / weight - (trip.vehicle.width or 0) / 2)


def _pieces(trip: Trip) -> np.ndarray:
    """Goods leave at their customer's stop; a pallet's own weight leaves with the last of them."""
    rows = []
    for box in trip.route.boxes or ():
        weight = trip.box_types[box.type].weight if box.type in trip.box_types else 0
        rows.append((weight, box.x + box.length / 2, box.y, box.width, trip.position.get(box.customer, np.inf)))
    for pallet in (pallet for pallet in trip.route.pallets or () if pallet.product in trip.pallet_types):
        place, last = (pallet.x + pallet.length / 2, pallet.y, pallet.width), 0
        for pick in pallet.goods:
            stop = trip.position.get(pick.customer)
            if stop is not None and pick.line < len(lines := trip.customers[stop].goods):
                line, last = lines[pick.line], max(last, stop)
                rows.append((line.weight * pick.count / max(line.count, 1), *place, stop))
        rows.append((trip.pallet_types[pallet.product].tare, *place, last))
    return np.array(rows, PIECE)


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
    aboard = pieces["stop"] >= np.arange(len(trip.customers) + 1)[:, None]
    loads = _empty(trip.vehicle) + aboard @ _shares(trip.vehicle, pieces)
    events = ["on leaving the depot", *(f"after customer {customer.id}" for customer in trip.customers)]
    yield from _within_limits(trip, loads, events.__getitem__)
    stops = [stop for stop in trip.route.stops if stop.customer in trip.position]
    for event, true, printed in zip(
        events, loads, (trip.route.axle_loads, *(s.axle_loads for s in stops)), strict=True
    ):
        for axle, load in zip(AXLES, true, strict=False) if printed else ():
            if (stated := getattr(printed, axle)) is not None and not abs(stated - load) <= ROUNDING + 1e-9 * abs(load):
                message = f"the plan gives the {axle} axle's load {event} as {figure(stated)}, against {figure(load)}"
                yield trip.broken("totals", message, abs(stated - load))


def _within_limits(trip: Trip, loads: np.ndarray, event: Callable[[int], str]) -> Iterator[Violation]:
    """Each axle's worst moment."""
    for axle, own in zip(AXLES, loads.T, strict=False):
        most = getattr(trip.vehicle, f"max_{axle}_axle")
        if (load := own.max(initial=0)) > most + TOLERANCE:
            message = f"{event(int(own.argmax()))}, the {axle} axle carries {figure(load)}, over its {figure(most)}"
            yield trip.broken("axles", message, load - most)
        if (load := own.min(initial=0)) < -TOLERANCE:
            yield trip.broken("axles", f"{event(int(own.argmin()))}, the {axle} axle lifts, by {figure(-load)}", -load)


def _sides(trip: Trip, pieces: np.ndarray) -> Iterator[Violation]:
    if (share := trip.instance.rules.side_share) is None:
        return
    most, middle = share * (trip.vehicle.max_weight or 0), (trip.vehicle.width or 0) / 2
    near = np.clip((middle - pieces["y"]) / pieces["width"], 0, 1)
    for half, parts in (("near", near), ("far", 1 - near)):
        if (load := parts @ pieces["weight"]) > most + TOLERANCE:
            message = f"the vehicle's {half} half carries {figure(load)}, over the limit of {figure(most)}"
            yield trip.broken("side_share", message, load - most)
