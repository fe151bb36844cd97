"""The rules that look through a whole stack: stability beyond the base, load bearing, and `max_top_load`.

Under these rules nothing is pushed in to touch a box from below, so how a row stands never changes once it is placed.
A row is then one box, or one column of equal boxes. `equilibrium.py` needs neither.
"""

import numpy as np

from stowroute.jit.compiling import compiled, inlined
from stowroute.jit.records import Table
from stowroute.loaders.boxes.cargo import BoxCargo
from stowroute.loaders.boxes.clearance import shared_area
from stowroute.loaders.boxes.equilibrium import is_balanced
from stowroute.loaders.boxes.rules import COMPLETE, EVERY_LEVEL, SIMPLE, TOP_ONLY, WHOLE, Placed

ALLOWANCE = 1 + 1e-9
TOP_LOAD_ALLOWANCE = 1e-7  # a weight, well inside the rules' tolerance


@inlined
def contact_area(cargo: BoxCargo, upper: Placed, lower: Placed) -> float:
    return shared_area(upper, lower) if 0 <= upper.z - lower.top <= cargo.rules.touch else 0.0


@inlined
def is_steady(cargo: BoxCargo, placed: Table[Placed], level: int) -> bool:
    """As `stands`, and whether it cannot tip; each only where the rules ask it."""
    if cargo.rules.equilibrium and not is_balanced(cargo, placed[level], placed[:level]):
        return False
    return not cargo.rules.whole_stack or stands(cargo, placed, level)


@compiled
def stands(cargo: BoxCargo, placed: Table[Placed], level: int) -> bool:
    """Whether row `level` stands firmly enough on those before it, and crushes nothing. Notes how it stands."""
    rules, box = cargo.rules, placed[level]
    base = float(box.far - box.x) * (box.right - box.y)
    contact, bearable = 0.0, np.inf  # the load per area that all beneath it can take
    for index in range(level - 1 if box.z else -1, -1, -1):
        other = placed[index]
        if other.front <= box.x:
            break
        area = contact_area(cargo, box, other)
        if area and rules.stability == TOP_ONLY and not other.firm:
            return False
        if area and rules.bearing == COMPLETE:
            bearable = min(bearable, cargo.kinds[other.kind].bearing * ALLOWANCE)
        elif rules.bearing == SIMPLE and other.top <= box.z and shared_area(box, other):
            bearable = min(bearable, other.spare_pressure)
        contact += area
    box.contact, box.firm, box.burden = contact, not box.z or contact >= base * WHOLE, 0.0
    if rules.stability == TOP_ONLY and box.top - box.z > box.up and not box.firm:
        return False
    if not _note_spare(cargo, box, bearable):
        return False
    if rules.passed_down and not pass_down(cargo, placed, level, level, False):
        return False
    return rules.stability != EVERY_LEVEL or not box.z or _holds_at_every_level(cargo, placed, level)


@inlined
def _note_spare(cargo: BoxCargo, box: Placed, bearable: float) -> bool:
    """How much more the row can take, given what the rows beneath it can. False if it is too much by itself."""
    kind, base = cargo.kinds[box.kind], float(box.far - box.x) * (box.right - box.y)
    on_lowest = kind.weight * (box.boxes - 1)
    box.spare_weight, box.spare_pressure = kind.top_load + TOP_LOAD_ALLOWANCE - on_lowest, np.inf
    if cargo.rules.bearing == SIMPLE:  # the pressure is taken to hold over the whole top
        bearable -= kind.weight / box.contact if box.contact else 0.0
        box.spare_pressure = min(bearable, kind.bearing * ALLOWANCE) - on_lowest / base
    elif cargo.rules.bearing == COMPLETE:
        if box.contact:
            box.spare_weight = min(box.spare_weight, bearable * box.contact - kind.weight - on_lowest)
        if box.boxes > 1:
            box.spare_weight = min(box.spare_weight, kind.bearing * ALLOWANCE * base - on_lowest)
    return box.spare_weight >= 0 and box.spare_pressure >= 0


@compiled
def pass_down(cargo: BoxCargo, placed: Table[Placed], first: int, last: int, keep: bool) -> bool:
    """Whether the rows can take the weight of those from `first` to `last`. With `keep`, it is added to each burden."""
    passing, lowest = cargo.passing, first
    for upper in range(last + 1):
        passing[upper] = 0.0
    for upper in range(last, -1, -1):
        if upper < lowest:
            break
        box, load = placed[upper], passing[upper]
        if load and box.burden + load > box.spare_weight and not keep:
            return False
        box.burden += load * keep
        load += cargo.kinds[box.kind].weight * box.boxes * (upper >= first)
        for lower in range(upper - 1 if load and box.z else -1, -1, -1):
            if placed[lower].front <= box.x:
                break
            area = contact_area(cargo, box, placed[lower])
            if area:
                passing[lower] += load * area / box.contact
                lowest = lower if lower < lowest else lowest  # Numba cannot type `min` here
    return True


@inlined
def _holds_at_every_level(cargo: BoxCargo, placed: Table[Placed], level: int) -> bool:
    under = cargo.passing  # for a carrier, its area under the row; else -1
    box, lowest = placed[level], level
    for index in range(level):
        under[index] = -1.0
    under[level] = 0.0
    for upper in range(level, -1, -1):
        if upper < lowest:
            break
        for lower in range(upper - 1 if under[upper] >= 0 and placed[upper].z else -1, -1, -1):
            if placed[lower].front <= placed[upper].x:
                break
            if contact_area(cargo, placed[upper], placed[lower]):
                under[lower], lowest = shared_area(box, placed[lower]), min(lowest, lower)
    needed = cargo.rules.support * (box.far - box.x) * (box.right - box.y) * WHOLE
    for plane in range(lowest, level):
        if under[plane] >= 0:
            area = 0.0
            for index in range(lowest, level):
                if under[index] > 0 and placed[index].z < placed[plane].top <= placed[index].top:
                    area += under[index]
            if area < needed:
                return False
    return True
