"""Standing picked pallets again, all compartments at once, so that the axle and side limits hold."""

from collections.abc import Sequence

from ortools.sat.python import cp_model

from stowroute.cpsat_model.floor import MAIN, Floor
from stowroute.cpsat_model.pallet_load import Collected, PalletLoads, Standing
from stowroute.cpsat_model.solving import solved
from stowroute.cpsat_model.weights import Body, Weighing
from stowroute.problem.budget import Budget
from stowroute.problem.orders import Picked
from stowroute.problem.problem import Stops


def balanced(
    loads: PalletLoads, vehicle: int, stops: Stops, pallets: Sequence[Picked], budget: Budget, wary: bool = False
) -> list[Standing] | None:
    """None proves nothing: another picking, or a place between the grid's lines, might do."""
    hold, instance, model = loads.holds[vehicle], loads.problem.instance, cp_model.CpModel()
    start, floors, bodies = model.new_constant(0), [], []
    for zone in loads.zones:
        if not (own := [pallet for pallet in pallets if loads.zone[pallet.product] == zone]):
            continue
        floor = Floor(
            model, loads.pieces(vehicle, own, stops), hold.length, hold.width, instance.unloading, anywhere=True
        )
        floors.append((own, floor))
        for p, (ways, turned) in enumerate(zip(floor.turns, floor.turned, strict=True)):
            turns = [(ways[0][1], 1 - turned), (ways[-1][1], turned)]
            bodies.append(
                Body(start + floor.x[p], floor.along[p], floor.y[p], turns, weights_by_stop(loads, own[p], stops))
            )
        model.add(start + floor.used + hold.partition * (zone != MAIN) <= hold.length)
        if zone != MAIN:
            ends = [start + x + along for x, along in zip(floor.x, floor.along, strict=True)]
            start = model.new_int_var(0, hold.length, "")
            model.add_max_equality(start - hold.partition, ends)
    step = float(loads.grid.step)
    Weighing(model, hold.length, hold.width, step, 2 * loads.grid.error / step, wary).limit(bodies, instance, vehicle)
    if not (answer := solved(model, budget)).found:
        return None
    return [Standing(*pair) for own, floor in floors for pair in zip(own, floor.spots(answer.solver), strict=True)]


def weights_by_stop(loads: PalletLoads, pallet: Picked, stops: Stops) -> dict[int, float]:
    """What leaves it at each stop. What is collected comes aboard as a negative weight."""
    if isinstance(pallet, Collected):
        (at, off), weight = loads.stay(pallet, stops), loads.weight_of(pallet)
        return {at: -weight, at + 1: 0.0} | {off: weight}
    weights = dict.fromkeys(map(stops.index, pallet.customers), 0.0)
    weights[max(weights)] = loads.kinds[pallet.product].tare
    for customer, number, count in pallet.goods:
        line = loads.problem.instance.customers[customer - 1].goods[number]
        weights[stops.index(customer)] += line.weight * count / line.count
    return weights
