"""Pallets that come aboard and leave on the way."""

import random

import pytest

import stowroute
from stowroute import Instance, Move, Pallet, Route, Stop
from stowroute.loaders.interface import MOST_TRIES, NO_LOAD
from stowroute.planning.starts.carrying import unpriced, with_totals
from stowroute.problem.budget import Budget
from tests.builders import fields, loader_of
from tests.loaders.pallet_days import CAGE, busy_day, everyone, loose, one_route, planned, ready, stop

TWO_HIGH, FROZEN = CAGE | {"max_stack": 2}, CAGE | {"product": "frozen", "compartment": "front"}
AXLES = {"wheelbase": 2, "front_axle_to_hold": 0, "empty_front_axle": 0, "empty_rear_axle": 0, "max_rear_axle": 99}


def sends(to, *goods, count=1, **line):
    return stop(*goods, collect=[ready(count, **line)], to=to)


NESTED, CROSSED = [sends(4), sends(3), stop(), stop()], [sends(3), sends(4), stop(), stop()]
IN_TURN = [sends(2), sends(3), sends(4), stop()]
PAST_A_DELIVERY = [sends(3, ready(1)), stop(ready(3)), stop()]


def heavy(most):
    """Two such transfers at once would be too much for any place."""
    stops = [sends(2, weight=20, count=2), sends(3, weight=20, count=2), stop()]
    return one_route((2, 1), stops, vehicle=AXLES | {"max_front_axle": most}, axles=True)


def with_tare(bare):
    stops = [stop(bare=bare, to=2), sends(3, weight=5), stop(ready(1))]
    return one_route((2, 1), stops, [CAGE | {"tare": 2}], {"max_weight": 10})


# A load that just passes, and its twin that just fails.
TWINS = {
    "the last in is the first out": [one_route((2, 1), stops) for stops in (NESTED, CROSSED)],
    "unless any way will do": [one_route((2, 1), CROSSED, unloading=rule) for rule in ("none", "straight")],
    "the floor is used again": [one_route((1, 1), stops) for stops in (IN_TURN, NESTED)],
    "it rides behind a later delivery": [
        one_route((2, 1), [sends(to), stop(ready(1) if to == 3 else ready(0)), stop(ready(3 - to))]) for to in (2, 3)
    ],
    "a delivery slides past it": [one_route((2, 2), PAST_A_DELIVERY, unloading=r) for r in ("adapted", "straight")],
    "it has a lane to itself": [
        one_route((3, 2), [sends(3), stop(ready(count)), stop()], unloading="straight") for count in (3, 4)
    ],
    "it stands on one that stays longer": [one_route((1, 1), stops, [TWO_HIGH]) for stops in (NESTED, CROSSED)],
    "the bulkhead stays where it is": [
        one_route((length, 1), [sends(2, product="frozen"), sends(3), stop()], [CAGE, FROZEN], {"bulkhead": 1})
        for length in (3, 2.9)
    ],
    "it leaves the axles": [heavy(20), heavy(19)],
    "its weight leaves too": [with_tare(7), with_tare(7.01)],
}


@pytest.mark.parametrize("name", TWINS)
def test_the_fast_loader_finds_a_load_and_nothing_loads_its_twin(name):
    loader, twin = map(loader_of, TWINS[name])
    assert planned(loader, loader.find(0, everyone(loader), tries=MOST_TRIES))
    assert twin.decide(0, everyone(twin), Budget(), tries=MOST_TRIES).route is None


@pytest.mark.parametrize(("under", "loads"), [(stop(collect=[ready(1)]), True), (stop(), False)])
def test_it_stands_on_a_collected_pallet_but_on_no_delivery(under, loads):
    loader = loader_of(one_route((1, 1), [under, sends(3), stop(), stop(ready(int(not loads)))], [TWO_HIGH]))
    route, least = loader.decide(0, everyone(loader), Budget())
    assert planned(loader, route).stops[1].collected[0].level == 1 if loads else least == NO_LOAD


@pytest.mark.parametrize("rule", ["adapted", "straight", "none"])
@pytest.mark.parametrize(("length", "boxed", "to"), [(2, 2, 2), (2, 3, 2), (2, 2, 3), (1, 2, 2)])
def test_it_rides_beside_a_loose_box(length, boxed, to, rule):
    day = fields(one_route((length, 1), [sends(to), stop(), stop()], unloading=rule))
    day["vehicle_types"][0]["height"], day["customers"][boxed - 1]["boxes"] = 1, [{"type": "crate", "count": 1}]
    day["box_types"] = [{"id": "crate", "length": 1, "width": 1, "height": 1, "weight": 1}]
    loader = loader_of(Instance(**day))
    found, (_, least, _) = loader.find(0, (1, 2, 3)), loader._exact.best_load(0, (1, 2, 3), 0, Budget())
    loads = length == 2 and (to <= boxed or rule == "none")
    assert (bool(found and planned(loader, found)), least == 0) == (loads, loads)


def test_a_leg_with_too_many_pallets_is_named():
    loader = loader_of(one_route((2, 1), [sends(3, count=2), stop(loose(4)), stop()]))
    assert (
        loader.misordered(0, (1, 2, 3))
        == "after customer c1, 3 pallets or more are aboard, which need 150% of the floor"
    )
    assert loader.misordered(0, (2, 1, 3)) is loader.obstacle(0, (1, 2, 3)) is None


@pytest.mark.parametrize("rule", ["adapted", "straight", "none"])
def test_a_route_of_more_stops_than_a_mask_has_bits_loads(rule):
    stops = [sends(at + 2, *[ready(1)] * (at % 20 == 0)) for at in range(1, 79)] + [stop(), stop(ready(1))]
    loader = loader_of(one_route((6, 3), stops, unloading=rule))
    assert len(planned(loader, loader.find(0, everyone(loader), tries=MOST_TRIES)).stops[-1].unload) == 2


def with_pallets_sent_on(seed):
    """Each chain is a run of neighbours, who are in the order of their transfers."""
    rng, day = random.Random(seed), fields(busy_day(seed))
    customers = day["customers"]
    for at, customer in enumerate(customers):
        if at % 4 < 3 and (later := customers[at + 1 : at - at % 4 + 4]) and rng.random() < 0.7:
            lines = [ready(rng.randint(1, 2), rng.choice("abcd"), rng.randint(0, 50))]
            customer["collect"] = {"goods": lines, "weight": rng.choice([0, 30]), "to": rng.choice(later)["id"]}
        customer["goods"] = customer["goods"][: rng.choice([0, 1, 1, 9])]
    return Instance(**day)


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.long(quick=8)
def test_every_load_passes_the_validator(seed):
    loader, rng, loaded = loader_of(with_pallets_sent_on(seed)), random.Random(seed), 0
    chains = loader.problem.transfers.chains
    for _ in range(25):
        chosen = {member for one in rng.sample(everyone(loader), 2) for member in chains.get(one, (one,))}
        vehicle, stops = rng.randrange(2), tuple(sorted(chosen, key=lambda place: ((place - 1) % 4, rng.random())))
        if not loader.obstacle(vehicle, stops) and (route := loader.find(vehicle, stops)):
            assert planned(loader, route)
            assert loader.least_load_cost(vehicle, stops, Budget()) <= route.load_cost or loader.quantum
            loaded += 1
    assert loaded


def broken_rules(day, places, unloads):
    """Customers 1 and 2 each hand over a pallet, at these (x, level)."""
    cage = {"product": "cage", "y": 0, "length": 1, "width": 1, "goods": []}
    cages = [Pallet(id=n, x=x, level=z, **cage) for n, (x, z) in enumerate(places, 1)]
    stops = [
        Stop(customer=f"c{at + 1}", collected=cages[at : at + 1], unload=[Move(pallet=n, lane=0) for n in numbers])
        for at, numbers in enumerate([[], [], *unloads])
    ]
    plan = with_totals(day, unpriced(day, [Route(vehicle_type="van", stops=stops, pallets=[])]))
    return sorted({violation.rule for violation in stowroute.check(day, plan)})


@pytest.mark.parametrize(
    ("stops", "places", "unloads", "rules"),
    [
        (NESTED, [(0, 0), (1, 0)], [[2], [1]], []),
        (NESTED, [(0, 0), (0, 1)], [[2], [1]], []),
        (NESTED, [(0, 0), (1, 0)], [[], [1]], ["unloading"]),
        (NESTED, [(0, 0), (1, 0)], [[2, 1], []], ["unloading"]),
        (NESTED, [(1, 0), (0, 0)], [[2], [1]], ["collect", "unloading"]),
        (NESTED, [(0, 1), (0, 0)], [[2], [1]], ["stack", "unloading"]),
        (CROSSED, [(0, 0), (1, 0)], [[1], [2]], ["unloading"]),
        (CROSSED, [(0, 0), (0, 1)], [[1], [2]], ["collect", "unloading"]),
        ([sends(4), sends(4), stop(), stop()], [(0, 0), (1, 0)], [[], [2, 1]], []),
        ([sends(4), sends(4), stop(), stop()], [(0, 0), (1, 0)], [[], [1, 2]], ["unloading"]),
        ([sends(3), stop(collect=[ready(1)]), stop(), stop()], [(0, 0), (0, 1)], [[1], []], ["collect", "unloading"]),
    ],
)
def test_the_validator_follows_a_pallet_from_its_pickup_to_its_drop(stops, places, unloads, rules):
    assert broken_rules(one_route((2, 1), stops, [TWO_HIGH]), places, unloads) == rules
