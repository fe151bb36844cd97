"""Filling the box kernels' arrays from an instance."""

import numpy as np

from stowroute.cpsat_model.box_load import BoxLoads
from stowroute.jit.records import new_table, new_table_2d, table_of
from stowroute.jit.rng import new_rng
from stowroute.loaders.balance import new_balance
from stowroute.loaders.boxes import cargo

MOST_SPACES = 160
STABILITY = {"base": cargo.BASE, "every_level": cargo.EVERY_LEVEL, "top_only": cargo.TOP_ONLY}
BEARING = {"bearing_simple": cargo.SIMPLE, "bearing": cargo.COMPLETE}


def new_cargo(loads: BoxLoads, volumes: list[float], boxes: int) -> cargo.BoxCargo:
    """With room for so many boxes in one hold."""
    step = float(loads.grid.step)
    turns = [
        [way for way in ways if any(all(map(int.__le__, way, hold)) for hold in loads.holds)] for ways in loads.turns
    ]
    sizes = np.zeros((len(turns), 6, 3), np.int64)
    for kind, ways in enumerate(turns):
        sizes[kind, : len(ways)] = np.reshape(ways, (-1, 3))
    fragility = loads.instance.rules.stacking == "fragility"
    kinds = [
        (volume, kind.weight, (kind.bearing or 0) * step**2, kind.fragile and fragility, len(ways), group)
        for volume, kind, ways, group in zip(volumes, loads.kinds, turns, loads.groups, strict=True)
    ]
    stowage = cargo.Stowage(
        items=new_table(cargo.Item, boxes),
        trial=new_table(cargo.Item, boxes),
        spaces=np.zeros((boxes + 1, 2, min(8 * boxes, MOST_SPACES)), cargo.Space.dtype),
        levels=new_table(cargo.Level, boxes + 1),
        bearers=np.zeros(boxes, np.int64),
        footings=new_table_2d(cargo.Footing, 2, boxes),
        burdens=np.zeros(boxes),
        passing=np.zeros(boxes),
        hold=new_table(cargo.Hold, 1),
        rng=new_rng(),
    )
    return cargo.BoxCargo(
        _rules(loads),
        new_balance(loads.instance, step, loads.grid.error),
        np.array(loads.holds, np.int64),
        table_of(cargo.Kind, kinds),
        sizes,
        loads.may_rest,
        np.array([line for own in loads.lines for line in own], np.int64).reshape(-1, 2),
        np.cumsum([0, *map(len, loads.lines)]),
        stowage,
    )


def _rules(loads: BoxLoads) -> cargo.Rules:
    given, modelled = loads.instance.rules, loads.rules
    stability, bearing = STABILITY[given.stability], BEARING.get(given.stacking, cargo.UNLIMITED)
    return cargo.Rules(
        support=1.0 if given.pattern == "walls" else float(modelled.support),
        lifo=modelled.lifo,
        hanging=modelled.hanging,
        touch=modelled.touch,
        restricted=modelled.may_rest is not None,
        stability=stability,
        bearing=bearing,
        reach=-1 if modelled.reach is None else modelled.reach,
        by_stop=loads.by_stop,
        bottom_up=bool(stability or bearing or given.axles),
        walls=given.pattern == "walls",
    )
