"""Judging a layout from CP-SAT by the stacking rules that its model lacks.

The kernels' own functions do it, run as plain Python on plain objects, because such a layout need not lie on the grid.
"""

from types import SimpleNamespace
from typing import Any

import numpy as np

from stowroute.cpsat_model.box_load import Stowed
from stowroute.loaders.boxes.cargo import BoxCargo
from stowroute.loaders.boxes.stacking import contact_area, pass_down, stands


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
