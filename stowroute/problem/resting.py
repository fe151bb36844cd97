"""Which box types may rest on which."""

import numpy as np

from stowroute.instances.instance import Instance
from stowroute.instances.records import TOLERANCE


def resting_table(instance: Instance) -> tuple[list[int], np.ndarray]:
    """Each type's group, and [group of the upper type, lower type]."""
    kinds, stacking = instance.box_types, instance.rules.stacking
    fragile = np.array([kind.fragile and stacking == "fragility" for kind in kinds])
    bearing = np.array([kind.bearing if stacking.startswith("bearing") else np.inf for kind in kinds], float)
    bare = np.array([kind.max_top_load == 0 for kind in kinds], bool)
    numbers, groups, rows = {kind.id: number for number, kind in enumerate(kinds)}, [], dict[bytes, int]()
    for kind in kinds:
        sides = [kind.length, kind.width, kind.height]
        sides.remove(min(getattr(kind, edge) for edge in kind.standing_edges))  # which leaves its largest base
        # Under either bearing rule, a box presses at least with its weight over its whole base.
        pressure = kind.weight / (sides[0] + TOLERANCE) / (sides[1] + TOLERANCE)
        allowed = (kind.fragile | ~fragile) & ~bare & (pressure <= bearing * (1 + TOLERANCE))
        if kind.stacks_on is not None:
            allowed &= np.isin(np.arange(len(kinds)), [numbers[name] for name in kind.stacks_on])
        groups.append(rows.setdefault(allowed.tobytes(), len(rows)))
    return groups, np.array([np.frombuffer(row, bool) for row in rows])


def heaviest_on(instance: Instance) -> np.ndarray:
    """By type: the most that one box which rests on it may weigh, under `weight_ratio`.

    This is no part of the table, in which each weight would need a group of its own.
    """
    ratio = None if instance.rules.stacking == "none" else instance.rules.weight_ratio
    return np.array(
        [
            ratio * kind.weight + TOLERANCE
            if ratio and kind.weight and kind.max_top_load is None and kind.bearing is None
            else np.inf
            for kind in instance.box_types
        ]
    )
