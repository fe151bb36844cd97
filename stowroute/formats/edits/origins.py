"""Which route a row was on before it was edited. A report has no copy of its old cells, but its times still tell."""

from bisect import bisect_left, insort
from collections.abc import Collection, Iterable, Mapping

import numpy as np

from stowroute.formats.edits.rows import Row, Vehicle
from stowroute.instances import travel
from stowroute.instances.clock import seconds_in
from stowroute.instances.instance import Instance

DECIMAL = 0.1  # to which times are printed where they are no clock times


class Origins:
    """`vehicles` and `departures` are by route. `settled` are the rows whose cells agree with their route's."""

    def __init__(
        self,
        instance: Instance,
        vehicles: Mapping[int, Vehicle],
        departures: Mapping[int, float | None],
        settled: Iterable[Row],
    ) -> None:
        self.instance, self.departures = instance, departures
        kinds = {kind.id: kind for kind in instance.vehicle_types}
        self._kinds = {route: kinds.get(own.kind or "", instance.vehicle_types[0]) for route, own in vehicles.items()}
        self._places = {customer.id: at for at, customer in enumerate(instance.customers, len(instance.all_depots))}
        self._rounding = 1.001 * (60 / scale if (scale := seconds_in(instance.units.time)) else DECIMAL)
        self._timed: dict[int, list[Row]] = {route: [] for route in vehicles}  # each in the order of its times
        self._by_number: dict[int, int] = {}  # the routes of the sheet's rows
        for row in settled:
            if row.route and self._leaves_with(row, row.route):
                self.add(row, row.route)

    def add(self, row: Row, route: int) -> None:
        self._by_number[row.number] = route
        if row.arrive is not None and row.leave is not None:
            insort(self._timed[route], row, key=_arrival)

    def of(self, row: Row, among: Collection[int] | None = None) -> int | None:
        """None if it cannot be told. It is looked for `among` these routes, or else among all."""
        routes = [route for route in (self._timed if among is None else among) if self._leaves_with(row, route)]
        if row.leaves_depot is not None and len(routes) == 1 and (among is None or len(among) > 1):
            return routes[0]
        fits = {route: self.fit(row, route) for route in routes}
        best = [route for route in routes if fits[route] == max(1, *fits.values())]
        return best[0] if len(best) == 1 else None

    def fit(self, row: Row, route: int) -> int:
        """The neighbours on the route whose times lead just to the row's, less those that leave no time for it."""
        if not row.was_planned or not self._leaves_with(row, route):
            return -2
        if row.arrive is None or row.leave is None:
            return sum(self._by_number.get(row.number + step) == route for step in (-1, 1))
        others = [other for other in self._timed[route] if other.customer != row.customer]
        at, here = bisect_left(others, (row.arrive, row.number), key=_arrival), self._places[row.customer]
        legs = [(self._places[o.customer], here, row.arrive - (o.leave or 0)) for o in others[:at][-1:]]
        if not legs and row.leaves_depot is not None:
            legs.append((self.instance.start_of(self._kinds[route]), here, row.arrive - row.leaves_depot))
        legs += [(here, self._places[o.customer], (o.arrive or 0) - row.leave) for o in others[at : at + 1]]
        if not legs:
            return 0
        origins, destinations, allowed = map(np.array, zip(*legs, strict=True))
        if self.instance.traffic:  # in which a leg's time is not known here
            return -int((allowed < -self._rounding).sum())
        spare = allowed - travel.legs(self.instance, origins, destinations)[1] / self._kinds[route].speed_factor
        return int((abs(spare) <= self._rounding).sum() - (spare < -self._rounding).sum())

    def _leaves_with(self, row: Row, route: int) -> bool:
        own, departure = row.leaves_depot, self.departures.get(route)
        return row.was_planned and (own is None or departure is None or abs(own - departure) < self._rounding / 2)


def _arrival(row: Row) -> tuple[float, int]:
    return row.arrive or 0.0, row.number
