"""The load of one edited route. Its customers are a day of their own, so that the size of the plan does not matter."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from stowroute.instances.instance import Instance, VehicleType
from stowroute.instances.plan import Route, Stop
from stowroute.instances.shares import with_customers
from stowroute.loaders.choice import loader_for, part_loader_for
from stowroute.loaders.interface import MOST_TRIES, NO_LOAD, Load, Loaded, Loader
from stowroute.loaders.parts import FillOptions, Lot
from stowroute.planning.edits.roster import Visit
from stowroute.planning.starts.reuse import own_load
from stowroute.problem.budget import Budget
from stowroute.problem.problem import Problem, Stops

# Which vehicle may serve a customer is for the validator to say. It changes neither a load nor a time.
ANY_VEHICLE = {"vehicle_types": None, "needs": (), "depots": None, "vehicle": None, "usual_vehicle": None}
SLOW_TRIES = 3  # at a big load of boxes
FEW_STOPS = 8  # up to which tries are so quick that many are made, before a load is said not to fit


def small_day(instance: Instance, kind: VehicleType, visits: Sequence[Visit], **fields: object) -> Instance:
    """With these visits as its customers 1, 2 and so on, each given the `fields`, and with this type alone."""
    kind = kind.model_copy(update={"count": 1, "names": None, "compartments": tuple(instance.compartments_of(kind))})
    customers = [(place, order.model_copy(update=ANY_VEHICLE | fields)) for place, order in visits]
    return with_customers(instance, customers).model_copy(update={"vehicle_types": (kind,)})


def load_on(route: Route) -> Load:
    moves = None if route.pallets is None else tuple(stop.unload or () for stop in route.stops)
    return Load(route.pallets, moves, route.boxes, tuple(stop.collected or () for stop in route.stops))


def key_of(instance: Instance, visit: Visit) -> object:
    """Equal for visits with the same goods. That of a whole order is quick to compare."""
    return visit.place if visit.order is instance.customers[visit.place - 1] else visit


def _find(loader: Loader, stops: Stops) -> Loaded | None:
    if loader.obstacle(0, stops):
        return None
    if loader.is_slow(stops):
        return loader.find(0, stops, tries=SLOW_TRIES)
    route = loader.find(0, stops)
    return route or (loader.find(0, stops, tries=MOST_TRIES) if len(stops) <= FEW_STOPS else None)


def _with_its_box_types(day: Instance) -> Instance:
    """A loader takes its time over each type."""
    if day.cargo != "boxes":
        return day
    orders = [order for customer in day.customers for order in (customer, customer.collect) if order]
    used = {line.type for order in orders for line in order.boxes} | {
        n.type for own in orders for n in own.goods if n.type
    }
    kinds = (
        kind.model_copy(update={"stacks_on": tuple(used.intersection(kind.stacks_on))}) if kind.stacks_on else kind
        for kind in day.box_types
        if kind.id in used
    )
    return day.model_copy(update={"box_types": tuple(kinds) or day.box_types})


class Stowings:
    """Remembers the loads that have been tried, for the edits of one plan."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self._known = instance, dict[object, Stowing]()

    def of(self, kind: VehicleType, visits: Sequence[Visit]) -> tuple["Stowing", Stops]:
        """With the numbers that it has for these visits. They do not depend on the order, nor so does any load."""
        listed = sorted(visits, key=lambda visit: visit.place)
        if (key := (kind.id, *(key_of(self.instance, visit) for visit in listed))) not in self._known:
            self._known[key] = Stowing(self.instance, kind, listed)
        numbers = {visit.place: number for number, visit in enumerate(listed, 1)}
        return self._known[key], tuple(numbers[visit.place] for visit in visits)


class Stowing:
    """`stops` number the `visits` from 1, in any visiting order."""

    def __init__(self, instance: Instance, kind: VehicleType, visits: Sequence[Visit]) -> None:
        self.instance, self.kind, self.visits = instance, kind, visits
        self._found: dict[Stops, Loaded | None] = {}

    @cached_property
    def day(self) -> Instance:
        untied = {"apart_from": (), "together_with": None, "before": None}
        return _with_its_box_types(small_day(self.instance, self.kind, self.visits, **untied))

    @cached_property
    def loader(self) -> Loader:
        return loader_for(Problem(self.day))

    @cached_property
    def _lenient(self) -> Loader:
        """It lets a load be too heavy, or a collection too early, so that the planner is told just that."""
        (kind,), rules = self.day.vehicle_types, self.day.rules
        limits = {"max_volume": None} | ({} if rules.side_share else {"max_weight": None})  # a side's is a share of it
        fleet, rules = (kind.model_copy(update=limits),), rules.model_copy(update={"collections": "mixed"})
        return loader_for(Problem(self.day.model_copy(update={"vehicle_types": fleet, "rules": rules})))

    def found(self, stops: Stops) -> Loaded | None:
        if stops not in self._found:
            self._found[stops] = _find(self.loader, stops)
        return self._found[stops]

    def is_quick(self, stops: Stops) -> bool:
        return len(stops) <= FEW_STOPS and not self.loader.is_slow(stops)

    def least_price(self, stops: Stops) -> float:
        """Of any load that could be found. Pallets are picked for it, but not laid out, which is what takes time."""
        if self.instance.cargo != "pallets" or not self.loader.per_mixed or not self.loader.can_attempt(0, stops):
            return 0.0
        _, least = self.loader.attempt(0, stops, 0, cap=-1)
        return 0.0 if least == NO_LOAD else self.loader.price * least

    def load(self, stops: Stops, was: Route | None = None) -> Load:
        """The whole load if one is found, and otherwise as much of it as fits. `was` is the route before the edit."""
        if self.instance.cargo == "weight":
            return Load()
        kept = self._kept(stops, was) if was else None
        is_enough = kept and not (self.instance.cargo == "pallets" and len(stops) < len(was.stops if was else ()))
        options = filter(None, (None if is_enough else self.found(stops), kept))
        if best := min(options, key=lambda route: route.load_cost, default=None):
            load = self.loader.load(best)
            return load if best is kept and was and len(stops) == len(was.stops) else self.loader.tidied(best, load)
        if self._is_over_a_limit(stops) and (heavy := _find(self._lenient, stops)):
            return self._lenient.tidied(heavy, self._lenient.load(heavy))
        return self._as_much_as_fits(stops, was)

    def _is_over_a_limit(self, stops: Stops) -> bool:
        """With pallets, their own weight may be what is too much."""
        problem = self.loader.problem
        has_tare = any(kind.tare for kind in self.instance.pallet_types)
        return bool(has_tare or problem.overload(0, stops) or problem.misordered(0, stops))

    def _kept(self, stops: Stops, was: Route) -> Loaded | None:
        """The old load, less the goods of those who have gone, if that keeps every rule."""
        names = [self.visits[stop - 1].order.id for stop in stops]
        old = {stop.customer: stop for stop in was.stops}
        if not old.keys() >= set(names):
            return None

        def staying(pieces: Any) -> Any:
            return pieces and tuple(piece for piece in pieces if piece.customer in names)

        picked = (
            p.model_copy(update={"goods": staying(p.goods), "boxes": staying(p.boxes)}) for p in was.pallets or ()
        )
        route = Route.model_construct(
            vehicle_type=self.kind.id,
            stops=tuple(Stop(customer=name, unload=old[name].unload, collected=old[name].collected) for name in names),
            pallets=was.pallets and tuple(pallet for pallet in picked if pallet.goods),
            boxes=staying(was.boxes),
        )
        return own_load(self.loader, 0, stops, route)

    def _as_much_as_fits(self, stops: Stops, was: Route | None) -> Load:
        """Newcomers are the first to stay behind. Parts of split orders are the last: only the load records them."""
        parts, old = part_loader_for(self._lenient), {stop.customer for stop in was.stops} if was else set()

        def rank(stop: int) -> tuple[bool, bool]:
            place, order = self.visits[stop - 1]
            return order is self.instance.customers[place - 1], order.id not in old

        lots = []
        for stop in sorted(stops, key=rank):
            order = parts.order(stop)
            lots += [Lot(stop, lines) for lines in (*order.units, *[(len(order.whole) - 1,)] * order.has_collection)]
        first = tuple(stop for stop in stops if rank(stop) < max(map(rank, stops)))
        shipment = parts.fill(
            0, {stop: parts.order(stop).whole for stop in stops}, lots, FillOptions(first=first), Budget()
        )
        load = shipment.load() if shipment else Load()

        def by_stop(entries: Sequence[tuple] | None) -> tuple[tuple, ...]:
            own = dict(zip(shipment.stops, entries, strict=True)) if shipment and entries else {}
            return tuple(own.get(stop, ()) for stop in stops)

        if self.instance.cargo == "boxes":
            return Load(boxes=load.boxes or (), collected=by_stop(load.collected))
        return Load(load.pallets or (), by_stop(load.moves), load.boxes, by_stop(load.collected))
