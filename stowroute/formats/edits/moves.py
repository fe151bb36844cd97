"""From the rows of an edited report to routes: where each row has gone, and in what order the stops now come."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from stowroute.errors import InputError, warn
from stowroute.formats.edits.origins import Origins
from stowroute.formats.edits.rows import Row, Vehicle
from stowroute.formats.edits.vehicles import headings, reconciled
from stowroute.instances.given import GivenRoute
from stowroute.instances.instance import Instance


class Moves:
    """`listed` has each route's place and vehicle in a workbook's sheet of routes. `source` is for warnings."""

    def __init__(
        self, instance: Instance, rows: Sequence[Row], listed: Mapping[int, tuple[str, Vehicle]], source: object
    ) -> None:
        self.instance, self.rows, self.source, self.faults = instance, rows, source, list[str]()
        own = headings(instance, rows)
        self.vehicles = {route: heading.vehicle for route, heading in own.items()}
        self.places = {row.route: row.place for row in reversed(rows) if row.route}
        for route in own.keys() & listed.keys():
            place, vehicle = listed[route]
            if not self.vehicles[route].agrees_with(vehicle):
                other = f"{self.vehicles[route]} in {self.places[route]}"
                self.faults.append(f"{place}: route {route} has {vehicle} here, but {other}; make them agree")
            self.places[route], self.vehicles[route] = place, vehicle
        settled = [row for row in rows if row.route and row.vehicle.agrees_with(self.vehicles[row.route])]
        departures = {route: heading.leaves_depot for route, heading in own.items()}
        self.origins = Origins(instance, self.vehicles, departures, [row for row in settled if not row.is_blanked])
        self.homes: dict[Row, int | None] = {row: self._unless_taken_off(row) for row in settled}  # None for no route

    def routes(self) -> list[GivenRoute]:
        self._settle_types()
        self._settle([row for row in self.rows if row not in self.homes])
        self._raise_faults()
        visits = [row for row in map(self._visit, self._visits()) if self.homes[row]]
        self._ensure_once(visits)
        self._raise_faults()
        by_route: dict[int, list[Row]] = {}
        for row in visits:
            by_route.setdefault(self.homes[row] or 0, []).append(row)
        if not self.instance.has_trips:  # a lone stop that is given another's vehicle can only join its route
            for route, own in list(by_route.items()):
                host = self.vehicles[route].number or route
                if len(own) == 1 and host != route and host in by_route and self.vehicles[host].number == host:
                    by_route[host] += by_route.pop(route)
        vehicles = reconciled(self.instance, {n: self.vehicles[n] for n in by_route}, self.places, self.source)
        shared = Counter(vehicle.number for vehicle in vehicles.values())
        given = []
        for route in sorted(by_route):
            number, name, kind = vehicles[route]
            number = number if self.instance.has_trips or shared[number] > 1 else None
            given.append(GivenRoute(self._in_order(route, by_route[route]), kind, None, number, name))
        return given

    def _raise_faults(self) -> None:
        if self.faults:
            raise InputError(*self.faults)

    def _unless_taken_off(self, row: Row) -> int | None:
        """An empty cell takes a stop off its own route. It says nothing on a row that has come from elsewhere."""
        assert row.route
        if not row.is_blanked or not row.was_planned:
            return row.route
        if row.stop is not None and (row.vehicle.name or not self.vehicles[row.route].number):
            return row.route  # only the number of a vehicle was cleared, which its name or the solver then gives
        has_moved = self.origins.fit(row, row.route) < -1 or self.origins.of(row) not in (None, row.route)
        return row.route if has_moved else None

    def _settle_types(self) -> None:
        """Rows that were moved keep their old type, and may outnumber a route's own. A name leaves no doubt."""
        rows_of: dict[int, list[Row]] = {}
        for row, route in self.homes.items():
            if route and row.vehicle.kind and not self.vehicles[route].name:
                rows_of.setdefault(route, []).append(row)
        for route, rows in rows_of.items():
            if len(kinds := {row.vehicle.kind for row in rows}) == 1:
                continue
            kinds -= {row.vehicle.kind for row in rows if self.origins.of(row) not in (None, route)}
            if len(kinds) == 1:
                self.vehicles[route] = self.vehicles[route]._replace(kind=kinds.pop())
            else:
                taken = f"route {route} has rows of several vehicle types, and goes on a {self.vehicles[route].kind}"
                warn(f"{self.places[route]}: {taken}; give them all the type that you mean", self.source)

    def _settle(self, rows: list[Row]) -> None:
        """Rows with no route, or with a vehicle that is not their route's. Each that is traced helps its neighbours."""
        for row in (row for row in rows if not row.route):
            is_added = not row.was_planned and row.vehicle.is_given
            self.homes[row] = self._route_of(row, row.vehicle) if is_added else None
            if not row.was_planned and not is_added and row.stop is not None:
                self.faults.append(f"{row.place}: has a stop, but no route")
        waiting = sorted((row for row in rows if row.route), key=lambda row: row.arrive or 0)
        while len(rest := [row for row in waiting if not self._traced(row)]) < len(waiting):
            waiting = rest[::-1]
        for row in waiting:
            own = self.vehicles[row.route or 0]
            cure = "change the cells so that they agree"
            self.faults.append(
                f"{row.place}: has route {row.route} and {row.vehicle}, but that route has {own}; {cure}"
            )

    def _traced(self, row: Row) -> bool:
        """On a row that was on its route it is the vehicle that was changed; on one that was not, it is the route."""
        assert row.route
        own = self.vehicles[row.route]
        number, name, _ = row.vehicle
        other = Vehicle(None if number == own.number else number, None if name == own.name else name)
        theirs = [route for route, vehicle in self.vehicles.items() if other.agrees_with(vehicle)]
        if not row.was_planned:
            return False
        origin = self.origins.of(row, [row.route, *theirs])
        if origin is None:  # it may be from a route that has no row left, if nothing else explains it
            is_stray = self.origins.fit(row, row.route) < 0 and self.origins.of(row) is None
            if self._is_in_use(other) or not is_stray:
                return False
        self.homes[row] = self._route_of(row, other) if origin == row.route else row.route
        if origin:
            self.origins.add(row, origin)
        return True

    def _is_in_use(self, vehicle: Vehicle) -> bool:
        """Whether some route has its number or its name."""
        return any(a and a == b for own in self.vehicles.values() for a, b in zip(vehicle[:2], own, strict=False))

    def _route_of(self, row: Row, vehicle: Vehicle) -> int | None:
        """A vehicle that has no route gets a new one."""
        routes = [route for route, own in self.vehicles.items() if vehicle.agrees_with(own)]
        if len(routes) > 1:
            self.faults.append(f"{row.place}: {vehicle} drives routes {routes[0]} and {routes[1]}; give the route too")
        elif not routes:
            if self._is_in_use(vehicle):
                self.faults.append(f"{row.place}: vehicle {vehicle.number} is not {vehicle.name}; make the cells agree")
            is_free = vehicle.number and not self.instance.has_trips and vehicle.number not in self.vehicles
            routes = [(is_free and vehicle.number) or max(self.vehicles, default=0) + 1]
            is_own_type = not vehicle.name and (not row.route or row.vehicle.kind != self.vehicles[row.route].kind)
            self.vehicles[routes[0]] = vehicle._replace(kind=row.vehicle.kind if is_own_type else None)
            self.places[routes[0]] = row.place
        return routes[0]

    def _visits(self) -> Iterator[list[Row]]:
        """Each has a row for each order. A split order's visits differ in their times, or else in their routes."""
        visits: dict[object, list[Row]] = {}
        may_split = self.instance.rules.split != "never"
        for row in self.rows:
            visit = (row.leaves_depot, row.trip, row.arrive, row.leave) if may_split else None
            visits.setdefault((row.customer, visit), []).append(row)
        for rows in visits.values():
            by_home: dict[int | None, list[Row]] = {}
            for row in rows:
                by_home.setdefault(self.homes[row], []).append(row)
            is_split = may_split and len(by_home) > 1 and all(self._may_be_own(row) for row in rows)
            yield from by_home.values() if is_split else [rows]

    def _may_be_own(self, row: Row) -> bool:
        home = self.homes[row]
        return row.was_planned and home is not None and home == row.route and self.origins.fit(row, home) >= 0

    def _visit(self, rows: list[Row]) -> Row:
        """The row that speaks for all. Where only some were changed, and all in one way, those move the customer."""
        choices = {(self.homes[row], self.homes[row] and row.stop): row for row in reversed(rows)}
        if len(choices) == 1:
            return rows[0]
        changed = [row for row in choices.values() if not self._is_untouched(row)]
        if len(changed) == 1 and (route := self.homes[row := changed[0]]):
            warn(
                f"{row.place}: customer {row.customer} goes on route {route} with the orders of all its rows",
                self.source,
            )
            return row
        first, second = sorted(choices.values(), key=lambda row: row.number)[:2]
        self.faults.append(
            f"{second.place}: customer {second.customer!r} is {self._where(second)} here, but {self._where(first)} in "
            f"{first.place}; its orders go together, so change all of its rows alike"
        )
        return first

    def _is_untouched(self, row: Row) -> bool:
        if not (home := self.homes[row]) or not row.was_planned:
            return not (home or row.was_planned)
        if self.origins.of(row) not in (None, home) or self.origins.fit(row, home) < 0 or (row.stop or 0.5) % 1:
            return False
        others = (o for o in self.rows if o.customer != row.customer and self.homes[o] == home and o.stop is not None)
        own = (other for other in others if self.origins.fit(other, home) >= 0)
        return all(((o.stop or 0) - (row.stop or 0)) * (1 if _turn(o) > _turn(row) else -1) > 0 for o in own)

    def _where(self, row: Row) -> str:
        stop = "" if row.stop is None else f"stop {row.stop:g} "
        return f"{stop}on route {home}" if (home := self.homes[row]) else "on no route"

    def _ensure_once(self, visits: Sequence[Row]) -> None:
        """Two visits of a split order on one route become one, which must have one place there."""
        seen: dict[object, Row] = {}
        for row in visits:
            first = seen.setdefault((row.customer, self.homes[row]), row)
            if first.stop != row.stop:
                self.faults.append(
                    f"{row.place}: customer {row.customer!r} is {self._where(row)} here, and {self._where(first)} in "
                    f"{first.place}; give both the same stop"
                )

    def _in_order(self, route: int, rows: Sequence[Row]) -> tuple[str, ...]:
        """Of stops with one number, the one that was moved takes that place. Those with none come last."""

        def number(row: Row) -> float:
            return math.inf if row.stop is None else row.stop

        def seniority(row: Row) -> tuple[float, ...]:
            origin = self.origins.of(row)
            if origin == route:  # one that was moved forwards was later than the holder; one moved back was earlier
                return 2, *(-part for part in _turn(row))
            return origin is None and self.origins.fit(row, route) >= 0, *_turn(row)

        groups = (list(own) for _, own in groupby(sorted(rows, key=number), number))
        ordered = (sorted(own, key=seniority) if len(own) > 1 and own[0].stop is not None else own for own in groups)
        return tuple(dict.fromkeys(row.customer for own in ordered for row in own))


def _turn(row: Row) -> tuple[float, int]:
    """By which the rows of a route were in order."""
    return row.arrive or 0.0, row.number
