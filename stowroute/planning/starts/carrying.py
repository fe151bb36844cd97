"""The routes that a run begins from, as a plan of their own. The run never hands out a worse one."""

from collections.abc import Mapping, Sequence

from stowroute.instances.claims import proven_for
from stowroute.instances.instance import Instance
from stowroute.instances.plan import Plan, Route, Unserved
from stowroute.instances.records import DECIMALS
from stowroute.instances.shares import split_in
from stowroute.planning.starts.ranking import comes_first, routing_aims
from stowroute.validators.check import check, validated
from stowroute.validators.totals import true_totals
from stowroute.validators.trip import Trip, last_routes, trips_of

NOT_IN_THE_START = "is on none of the routes that the run began from, and no better plan was found"


def carried(instance: Instance, routes: Sequence[Route], marks: Mapping[str, object] | None = None) -> Plan | None:
    """These routes at the day's prices, leaving out whoever is on none. None if they break a rule.

    `marks` are further fields of the plan.
    """
    plan = unpriced(instance, routes).model_copy(update=marks)
    if any(violation.rule != "totals" or violation.route is not None for violation in check(instance, plan)):
        return None
    return with_totals(instance, plan)


def unpriced(instance: Instance, routes: Sequence[Route]) -> Plan:
    served = {stop.customer for route in routes for stop in route.stops}
    absent = [customer for customer in instance.customers if customer.id not in served]
    unserved = tuple(Unserved(customer=c.id, reason=NOT_IN_THE_START) for c in absent if c.skip_cost is None)
    return Plan(
        status="incomplete" if unserved else "feasible",
        cost=0.0,
        distance=0.0,
        vehicles=len(last_routes(routes)),
        doubts=instance.doubts or None,
        routes=tuple(routes),
        unserved=unserved,
        skipped=tuple(customer.id for customer in absent if customer.skip_cost is not None) or None,
    )


def with_totals(instance: Instance, plan: Plan, trips: list[Trip] | None = None) -> Plan:
    """Of its own trips, unless others are given."""
    totals = true_totals(instance, trips or trips_of(instance, plan, split_in(instance, plan.routes)), plan.skipped)
    figures: dict[str, object] = {name: round(float(total), DECIMALS) for name, total in totals.items()}
    figures |= {} if instance.has_soft_windows else {"lateness": None}
    figures |= {"status": "incomplete" if plan.unserved else "feasible", "bound": None}
    return plan.model_copy(update=figures | {"mixed_orders": sum(route.mixed_orders for route in plan.routes)})


def no_worse_than(instance: Instance, start: Plan | None, found: Plan) -> Plan:
    """`found` itself, unless the start is better. A bound that the run has proven holds for the start too."""
    if start is None or not comes_first(routing_aims(instance, start), than=routing_aims(instance, found)):
        return found
    return with_bound_of(instance, start, found)


def with_bound_of(instance: Instance, plan: Plan, found: Plan) -> Plan:
    """The plan, validated, with any bound that was proven on the way to finding another."""
    if found.bound is not None and found.bound <= plan.cost and plan.status == "feasible":
        plan = proven_for(instance, plan.model_copy(update={"bound": found.bound}))
    return validated(instance, plan)
