"""Rules on a customer that several vehicles serve: each item comes exactly once, and kits come whole."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator

from stowroute.instances.instance import Customer, Instance, VehicleType
from stowroute.instances.plan import Plan, Route, Stop
from stowroute.instances.records import TOLERANCE
from stowroute.instances.wording import amount, exactly
from stowroute.validators import capacity, duties, routing
from stowroute.validators.collecting import is_something
from stowroute.validators.trip import Trip, trips_of
from stowroute.validators.violation import Violation


def splits(instance: Instance, trips: list[Trip], split: Collection[str]) -> Iterator[Violation]:
    all_parts = parts_by_customer(trips if split else [])
    for customer in (customer for customer in instance.customers if customer.id in split):
        parts = all_parts[customer.id]
        for delivered, what, wanted in differences(instance, customer, parts):
            message = f"customer {customer.id} gets {_in_all(instance, delivered, what, wanted)}"
            yield Violation("split", message, customer=customer.id, amount=abs(delivered - wanted))
        yield from empty_visits(instance, customer, parts)
        yield from broken_kits(customer, parts)
        yield from needless(instance, customer)


def _in_all(instance: Instance, delivered: float, what: str, wanted: float) -> str:
    if instance.cargo != "weight":
        return f"{exactly(delivered)} {what} in all, of {exactly(wanted)}"
    gap, order = amount(instance, abs(delivered - wanted), "weight"), amount(instance, wanted, "weight", exact=True)
    return f"{gap} {'more' if delivered > wanted else 'less'} in all than its order of {order}"


def parts_by_customer(trips: list[Trip]) -> defaultdict[str, list[Customer]]:
    parts = defaultdict(list)
    for trip in trips:
        for name, position in trip.position.items():
            parts[name].append(trip.customers[position])
    return parts


def differences(instance: Instance, customer: Customer, parts: list[Customer]) -> Iterator[tuple[float, str, float]]:
    """Where the parts do not add up to the order: how much they hold, of what, and how much is ordered."""
    found: Counter[str] = Counter()
    for part in parts:
        found.update(_contents(instance, part))
    for what, wanted in _contents(instance, customer).items():
        if abs(found[what] - wanted) > TOLERANCE + 1e-12 * wanted:
            yield found[what], what, wanted


def empty_visits(instance: Instance, customer: Customer, parts: list[Customer]) -> Iterator[Violation]:
    """The visit that takes the collection need bring nothing."""
    bringing = (any(held > 0 for held in _contents(instance, part).values()) for part in parts)
    if not all(brings or is_something(part.collect) for brings, part in zip(bringing, parts, strict=True)):
        yield Violation("split", f"one of the vehicles brings customer {customer.id} nothing", customer=customer.id)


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
    """Under `forced`, an order is split only if it must be. Only for weights can a check tell that it would fit.

    The parts may be of any sizes: full loads need not be the cheapest, and may leave a rest that nothing can take.
    """
    if instance.rules.split != "forced" or instance.cargo != "weight":
        return
    for vehicle in instance.vehicle_types:
        allowed = vehicle.owned != 0 and vehicle.id in (customer.vehicle_types or [vehicle.id])
        allowed &= customer.vehicle is None or customer.vehicle in (vehicle.names or ())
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
    too_much = any(capacity.weight(trip)) or any(capacity.volume(trip))
    return not (no_road or too_much or any(routing.suitability(trip)) or any(duties.limits(duty)))
