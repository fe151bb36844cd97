"""What a replan changed, as text for a planner."""

from collections.abc import Sequence
from typing import Any

from stowroute.instances.instance import Instance
from stowroute.instances.plan import Plan, Route
from stowroute.reports.wording import route_numbers


def _work(route: Route) -> object:
    stops = [(stop.customer, stop.collected or None) for stop in route.stops]
    return route.vehicle_type, route.vehicle, stops, route.weight, route.pallets, route.boxes


def _routes(plan: Plan, numbers: Sequence[int]) -> str:
    vehicles = dict.fromkeys(str(vehicle) for number in numbers if (vehicle := plan.routes[number - 1].vehicle))
    return route_numbers(numbers) + (f" (vehicle {', '.join(vehicles)})" if vehicles else "")


def of_replan(instance: Instance, old: Plan, result: Any) -> str:
    plan, groups = result.plan, dict[str, list[int]]()
    for number, (origin, route) in enumerate(zip(result.origins, plan.routes, strict=True), 1):
        if origin is None or origin in result.loaded:
            group = "new" if origin is None else "loaded, and kept"
        else:
            group = "as before" if _work(route) == _work(old.routes[origin - 1]) else "changed"
        groups.setdefault(group, []).append(number)
    groups["dropped from the old plan"] = [n for n in range(1, len(old.routes) + 1) if n not in result.origins]
    lines = [f"Against the old plan, which cost {old.cost:,.2f}:"]
    lines += [f"  {group}: {route_numbers(numbers)}" for group, numbers in groups.items() if numbers]
    lines += [f"  route {was} is now route {n}" for n, was in enumerate(result.origins, 1) if was not in (n, None)]
    lines += ["", "Moved:" if result.changes else "No customer changed vehicles."]
    known, left_out = {customer.id for customer in instance.customers}, {entry.customer for entry in old.unserved}
    was_out, is_out = dict.fromkeys(left_out, "unserved"), dict.fromkeys(known, "unserved")
    was_out |= dict.fromkeys(old.skipped or (), "skipped")
    is_out |= dict.fromkeys(plan.skipped or (), "skipped")
    for change in result.changes:
        name = change.customer
        before = f"old {_routes(old, change.before)}" if change.before else was_out.get(name, "new")
        after = _routes(plan, change.after) if change.after else is_out.get(name, "cancelled")
        lines.append(f"  {name}: {before} > {after}")
    return "\n".join(lines)
