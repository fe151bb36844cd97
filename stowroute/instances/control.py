"""Faults in a planner's rules: unknown names, and rules that contradict each other."""

from collections.abc import Iterable, Iterator
from graphlib import CycleError, TopologicalSorter
from typing import TypeVar

from stowroute.instances.day import Day
from stowroute.instances.faults import suggestion
from stowroute.instances.places import TIES, Customer

MOST_NAMED = 8  # customers of a circle, in its message

Member = TypeVar("Member")
Fault = tuple[Customer, str, str]  # the customer, a path within it, and the cause


def control_faults(day: Day) -> Iterator[str]:
    yield from _names(day)
    rows = {customer.id: row for row, customer in enumerate(day.customers)}
    for check in (_vehicles, _ties, _circle, _groups):
        for customer, path, cause in check(day):
            yield f"customers.{rows[customer.id]}.{path} (id {customer.id!r}): {cause}"


def linked_groups(links: Iterable[tuple[Member, Member]]) -> list[list[Member]]:
    """Those whom chains of these links join."""
    groups: dict[Member, list[Member]] = {}
    for link in links:
        smaller, larger = sorted((groups.setdefault(name, [name]) for name in link), key=len)
        if smaller is not larger:
            larger += smaller
            groups |= dict.fromkeys(smaller, larger)
    return list({id(group): group for group in groups.values()}.values())


def ties_of(day: Day) -> list[tuple[str, str]]:
    """Each customer with each that it lists under `together_with` or `before`, or sends a transfer to."""
    return [(customer.id, other) for customer in day.customers for other in customer.tied_to]


def _names(day: Day) -> Iterator[str]:
    owners: dict[str, str] = {}
    for row, vehicle in enumerate(day.vehicle_types):
        place, label, names = f"vehicle_types.{row}", f"(id {vehicle.id!r})", vehicle.names or ()
        if vehicle.names == ():
            yield f"{place}.names {label}: is empty; for a type with no vehicles, give a count of 0"
        elif names and vehicle.count not in (None, len(names)):
            yield f"{place}.count {label}: is {vehicle.count}, but names lists {len(names)}; leave the count out"
        for at, name in enumerate(names):
            if name in owners:
                yield f"{place}.names.{at} {label}: {name!r} is already the name of a vehicle of type {owners[name]!r}"
            owners[name] = vehicle.id
        for name in sorted(set(vehicle.drivers or ()).difference(names)):
            yield f"{place}.drivers {label}: {name!r} is not among its names{suggestion(name, names)}"


def _vehicles(day: Day) -> Iterator[Fault]:
    owners = {name: vehicle.id for vehicle in day.vehicle_types for name in vehicle.names or ()}
    for customer in day.customers:
        for field in ("vehicle", "usual_vehicle"):
            if (name := getattr(customer, field)) and name not in owners:
                hint = suggestion(name, owners) or "; no vehicle type lists it under names"
                yield customer, field, f"unknown vehicle {name!r}{hint}"
        kind = owners.get(customer.vehicle or "")
        if kind and customer.vehicle_types and kind not in customer.vehicle_types:
            yield customer, "vehicle", f"{customer.vehicle!r} is of type {kind!r}, which its vehicle_types do not list"


def _ties(day: Day) -> Iterator[Fault]:
    known = {customer.id: customer for customer in day.customers}
    for customer in (customer for customer in day.customers if customer.tied_to):
        listed = [(f"{field}.{at}", name) for field in TIES for at, name in enumerate(getattr(customer, field) or ())]
        for path, name in listed + [("collect.to", customer.receiver or "")] * bool(customer.receiver):
            is_ordered = not path.startswith("together_with")
            if name not in known:
                yield customer, path, f"unknown customer {name!r}{suggestion(name, known)}"
            elif name == customer.id:
                yield customer, path, "names the customer itself"
            elif is_ordered and known[name].position == "first":
                yield customer, path, f"nobody can come before {name!r}, whose position is first"
            elif is_ordered and customer.position == "last":
                yield customer, path, f"it cannot come before {name!r}, as its own position is last"


def _circle(day: Day) -> Iterator[Fault]:
    earlier = {customer.id: customer for customer in day.customers if customer.comes_before}
    try:
        TopologicalSorter({name: set(c.comes_before) - {name} for name, c in earlier.items()}).prepare()
    except CycleError as error:
        circle = error.args[1][::-1]
        listed = " before ".join(map(repr, circle[:MOST_NAMED])) + " before ..." * (len(circle) > MOST_NAMED)
        yield (
            earlier[circle[0]],
            "collect.to" if earlier[circle[0]].receiver == circle[1] else "before",
            f"is part of a circle: {listed}",
        )


def _groups(day: Day) -> Iterator[Fault]:
    """Customers who must share a route, if only by way of others, and whose own rules keep them from it."""
    known = {customer.id: customer for customer in day.customers}
    for group in linked_groups(tie for tie in ties_of(day) if tie[1] in known):
        members, holders = set(group), dict[str, str]()
        locked = [known[name] for name in group if known[name].vehicle]
        for customer in map(known.__getitem__, group):
            for other in [name for name in customer.apart_from if name in members and name != customer.id][:1]:
                yield customer, "apart_from", f"lists {other!r}, but {_sharing(other)}"
            if customer.position and (holder := holders.setdefault(customer.position, customer.id)) != customer.id:
                yield customer, "position", f"is {customer.position}, as is that of {holder!r}, but {_sharing(holder)}"
            if customer.vehicle and customer.vehicle != locked[0].vehicle:
                cause = f"{_sharing(locked[0].id)}, whose vehicle is {locked[0].vehicle!r}"
                yield customer, "vehicle", f"is {customer.vehicle!r}, but {cause}"


def _sharing(other: str) -> str:
    return f"together_with, before or a transfer puts it on one route with {other!r}"
