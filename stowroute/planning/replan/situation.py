"""Where things stand when a replan begins: the time, the vehicles that are off the road, and what is loaded or gone."""

from collections.abc import Collection, Iterable, Sequence
from numbers import Integral

from stowroute.errors import InputError
from stowroute.instances.breakdowns import as_it_stands, is_broken_down
from stowroute.instances.claims import as_proven
from stowroute.instances.clock import time_of_day, to_the_minute
from stowroute.instances.faults import suggestion
from stowroute.instances.instance import Instance, VehicleType
from stowroute.instances.plan import Plan, Route
from stowroute.instances.records import DECIMALS
from stowroute.instances.shares import split_in, with_collections_marked, with_customers
from stowroute.planning.numbering import by_vehicle_number
from stowroute.planning.starts.carrying import carried
from stowroute.validators.totals import ROUNDING

IDENTITY = ("id", "count", "names", "drivers", "details")  # two types that differ only in these are alike


class Situation:
    """`routes` are the old plan's by their numbers, from 1, as they now stand: marked, and handed to spares."""

    def __init__(
        self,
        instance: Instance,
        old: Plan,
        loaded: Collection[int] = (),
        out: Collection[str | int] = (),
        now: float | str | None = None,
    ) -> None:
        self.instance, self.old, self.now = as_it_stands(instance, old), old, _time(instance, old, now)
        split = split_in(instance, old.routes)
        marked = with_collections_marked([c for c in instance.customers if c.id in split], old.routes)
        self.routes, self._kinds = dict(enumerate(marked, 1)), {kind.id: kind for kind in instance.vehicle_types}
        self.left = [number for number, route in self.routes.items() if route.has_left(self.now)]
        self._change([*_numbers(old, loaded), *self.left], loaded=True)
        self.out, self.stranded = list(old.out or ()), set[int]()  # the routes to come whose vehicle is gone
        for vehicle in dict.fromkeys([out] if isinstance(out, str) else out):
            self._take_off_the_road(vehicle)
        self._hand_to_spares()

    @property
    def loaded(self) -> tuple[int, ...]:
        return tuple(number for number, route in self.routes.items() if route.loaded)

    @property
    def marks(self) -> dict[str, object]:
        """The fields in which a plan remembers it, for the next replan."""
        return {"now": self.now, "out": tuple(self.out) or None, "breakdowns": self.old.breakdowns}

    def is_out(self, route: Route) -> bool:
        """Whether its vehicle does nothing after it."""
        return route.vehicle_name in self.out or is_broken_down(self.old, route)

    def _in_service(self, day: Instance) -> tuple[VehicleType, ...]:
        return tuple(without_vehicles(kind, self.out, self.out.count(kind.id)) for kind in day.vehicle_types)

    def from_now_on(self, rest: Instance, barred: Collection[str]) -> Instance:
        """What is left of the day, without these customers and the vehicles that are out. Nothing leaves before now."""
        customers = [
            (
                place,
                customer.model_copy(update={"release": max(customer.release or 0, self.now)}) if self.now else customer,
            )
            for place, customer in enumerate(rest.customers, 1)
            if customer.id not in barred
        ]
        fleet = {"vehicle_types": self._in_service(rest), "customers": tuple(customer for _, customer in customers)}
        return (with_customers(rest, customers) if barred else rest).model_copy(update=fleet)

    def carried(self) -> Plan | None:
        """The routes as a plan, if they keep every rule."""
        return None if self.stranded else carried(self.instance, list(self.routes.values()), self.marks)

    def unchanged(self, plan: Plan) -> Plan | None:
        """Given the `carried` plan: the one to hand back, if the same customers are served and no price has changed."""
        old = self.old
        absent = [({entry.customer for entry in own.unserved}, set(own.skipped or ())) for own in (old, plan)]
        if absent[0] != absent[1]:
            return None
        is_untouched = tuple(self.routes.values()) == old.routes
        # A spare may cost more by its name alone, so it is the old routes that show whether a price has changed.
        as_given = plan if is_untouched or plan.cost == old.cost else carried(self.instance, old.routes)
        if as_given and abs(as_given.cost - old.cost) > ROUNDING:
            return None
        if is_untouched and old.status != "invalid":  # an edited plan may have come to suit the day
            return as_proven(self.instance, old.model_copy(update=self.marks | {"doubts": plan.doubts}))
        return plan.model_copy(update={"unserved": old.unserved})

    def _change(self, numbers: Iterable[int], **fields: object) -> None:
        self.routes |= {number: self.routes[number].model_copy(update=fields) for number in numbers}

    def _take_off_the_road(self, vehicle: str | int) -> None:
        """By its name; or, if it has none, by its number as the summary prints it."""
        names = [name for kind in self._kinds.values() for name in kind.names or ()]
        if str(vehicle) in names:
            numbers = [n for n, route in self.routes.items() if route.vehicle_name == str(vehicle)]
            self.out += [str(vehicle)] * (str(vehicle) not in self.out)
        elif numbers := [n for n, route in self.routes.items() if str(route.vehicle or n) == str(vehicle)]:
            route = self.routes[numbers[0]]
            kind = self._kinds.get(route.vehicle_type)
            if not route.vehicle_name and numbers[0] in self.left:  # only a breakdown can tell which one it is
                if not any(self._is_under_way(n) or self.is_out(self.routes[n]) for n in numbers):
                    raise InputError(f"out: vehicle {vehicle} has done a route, and has no name to be known by")
            elif route.vehicle_name or (kind and kind.count is not None):
                self.out.append(route.vehicle_name or route.vehicle_type)
        else:
            hint = suggestion(str(vehicle), names) or "; give a name, or the number of a vehicle that has none"
            raise InputError(f"out: there is no vehicle {vehicle!r:.60}{hint}")
        for number in filter(self._is_under_way, numbers):
            self._break_down(number)
        to_come = [number for number in numbers if number not in self.left]
        self._change(to_come, loaded=None)  # its goods have to go on another vehicle
        self.stranded.update(to_come)

    def _is_under_way(self, number: int) -> bool:
        route = self.routes[number]
        has_stops_to_come = any((stop.start or 0) > (self.now or 0) for stop in route.stops)
        return number in self.left and has_stops_to_come and not is_broken_down(self.old, route)

    def _break_down(self, number: int) -> None:
        from stowroute.planning.replan.breaking_down import broken_down  # it needs the solver

        plan = self.old.model_copy(update={"routes": tuple(self.routes.values())})
        self.instance, plan = broken_down(self.instance, plan, number, self.now or 0)
        self.routes[number] = plan.routes[number - 1]
        routes = (*self.old.routes[: number - 1], self.routes[number], *self.old.routes[number:])
        self.old = plan.model_copy(update={"routes": routes})

    def _hand_to_spares(self) -> None:
        """A duty whose vehicle is out, or no longer in the day, goes whole to a like vehicle that has none."""
        duties = by_vehicle_number(self.routes)
        free = {kind.id: kind for kind in self._in_service(self.instance)}
        orphans = []
        for numbers in sorted(duties, key=lambda own: not any(self.routes[n].loaded for n in own)):
            route = self.routes[numbers[0]]
            kind = free.get(route.vehicle_type)
            if kind and not self.stranded.intersection(numbers) and _has(kind, route.vehicle_name):
                self._change(numbers if kind.names is None and route.vehicle_name else (), vehicle_name=None)
                free[kind.id] = without_vehicles(kind, [route.vehicle_name], 1)
            elif not any(self.routes[number].loaded for number in numbers):
                orphans.append(numbers)
        for numbers in orphans:
            self.stranded.update(numbers)
            if spare := self._like_spare(self.routes[numbers[0]].vehicle_type, free.values()):
                name = spare.names[0] if spare.names else None
                self._change(numbers, vehicle_type=spare.id, vehicle_name=name)
                self.stranded.difference_update(numbers)
                free[spare.id] = without_vehicles(spare, [name], 1)

    def _like_spare(self, kind_id: str, free: Iterable[VehicleType]) -> VehicleType | None:
        def build(kind: VehicleType) -> object:
            return {name: value for name, value in kind if name not in IDENTITY}

        own = self._kinds.get(kind_id)
        alike = [kind for kind in free if own and kind.owned != 0 and build(kind) == build(own)]
        return min(alike, key=lambda kind: kind.id != kind_id, default=None)


def without_vehicles(kind: VehicleType, names: Sequence[str | None], unnamed: int) -> VehicleType:
    """Less those with these names or, if its vehicles have none, less so many."""
    if kind.names is not None:
        gone = set(names)
        return kind.model_copy(update={"names": tuple(name for name in kind.names if name not in gone), "count": None})
    return kind if kind.count is None else kind.model_copy(update={"count": max(kind.count - unnamed, 0)})


def _has(kind: VehicleType, name: str | None) -> bool:
    return kind.owned != 0 and (kind.names is None or name in kind.names)


def _numbers(old: Plan, loaded: Collection[int]) -> Collection[int]:
    for number in loaded:
        if not isinstance(number, Integral) or isinstance(number, bool) or not 1 <= number <= len(old.routes):
            raise InputError(f"loaded: the plan has routes 1 to {len(old.routes)}, and no route {number!r:.40}")
    return loaded


def _time(instance: Instance, old: Plan, now: float | str | None) -> float | None:
    if now is None:
        return old.now
    time = round(time_of_day(instance, now, "now"), DECIMALS)  # as departures are, or one at now would have left
    if time < (old.now or 0):
        made = to_the_minute(instance, old.now or 0)
        raise InputError(f"now: {to_the_minute(instance, time)} is before {made}, when the old plan was made")
    return time
