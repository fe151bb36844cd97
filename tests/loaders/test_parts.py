"""Loading parts of orders: what is said to load must pass the validator, and a fill must leave no room unused."""

import random

import pytest

from stowroute import Instance
from stowroute.instances.plan import Route, Stop
from stowroute.instances.shares import with_customers
from stowroute.loaders.choice import part_loader_for
from stowroute.loaders.parts import FillOptions, Lot
from stowroute.problem.budget import Budget
from stowroute.problem.problem import Problem
from stowroute.validators.check import check_route
from tests import builders

TRIALS = 60


def part_loader(day):
    return part_loader_for(builders.loader_of(day))


def filled(loader, stops, effort=0):
    """From the whole orders of these stops, with the first preferred."""
    offer = {stop: loader.order(stop).whole for stop in stops}
    lots = [Lot(stop, lines) for stop in stops for lines in (*loader.order(stop).units, (len(offer[stop]) - 1,))]
    return loader.fill(0, offer, lots, FillOptions(effort), Budget())


def on_pallets(orders, **van):
    """The van has room for four pallets, each of which takes ten items of volume 1."""
    return Instance(
        depot={"x": 0, "y": 0},
        customers=[
            {"id": str(number), "x": 1, "y": 0, "goods": [{"product": "p", "weight": 1} | line for line in lines]}
            for number, lines in enumerate(orders, 1)
        ],
        pallet_types=[{"product": "p", "length": 1, "width": 1, "max_volume": 10, "tare": 5}],
        vehicle_types=[{"id": "van", "length": 2, "width": 2} | van],
    )


@pytest.mark.parametrize(("max_weight", "items"), [(None, 15), (50, 5)])
def test_a_later_order_gets_the_floor_and_the_payload_that_are_left(max_weight, items):
    day = on_pallets([[{"count": n, "volume": n, "weight": n}] for n in (25, 90)], max_weight=max_weight)
    assert filled(part_loader(day), (1, 2)).amounts == ((25, 0), (items, 0))


def test_an_item_that_fits_no_pallet_does_not_keep_the_rest_of_its_order_off():
    day = on_pallets([[{"count": 1, "volume": 11}, {"count": 90, "volume": 90}]])
    assert filled(part_loader(day), (1,)).amounts == ((0, 40, 0),)


def test_tries_at_pallets_build_no_problem(monkeypatch):
    loader = part_loader(on_pallets([[{"count": 90, "volume": 90}]]))
    monkeypatch.setattr(Problem, "__init__", lambda *_: pytest.fail("a problem was built"))
    assert len(filled(loader, (1,)).load().pallets) == 4


def test_a_weight_is_cut_to_what_its_heaviest_leg_leaves():
    day = builders.by_weight([(1, 0, 2, {"collect": {"weight": 6.5}}), (2, 0, 20)])
    assert filled(part_loader(day), (1, 2)).amounts == ((2, 1), (3.5, 0))


def test_an_order_with_a_weight_and_no_boxes_takes_its_part_of_the_payload():
    day = builders.fields(builders.with_boxes((9, 1, 1), [[(1, 1, 1)]] * 2))
    day["vehicle_types"][0]["max_weight"] = 10
    day["customers"][0] |= {"boxes": [], "weight": 7}
    day["customers"][1]["boxes"][0]["count"] = 9
    assert filled(part_loader(Instance(**day)), (1, 2)).amounts == ((1,), (3, 0))


@pytest.mark.long(quick=6)
def test_with_any_rules_a_fill_is_valid_as_a_day_of_its_own(trial):
    rng, day = random.Random(trial), builders.fields(builders.featured_day(trial, size=12))
    builders.with_load_rules(day, rng)
    for customer in day["customers"]:  # only the rules of loading are left
        customer |= {"apart_from": (), "vehicle_types": None, "window": None, "latest": None}
    day["depot"]["window"] = None
    loader = part_loader(Instance(**day))
    fills = [filled(loader, rng.sample(range(1, 13), rng.randint(2, 12)), rng.choice([0, 2])) for _ in range(4)]
    assert any(fills)
    for shipment in filter(None, fills):  # each is placed only now, after other tries
        parts = [(stop, loader.order(stop).part(amount)) for stop, amount in shipment.parts.items()]
        load, nothing = shipment.load(), [None] * len(parts)
        visits = zip(parts, load.moves or nothing, load.collected or nothing, strict=True)
        stops = [Stop(customer=part.id, unload=moves, collected=pieces or None) for (_, part), moves, pieces in visits]
        route = Route(vehicle_type=day["vehicle_types"][0]["id"], stops=stops, pallets=load.pallets, boxes=load.boxes)
        assert list(check_route(with_customers(loader.instance, parts), route)) == []
