"""Doubts that follow from a day's own data. They are looked for whenever a day is read, and so are never saved."""

from collections.abc import Iterator, Sequence
from math import isclose

import numpy as np

from stowroute.instances.cargo import Collection
from stowroute.instances.clock import seconds_in
from stowroute.instances.day import Day
from stowroute.instances.doubts import NO_SPEED, Doubt
from stowroute.instances.fleet import VehicleType
from stowroute.instances.magnitudes import absurd_amounts
from stowroute.instances.places import Customer
from stowroute.instances.records import figure
from stowroute.instances.travel import EARTH_RADIUS, METRES

FAR_KM = 100  # no nearer place is doubted
FAR_ON_GLOBE, FAR_ON_MAP = 8, 30  # times the distance of a typical place from the middle
_AXLE_LIMITS = ("max_front_axle", "max_rear_axle", "max_trailer_axle")


def implausible(day: Day) -> list[Doubt]:
    checks = (_no_weight_limit, _rules_off, _no_speed, _no_service_time, absurd_amounts, _far_places)
    return [doubt for check in (*checks, _nothing_ordered, _lines_differ) for doubt in check(day)]


def _named(vehicles: Sequence[VehicleType]) -> str:
    names = ", ".join(repr(vehicle.id) for vehicle in vehicles[:5])
    return names + f" and {len(vehicles) - 5} more" * (len(vehicles) > 5)


def _no_weight_limit(day: Day) -> Iterator[Doubt]:
    unlimited = [vehicle for vehicle in day.vehicle_types if vehicle.max_weight is None and vehicle.owned != 0]
    orders = (order for customer in day.customers for order in (customer, customer.collect) if order)
    if unlimited and (
        any(order.weight or any(line.weight for line in order.goods) for order in orders)
        or any(kind.weight for kind in day.box_types)
    ):
        message = f"the goods have weights, but there is no weight limit (max_weight) for vehicle {_named(unlimited)}"
        yield Doubt(kind="no_weight_limit", message=message)


def _rules_off(day: Day) -> Iterator[Doubt]:
    if not day.rules.stacking.startswith("bearing") and any(kind.bearing is not None for kind in day.box_types):
        message = "box types have a bearing, but it is not kept: set rules.stacking to bearing or bearing_simple"
        yield Doubt(kind="rule_off", message=message)
    has_sites = day.service_time or any(customer.site for customer in day.customers)  # if not today, then some days
    if day.costs.extra_visit and day.rules.split == "never" and not has_sites:
        message = "costs.extra_visit is never paid, as no order is split: set rules.split to free or forced"
        yield Doubt(kind="rule_off", message=message)
    if day.costs.moved_stop is None and any(customer.usual_vehicle for customer in day.customers):
        message = "customers have a usual_vehicle, but any other costs no more: give costs.moved_stop a price"
        yield Doubt(kind="rule_off", message=message)
    limited = [v for v in day.vehicle_types if any(getattr(v, name) is not None for name in _AXLE_LIMITS)]
    measured = limited or [vehicle for vehicle in day.vehicle_types if vehicle.wheelbase is not None]
    if measured and not day.rules.axles:
        message = f"vehicle {_named(measured)} has axle figures, but no axle limit is kept: set rules.axles to yes"
        yield Doubt(kind="rule_off", message=message)


def needs_speed(day: Day) -> bool:
    """Whether real places and clock times hang on `speed`."""
    on_globe, by_road = day.all_depots[0].lat is not None, day.travel and day.travel.time
    return on_globe and not by_road and bool(seconds_in(day.units.time))


def stated_speed(day: Day) -> dict[str, float]:
    """60 km/h is the default of 1 km a minute. It is saved all the same, or the saved day would be doubted."""
    return {"speed": day.speed} if "speed" in day.model_fields_set and needs_speed(day) else {}


def _has_hours(day: Day) -> bool:
    return (
        any(place.window for place in day.places)
        or any(customer.windows for customer in day.customers)
        or any(vehicle.shift for vehicle in day.vehicle_types)
    )


def _no_service_time(day: Day) -> Iterator[Doubt]:
    if day.service_time or not day.customers or any(customer.has_service for customer in day.customers):
        return
    is_timed = _has_hours(day) or any(vehicle.max_duration or vehicle.time_cost for vehicle in day.vehicle_types)
    if is_timed and day.has_places and seconds_in(day.units.time):
        message = (
            "there are clock times but no unloading time, so every stop takes no time at all; "
            "set service_time.stop, such as to 15 min, or give each customer a service"
        )
        yield Doubt(kind="no_service_time", message=message)


def _no_speed(day: Day) -> Iterator[Doubt]:
    if "speed" in day.model_fields_set or not needs_speed(day):
        return
    if _has_hours(day):
        unit = day.units.distance or "km"
        hourly = METRES.get(unit.lower(), 1000) * 3.6 / (seconds_in(day.units.time) or 1)
        message = (
            f"there are clock times but no speed, so vehicles drive 1 {unit} per {day.units.time} "
            f"({hourly:,.4g} km/h); give a speed, such as 40 km/h"
        )
        yield Doubt(kind=NO_SPEED, message=message)


def _kilometres(points: np.ndarray, middle: np.ndarray) -> np.ndarray:
    """From each (lat, lon) to the middle."""
    (lat, lon), (to_lat, to_lon) = np.radians(points).T, np.radians(middle)
    haversine = np.sin((lat - to_lat) / 2) ** 2 + np.cos(lat) * np.cos(to_lat) * np.sin((lon - to_lon) / 2) ** 2
    return 2 * EARTH_RADIUS["km"] * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))


def _far_places(day: Day) -> Iterator[Doubt]:
    on_globe = any(place.lat is not None for place in day.places)
    places = [place for place in day.places if (place.lat if on_globe else place.x) is not None]
    if not places or (not on_globe and len(places) < 5):
        return
    points = np.array([(p.lat, p.lon) if on_globe else (p.x, p.y) for p in places], dtype=float)
    at_zero = (points[:, 0] == 0) & (points[:, 1] == 0) & on_globe
    real = points if at_zero.all() else points[~at_zero]
    middle = np.quantile(real, 0.5, axis=0, method="lower") if len(real) > 2 else real[0]
    away = _kilometres(points, middle) if on_globe else np.hypot(*(points - middle).T)
    typical = float(np.quantile(away if at_zero.all() else away[~at_zero], 0.5, method="lower"))
    if on_globe:
        far = max(FAR_KM * (1 if len(real) > 2 else 10), FAR_ON_GLOBE * typical)
    else:
        far = FAR_ON_MAP * typical or np.inf
    for at in np.flatnonzero(at_zero | (away > far)):
        if on_globe:
            unit = "mi" if (day.units.distance or "").lower().startswith("mi") else "km"
            gap = f"{away[at] * 1000 / METRES[unit]:,.0f} {unit}"
            message = (
                f"is {'at 0, 0, which is ' * bool(at_zero[at])}{gap} from the rest{_cure(points[at], middle, far)}"
            )
        else:
            message = f"is {away[at]:,.0f} {day.units.distance or 'units'} from the rest"
        if isinstance(place := places[at], Customer):
            yield Doubt(kind="far_place", customer=place.id, message=message)
        else:
            name = "the depot" if day.depot else f"depot {getattr(place, 'id', '')}"
            yield Doubt(kind="far_place", message=f"{name}: {message}")


def _cure(point: np.ndarray, middle: np.ndarray, far: float) -> str:
    if not point.any():
        return "; its address may not have been found"
    swapped, mirrored = _kilometres(np.array([point[::-1], point * (1, -1)]), middle)
    if swapped <= far:
        return "; swapping its lat and lon would mend that"
    return "; swapping its lat and lon would not mend that" + ", but changing the sign of lon would" * bool(
        mirrored <= far
    )


def _lines_differ(day: Day) -> Iterator[Doubt]:
    """Someone has changed an order's weight or its lines, and not the other."""
    for customer in (customer for customer in day.customers if customer.lines):
        weights = [line.weight for line in customer.lines or () if line.weight is not None and not line.collect]
        if weights and not isclose(sum(weights), planned := customer.weight or 0, rel_tol=1e-6):
            message = f"is planned with a weight of {figure(planned)}, but its lines add up to {figure(sum(weights))}"
            yield Doubt(kind="lines_differ", customer=customer.id, message=message)


def _nothing_ordered(day: Day) -> Iterator[Doubt]:
    nothing = Collection()
    for customer in day.customers:
        collection = customer.collect or nothing
        counts = [n.count for order in (customer, collection) for lines in (order.goods, order.boxes) for n in lines]
        if counts and not (any(counts) or collection.weight or collection.volume):
            message = "every line of its order has a count of 0, and it is visited all the same"
            yield Doubt(kind="nothing_ordered", customer=customer.id, message=message)
