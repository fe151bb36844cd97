"""Routes and stops as GeoJSON (RFC 7946). A route follows the roads where their shapes are given."""

import json
import math
from itertools import groupby
from typing import Any

from stowroute.errors import InputError
from stowroute.instances.instance import Customer, Instance, Place
from stowroute.reports import marks, timeline
from stowroute.reports.chart import lon_lat_legs
from stowroute.reports.colours import ROUTES
from stowroute.reports.details import details_of
from stowroute.reports.tours import Day, Tour


def ensure_suitable(instance: Instance) -> None:
    if any(place.lat is None for place in instance.places):
        raise InputError("cannot be written: GeoJSON needs lat and lon for the depot and every customer")


def render(day: Day) -> bytes:
    features = [_point(depot, kind="depot", name=depot.id) for depot in day.instance.all_depots]
    for tour in day.tours:
        facts = {"vehicle_type": tour.vehicle.id, "distance": tour.route.distance, "weight": tour.route.weight}
        facts |= {"leaves": day.clock(tour.leaves), "back": day.clock(tour.returns)} | _working_day(day, tour)
        facts |= {"weight_used": tour.weight_used, "room_used": tour.room_used} | _details(tour.details)
        facts |= _given(vehicle_name=tour.name, change=tour.change)
        stroke = ROUTES[(tour.number - 1) % len(ROUTES)]
        properties = {"kind": "route", "name": tour.title, "route": tour.number, "stroke": stroke} | facts
        properties |= {"collected_weight": tour.collected} if day.has_collections else {}
        properties |= {"most_aboard": tour.heaviest} if day.has_transfers else {}
        properties |= {"invalid": day.faults[0]} if day.faults else {}
        if not day.is_packed:  # a load is not driven
            features.append({"type": "Feature", "geometry": _line(tour), "properties": properties})
        for at, (customer, times) in enumerate(zip(tour.customers, tour.times, strict=True), 1):
            clock = dict(zip(("arrive", "start", "leave"), map(day.clock, times), strict=True))
            own: dict[str, Any] = {} if day.is_packed else clock
            own |= {"collected_weight": tour.collected_at(at - 1)} if day.has_collections else {}
            if day.has_transfers:
                own |= tour.transfer_facts(at - 1) | _given(transfers="; ".join(marks.transfers_at(tour, at - 1)))
            kind = tour.kind_of_stop(at - 1) or "stop"
            changes = marks.changes_at(tour, at - 1, for_planner=True)
            own |= _given(
                vehicle_name=tour.name, rules="; ".join(marks.rules_at(tour, at - 1)), change="; ".join(changes)
            )
            features.append(_point(customer, kind=kind, name=customer.id, route=tour.number, stop=at, **own))
    for name, lefts in groupby((e for e in day.left if e.customer in day.rows), lambda entry: entry.customer):
        features.append(_point(day.customer(name), kind="left", name=name, left="; ".join(e.in_words for e in lefts)))
    for entry in (entry for entry in day.plan.unserved if entry.customer in day.rows):
        place = day.customer(entry.customer)
        features.append(_point(place, kind="unserved", name=entry.customer, reason=entry.reason))
    features += [_point(c, kind="skipped", name=c.id, skip_cost=c.skip_cost) for c in day.skipped]
    _add_doubts(day, features)
    # Beside the features for programs, and on them for maps, which show nothing else.
    doubts = [doubt.model_dump(exclude_none=True) for doubt in day.doubts]
    head = f'"doubts": {json.dumps(doubts, ensure_ascii=False)}, ' if doubts else ""
    head += f'"broken_rules": {json.dumps(list(day.faults), ensure_ascii=False)}, ' if day.faults else ""
    for member, value in (("now", day.plan.now), ("out", day.plan.out)):
        head += "" if value is None else f'"{member}": {json.dumps(value, ensure_ascii=False)}, '
    rows = ",\n".join(json.dumps(feature, ensure_ascii=False) for feature in features)
    return f'{{"type": "FeatureCollection", {head}"features": [\n{rows}\n]}}\n'.encode(errors="backslashreplace")


def _working_day(day: Day, tour: Tour) -> dict[str, Any]:
    facts: dict[str, Any] = {"volume": tour.volume} if day.has_volumes else {}
    if duty := tour.duty:
        facts |= {"vehicle": duty.number, "trip": tour.turn + 1}
        facts |= {"from": tour.origin.id, "to": tour.destination and tour.destination.id}
        facts |= {"duty": duty.duration, "overtime": duty.overtime, "day": timeline.in_words(day, duty)}
    return facts


def _add_doubts(day: Day, features: list[dict[str, Any]]) -> None:
    """Each goes on its customer's points, or else on the depot."""
    for properties in (feature["properties"] for feature in features if feature["properties"]["kind"] != "route"):
        if own := day.doubts_about.get(None if properties["kind"] == "depot" else properties["name"]):
            properties["doubts"] = "\n".join(own)


def _given(**texts: str | None) -> dict[str, str]:
    return {name: text for name, text in texts.items() if text}


def _details(details: dict[str, str]) -> dict[str, Any]:
    """Apart from our own properties, whose names they might share."""
    return {"details": details} if details else {}


def _point(place: Place, **properties: Any) -> dict[str, Any]:
    properties |= _details(details_of(place)) if isinstance(place, Customer) else {}
    geometry = {"type": "Point", "coordinates": [place.lon, place.lat]}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _line(tour: Tour) -> dict[str, Any]:
    legs = lon_lat_legs(tour)
    lines = cut_at_antimeridian([list(spot) for spot in (legs[0][0], *(spot for leg in legs for spot in leg[1:]))])
    if len(lines) == 1:
        return {"type": "LineString", "coordinates": lines[0]}
    return {"type": "MultiLineString", "coordinates": lines}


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
