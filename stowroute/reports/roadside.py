"""The stops that a breakdown adds to a day, traced to the customers whose goods they hand on."""

from typing import NamedTuple

from stowroute.instances.breakdowns import sender, stand_in
from stowroute.instances.instance import Customer, Instance
from stowroute.instances.plan import Plan
from stowroute.instances.shares import with_customers
from stowroute.reports.details import OF_A_LINE, details_of, name_of
from stowroute.reports.goods import orders_of


class Handover(NamedTuple):
    """At such a stop, goods are left on the broken `vehicle`, or else taken over from it.

    They are the `owner`'s order or, if they were on their way as a transfer, what the owner has sent.
    """

    vehicle: str
    owner: str
    is_left: bool
    is_order: bool


def handovers(instance: Instance, plan: Plan) -> dict[str, Handover]:
    """By the id of the stop, in a day as it stands. Goods that are handed on twice keep their first owner."""
    found: dict[str, Handover] = {}
    for breakdown in plan.breakdowns or ():
        ids, vehicle = {customer.id for customer in instance.customers}, str(breakdown.vehicle)
        for name in ids:
            earlier = found.get(name)
            owner, is_order = (earlier.owner, earlier.is_order) if earlier else (name, name in breakdown.waiting)
            for stop, is_left in ((stand_in(breakdown, name), True), (sender(breakdown, name), False)):
                if stop in ids:
                    found[stop] = Handover(vehicle, owner, is_left, is_order)
    return found


def orders_left(instance: Instance, stops: dict[str, Handover]) -> dict[str, Customer]:
    """By owner: the stop that has the goods lines of its order, since the pallets that are handed on have none."""
    left = (customer for customer in instance.customers if customer.goods and customer.id in stops)
    return {stops[customer.id].owner: customer for customer in left}


def with_owners_details(instance: Instance, stops: dict[str, Handover]) -> Instance:
    """Each of these stops with its owner's name, order numbers and order lines."""
    if not stops:
        return instance
    customers = {customer.id: customer for customer in instance.customers}
    goods = {owner: stop.goods for owner, stop in orders_left(instance, stops).items()}

    def described(stop: Customer) -> Customer:
        if not (own := stops.get(stop.id)):
            return stop
        owner = customers[own.owner]
        details = {key: text for key, text in details_of(owner).items() if key in OF_A_LINE}
        details["name"] = (
            f"Goods {'for' if own.is_order else 'from'} {name_of(owner)}, {'left ' * own.is_left}on {own.vehicle}"
        )
        lines = owner.lines
        if own.is_order and not own.is_left:  # what was to be delivered is collected here, on pallets without lines
            lines = lines and tuple(line.model_copy(update={"collect": not line.collect}) for line in lines)
            if owner.id in goods:
                details["order"] = "; ".join(
                    filter(None, orders_of(owner.model_copy(update={"goods": goods[owner.id]})))
                )
        return stop.model_copy(update={"details": details, "lines": lines})

    return with_customers(instance, list(enumerate(map(described, instance.customers), 1)))
