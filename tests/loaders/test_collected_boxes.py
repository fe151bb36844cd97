"""Boxes that come aboard on the way: the fast loader and CP-SAT, against the validator."""

import random
from itertools import permutations, product

import pytest

from stowroute import Box, Instance, Route, Stop
from stowroute.loaders.interface import NO_LOAD
from stowroute.problem.budget import Budget
from stowroute.validators.check import check_route
from tests.builders import fields, loader_of, ruled_box_day
from tests.loaders.pallet_days import everyone, planned

CUBE, LONG, WIDE, TALL = (1, 1, 1), (2, 1, 1), (1, 2, 1), (1, 1, 2)
# A load at the middle of a floor that is 2 long is shared equally between the axles.
AXLES = {"wheelbase": 2, "front_axle_to_hold": 0, "empty_front_axle": 0, "empty_rear_axle": 0, "max_rear_axle": 99}


def one_route(hold, stops, vehicle=(), **rules):
    """Each stop is its deliveries and its collections: boxes as (length, width, height), with perhaps more fields."""
    kinds = []

    def lines(boxes):
        first = len(kinds)
        for length, width, height, *more in boxes:
            sides = {"length": length, "width": width, "height": height}
            kinds.append({"id": f"b{len(kinds)}", **sides, "weight": 1, "rotate": "fixed", **(more or [{}])[0]})
        return [{"type": kind["id"], "count": 1} for kind in kinds[first:]]

    customers = [
        {"id": f"c{number}", "x": 0, "y": 0, "boxes": lines(delivered), "collect": {"boxes": lines(collected)}}
        for number, (delivered, collected) in enumerate(stops, 1)
    ]
    van = {"id": "van", **dict(zip(("length", "width", "height"), hold, strict=True)), **dict(vehicle)}
    return Instance(depot={"x": 0, "y": 0}, customers=customers, box_types=kinds, vehicle_types=[van], rules=rules)


def swap(hold, collected=CUBE, later=CUBE, **rules):
    return one_route(hold, [([CUBE], [collected]), ([later], [])], **rules)


def returns(hold, *stops, **rules):
    return one_route(hold, [([], boxes) for boxes in stops], **rules)


def cube(**more):
    return (*CUBE, more)


def heavy_returns(most):
    stops = [([CUBE], [cube(weight=10)]), ([(*LONG, {"weight": 10})], [])]
    return one_route((2, 2, 1), stops, AXLES | {"max_front_axle": most}, axles=True)


def heavy_side(weight):
    stops = [([], [cube(weight=weight)]), ([cube(weight=5)], [])]
    return one_route((1, 2, 1), stops, {"max_weight": 20}, side_share=0.5)


def behind_a_delivery(reach):
    """The collected box must go behind the later delivery, or it would put that out of reach."""
    return one_route((2, 1, 1), [([], [CUBE]), ([CUBE], [])], unloading="none", reach=0, loading_reach=reach)


# By rule: a route that just loads, and its twin that does not.
TWINS = {
    "a lane of its own": (swap((2, 2, 1)), swap((4, 1, 1))),
    "a lane that is wide enough": (swap((2, 3, 1), WIDE), swap((2, 2, 1), WIDE)),
    "room that is freed": (
        one_route(CUBE, [([], []), ([CUBE], [CUBE])]),
        one_route(CUBE, [([], [CUBE]), ([CUBE], [])]),
    ),
    "not on a delivery": tuple(
        one_route((length, 1, 2), [([], [CUBE]), ([CUBE], [])], unloading="none") for length in (2, 1)
    ),
    "hanging under manual": (swap((1, 1, 3), unloading="manual", support=0), swap((1, 1, 3), support=0)),
    "no touching under manual": tuple(swap((1, 1, high), unloading="manual", support=0) for high in (3, 2)),
    "fragility": tuple(
        returns(TALL, [cube(fragile=first)], [cube(fragile=not first)], stacking="fragility") for first in (False, True)
    ),
    "support from what came first": tuple(
        returns((2, 1, 2), *order, support=1, unloading="none") for order in permutations(([LONG], [CUBE]))
    ),
    "max_top_load": tuple(returns(TALL, [cube(max_top_load=most)], [cube(weight=5)]) for most in (5, 4.9)),
    "lift": tuple(returns(TALL, [CUBE], [cube(weight=5)], lift={"weight": most, "height": 0}) for most in (5, 4.9)),
    "loading_reach": tuple(returns((2, 1, 2), [LONG], [CUBE], [CUBE], [], loading_reach=reach) for reach in (1, 0.5)),
    "no reach for collected boxes": tuple(
        one_route((2, 1, 2), [stop(CUBE), stop(CUBE), stop(LONG)][::way], reach=0)
        for stop, way in ((lambda box: ([], [box]), -1), (lambda box: ([box], []), 1))
    ),
    "reach past a collected box": (behind_a_delivery(1), behind_a_delivery(0.5)),
    "axles": (heavy_returns(7.5), heavy_returns(7)),
    "side_share": (heavy_side(10), heavy_side(11)),
}
BEYOND_LANES = {"not on a delivery", "hanging under manual", "no touching under manual", "reach past a collected box"}


@pytest.mark.parametrize("rule", TWINS)
def test_a_load_that_just_passes_and_its_twin(rule):
    passes, fails = map(loader_of, TWINS[rule])
    found = passes.find(0, everyone(passes))
    assert (found is None) == (rule in BEYOND_LANES)
    for route in filter(None, [found]):
        planned(passes, route)
    planned(passes, passes._decide(0, everyone(passes), 0, Budget().within(20)).route)
    assert fails.decide(0, everyone(fails), Budget().within(20)) == (None, NO_LOAD)


def collecting_day(seed):
    """Any rules. Every third day has big loads."""
    rng, many = random.Random(f"returns {seed}"), seed % 3 == 0
    day = fields(ruled_box_day(seed, many))
    unit = day["vehicle_types"][0]["height"] / 10
    for customer in day["customers"]:
        most = rng.choice([2, 25]) if many else 1
        lines = [{"type": str(rng.randrange(10)), "count": rng.randint(0, most)} for _ in range(rng.randint(0, 2))]
        customer |= {"collect": {"boxes": lines}} | ({"boxes": []} if rng.random() < 0.2 else {})
    for kind in day["box_types"]:
        kind |= {"max_top_load": rng.choice([0, 5, 30])} if seed % 5 < 2 and rng.random() < 0.4 else {}
        kind |= {side: kind[side] * rng.uniform(0.9, 1) for side in ("length", "width")} if seed % 7 == 4 else {}
    day["rules"] |= {"pattern": "walls"} if rng.random() < 0.2 else {}
    day["rules"] |= {"lift": {"weight": 5, "height": rng.choice([0, 3.3]) * unit}} if rng.random() < 0.3 else {}
    day["rules"] |= {"loading_reach": rng.choice([0, 2.5, 6]) * unit} if rng.random() < 0.3 else {}
    day["costs"] |= {"side_offset": 5} if rng.random() < 0.2 else {}
    return Instance(**day)


def random_routes(loader, rng, count):
    for _ in range(count):
        vehicle, stops = int(rng.random() < 0.2), tuple(rng.sample(everyone(loader), rng.randint(1, 4)))
        if loader.returns.count(stops) and not loader.obstacle(vehicle, stops):
            yield vehicle, stops


@pytest.mark.parametrize("seed", range(150))
@pytest.mark.long(quick=12)
def test_the_fast_loader_keeps_any_combination_of_rules(seed):
    loader = loader_of(collecting_day(seed))
    routes = [loader.find(*route, tries=2) for route in random_routes(loader, random.Random(seed), 14)]
    assert any(routes)
    for route in filter(None, routes):  # each is made again from its try number, after all the others
        assert any(stop.collected for stop in planned(loader, route).stops)


@pytest.mark.parametrize("seed", [seed for seed in range(60) if seed % 3])
@pytest.mark.long(quick=3)
def test_the_model_keeps_any_rules_and_refutes_nothing_that_loads(seed):
    loader = loader_of(collecting_day(seed))
    for vehicle, stops in random_routes(loader, random.Random(seed), 5):
        if not loader.problem.misordered(vehicle, stops):
            route, least = loader._decide(vehicle, stops, NO_LOAD - 1, Budget().within(0.5))
            assert not (least == NO_LOAD and loader.find(vehicle, stops))
            if route:
                planned(loader, route)


def loads_somehow(instance):
    """Asks the validator about every layout at whole coordinates, in every listed order."""
    van, kinds = instance.vehicle_types[0], {kind.id: kind for kind in instance.box_types}

    def layouts(lines):
        """Those of one load in which no two boxes overlap."""
        for boxes in product(*(places(*line) for line in lines)):
            if len(set().union(*map(cells, boxes))) == sum(len(cells(box)) for box in boxes):
                yield boxes

    def places(customer, kind):
        sides = {side: getattr(kind, side) for side in ("length", "width", "height")}
        corners = product(*(range(int(getattr(van, side) - size) + 1) for side, size in sides.items()))
        return [Box(customer=customer.id, type=kind.id, x=x, y=y, z=z, **sides) for x, y, z in corners]

    def cells(box):
        spans = ((box.x, box.length), (box.y, box.width), (box.z, box.height))
        return set(product(*(range(int(low), int(low + size)) for low, size in spans)))

    customers = instance.customers
    delivered = layouts([(c, kinds[line.type]) for c in customers for line in c.boxes])
    collected = layouts([(c, kinds[line.type]) for c in customers for line in c.collect.boxes])
    for boxes, returned in product(delivered, collected):
        by_stop = [[box for box in returned if box.customer == c.id] for c in customers]
        for order, *turns in product(permutations(boxes), *map(permutations, by_stop)):
            stops = [Stop(customer=c.id, collected=own) for c, own in zip(customers, turns, strict=True)]
            if not check_route(instance, Route(vehicle_type=van.id, stops=stops, boxes=order)):
                return True
    return False


def tiny_route(seed):
    rng = random.Random(f"tiny {seed}")
    hold = rng.choice([(2, 2, 1), (2, 1, 2), (3, 1, 2), (1, 2, 2), (3, 1, 1)])
    sizes = [size for size in (CUBE, CUBE, LONG, WIDE, TALL) if all(map(int.__le__, size, hold))]
    stops = [([], []) for _ in range(3)]
    for stop, way in [(rng.randint(0, 1), 1), (rng.randint(1, 2), 0), (rng.randrange(3), rng.randrange(2))]:
        stops[stop][way].append((*rng.choice(sizes), {"fragile": rng.random() < 0.3}))
    rules = {"unloading": rng.choice(["straight", "manual", "none", "none"]), "support": rng.choice([0, 1])}
    rules |= {"stacking": "fragility", "reach": rng.choice([None, 0]), "loading_reach": rng.choice([None, 0, 1])}
    return one_route(hold, stops, **rules)


@pytest.mark.parametrize("seed", range(120))
@pytest.mark.long(quick=10)
def test_the_model_agrees_with_enumeration(seed):
    loader = loader_of(instance := tiny_route(seed))
    route, least = loader._decide(0, everyone(loader), 0, Budget().within(20))
    if route is None:
        assert not loads_somehow(instance)
        assert least == NO_LOAD or loader.doubt
    else:  # it may stand between whole coordinates, so the validator judges it
        planned(loader, route)


def test_a_collection_that_fits_no_hold_is_named():
    assert "box type b0, 2 x 1 x 1, fits the hold" in loader_of(returns(CUBE, [LONG])).obstacle(0, (1,))
    too_many = loader_of(returns(CUBE, [CUBE], [CUBE])).obstacle(0, (1, 2))
    assert too_many == "there are 2 boxes to collect, 200.0% of the hold's volume"
