"""The rules that look through a whole stack: stability beyond the base, and load bearing.

Under these rules nothing is pushed in to touch a box from below, so how an item stands never changes once it is placed.
Under `every_level` and bearing, a block is a single column.
"""

import numpy as np

from stowroute.jit.compiling import compiled, inlined
from stowroute.loaders.boxes.cargo import COMPLETE, EVERY_LEVEL, SIMPLE, TOP_ONLY, BoxCargo
from stowroute.loaders.boxes.clearance import shared_area

WHOLE = 1 - 1e-12
ALLOWANCE = 1 + 1e-9


@inlined
def contact_area(cargo: BoxCargo, upper: int, lower: int) -> float:
    box, other = cargo.stowage.trial[upper], cargo.stowage.trial[lower]
    return shared_area(box, other) if 0 <= box.z - other.top <= cargo.rules.touch else 0.0


@compiled
def stands(cargo: BoxCargo, level: int) -> bool:
    """Whether the trial's item stands firmly enough, and crushes nothing. Writes its footing."""
    rules, trial, footings = cargo.rules, cargo.stowage.trial, cargo.stowage.footings[0]
    box, own = trial[level], footings[level]
    kind, base = cargo.kinds[box.kind], float(box.far - box.x) * (box.right - box.y)
    contact, bearable = 0.0, np.inf  # the load per area that all beneath it can take
    for index in range(level - 1 if box.z else -1, -1, -1):
        other = trial[index]
        if other.front <= box.x:
            break
        area = contact_area(cargo, level, index)
        if area and rules.stability == TOP_ONLY and not footings[index].firm:
            return False
        if area and rules.bearing == COMPLETE:
            bearable = min(bearable, cargo.kinds[other.kind].bearing * ALLOWANCE)
        elif rules.bearing == SIMPLE and other.top <= box.z and shared_area(box, other):
            bearable = min(bearable, footings[index].spare)
        contact += area
    own.contact, own.firm, column = contact, not box.z or contact >= base * WHOLE, box.top - box.z > box.up
    if rules.stability == TOP_ONLY and column and not own.firm:
        return False
    on_lowest = kind.weight * (box.boxes - 1)
    if rules.bearing == SIMPLE:  # `spare` is a load per area, taken to hold over the whole top
        bearable -= kind.weight / contact if contact else 0.0
        own.spare = min(bearable, kind.bearing * ALLOWANCE) - on_lowest / base
        if own.spare < 0:
            return False
    elif rules.bearing == COMPLETE:
        own.spare = bearable * contact - kind.weight - on_lowest if contact else np.inf
        own.spare = min(own.spare, kind.bearing * ALLOWANCE * base - on_lowest) if column else own.spare
        if own.spare < 0 or not pass_down(cargo, level, level, False):
            return False
    return rules.stability != EVERY_LEVEL or not box.z or _holds_at_every_level(cargo, level)


@compiled
def pass_down(cargo: BoxCargo, first: int, last: int, keep: bool) -> bool:
    """Whether the items can take the weight of those from `first` to `last`. With `keep`, it is added to `burdens`."""
    stowage = cargo.stowage
    trial, footings, passing, lowest = stowage.trial, stowage.footings[0], stowage.passing, first
    for upper in range(last + 1):
        passing[upper] = 0.0
    for upper in range(last, -1, -1):
        if upper < lowest:
            break
        box, load = trial[upper], passing[upper]
        if load and stowage.burdens[upper] + load > footings[upper].spare and not keep:
            return False
        stowage.burdens[upper] += load * keep
        load += cargo.kinds[box.kind].weight * box.boxes * (upper >= first)
        for lower in range(upper - 1 if load and box.z else -1, -1, -1):
            if trial[lower].front <= box.x:
                break
            area = contact_area(cargo, upper, lower)
            if area:
                passing[lower] += load * area / footings[upper].contact
                lowest = lower if lower < lowest else lowest  # Numba cannot type `min` here
    return True


@inlined
def _holds_at_every_level(cargo: BoxCargo, level: int) -> bool:
    trial, under = cargo.stowage.trial, cargo.stowage.passing  # for a carrier, its area under the item; else -1
    box, lowest = trial[level], level
    for index in range(level):
        under[index] = -1.0
    under[level] = 0.0
    for upper in range(level, -1, -1):
        if upper < lowest:
            break
        for lower in range(upper - 1 if under[upper] >= 0 and trial[upper].z else -1, -1, -1):
            if trial[lower].front <= trial[upper].x:
                break
            if contact_area(cargo, upper, lower):
                under[lower], lowest = shared_area(box, trial[lower]), min(lowest, lower)
    needed = cargo.rules.support * (box.far - box.x) * (box.right - box.y) * WHOLE
    for plane in range(lowest, level):
        if under[plane] >= 0:
            area = 0.0
            for index in range(lowest, level):
                if under[index] > 0 and trial[index].z < trial[plane].top <= trial[index].top:
                    area += under[index]
            if area < needed:
                return False
    return True
