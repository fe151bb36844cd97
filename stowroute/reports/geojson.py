"""Routes and stops as GeoJSON (RFC 7946). A route is straight lines from stop to stop."""

import json
from typing import Any

from stowroute.errors import InputError
from stowroute.instances.instance import Instance, Place
from stowroute.reports.colours import ROUTES
from stowroute.reports.tours import Day


def ensure_suitable(instance: Instance) -> None:
    if any(place.lat is None for place in instance.places):
        raise InputError("cannot be written: GeoJSON needs lat and lon for the depot and every customer")


def render(day: Day) -> bytes:
    depot = day.instance.depot
    features = [_feature([depot], kind="depot", name=depot.id)]
    for tour in day.tours:
        facts = {"vehicle_type": tour.vehicle.id, "distance": tour.route.distance, "weight": tour.route.weight}
        facts |= {"leaves": day.clock(tour.leaves), "back": day.clock(tour.returns)}
        stroke, path = ROUTES[(tour.number - 1) % len(ROUTES)], [depot, *tour.customers, depot]
        features.append(_feature(path, kind="route", name=tour.title, route=tour.number, stroke=stroke, **facts))
        for at, (customer, times) in enumerate(zip(tour.customers, tour.times, strict=True), 1):
            clock = dict(zip(("arrive", "start", "leave"), map(day.clock, times), strict=True))
            features.append(_feature([customer], kind="stop", name=customer.id, route=tour.number, stop=at, **clock))
    for entry in (entry for entry in day.plan.unserved if entry.customer in day.rows):
        place = day.instance.customers[day.rows[entry.customer] - 1]
        features.append(_feature([place], kind="unserved", name=entry.customer, reason=entry.reason))
    rows = ",\n".join(json.dumps(feature, ensure_ascii=False) for feature in features)
    return f'{{"type": "FeatureCollection", "features": [\n{rows}\n]}}\n'.encode()


def _feature(places: list[Place] | list[Any], **properties: Any) -> dict[str, Any]:
    points = [[place.lon, place.lat] for place in places]
    geometry = (
        {"type": "LineString", "coordinates": points} if points[1:] else {"type": "Point", "coordinates": points[0]}
    )
    return {"type": "Feature", "geometry": geometry, "properties": properties}
