"""The picking rule: a route's pallets must be what picking its orders in visiting order gives.

Cartons may be shared among their product's pallets in any way, so only the counts and limits here hold for them.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise

from stowroute.instances.instance import Goods, PalletType
from stowroute.instances.plan import Pallet
from stowroute.instances.records import TOLERANCE
from stowroute.instances.wording import over
from stowroute.validators.trip import Trip
from stowroute.validators.violation import Violation

Key = tuple[int, int]  # the stop's position and the line's number: items are picked in this order
Contents = list[tuple[Key, int]]


def picking(trip: Trip) -> Iterator[Violation]:
    lines = {
        (at, number): line for at, customer in enumerate(trip.customers) for number, line in enumerate(customer.goods)
    }
    picked: Counter[Key] = Counter()
    by_product: dict[str, list[tuple[Contents, Pallet]]] = defaultdict(list)
    faults = []
    for pallet in trip.route.pallets or ():
        contents: Counter[Key] = Counter()
        for pick in pallet.goods:
            key = (trip.position.get(pick.customer, -1), pick.line)
            if key in lines and lines[key].product == pallet.product and pick.count > 0:
                contents[key] += pick.count
            else:
                message = (
                    f"pallet {pallet.id} of {pallet.product} lists {pick.count} items of line {pick.line} "
                    f"of customer {pick.customer}, which are no such goods on this route"
                )
                faults.append(trip.broken("picking", message, customer=pick.customer, pallet=pallet.id))
        if contents:
            picked += contents
            by_product[pallet.product].append((sorted(contents.items()), pallet))
        elif not pallet.goods:
            faults.append(trip.broken("picking", f"pallet {pallet.id} is empty", pallet=pallet.id))
    for (at, number), line in lines.items():
        if (count := picked[at, number]) != line.count:
            name = trip.customers[at].id
            order = f"line {number} (counting from 0) of customer {name}"
            message = f"{count} of the {line.count} items of {line.product} in {order} are on pallets"
            faults.append(trip.broken("picking", message, abs(count - line.count), customer=name))
    yield from faults
    for product, pallets in by_product.items():
        kind = trip.pallet_types[product]
        overfull = [fault for contents, pallet in pallets for fault in _limits(trip, kind, lines, contents, pallet)]
        yield from overfull
        is_built = any(line.type for line in lines.values() if line.product == product)  # in any way
        if not (faults or overfull or is_built):
            yield from _sequence(trip, kind, lines, pallets)


def _measure(lines: dict[Key, Goods], contents: Contents, name: str) -> float:
    return sum(_part_of(getattr(lines[key], name) or 0, lines[key].count, count) for key, count in contents)


def _part_of(total: float, items: int, count: int) -> float:
    """A whole line is its total exactly: dividing and multiplying back could overfill a full pallet."""
    return total if count == items else total / max(items, 1) * count


def _excesses(kind: PalletType, lines: dict[Key, Goods], contents: Contents) -> dict[str, float]:
    limits = {"volume": kind.max_volume, "weight": kind.max_weight}
    over = {name: _measure(lines, contents, name) - most for name, most in limits.items() if most is not None}
    return {name: excess for name, excess in over.items() if excess > TOLERANCE}


def _limits(
    trip: Trip, kind: PalletType, lines: dict[Key, Goods], contents: Contents, pallet: Pallet
) -> Iterator[Violation]:
    for name, excess in _excesses(kind, lines, contents).items():
        most = getattr(kind, f"max_{name}")
        message = f"the {name} on pallet {pallet.id} is {over(trip.instance, most + excess, most, name)}"
        yield trip.broken("picking", message, excess, pallet=pallet.id)
    if any(lines[key].ready for key, _ in contents) and sum(count for _, count in contents) > 1:
        yield trip.broken("picking", f"pallet {pallet.id} is ready-built, and must stand alone", pallet=pallet.id)


def _sequence(
    trip: Trip, kind: PalletType, lines: dict[Key, Goods], pallets: list[tuple[Contents, Pallet]]
) -> Iterator[Violation]:
    """Each pallet continues where the last ended; inside an order, only because the next item did not fit."""
    ordered = sorted(pallets, key=lambda entry: (entry[0][0][0], entry[0][-1][0], -entry[0][0][1]))
    for (contents, pallet), (following, _) in pairwise(ordered):
        last, upcoming = contents[-1][0], following[0][0]
        must_continue = upcoming[0] == last[0] and not (lines[last].ready or lines[upcoming].ready)
        if upcoming < last:
            yield trip.broken(
                "picking", f"pallet {pallet.id} is not picked in visiting and line order", pallet=pallet.id
            )
        elif must_continue and not _excesses(kind, lines, [*contents, (upcoming, 1)]):
            message = f"pallet {pallet.id} is closed although the order's next item fits on it"
            yield trip.broken("picking", message, customer=trip.customers[last[0]].id, pallet=pallet.id)
