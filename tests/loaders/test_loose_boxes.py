"""Loose boxes beside pallets: in the validator, the fast loader, CP-SAT and the commands."""

import random

import pytest

import stowroute
from stowroute import InputError, Instance, Plan
from stowroute.loaders.interface import NO_LOAD
from stowroute.problem.budget import Budget
from tests.builders import (
    DATA,
    changed,
    fields,
    loader_of,
    random_pallet_day,
    with_cartons,
    with_loose_boxes,
    with_zones_and_doors,
)
from tests.loaders.pallet_days import CAGE, busy_day, everyone, loose, planned, ready, stop

CUBE = {"id": "cube", "length": 1, "width": 1, "height": 1, "weight": 1}
SLAB = CUBE | {"id": "slab", "length": 2}
FROZEN = CAGE | {"product": "frozen", "compartment": "front"}


def boxed(*types, goods=(), collect=()):
    return stop(*goods, collect=collect) | {"boxes": [{"type": name, "count": 1} for name in types]}


def day_of(hold, stops, kinds=(CUBE, SLAB), vehicle=(), **rules):
    """Windows fix the visiting order."""
    van = {"id": "van", "fixed_cost": 100} | dict(zip(("length", "width", "height"), hold, strict=True))
    return Instance(
        depot={"x": 0, "y": 0},
        customers=[{"id": f"c{n}", "x": n, "y": 0, "window": [n, n]} | own for n, own in enumerate(stops, 1)],
        pallet_types=[CAGE, FROZEN],
        box_types=kinds,
        vehicle_types=[van | dict(vehicle)],
        rules=rules,
    )


def cage(x, y, *customers, product="cage", count=1):
    goods = [{"customer": name, "line": 0, "count": count} for name in customers]
    return {"id": 1, "product": product, "x": x, "y": y, "length": 1, "width": 1, "goods": goods}


def cube(x, y, customer, z=0):
    return {"customer": customer, "type": "cube", "x": x, "y": y, "z": z, "length": 1, "width": 1, "height": 1}


def broken(day, pallet, box, lane=None, collected=False):
    """Of one route with this pallet and this box."""
    stops = [{"customer": customer.id, "unload": []} for customer in day.customers]
    for own in (own for own in stops if own["customer"] in {pick["customer"] for pick in pallet["goods"]}):
        move = {"pallet": 1, "lane": pallet["y"] if lane is None else lane}
        own |= {"collected": [pallet]} if collected else {"unload": [move]}
    route = {"vehicle_type": "van", "stops": stops, "pallets": [pallet] * (not collected), "boxes": [box]}
    plan = Plan(status="feasible", cost=0, distance=0, vehicles=1, routes=[route])
    return {violation.rule for violation in stowroute.check(day, plan)} - {"totals"}


def test_a_box_shares_no_floor_with_a_pallet():
    day = day_of((2, 1, 9), [boxed("cube", goods=[ready(1)])], support=0)
    assert broken(day, cage(0, 0, "c1"), cube(1, 0, "c1")) == broken(day, cage(1, 0, "c1"), cube(0, 0, "c1")) == set()
    assert broken(day, cage(0, 0, "c1"), cube(0.999, 0, "c1", z=8)) == {"geometry"}


def test_a_box_stands_in_the_main_compartment():
    day = day_of((3, 1, 1), [boxed("cube", goods=[ready(1, "frozen")])], vehicle={"bulkhead": 1})
    frozen = cage(0, 0, "c1", product="frozen")
    assert broken(day, frozen, cube(2, 0, "c1")) == set()
    assert broken(day, frozen, cube(1.999, 0, "c1")) == {"compartments"}
    day = changed(day, vehicle_types=[fields(day)["vehicle_types"][0] | {"compartments": ["front"]}])
    assert broken(day, frozen, cube(2, 0, "c1")) == {"compartments"}
    assert "needs the main compartment" in stowroute.solve(day, workers=1).unserved[0].reason


def test_a_pallet_must_get_past_a_later_box():
    day = day_of((2, 2, 1), [stop(ready(1)), boxed("cube")])
    assert broken(day, cage(0, 0, "c1"), cube(1, 1, "c2")) == set()
    assert broken(day, cage(0, 0, "c1"), cube(1, 0.999, "c2")) == {"unloading"}
    assert broken(day, cage(0, 0, "c1"), cube(1, 0, "c2"), lane=1) == set()


@pytest.mark.parametrize("is_mixed", [False, True])
def test_a_box_must_get_past_a_pallet_that_stays(is_mixed):
    stops = [boxed("cube", goods=[loose(1)] * is_mixed), stop(loose(1))]
    day, pallet = day_of((2, 2, 1), stops), cage(1, 1, *["c1"] * is_mixed, "c2")
    assert broken(day, pallet, cube(0, 0, "c1")) == set()
    assert broken(day, pallet, cube(0, 0.001, "c1")) == {"unloading"}
    assert broken(day_of((2, 2, 1), stops, unloading="none"), pallet, cube(0, 1, "c1")) == set()


def test_a_collected_pallet_and_a_later_box_keep_out_of_each_other_s_way():
    day = day_of((2, 2, 1), [stop(collect=[ready(1)]), boxed("cube")])
    assert broken(day, cage(1, 1, "c1"), cube(0, 0, "c2"), collected=True) == set()
    assert broken(day, cage(1, 0.999, "c1"), cube(0, 0, "c2"), collected=True) == {"unloading"}
    assert broken(day, cage(0, 0.999, "c1"), cube(1, 0, "c2"), collected=True) == {"collect"}


def test_the_rules_for_boxes_hold_among_loose_ones():
    day = day_of((2, 1, 2), [boxed("cube", goods=[ready(1)])])
    assert broken(day, cage(0, 0, "c1"), cube(1, 0, "c1", z=0.001)) == {"support"}
    assert broken(day, cage(0, 0, "c1"), cube(1, 0, "c1") | {"type": "slab"}) == {"boxes", "rotation"}


def test_the_table_lies_beside_the_cages():
    day = stowroute.read(DATA / "cargo/cargo-loose-beside-cages.json")
    assert stowroute.check(day, stowroute.read_plan(DATA / "cargo/cargo-loose-beside-cages.plan.json")) == []
    plan = stowroute.solve(day, workers=1)
    assert (plan.status, plan.cost, plan.routes[0].fill) == ("optimal", 140, pytest.approx(31000 / 38400, abs=1e-4))


def in_a_column(height=2, **cube):
    return day_of((2, 1, height), [boxed("cube"), boxed("cube"), stop(ready(1))], [CUBE | cube])


def one_on_another(**slab):
    return day_of((3, 1, 2), [boxed("cube"), boxed("slab"), stop(ready(1))], [CUBE, SLAB | slab])


def between_two_visits(width):
    """Only a mixed pallet leaves floor for the box."""
    return day_of((1, width, 1), [stop(loose(1)), boxed("cube"), stop(loose(1))])


def past_a_mixed_pallet(unloading):
    return day_of((2, 1, 1), [stop(loose(1)), boxed("cube"), stop(loose(1))], unloading=unloading)


@pytest.mark.parametrize(
    ("fitting", "twin"),
    [
        (in_a_column(), in_a_column(height=1.9)),
        (in_a_column(max_top_load=1), in_a_column(max_top_load=0)),
        (one_on_another(), one_on_another(fragile=True)),
        (between_two_visits(2), between_two_visits(1.9)),
        (past_a_mixed_pallet("none"), past_a_mixed_pallet("adapted")),
    ],
)
def test_one_vehicle_just_does_and_its_twin_is_proven_not_to(fitting, twin):
    for day, vehicles in ((fitting, 1), (twin, 2)):
        plan = stowroute.solve(day, workers=1)
        assert (plan.status, plan.vehicles) == ("optimal", vehicles)


def test_the_fast_loader_stacks_equal_boxes_within_their_strength():
    def loads(**cube):
        day = day_of((1, 1, 3), [boxed("cube")] * 3, [CUBE | cube])
        return (route := (loader := loader_of(day)).find(0, (1, 2, 3))) and planned(loader, route)

    assert [box.customer for box in loads(max_top_load=2).boxes] == ["c3", "c2", "c1"]
    assert not loads(max_top_load=1.99) and not loads(stacks_on=[])


def test_many_mixed_boxes_are_piled_up_beside_the_pallets():
    kinds = [CUBE | {"id": str(n), "length": 0.5, "width": 0.5, "height": 0.2 + 0.05 * n} for n in range(5)]
    order = {"goods": [ready(2)], "boxes": [{"type": kind["id"], "count": 10} for kind in kinds]}
    loader = loader_of(day_of((5, 2, 2), [order, order], kinds))
    assert len(planned(loader, loader.find(0, (1, 2))).boxes) == 100


def random_day(seed):
    rng = random.Random(f"loose {seed}")
    day = with_loose_boxes(fields(busy_day(seed)), rng, 0.6)
    return Instance(**with_zones_and_doors(day, rng) if seed % 2 else day), rng


@pytest.mark.long(quick=3)
@pytest.mark.parametrize("seed", range(16))
def test_loads_with_loose_boxes_are_valid_and_never_refuted(seed):
    day, rng = random_day(seed)
    loader, found = loader_of(day), 0
    for _ in range(25):
        stops = tuple(rng.sample(everyone(loader), rng.randint(1, 4)))
        if route := loader.find(0, stops):
            planned(loader, route)
            assert not loader.obstacle(0, stops)
            if (found := found + 1) < 3 and not loader.quantum:
                load, least, _ = loader._exact.best_load(0, stops, route.load_cost, Budget().within(0.3))
                assert least <= route.load_cost and (not load or planned(loader, loader.keep(0, stops, load)))


@pytest.mark.long
@pytest.mark.parametrize("seed", range(1, 5))
def test_loose_boxes_stand_beside_pallets_of_cartons(seed):
    rng = random.Random(f"cartons and loose {seed}")
    day = with_loose_boxes(with_cartons(fields(random_pallet_day(seed, "adapted")), rng), rng)
    day["rules"]["split"] = ("never", "free")[seed % 2]
    plan = stowroute.solve(Instance(**day), iterations=50, time_limit=2, workers=1)
    assert any(route.boxes and any(pallet.boxes for pallet in route.pallets) for route in plan.routes)
    assert any(route.boxes for route in stowroute.pack(Instance(**day), time_limit=0.3, workers=1).routes)


def too_much_for_one(**rules):
    order = {"goods": [ready(3)], "boxes": [{"type": "cube", "count": 5}, {"type": "slab", "count": 2}]}
    return day_of((3, 2, 2), [order, boxed("cube", goods=[loose(4)])], **rules)


def aboard(plan):
    return sum(len(route.pallets) for route in plan.routes), sum(len(route.boxes or ()) for route in plan.routes)


def test_an_order_of_pallets_and_boxes_is_split_and_packed():
    for run in (stowroute.solve, stowroute.pack):
        plan = run(too_much_for_one(split="forced"), time_limit=1, workers=1)
        assert (plan.vehicles, aboard(plan)[1], plan.unserved or plan.left or ()) == (2, 8, ())
    day = too_much_for_one()
    assert "loose boxes need at least" in stowroute.solve(day, workers=1).unserved[0].reason
    day = changed(day, vehicle_types=[fields(day)["vehicle_types"][0] | {"count": 1}])
    plan = stowroute.pack(day, time_limit=1, workers=1)
    assert plan.left and stowroute.check(day, plan) == []


def test_load_replan_and_edit_keep_the_boxes():
    day = day_of((3, 2, 2), [boxed("cube", goods=[ready(1)]), boxed("slab"), boxed("cube", "slab")])
    plan = stowroute.load(day, [["c1", "c2"], ["c3"]], workers=1).plan
    again = stowroute.replan(day, plan, loaded=[1], iterations=10, workers=1).plan
    assert again.routes[0].boxes == plan.routes[0].boxes and aboard(again) == (1, 4)
    edited = stowroute.edit(day, plan, [{"move": "put", "customer": "c3", "route": 1}])
    assert (list(edited.violations), edited.plan.vehicles, aboard(edited.plan)) == ([], 1, (1, 4))
    assert loader_of(one_on_another(fragile=True)).decide(0, (1, 2, 3), Budget()) == (None, NO_LOAD)
    assert aboard(stowroute.load(one_on_another(), [["c1", "c2", "c3"]], workers=1).plan) == (1, 2)


@pytest.mark.parametrize("kind", ["html", "pdf", "xlsx", "csv", "svg", "zip"])
def test_every_report_shows_the_boxes(kind, tmp_path):
    day = day_of((4, 2, 2), [boxed("slab", goods=[ready(1), ready(1, "frozen")]), boxed("cube", "slab")])
    stowroute.report(day, stowroute.solve(day, workers=1), path := tmp_path / f"plan.{kind}")
    assert kind not in ("html", "svg") or "slab" in path.read_text("utf-8")


def test_a_box_s_volume_counts_in_the_unit_of_the_goods():
    def served(litres):
        day = day_of((2, 1, 1), [boxed("cube")], vehicle={"max_volume": litres})
        return not stowroute.solve(changed(day, units={"length": "m", "volume": "l"}), workers=1).unserved

    assert served(1000) and not served(999)


def test_loose_boxes_need_a_height_and_are_not_collected():
    with pytest.raises(InputError, match=r"height.*loading loose boxes needs it"):
        day_of((2, 1, None), [boxed("cube")])
    with pytest.raises(InputError, match="collects no loose boxes"):
        day_of((2, 1, 1), [{"collect": {"boxes": [{"type": "cube", "count": 1}]}}])
