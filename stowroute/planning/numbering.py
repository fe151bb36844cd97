"""Numbers for the routes and vehicles of a plan that follows another, so that few of them change."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from itertools import count

from stowroute.instances.differences import origins_of, routes_by_customer
from stowroute.instances.plan import Plan, Route


def with_free_numbers(numbers: Sequence[int | None], taken: Collection[int | None] = ()) -> list[int]:
    """Each None gives way to the lowest number that is not in use."""
    used = {*numbers, *taken}
    free = (number for number in count(1) if number not in used)
    return [number or next(free) for number in numbers]


def by_vehicle_number(routes: Mapping[int, Route]) -> list[list[int]]:
    """The numbers of each vehicle's routes, in turn."""
    duties: dict[object, list[int]] = {}
    for number, route in routes.items():
        duties.setdefault((route.vehicle, route.vehicle_type) if route.vehicle else number, []).append(number)
    return list(duties.values())


def vehicle_numbers(old: Plan, duties: Sequence[Sequence[Route]], taken: Collection[int | None]) -> list[int]:
    """For each duty, the old vehicle with which it shares most customers, and if possible one of its type and name."""
    before = routes_by_customer({n: r for n, r in enumerate(old.routes) if r.vehicle and r.vehicle not in taken})
    shared = Counter(
        (row, old.routes[n].vehicle, _make(old.routes[n]) != _make(route))
        for row, duty in enumerate(duties)
        for route in duty
        for stop in route.stops
        for n in before.get(stop.customer, ())
    )
    numbers: list[int | None] = [None] * len(duties)
    for row, vehicle, _ in sorted(shared, key=lambda pair: (pair[2], -shared[pair])):
        if numbers[row] is None and vehicle not in numbers:
            numbers[row] = vehicle
    return with_free_numbers(numbers, taken)


def _make(route: Route) -> tuple[str, str | None]:
    return route.vehicle_type, route.vehicle_name


def in_old_order(old: Plan, kept: Mapping[int, Route], new: Sequence[Route]) -> list[Route]:
    """Each route takes the position of the old one that it continues.

    Wholly new routes fill the positions left over, so that few numbers change. A vehicle's trips are listed in turn
    all the same: `new` has them so, and they follow those that are `kept`.
    """
    origins = origins_of({n: route for n, route in enumerate(old.routes, 1) if n not in kept}, dict(enumerate(new)))
    last_kept = {route.vehicle: number for number, route in kept.items() if route.vehicle}
    after = [last_kept.get(route.vehicle or 0, 0) for route in new]
    total = len(kept) + len(new)
    positions = {row: number for row, number in origins.items() if after[row] < number <= total}
    vacant = sorted(set(range(1, total + len(old.routes) + 1)).difference(kept, positions.values()))
    waiting = (row for row in range(len(new)) if row not in positions)
    for row in sorted(waiting, key=lambda row: (-after[row], row not in origins, origins.get(row))):
        positions[row] = next(number for number in vacant if number > after[row])
        vacant.remove(positions[row])

    placed = dict(kept)
    for rows in by_vehicle_number(dict(enumerate(new))):
        for row, position in zip(rows, sorted(positions[row] for row in rows), strict=True):
            placed[position] = new[row]
    return [placed[number] for number in sorted(placed)]
