"""Knowing a vehicle again from one plan to the next, so that a driver's link stays that driver's."""

from collections.abc import Sequence

from stowroute.instances.differences import origins_of
from stowroute.instances.plan import Plan, Route
from stowroute.planning.edits.moves import Edit, GiveRoute, Put, StartRoute, TakeOff
from stowroute.service.store import new_id


def identities(plan: Plan, old: Plan, known: Sequence[str], moves: Sequence[Edit] | None = None) -> list[str]:
    """Of each route's vehicle. One with neither a name nor a number is known by the route that it goes on driving.

    `known` are those of the `old` plan, and `moves` led from that to this one.
    """
    origins = _after_moves(old, moves) if moves is not None else None
    if origins is None or len(origins) != len(plan.routes):
        found = origins_of(dict(enumerate(old.routes, 1)), dict(enumerate(plan.routes, 1)))
        origins = [found.get(number) for number in range(1, len(plan.routes) + 1)]

    def identity(route: Route, origin: int | None) -> str:
        if origin and not _label(was := old.routes[origin - 1]) and was.vehicle_type == route.vehicle_type:
            return _label(route) or known[origin - 1]
        return _label(route) or new_id()

    return list(map(identity, plan.routes, origins))


def _label(route: Route) -> str | None:
    if route.vehicle_name:
        return f"name {route.vehicle_name}"
    return f"number {route.vehicle} of {route.vehicle_type}" if route.vehicle else None


def _after_moves(old: Plan, moves: Sequence[Edit]) -> list[int | None]:
    """An edit keeps the order of the routes, and drops the empty ones. Shared customers would mislead after a swap."""
    stops = {number: {stop.customer for stop in route.stops} for number, route in enumerate(old.routes, 1)}
    given_away = {move.route for move in moves if isinstance(move, GiveRoute)}
    for move in (move for move in moves if isinstance(move, Put | StartRoute | TakeOff)):
        for number in [source] if (source := getattr(move, "source", None)) else stops:
            stops[number].discard(move.customer)
        if not isinstance(move, TakeOff):
            stops.setdefault(move.route if isinstance(move, Put) else len(stops) + 1, set()).add(move.customer)
    kept = (number for number, names in stops.items() if names)
    return [number if number <= len(old.routes) and number not in given_away else None for number in kept]
