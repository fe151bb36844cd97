"""Each rule on a built pallet: a load that just keeps it, and its twin that just does not."""

from collections import Counter

import pytest

import stowroute
from stowroute import InputError, Instance, Plan

CASE = {"id": "case", "length": 60, "width": 40, "height": 50, "weight": 10}
EURO = {"product": "dry", "length": 120, "width": 80, "max_height": 100}
VAN = {"id": "van", "length": 400, "width": 200}


def faults(cartons, case=None, other=None, pallet=None, van=None, rules=None, places=((10, 10),), change=None):
    """Each of `cartons` is a customer, a type and a corner. Every place has such a pallet, and A is served first."""
    kinds = {"case": CASE | (case or {}), "other": CASE | {"id": "other"} | (other or {})}
    counts = {
        name: Counter(kind for own, kind, *_ in cartons if own == name) for name in sorted({c[0] for c in cartons})
    }
    customers = [
        {
            "id": name,
            "x": 0,
            "y": 0,
            "goods": [{"product": "dry", "type": t, "count": n * len(places)} for t, n in own.items()],
        }
        for name, own in counts.items()
    ]
    day = Instance(
        depot={"x": 0, "y": 0},
        customers=customers,
        box_types=list(kinds.values()),
        pallet_types=[EURO | (pallet or {})],
        vehicle_types=[VAN | (van or {})],
        rules=rules or {},
    )
    boxes = [
        {"customer": name, "type": kind, "x": x, "y": y, "z": z}
        | {s: kinds[kind][s] for s in ("length", "width", "height")}
        for name, kind, x, y, z in cartons
    ]
    goods = [{"customer": c, "line": at, "count": n} for c, own in counts.items() for at, n in enumerate(own.values())]
    deck = {"product": "dry", "length": 120, "width": 80, "goods": goods, "boxes": boxes}
    pallets = [deck | {"id": at, "x": x, "y": y} for at, (x, y) in enumerate(places)]
    (change or list)(pallets)
    unload = [{"pallet": own["id"], "lane": own["y"]} for own in reversed(pallets)]
    route = {"vehicle_type": "van", "stops": [{"customer": c, "unload": unload} for c in counts], "pallets": pallets}
    mixed = (len(counts) - 1) * len(places)
    plan = Plan(status="feasible", cost=0, distance=0, vehicles=1, mixed_orders=mixed, routes=[route])
    return {violation.rule for violation in stowroute.check(day, plan)}


ONE, TWO_HIGH = [("A", "case", 0, 0, 0)], [("A", "case", 0, 0, 0), ("A", "other", 0, 0, 50)]
LEANING = {"rules": {"support": 0.5}, "pallet": {"max_height": 150}}
TWINS = {
    "max_height": ("geometry", lambda over: faults(TWO_HIGH, pallet={"max_height": 100 - over})),
    "the deck's edge": ("geometry", lambda over: faults([("A", "case", 60 + over, 0, 0)])),
    "overhang": ("geometry", lambda over: faults([("A", "case", 0, -3 - over, 0)], pallet={"overhang": 3})),
    "overlap": ("geometry", lambda over: faults([*ONE, ("A", "case", 60 - over, 0, 0)])),
    "room at the wall": ("geometry", lambda over: faults(ONE, pallet={"overhang": 3}, places=[(3 - over, 3)])),
    "room for a neighbour": (
        "geometry",
        lambda over: faults(ONE, pallet={"overhang": 3}, places=[(3, 3), (129 - over, 3)]),
    ),
    "support": ("support", lambda over: faults([*ONE, ("A", "case", 15 + over, 0, 50)])),
    "support on the deck": (
        "support",
        lambda over: faults([("A", "case", 0, -10 - over, 0)], pallet={"overhang": 11}, places=[(11, 11)]),
    ),
    "equilibrium": (
        "stability",
        lambda over: faults([*ONE, ("A", "case", 20, 0, 50), ("A", "case", 40 + over, 0, 100)], **LEANING),
    ),
    "equilibrium on the deck": (
        "stability",
        lambda over: faults(
            [("A", "case", 95, 0, 0), ("A", "case", 105 + over, 0, 50)],
            case={"length": 40},
            pallet={"overhang": 39},
            rules={"support": 0.4},
            places=[(39, 39)],
        ),
    ),
    "max_top_load": ("max_top_load", lambda over: faults(TWO_HIGH, case={"max_top_load": 10 - over})),
    "weight_ratio": ("weight_ratio", lambda over: faults(TWO_HIGH, other={"weight": 100 + over})),
    "fragility": ("fragility", lambda over: faults(TWO_HIGH, case={"fragile": True}, other={"fragile": not over})),
    "lift": ("lift", lambda over: faults(TWO_HIGH, rules={"lift": {"weight": 5, "height": 50 - over}})),
    "max_weight": ("picking", lambda over: faults(TWO_HIGH, pallet={"max_weight": 20 - over})),
    "max_volume": ("picking", lambda over: faults(TWO_HIGH, pallet={"max_volume": 240_000 - over})),
    "payload": ("weight", lambda over: faults(TWO_HIGH, van={"max_weight": 20 - over})),
    "roof": ("stack", lambda over: faults(ONE, van={"height": 50 - over})),
    "door": ("door", lambda over: faults(ONE, van={"door_height": 50 - over})),
    "building order": ("loading_order", lambda over: faults(TWO_HIGH[:: -1 if over else 1])),
    "first drop on top": (
        "unloading",
        lambda over: faults([("A" if over else "B", "case", 0, 0, 0), ("B" if over else "A", "case", 0, 0, 50)]),
    ),
    "turn": (
        "rotation",
        lambda over: faults(
            ONE,
            case={"rotate": "fixed" if over else "upright"},
            change=lambda pallets: pallets[0]["boxes"][0].update(length=40, width=60),
        ),
    ),
    "contents": ("boxes", lambda over: faults(TWO_HIGH, change=lambda pallets: over and pallets[0]["boxes"].pop())),
}


@pytest.mark.parametrize("name", TWINS)
def test_a_load_at_the_limit_passes_and_its_twin_fails(name):
    rule, judged = TWINS[name]
    assert judged(0) == set()
    assert rule in judged(0.01)


def test_a_pallet_is_open_on_all_sides():
    assert faults([("A", "case", 0, 0, 0), ("B", "case", 60, 0, 0)]) == set()


def day_with(lines, pallet=EURO, **more):
    customers = [{"id": "A", "goods": [{"product": "dry", "count": 2} | line for line in lines]}]
    return Instance(customers=customers, box_types=[CASE], pallet_types=[pallet], vehicle_types=[VAN], **more)


@pytest.mark.parametrize(
    ("lines", "pallet", "message"),
    [
        ([{"type": "cas"}], EURO, "goods.0.type .*unknown box type 'cas'"),
        ([{"type": "case", "weight": 1}], EURO, "has both type and weight"),
        ([{"type": "case", "ready": True}], EURO, "has both type and ready"),
        ([{"volume": 1}], EURO, "weight is missing"),
        ([{"type": "case"}, {"weight": 1, "volume": 1}], EURO, "goods.1.type .*all need one"),
        ([{"type": "case"}], EURO | {"max_height": None}, "max_height .*is missing"),
        ([{"type": "case"}], EURO | {"height": 90}, "max_height .*over the height of 90"),
        ([{"type": "case"}], EURO | {"overhang": 40}, "overhang .*half the deck"),
    ],
)
def test_bad_input_is_named(lines, pallet, message):
    with pytest.raises(InputError, match=message):
        day_with(lines, pallet)


def test_cartons_take_their_measures_from_their_type_and_are_stored_without():
    day = day_with([{"type": "case"}], units={"length": "cm", "volume": "l"})
    (line,) = day.customers[0].goods
    assert (line.weight, line.volume) == (20, 240)
    assert line.model_dump(exclude_defaults=True) == {"product": "dry", "count": 2, "type": "case"}
    heavier = Instance(**dict(day) | {"box_types": [CASE | {"weight": 11}]})
    assert heavier.customers[0].goods[0].weight == 22
