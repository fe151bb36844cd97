"""Small days with details, and plans for them that need no solver."""

import stowroute
from stowroute import Instance, Plan

UNITS = {"length": "cm", "weight": "kg", "volume": "l", "distance": "km", "time": "min"}
DEPOT = {"lat": 53.8, "lon": -1.55, "window": (480, 1000)}


def site(number, **more):
    details = {"name": f"Site {number}", "address": f"{number} Mill Lane", "postcode": f"LS{number} 4AB"}
    details |= {"phone": f"0113 496 000{number}", "notes": f"Ring bell {number}", "Gate code": f"G{number}77"}
    place = {"id": f"0000{number}", "lat": 53.8 + number / 100, "lon": -1.5, "window": (480, 900), "service": 10}
    return place | {"details": details} | more


def with_totals(instance, routes, **more):
    """The validator says what the distance is."""
    plan = Plan(**{"status": "feasible"} | more, cost=0, distance=0, vehicles=len(routes), routes=routes)
    distance = max(abs(violation.amount) for violation in stowroute.check(instance, plan))
    plan = plan.model_copy(update={"cost": distance, "distance": distance})
    assert stowroute.check(instance, plan) == []
    return instance, plan


def caged():
    """One cage for two stops, on a lorry that is at its weight limit with a fifth of its floor used."""

    def line(sku, description, order, count, weight):
        details = {"sku": sku, "description": description, "order": order}
        return {"product": "ambient", "count": count, "weight": weight, "volume": 10, "details": details}

    first = [line("A330", "Napkins", "SO-1", 4, 8), line("A214", "Tinned beans", "SO-2", 2, 32)]
    instance = Instance(
        units=UNITS,
        speed=0.5,
        depot=DEPOT,
        customers=[site(1, goods=first), site(2, goods=[line("A100", "Flour", "SO-3", 3, 60)])],
        pallet_types=[{"product": "ambient", "length": 80, "width": 100}],
        printed_details=["Gate code", "Aisle"],
        vehicle_types=[{"id": "rigid", "length": 400, "width": 100, "max_weight": 100, "details": {"driver": "D-17"}}],
    )
    picks = [("00001", 0, 4), ("00001", 1, 2), ("00002", 0, 3)]
    goods = [{"customer": customer, "line": number, "count": count} for customer, number, count in picks]
    cage = {"id": 1, "product": "ambient", "x": 0, "y": 0, "length": 80, "width": 100, "goods": goods}
    stops = [{"customer": name, "unload": [{"pallet": 1, "lane": 0}]} for name in ("00001", "00002")]
    return with_totals(instance, [{"vehicle_type": "rigid", "stops": stops, "pallets": [cage]}], mixed_orders=1)


def boxed():
    """Five equal boxes of two orders: three upright, one on its side and one on end."""
    lines = [
        {"type": "shelf", "count": count, "details": {"order": order}} for order, count in (("SO-1", 4), ("SO-2", 1))
    ]
    kind = {"id": "shelf", "length": 90, "width": 40, "height": 20, "weight": 9, "rotate": "any"}
    instance = Instance(
        units=UNITS,
        speed=0.5,
        depot=DEPOT,
        customers=[site(1, boxes=lines)],
        box_types=[kind | {"details": {"sku": "SH-90", "description": "Oak shelf", "Aisle": "K9"}}],
        printed_details=["Gate code", "Aisle"],
        vehicle_types=[{"id": "van", "length": 300, "width": 180, "height": 180, "max_weight": 900}],
    )
    places = [(0, 0, 90, 40, 20), (40, 0, 90, 20, 40), (0, 20, 90, 40, 20), (0, 40, 90, 40, 20), (60, 0, 40, 20, 90)]
    boxes = [
        dict(zip(("y", "z", "length", "width", "height"), place, strict=True), customer="00001", type="shelf", x=0)
        for place in places
    ]
    return with_totals(instance, [{"vehicle_type": "van", "stops": [{"customer": "00001"}], "boxes": boxes}])
