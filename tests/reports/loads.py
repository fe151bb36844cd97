"""Plans with collections, stacks and very many boxes, and from `pack`. None needs a solver."""

from itertools import product

import stowroute
from stowroute import Instance, Plan
from tests.formats.loads import BOX_DAY, PALLET_DAY, WEIGHT_DAY
from tests.reports.days import DEPOT, UNITS, site, with_totals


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


def cartoned():
    """One pallet of cartons for two stops, beside a ready one.

    B has four interlocked layers of cases, and two equal ones of trays. A's are mixed, and one is tipped over.
    """

    def grid(kind, z, length, width, height):
        spots = product(range(0, 120, length), range(0, 80, width))
        return [box("B", kind, x, y, z, length, width, height) for x, y in spots]

    def kind(name, sides, weight, sku, description, **more):
        details = {"sku": sku, "description": description}
        return dict(
            zip(("length", "width", "height"), sides, strict=True), id=name, weight=weight, details=details, **more
        )

    def line(name, count, order):
        return {"product": "dry", "type": name, "count": count, "details": {"order": order}}

    cartons = [one for at in range(4) for one in grid("case", 20 * at, *((40, 20), (20, 40))[at % 2], 20)]
    cartons += [*grid("tray", 80, 60, 40, 10), *grid("tray", 90, 60, 40, 10)]
    cartons += [box("A", "tray", 0, 0, z, 60, 40, 10) for z in (100, 110)]
    cartons += [box("A", "crisps", 60, 0, 100, 50, 30, 25), box("A", "crisps", 60, 40, 100, 50, 25, 30)]
    ready = {"product": "dry", "count": 1, "weight": 200, "ready": True}
    instance = Instance(
        units=UNITS,
        speed=0.5,
        depot=DEPOT,
        customers=[
            site(1, id="A", goods=[line("crisps", 2, "SO-1"), line("tray", 1, "SO-1"), line("tray", 1, "SO-4")]),
            site(2, id="B", goods=[line("tray", 8, "SO-2"), line("case", 48, "SO-3"), ready]),
        ],
        pallet_types=[{"product": "dry", "length": 120, "width": 80, "max_height": 160}],
        box_types=[
            kind("case", (40, 20, 20), 9, "A214", "Tinned beans"),
            kind("tray", (60, 40, 10), 4, "B7", "Long-life yoghurt, strawberry and peach, 24 pots"),
            kind("crisps", (50, 30, 25), 1, "C90", "<b>Crisps</b>", rotate="any", fragile=True),
        ],
        vehicle_types=[{"id": "van", "length": 400, "width": 170, "height": 200}],
    )
    picks = [("A", 0, 2), ("A", 1, 1), ("A", 2, 1), ("B", 0, 8), ("B", 1, 48), ("B", 2, 1)]
    *goods, last = ({"customer": name, "line": number, "count": count} for name, number, count in picks)
    deck = {"product": "dry", "y": 0, "length": 120, "width": 80}
    pallets = [deck | {"id": 1, "x": 0, "goods": [last]}, deck | {"id": 2, "x": 120, "goods": goods, "boxes": cartons}]
    moves = [{"pallet": number, "lane": 0} for number in (2, 1)]
    stops = [{"customer": "A", "unload": moves[:1]}, {"customer": "B", "unload": moves}]
    return with_totals(instance, [{"vehicle_type": "van", "stops": stops, "pallets": pallets}], mixed_orders=1)


def broken_down(unserved=False):
    """L1 collects T-9 at A for C, and breaks down before B. L2, if it goes, takes over that and B's orders."""
    lines = [{"weight": weight, "count": 2, "details": {"order": f"SO-{weight}", "sku": "K"}} for weight in (10, 20)]
    customers = [
        site(1, id="A", collect={"weight": 5, "to": "C"}),
        site(2, id="B", weight=30, lines=lines),
        site(3, id="C"),
    ]
    customers[0]["details"]["order"] = "T-9"
    vans = [{"id": "van", "max_weight": 100, "names": ["L1", "L2"]}]
    instance = Instance(units=UNITS, speed=0.5, depot=DEPOT, customers=customers, vehicle_types=vans)
    stops = {"L1": ["A", "B (left on L1)", "C (left on L1)"], "L2": ["A (from L1)", "B (from L1)", "B", "C"]}
    left_out = [{"customer": name, "reason": "no vehicle"} for name in (stops.pop("L2") if unserved else ())]
    routes = [
        {"vehicle_type": "van", "vehicle_name": name, "stops": [{"customer": stop} for stop in own]}
        for name, own in stops.items()
    ]
    breakdown = {"vehicle": "L1", "waiting": ["B", "C"], "progress": 0.5}
    status = "incomplete" if unserved else "feasible"
    return with_totals(instance, routes, breakdowns=[breakdown], unserved=left_out, status=status)
