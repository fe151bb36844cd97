"""Input for collections, stacks and buildable loads: what is refused, and what is doubted."""

import pytest

from stowroute import InputError, Instance, Plan
from stowroute.instances import limits
from stowroute.instances.plausibility import implausible

CAGE = {"product": "cage", "length": 80, "width": 70}
CRATE = {"id": "crate", "length": 60, "width": 40, "height": 30, "weight": 9}
VAN = {"id": "van", "length": 400, "width": 180, "height": 200, "max_weight": 900}
WEIGHT, PALLETS, BOXES = {}, {"pallet_types": [CAGE]}, {"box_types": [CRATE]}
CAGES, CRATES = {"product": "cage", "count": 2, "weight": 40, "ready": True}, {"type": "crate", "count": 2}


def day(cargo, collect=None, order=None, **more):
    customer = {"id": "A", "x": 1, "y": 0, "collect": collect} | (order or {})
    usual = {"depot": {"x": 0, "y": 0}, "customers": [customer], "vehicle_types": [VAN]}
    return usual | {"units": {"length": "cm", "weight": "kg", "volume": "l"}} | cargo | more


@pytest.mark.parametrize(
    ("fields", "fault"),
    [
        (day(PALLETS, rules={"lift": {"weight": 25, "height": 100}}), "rules.lift: is a rule for boxes"),
        (day(WEIGHT, rules={"loading_reach": 0}), "rules.loading_reach: is a rule for boxes"),
        (day(BOXES, rules={"lift": {"weight": 25}}), "rules.lift.height: is missing"),
        (day(BOXES, {"goods": [CAGES]}), "collect.goods (id 'A'): are pallets, and pallet_types is missing"),
        (day(WEIGHT, {"boxes": [CRATES]}), "collect.boxes (id 'A'): are boxes, and box_types is missing"),
        (day(PALLETS, {"goods": [CAGES | {"product": "cages"}]}), "unknown product 'cages'; did you mean 'cage'?"),
        (day(PALLETS, {"goods": [CAGES | {"ready": False, "volume": 9}]}), "goods.0.ready (id 'A'): should be true"),
        (day(BOXES, {"boxes": [CRATES | {"type": "crat"}]}), "unknown box type 'crat'; did you mean 'crate'?"),
        (
            day(BOXES, {"boxes": [CRATES | {"kit": "bed"}, CRATES | {"kit": "bed", "count": 3}]}),
            "collect.boxes.1.count (id 'A'): is 3, but another part of kit 'bed' has 2",
        ),
        (day(PALLETS, {"goods": [CAGES | {"count": 1001}]}), "has 1,001 pallets for one vehicle; the limit is 1,000"),
        (day(BOXES, {"boxes": [CRATES | {"count": 50_001}]}), "has 50,001 boxes for one vehicle"),
        (day(WEIGHT, {"wieght": 3}), "collect.wieght (id 'A'): unknown field; did you mean 'weight'?"),
        (day({"pallet_types": [CAGE | {"height": 201}]}), "pallet_types.0.height: is 201, over the tallest vehicle's"),
        (day({"box_types": [CRATE | {"vertical": ["width", "width"]}]}), "lists width more than once in vertical"),
        (day({"box_types": [CRATE | {"vertical": ["width"], "rotate": "any"}]}), "has both rotate and vertical"),
        (day({"box_types": [CRATE | {"vertical": []}]}), "vertical (id 'crate'): is empty"),
        (day(WEIGHT, costs={"extra_visit": -1}), "costs.extra_visit: should be greater than or equal to 0"),
    ],
)
def test_one_mistake_gets_one_plain_fault(fields, fault):
    with pytest.raises(InputError) as raised:
        Instance(**fields)
    (found,) = raised.value.faults
    assert fault in found


@pytest.mark.parametrize(
    "fields",
    [
        day(PALLETS, {"goods": [CAGES], "weight": 30, "volume": 90}),
        day(BOXES, {"boxes": [CRATES | {"kit": "bed"}] * 2}, rules={"lift": {"weight": 25, "height": 0}}),
        day(BOXES, {"weight": 5}, {"boxes": [CRATES | {"count": 0}]}, rules={"loading_reach": 60}),
        day({"pallet_types": [CAGE | {"height": 200}]}, vehicle_types=[VAN, VAN | {"id": "low", "height": 150}]),
        day({"box_types": [CRATE | {"max_top_load": 0}]}, rules={"split": "free"}, costs={"extra_visit": 5}),
    ],
)
def test_sound_input_is_neither_refused_nor_doubted(fields):
    assert implausible(Instance(**fields)) == []


@pytest.mark.parametrize(
    ("fields", "doubt"),
    [
        (day({"pallet_types": [CAGE | {"height": 1.1}]}), "has a height of 1.1 cm"),
        (day({"box_types": [CRATE | {"max_top_load": 80_000}]}), "has a max_top_load of 80,000 kg"),
        (day(BOXES, rules={"lift": {"weight": 25_000, "height": 100}}), "rules.lift has a weight of 25,000 kg"),
        (day(BOXES, rules={"lift": {"weight": 25, "height": 1.2}}), "rules.lift has a height of 1.2 cm"),
        (day(BOXES, rules={"loading_reach": 600}), "rules.loading_reach is 600 cm"),
        (day(WEIGHT, {"weight": 200, "volume": 0.5}), "its collection has 200 kg in 0.5 l"),
        (day(PALLETS, {"goods": [CAGES | {"volume": 0.5}]}), "has 40 kg in 0.5 l"),
        (day(WEIGHT, {"weight": 5}, vehicle_types=[{"id": "van"}]), "there is no weight limit"),
        (day(BOXES, {"boxes": [CRATES | {"count": 0}]}), "has a count of 0"),
        (day(WEIGHT, costs={"extra_visit": 5}), "costs.extra_visit is never paid"),
    ],
)
def test_a_likely_slip_is_doubted(fields, doubt):
    (found,) = implausible(Instance(**fields))
    assert doubt in found.message


def test_collected_lines_count_towards_the_limit(monkeypatch):
    monkeypatch.setattr(limits, "MOST_LINES", 2)
    Instance(**day(BOXES, {"boxes": [CRATES]}, {"boxes": [CRATES]}))
    with pytest.raises(InputError, match="has 3 order lines"):
        Instance(**day(BOXES, {"boxes": [CRATES] * 2}, {"boxes": [CRATES]}))


def test_collected_pieces_count_towards_the_limit(monkeypatch):
    monkeypatch.setattr(limits, "MOST_PIECES", 3)
    with pytest.raises(InputError, match="the day has 4 boxes; the limit is 3"):
        Instance(**day(BOXES, {"boxes": [CRATES]}, {"boxes": [CRATES]}))


PALLET = {"id": 1, "product": "cage", "x": 0, "y": 0, "length": 80, "width": 70, "goods": []}
BOX = {"customer": "A", "type": "crate", "x": 0, "y": 0, "z": 0, "length": 60, "width": 40, "height": 30}


def plan(*collected):
    route = {"vehicle_type": "van", "stops": [{"customer": "A", "collected": entries} for entries in collected]}
    return Plan(status="feasible", cost=0, distance=0, vehicles=1, routes=[route])


@pytest.mark.parametrize(
    ("collected", "fault"),
    [
        ([BOX, BOX | {"z": "top"}], ".1.z: should be a number, not 'top'"),
        ([{name: value for name, value in BOX.items() if name != "type"}], ".0.type: is missing"),
        ([BOX | {"heigth": 3}], ".0.heigth: unknown field; did you mean 'height'?"),
        ([PALLET | {"lanes": 3}], ".0.lanes (id 1): unknown field; did you mean 'lane'?"),
        ([PALLET | {"level": -1}], ".0.level (id 1): should be greater than or equal to 0, not -1"),
        ([7], ".0: should be an object with named fields, not 7"),
        (BOX, ": should be a list"),
    ],
)
def test_a_bad_collected_entry_is_told_once(collected, fault):
    with pytest.raises(InputError) as raised:
        plan(collected)
    assert raised.value.faults == ("routes.0.stops.0.collected" + fault,)


def test_a_route_collects_no_more_pieces_than_a_vehicle_may_hold():
    plan([PALLET] * 500, [PALLET] * 500)
    with pytest.raises(InputError, match=r"routes\.0: has 1,001 collected pallets; the limit is 1,000"):
        plan([PALLET] * 500, [PALLET] * 501)
