"""Plans with collections, stacks and very many boxes, and from `pack`. None needs a solver."""

from itertools import product

import stowroute
from stowroute import Instance, Plan
from tests.formats.loads import BOX_DAY, PALLET_DAY, WEIGHT_DAY
from tests.reports.days import with_totals


def cage(number, x, y, customer=None, **more):
    goods = [{"customer": customer, "line": 0, "count": 1}] if customer else []
    return {"id": number, "product": "cage", "x": x, "y": y, "length": 80, "width": 70, "goods": goods, **more}


def box(customer, kind, *place):
    return dict(zip(("x", "y", "z", "length", "width", "height"), place, strict=True), customer=customer, type=kind)


def stacked():
    """A's three cages come off and two go into a stack in their place; the last stop only collects."""
    pallets = [cage(1, 0, 0, "A"), cage(2, 0, 0, "A", level=1), cage(3, 80, 0, "A"), cage(4, 0, 70, "B")]
    stops = [
        {
            "customer": "A",
            "unload": [{"pallet": number, "lane": 0} for number in (3, 2, 1)],
            "collected": [cage(5, 0, 0, lane=0), cage(6, 0, 0, lane=0, level=1)],
        },
        {"customer": "B", "unload": [{"pallet": 4, "lane": 70}]},
        {"customer": "C", "collected": [cage(7, 80, 70, lane=40)]},
    ]
    return with_totals(Instance(**PALLET_DAY), [{"vehicle_type": "van", "stops": stops, "pallets": pallets}])


def transferred():
    """A's cage rides to C, and one from C, in the same place, to D. D's own stands ahead of it."""
    line = {"product": "cage", "count": 1, "weight": 30, "ready": True}
    customers = [
        {"id": "A", "collect": {"goods": [line | {"details": {"order": "T1"}}], "weight": 5, "to": "C"}},
        {"id": "C", "collect": {"goods": [line], "to": "D"}},
        {"id": "D", "goods": [line]},
    ]
    stops = [
        {"customer": "A", "collected": [cage(2, 80, 0)]},
        {"customer": "C", "unload": [{"pallet": 2, "lane": 0}], "collected": [cage(3, 80, 0)]},
        {"customer": "D", "unload": [{"pallet": number, "lane": 0} for number in (3, 1)]},
    ]
    day = Instance(**PALLET_DAY | {"customers": [own | {"x": 1, "y": 1} for own in customers]})
    return with_totals(day, [{"vehicle_type": "van", "stops": stops, "pallets": [cage(1, 0, 0, "D")]}])


def swapped():
    """Two televisions go out; a washer and a television come back."""
    boxes = [box("A", "tv", 0, y, 0, 90, 20, 60) for y in (0, 20)]
    stops = [
        {"customer": "A", "collected": [box("A", "washer", 0, 0, 0, 60, 60, 85)]},
        {"customer": "B", "collected": [box("B", "tv", 0, 60, 0, 90, 20, 60)]},
    ]
    return with_totals(Instance(**BOX_DAY), [{"vehicle_type": "van", "stops": stops, "boxes": boxes}])


def shared():
    """B's order is split, and its second visit takes the collection."""
    first = [{"customer": "A"}, {"customer": "B", "weight": 1.5}]
    second = [{"customer": "B", "weight": 0.5, "collected": []}, {"customer": "C"}]
    routes = [{"vehicle_type": "van", "stops": stops} for stops in (first, second)]
    instance, plan = Instance(**WEIGHT_DAY), Plan(status="feasible", cost=104, distance=100, vehicles=2, routes=routes)
    assert stowroute.check(instance, plan) == []
    return instance, plan


def packed(along=10, across=6, up=10):
    """Two grids of books, one for each customer, with seven of the second's left."""
    half = along // 2 * across * up
    instance = Instance(
        customers=[
            {"id": name, "boxes": [{"type": "book", "count": half + more}]} for name, more in (("A", 0), ("B", 7))
        ],
        box_types=[{"id": "book", "length": 15, "width": 11, "height": 5, "weight": 0.1}],
        vehicle_types=[{"id": "crate", "count": 1, "length": 15 * along, "width": 11 * across, "height": 5 * up}],
    )
    boxes = [
        box("BA"[2 * x >= along], "book", 15 * x, 11 * y, 5 * z, 15, 11, 5)
        for x, y, z in product(range(along), range(across), range(up))
    ]
    route = {"vehicle_type": "crate", "stops": [{"customer": "A"}, {"customer": "B"}], "boxes": boxes}
    left = [{"customer": "B", "type": "book", "count": 7}]
    return instance, Plan(status="incomplete", cost=0, distance=0, vehicles=1, routes=[route], left=left)
