"""The vehicle of each route of an edited report."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from stowroute.errors import InputError, warn
from stowroute.formats.edits.rows import Row, Vehicle
from stowroute.instances.given import types_by_name
from stowroute.instances.instance import Instance


class Heading(NamedTuple):
    """The cells that all the rows of one route had in common."""

    vehicle: Vehicle
    trip: float | None
    leaves_depot: float | None

    @property
    def claims(self) -> set[object]:
        """What no other route had."""
        return {(part, self.trip) for part in self.vehicle[:2] if part}


def heading_of(row: Row) -> Heading:
    return Heading(row.vehicle, row.trip, row.leaves_depot)


def headings(instance: Instance, rows: Sequence[Row]) -> dict[int, Heading]:
    """Each route's own: what most of its rows say, if they did not bring that along from another route."""
    counts: dict[int, Counter[Heading]] = {}
    for row in sorted(rows, key=lambda row: not row.was_planned):
        if row.route:
            counts.setdefault(row.route, Counter())[heading_of(row)] += row.was_planned
    claims = {route: own.most_common(1)[0][0].claims for route, own in counts.items()}
    claimed = Counter(claim for own in claims.values() for claim in own)
    routes = Counter(heading[1:] for own in counts.values() for heading in own)

    def standing(route: int, heading: Heading) -> tuple[object, ...]:
        is_numbered_alike = not instance.has_trips and heading.vehicle.number == route
        borrowed = sum(claimed[claim] > (claim in claims[route]) for claim in heading.claims)
        is_shared = routes[heading[1:]] > sum(other[1:] == heading[1:] for other in counts[route])
        count = counts[route][heading]
        return count > 0, is_numbered_alike, heading.vehicle.is_given, -borrowed, not is_shared, count

    return {route: max(own, key=lambda heading: standing(route, heading)) for route, own in counts.items()}


def reconciled(
    instance: Instance, vehicles: Mapping[int, Vehicle], places: Mapping[int, str], source: object
) -> dict[int, Vehicle]:
    """By route, where whole routes have changed vehicles and only some of their cells say so."""
    kinds, faults, found = types_by_name(instance), [], dict(vehicles)
    first: dict[int, int] = {}  # by vehicle number: the route that shows what that vehicle is
    for route in sorted(vehicles, key=lambda route: (vehicles[route].number != route, route)):
        number, name, kind = own = vehicles[route]
        holder = first.setdefault(number, route) if number else route
        other = found[holder]
        if holder != route and not instance.has_trips and holder == number:  # as in every plan without trips
            found[route] = other
        elif holder != route and any(a and b and a != b for a, b in zip(own, other, strict=True)):
            faults.append(
                f"{places[route]}: route {route} has vehicle {number} as {name or kind!r}, but route {holder} has it "
                f"as {other.name or other.kind!r}; make the vehicle cells of the two agree, or clear the number"
            )
        elif name and kind not in (None, kinds[name]):
            warn(f"{places[route]}: route {route} goes on {name}, which is a {kinds[name]} and not a {kind}", source)
        elif number not in (None, route) and not instance.has_trips and (name or len(instance.vehicle_types) > 1):
            stays = f"its {'name' if name else 'type'} {name or kind!r}"
            warn(
                f"{places[route]}: route {route} has vehicle {number}, but keeps {stays} unless you change that", source
            )
    if faults:
        raise InputError(*faults)
    return {route: own._replace(kind=kinds.get(own.name or "", own.kind)) for route, own in found.items()}
