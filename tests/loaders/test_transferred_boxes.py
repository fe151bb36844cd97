"""Boxes that come aboard and leave on the way: the fast loader and CP-SAT, against the validator."""

import random
from itertools import permutations, product

import pytest

from stowroute import Box, Instance, Route, Stop
from stowroute.loaders.interface import NO_LOAD
from stowroute.planning.assembly import assemble
from stowroute.problem.budget import Budget
from stowroute.validators.check import check_route
from tests.builders import fields, loader_of
from tests.loaders.pallet_days import everyone
from tests.loaders.test_collected_boxes import AXLES, CUBE, LONG, TALL, WIDE, collecting_day, cube, one_route

DEPOT, END = 0, None


def riding(hold, rides, vehicle=(), **rules):
    """Each ride is the stop at which a box goes in, the stop at which it comes off, and the box. Stops count from 1."""
    stops = [([], []) for _ in range(max(stop or 0 for ride in rides for stop in ride[:2]))]
    for joins, leaves, box in rides:
        (stops[joins - 1][1] if joins else stops[leaves - 1][0]).append(box)
    day = fields(one_route(hold, stops, vehicle, **rules))
    for joins, leaves, _ in rides:
        if joins and leaves:
            day["customers"][joins - 1]["collect"]["to"] = f"c{leaves}"
    return Instance(**day)


def planned(loader, loaded):
    """The route as a plan gives it, once the validator has passed it. It may lack one end of a transfer."""
    (route,) = assemble(loader, [loaded], dict.fromkeys(set(everyone(loader)) - set(loaded.stops), "left out")).routes
    assert check_route(loader.problem.instance, route, figures=True) == []
    return route


def crossing(hold, second=CUBE, **rules):
    return riding(hold, [(1, 3, CUBE), (2, 4, second)], **rules)


def on_a_delivery(lower=CUBE, upper=CUBE, **rules):
    return riding(TALL, [(DEPOT, 3, lower), (1, 2, upper)], **rules)


def one_after_another(lower, **rules):
    return riding(TALL, [(DEPOT, 4, lower), (1, 2, cube(weight=5)), (2, 3, cube(weight=5))], **rules)


def heavy_leg(most):
    rides = [(1, 2, (*LONG, {"weight": 10})), (2, 3, (*LONG, {"weight": 12}))]
    return riding(LONG, rides, AXLES | {"max_front_axle": most}, axles=True)


def heavy_side(weight):
    rides = [(1, 2, cube(weight=weight)), (2, 3, cube(weight=10)), (DEPOT, 3, CUBE)]
    return riding(WIDE, rides, {"max_weight": 20}, side_share=0.5)


def over_a_plank(**rules):
    """Both cubes must stand on the plank, and so one of them deep in the hold."""
    return riding((2, 1, 2), [(DEPOT, 3, LONG), (1, 2, CUBE), (1, 2, CUBE)], support=1, **rules)


# By rule: a route that just loads, and its twin that does not.
TWINS = {
    "a lane of its own": (crossing((1, 2, 1)), crossing((4, 1, 1))),
    "a lane that is wide enough": (crossing((2, 3, 1), WIDE), crossing((2, 2, 1), WIDE)),
    "nested in one lane": tuple(riding(LONG, [(1, first, CUBE), (2, 7 - first, CUBE)]) for first in (4, 3)),
    "no rule on the way": (crossing(LONG, unloading="none"), crossing(LONG, unloading="manual")),
    "room that is freed": tuple(riding(CUBE, [(1, leaves, CUBE), (2, 4, CUBE)]) for leaves in (2, 3)),
    "in front of a delivery": tuple(riding(LONG, [(DEPOT, due, CUBE), (1, 3, CUBE)]) for due in (3, 2)),
    "in front of a collection": tuple(riding(LONG, [(at, END, CUBE), (3 - at, 3, CUBE)]) for at in (1, 2)),
    "on what stays as long": tuple(
        riding(TALL, [(DEPOT, due, CUBE), (1, 3, CUBE)], unloading="none") for due in (3, 2)
    ),
    "hanging under manual": tuple(crossing((1, 1, 3), unloading=way, support=0) for way in ("manual", "straight")),
    "fragility": (on_a_delivery(), on_a_delivery(cube(fragile=True))),
    "weight_ratio": tuple(on_a_delivery(upper=cube(weight=weight)) for weight in (10, 11)),
    "lift": tuple(on_a_delivery(upper=cube(weight=5), lift={"weight": most, "height": 0}) for most in (5, 4.9)),
    "max_top_load on each leg": tuple(one_after_another(cube(max_top_load=most)) for most in (5, 4.9)),
    "reach": tuple(over_a_plank(reach=reach) for reach in (1, 0.5)),
    "loading_reach": tuple(over_a_plank(loading_reach=reach) for reach in (1, 0.5)),
    "axles": (heavy_leg(6), heavy_leg(5.9)),
    "side_share": (heavy_side(10), heavy_side(11)),
}
ONLY_BY_THE_MODEL = {"max_top_load on each leg"}


@pytest.mark.parametrize("rule", TWINS)
def test_a_load_that_just_passes_and_its_twin(rule):
    passes, fails = map(loader_of, TWINS[rule])
    found = passes.find(0, everyone(passes))
    assert (found is None) == (rule in ONLY_BY_THE_MODEL)
    for route in filter(None, [found]):
        planned(passes, route)
    planned(passes, passes._decide(0, everyone(passes), 0, Budget().within(20)).route)
    assert fails.decide(0, everyone(fails), Budget().within(20)) == (None, NO_LOAD)


def broken(instance, *corners):
    """The rules that fail with the boxes at these corners, in the order of their types."""
    kinds = {kind.id: (kind, corner) for kind, corner in zip(instance.box_types, corners, strict=True)}

    def placed(customer, lines):
        return [box_at(customer, *kinds[line.type]) for line in lines]

    stops = [Stop(customer=c.id, collected=placed(c, c.collect.boxes)) for c in instance.customers]
    boxes = [box for c in reversed(instance.customers) for box in placed(c, c.boxes)]
    return {fault.rule for fault in check_route(instance, Route(vehicle_type="van", stops=stops, boxes=boxes))}


def box_at(customer, kind, corner):
    sides = {side: getattr(kind, side) for side in ("length", "width", "height")}
    return Box(customer=customer.id, type=kind.id, **dict(zip("xyz", corner, strict=True)), **sides)


def test_the_validator_names_the_rule():
    cab, door, on_top = (0, 0, 0), (1, 0, 0), (0, 0, 1)
    assert broken(crossing(LONG), cab, door) == {"unloading"}
    assert broken(crossing(LONG), door, cab) == {"collect"}
    assert "geometry" in broken(crossing(LONG), cab, cab)
    assert broken(crossing(TALL, unloading="none"), cab, on_top) == {"collect", "support"}
    assert broken(riding(TALL, [(1, 2, CUBE), (2, 3, CUBE)]), cab, on_top) == {"support"}
    assert broken(one_after_another(cube(max_top_load=4)), on_top, on_top, cab) == {"max_top_load"}


@pytest.mark.parametrize("stacking", ["bearing", "bearing_simple"])
def test_a_box_bears_only_what_is_aboard_together(stacking):
    for most, faults in ((5, set()), (4.9, {"bearing"})):
        day = fields(one_after_another(CUBE))
        day["rules"]["stacking"] = stacking
        day["box_types"] = [kind | {"bearing": most} for kind in day["box_types"]]
        assert broken(Instance(**day), (0, 0, 1), (0, 0, 1), (0, 0, 0)) == faults


def test_a_transfer_may_tip_the_deliveries_for_one_leg():
    for weight, faults in ((2, set()), (3, {"stability"})):
        rides = [(1, 2, cube(weight=weight)), (DEPOT, 3, LONG), (DEPOT, 3, (3, 1, 1, {"weight": 2}))]
        day = riding((3, 1, 3), rides, support=0.66)
        assert broken(day, (2, 0, 2), (0, 0, 0), (0, 0, 1)) == faults


def transferring_day(seed):
    """Any rules. Goods go to a customer with a higher number."""
    day, rng = fields(collecting_day(seed)), random.Random(f"transfers {seed}")
    for number, customer in enumerate(day["customers"][:-1]):
        if rng.random() < 0.7:
            customer["collect"]["to"] = rng.choice(day["customers"][number + 1 : number + 4])["id"]
    return Instance(**day)


def random_routes(loader, rng, count):
    for _ in range(count):
        first = rng.choice(everyone(loader))
        stops = tuple(stop for stop in everyone(loader)[first - 1 : first + rng.randint(0, 5)] if rng.random() < 0.9)
        vehicle = int(rng.random() < 0.2)
        if loader.receivers[list(stops)].any() and not loader.obstacle(vehicle, stops):
            yield vehicle, stops


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.long(quick=6)
def test_the_fast_loader_keeps_any_combination_of_rules(seed):
    loader = loader_of(transferring_day(seed))
    count, tries = (30, 4) if seed % 3 else (8, 2)  # every third day has big loads
    routes = [loader.find(*route, tries=tries) for route in random_routes(loader, random.Random(seed), count)]
    assert any(routes) or seed >= 6  # some days have no transfer that fits
    forgetful = loader.fork()
    for route in filter(None, routes):  # each is made again from its try number, after all the others
        assert any(stop.collected for stop in planned(loader, route).stops)
        assert forgetful.load(route) == loader.load(route)


@pytest.mark.parametrize("seed", [seed for seed in range(24) if seed % 3])
@pytest.mark.long(quick=3)
def test_the_model_keeps_any_rules_and_refutes_nothing_that_loads(seed):
    loader = loader_of(transferring_day(seed))
    for vehicle, stops in random_routes(loader, random.Random(seed), 3):
        if not loader.misordered(vehicle, stops):
            route, least = loader._decide(vehicle, stops, NO_LOAD - 1, Budget().within(0.4))
            assert not (least == NO_LOAD and loader.find(vehicle, stops))
            if route:
                planned(loader, route)


def test_big_transfers_cross_in_lanes_and_use_room_again():
    day = fields(riding((10, 6, 5), [(DEPOT, 5, CUBE), (1, 3, CUBE), (2, 4, CUBE), (4, 5, CUBE), (5, END, CUBE)]))
    lines = [line for c in day["customers"] for line in (*c["boxes"], *c["collect"]["boxes"])]
    for line, count in zip(lines, (100, 100, 200, 60, 300), strict=True):
        line["count"] = count
    loader = loader_of(Instance(**day))
    planned(loader, loader.find(0, everyone(loader)))


def loads_somehow(instance):
    """Asks the validator about every layout at whole coordinates, in every listed order."""
    van, kinds = instance.vehicle_types[0], {kind.id: kind for kind in instance.box_types}

    def places(customer, line):
        kind = kinds[line.type]
        room = (int(getattr(van, side) - getattr(kind, side)) + 1 for side in ("length", "width", "height"))
        return [box_at(customer, kind, corner) for corner in product(*map(range, room))]

    def listings(lines):
        return [order for boxes in product(*(places(*line) for line in lines)) for order in permutations(boxes)]

    customers = instance.customers
    delivered = listings([(c, line) for c in customers for line in c.boxes])
    for boxes, *turns in product(delivered, *(listings([(c, n) for n in c.collect.boxes]) for c in customers)):
        stops = [Stop(customer=c.id, collected=own) for c, own in zip(customers, turns, strict=True)]
        if not check_route(instance, Route(vehicle_type=van.id, stops=stops, boxes=boxes)):
            return True
    return False


def tiny_route(seed):
    rng = random.Random(f"tiny transfers {seed}")
    hold = rng.choice([(2, 2, 1), (2, 1, 2), (3, 1, 2), (1, 2, 2), (3, 1, 1), (1, 1, 3)])
    sizes = [size for size in (CUBE, CUBE, LONG, WIDE, TALL) if all(map(int.__le__, size, hold))]
    leaves = {1: rng.choice([2, 3, 4]), 2: rng.choice([3, 4, END]), 3: rng.choice([4, END])}
    rides = []
    for joins in (1, rng.choice([DEPOT, 2]), rng.choice([DEPOT, 1, 2, 3])):
        more = {"fragile": rng.random() < 0.2, "max_top_load": rng.choice([None, None, 1])}
        rides.append((joins, leaves[joins] if joins else rng.randint(2, 4), (*rng.choice(sizes), more)))
    rules = {"unloading": rng.choice(["straight", "manual", "none"]), "support": rng.choice([0, 1])}
    return riding(hold, rides, **rules, reach=rng.choice([None, None, 0]), loading_reach=rng.choice([None, None, 0, 1]))


@pytest.mark.parametrize("seed", range(120))
@pytest.mark.long(quick=10)
def test_the_model_agrees_with_enumeration(seed):
    loader = loader_of(instance := tiny_route(seed))
    route, least = loader._decide(0, everyone(loader), 0, Budget().within(20))
    if route is None:
        assert not loads_somehow(instance)
        assert not loader.find(0, everyone(loader))
        assert least == NO_LOAD or loader.doubt
    else:  # it may stand between whole coordinates, so the validator judges it
        planned(loader, route)


def test_transfers_count_together_only_on_a_leg_that_they_share():
    loader = loader_of(riding(CUBE, [(1, 3, CUBE), (2, 4, CUBE)]))
    assert loader.least_load_cost(0, (1, 2, 3, 4), Budget().within(20)) == 0
    assert loader.misordered(0, (1, 2, 3, 4)) == "after customer c2 the boxes take 200.0% of the hold's volume"
    assert loader.find(0, (1, 3, 2, 4))
    too_many = loader_of(riding(CUBE, [(1, 2, CUBE), (1, 2, CUBE)])).obstacle(0, (1,))
    assert too_many == "there are 2 boxes to transfer, 200.0% of the hold's volume in the largest transfer"
