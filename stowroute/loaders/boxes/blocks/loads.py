"""Beginning, copying and finishing the loads in a `Building`'s slots."""

import numpy as np

from stowroute.jit.compiling import compiled, inlined
from stowroute.jit.copying import copy_row
from stowroute.loaders.balance import quanta
from stowroute.loaders.boxes.blocks.choosing import choose, is_in_stock, must_stop
from stowroute.loaders.boxes.blocks.placing import put
from stowroute.loaders.boxes.blocks.spaces import is_too_small, measure
from stowroute.loaders.boxes.blocks.state import BEST, TRIAL, Partial
from stowroute.loaders.boxes.cargo import BoxCargo

FEW_OPTIONS = 48  # not worth a shortlist


@compiled
def empty(cargo: BoxCargo, slot: int) -> None:
    building, job = cargo.building, cargo.building.job[0]
    load, space = building.loads[slot], building.spaces[slot, 0]
    load.value = load.volume = load.weight = load.mass = load.moment = load.side_moment = load.near_mass = 0.0
    load.depth_moment = 0.0
    load.boxes = load.rows = load.outlines = 0
    load.least_setback, load.most_setback, load.score, load.horizon = 0.0, job.length, -np.inf, -1
    space.x = space.y = space.z = space.foot_x = space.foot_y = space.passed = 0
    space.far, space.right, space.top = job.length, job.width, job.height
    space.foot_far, space.foot_right, load.spaces = job.length, job.width, 1
    for lot in range(job.lots):
        building.left[slot, lot] = building.lots[lot].count
    begin_drop(cargo, slot, 0)


@compiled
def begin_drop(cargo: BoxCargo, slot: int, number: int) -> None:
    """What is left of the drop before it stays out."""
    building, count = cargo.building, 0
    load, drop, spaces = building.loads[slot], building.drops[number], building.spaces[slot]
    load.drop, load.waiting, load.low_lots, load.high_lots = number, drop.boxes, 0, 0
    load.first_option, load.end_option = drop.first_option, drop.end_option
    for index in range(load.spaces):
        if not (is_too_small(drop, spaces[index]) or _is_out_of_reach(cargo, slot, index)):
            copy_row(spaces[count], spaces[index])
            spaces[count].start = 0
            measure(cargo, building.job[0], drop, spaces[count])
            count += 1
    load.spaces = count


@inlined
def _is_out_of_reach(cargo: BoxCargo, slot: int, number: int) -> bool:
    """Whether the space's footing ends too far behind the free floor of its lanes for any driver to reach."""
    building, reach = cargo.building, cargo.rules.reach
    space, free_from = building.spaces[slot, number], building.job[0].length
    if reach < 0 or not space.z or cargo.rules.support < 1:
        return False
    for index in range(building.loads[slot].spaces):
        floor = building.spaces[slot, index]
        if not floor.z and floor.y < space.foot_right and space.foot_y < floor.right:
            free_from = min(free_from, floor.x)
    return space.foot_far + reach < free_from < building.job[0].length


@compiled
def copy(cargo: BoxCargo, source: int, target: int) -> None:
    building, load = cargo.building, cargo.building.loads[source]
    placed, outlines, spaces, left = building.placed, building.outlines, building.spaces, building.left
    copy_row(building.loads[target], load)
    for index in range(load.rows):
        copy_row(placed[target, index], placed[source, index])
    for index in range(load.outlines):
        copy_row(outlines[target, index], outlines[source, index])
    for index in range(load.spaces):
        copy_row(spaces[target, index], spaces[source, index])
    for index in range(building.job[0].lots):
        left[target, index] = left[source, index]


@inlined
def shortlist(cargo: BoxCargo, slot: int) -> None:
    """Narrows the load's options to those in stock. The list holds for its copies too, until the next is made."""
    building, load = cargo.building, cargo.building.loads[slot]
    drop, options = building.drops[load.drop], building.options
    if drop.end_option - drop.first_option <= FEW_OPTIONS:
        return
    load.first_option = load.end_option = building.job[0].blocks
    for index in range(drop.first_option, drop.end_option):
        option = options[index]
        is_used_up = (option.low_lots & load.low_lots) | (option.high_lots & load.high_lots)
        if not is_used_up and is_in_stock(cargo, slot, option.block):
            copy_row(options[load.end_option], option)
            load.end_option += 1


@compiled
def finish(cargo: BoxCargo, horizon: int) -> None:
    """Loads TRIAL greedily, up to and with this drop. It becomes BEST if it is better."""
    building, load = cargo.building, cargo.building.loads[TRIAL]
    while not must_stop(cargo):
        if choose(cargo, TRIAL, building.moves[:2]):
            put(cargo, TRIAL, building.moves[0])
        elif load.drop < horizon:
            begin_drop(cargo, TRIAL, load.drop + 1)
        else:
            break
    best = building.loads[BEST]
    is_as_full = load.boxes == best.boxes == building.job[0].boxes
    if offset_load_cost(cargo, load) < offset_load_cost(cargo, best) if is_as_full else load.value > best.value:
        copy(cargo, TRIAL, BEST)


@inlined
def offset_load_cost(cargo: BoxCargo, load: Partial) -> int:
    """What the load's sideways offset costs, in the units of `load_cost`."""
    return quanta(cargo.balance, load.side_moment / load.mass) if load.mass else 0
