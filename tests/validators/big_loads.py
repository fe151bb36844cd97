"""Holds of very many boxes, made without a loader."""

import random

from stowroute import Box, Instance, Plan, Route, Stop

SIDES = ("x", "y", "z", "length", "width", "height")
AXLES = {"wheelbase": 4000, "front_axle_to_hold": 0, "max_front_axle": 1e6, "max_rear_axle": 1e6}


def grid(rows, lanes, layers):
    """Thin books in columns, wall by wall from the cab, as (row, place and size)."""
    cells = ((row, lane, layer) for row in range(rows) for layer in range(layers) for lane in range(lanes))
    return [(row, (row * 150, lane * 110, layer * 5, 150, 110, 5)) for row, lane, layer in cells]


def ragged(rows, lanes, layers, seed=0):
    """Each book lies a little off its column, and every other layer is half a book to the side, as in brickwork."""
    rng = random.Random(seed)
    return [
        (row, (row * 156 + rng.uniform(0, 6), y / 110 * 114 + z % 2 * 57 + rng.uniform(0, 4), z, *size))
        for row, (_, y, z, *size) in grid(rows, lanes, layers)
    ]


def hold_of(books, stops, kind=None, **rules):
    """An instance and a plan for one hold of these. Rows nearer the door are for earlier stops."""
    rows = 1 + max(row for row, _ in books)
    names = [str(stops - row * stops // rows) for row, _ in books]
    boxes = [
        Box(customer=name, type="book", **dict(zip(SIDES, sides, strict=True)))
        for name, (_, sides) in zip(names, books, strict=True)
    ]
    customers = [
        {"id": name, "x": 0, "y": 0, "boxes": [{"type": "book", "count": names.count(name)}]}
        for name in map(str, range(1, stops + 1))
    ]
    instance = Instance(
        depot={"x": 0, "y": 0},
        customers=customers,
        box_types=[{"id": "book", "length": 150, "width": 110, "height": 5, "weight": 1, "bearing": 1} | (kind or {})],
        vehicle_types=[{"id": "hold", "length": 4000, "width": 2500, "height": 1e6, "max_weight": 1e6} | AXLES],
        rules=rules,
    )
    route = Route(vehicle_type="hold", stops=[Stop(customer=c["id"]) for c in customers], boxes=boxes)
    return instance, Plan(status="feasible", cost=0, distance=0, vehicles=1, routes=[route])
