"""What has changed since an earlier plan, as text for a planner."""

from collections.abc import Iterator, Sequence

from stowroute.instances.clock import to_the_minute
from stowroute.instances.differences import GRACE_MINUTES, Difference, compare, is_same_sheet
from stowroute.instances.instance import Instance
from stowroute.instances.plan import Plan, Route
from stowroute.reports.wording import counted, route_numbers


def since(instance: Instance, old: Plan, plan: Plan) -> str:
    difference = compare(instance, old, plan)
    lines = [f"Against the old plan, which cost {old.cost:,.2f}:", *_routes(old, plan, difference)]
    moved = sum(bool(change.before and change.after) for change in difference.changes)
    lines += [
        "",
        f"{counted(moved, 'customer')} changed vehicles or trips." if moved else "No customer changed vehicles.",
    ]
    lines += _customers(instance, old, plan, difference)
    if difference.retimed:
        lines += ["", f"{counted(len(difference.retimed), 'service')} moved by over {GRACE_MINUTES} minutes:"]
        lines += [
            f"  {own.customer}: {to_the_minute(instance, own.before)} > {to_the_minute(instance, own.after)}"
            for own in difference.retimed
        ]
    return "\n".join(lines)


def like(instance: Instance, other: Plan, plan: Plan) -> str:
    """Beside another day's plan."""
    moved = {change.customer for change in compare(instance, other, plan).changes}
    before, after = ({stop.customer for route in own.routes for stop in route.stops} for own in (other, plan))
    repeat = before & after
    return f"Of {counted(len(repeat), 'customer')} on both plans, {len(repeat - moved):,} keep their vehicle and trip."


def _routes(old: Plan, plan: Plan, difference: Difference) -> Iterator[str]:
    groups: dict[str, list[int]] = {}
    for number, (origin, route) in enumerate(zip(difference.origins, plan.routes, strict=True), 1):
        groups.setdefault(_fate(old.routes[origin - 1], route) if origin else "new", []).append(number)
    groups["dropped from the old plan"] = list(difference.dropped_routes)
    yield from (f"  {group}: {route_numbers(numbers)}" for group, numbers in groups.items() if numbers)
    yield from (
        f"  route {was} is now route {n}" for n, was in enumerate(difference.origins, 1) if was not in (n, None)
    )


def _fate(old: Route, route: Route) -> str:
    if not is_same_sheet(old, route):
        return "changed"
    return "loaded, and kept" if route.loaded else "as before"


def _customers(instance: Instance, old: Plan, plan: Plan, difference: Difference) -> Iterator[str]:
    was_out = {entry.customer: "unserved" for entry in old.unserved} | dict.fromkeys(old.skipped or (), "skipped")
    is_out = {customer.id: "unserved" for customer in instance.customers} | dict.fromkeys(plan.skipped or (), "skipped")
    for change in difference.changes:
        name = change.customer
        before = f"old {with_vehicles(old, change.before)}" if change.before else was_out.get(name, "new")
        after = with_vehicles(plan, change.after) if change.after else is_out.get(name, "cancelled")
        yield f"  {name}: {before} > {after}"


def with_vehicles(plan: Plan, numbers: Sequence[int]) -> str:
    def vehicle(route: Route) -> str:
        return route.vehicle_name or (f"vehicle {route.vehicle}" if route.vehicle else route.vehicle_type)

    return f"{route_numbers(numbers)} ({', '.join(dict.fromkeys(vehicle(plan.routes[n - 1]) for n in numbers))})"
