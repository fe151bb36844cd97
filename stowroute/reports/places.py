"""The places for a customer, as text for a planner."""

from typing import Any

from stowroute.instances.instance import Instance
from stowroute.instances.plan import Plan
from stowroute.reports.wording import with_unit


def of_places(instance: Instance, plan: Plan, customer: str, places: Any) -> str:
    """`places` is what `stowroute.places` gives."""
    lines = [f"The cheapest places for {customer}:" if places else f"No place was found for {customer}."]
    for slot in places:
        cost = with_unit(f"{slot.cost:+,.2f}", instance.units.cost)
        lines.append(f"  {cost}: {_where(plan, customer, slot)}")
    if places.ruled_out:
        lines += ["", "Near routes with no place:", *(f"  route {own.route}: {own.reason}" for own in places.ruled_out)]
    return "\n".join(lines)


def _where(plan: Plan, customer: str, slot: Any) -> str:
    move = slot.move
    part = f", with its part from route {move.source}" if move.source else ""
    if slot.route > len(plan.routes):
        return f"a new route on vehicle {move.vehicle}" + (f", as trip {move.trip}" if move.trip else "") + part
    route = plan.routes[slot.route - 1]
    others = [stop.customer for stop in route.stops if stop.customer != customer]
    after = f"after {others[slot.position - 2]}" if slot.position > 1 else "first"
    return f"route {slot.route} ({route.vehicle_name or route.vehicle_type}), position {slot.position}, {after}{part}"
