"""Rules on a customer that several vehicles serve: each item comes exactly once, and kits come whole."""

from collections import Counter
from collections.abc import Collection, Iterator

from stowroute.instances.instance import Customer, Instance, VehicleType
from stowroute.instances.plan import Plan, Route, Stop
from stowroute.instances.records import TOLERANCE, figure
from stowroute.validators import capacity, duties, routing
from stowroute.validators.trip import Trip, trips_of
from stowroute.validators.violation import Violation


def splits(instance: Instance, trips: list[Trip], split: Collection[str]) -> Iterator[Violation]:
    for customer in (customer for customer in instance.customers if customer.id in split):
        parts = [trip.customers[trip.position[customer.id]] for trip in trips if customer.id in trip.position]
        delivered: Counter[str] = Counter()
        for part in parts:
            delivered.update(_contents(instance, part))
        for what, wanted in _contents(instance, customer).items():
            if abs(delivered[what] - wanted) > TOLERANCE + 1e-12 * wanted:
                message = f"customer {customer.id} gets {figure(delivered[what])} {what} in all, of {figure(wanted)}"
                yield Violation("split", message, customer=customer.id, amount=abs(delivered[what] - wanted))
        if any(not any(amount > 0 for amount in _contents(instance, part).values()) for part in parts):
            yield Violation("split", f"one of the vehicles brings customer {customer.id} nothing", customer=customer.id)
        yield from broken_kits(customer, parts)
        yield from needless(instance, customer)


def _contents(instance: Instance, customer: Customer) -> dict[str, float]:
    if instance.cargo == "weight":
        return {"by weight": customer.weight or 0}
    contents: dict[str, float] = {f"items of line {number}": line.count for number, line in enumerate(customer.goods)}
    return contents | {f"boxes of type {kind}": count for kind, count in _by_type(customer).items()}


def _by_type(customer: Customer) -> Counter[str]:
    counts: Counter[str] = Counter()
    for line in customer.boxes:
        counts[line.type] += line.count
    return counts


def broken_kits(customer: Customer, parts: list[Customer]) -> Iterator[Violation]:
    """A plan does not say which line a box is of. A type that only its kit has shows how many sets a vehicle holds."""
    ordered, aboard = _by_type(customer), list(map(_by_type, parts))
    kits: dict[tuple[str, int], Counter[str]] = {}
    for line in (line for line in customer.boxes if line.kit is not None and line.count):
        kits.setdefault((line.kit or "", line.count), Counter())[line.type] += 1
    for (kit, wanted), one_set in kits.items():
        sets = [min(counts[kind] // each for kind, each in one_set.items()) for counts in aboard]
        if sum(sets) < wanted:
            message = f"only {sum(sets)} of the {wanted} sets of kit {kit} travel whole to customer {customer.id}"
            yield Violation("kit", message, customer=customer.id, amount=wanted - sum(sets))
        elif any(ordered[kind] == wanted * each for kind, each in one_set.items()):
            for counts, taken in zip(aboard, sets, strict=True):
                counts.subtract({kind: taken * each for kind, each in one_set.items()})


def needless(instance: Instance, customer: Customer) -> Iterator[Violation]:
    """Only for weights can a check tell that the whole order would fit."""
    for vehicle in instance.vehicle_types if instance.cargo == "weight" else ():
        allowed = vehicle.count != 0 and vehicle.id in (customer.vehicle_types or [vehicle.id])
        if allowed and (vehicle.max_weight is None or (customer.weight or 0) <= vehicle.max_weight):
            if not _serves_whole(instance, vehicle, customer):
                continue
            yield Violation(
                "split", f"customer {customer.id} is split, but fits one {vehicle.id}", customer=customer.id
            )
            return


def _serves_whole(instance: Instance, vehicle: VehicleType, customer: Customer) -> bool:
    """Whether it surely can under the rules of the working day. If it would need a break, that is not sure."""
    route = Route(vehicle_type=vehicle.id, stops=(Stop(customer=customer.id),))
    alone = Plan(status="feasible", cost=0.0, distance=0.0, vehicles=1, routes=(route,))
    (trip,) = trips_of(instance, alone, ())
    duty = duties.Duty([trip])
    no_road = not duty.is_plain and any(routing.roads(trip))
    return not (no_road or any(capacity.volume(trip)) or any(routing.suitability(trip)) or any(duties.limits(duty)))
