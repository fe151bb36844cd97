"""A planner's rules, in terms that a packing knows: a drop order, vehicle types, and customers who travel apart."""

from collections import Counter
from collections.abc import Iterator, Sequence
from heapq import heapify, heappop, heappush

from stowroute.instances.instance import Customer, Instance, VehicleType

TURNS = {"first": 0, None: 1, "last": 2}


def as_packed(instance: Instance) -> Instance:
    """With the customers in drop order, and a type of its own for each vehicle that one of them is locked to."""
    locked = {customer.vehicle for customer in instance.customers}
    kinds = tuple(part for kind in instance.vehicle_types for part in _parted(kind, locked))
    return instance.model_copy(update={"customers": tuple(_in_drop_order(instance.customers)), "vehicle_types": kinds})


def _parted(kind: VehicleType, locked: set[str | None]) -> list[VehicleType]:
    """The parts keep its id, which is what bans and plans know it by."""
    own = [(name,) for name in kind.names or () if name in locked]
    rest = tuple(name for name in kind.names or () if name not in locked)
    return [kind.model_copy(update={"names": names, "count": None}) for names in (rest, *own) if names] or [kind]


def _in_drop_order(customers: Sequence[Customer]) -> Iterator[Customer]:
    """As listed, but for `position`, and a customer waits for those who come `before` it."""
    rows = {customer.id: row for row, customer in enumerate(customers)}
    waiting = Counter(rows[name] for customer in customers for name in customer.before or ())
    heapify(ready := [(TURNS[customer.position], row) for row, customer in enumerate(customers) if not waiting[row]])
    while ready:
        yield (customer := customers[heappop(ready)[1]])
        for row in map(rows.__getitem__, customer.before or ()):
            waiting[row] -= 1
            if not waiting[row]:
                heappush(ready, (TURNS[customers[row].position], row))


def rivals(instance: Instance) -> Iterator[tuple[int, set[int]]]:
    """Each place whose customer has a `position`, and the others with the same. A load has just one of them."""
    for position in ("first", "last"):
        places = {place for place, customer in enumerate(instance.customers, 1) if customer.position == position}
        yield from ((place, places - {place}) for place in places)
