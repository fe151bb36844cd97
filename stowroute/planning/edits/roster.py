"""A plan while it is being edited: which vehicle drives which route, and whom each visits. Nothing is timed here."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from stowroute.errors import InputError
from stowroute.instances import shares
from stowroute.instances.breakdowns import is_broken_down
from stowroute.instances.clock import to_the_minute
from stowroute.instances.control import linked_groups
from stowroute.instances.faults import suggestion
from stowroute.instances.instance import Customer, Instance, VehicleType
from stowroute.instances.plan import Plan, Route
from stowroute.planning.numbering import by_vehicle_number, with_free_numbers
from stowroute.planning.replan.on_the_road import only_collects, stops_passed


class Visit(NamedTuple):
    place: int  # the customer's number in the instance, from 1; 0 if it is no longer there
    order: Customer  # all of it, or the part that this visit brings


@dataclass(eq=False)
class Vehicle:
    kind: VehicleType
    name: str | None
    number: int | None
    trips: list["Sheet"] = field(default_factory=list)  # in turn; some may have lost all their stops
    had: list["Sheet"] = field(default_factory=list)  # the same before the edit

    @property
    def driven(self) -> list["Sheet"]:
        return [sheet for sheet in self.trips if sheet.visits]

    @property
    def is_touched(self) -> bool:
        return self.trips != self.had or any(sheet.is_touched for sheet in self.trips)


@dataclass(eq=False)
class Sheet:
    """One route."""

    number: int
    vehicle: Vehicle
    visits: list[Visit]
    was: Route | None = None
    loaded: bool = False
    has_left: bool = False
    passed: int = 0  # on the road, while a stop can still follow: those that have begun or are being driven to
    is_touched: bool = False

    @property
    def names(self) -> list[str]:
        return [visit.order.id for visit in self.visits]


class Roster:
    """`sheets` are by their numbers, less one."""

    def __init__(self, instance: Instance, plan: Plan) -> None:
        if plan.left is not None:
            raise InputError("plan: holds the loads of pack, which are not routes")
        self.instance, self.plan = instance, plan
        self.whole = {customer.id: Visit(place, customer) for place, customer in enumerate(instance.customers, 1)}
        self.kinds = {kind.id: kind for kind in instance.vehicle_types}
        self.split = shares.split_in(instance, plan.routes) & self.whole.keys()
        marked = shares.with_collections_marked([self.whole[name].order for name in self.split], plan.routes)
        self.vehicles, sheets = list[Vehicle](), list[Sheet]()
        for numbers in by_vehicle_number(dict(enumerate(plan.routes, 1))):
            self.vehicles.append(vehicle := self._vehicle_of(numbers[0], plan.routes[numbers[0] - 1]))
            for number in numbers:
                route, visits = plan.routes[number - 1], list(self._visits_on(marked[number - 1]))
                has_left = route.has_left(plan.now)
                passed = stops_passed(route, plan.now or 0) or 0
                vehicle.trips.append(Sheet(number, vehicle, visits, route, bool(route.loaded), has_left, passed))
            vehicle.had, sheets = list(vehicle.trips), sheets + vehicle.trips
        self.sheets = sorted(sheets, key=lambda sheet: sheet.number)
        for vehicle in self.vehicles if instance.has_trips else ():
            vehicle.number = vehicle.number or self._free_number()

    def _vehicle_of(self, number: int, route: Route) -> Vehicle:
        if route.vehicle_type not in self.kinds:
            raise InputError(f"route {number}: its vehicle type {route.vehicle_type} is not in the instance; replan")
        return Vehicle(self.kinds[route.vehicle_type], route.vehicle_name, route.vehicle)

    def _visits_on(self, route: Route) -> Iterator[Visit]:
        for name in (stop.customer for stop in route.stops):
            visit = self.whole.get(name) or Visit(0, Customer(id=name))
            yield self._part(name, shares.share_on(self.instance, visit.order, route)) if name in self.split else visit

    def _part(self, name: str, share: Customer) -> Visit:
        """Each visit to a split customer takes as long as one with the whole order."""
        place, customer = self.whole[name]
        return Visit(place, share.model_copy(update={"service": shares.service_of(self.instance, customer)}))

    def _free_number(self) -> int:
        return with_free_numbers([None], [vehicle.number for vehicle in self.vehicles])[0]

    # Looking things up

    def sheet(self, number: int) -> Sheet:
        if number > len(self.sheets):
            raise InputError(f"the plan has {len(self.sheets)} routes, and no route {number}")
        return self.sheets[number - 1]

    def carriers(self, name: str) -> list[Sheet]:
        return [sheet for sheet in self.sheets if any(visit.order.id == name for visit in sheet.visits)]

    def joined_to(self, name: str) -> list[str]:
        """The other customers whom transfers join to this one. They move with it."""
        return [other for other in self._chains.get(name, ()) if other != name]

    @cached_property
    def _chains(self) -> dict[str, list[str]]:
        pairs = ((c.id, c.receiver) for c in self.instance.customers if c.receiver in self.whole)
        return {name: sorted(group) for group in linked_groups(pairs) for name in group}

    def ensure_known(self, name: str) -> None:
        if name not in self.whole:
            raise InputError(f"the instance has no customer {name!r:.60}{suggestion(name, self.whole)}")

    def ensure_none_cancelled(self, sheets: Sequence[Sheet]) -> None:
        for sheet, name in ((own, v.order.id) for own in sheets for v in own.visits if not v.place):
            cause = f"customer {name} is no longer in the instance; take it off, or replan"
            raise InputError(f"route {sheet.number}: {cause}")

    def source_of(self, name: str, source: int | None, target: Sheet | None = None) -> Sheet | None:
        """The route whose visit a move takes; None if the customer is on none."""
        self.ensure_known(name)
        carriers = self.carriers(name)
        if source is not None and self.sheet(source) not in carriers:
            raise InputError(f"source: customer {name} is not on route {source}")
        if source is None and len(carriers) > 1 and target not in carriers:
            numbers = ", ".join(str(sheet.number) for sheet in carriers)
            raise InputError(f"customer {name} is split over routes {numbers}; give the source whose part is to move")
        return self.sheet(source) if source else target if target in carriers else next(iter(carriers), None)

    def visit_beside(self, name: str, others: Sequence[Sheet]) -> Visit:
        """With all of the order that these routes do not carry."""
        parts = [visit.order for sheet in others for visit in sheet.visits if visit.order.id == name]
        if not parts or self.instance.rules.split == "never":
            return self.whole[name]
        if (rest := shares.without(self.instance, self.whole[name].order, parts)) is None:
            raise InputError(f"customer {name} now orders less than its routes carry; take it off, or replan")
        return self._part(name, rest)

    # What may not change

    def why_settled(self, sheet: Sheet, keeps_its_load: bool = False) -> str | None:
        """A sentence if a move may not change the route. On the road, one may that `keeps_its_load`."""
        trips = sheet.vehicle.trips
        if self._is_broken_down(sheet):
            return f"the vehicle of route {sheet.number} has broken down"
        if sheet.has_left and not (keeps_its_load and sheet.passed):
            assert sheet.was and sheet.was.departure is not None
            return f"route {sheet.number} left at {to_the_minute(self.instance, sheet.was.departure)}"
        if sheet.loaded and not sheet.has_left:
            return f"route {sheet.number} is loaded; take that mark away first"
        if later := next((other for other in trips[trips.index(sheet) + 1 :] if other.loaded), None):
            return f"route {sheet.number} comes before the loaded route {later.number}, whose times depend on it"
        return None

    def is_out(self, vehicle: Vehicle) -> bool:
        return vehicle.name in (self.plan.out or ()) or any(map(self._is_broken_down, vehicle.trips))

    def _is_broken_down(self, sheet: Sheet) -> bool:
        return bool(sheet.was and is_broken_down(self.plan, sheet.was))

    def is_collection(self, name: str) -> bool:
        """Whether a vehicle on the road could take the customer on, or leave it out."""
        return name in self.whole and name not in self.split and only_collects(self.whole[name].order)

    def touch(self, sheet: Sheet, keeps_its_load: bool = False) -> None:
        """What there was no room for, of an order that it has a part of, is offered to it again."""
        if cause := self.why_settled(sheet, keeps_its_load):
            raise InputError(cause)
        sheet.is_touched = True
        for at, name in ((at, name) for at, name in enumerate(sheet.names) if name in self.split and not sheet.passed):
            carriers = self.carriers(name)
            if not shares.is_empty(self.instance, self.visit_beside(name, carriers).order):
                sheet.visits[at] = self.visit_beside(name, [other for other in carriers if other is not sheet])

    # Changes

    def remove(self, name: str, sheets: Sequence[Sheet], target: Sheet | None = None) -> None:
        for sheet in sheets:
            if name in sheet.names[: sheet.passed]:
                raise InputError(f"route {sheet.number} has reached customer {name}, or is on its way there")
            self.touch(sheet, [target] == sheets or self.is_collection(name))
        for sheet in sheets:
            sheet.visits = [visit for visit in sheet.visits if visit.order.id != name]

    def lift(self, name: str, source: Sheet | None, target: Sheet | None) -> Visit:
        """Takes the customer off its source. A part of its order that the target has already joins the visit."""
        carriers = self.carriers(name)
        leaving = [own for own in carriers if own in (source, target) or self.instance.rules.split == "never"]
        self.remove(name, leaving, target)
        return self.visit_beside(name, [sheet for sheet in carriers if sheet not in leaving])

    def lift_its_chain(self, name: str, target: Sheet | None) -> None:
        for other in self.joined_to(name):
            self.remove(other, [sheet for sheet in self.carriers(other) if sheet is not target])

    def new_sheet(self, vehicle: Vehicle, trip: int | None) -> Sheet:
        self.sheets.append(sheet := Sheet(len(self.sheets) + 1, vehicle, [], is_touched=True))
        self.hand_over(sheet, vehicle, trip or len(vehicle.driven) + 1)
        return sheet

    def hand_over(self, sheet: Sheet, vehicle: Vehicle, trip: int | None) -> None:
        """As the vehicle's trip of this number or, without one, in the order of their old departures."""
        sheet.vehicle.trips = [other for other in sheet.vehicle.trips if other is not sheet]
        driven = vehicle.driven
        settled = sum(bool(self.why_settled(other)) for other in driven)
        if trip is None:
            trip = 1 + max(settled, sum(_left_at(other) <= _left_at(sheet) for other in driven))
        if trip > len(driven) + 1:
            raise InputError(f"trip: should be from 1 to {len(driven) + 1}, not {trip}")
        if trip <= settled:
            raise InputError(f"trip: it cannot come before route {driven[settled - 1].number}, which is loaded")
        vehicle.trips.insert(vehicle.trips.index(driven[trip - 1]) if driven[trip - 1 :] else len(vehicle.trips), sheet)
        sheet.vehicle = vehicle

    # Vehicles

    def vehicle(self, label: str, visits: Sequence[Visit]) -> Vehicle:
        """By its name, by its type, or by its number. Where vehicles make one trip, it is another each time."""
        names = {name: kind for kind in self.kinds.values() for name in kind.names or ()}
        in_use = self.vehicles if self.instance.has_trips else []
        if label in names:
            found = next((own for own in in_use if own.name == label), None) or self._added(names[label], label)
        elif label in self.kinds:
            found = self._of_type(self.kinds[label], visits)
        elif not (found := next((own for own in in_use if str(own.number) == label), None)):  # type: ignore[assignment]
            hint = suggestion(label, [*names, *self.kinds]) or "; give a vehicle's name, or the id of a type"
            raise InputError(f"there is no vehicle {label!r:.60}{hint}")
        if self.is_out(found):
            raise InputError(f"{found.name} is off the road")
        return found

    def _of_type(self, kind: VehicleType, visits: Sequence[Visit]) -> Vehicle:
        """Without names, one more than the fleet has is a broken rule like any other."""
        if free := self.free_names(kind, visits):
            idle = (own for own in self.vehicles if own.name and own.name == free[0])
            return next(idle, None) or self._added(kind, free[0])
        if kind.names is not None or kind.id in (self.plan.out or ()):
            out = [name for name in self.plan.out or () if name in (kind.id, *(kind.names or ()))]
            raise InputError(f"no vehicle of type {kind.id} is free" + f", with {len(out)} off the road" * bool(out))
        return self._added(kind, None)

    def free_names(self, kind: VehicleType, visits: Sequence[Visit]) -> Sequence[str | None]:
        """Those that these customers want come first. A free vehicle without a name stands as None."""
        out, busy = self.plan.out or (), [own for own in self.vehicles if own.kind is kind and own.driven]
        if kind.names is None:
            return [None] * (kind.count is None or len(busy) + out.count(kind.id) < kind.count)
        taken = {*out, *(vehicle.name for vehicle in busy)}
        locks, usual = [v.order.vehicle for v in visits], [v.order.usual_vehicle for v in visits]
        return sorted((n for n in kind.names if n not in taken), key=lambda n: (n not in locks, -usual.count(n)))

    def _added(self, kind: VehicleType, name: str | None) -> Vehicle:
        self.vehicles.append(vehicle := Vehicle(kind, name, self._free_number() if self.instance.has_trips else None))
        return vehicle


def _left_at(sheet: Sheet) -> float:
    return float("inf") if sheet.was is None or sheet.was.departure is None else sheet.was.departure
