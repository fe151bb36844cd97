"""No loader hands out a load that tips or crushes, and each feels the weight that an order states."""

import random
from itertools import product

import pytest

import stowroute
from stowroute.loaders.interface import NO_LOAD
from tests.builders import DATA, changed, fields, loader_of, mixed_box_day, with_boxes
from tests.cpsat_model.test_loads import decide_boxes
from tests.enumeration import stack_exists
from tests.loaders.test_tidying import broken, day_and_load, places, whole_day
from tests.validators.test_equilibrium import can_balance

CASES, QUICK = DATA / "cases", {"time_limit": 1, "workers": 1}


@pytest.mark.parametrize("method", ["exact", "lns"])
@pytest.mark.parametrize(("case", "cost"), [("safe-no-tipping", 180), ("safe-no-crushing", 22)])
def test_the_safe_plan_is_found_and_proven(case, cost, method):
    plan = stowroute.solve(stowroute.read(CASES / f"{case}.json"), method=method, iterations=1000, workers=1)
    assert plan.cost == cost
    assert plan.status == "optimal" or method == "lns"


@pytest.mark.long(quick=6)
@pytest.mark.parametrize("seed", range(60))
def test_the_fast_loaders_keep_both_rules(seed):
    rng, day = random.Random(seed), fields(mixed_box_day(seed, most=[2, 6, 40][seed % 3]))
    for kind, side in product(day["box_types"], ("length", "width", "height")):
        kind[side] /= 2 if seed % 3 == 2 else 1
    day["rules"] |= {"support": rng.choice([0.2, 0.5, 0.75]), "unloading": ["straight", "none"][seed % 2]}
    day = stowroute.Instance(**day)
    loader, loaded = loader_of(day), 0
    for _ in range(12):
        if route := loader.find(0, tuple(rng.sample(range(1, 9), rng.randint(2, 6)))):
            load, loaded = loader.load(route), loaded + 1
            assert broken(day, route, load) == broken(day, route, loader.tidied(route, load)) == []
    assert loaded
    assert stowroute.check(day, stowroute.pack(day, time_limit=0.2, workers=1)) == []


def stands_on_every_leg(instance, boxes):
    due = {line.type: at for at, customer in enumerate(instance.customers) for line in customer.boxes}
    legs = range(len(instance.customers))
    return all(can_balance([(a, b, kind.weight) for a, b, kind in boxes if due[kind.id] >= leg]) for leg in legs)


@pytest.mark.parametrize("rules", [{"support": 0.25}, {"support": 0.5, "unloading": "none"}, {"unloading": "none"}])
def test_the_exact_model_agrees_with_enumeration(rules):
    rng, outcomes = random.Random(4), set()
    for _ in range(25):
        boxes = [(rng.randint(1, 4), 1, rng.randint(1, 2), {"weight": rng.choice([0, 1, 3, 9])}) for _ in range(4)]
        day = with_boxes((4, 1, 4), [boxes[:1], boxes[1:3], boxes[3:]], **rules)
        arguments = day, day.vehicle_types[0], day.customers
        verdict = decide_boxes(day)
        assert verdict.route or not stack_exists(*arguments, lambda boxes, day=day: stands_on_every_leg(day, boxes))
        if verdict.least == NO_LOAD:
            outcomes.add("it tips" if stack_exists(*arguments) else "no room")
        else:
            outcomes.add("loaded" if verdict.route else "open")
    assert outcomes >= ({"loaded", "it tips"} if "unloading" in rules else {"loaded"})


def cantilever(weight, unit):
    """A plank of 4 rests on a post of 1 at its very end, since a low box has the rest of the floor.

    Its middle is 1 beyond the post. Only the small box can hold it down, from at most 0.5 within the post's edge.
    """
    boxes = [(1, 2, {"stacks_on": []}), (3, 1, {"stacks_on": []}), (4, 1, {"stacks_on": ["b0"]})]
    boxes += [(1, 1, {"weight": weight, "stacks_on": ["b2"]})]
    order = [(length * unit, unit, height * unit, more | {"rotate": "fixed"}) for length, height, more in boxes]
    return with_boxes((4 * unit, unit, 4 * unit), [order], support=0.2)


@pytest.mark.parametrize("unit", [1, 0.37, 14.142135])
def test_a_counterweight_is_found_if_it_is_heavy_enough_and_refuted_if_not(unit):
    assert decide_boxes(cantilever(2.1, unit)).route
    assert decide_boxes(cantilever(1.5, unit)).least == NO_LOAD


def test_a_load_exactly_on_the_edge_is_not_refuted():
    assert decide_boxes(cantilever(2, 1)).route


def test_sizes_that_share_no_step_are_bracketed():
    def uneven(weight):
        day = fields(cantilever(weight, 10))
        for number, kind in enumerate(day["box_types"]):
            kind["height"] -= (number + 2) ** 0.5 / 7
        return stowroute.Instance(**day)

    assert not loader_of(uneven(3)).loads.grid.decisive
    assert decide_boxes(uneven(3)).route
    assert decide_boxes(uneven(1.5)).least == NO_LOAD


def test_weightless_boxes_of_a_heavy_order_are_not_left_to_tip():
    day = fields(cantilever(0, 1))
    for kind in day["box_types"]:
        kind["weight"] = 0
    assert decide_boxes(stowroute.Instance(**day)).route
    day["customers"][0]["weight"] = 400
    assert decide_boxes(stowroute.Instance(**day)) == (None, 0)  # no load, and no proof, as the rule would allow one


def test_tidying_leaves_a_counterweight_where_it_is():
    kinds = {"sofa": {"length": 3, "weight": 1, "stacks_on": ["drum"]}, "anvil": {"weight": 9}}
    placed = [("drum", 0, 0, 0), ("sofa", 0, 0, 2), ("anvil", 0, 0, 3)]
    day, load = day_and_load((3, 1, 4), placed, kinds=kinds, support=0.3)
    assert broken(day, whole_day(day), load) == []
    assert places((3, 1, 4), placed, kinds=kinds, support=0.3) == placed
    assert places((3, 1, 4), placed, kinds=kinds, support=0.3, stability="base") != placed


@pytest.mark.parametrize(
    ("orders", "rules", "blamed"),
    [
        ([(1, 1, 1, {"weight": 300, "stacks_on": ["b1"]}), (4, 1, 1, {"stacks_on": []})], {}, "rules.weight_ratio"),
        ([(4, 1, 1, {"stacks_on": ["b1"]}), (1, 1, 1), (3, 1, 0.5)], {"support": 0.25}, "rules.stability"),
    ],
)
def test_a_reason_names_the_rule(orders, rules, blamed):
    day = fields(with_boxes((4, 1, 2), [orders], **rules))
    for kind in day["box_types"][1:]:
        kind["stacks_on"] = []
    (unserved,) = stowroute.solve(stowroute.Instance(**day), **QUICK).unserved
    assert blamed in unserved.reason


@pytest.mark.parametrize("command", [stowroute.solve, stowroute.pack])
@pytest.mark.parametrize("listed", [0, 1e-310, 40])
def test_the_axles_carry_the_weight_of_the_order(command, listed):
    (route,) = command(stowroute.read(CASES / "axles.json", overrides={"box_types.0.weight": listed}), **QUICK).routes
    assert route.axle_loads.front + route.axle_loads.rear == pytest.approx(9600)
    assert route.axle_loads.front <= 4000 and min(box.x for box in route.boxes) > 100


def test_the_exact_model_feels_the_weight_of_the_order():
    day = stowroute.read(CASES / "axles.json")
    assert decide_boxes(day).route
    short = changed(day, vehicle_types=[dict(day.vehicle_types[0]) | {"length": 250}])
    assert decide_boxes(short).least == NO_LOAD


@pytest.mark.parametrize("command", [stowroute.solve, stowroute.pack])
@pytest.mark.parametrize("crates", [4, 40])
def test_each_part_of_a_split_order_has_its_share(command, crates):
    day = fields(stowroute.read(CASES / "axles.json", overrides={"rules.split": "forced"}))
    day["customers"][0] |= {"weight": 10_000, "boxes": [{"type": "crate", "count": crates}]}
    day["box_types"][0]["height"] = 50
    for route in command(stowroute.Instance(**day), **QUICK).routes:
        assert route.axle_loads.front + route.axle_loads.rear == pytest.approx(
            4600 + 10_000 * len(route.boxes) / crates
        )


@pytest.mark.parametrize("method", ["exact", "lns"])
def test_a_collection_s_weight_adds_to_that_of_its_boxes(method):
    day = fields(stowroute.read(CASES / "axles.json", overrides={"box_types.0.weight": 100}))
    day["customers"][0]["collect"] = {"weight": 4000, "boxes": [{"type": "crate", "count": 2}]}
    (route,) = stowroute.solve(stowroute.Instance(**day), method=method, **QUICK).routes
    loads = route.stops[0].axle_loads
    assert loads.front + loads.rear == pytest.approx(4600 + 4200) and loads.front <= 4000
