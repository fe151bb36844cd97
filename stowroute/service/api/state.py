"""All that the board shows of one plan, in one answer."""

import sqlite3
from collections import Counter
from collections.abc import Iterator
from typing import Any

from pydantic import BaseModel

from stowroute.instances.differences import Difference, compare
from stowroute.instances.doubts import Doubt
from stowroute.instances.instance import Instance, Units
from stowroute.planning.replan.situation import without_vehicles
from stowroute.service.api import summaries
from stowroute.service.api.summaries import Figures, Scenario
from stowroute.service.board.rules import rules_of
from stowroute.service.board.scenarios import Step
from stowroute.service.parts import Parts
from stowroute.validators.trip import last_routes
from stowroute.validators.violation import Violation

MOST_SHOWN = 1000  # doubts


class RouteFacts(BaseModel, use_attribute_docstrings=True):
    vehicle_type: str
    vehicle: str | None
    """Its name or number, as a move or `out` takes it. Null if it has neither; `out` then takes the route's number."""
    loaded: bool
    has_left: bool


class FreeVehicle(BaseModel, use_attribute_docstrings=True):
    vehicle: str
    """As a move takes it: its name, or else the id of its type."""
    vehicle_type: str
    count: int | None
    """How many such there are. Null for as many as are wanted."""


class Unplanned(BaseModel):
    customer: str
    reason: str
    is_skipped: bool = False


class NewOrders(BaseModel):
    added: list[str]
    cancelled: list[str]
    changed: list[str]


class Effect(BaseModel, use_attribute_docstrings=True):
    """From one plan to another."""

    label: str
    before: Figures
    after: Figures
    cost: float
    """What it adds. A saving is negative."""
    difference: Difference

    @classmethod
    def between(cls, old: Step, new: Step) -> "Effect":
        return cls(
            label=new.label,
            before=Figures(**old.figures),
            after=Figures(**new.figures),
            cost=new.plan.cost - old.plan.cost,
            difference=compare(new.instance, old.plan, new.plan),
        )


class State(BaseModel, use_attribute_docstrings=True):
    scenario: Scenario
    figures: Figures
    """Of the plan that is shown."""
    overview: dict[str, Any]
    """For the map, the timeline and the search."""
    scene: dict[str, Any] | None
    """For the stops and the load of one route."""
    routes: list[RouteFacts]
    violations: list[Violation]
    unplanned: list[Unplanned]
    free_vehicles: list[FreeVehicle]
    vehicle_names: list[str]
    """All that a customer can be locked to."""
    rules: dict[str, dict[str, Any]]
    """Of each customer that has any."""
    moved_stop: float | None
    """The price of a visit by another than the usual vehicle."""
    doubts: list[Doubt]
    now: str | None
    out: list[str]
    units: Units
    new_orders: NewOrders | None
    """How the day's latest export differs from the one that this plan is for."""
    effect: Effect | None
    """Of the change that this is the answer to."""


def state_of(service: Parts, row: sqlite3.Row, step: Step, route: int | None, before: Step | None = None) -> State:
    drawing, plan, instance = service.drawings.of(step), step.plan, step.instance
    latest, days = service.days.row(row["day"])["orders"], service.days
    skipped = [
        Unplanned(customer=name, reason="is left out at its price", is_skipped=True) for name in plan.skipped or ()
    ]
    return State(
        scenario=summaries.of_scenario(service, row),
        figures=Figures(**step.figures),
        overview=drawing.overview,
        scene=drawing.scene(route) if route and route <= len(plan.routes) else None,
        routes=list(_routes(step)),
        violations=list(step.violations),
        unplanned=[Unplanned(**dict(entry)) for entry in plan.unserved] + skipped,
        free_vehicles=list(_free_vehicles(step)),
        vehicle_names=[name for kind in instance.vehicle_types for name in kind.names or ()],
        rules={customer.id: rules for customer in instance.customers if (rules := rules_of(customer))},
        moved_stop=instance.costs.moved_stop,
        doubts=list(instance.doubts[:MOST_SHOWN]),
        now=None if plan.now is None else drawing.day.clock(plan.now),
        out=list(plan.out or ()),
        units=instance.units,
        new_orders=None if latest == step.orders else _news(days.instance(step.orders, {}), days.instance(latest, {})),
        effect=Effect.between(before, step) if before else None,
    )


def _routes(step: Step) -> Iterator[RouteFacts]:
    for route in step.plan.routes:
        yield RouteFacts(
            vehicle_type=route.vehicle_type,
            vehicle=route.vehicle_name or (str(route.vehicle) if route.vehicle else None),
            loaded=bool(route.loaded),
            has_left=route.has_left(step.plan.now),
        )


def _free_vehicles(step: Step) -> Iterator[FreeVehicle]:
    routes, out = step.plan.routes, step.plan.out or ()
    taken = [*out, *(route.vehicle_name for route in routes)]
    busy = Counter([*out, *(routes[at].vehicle_type for at in last_routes(routes))])
    for kind in (without_vehicles(kind, taken, busy[kind.id]) for kind in step.instance.vehicle_types):
        yield from (FreeVehicle(vehicle=name, vehicle_type=kind.id, count=1) for name in kind.names or ())
        if kind.names is None and kind.count != 0:
            yield FreeVehicle(vehicle=kind.id, vehicle_type=kind.id, count=kind.count)


def _news(old: Instance, new: Instance) -> NewOrders:
    before, after = ({customer.id: customer for customer in day.customers} for day in (old, new))
    return NewOrders(
        added=[id for id in after if id not in before],
        cancelled=[id for id in before if id not in after],
        changed=[id for id, customer in after.items() if before.get(id, customer) != customer],
    )
