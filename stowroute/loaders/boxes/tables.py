"""Filling the box kernels' arrays from an instance."""

import math
from collections.abc import Mapping
from fractions import Fraction

import numpy as np

from stowroute.cpsat_model.box_load import BoxLoads
from stowroute.instances.instance import BoxType
from stowroute.instances.records import TOLERANCE
from stowroute.jit.records import new_table, table_of
from stowroute.jit.sibling import Address
from stowroute.loaders.balance import new_balance
from stowroute.loaders.boxes import rules
from stowroute.loaders.boxes.blocks.state import Building
from stowroute.loaders.boxes.cargo import BoxCargo, Doors, Part, Sharing
from stowroute.loaders.boxes.singles.state import MOST_BOXES, new_stowage
from stowroute.loaders.boxes.transfers.state import new_transferring
from stowroute.problem.problem import limit

STABILITY = {"every_level": rules.EVERY_LEVEL, "top_only": rules.TOP_ONLY}
BEARING = {"bearing_simple": rules.SIMPLE, "bearing": rules.COMPLETE}


def new_cargo(
    loads: BoxLoads, volumes: list[float], boxes: int, building: Building, tuned: Mapping[str, float]
) -> BoxCargo:
    """With room for so many boxes in one hold. `tuned` is for the loader of small loads."""
    step = float(loads.grid.step)
    turns = [
        [way for way in ways if any(all(map(int.__le__, way, hold)) for hold in loads.holds)] for ways in loads.turns
    ]
    sizes = np.zeros((len(turns), 6, 3), np.int64)
    for kind, ways in enumerate(turns):
        sizes[kind, : len(ways)] = np.reshape(ways, (-1, 3))
    fragility = loads.instance.rules.stacking == "fragility"
    kinds = [
        (
            volume,
            kind.weight,
            (kind.bearing or 0) * step**2,
            limit(kind.max_top_load),
            heaviest_on,
            _highest(loads, kind),
            kind.fragile and fragility,
            len(ways),
            group,
        )
        for volume, kind, ways, group, heaviest_on in zip(
            volumes, loads.kinds, turns, loads.groups, loads.heaviest_on, strict=True
        )
    ]
    places = len(loads.lines)
    return BoxCargo(
        _rules(loads),
        new_balance(loads.instance, step, loads.grid.error),
        np.array(loads.holds, np.int64),
        table_of(rules.Kind, kinds),
        sizes,
        loads.may_rest,
        np.array([line for own in loads.lines for line in own], np.int64).reshape(-1, 2),
        np.cumsum([0, *map(len, loads.lines)]),
        np.array(loads.shares, float),
        np.full(places, rules.ENDLESS),
        Sharing(0, np.zeros(places, np.int64), new_table(Part, places), np.zeros(1)),
        np.zeros(boxes),
        new_table(rules.Patch, boxes),
        new_stowage(min(boxes, building.params.most_single_boxes), tuned),
        building,
        Doors(np.zeros(len(loads.holds), np.int64), np.zeros((0, 0))),
        new_transferring(np.zeros(places, np.int64), 0),
    )


def with_collections(delivered: BoxCargo, collected: BoxCargo) -> BoxCargo:
    """Collected boxes go in as they come, under any unloading rule. They pay for no offset.

    They need a reach only on a day on which some come off again.
    """
    given = collected.rules
    hanging, reach = given.hanging or not given.lifo, given.reach if len(delivered.transferring.rows) else -1
    in_turn = given._replace(lifo=True, hanging=hanging, reach=reach, bottom_up=True, in_turn=True)
    address = Address(collected._replace(rules=in_turn, balance=collected.balance._replace(quantum=0.0)))
    return delivered._replace(sharing=delivered.sharing._replace(collected=address))


def with_transfers(cargo: BoxCargo, receivers: np.ndarray, boxes: int, tuned: Mapping[str, float]) -> BoxCargo:
    """With room for so many boxes along one route. More can pass through a hold than ever fit it at once."""
    singles = min(boxes, MOST_BOXES)
    rows = max(singles, len(cargo.passing))
    return cargo._replace(
        passing=np.zeros(rows),
        patches=new_table(rules.Patch, rows),
        stowage=new_stowage(singles, tuned),
        transferring=new_transferring(receivers, boxes),
    )


def _steps_within(loads: BoxLoads, length: float) -> int:
    """The most whole steps that keep a limit, which need not lie on the grid."""
    return min(math.floor(Fraction(length + TOLERANCE / 2) / loads.grid.step), rules.ENDLESS)


def _highest(loads: BoxLoads, kind: BoxType) -> int:
    lift = loads.instance.rules.lift
    return _steps_within(loads, lift.height) if lift and kind.weight > lift.weight else rules.ENDLESS


def _rules(loads: BoxLoads) -> rules.Rules:
    given, modelled = loads.instance.rules, loads.rules
    stability, bearing = STABILITY.get(given.stability, rules.BASE), BEARING.get(given.stacking, rules.UNLIMITED)
    # A `max_top_load` of 0 is kept by `may_rest`, which is much quicker.
    passed_down = bearing == rules.COMPLETE or any(kind.max_top_load for kind in loads.kinds)
    whole_stack = bool(stability or bearing or passed_down)
    support = 1.0 if given.pattern == "walls" else float(modelled.support)
    return rules.Rules(
        support=support,
        lifo=modelled.lifo,
        hanging=modelled.hanging,
        touch=modelled.touch,
        restricted=modelled.may_rest is not None,
        equilibrium=given.needs_equilibrium and not (support == 1 and modelled.lifo),
        stability=stability,
        bearing=bearing,
        passed_down=passed_down,
        whole_stack=whole_stack,
        reach=-1 if modelled.reach is None else modelled.reach,
        loading_reach=-1 if given.loading_reach is None else _steps_within(loads, given.loading_reach),
        by_stop=loads.by_stop,
        in_drops=loads.in_drops,
        bottom_up=whole_stack or given.axles or given.loading_reach is not None,
        walls=given.pattern == "walls",
        in_turn=False,
    )
