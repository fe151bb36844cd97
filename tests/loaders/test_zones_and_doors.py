"""The middle compartment and the size of the door: in the validator, the fast loaders and CP-SAT."""

import random

import pytest

import stowroute
from stowroute import Instance, Plan
from stowroute.loaders.interface import NO_LOAD
from stowroute.problem.budget import Budget
from tests.builders import DATA, changed, fields, loader_of, with_boxes, with_zones_and_doors
from tests.loaders.pallet_days import CAGE, busy_day, everyone, loose, one_route, planned, ready, stop

KINDS = [CAGE | {"product": name, "compartment": name} for name in ("front", "middle", "main")]
WALLS = {"bulkhead": 0.25, "handling_area": 0.25}


def case(name):
    return stowroute.read(DATA / f"cargo/cargo-{name}.json"), fields(
        stowroute.read_plan(DATA / f"cargo/cargo-{name}.plan.json")
    )


def broken(day, plan):
    return {violation.rule for violation in stowroute.check(day, Plan(**plan))}


def with_vehicles(day, **given):
    return changed(day, vehicle_types=[kind | given for kind in fields(day)["vehicle_types"]])


@pytest.mark.parametrize(("name", "cost"), [("three-zones", 100), ("door", 40)])
def test_the_larger_vehicle_is_proven_to_be_needed(name, cost):
    day, given = case(name)
    plan = stowroute.solve(day, workers=1)
    assert (plan.status, plan.cost, broken(day, given)) == ("optimal", cost, set())
    packed = stowroute.pack(day, time_limit=1, workers=1)
    assert [route.vehicle_type for route in packed.routes] == [given["routes"][0]["vehicle_type"]]


@pytest.mark.parametrize("pallet", [1, 2])
def test_each_compartment_begins_behind_the_bulkhead_ahead(pallet):
    day, plan = case("three-zones")
    plan["routes"][0]["pallets"][pallet]["x"] -= 0.001
    assert broken(day, plan) == {"compartments"}


def test_the_compartments_keep_their_order_and_the_vehicle_must_have_them():
    day, plan = case("three-zones")
    assert broken(with_vehicles(day, compartments=["front", "main"]), plan) == {"compartments"}
    front, middle, _ = plan["routes"][0]["pallets"]
    front["x"], middle["x"] = middle["x"], front["x"]
    assert broken(day, plan) == {"compartments"}


def in_three_lanes(length):
    """Each compartment is emptied before the one behind it, which only side doors allow."""
    return one_route((length, 1), [stop(ready(1, name)) for name in ("front", "middle", "main")], KINDS, WALLS)


def middle_alone(length):
    return one_route((length, 1), [stop(ready(2, "middle"))], KINDS, WALLS)


def collected_into_the_middle(length):
    stops = [stop(ready(1, "front"), collect=[ready(1, "middle")]), stop(ready(1, "main"))]
    return one_route((length, 1), stops, KINDS, WALLS)


def mixed_in_both(length):
    stops = [stop(loose(4, "front"), loose(4, "middle")), stop(loose(4, "front"), loose(4, "middle"), ready(1, "main"))]
    return one_route((length, 1), stops, KINDS, WALLS)


@pytest.mark.parametrize(
    ("day", "length"), [(in_three_lanes, 4), (middle_alone, 2.5), (collected_into_the_middle, 4), (mixed_in_both, 4)]
)
def test_a_floor_just_holds_its_partitions_and_a_shorter_one_is_refuted(day, length):
    loader, short = loader_of(day(length)), loader_of(day(length - 0.05))
    stops = everyone(loader)
    planned(loader, loader.find(0, stops))
    planned(loader, loader._decide(0, stops, 9, Budget()).route)
    assert short.find(0, stops) is None and short.decide(0, stops, Budget()) == (None, NO_LOAD)


@pytest.mark.long(quick=4)
@pytest.mark.parametrize("seed", range(40))
def test_loads_in_three_compartments_are_valid_and_never_refuted(seed):
    rng = random.Random(seed)
    day = with_zones_and_doors(fields(busy_day(seed)), rng)
    for kind, name in zip(day["pallet_types"], ("front", "middle"), strict=False):
        kind["compartment"] = name
    loader, found = loader_of(Instance(**day)), 0
    for _ in range(25):
        stops = tuple(rng.sample(everyone(loader), rng.randint(1, 5)))
        if route := loader.find(0, stops):
            planned(loader, route)
            assert not loader.obstacle(0, stops)
            if not loader.quantum:
                assert loader.least_load_costs(0, loader.demand[list(stops)].sum(axis=0)[None])[0] <= route.load_cost
            if (found := found + 1) < 3 and not loader.quantum:
                exact, least = loader._decide(0, stops, route.load_cost, Budget().within(0.3))
                assert least <= route.load_cost and (not exact or planned(loader, exact))


def a_pallet(door, **kind):
    return one_route((3, 3), [stop(ready(2))], [CAGE | {"length": 0.8, "width": 1.2} | kind], {"height": 4} | door)


def a_box(door, **kind):
    return with_vehicles(with_boxes((9, 9, 9), [[(2, 3, 4, kind)]]), **door)


@pytest.mark.parametrize(
    ("day", "kind", "side", "least"),
    [
        (a_pallet, {}, "door_width", 1.2),
        (a_pallet, {"rotate": True}, "door_width", 0.8),
        (a_pallet, {"height": 1.5, "max_stack": 2}, "door_height", 1.5),
        (a_box, {"rotate": "fixed"}, "door_width", 3),
        (a_box, {}, "door_width", 2),
        (a_box, {}, "door_height", 4),
        (a_box, {"vertical": ["width", "height"]}, "door_height", 3),
        (a_box, {"rotate": "any"}, "door_height", 2),
    ],
)
def test_a_piece_just_passes_the_door_and_its_twin_does_not(day, kind, side, least):
    passing, narrow = day({side: least}, **kind), day({side: least - 0.001}, **kind)
    plan = stowroute.solve(passing, workers=1)
    assert not plan.unserved and broken(narrow, fields(plan)) == {"door"}
    (unserved,) = stowroute.solve(narrow, workers=1).unserved
    assert "cannot be served even alone" in unserved.reason and "passes the door" in unserved.reason
    assert "passes the door" in stowroute.pack(narrow, time_limit=1, workers=1).left[0].reason


def test_both_sides_of_the_door_bind_in_one_turn():
    assert not stowroute.solve(a_box({"door_width": 2, "door_height": 3}, rotate="any"), workers=1).unserved
    assert stowroute.solve(a_box({"door_width": 2, "door_height": 2}, rotate="any"), workers=1).unserved


def test_only_the_box_that_is_too_high_needs_the_larger_door():
    day = fields(with_boxes((2, 1, 2), [[(2, 1, 2), (2, 1, 1)], [(2, 1, 1)]], split="forced"))
    van = day["vehicle_types"][0]
    day["vehicle_types"] = [van | {"id": "low", "door_height": 1}, van | {"id": "high", "count": 1, "fixed_cost": 200}]
    for plan in (run(Instance(**day), time_limit=1, workers=1) for run in (stowroute.solve, stowroute.pack)):
        loads = {route.vehicle_type: sorted(box.type for box in route.boxes) for route in plan.routes}
        assert loads == {"high": ["b0"], "low": ["b1", "b2"]}
