import random

import pytest

import stowroute
from stowroute.instances.plan import Move, Pallet, Pick
from stowroute.loaders.interface import Load
from stowroute.validators.check import check_route
from tests.builders import DAY, loader_of
from tests.loaders.pallet_days import CAGE, busy_day, everyone, one_route, planned, ready, stop

AXLES = {"wheelbase": 4, "front_axle_to_hold": 0, "empty_front_axle": 0, "empty_rear_axle": 0, "max_rear_axle": 99}


def free_runs(instance, route):
    vehicle = next(kind for kind in instance.vehicle_types if kind.id == route.vehicle_type)
    frozen = {kind.product for kind in instance.pallet_types if kind.compartment == "front"}
    ends = [p.x + p.length + vehicle.handling_area + vehicle.bulkhead for p in route.pallets if p.product in frozen]
    runs = []
    for p in route.pallets:
        in_line = [q for q in route.pallets if q.x < p.x and q.y + 1e-6 < p.y + p.width and p.y + 1e-6 < q.y + q.width]
        runs.append(p.x - max([0, *ends * (p.product not in frozen), *(q.x + q.length for q in in_line)]))
    return runs


def pushed(route, stack, by):
    def moved(pallets):
        return pallets and tuple(p.model_copy(update={"x": p.x - by}) if p in stack else p for p in pallets)

    stops = [own.model_copy(update={"collected": moved(own.collected), "axle_loads": None}) for own in route.stops]
    return route.model_copy(update={"pallets": moved(route.pallets), "stops": tuple(stops), "axle_loads": None})


def can_be_pushed(instance, route, by):
    for pallets in (route.pallets, [pallet for own in route.stops for pallet in own.collected or ()]):
        for place in {(p.x, p.y) for p in pallets}:
            if not check_route(instance, pushed(route, [p for p in pallets if (p.x, p.y) == place], by)):
                return True
    return False


def tidied(day, places):
    """From a load with each customer's one pallet at its (x, y), which comes straight out."""
    loader, kinds = loader_of(day), {kind.product: kind for kind in day.pallet_types}
    pallets = []
    for number, (customer, (x, y)) in enumerate(zip(day.customers, places, strict=True), 1):
        kind, goods = kinds[customer.goods[0].product], [Pick(customer=customer.id, line=0, count=1)]
        pallets.append(
            Pallet(id=number, product=kind.product, x=x, y=y, length=kind.length, width=kind.width, goods=goods)
        )
    load = Load(tuple(pallets), tuple((Move(pallet=pallet.id, lane=pallet.y),) for pallet in pallets))
    return planned(loader, loader.keep(0, everyone(loader), load))


def test_a_load_from_elsewhere_is_closed_up_behind_the_bulkhead():
    kinds = [CAGE, CAGE | {"product": "frozen", "compartment": "front"}]
    stops = [stop(ready(1, "frozen")), stop(ready(1)), stop(ready(1))]
    day = one_route((9, 1), stops, kinds, {"bulkhead": 0.5, "handling_area": 1})
    assert [pallet.x for pallet in tidied(day, [(0.37, 0), (7.77, 0), (4.2, 0)]).pallets] == [0, 2.5, 3.5]


@pytest.mark.parametrize(("most", "x"), [(8.75, 0), (8, 0.3)])
def test_it_stands_back_only_as_far_as_the_axles_need(most, x):
    day = one_route((4, 1), [stop(ready(1, weight=10))], vehicle=AXLES | {"max_front_axle": most}, axles=True)
    assert tidied(day, [(2, 0)]).pallets[0].x == pytest.approx(x, abs=1e-4)


def test_the_load_keeps_its_priced_balance():
    stops = [stop(ready(1, weight=weight)) for weight in (5, 1, 4)]
    route = tidied(one_route((4, 3), stops, costs={"side_offset": 1}), [(3, 0), (2, 2), (0.5, 2)])
    assert (route.side_offset, sorted(pallet.x for pallet in route.pallets)) == (0, [0, 0, 1])


def test_a_tight_load_is_left_as_it_is():
    loader = loader_of(one_route((3, 2), [stop(ready(3)), stop(ready(2))], unloading="straight"))
    route = loader.find(0, (1, 2))
    load = loader.tidied(route, loader.load(route))
    assert loader.tidied(route, load) is load


def test_few_loads_of_a_full_day_have_a_long_free_run():
    day = stowroute.read(DAY)
    routes = stowroute.solve(day, method="lns", iterations=300, workers=1).routes
    assert sum(max(free_runs(day, route)) > 10 for route in routes) < len(routes) / 3
    assert not any(can_be_pushed(day, route, 1) for route in routes[:2])


def test_a_route_that_is_loaded_already_stays_as_it_is():
    day = one_route((4, 1), [stop(ready(1))])
    plan = stowroute.solve(day, iterations=1, workers=1)
    slack = plan.model_copy(update={"routes": (pushed(plan.routes[0], plan.routes[0].pallets, -2),)})
    for loaded, x in (([1], 2), ([], 0)):
        new = stowroute.replan(day, slack, loaded=loaded, free=True, iterations=1, workers=1).plan
        assert new.routes[0].pallets[0].x == x


@pytest.mark.parametrize("seed", range(80))
@pytest.mark.long(quick=8)
def test_no_pallet_can_be_pushed_forward_and_nothing_is_dearer(seed):
    day, rng, loaded = busy_day(seed), random.Random(seed), 0
    loader = loader_of(day)
    while loaded < 4:
        stops = tuple(rng.sample(everyone(loader), rng.randint(2, 8)))
        if not loader.obstacle(0, stops) and (found := loader.find(0, stops)):
            route, load, loaded = planned(loader, found), loader.load(found), loaded + 1
            assert loader.tidied(found, load) == loader.tidied(found, load)
            assert not can_be_pushed(day, route, 0.001)
            assert not day.costs.side_offset or route.side_offset <= loader.side_offset(0, stops, load) + 1e-9
