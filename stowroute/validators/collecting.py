"""Rules on what is collected at each stop, and when. Where it may stand is in `floor` and `handling`."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from stowroute.instances.instance import Collection, Customer
from stowroute.instances.plan import Box, Pallet
from stowroute.validators.trip import Trip
from stowroute.validators.violation import Violation


def is_something(order: Customer | Collection | None) -> bool:
    """Whether a customer has anything delivered, or a collection has anything in it."""
    if order is None:
        return False
    return bool(
        order.weight
        or order.volume
        or any(line.count for line in order.goods)
        or any(line.count for line in order.boxes)
    )


def collections_last(trip: Trip) -> Iterator[Violation]:
    if trip.instance.rules.collections != "last":
        return
    first = None
    for customer in trip.customers:
        if first and is_something(customer):
            message = f"customer {customer.id} gets a delivery after the collection from customer {first.id}"
            yield trip.broken("collections", message, customer=customer.id)
        first = first or (customer if is_something(customer.collect) else None)


def transfers(trips: Sequence[Trip]) -> Iterator[Violation]:
    """Both ends are served, the sender first and on the same route; or neither is."""
    senders = [customer for trip in trips[:1] for customer in trip.instance.customers if customer.receiver]
    visits = defaultdict[str | None, list[Trip]](list)
    for trip in trips if senders else ():
        for name in trip.position:
            visits[name].append(trip)
    for sender in senders:
        goods, to = f"the goods from customer {sender.id}", sender.receiver or ""
        for trip in visits[sender.id]:
            if to not in trip.position:
                where = f"is on route {visits[to][0].number + 1}" if visits[to] else "is on no route"
                yield trip.broken("transfer", f"{goods} are for customer {to}, who {where}", customer=sender.id)
            elif trip.position[to] < trip.position[sender.id]:
                yield trip.broken("transfer", f"{goods} are for customer {to}, who comes sooner", customer=sender.id)
        for trip in (trip for trip in visits[to] if sender.id not in trip.position):
            if not visits[sender.id] or len(visits[to]) > 1:
                yield trip.broken("transfer", f"customer {to} expects {goods}, which are not collected", customer=to)


def contents(trip: Trip) -> Iterator[Violation]:
    for at, (stop, customer) in enumerate(zip(trip.stops, trip.customers, strict=True)):
        if stop.collected or customer.collect:
            due = customer.collect or Collection()
            faults = [
                *_box_faults(customer.id, due, trip.collected_boxes.get(at, ())),
                *_pallet_faults(customer.id, due, trip.collected_pallets.get(at, ())),
            ]
            for cause, amount in faults:
                yield trip.broken("collect", f"at customer {customer.id}, {cause}", amount, customer=customer.id)


def _box_faults(name: str, due: Collection, boxes: Sequence[Box]) -> Iterator[tuple[str, int]]:
    wanted: Counter[str] = Counter()
    for line in due.boxes:
        wanted[line.type] += line.count
    yield from _miscounted("boxes of type", wanted, Counter(box.type for box in boxes))
    for other, count in Counter(box.customer for box in boxes if box.customer != name).items():
        yield f"{count} of the collected boxes are marked as those of customer {other}", count


def _pallet_faults(name: str, due: Collection, pallets: Sequence[Pallet]) -> Iterator[tuple[str, int]]:
    wanted: Counter[str] = Counter()
    for line in due.goods:
        wanted[line.product] += line.count
    yield from _miscounted("pallets of", wanted, Counter(pallet.product for pallet in pallets))
    named: Counter[int] = Counter()
    for pallet in (pallet for pallet in pallets if pallet.goods):
        pick, *others = pallet.goods
        is_line = (
            pick.customer == name and pick.line < len(due.goods) and due.goods[pick.line].product == pallet.product
        )
        if is_line and pick.count == 1 and not others:
            named[pick.line] += 1
        else:
            yield f"pallet {pallet.id} should list one item of a line of {pallet.product} in collect.goods, or none", 1
    for number, count in named.items():
        if count > (most := due.goods[number].count):
            yield f"{count} pallets are of line {number} (counting from 0), which has only {most}", count - most


def _miscounted(things: str, wanted: Counter[str], found: Counter[str]) -> Iterator[tuple[str, int]]:
    for kind in sorted(wanted.keys() | found.keys()):
        if off := abs(wanted[kind] - found[kind]):
            yield f"{found[kind]} {things} {kind} are collected, where {wanted[kind]} are due", off


def pallet_weights(trip: Trip, at: int) -> Iterator[tuple[Pallet, float]]:
    """The pallets collected at a stop, each with its goods and tare.

    Those that name no line take the items that the others leave, in the order of the lines.
    """
    lines = (trip.customers[at].collect or Collection()).goods
    pallets = [pallet for pallet in trip.collected_pallets[at] if pallet.product in trip.pallet_types]
    left = Counter({number: line.count for number, line in enumerate(lines)})
    left.subtract(pallet.goods[0].line for pallet in pallets if pallet.goods)
    for pallet in pallets:
        if pallet.goods:
            number = pallet.goods[0].line
        else:
            free = (number for number, line in enumerate(lines) if line.product == pallet.product and left[number] > 0)
            left[number := next(free, len(lines))] -= 1
        goods = lines[number].weight / max(lines[number].count, 1) if number < len(lines) else 0.0
        yield pallet, goods + trip.pallet_types[pallet.product].tare
