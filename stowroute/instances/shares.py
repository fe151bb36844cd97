"""Parts of a split customer's order, each in the form of a customer."""

import math
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from stowroute.instances.instance import BoxLine, Customer, Instance, Travel
from stowroute.instances.instance import Collection as Pickup
from stowroute.instances.plan import Pallet, Route
from stowroute.instances.records import TOLERANCE

_weighed: tuple[object, Mapping[str, float]] = None, {}  # the last box types that were asked about


def _box_weights(instance: Instance) -> Mapping[str, float]:
    """By type. A day of parcels has as many types as orders, so this is not made anew for each."""
    global _weighed
    kinds, weights = _weighed
    if kinds is not instance.box_types:
        _weighed = instance.box_types, (weights := {kind.id: kind.weight for kind in instance.box_types})
    return weights


def counts_of(customer: Customer) -> list[int]:
    """By line of an order: its goods, and then its boxes."""
    return [line.count for line in customer.goods] + [line.count for line in customer.boxes]


def box_line(customer: Customer, line: int) -> BoxLine | None:
    """The one with this number in `counts_of`, unless that is of goods."""
    return customer.boxes[line - len(customer.goods)] if line >= len(customer.goods) else None


def units_of(customer: Customer) -> list[tuple[int, ...]]:
    """The numbers of the lines that go together: a kit's, or a single one. Lines without items are left out."""
    units: dict[object, list[int]] = {}
    kits = [None] * len(customer.goods) + [line.kit for line in customer.boxes]
    for line, (count, kit) in enumerate(zip(counts_of(customer), kits, strict=True)):
        if count:
            units.setdefault(kit or line, []).append(line)
    return list(map(tuple, units.values()))


def is_divisible(instance: Instance, customer: Customer) -> bool:
    """Whether two visits could each deliver something."""
    if instance.cargo == "weight":
        return bool(customer.weight)
    counts = counts_of(customer)
    return sum(counts[lines[0]] for lines in units_of(customer)) > 1


def may_be_shared(instance: Instance, customer: Customer) -> bool:
    """Whether the customer could have two visits. One of them may do no more than collect."""
    delivers = customer.weight if instance.cargo == "weight" else any(counts_of(customer))
    return is_divisible(instance, customer) or bool(delivers and has_collection(customer))


def has_collection(customer: Customer) -> bool:
    if (own := customer.collect) is None:
        return False
    return any((own.weight, own.volume, *(line.count for line in own.goods), *(line.count for line in own.boxes)))


class Apportionment(NamedTuple):
    """How an order's boxes share the `weight` that it states: by their own weights, or equally if they have none."""

    listed: float = 1.0  # the weight of all its boxes, by their types
    true: float = 1.0  # what they weigh in truth; the quotient of the two could overflow
    each: float = 0.0  # for every box, if their types weigh nothing

    def mass(self, weight: float) -> float:
        """Of a box whose type has this weight."""
        return weight / self.listed * self.true + self.each


def apportionment_of(order: Customer | Pickup | None, weights: Mapping[str, float]) -> Apportionment:
    """`weights` is by box type. A customer's `weight` replaces that of its boxes, and a collection's adds to it."""
    if order is None or order.weight is None:
        return Apportionment()
    if listed := sum(weights[line.type] * line.count for line in order.boxes):
        return Apportionment(listed, order.weight + listed * isinstance(order, Pickup))
    return Apportionment(each=order.weight / max(sum(line.count for line in order.boxes), 1))


def with_counts(instance: Instance, customer: Customer, counts: Sequence[int]) -> Customer:
    """The customer with so many items of each line. Lines keep their numbers, and weights go in proportion."""
    goods = []
    for line, count in zip(customer.goods, counts, strict=False):
        share = count / max(line.count, 1)
        measures = {"weight": line.weight * share, "volume": line.volume and line.volume * share}
        goods.append(line.model_copy(update=measures | {"count": count}))
    of_boxes = zip(customer.boxes, counts[len(goods) :], strict=True)
    boxes = tuple(line.model_copy(update={"count": count}) for line, count in of_boxes)
    weight = customer.weight
    if weight and list(counts) != counts_of(customer):
        listed = _box_weights(instance)
        apportionment = apportionment_of(customer, listed)
        each = [apportionment.mass(listed[line.type]) for line in boxes]
        weight = math.fsum(own * count for own, count in zip(each, counts, strict=True))
    return customer.model_copy(update={"goods": tuple(goods), "boxes": boxes, "weight": weight})


def with_weight(customer: Customer, weight: float) -> Customer:
    """So much of an order without pallets or boxes. Its volume goes in proportion; with no weight, it stays whole."""
    volume = customer.volume * (weight / customer.weight) if customer.volume and customer.weight else customer.volume
    return customer.model_copy(update={"weight": weight, "volume": volume})


def share_on(instance: Instance, customer: Customer, route: Route) -> Customer:
    """What the route carries for the customer, as far as that is in its order.

    Boxes count towards the first lines of their type. Only `without` can tell what several routes leave of each line.
    The share has the collection if its stop is marked: see `with_collections_marked`.
    """
    if customer.collect and all(stop.collected is None for stop in route.stops if stop.customer == customer.id):
        customer = customer.model_copy(update={"collect": None})
    if instance.cargo == "weight":
        weight = sum(stop.weight or 0 for stop in route.stops if stop.customer == customer.id)
        return with_weight(customer, weight)
    picked: Counter[int] = Counter()
    for pick in (pick for pallet in route.pallets or () for pick in pallet.goods if pick.customer == customer.id):
        picked[pick.line] += pick.count
    counts = [min(picked[number], line.count) for number, line in enumerate(customer.goods)]
    aboard = Counter(box.type for box in route.boxes or () if box.customer == customer.id)
    for line in customer.boxes:
        counts.append(min(aboard[line.type], line.count))
        aboard[line.type] -= counts[-1]
    return with_counts(instance, customer, counts)


def split_in(instance: Instance, routes: Sequence[Route]) -> set[str]:
    """The customers that several routes serve, where the rules allow that."""
    if instance.rules.split == "never":
        return set()
    visits = Counter(name for route in routes for name in {stop.customer for stop in route.stops})
    return {name for name, count in visits.items() if count > 1}


def weight_of(instance: Instance, customer: Customer) -> float:
    if customer.weight is not None:
        return customer.weight
    each = _box_weights(instance)
    return sum(line.weight for line in customer.goods) + sum(each[line.type] * line.count for line in customer.boxes)


def service_of(instance: Instance, customer: Customer) -> float:
    """How long a visit takes, apart from the time at its site."""
    if not (rates := instance.service_time) or customer.has_service:
        return customer.service
    items, weight = sum(counts_of(customer)), weight_of(instance, customer)
    if pickup := customer.collect:
        collected = customer.model_copy(update={"goods": pickup.goods, "boxes": pickup.boxes, "weight": None})
        items, weight = (
            items + sum(counts_of(collected)),
            weight + (pickup.weight or 0) + weight_of(instance, collected),
        )
    return rates.stop + rates.item * items + rates.weight * weight


def without(instance: Instance, customer: Customer, shares: Sequence[Customer]) -> Customer | None:
    """What is left of the order; None if the shares are more than it."""
    if any(share.collect for share in shares):
        customer = customer.model_copy(update={"collect": None})
    if instance.cargo == "weight":
        left = (customer.weight or 0) - sum(share.weight or 0 for share in shares)
        noise = TOLERANCE + 1e-12 * (customer.weight or 0)
        if shares and not customer.weight:  # an order without weight is never split, so a share is all of it
            customer = customer.model_copy(update={"volume": None})
        return None if left < -noise else with_weight(customer, left if left > noise else 0.0)
    lines = zip(customer.goods, *(share.goods for share in shares), strict=True)
    counts = [wanted.count - sum(line.count for line in taken) for wanted, *taken in lines]
    boxes = [line.count for line in customer.boxes]
    if not all(_take_boxes(customer.boxes, boxes, share.boxes) for share in shares):
        return None
    counts += boxes
    return None if min(counts, default=0) < 0 else with_counts(instance, customer, counts)


def _take_boxes(lines: Sequence[BoxLine], left: list[int], share: Sequence[BoxLine]) -> bool:
    """Takes a share's boxes off the counts `left` of the order's lines, and says whether there were enough.

    A plan gives a box's type but not its line, so any line of that type will do. Whole sets of a kit go first and then
    loose boxes, so that the kits that are left stay whole.
    """
    aboard: Counter[str] = Counter()
    for line in share:
        aboard[line.type] += line.count
    for kit in dict.fromkeys(line.kit for line in lines if line.kit is not None):
        parts = [number for number, line in enumerate(lines) if line.kit == kit]
        one_set = Counter(lines[number].type for number in parts)
        sets = min(*(left[number] for number in parts), *(aboard[kind] // each for kind, each in one_set.items()))
        for number in parts:
            left[number] -= sets
            aboard[lines[number].type] -= sets
    for number, line in sorted(enumerate(lines), key=lambda numbered: numbered[1].kit is not None):
        taken = min(left[number], aboard[line.type])
        left[number] -= taken
        aboard[line.type] -= taken
    return not aboard.total()


def is_empty(instance: Instance, customer: Customer) -> bool:
    delivers = customer.weight or customer.volume if instance.cargo == "weight" else any(counts_of(customer))
    return not (delivers or has_collection(customer))


def with_customers(instance: Instance, customers: Sequence[tuple[int, Customer]]) -> Instance:
    """The instance with other customers, each at the place of the customer with the given number, counted from 1.

    Their rules may still name customers and vehicles that it lacks, which the solvers pass over.
    """
    depots, travel = len(instance.all_depots), instance.travel
    places = [*range(depots), *(depots + number - 1 for number, _ in customers)]
    if travel:
        distance, time = (
            matrix and tuple(tuple(map(matrix[row].__getitem__, places)) for row in places)
            for matrix in (travel.distance, travel.time)
        )
        travel = Travel.model_construct(distance=distance, time=time)
    return instance.model_copy(update={"customers": tuple(customer for _, customer in customers), "travel": travel})


def renamed_pieces(pieces: Any, names: Mapping[str, str]) -> Any:
    """Boxes, pallets or picks, or None, for these customers under other names."""

    def one(piece: Any) -> Any:
        if isinstance(piece, Pallet):
            contents = {"goods": piece.goods, "boxes": piece.boxes}
            return piece.model_copy(update={field: renamed_pieces(own, names) for field, own in contents.items()})
        name = names.get(piece.customer, piece.customer)
        return piece if name == piece.customer else piece.model_copy(update={"customer": name})

    return pieces and tuple(map(one, pieces))


def renamed(route: Route, names: Mapping[str, str]) -> Route:
    if not any(stop.customer in names for stop in route.stops):
        return route
    stops = tuple(
        stop.model_copy(update={"collected": renamed_pieces(stop.collected, names)})
        for stop in renamed_pieces(route.stops, names)
    )
    pieces = {"boxes": renamed_pieces(route.boxes, names), "pallets": renamed_pieces(route.pallets, names)}
    return route.model_copy(update={"stops": stops, **pieces})


def with_marks(route: Route, collecting: Collection[str]) -> Route:
    """Says that these split customers' collections come aboard on this route, even if they have no pieces to list."""
    stops = (
        s.model_copy(update={"collected": s.collected or ()}) if s.customer in collecting else s for s in route.stops
    )
    return route.model_copy(update={"stops": tuple(stops)})


def with_collections_marked(customers: Sequence[Customer], routes: Sequence[Route]) -> list[Route]:
    """With `collected` on just the visit that takes each of these split customers' collections.

    That is the one which lists pieces, or else the first with an empty list, or else the first.
    """
    marked = list(routes)
    for name in (customer.id for customer in customers if has_collection(customer)):
        visits = [(n, stop) for n, route in enumerate(marked) for stop in route.stops if stop.customer == name]
        ranked = sorted(visits, key=lambda visit: (not visit[1].collected, visit[1].collected is None))
        for rank, (number, visit) in enumerate(ranked):
            visit = visit.model_copy(update={"collected": visit.collected or (None if rank else ())})
            stops = tuple(visit if stop.customer == name else stop for stop in marked[number].stops)
            marked[number] = marked[number].model_copy(update={"stops": stops})
    return marked


def with_weights(route: Route, weights: Mapping[str, float | None]) -> Route:
    """Says at these customers' stops what each gets."""
    stops = (s.model_copy(update={"weight": weights[s.customer]}) if s.customer in weights else s for s in route.stops)
    return route.model_copy(update={"stops": tuple(stops)})
