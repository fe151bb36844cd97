"""Judging a layout from CP-SAT by the stacking rules that its model lacks.

The kernels' own functions do it, run as plain Python on plain objects, because such a layout need not lie on the grid.
Their test of equilibrium refuses some loads that stand, so for that rule the validator is asked. It also judges
the stacks of a route with transfers, which differ from leg to leg.
"""

from types import SimpleNamespace
from typing import Any

import numpy as np

from stowroute.cpsat_model.box_load import Stowed
from stowroute.instances.plan import Route, Stop
from stowroute.loaders.boxes.cargo import BoxCargo
from stowroute.loaders.boxes.stacking import contact_area, pass_down, stands
from stowroute.loaders.interface import Load
from stowroute.problem.problem import Problem, Stops
from stowroute.validators import bearing, stability
from stowroute.validators.equilibrium import tipping
from stowroute.validators.stack import Stack
from stowroute.validators.trip import Trip


def unsound_contacts(cargo: BoxCargo, stowed: list[Stowed]) -> list[tuple[int, int]] | None:
    """None if every box stands. Else the contacts, as (upper, lower), beneath the lowest box that does not."""
    if not cargo.rules.whole_stack:
        return None
    order = sorted(range(len(stowed)), key=lambda index: stowed[index].corner[2])
    placed: Any = []
    for _, kind, (x, y, z), (along, across, up) in (stowed[index] for index in order):
        corners = {"x": x, "y": y, "z": z, "far": x + along, "right": y + across, "top": z + up}
        placed.append(SimpleNamespace(**corners, kind=kind, up=up, boxes=1, front=np.inf))
    plain: Any = SimpleNamespace(rules=cargo.rules, kinds=cargo.kinds.view(np.recarray), passing=np.zeros(len(placed)))
    for level in range(len(placed)):
        if not stands(plain, placed, level):
            contacts, stack = [], {level}
            for upper in range(level, -1, -1):
                for lower in range(upper if upper in stack else 0):
                    if contact_area(plain, placed[upper], placed[lower]):
                        contacts.append((order[upper], order[lower]))
                        stack.add(lower)
            return contacts
        if cargo.rules.passed_down:
            pass_down(plain, placed, level, level, True)
    return None


def overloaded_contacts(problem: Problem, vehicle: int, stops: Stops, load: Load) -> list[tuple[int, int]] | None:
    """As `unsound_contacts`, for a load that changes on the way. It blames every contact."""
    stack = _stack(problem, vehicle, stops, load)
    rules = (stability.top_only, stability.every_level, bearing.complete, bearing.simple, bearing.top_load)
    with np.errstate(all="ignore"):  # a box on the floor rests on no area
        is_unsound = any(any(rule(stack)) for rule in rules)
    return list(stack.contacts.where(stack.contacts.area > 0)) if is_unsound else None


def tipping_contacts(problem: Problem, vehicle: int, stops: Stops, load: Load) -> list[tuple[int, int]] | None:
    """None if no box tips. Else the contacts of one that does. Boxes are numbered as listed, the deliveries first."""
    if not problem.instance.rules.needs_equilibrium:
        return None
    stack = _stack(problem, vehicle, stops, load)
    for box, _ in tipping(stack):
        return list(stack.contacts.where((stack.contacts.upper == box) | (stack.contacts.lower == box)))
    return None


def _stack(problem: Problem, vehicle: int, stops: Stops, load: Load) -> Stack:
    instance = problem.instance
    kind, customers = instance.vehicle_types[vehicle], [instance.customers[stop - 1] for stop in stops]
    handed_over = load.collected or [()] * len(stops)
    visits = [Stop(customer=customer.id, collected=own) for customer, own in zip(customers, handed_over, strict=True)]
    route, legs = Route(vehicle_type=kind.id, stops=tuple(visits), boxes=load.boxes), np.zeros(len(stops) + 1)
    box_types = {box.id: box for box in instance.box_types}
    return Stack(Trip(instance, 0, route, kind, customers, legs, legs, {}, box_types, instance.all_depots[0], None))
