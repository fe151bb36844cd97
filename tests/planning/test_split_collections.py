"""A split customer who also hands back pallets or boxes: one visit takes them all."""

import pytest

import stowroute
from stowroute import Instance
from tests.planning.working_days import as_loaded

pytestmark = pytest.mark.parametrize("cargo", ["pallets", "boxes"])


def day_of(cargo, orders, **rules):
    """Each order is the pieces delivered and collected, all at one address. A van holds six, two abreast."""

    def lines(count):
        if cargo == "boxes":
            return {"boxes": [{"type": "crate", "count": count}]}
        return {"goods": [{"product": "cage", "count": count, "weight": 10 * count, "ready": True}]}

    square = {"length": 1, "width": 1}
    crates = {"box_types": [{"id": "crate", **square, "height": 1, "weight": 10}]}
    return Instance(
        depot={"x": 0, "y": 0},
        customers=[
            {"id": name, "x": 10, "y": 0, **lines(delivered), "collect": lines(collected) if collected else None}
            for name, (delivered, collected) in orders.items()
        ],
        vehicle_types=[{"id": "van", "length": 3, "width": 2, "height": 1, "max_weight": 60}],
        rules=rules,
        **(crates if cargo == "boxes" else {"pallet_types": [{"product": "cage", **square}]}),
    )


def solved(day, **options):
    return stowroute.solve(day, method="lns", iterations=60, workers=1, **options)


def assert_collected_whole(day, plan):
    assert (stowroute.check(day, plan), plan.unserved) == ([], ())
    for customer in day.customers:
        stops = [stop for route in plan.routes for stop in route.stops if stop.customer == customer.id]
        lines = (*customer.collect.goods, *customer.collect.boxes) if customer.collect else ()
        assert [len(stop.collected) for stop in stops if stop.collected is not None] == [line.count for line in lines]


@pytest.mark.parametrize("collections", ["mixed", "last"])
@pytest.mark.parametrize("split", ["forced", "free"])
def test_an_order_too_large_for_one_van_hands_all_back_to_one(cargo, split, collections):
    day = day_of(cargo, {"large": (14, 5), "small": (3, 0)}, split=split, collections=collections)
    plan = solved(day)
    assert_collected_whole(day, plan)
    assert plan.vehicles == 3


def test_a_free_split_saves_a_van_though_everyone_hands_something_back(cargo):
    day = day_of(cargo, dict.fromkeys("abc", (4, 2)), split="free")
    plan = solved(day)
    assert_collected_whole(day, plan)
    assert plan.vehicles == 2


def test_the_collection_stays_whole_in_load_start_and_replan(cargo):
    day = day_of(cargo, {"large": (9, 6), "small": (2, 0)}, split="forced")
    plan = solved(day)
    assert_collected_whole(day, stowroute.load(day, plan, workers=1).plan)
    assert_collected_whole(day, solved(day, start=plan))
    for number, route in enumerate(plan.routes, 1):
        again = stowroute.replan(day, plan, loaded=[number], iterations=20, workers=1).plan
        assert_collected_whole(day, again)
        assert as_loaded(route) in again.routes


def test_a_collection_too_large_for_one_van_is_not_shared_between_two(cargo):
    plan = solved(day_of(cargo, {"large": (9, 7)}, split="free"))
    assert (plan.routes, [entry.customer for entry in plan.unserved]) == ((), ["large"])
