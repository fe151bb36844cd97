"""Rules on a plan from `pack`: its routes are loads that are not driven, and `left` has what is not loaded."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise

from stowroute.instances.instance import Customer, Instance
from stowroute.instances.plan import Left, Plan
from stowroute.instances.shares import counts_of, with_counts
from stowroute.validators import splits
from stowroute.validators.trip import Trip
from stowroute.validators.violation import Violation


def listing(instance: Instance, plan: Plan) -> Iterator[Violation]:
    """Stops that no rule places are in the listed order, and the plan says nothing that only a driven one can."""
    if instance.cargo == "weight":
        yield Violation("left", "only a plan of pallets or boxes can list what is left, and the instance has neither")
    if plan.unserved or plan.skipped:
        yield Violation("left", "a plan that lists what is left has no unserved or skipped customers")
    row = {customer.id: row for row, customer in enumerate(instance.customers)}
    placed = {name for customer in instance.customers for name in customer.before or ()}
    placed |= {customer.id for customer in instance.customers if customer.position or customer.before}
    for number, route in enumerate(plan.routes):
        names = [stop.customer for stop in route.stops]
        if not names:
            yield Violation("visits", "has no stops", number)
        for name in (name for name in names if name not in row):
            yield Violation("visits", f"customer {name} is not in the instance", number, name)
        for name in (name for name, count in Counter(names).items() if count > 1 and name in placed):
            yield Violation("visits", f"customer {name} is listed twice; a load has each stop once", number, name)
        for earlier, name in pairwise(name for name in names if name in row and name not in placed):
            if row[name] <= row[earlier]:
                message = f"customer {name} follows {earlier}; a load has each stop once, in the customers' order"
                yield Violation("visits", message, number, name)
        times = [time for stop in route.stops for time in (stop.arrival, stop.start, stop.departure, stop.lateness)]
        if route.breaks or any(time is not None for time in (route.departure, route.arrival, *times)):
            yield Violation("left", "has times, but the loads of a plan that lists what is left are not driven", number)


def orders(instance: Instance, plan: Plan, trips: list[Trip]) -> Iterator[Violation]:
    """The loads and what is left add up to each order, and each holds whole kits."""
    entries: dict[str, list[Left]] = defaultdict(list)
    for entry in plan.left or ():
        entries[entry.customer].append(entry)
    parts = splits.parts_by_customer(trips)
    for customer in instance.customers:
        aboard, own = parts[customer.id], entries.pop(customer.id, [])
        if any(counts_of(customer)):
            yield from splits.empty_visits(instance, customer, aboard)
        counts, faults = _left_of(customer, own)
        yield from (Violation("left", f"customer {customer.id} {fault}", customer=customer.id) for fault in faults)
        shares = [*aboard, with_counts(instance, customer, counts)] if any(counts) else aboard
        for found, what, wanted in splits.differences(instance, customer, shares):
            message = f"customer {customer.id} has {found:.0f} {what} loaded or left, of {wanted:.0f}"
            yield Violation("left", message, customer=customer.id, amount=abs(found - wanted))
        if len(shares) > 1:
            yield from splits.broken_kits(customer, shares)
    for name in entries:
        yield Violation("left", f"customer {name} is not in the instance", customer=name)


def _left_of(customer: Customer, entries: list[Left]) -> tuple[list[int], list[str]]:
    """What is left of each line of the order, and the faults of the entries. A type counts for its first line."""
    line_of = {line.type: number for number, line in reversed(list(enumerate(customer.boxes, len(customer.goods))))}
    counts: Counter[int] = Counter()
    faults = []
    for entry in entries:
        if entry.type is not None and entry.line is None and entry.type in line_of:
            counts[line_of[entry.type]] += entry.count
        elif entry.line is not None and entry.type is None and entry.line < len(customer.goods):
            counts[entry.line] += entry.count
        else:
            what = "the type of one of its box lines" if not customer.goods else "the line of some of its goods"
            what += " or the type of some of its boxes" * bool(customer.goods and customer.boxes)
            faults.append(f"has an entry in left that should give {what}, and no more")
    return [counts[number] for number in range(len(counts_of(customer)))], faults
