"""Numbers for the routes and vehicles of a plan that follows another, so that few of them change."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import count

from stowroute.instances.plan import Plan, Route
from stowroute.planning.results import Change

Continued = tuple[int | None, Route]  # with the number of the old route that it continues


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


def routes_by_customer(routes: Mapping[int, Route]) -> dict[str, tuple[int, ...]]:
    numbers: dict[str, tuple[int, ...]] = {}
    for number, route in routes.items():
        numbers |= {stop.customer: (*numbers.get(stop.customer, ()), number) for stop in route.stops}
    return numbers


def vehicle_numbers(old: Plan, duties: Sequence[Sequence[Route]], taken: Collection[int | None]) -> list[int]:
    """For each duty, the old vehicle with which it shares most customers, and if possible one of its own type."""
    before = routes_by_customer({n: r for n, r in enumerate(old.routes) if r.vehicle and r.vehicle not in taken})
    shared = Counter(
        (row, old.routes[n].vehicle, old.routes[n].vehicle_type != route.vehicle_type)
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


def in_old_order(old: Plan, kept: Mapping[int, Route], new: Sequence[Route]) -> list[Continued]:
    """Each route with the old one that it continues: the one with which it shares most customers.

    It takes that route's position. Wholly new routes fill the positions left over, so that few numbers change. A
    vehicle's trips are listed in turn all the same: `new` has them so, and they follow those that are `kept`.
    """
    before = routes_by_customer({n: route for n, route in enumerate(old.routes, 1) if n not in kept})
    shared = Counter((row, n) for row, route in enumerate(new) for s in route.stops for n in before.get(s.customer, ()))
    last_kept = {route.vehicle: number for number, route in kept.items() if route.vehicle}
    after = [last_kept.get(route.vehicle or 0, 0) for route in new]
    origins, continued = dict[int, int](), set[int]()
    for (row, number), _ in shared.most_common():
        if row not in origins and number not in continued:
            origins[row] = number
            continued.add(number)

    total = len(kept) + len(new)
    positions = {row: number for row, number in origins.items() if after[row] < number <= total}
    vacant = sorted(set(range(1, total + len(old.routes) + 1)).difference(kept, positions.values()))
    waiting = (row for row in range(len(new)) if row not in positions)
    for row in sorted(waiting, key=lambda row: (-after[row], row not in origins, origins.get(row))):
        positions[row] = next(number for number in vacant if number > after[row])
        vacant.remove(positions[row])

    placed: dict[int, Continued] = {number: (number, route) for number, route in kept.items()}
    for rows in by_vehicle_number(dict(enumerate(new))):
        for row, position in zip(rows, sorted(positions[row] for row in rows), strict=True):
            placed[position] = origins.get(row), new[row]
    return [placed[number] for number in sorted(placed)]


def changes(old: Plan, new: Plan, origins: Sequence[int | None]) -> tuple[Change, ...]:
    """The customers who are on another route, or whose route has gone to another vehicle."""
    before, after = (routes_by_customer(dict(enumerate(plan.routes, 1))) for plan in (old, new))

    def has_moved(name: str) -> bool:
        was, now = before.get(name, ()), after.get(name, ())
        if {origins[number - 1] for number in now} != set(was):
            return True
        then, since = _vehicles(old, was), _vehicles(new, now)
        return then != since and None not in then | since

    return tuple(Change(name, before.get(name, ()), after.get(name, ())) for name in after | before if has_moved(name))


def _vehicles(plan: Plan, numbers: Iterable[int]) -> set[int | None]:
    return {plan.routes[number - 1].vehicle for number in numbers}
