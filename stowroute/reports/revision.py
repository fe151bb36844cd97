"""What a report marks as changed since an earlier plan, and which of that plan's sheets are void."""

from collections import Counter

from stowroute.instances.clock import to_the_minute
from stowroute.instances.differences import GRACE_MINUTES, Change, compare
from stowroute.instances.instance import Instance
from stowroute.instances.plan import Plan, Route
from stowroute.reports.changes import with_vehicles
from stowroute.reports.wording import counted, route_numbers


class Revision:
    """Routes go by their numbers, from 1. With `changed_only`, the paper and the drivers' pages leave out the rest."""

    def __init__(self, instance: Instance, old: Plan, plan: Plan, changed_only: bool = False) -> None:
        self.instance, self.old, self.plan, self.changed_only = instance, old, plan, changed_only
        self.difference = difference = compare(instance, old, plan)
        self.changed = set(difference.changed_routes)
        self.void = [n for n in range(1, len(old.routes) + 1) if n in self.changed or n > len(plan.routes)]
        self.moves = {change.customer: change for change in difference.changes}
        self.retimed = {own.customer: own for own in difference.retimed}
        self._trips = [Counter(map(_vehicle_of, own.routes)) for own in (old, plan)]

    def of_route(self, number: int) -> str:
        if number not in self.changed:
            return "as before"
        origin = self.difference.origins[number - 1]
        return "new" if origin is None else "changed" if origin == number else f"was route {origin}"

    def has_other_trips(self, route: Route) -> bool:
        """Whether its vehicle has more or fewer than it had."""
        before, after = (trips[_vehicle_of(route)] for trips in self._trips)
        return route.vehicle is not None and before != after

    def of_stop(self, customer: str, for_planner: bool = False) -> list[str]:
        """A driver is told of no other route."""
        marks = []
        if change := self.moves.get(customer):
            moved = f"Moved from old {self.ends_of(change)[0]}" if for_planner else "Moved here"
            marks.append(moved if change.before else "New stop")
        if retimed := self.retimed.get(customer):
            marks.append(f"Time moved: was {to_the_minute(self.instance, retimed.before)}")
        return marks

    def ends_of(self, move: Change) -> tuple[str, str]:
        """With their vehicles, since a route may keep its number on another."""
        before = with_vehicles(self.old, move.before) if move.before else "no route"
        return before, with_vehicles(self.plan, move.after) if move.after else "no route"

    def taken_off(self, number: int) -> list[str]:
        """The customers of the old route that this one continues, whom it no longer has."""
        origin, kept = self.difference.origins[number - 1], {s.customer for s in self.plan.routes[number - 1].stops}
        return [s.customer for s in self.old.routes[origin - 1].stops if s.customer not in kept] if origin else []

    @property
    def in_words(self) -> list[str]:
        if not (self.changed or self.void):
            return ["No route has changed since the old plan. Its sheets still hold."]
        moved = sum(bool(change.before and change.after) for change in self.moves.values())
        lines = [f"Changed since the old plan: {route_numbers(sorted(self.changed))}."] * bool(self.changed)
        lines += [f"Destroy the old sheets of {route_numbers(self.void)}."] * bool(self.void)
        lines += [f"{counted(moved, 'customer')} changed vehicles or trips."] * bool(moved)
        services = f"{counted(len(self.retimed), 'service')} moved by over {GRACE_MINUTES} minutes."
        return lines + [services] * bool(self.retimed)


def _vehicle_of(route: Route) -> object:
    return route.vehicle_name or (route.vehicle_type, route.vehicle)
