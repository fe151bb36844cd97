"""Axle loads and side balance, for both kinds of cargo.

Moving a whole load towards the door changes no other rule. So the loaders pack against the cab wall, and then ask how
far back the load may and must stand: each state of the load, whole or in part, narrows that range.
"""

import math
from itertools import accumulate, chain
from typing import Any, NamedTuple, cast

import numpy as np

from stowroute.cpsat_model.weights import ROUNDING
from stowroute.instances.instance import Instance
from stowroute.instances.plan import Pallet
from stowroute.instances.wording import over
from stowroute.jit.compiling import inlined
from stowroute.jit.records import Row, Table, Table2D, new_table_2d
from stowroute.loaders.interface import Load
from stowroute.loaders.load_costs import load_costs_of
from stowroute.problem.axles import Axle, Mass, aboard_after, aboard_by_stop, axles_of, masses_of
from stowroute.problem.problem import SLACK, Problem, Stops, limit

NO_AXLE = Axle(0.0, 0.0, 0.0, np.inf)
MARGIN = SLACK / 2


class AxleRow(Row):
    """An `Axle` as kernels see it. Its load is linear in the cargo's weight, and in its moment about the cab wall."""

    empty: float  # its load with no cargo
    per_weight: float  # what each unit of weight adds
    per_moment: float  # what each unit of moment adds
    most: float  # its limit


class Balance(NamedTuple):
    """The limits and prices on where a load's weight lies."""

    axles: Table2D[AxleRow]  # by vehicle type and axle; no columns if the rule is off
    side_limits: np.ndarray  # by vehicle type: the most weight in either half
    active: int  # whether any limit or price is on
    quantum: float  # as in `LoadCosts`, but in steps of the grid
    per_mixed: int  # as in `LoadCosts`


def new_balance(instance: Instance, step: float, error: float = 0.0) -> Balance:
    """Where sizes are out by `error`, the limits close in so far that a load within them is within the true ones."""
    rules, vehicles = instance.rules, instance.vehicle_types
    axles = new_table_2d(AxleRow, len(vehicles), 3 * rules.axles)
    for row, vehicle in enumerate(vehicles if rules.axles else ()):
        axles[row] = [*_with_margin(axles_of(vehicle, step), error / step), NO_AXLE][:3]
    sides = [(rules.side_share or 1) * limit(v.max_weight if rules.side_share else None) + SLACK for v in vehicles]
    if error and rules.side_share:
        widths = [min(kind.length, kind.width, kind.height) for kind in instance.box_types]
        widths += [min(kind.length, kind.width) for kind in instance.pallet_types]
        sides = [side * (1 - 4 * error / min(widths, default=1)) for side in sides]
    _, per_mixed, quantum = load_costs_of(instance)
    active = bool(rules.axles or rules.side_share or quantum)
    rows = cast(Table2D[AxleRow], axles.view(np.recarray))  # so that `narrowed` also runs as plain Python
    return Balance(rows, np.array(sides), active, quantum / step, per_mixed)


def _with_margin(axles: list[Axle], steps: float) -> list[Axle]:
    """The limits, closed in by what the heaviest load would change if it stood so many steps off."""
    weight = max(sum(axle.most - axle.empty for axle in axles), 0)
    margins = [2 * steps * weight * abs(axle.per_moment) for axle in axles]
    return [a._replace(empty=a.empty - m, most=a.most - 2 * m) for a, m in zip(axles, margins, strict=True)]


@inlined
def narrowed(axles: Table[AxleRow], weight: float, moment: float, least: float, most: float) -> tuple[float, float]:
    """The part of a range of setbacks in which the axles can carry this weight. It is empty if `least > most`."""
    for number in range(len(axles) if weight > 0 else 0):
        axle = axles[number]
        load, per_step = axle.empty + axle.per_weight * weight + axle.per_moment * moment, axle.per_moment * weight
        if per_step:
            lifts, breaks = (-MARGIN - load) / per_step, (axle.most + MARGIN - load) / per_step
            least, most = max(least, min(lifts, breaks)), min(most, max(lifts, breaks))
        elif not -MARGIN <= load <= axle.most + MARGIN:
            least = 1e18
    return least, most


@inlined
def near_share(low: float, high: float, width: float) -> float:
    """How much of a piece lies in the half of the vehicle that starts at y = 0."""
    return min(max((width / 2 - low) / (high - low), 0.0), 1.0)


@inlined
def quanta(balance: Balance, offset: float) -> int:
    """The units of `load_cost` that a sideways offset counts for."""
    return int(abs(offset) / balance.quantum + 0.5) if balance.quantum else 0


def set_back(problem: Problem, vehicle: int, stops: Stops, load: Load, step: float) -> tuple[Load, bool]:
    """The load as near the cab as its axles allow, by whole steps if it can be; and whether the limits are kept."""
    instance, kind = problem.instance, problem.instance.vehicle_types[vehicle]
    if not (instance.rules.axles or instance.rules.side_share):
        return load, True
    balance, customers = new_balance(instance, 1.0), [instance.customers[stop - 1] for stop in stops]
    masses = masses_of(instance, customers, load.pallets, load.boxes, load.collected)
    states = aboard_by_stop(masses, len(stops))
    if instance.cargo == "boxes":
        first = [mass for mass in masses if not mass.joins]
        states += zip(accumulate(m.weight for m in first), accumulate(m.weight * m.centre for m in first), strict=True)
    pieces: list[Any] = [*(load.boxes or ()), *(load.pallets or ()), *chain.from_iterable(load.collected or ())]
    ends = [piece.x + piece.length for piece in pieces]
    parted = {pallet.product for pallet in instance.pallet_types if pallet.compartment != "main"}
    walled = (piece for piece in pieces if isinstance(piece, Pallet) and piece.product in parted)
    ends += [pallet.x + pallet.length + kind.handling_area + kind.bulkhead for pallet in walled]
    least, most = 0.0, max((kind.length or 0) - max(ends, default=0), 0)
    for weight, moment in states:
        least, most = narrowed(balance.axles[vehicle], weight, moment, least, most)
    whole = math.ceil(least / step) * step
    shift = round(whole, 12) if whole <= most else float(least + most) / 2
    # Deliveries only ever lighten a side, so a later leg matters only with collections.
    legs = range(len(stops) + 1 if load.collected else 1)
    heaviest = max(_heavier_side(aboard_after(masses, served), kind.width or 0) for served in legs)
    kept = least <= most and heaviest <= balance.side_limits[vehicle]

    def moved(pieces: Any) -> Any:
        return pieces and tuple(piece.model_copy(update={"x": round(piece.x + shift, 12)}) for piece in pieces)

    if shift:
        collected = load.collected and tuple(map(moved, load.collected))
        load = load._replace(boxes=moved(load.boxes), pallets=moved(load.pallets), collected=collected)
    return load, bool(kept)


def _heavier_side(masses: list[Mass], width: float) -> float:
    near = sum(mass.weight * near_share(mass.low, mass.high, width) for mass in masses)
    return max(near, sum(mass.weight for mass in masses) - near)


def overweight(problem: Problem, vehicle: int, weight: float) -> str | None:
    """A sentence if the axles cannot carry this much, wherever it stands."""
    axles = axles_of(problem.instance.vehicle_types[vehicle]) if problem.instance.rules.axles else ()
    most, rounding = sum(axle.most - axle.empty for axle in axles), ROUNDING * sum(axle.most for axle in axles)
    if axles and weight > most + 4 * SLACK + rounding:
        return f"the load's weight is {over(problem.instance, weight, most, 'weight')} on all axles (rules.axles)"
    return None
