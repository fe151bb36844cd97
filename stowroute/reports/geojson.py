"""Routes and stops as GeoJSON (RFC 7946). A route is straight lines from stop to stop."""

import json
import math
from typing import Any

from stowroute.errors import InputError
from stowroute.instances.instance import Instance, Place
from stowroute.reports import timeline
from stowroute.reports.colours import ROUTES
from stowroute.reports.tours import Day, Tour


def ensure_suitable(instance: Instance) -> None:
    if any(place.lat is None for place in instance.places):
        raise InputError("cannot be written: GeoJSON needs lat and lon for the depot and every customer")


def render(day: Day) -> bytes:
    places = day.instance.places
    features = [_feature([depot], kind="depot", name=depot.id) for depot in day.instance.all_depots]
    for tour in day.tours:
        facts = {"vehicle_type": tour.vehicle.id, "distance": tour.route.distance, "weight": tour.route.weight}
        facts |= {"leaves": day.clock(tour.leaves), "back": day.clock(tour.returns)} | _working_day(day, tour)
        stroke, path = ROUTES[(tour.number - 1) % len(ROUTES)], [places[row] for row in tour.path]
        features.append(_feature(path, kind="route", name=tour.title, route=tour.number, stroke=stroke, **facts))
        for at, (customer, times) in enumerate(zip(tour.customers, tour.times, strict=True), 1):
            clock = dict(zip(("arrive", "start", "leave"), map(day.clock, times), strict=True))
            features.append(_feature([customer], kind="stop", name=customer.id, route=tour.number, stop=at, **clock))
    for entry in (entry for entry in day.plan.unserved if entry.customer in day.rows):
        place = day.customer(entry.customer)
        features.append(_feature([place], kind="unserved", name=entry.customer, reason=entry.reason))
    features += [_feature([c], kind="skipped", name=c.id, skip_cost=c.skip_cost) for c in day.skipped]
    _add_doubts(day, features)
    # Beside the features for programs, and on them for maps, which show nothing else.
    doubts = [doubt.model_dump(exclude_none=True) for doubt in day.doubts]
    head = f'"doubts": {json.dumps(doubts, ensure_ascii=False)}, ' if doubts else ""
    rows = ",\n".join(json.dumps(feature, ensure_ascii=False) for feature in features)
    return f'{{"type": "FeatureCollection", {head}"features": [\n{rows}\n]}}\n'.encode()


def _working_day(day: Day, tour: Tour) -> dict[str, Any]:
    facts: dict[str, Any] = {"volume": tour.volume} if day.has_volumes else {}
    if duty := tour.duty:
        facts |= {"vehicle": duty.number, "trip": tour.turn + 1}
        facts |= {"from": tour.origin.id, "to": tour.destination and tour.destination.id}
        facts |= {"duty": duty.duration, "overtime": duty.overtime, "day": timeline.in_words(day, duty)}
    return facts


def _add_doubts(day: Day, features: list[dict[str, Any]]) -> None:
    """Each goes on its customer's points, or else on the depot."""
    messages: dict[str | None, list[str]] = {}
    for doubt in day.doubts:
        messages.setdefault(doubt.customer, []).append(doubt.message)
    for properties in (feature["properties"] for feature in features if feature["properties"]["kind"] != "route"):
        if own := messages.get(None if properties["kind"] == "depot" else properties["name"]):
            properties["doubts"] = "\n".join(own)


def _feature(places: list[Place] | list[Any], **properties: Any) -> dict[str, Any]:
    points = [[place.lon, place.lat] for place in places]
    geometry: dict[str, Any]
    if len(points) == 1:
        geometry = {"type": "Point", "coordinates": points[0]}
    elif len(lines := cut_at_antimeridian(points)) == 1:
        geometry = {"type": "LineString", "coordinates": lines[0]}
    else:
        geometry = {"type": "MultiLineString", "coordinates": lines}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def cut_at_antimeridian(points: list[Any]) -> list[list[list[float]]]:
    """Each leg goes the short way round, and no line crosses longitude 180: a map would draw it across the world."""
    lines = [[points[0]]]
    for lon, lat in points[1:]:
        last_lon, last_lat = lines[-1][-1]
        edge = math.copysign(180, last_lon)
        if abs(lon - last_lon) <= 180:
            lines[-1].append([lon, lat])
        elif abs(lon) == 180:  # on the line itself, so it can stay on this side
            lines[-1].append([edge, lat])
        else:
            share = (edge - last_lon) / (lon + 2 * edge - last_lon)
            crossing = last_lat + share * (lat - last_lat)
            if last_lon != edge:
                lines[-1].append([edge, crossing])
            lines.append([[-edge, crossing], [lon, lat]])
    return [line for line in lines if len(line) > 1]
