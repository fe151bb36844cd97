"""Small days that use each field for collections, stacked pallets and loads that can be built."""


def day(orders, **fields):
    customers = [{"id": "ABC"[at], "x": 10 * (at + 1), "y": 0, **order} for at, order in enumerate(orders)]
    return {"depot": {"x": 0, "y": 0}, "customers": customers, **fields}


def cages(count):
    return [{"product": "cage", "count": count, "weight": 50 * count, "ready": True}]


def without_places(fields):
    customers = [{k: v for k, v in customer.items() if k not in ("x", "y")} for customer in fields["customers"]]
    return {name: value for name, value in fields.items() if name != "depot"} | {"customers": customers}


VAN = {"id": "van", "length": 160, "width": 140, "height": 230, "max_weight": 900}
WEIGHT_DAY = day(
    [{"weight": 5}, {"weight": 2, "collect": {"weight": 3, "volume": 1.5}}, {"collect": {"weight": 0}}],
    vehicle_types=[{"id": "van", "max_weight": 9}],
    rules={"collections": "last", "split": "free"},
    costs={"extra_visit": 4},
)
PALLET_DAY = day(
    [
        {"goods": cages(3), "collect": {"weight": 8, "goods": cages(2)}},
        {"goods": cages(1)},
        {"collect": {"goods": cages(1)}},
    ],
    pallet_types=[{"product": "cage", "length": 80, "width": 70, "max_stack": 2, "height": 110}],
    vehicle_types=[VAN],
)
BOX_DAY = day(
    [
        {"boxes": [{"type": "tv", "count": 2}], "collect": {"boxes": [{"type": "washer", "count": 1}]}},
        {"collect": {"boxes": [{"type": "tv", "count": 1, "details": {"sku": "T1"}}]}},
    ],
    box_types=[
        {"id": "tv", "length": 90, "width": 20, "height": 60, "weight": 9, "vertical": ["length", "height"]},
        {"id": "washer", "length": 60, "width": 60, "height": 85, "weight": 70, "max_top_load": 0},
    ],
    vehicle_types=[VAN],
    rules={"lift": {"weight": 25, "height": 0}, "loading_reach": 60},
)
CARTON_DAY = day(
    [
        {"goods": [{"product": "cold", "type": "case", "count": 6}], "collect": {"weight": 3, "to": "C"}},
        {"goods": cages(1), "boxes": [{"type": "table", "count": 1}]},
        {},
    ],
    pallet_types=[
        {"product": "cage", "length": 80, "width": 70},
        {"product": "cold", "length": 80, "width": 60, "max_height": 120, "overhang": 2, "compartment": "middle"},
    ],
    box_types=[
        {"id": "case", "length": 40, "width": 30, "height": 25, "weight": 8},
        {"id": "table", "length": 220, "width": 90, "height": 20, "weight": 30},
    ],
    vehicle_types=[VAN | {"length": 520, "door_width": 130, "door_height": 200, "compartments": ["middle", "main"]}],
)
