"""Tidying a finished load of boxes: small cases with one right answer, and random rules through the validator."""

import random
from collections import Counter
from itertools import product

import pytest

import stowroute
from stowroute import Instance
from stowroute.instances.loading_order import longest_reach
from stowroute.instances.plan import Box, Route
from stowroute.loaders.boxes.tidying import layout
from stowroute.loaders.interface import Load, Loaded
from stowroute.planning.placements import GivenLoad, Placements
from stowroute.validators.check import check_route
from tests.builders import changed, fields, loader_of, random_box_day, ruled_box_day

KINDS = {
    "cube": {"length": 1, "width": 1, "height": 1, "weight": 1},
    "twin": {"length": 1, "width": 1, "height": 1, "weight": 1},
    "anvil": {"length": 1, "width": 1, "height": 1, "weight": 50},
    "glass": {"length": 1, "width": 1, "height": 1, "weight": 1, "fragile": True},
    "drum": {"length": 1, "width": 1, "height": 2, "weight": 50},
    "sofa": {"length": 2, "width": 1, "height": 1, "weight": 30},
    "washer": {"length": 1, "width": 1, "height": 1, "weight": 72},
}


def day_and_load(hold, placed, vehicle=(), kinds=(), costs=(), **rules):
    """Each of `placed` is a type, x, y and z, and perhaps the number of its stop."""
    kinds, boxes = {name: kind | dict(kinds).get(name, {}) for name, kind in KINDS.items()}, []
    for name, x, y, z, *stop in placed:
        sides = {side: kinds[name][side] for side in layout.SIDES}
        boxes.append(Box(customer=str(stop[0] if stop else 1), type=name, x=x, y=y, z=z, **sides))
    counts = Counter((box.customer, box.type) for box in boxes)
    day = Instance(
        depot={"x": 0, "y": 0},
        customers=[
            {"id": own, "x": 1, "y": 0, "boxes": [{"type": t, "count": n} for (c, t), n in counts.items() if c == own]}
            for own in sorted({box.customer for box in boxes})
        ],
        box_types=[{"id": name, **kind} for name, kind in kinds.items()],
        vehicle_types=[{"id": "van", **dict(zip(layout.SIDES, hold, strict=True)), **dict(vehicle)}],
        rules={"weight_ratio": None} | rules,
        costs=dict(costs),
    )
    return day, Load(boxes=tuple(boxes))


def broken(day, route, load):
    stops = [{"customer": day.customers[stop - 1].id} for stop in route.stops]
    return list(
        check_route(day, Route(vehicle_type=day.vehicle_types[route.vehicle].id, stops=stops, boxes=load.boxes))
    )


def whole_day(day):
    return Loaded(0, tuple(range(1, len(day.customers) + 1)))


def tidy(day, load):
    route = whole_day(day)
    assert not broken(day, route, load)
    tidied = loader_of(day).tidied(route, load)
    assert not broken(day, route, tidied)
    return tidied.boxes


def places(*arguments, **more):
    return [(box.type, box.x, box.y, box.z) for box in tidy(*day_and_load(*arguments, **more))]


def test_a_washer_comes_off_the_sofa_when_the_floor_has_room():
    stacked = [("sofa", 0, 0, 0), ("washer", 0, 0, 1)]
    assert [z for *_, z in places((3, 1, 2), stacked)] == [0, 0]
    assert places((2, 1, 2), stacked) == stacked


def test_a_full_stack_is_sorted_by_weight():
    assert places((1, 1, 3), [("cube", 0, 0, 0), ("drum", 0, 0, 1)]) == [("drum", 0, 0, 0), ("cube", 0, 0, 2)]
    assert [kind for kind, *_ in places((1, 1, 3), [("cube", 0, 0, 0), ("anvil", 0, 0, 1), ("washer", 0, 0, 2)])] == [
        "washer",
        "anvil",
        "cube",
    ]


@pytest.mark.parametrize(
    "obstacle",
    [{"kinds": {"cube": {"stacks_on": []}}}, {"kinds": {"anvil": {"fragile": True}}}]
    + [{"kinds": {"anvil": {"max_top_load": limit}}} for limit in (0, 0.5)],
)
def test_a_heavy_box_stays_on_top_if_it_may_not_carry_the_other(obstacle):
    stacked = [("cube", 0, 0, 0), ("anvil", 0, 0, 1)]
    assert places((1, 1, 2), stacked, **obstacle) == stacked


def test_an_earlier_stop_is_not_buried():
    stacked = [("cube", 0, 0, 0, 2), ("anvil", 0, 0, 1, 1)]
    assert places((1, 1, 2), stacked)[0][0] == "cube"
    assert places((1, 1, 2), stacked, unloading="none")[0][0] == "cube"  # which would be left hanging
    assert places((1, 1, 2), stacked, unloading="none", stability="base")[0][0] == "anvil"


def test_a_tower_comes_down_and_stays_at_the_cab():
    tower = [("cube", 0, 0, z) for z in range(4)]
    assert sorted(places((20, 2, 4), tower)) == [("cube", x, y, 0) for x in (0, 1) for y in (0, 1)]


def test_equal_boxes_come_together():
    row = [(("cube", "twin")[y % 2], 0, y, 0) for y in range(4)]
    across = [kind for kind, *_ in sorted(places((1, 4, 1), row), key=lambda place: place[2])]
    assert across[0] == across[1] != across[2] == across[3]


def test_boxes_in_the_corners_of_the_hold_fall_and_go_to_the_cab():
    corners = [("cube", x, y, z) for x in (0, 9) for y in (0, 3) for z in (0, 4)]
    assert sorted(places((10, 4, 5), corners, support=0)) == [("cube", x, y, 0) for x in (0, 1) for y in range(4)]


def test_a_box_does_not_fall_on_glass_that_it_cannot_change_places_with():
    hovering = [("glass", 0, 0, 0, 2), ("cube", 0, 0, 2, 1)]
    assert places((1, 1, 3), hovering, support=0) == [("glass", 0, 0, 0), ("cube", 0, 0, 2)]


def test_a_priced_offset_does_not_grow():
    tower = [("anvil", 0, 1, 0), ("anvil", 0, 1, 1)]
    assert {z for *_, z in places((1, 3, 2), tower)} == {0}
    tidied = places((1, 3, 2), tower, costs={"side_offset": 1})
    assert sum(y for _, _, y, _ in tidied) == 2


def test_a_load_that_collects_changes_only_its_order():
    day, load = day_and_load((4, 1, 2), [("cube", x, 0, 0) for x in range(3)] + [("anvil", 0, 0, 1)])
    load = load._replace(collected=((load.boxes[0],),))
    tidied = loader_of(day).tidied(Loaded(0, (1,)), load)
    assert (set(tidied.boxes), tidied.collected) == (set(load.boxes), load.collected)
    assert (longest_reach(load.boxes), longest_reach(tidied.boxes)) == (2, 0)


def test_a_load_between_the_steps_of_the_grid_changes_only_its_order():
    off = [("cube", 0, 0.25, 0), ("anvil", 0, 0.25, 1)]
    assert places((3, 3, 3), off) == off


def test_columns_of_a_large_load_fall():
    hovering = [("cube", x + 10 * (x > 4), y, z + 3) for x, y, z in product(range(10), range(8), range(7))]
    tidied = places((20, 8, 10), hovering, support=0)
    assert all(z < 7 and x < 10 for _, x, _, z in tidied)


def test_every_command_hands_out_tidied_loads():
    day, _ = day_and_load((4, 1, 4), [("sofa", 0, 0, 0), ("washer", 0, 0, 1), ("anvil", 1, 0, 1)])
    solved = stowroute.solve(day, iterations=1, workers=1, method="lns")
    for plan in (solved, stowroute.load(day, [["1"]], workers=1).plan):
        assert [box.z for box in plan.routes[0].boxes] == [0, 0, 0]


def test_a_replan_leaves_a_loaded_route_untidy():
    day, load = day_and_load((3, 1, 2), [("sofa", 0, 0, 0), ("washer", 0, 0, 1)])
    plan = stowroute.solve(day, iterations=1, workers=1, method="lns")
    route = plan.routes[0].model_copy(update={"boxes": load.boxes})
    replanned = stowroute.replan(day, plan.model_copy(update={"routes": (route,)}), loaded=[1], iterations=1, workers=1)
    assert replanned.plan.routes[0].boxes == load.boxes


def with_building_rules(day, rng):
    day, unit = fields(day), day.vehicle_types[0].height / 10
    for kind in day["box_types"]:
        kind["weight"] = rng.choice([0, 1, 3, 9])
        kind |= {"max_top_load": rng.choice([0, 4, 15])} if rng.random() < 0.1 else {}
        if rng.random() < 0.2:
            kind |= {"rotate": "upright", "vertical": rng.sample(layout.SIDES, 2)}
    rules = {"lift": {"weight": 2, "height": 3 * unit}, "loading_reach": rng.randint(0, 6) * unit, "pattern": "walls"}
    day["rules"] |= {name: value for name, value in rules.items() if rng.random() < 0.25}
    day["costs"] |= {"side_offset": rng.choice([0, 0, 0, 5])}
    if rng.random() < 0.2:  # sizes that share no step
        for kind, side in product(day["box_types"], layout.SIDES):
            kind[side] *= rng.uniform(0.97, 1)
    return Instance(**day)


def height_of_weight(day, load):
    weights = {kind.id: kind.weight for kind in day.box_types}
    return sum(weights[box.type] * (box.z + box.height / 2) for box in load.boxes)


@pytest.mark.long(quick=10)
@pytest.mark.parametrize("seed", range(100))
def test_a_tidied_load_keeps_every_rule_and_is_no_higher(seed, monkeypatch):
    rng = random.Random(seed)
    day = with_building_rules(ruled_box_day(seed, many=seed % 5 == 0) if seed % 3 else random_box_day(seed), rng)
    if rng.random() < 0.5:
        day = changed(day, rules=dict(day.rules) | {"axles": False})
    monkeypatch.setattr(layout, "MOST_SINGLE_PIECES", rng.choice([0, 500, 500]))
    loader = loader_of(day)
    for _ in range(8):
        stops = tuple(rng.sample(range(1, len(day.customers) + 1), rng.randint(1, 4)))
        if loader.obstacle(0, stops) or not (route := loader.find(0, stops, tries=2)):
            continue
        tidied = loader.tidied(route, load := loader.load(route))
        assert not broken(day, route, tidied), broken(day, route, load)
        assert height_of_weight(day, tidied) <= height_of_weight(day, load) + 1e-4
        if day.costs.side_offset:
            assert loader.side_offset(0, stops, tidied) <= loader.side_offset(0, stops, load) + 1e-9
        assert loader.fork().tidied(route, load) == tidied


@pytest.mark.long(quick=3)
@pytest.mark.parametrize("seed", range(30))
def test_boxes_strewn_through_the_hold_settle_within_the_rules(seed):
    rng, hold, placed = random.Random(seed), (7, 3, 5), []
    kinds = {
        name: {"bearing": rng.choice([1, 60, 200]), "max_top_load": rng.choice([None, None, 55])} for name in KINDS
    }
    rules = {
        "unloading": rng.choice(["straight", "manual", "none"]),
        "stability": rng.choice(["base", "every_level", "top_only"]),
        "stacking": rng.choice(["fragility", "bearing_simple", "bearing", "none"]),
        "reach": rng.choice([None, 2]),
    }
    for _ in range(40):
        more = [*placed, (rng.choice(list(KINDS)), *map(rng.randrange, hold), rng.randint(1, 3))]
        day, load = day_and_load(hold, more, kinds=kinds, support=0, **rules)
        placed = placed if broken(day, whole_day(day), load) else more
    day, load = day_and_load(hold, placed, kinds=kinds, support=0, **rules)
    assert height_of_weight(day, Load(boxes=tidy(day, load))) < height_of_weight(day, load)


def test_a_kept_load_is_tidied_once_and_a_given_one_never():
    day, load = day_and_load((3, 1, 2), [("sofa", 0, 0, 0), ("washer", 0, 0, 1)])
    loader, placements = loader_of(day), Placements()
    (tidied,) = placements.of(loader, [route := loader.keep(0, (1,), load)])
    assert tidied != load and placements.of(loader, [route])[0] is tidied
    assert placements.of(loader, [loader.keep(0, (1,), GivenLoad(*load))]) == [load]
