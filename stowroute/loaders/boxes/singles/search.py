"""One try at a small load: which method it uses, and for how long."""

import numpy as np

from stowroute.jit.compiling import compiled, inlined
from stowroute.jit.rng import reseed
from stowroute.loaders.balance import quanta
from stowroute.loaders.boxes.cargo import BoxCargo
from stowroute.loaders.boxes.rules import AT_DEPOT
from stowroute.loaders.boxes.singles.building import build, centre_weight
from stowroute.loaders.boxes.singles.ordering import add_items
from stowroute.loaders.boxes.singles.parameters import USUAL_BOXES
from stowroute.loaders.boxes.singles.separating import separate
from stowroute.loaders.boxes.singles.weighing import imbalance
from stowroute.loaders.interface import NO_LOAD

DEAR_FROM = 20  # boxes; with more, each step takes so long that a try has fewer


@compiled
def load_singly(cargo: BoxCargo, vehicle: int, stops: np.ndarray, try_number: int) -> tuple[int, int]:
    """One try, answered as `attempt` does. The load is left in `Stowage.items`."""
    stowage, hold, params = cargo.stowage, cargo.stowage.hold[0], cargo.stowage.params
    begin_try(cargo, vehicle, try_number)
    boxes, volume = _measure(cargo, stops)
    if volume > hold.room * (1 + 1e-9):
        return NO_LOAD, NO_LOAD
    if not boxes or boxes > len(stowage.items):
        return NO_LOAD if boxes else 0, 0
    for position in range(len(stops) - 1, -1, -1):
        add_items(cargo, cargo, stops[position], AT_DEPOT, position * cargo.rules.by_stop)
    hold.side, effort = _mean_side(cargo), _effort(cargo, try_number)
    orders = _orders_to_build(cargo, try_number, effort)
    if orders and build(cargo, orders):
        return centre_weight(cargo, params.centring_orders * effort**0.5) if cargo.balance.quantum else 0, 0
    if cargo.rules.walls or not separate(cargo, _moves(cargo, effort), orders > 0):
        return NO_LOAD, 0
    return _load_cost_for_offset(cargo), 0


@inlined
def begin_try(cargo: BoxCargo, vehicle: int, try_number: int) -> None:
    """With no items yet."""
    hold = cargo.stowage.hold[0]
    hold.vehicle, hold.items, hold.by_legs, hold.centring, hold.nearest = vehicle, 0, 0, 0, np.inf
    hold.length, hold.width, hold.height = cargo.holds[vehicle, 0], cargo.holds[vehicle, 1], cargo.holds[vehicle, 2]
    hold.room = float(hold.length) * hold.width * hold.height
    hold.narrowest, hold.lowest = hold.width, hold.height
    reseed(cargo.stowage.rng, try_number, 0)


@inlined
def separate_by_legs(cargo: BoxCargo, try_number: int) -> bool:
    """The rest of a try at items of which some go in on the way. It leaves out the axles and the sides."""
    hold, items = cargo.stowage.hold[0], cargo.stowage.items
    for slot in range(hold.items):
        if not _fits(cargo, items[slot].kind, hold.width):
            return False
    hold.by_legs, hold.side = 1, _mean_side(cargo)
    is_loaded = separate(cargo, _moves(cargo, _effort(cargo, try_number)), False)
    hold.nearest = np.inf  # such a layout is no near miss for a load from the depot
    return is_loaded


@inlined
def _effort(cargo: BoxCargo, try_number: int) -> float:
    params = cargo.stowage.params
    effort: float = min(1.0 + try_number, params.longest_try) ** params.growth
    return min(effort, params.most_effort) if cargo.stowage.hold[0].items >= params.many_boxes else effort


@inlined
def _moves(cargo: BoxCargo, effort: float) -> float:
    boxes = cargo.stowage.hold[0].items
    return cargo.stowage.params.moves * effort * min((boxes / USUAL_BOXES) ** 2, 1.0, DEAR_FROM / boxes)


@inlined
def _orders_to_build(cargo: BoxCargo, try_number: int, effort: float) -> float:
    """Separating finds most loads sooner, but not those of many equal boxes, and some rules it only checks at its end.

    There, some tries build first, and separate what they have built.
    """
    params, boxes = cargo.stowage.params, cargo.stowage.hold[0].items
    orders = params.orders * min(effort, params.most_effort) * min(boxes / USUAL_BOXES, (DEAR_FROM / boxes) ** 2)
    if cargo.rules.walls or cargo.balance.quantum:  # only building makes walls, or seeks less offset
        return orders
    helps = cargo.rules.bottom_up or cargo.balance.active or boxes >= params.many_boxes
    return orders * params.prelude if helps and not try_number % params.building_period else 0.0


@inlined
def _load_cost_for_offset(cargo: BoxCargo) -> int:
    hold = cargo.stowage.hold[0]
    hold.centring = 1
    return quanta(cargo.balance, imbalance(cargo) * hold.width) if cargo.balance.quantum else 0


@inlined
def _measure(cargo: BoxCargo, stops: np.ndarray) -> tuple[int, float]:
    """The number of boxes, and their volume; that is infinite if one of them fits its lane in no turn."""
    boxes, volume = 0, 0.0
    for position in range(len(stops)):
        for line in range(cargo.first_line[stops[position]], cargo.first_line[stops[position] + 1]):
            kind, count = cargo.lines[line, 0], cargo.lines[line, 1]
            boxes += count
            volume += count * cargo.kinds[kind].volume if _fits(cargo, kind, cargo.lanes[position]) else np.inf
    return boxes, volume


@inlined
def _fits(cargo: BoxCargo, kind: int, lane: int) -> bool:
    hold, fits = cargo.stowage.hold[0], False
    for turn in range(cargo.kinds[kind].turns):
        size = cargo.sizes[kind, turn]
        fits |= size[0] <= hold.length and size[1] <= min(hold.width, lane) and size[2] <= hold.height
    return fits


@inlined
def _mean_side(cargo: BoxCargo) -> float:
    """Summed in the order of the items, so that its last digit does not depend on the order of the stops."""
    count, volume = cargo.stowage.hold[0].items, 0.0
    for slot in range(count):
        volume += cargo.kinds[cargo.stowage.items[slot].kind].volume
    return float((volume / count) ** (1 / 3))
