"""An instance with its travel matrices from OSRM."""

from contextlib import closing

import numpy as np

from stowroute.errors import InputError, warn
from stowroute.instances.clock import seconds_in
from stowroute.instances.instance import Instance, Matrix, Travel, Units
from stowroute.instances.limits import MOST_VALUES, past
from stowroute.instances.travel import METRES
from stowroute.roads.cache import Cache, key_of
from stowroute.roads.osrm import Server, TooBig, point

BLOCK = 49  # origins, and destinations: with the depot, within the 100 places of OSRM's default --max-table-size
FAR_SNAP = 500  # metres


def with_roads(instance: Instance, url: str) -> Instance:
    """The instance with distances and driving times from the OSRM server at `url`, in place of any that it had."""
    units = _units(instance)
    names = ["the depot", *(f"customer {customer.id}" for customer in instance.customers)]
    lon, lat = np.array([(place.lon, place.lat) for place in instance.places], float).T
    keys, first, places = np.unique(key_of(lon, lat), return_index=True, return_inverse=True)
    with closing(Server(url)) as server, closing(Cache(server.name)) as cache:
        roads = _Roads(keys, [point(lon[at], lat[at]) for at in first], places[0])
        roads.recall(cache)
        roads.fetch(server, cache)
    if far := [
        f"{name} ({snap:,.0f} m)" for name, snap in zip(names, roads.snaps[places], strict=True) if snap > FAR_SNAP
    ]:
        listed = ", ".join(far[:30]) + (f" and {len(far) - 30} more" if len(far) > 30 else "")
        warn(f"far from any road, so check the coordinates and the server's map: {listed}", server.name)
    pairs = np.ix_(places, places)
    travel = Travel.model_construct(
        distance=_matrix(roads.metres[pairs] / METRES[str(units.distance).lower()]),
        time=_matrix(roads.seconds[pairs] / (seconds_in(units.time) or 1)),
    )
    return instance.model_copy(update={"travel": travel, "units": units})


def _units(instance: Instance) -> Units:
    faults = ["depot: has no lat and lon; roads need them"] * (instance.depot.lat is None)
    for row, customer in enumerate(instance.customers if not faults else ()):
        faults += [f"customers.{row} (id {customer.id!r}): has no lat and lon; roads need them"] * (
            customer.lat is None
        )
    timed = any(place.window for place in instance.places) or any(c.service for c in instance.customers)
    distance, time = instance.units.distance or "km", instance.units.time or (None if timed else "min")
    if distance.lower() not in METRES:
        faults.append(f"units.distance: roads need one of {', '.join(METRES)}, not {distance!r}")
    if not seconds_in(time):
        faults.append(
            f"units.time: roads need to know what the times mean: min, h or s{f', not {time!r}' * bool(time)}"
        )
    if 2 * len(instance.places) ** 2 > MOST_VALUES:
        faults.append(f"customers: for roads, the day {past(len(instance.places), (MOST_VALUES / 2) ** 0.5, 'places')}")
    if faults:
        raise InputError(*faults)
    return instance.units.model_copy(update={"distance": distance, "time": time})


def _matrix(values: np.ndarray) -> Matrix:
    return tuple(tuple(np.where(np.isfinite(row), row.round(9), np.array(None)).tolist()) for row in values)


class _Roads:
    """Between distinct places, in the order of their keys."""

    def __init__(self, keys: np.ndarray, points: list[str], depot: int) -> None:
        self.keys, self.points, self.depot, self.block = keys, points, points[depot], BLOCK
        self.metres, self.seconds = np.zeros((2, len(keys), len(keys)))
        self.snaps, self.unknown = np.zeros(len(keys)), np.ones((len(keys), len(keys)), bool)

    def recall(self, cache: Cache) -> None:
        for origin, key in enumerate(self.keys.tolist()):
            self.snaps[origin], legs = cache.legs_from(key)
            _, known, stored = np.intersect1d(self.keys, legs["to"], assume_unique=True, return_indices=True)
            self.metres[origin, known], self.seconds[origin, known] = legs["metres"][stored], legs["seconds"][stored]
            self.unknown[origin, known] = False

    def fetch(self, server: Server, cache: Cache) -> None:
        """New places go first and apart from the old ones, which then need few requests."""
        lacking = self.unknown.sum(axis=1)
        waiting = np.argsort(-lacking, kind="stable")[: np.count_nonzero(lacking)]
        while len(waiting):
            origins = waiting[: self.block]
            origins = origins[2 * lacking[origins] > lacking[origins[0]]]
            destinations = np.flatnonzero(self.unknown[origins].any(axis=0))
            try:
                for start in range(0, len(destinations), self.block):
                    self._ask(server, origins, destinations[start : start + self.block])
            except TooBig:
                if self.block == 1:
                    raise InputError("it refuses even the smallest table", source=server.name) from None
                self.block //= 2
                continue
            for origin in origins.tolist():
                legs = self.keys[destinations], self.metres[origin, destinations], self.seconds[origin, destinations]
                cache.add(int(self.keys[origin]), float(self.snaps[origin]), *legs)
            cache.commit()
            waiting = waiting[len(origins) :]

    def _ask(self, server: Server, origins: np.ndarray, destinations: np.ndarray) -> None:
        sides = ([self.points[at] for at in side] for side in (origins, destinations))
        pairs = np.ix_(origins, destinations)
        self.metres[pairs], self.seconds[pairs], self.snaps[origins] = server.table(self.depot, *sides)
